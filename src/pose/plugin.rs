//! The schedule that applies poses.

use bevy::app::MainScheduleOrder;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

use super::affine_pose::AffinePose;
use super::apply::{ApplyAffinePose, ApplyPoseFile};
use super::arrivals::{self, Arrivals};
use super::ids::{MapComponents, PoseId};
use super::loader::PoseLoader;
use super::poses::{Poses, apply_poses, find_sources};
use super::spawns::{self, Namesakes, Spawns};
use crate::schedule::{after_all_plugins, when_resource_exists};

/// Runs just before `PostUpdate`: after scenes have spawned, and in no race with the game's systems.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ApplyPoses;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PoseSystems {
    /// Fills [`Arrivals`].
    Prepare,
    Apply,
}

/// Files need `AssetPlugin`, which may be added before or after this plugin.
pub(crate) struct PosePlugin;

impl Plugin for PosePlugin {
    fn build(&self, app: &mut App) {
        let prepare = (
            arrivals::clear,
            find_sources,
            start_or_stop_recording,
            arrivals::note_late_images.run_if(resource_exists::<Spawns>),
            (arrivals::note_removals, arrivals::find_arrivals).chain().run_if(needs_arrivals),
        );
        let systems =
            (prepare.chain().in_set(PoseSystems::Prepare), apply_poses.in_set(PoseSystems::Apply));
        let mut schedule = Schedule::new(ApplyPoses);
        schedule.set_executor(SingleThreadedExecutor::new());
        schedule.add_systems(systems.chain().run_if(is_in_use).ambiguous_with_all());
        app.init_resource::<Arrivals>().init_resource::<Poses>().add_schedule(schedule);
        app.register_type::<PoseId>();
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_before(PostUpdate, ApplyPoses);
        }
        when_resource_exists::<AssetServer>(app, |app| {
            app.init_asset::<AffinePose>().register_asset_loader(PoseLoader);
        });
        after_all_plugins(app, |app| {
            let world = app.world_mut();
            MapComponents::find(world).into_iter().for_each(|found| world.insert_resource(found));
            // The default file may need to know where the first entities were spawned.
            if world.contains_resource::<AssetServer>()
                && world.resource::<Poses>().default_file.is_some()
            {
                spawns::start_recording(world);
            }
        });
    }
}

fn is_in_use(
    appliers: Query<(), Or<(With<ApplyAffinePose>, With<ApplyPoseFile>)>>,
    (poses, spawns): (Res<Poses>, Option<Res<Spawns>>),
) -> bool {
    !poses.is_idle || !appliers.is_empty() || spawns.is_some()
}

fn needs_arrivals(poses: Res<Poses>) -> bool {
    poses.needs_arrivals()
}

/// Spawns are recorded for the inspector, for a pose that is loading, and for one that needs them.
fn start_or_stop_recording(world: &mut World) {
    if world.contains_resource::<Namesakes>()
        || world.resource::<Poses>().needs_spawns(world.get_resource())
    {
        spawns::start_recording(world);
        spawns::record_new_entities(world);
    } else {
        spawns::stop_recording(world);
    }
}
