//! Applies poses in the running game.

use core::time::Duration;

use bevy::app::MainScheduleOrder;
use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::ecs::message::MessageCursor;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::ecs::system::SystemState;
use bevy::prelude::*;

use super::follower::{Follower, Mask};
use super::{AffinePose, PoseReport, asset};
use crate::engine::disabled::query_with_disabled;

/// How long a level may take to spawn before its paths are reported as missing.
const PATIENCE: Duration = Duration::from_secs(10);

/// Applies a pose when it has loaded, and what has changed in it each time it is reloaded. Spawn it
/// on any entity; the inspector is not needed. For a file that may not exist yet, use
/// [`ApplyPoseFile`](super::ApplyPoseFile).
///
/// Needs the `serde` feature.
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
pub struct ApplyAffinePose(pub Handle<AffinePose>);

/// What has been done with the asset.
#[derive(Component, Default)]
pub(super) struct Progress {
    asset: Option<AssetId<AffinePose>>,
    is_current: bool,
    pub follower: Follower,
    /// When to log the report, in real time. `None` once that is done.
    report_at: Option<Duration>,
    #[cfg(feature = "inspector")]
    pub saves: super::live::Saves,
}

/// The inspector's edits, which outlive a respawn as a file's entries do, and go on top of those.
#[derive(Resource, Default)]
pub(super) struct LiveEdits {
    pub follower: Follower,
    pub mask: Mask,
}

/// Its own schedule, just before `PostUpdate`: after scenes have spawned, and in no race with the
/// game's systems.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ApplyPoses;

/// Files need `AssetPlugin`, which may come before or after it.
pub(crate) struct PosePlugin;

impl Plugin for PosePlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<LiveEdits>().edit_schedule(ApplyPoses, |schedule| {
            let systems =
                (asset::load_files_that_exist.ambiguous_with_all(), apply_poses.run_if(are_any))
                    .chain();
            schedule.set_executor(SingleThreadedExecutor::new()).add_systems(systems);
        });
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_before(PostUpdate, ApplyPoses);
        }
        crate::engine::setup::when_resource_exists::<AssetServer>(app, asset::register);
    }
}

fn are_any(holders: Query<(), With<ApplyAffinePose>>, edits: Res<LiveEdits>) -> bool {
    !(holders.is_empty() && edits.follower.table.0.is_empty())
}

pub(crate) fn apply_poses(
    world: &mut World,
    holders: &mut QueryState<(Entity, &ApplyAffinePose)>,
    removals: &mut SystemState<(RemovedComponents<ChildOf>, RemovedComponents<Name>)>,
    mut arrivals: Local<Arrivals>,
    mut events: Local<MessageCursor<AssetEvent<AffinePose>>>,
) {
    let Ok((mut orphans, mut unnamed)) = removals.get_mut(world) else {
        return;
    };
    let moved = orphans.read().chain(unnamed.read()).collect();
    let arrivals = arrivals.names(world, moved);
    let events: Vec<_> =
        world.get_resource().map_or(Vec::new(), |queue| events.read(queue).copied().collect());
    let holders: Vec<_> =
        holders.iter(world).map(|(holder, pose)| (holder, pose.0.clone())).collect();
    world.try_resource_scope(|world, mut edits: Mut<LiveEdits>| {
        for (holder, handle) in holders {
            with_progress(world, holder, |world, progress| {
                progress.is_current &= !events.iter().any(|event| event.is_modified(&handle));
                progress.update(world, holder, &handle, &arrivals, &edits.mask);
            });
        }
        if edits.follower.is_due(world, &arrivals) {
            edits.follower.pose_newcomers(world, &default());
        }
    });
}

pub(super) fn with_progress(
    world: &mut World,
    holder: Entity,
    step: impl FnOnce(&mut World, &mut Progress),
) {
    let swap = |world: &mut World, with| {
        world
            .get_mut::<Progress>(holder)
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
        holder: Entity,
        handle: &Handle<AffinePose>,
        arrivals: &[Name],
        mask: &Mask,
    ) {
        if self.asset.replace(handle.id()).is_some_and(|old| old != handle.id()) {
            *self = Self { asset: self.asset, ..default() };
        }
        let now = world.get_resource::<Time<Real>>().map_or(Duration::ZERO, Time::elapsed);
        let is_due = self.follower.is_due(world, arrivals);
        let report = match self.take_new_version(world, handle) {
            Some(table) => {
                self.report_at = Some(now + PATIENCE);
                Some(self.follower.switch_to(world, table, mask))
            }
            None => is_due.then(|| self.follower.pose_newcomers(world, mask)),
        };
        let Ok(mut holder) = world.get_entity_mut(holder) else {
            return;
        };
        if let Some(report) = report {
            holder.insert(report);
        }
        if self.report_at.take_if(|time| *time <= now).is_some()
            && let Some(report) = holder.get::<PoseReport>()
        {
            self.log(report.clone(), handle);
        }
    }

    fn take_new_version(
        &mut self,
        world: &World,
        handle: &Handle<AffinePose>,
    ) -> Option<super::table::PoseTable> {
        let poses = world.get_resource::<Assets<AffinePose>>().filter(|_| !self.is_current)?;
        let table = poses.get(handle)?.into();
        self.is_current = true;
        #[cfg(feature = "inspector")]
        if self.saves.is_outdated(&table) {
            return None;
        }
        Some(table)
    }

    fn log(&self, mut report: PoseReport, handle: &Handle<AffinePose>) {
        report.ambiguous.retain(|path| self.follower.is_stuck(path));
        let source = handle.path().map_or("a pose".into(), ToString::to_string);
        let text =
            format!("Applying {source}: {report}\nEntities that appear later will still be posed.");
        // With no match at all, the game is probably still on its title screen.
        if report.matched == 0 && report.ambiguous.is_empty() {
            debug!("{text}");
        } else if !report.is_complete() {
            warn!("{text}");
        }
    }
}

#[cfg(feature = "ui")]
type Arrived = Or<(Changed<Name>, Changed<ChildOf>, Added<Transform>, Added<Node>)>;
#[cfg(not(feature = "ui"))]
type Arrived = Or<(Changed<Name>, Changed<ChildOf>, Added<Transform>)>;

/// The query, and how many disabling components it knows of.
#[derive(Default)]
pub(crate) struct Arrivals(Option<(QueryState<Entity, Arrived>, usize)>);

impl Arrivals {
    /// The names at or below every entity whose place among the names may have changed.
    fn names(&mut self, world: &mut World, mut stack: Vec<Entity>) -> Vec<Name> {
        let disabling = world.resource::<DefaultQueryFilters>().disabling_ids().count();
        self.0.take_if(|(_, known)| *known != disabling);
        let (query, _) = self.0.get_or_insert_with(|| (query_with_disabled(world), disabling));
        stack.extend(query.iter(world));
        let (mut names, mut seen) = (Vec::new(), EntityHashSet::new());
        while let Some(entity) = stack.pop() {
            if seen.insert(entity) {
                names.extend(world.get::<Name>(entity).cloned());
                stack.extend(world.get::<Children>(entity).into_iter().flatten());
            }
        }
        names
    }
}
