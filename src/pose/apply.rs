//! Applies poses in the running game.

use core::time::Duration;
use std::collections::{BTreeMap, BTreeSet};

use bevy::app::MainScheduleOrder;
use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::message::MessageCursor;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::arrivals::{self, Arrivals};
use super::asset::{self, Search};
use super::field::{Field, Value};
use super::follower::Follower;
use super::spawns::{self, Spawns};
use super::table::{Key, PoseTable};
use super::{AffinePose, ApplyPoseFile, PoseReport, game_values};

/// How long a level may take to spawn before its paths are reported as missing.
const PATIENCE: Duration = Duration::from_secs(10);

/// Applies a pose when it has loaded, and what has changed in it each time it is reloaded. Spawn it
/// on any entity; the inspector is not needed. For a file that may not exist yet, use
/// [`ApplyPoseFile`](super::ApplyPoseFile).
///
/// An entity that appears later is posed once, as it appears. Your systems may change it after
/// that. A field that is deleted from the file gets the game's value back. Paths that match no
/// entity, or several, are kept in a [`PoseReport`] beside this component, and logged once if they
/// stay so.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn setup(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(ApplyAffinePose(assets.load("pose.affine.ron")));
/// }
/// # App::new().add_systems(Startup, setup);
/// ```
#[derive(Component, Clone, Debug)]
#[require(Progress)]
#[component(on_insert = record_spawns)]
pub struct ApplyAffinePose(pub Handle<AffinePose>);

/// At once, since the level is mostly spawned beside its pose.
pub(super) fn record_spawns(mut world: DeferredWorld, _: HookContext) {
    world.commands().queue(spawns::start_recording);
}

/// What has been done with the asset.
#[derive(Component, Default)]
pub(crate) struct Progress {
    asset: Option<AssetId<AffinePose>>,
    is_current: bool,
    /// What the asset says, once it has loaded.
    pub file: Option<PoseTable>,
    /// Counts the changes of `file`.
    pub version: u32,
    needs_spawns: bool,
    /// Changes that the file is yet to get. They are applied as if it had them.
    pub edits: BTreeMap<Key, Option<Value>>,
    /// Knows a reload that has been overtaken by a later save.
    pub is_outdated: Option<Box<dyn Fn(&PoseTable) -> bool + Send + Sync>>,
    pub follower: Follower,
    /// When to log the report, in real time. `None` once that is done.
    report_at: Option<Duration>,
}

/// Present in a game that can make new entries, so that spawns are always recorded.
#[derive(Resource, Default)]
pub(crate) struct PoseEditor {
    pub needs_arrivals: bool,
}

/// Its own schedule, just before `PostUpdate`: after scenes have spawned, and in no race with the
/// game's systems.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ApplyPoses;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PoseSystems {
    /// Fills [`Arrivals`].
    Prepare,
    Apply,
}

/// Files need `AssetPlugin`, which may come before or after it.
pub(crate) struct PosePlugin;

impl Plugin for PosePlugin {
    fn build(&self, app: &mut App) {
        let prepare = (
            arrivals::clear,
            asset::load_files_that_exist,
            keep_recording,
            arrivals::note_late_images.run_if(resource_exists::<Spawns>),
            (arrivals::note_removals, arrivals::find_arrivals).chain().run_if(needs_arrivals),
        );
        let systems = (
            prepare.chain().in_set(PoseSystems::Prepare),
            (apply_poses, give_resources_back).chain().in_set(PoseSystems::Apply),
        );
        let mut schedule = Schedule::new(ApplyPoses);
        schedule.set_executor(SingleThreadedExecutor::new());
        schedule.add_systems(systems.chain().run_if(is_in_use).ambiguous_with_all());
        app.init_resource::<Arrivals>().add_schedule(schedule);
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_before(PostUpdate, ApplyPoses);
        }
        crate::schedule::when_resource_exists::<AssetServer>(app, asset::register);
    }
}

type IsApplier = Or<(With<ApplyAffinePose>, With<ApplyPoseFile>)>;

fn is_in_use(appliers: Query<(), IsApplier>, spawns: Option<Res<Spawns>>) -> bool {
    !appliers.is_empty() || spawns.is_some()
}

fn needs_arrivals(
    appliers: Query<(), With<ApplyAffinePose>>,
    editor: Option<Res<PoseEditor>>,
) -> bool {
    !appliers.is_empty() || editor.is_some_and(|editor| editor.needs_arrivals)
}

/// Spawns are recorded for an editor, and for a pose that is loading or has a use for them.
fn keep_recording(
    world: &mut World,
    searches: &mut QueryState<&Search>,
    poses: &mut QueryState<(&ApplyAffinePose, &Progress)>,
) {
    let server = world.get_resource::<AssetServer>();
    let may_need_them = |(ApplyAffinePose(handle), progress): (&ApplyAffinePose, &Progress)| {
        let has_failed = || server.is_some_and(|server| server.load_state(handle).is_failed());
        let is_loading = progress.file.is_none() || progress.asset != Some(handle.id());
        if is_loading { !has_failed() } else { progress.needs_spawns }
    };
    if world.contains_resource::<PoseEditor>()
        || searches.iter(world).any(Search::is_under_way)
        || poses.iter(world).any(may_need_them)
    {
        spawns::start_recording(world);
        spawns::end_first_frames(world);
    } else {
        spawns::stop_recording(world);
    }
}

