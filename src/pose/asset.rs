//! Pose files as Bevy assets.

use std::collections::HashSet;

use bevy::app::MainScheduleOrder;
use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext};
use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

use super::format::MAX_BYTES;
use super::{AffinePose, PoseError};

/// Applies a pose file when it has loaded, and again each time it is reloaded. Spawn it on any
/// entity; the inspector is not needed.
///
/// An entity that appears later is posed once, as it appears, and is the game's from then on.
/// Paths that match no entity, or several, are logged once for each load and kept in a
/// [`PoseReport`](super::PoseReport) beside this component.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn setup(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(ApplyAffinePose(assets.load("pose.affine.ron")));
/// }
/// ```
#[derive(Component, Clone, Debug)]
#[require(Progress)]
pub struct ApplyAffinePose(pub Handle<AffinePose>);

/// What has been done with the present version of the asset.
#[derive(Component, Default)]
struct Progress {
    is_current: bool,
    posed: EntityHashSet,
    /// Only an entity with one of these names can complete a path.
    names: HashSet<String>,
}

/// Its own schedule, just before `PostUpdate`: after scenes have spawned, and in no race with the
/// game's systems.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct ApplyPoses;

/// Does nothing without `AssetPlugin`, which may come before or after it.
pub(crate) struct PosePlugin;

impl Plugin for PosePlugin {
    fn build(&self, app: &mut App) {
        register_asset(app);
    }

    fn finish(&self, app: &mut App) {
        register_asset(app);
    }
}

fn register_asset(app: &mut App) {
    let world = app.world();
    if !world.contains_resource::<AssetServer>() || world.contains_resource::<Assets<AffinePose>>()
    {
        return;
    }
    let mut schedule = Schedule::new(ApplyPoses);
    schedule.set_executor(SingleThreadedExecutor::new()).add_systems(apply_poses);
    app.init_asset::<AffinePose>().register_asset_loader(PoseLoader).add_schedule(schedule);
    if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
        order.insert_before(PostUpdate, ApplyPoses);
    }
}

type Arrived = Or<(Changed<Name>, Changed<ChildOf>, Added<Transform>)>;

fn apply_poses(
    mut holders: Query<(Entity, Ref<ApplyAffinePose>, &mut Progress)>,
    mut events: MessageReader<AssetEvent<AffinePose>>,
    poses: Res<Assets<AffinePose>>,
    arrivals: Query<&Name, Arrived>,
    mut commands: Commands,
) {
    let events: Vec<_> = events.read().collect();
    for (holder, handle, mut progress) in &mut holders {
        if handle.is_changed() || events.iter().any(|event| event.is_modified(&handle.0)) {
            *progress = Progress::default();
        }
        let is_due = !progress.is_current
            || arrivals.iter().any(|name| progress.names.contains(name.as_str()));
        if is_due && let Some(pose) = poses.get(&handle.0).cloned() {
            let source = handle.0.path().map_or("a pose".into(), ToString::to_string);
            commands.queue(move |world: &mut World| pose_newcomers(world, holder, &pose, &source));
        }
    }
}

fn pose_newcomers(world: &mut World, holder: Entity, pose: &AffinePose, source: &str) {
    let (mut matches, report) = pose.resolve(world);
    let Some(mut progress) = world.get_mut::<Progress>(holder) else {
        return;
    };
    if !progress.is_current {
        progress.is_current = true;
        progress.names = pose.entities.keys().flat_map(|path| path.0.clone()).collect();
        if !report.is_complete() {
            warn!("Applying {source}: {report}\nEntities that appear later will still be posed.");
        }
    }
    matches.retain(|&(entity, _)| progress.posed.insert(entity));
    for (entity, pose) in matches {
        pose.write(world, entity);
    }
    if let Ok(mut holder) = world.get_entity_mut(holder) {
        holder.insert(report);
    }
}

#[derive(TypePath)]
#[type_path = "bevy_affine2d"]
struct PoseLoader;

impl AssetLoader for PoseLoader {
    type Asset = AffinePose;
    type Settings = ();
    type Error = PoseError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        _context: &mut LoadContext<'_>,
    ) -> Result<AffinePose, PoseError> {
        let mut bytes = Vec::new();
        reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).await?;
        AffinePose::from_bytes(&bytes)
    }

    fn extensions(&self) -> &[&str] {
        &["affine.ron"]
    }
}
