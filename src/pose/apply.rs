//! Applies poses in the running game.

use core::time::Duration;
use std::collections::BTreeMap;

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::message::MessageCursor;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::affine_pose::AffinePose;
use super::arrivals::Arrivals;
use super::field::Value;
use super::follower::Follower;
use super::report::PoseReport;
use super::spawns;
use super::table::{Key, PoseTable};

/// How long a level may take to spawn before its paths are reported as missing.
const REPORT_DELAY: Duration = Duration::from_secs(10);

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

/// Starts recording at once, since a level is usually spawned together with its pose.
pub(super) fn record_spawns(mut world: DeferredWorld, _: HookContext) {
    world.commands().queue(spawns::start_recording);
}

/// How far an [`ApplyAffinePose`] has got with its asset.
#[derive(Component, Default)]
pub(crate) struct Progress {
    asset: Option<AssetId<AffinePose>>,
    /// The asset has not changed since `file` was read from it.
    is_current: bool,
    /// What the asset says, once it has loaded.
    pub file: Option<PoseTable>,
    /// Counts the changes of `file`.
    pub version: u32,
    pub needs_spawns: bool,
    /// The inspector's unsaved edits, which are applied as if the file had them.
    pub edits: BTreeMap<Key, Option<Value>>,
    /// Returns true for a reloaded table that a later save has replaced already.
    pub is_outdated: Option<Box<dyn Fn(&PoseTable) -> bool + Send + Sync>>,
    pub follower: Follower,
    /// When to log the report, in real time. `None` once that is done.
    report_at: Option<Duration>,
}

pub(super) fn apply_poses(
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

/// Takes the applier's [`Progress`] out of the world while `step` runs.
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
            self.report_at = Some(now + REPORT_DELAY);
            self.set_file(table);
            self.apply(world, applier);
        }
        if self.report_at.take_if(|time| *time <= now).is_some() {
            self.log(handle);
        }
    }

    pub fn has_loaded(&self, handle: &Handle<AffinePose>) -> bool {
        self.file.is_some() && self.asset == Some(handle.id())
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
        if self.is_current {
            return None;
        }
        let table = &world.get_resource::<Assets<AffinePose>>()?.get(handle)?.table;
        self.is_current = true;
        // A file watcher may reload one save several times, and each would be reported anew.
        let is_known = self.file.as_ref() == Some(table);
        let is_outdated = || self.is_outdated.as_ref().is_some_and(|check| check(table));
        (!is_known && !is_outdated()).then(|| table.clone())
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