fn apply_poses(
    world: &mut World,
    appliers: &mut QueryState<(Entity, &ApplyAffinePose)>,
    mut events: Local<MessageCursor<AssetEvent<AffinePose>>>,
) {
    let events: Vec<_> =
        world.get_resource().map_or(Vec::new(), |queue| events.read(queue).copied().collect());
    let appliers =
        Vec::from_iter(appliers.iter(world).map(|(applier, pose)| (applier, pose.0.clone())));
    world.resource_scope(|world, arrivals: Mut<Arrivals>| {
        for (applier, handle) in appliers {
            with_progress(world, applier, |world, progress| {
                progress.is_current &= !events.iter().any(|event| event.is_modified(&handle));
                progress.update(world, applier, &handle, &arrivals.0);
            });
        }
    });
}

/// Entities go with their level, but the sun stays. So when the game has gone on to other files, a
/// resource's field that none of those sets is the game's again.
fn give_resources_back(
    world: &mut World,
    appliers: &mut QueryState<(Option<&Progress>, Has<ApplyAffinePose>), IsApplier>,
    mut set: Local<BTreeSet<Field>>,
) {
    if appliers.iter(world).next().is_none() {
        return;
    }
    let tables =
        appliers.iter(world).filter_map(|(progress, is_found)| progress.filter(|_| is_found));
    let now =
        tables.flat_map(|progress| progress.follower.table.entry(&None).keys().copied()).collect();
    for &field in core::mem::replace(&mut *set, now).difference(&set) {
        game_values::set(world, None, field, None);
    }
}

pub(crate) fn with_progress(
    world: &mut World,
    applier: Entity,
    step: impl FnOnce(&mut World, &mut Progress),
) {
    let swap = |world: &mut World, with| {
        world
            .get_mut::<Progress>(applier)
            .map(|mut progress| core::mem::replace(&mut *progress, with))
    };
    if let Some(mut progress) = swap(world, default()) {
        step(world, &mut progress);
        swap(world, progress);
    }
}

impl Progress {
    fn update(
        &mut self,
        world: &mut World,
        applier: Entity,
        handle: &Handle<AffinePose>,
        arrivals: &[Entity],
    ) {
        self.follow_asset(handle.id());
        let changes = self.follower.update(world, arrivals);
        if let Some(mut report) = world.get_mut::<PoseReport>(applier) {
            for (group, before, after) in changes {
                report.count(&group.path, before, false);
                report.count(&group.path, after, true);
            }
        }
        let now = world.get_resource::<Time<Real>>().map_or(Duration::ZERO, Time::elapsed);
        if let Some(table) = self.take_new_version(world, handle) {
            self.report_at = Some(now + PATIENCE);
            self.set_file(table);
            self.apply(world, applier);
        }
        if self.report_at.take_if(|time| *time <= now).is_some() {
            self.log(handle);
        }
    }

    /// Starts afresh if the entity has been given another pose.
    pub fn follow_asset(&mut self, asset: AssetId<AffinePose>) {
        if self.asset.replace(asset).is_some_and(|old| old != asset) {
            *self = Self { asset: self.asset, version: self.version, ..default() };
        }
    }

    pub fn set_file(&mut self, table: PoseTable) {
        (self.needs_spawns, self.version) = (table.needs_spawns(), self.version.wrapping_add(1));
        self.file = Some(table);
    }

    /// The file with its edits.
    pub fn edited_file(&self) -> Option<PoseTable> {
        Some(self.file.clone()?.with(self.edits.iter().map(|(key, &value)| (key, value))))
    }

    /// Gives the entities what has changed in the file or its edits.
    pub fn apply(&mut self, world: &mut World, applier: Entity) {
        if let Some(table) = self.edited_file() {
            self.follower.switch_to(world, table);
            let report = self.follower.matches.report();
            _ = world.get_entity_mut(applier).map(|mut applier| applier.insert(report).id());
        }
    }

    fn take_new_version(
        &mut self,
        world: &World,
        handle: &Handle<AffinePose>,
    ) -> Option<PoseTable> {
        let poses = world.get_resource::<Assets<AffinePose>>().filter(|_| !self.is_current)?;
        let table = poses.get(handle)?.into();
        self.is_current = true;
        (!self.is_outdated.as_ref().is_some_and(|is_outdated| is_outdated(&table))).then_some(table)
    }

    fn log(&self, handle: &Handle<AffinePose>) {
        let Some((failures, names_any)) = self.follower.matches.describe_failures() else {
            return;
        };
        let source = handle.path().map_or("a pose".into(), ToString::to_string);
        let text = format!(
            "Applying {source}: {failures}\nEntities that appear later will still be posed."
        );
        // With no match at all, the game is probably still on its title screen.
        if names_any {
            warn!("{text}");
        } else {
            debug!("{text}");
        }
    }
}
