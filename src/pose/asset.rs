//! Pose files as Bevy assets.

use bevy::app::MainScheduleOrder;
use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext};
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

use super::follower::Follower;
use super::format::MAX_BYTES;
use super::{AffinePose, PoseError, PoseReport};

/// Applies a pose file when it has loaded, and what has changed in it each time it is reloaded. Spawn it on any
/// entity; the inspector is not needed.
///
/// An entity that appears later is posed once, as it appears, and is the game's from then on.
/// Paths that match no entity, or several, are logged once for each load and kept in a
/// [`PoseReport`] beside this component.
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
    follower: Follower,
}

/// The inspector's edits, which outlive a respawn as a file's entries do, and go on top of those.
#[derive(Resource, Default)]
pub(crate) struct UnsavedEdits(Follower);

#[cfg(feature = "inspector")]
impl UnsavedEdits {
    /// The present entities have these edits already.
    pub fn set(world: &mut World, edits: AffinePose) {
        world.init_resource::<Self>();
        world.resource_scope(|world, mut unsaved: Mut<Self>| unsaved.0.adopt(world, edits));
    }
}

/// Its own schedule, just before `PostUpdate`: after scenes have spawned, and in no race with the
/// game's systems.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct ApplyPoses;

/// Files need `AssetPlugin`, which may come before or after it.
pub(crate) struct PosePlugin;

impl Plugin for PosePlugin {
    fn build(&self, app: &mut App) {
        let mut schedule = Schedule::new(ApplyPoses);
        let keep_edits = keep_edits.run_if(resource_exists::<UnsavedEdits>).after(apply_files);
        schedule.set_executor(SingleThreadedExecutor::new()).add_systems(keep_edits);
        app.add_schedule(schedule);
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_before(PostUpdate, ApplyPoses);
        }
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
    app.init_asset::<AffinePose>()
        .register_asset_loader(PoseLoader)
        .add_systems(ApplyPoses, apply_files);
}

#[cfg(feature = "ui")]
type Arrived = Or<(Changed<Name>, Changed<ChildOf>, Added<Transform>, Added<Node>)>;
#[cfg(not(feature = "ui"))]
type Arrived = Or<(Changed<Name>, Changed<ChildOf>, Added<Transform>)>;

fn apply_files(
    mut holders: Query<(Entity, Ref<ApplyAffinePose>, &mut Progress)>,
    mut events: MessageReader<AssetEvent<AffinePose>>,
    poses: Res<Assets<AffinePose>>,
    arrivals: Query<&Name, Arrived>,
    mut departures: RemovedComponents<Name>,
    mut commands: Commands,
) {
    let events: Vec<_> = events.read().collect();
    let has_departures = departures.read().count() > 0;
    for (holder, handle, mut progress) in &mut holders {
        if handle.is_changed() {
            *progress = Progress::default();
        }
        progress.is_current &= !events.iter().any(|event| event.is_modified(&handle.0));
        if progress.is_current {
            if progress.follower.is_due(arrivals, has_departures) {
                commands.queue(follow(holder, Follower::pose_newcomers));
            }
        } else if let Some(pose) = poses.get(&handle.0).cloned() {
            progress.is_current = true;
            let source = handle.0.path().map_or("a pose".into(), ToString::to_string);
            commands.queue(follow(holder, move |follower, world| {
                let report = follower.switch_to(world, pose);
                if !report.is_complete() {
                    warn!("Applying {source}: {report}\nEntities that appear later will still be posed.");
                }
                report
            }));
        }
    }
}

/// Lends the holder's follower the world, and keeps its report.
fn follow(
    holder: Entity,
    step: impl FnOnce(&mut Follower, &mut World) -> PoseReport + Send + 'static,
) -> impl Command<Out = ()> {
    move |world: &mut World| {
        let Some(mut progress) = world.get_mut::<Progress>(holder) else {
            return;
        };
        let mut progress = core::mem::take(&mut *progress);
        let report = step(&mut progress.follower, world);
        if let Ok(mut holder) = world.get_entity_mut(holder) {
            holder.insert((progress, report));
        }
    }
}

fn keep_edits(
    edits: Res<UnsavedEdits>,
    arrivals: Query<&Name, Arrived>,
    mut departures: RemovedComponents<Name>,
    mut commands: Commands,
) {
    if edits.0.is_due(arrivals, departures.read().count() > 0) {
        commands.queue(|world: &mut World| {
            world.try_resource_scope(|world, mut edits: Mut<UnsavedEdits>| {
                edits.0.pose_newcomers(world)
            });
        });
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
