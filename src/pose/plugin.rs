//! The schedule that applies poses.

use std::collections::BTreeSet;

use bevy::app::MainScheduleOrder;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

use super::affine_pose::AffinePose;
use super::apply::{ApplyAffinePose, Progress, apply_poses};
use super::apply_file::{ApplyPoseFile, Search, load_files_that_exist};
use super::arrivals::{self, Arrivals};
use super::field::Field;
use super::game_values;
use super::loader::PoseLoader;
use super::spawns::{self, Spawns};
use crate::schedule::when_resource_exists;

/// Present in a game with an inspector. Any entity may then get an entry, so every spawn is recorded.
#[derive(Resource, Default)]
pub(crate) struct PoseEditor {
    pub needs_arrivals: bool,
}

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
            load_files_that_exist,
            start_or_stop_recording,
            arrivals::note_late_images.run_if(resource_exists::<Spawns>),
            (arrivals::note_removals, arrivals::find_arrivals).chain().run_if(needs_arrivals),
        );
        let systems = (
            prepare.chain().in_set(PoseSystems::Prepare),
            (apply_poses, restore_resources).chain().in_set(PoseSystems::Apply),
        );
        let mut schedule = Schedule::new(ApplyPoses);
        schedule.set_executor(SingleThreadedExecutor::new());
        schedule.add_systems(systems.chain().run_if(is_in_use).ambiguous_with_all());
        app.init_resource::<Arrivals>().add_schedule(schedule);
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_before(PostUpdate, ApplyPoses);
        }
        when_resource_exists::<AssetServer>(app, |app| {
            app.init_asset::<AffinePose>().register_asset_loader(PoseLoader);
        });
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

/// Spawns are recorded for the inspector, for a pose that is loading, and for one that needs them.
fn start_or_stop_recording(
    world: &mut World,
    searches: &mut QueryState<&Search>,
    poses: &mut QueryState<(&ApplyAffinePose, &Progress)>,
) {
    let server = world.get_resource::<AssetServer>();
    let may_need_spawns = |(ApplyAffinePose(handle), progress): (&ApplyAffinePose, &Progress)| {
        let has_failed = || server.is_some_and(|server| server.load_state(handle).is_failed());
        if progress.has_loaded(handle) { progress.needs_spawns } else { !has_failed() }
    };
    if world.contains_resource::<PoseEditor>()
        || searches.iter(world).any(Search::is_first_look)
        || poses.iter(world).any(may_need_spawns)
    {
        spawns::start_recording(world);
        spawns::record_new_entities(world);
    } else {
        spawns::stop_recording(world);
    }
}

/// A level's entities are despawned with it, but resources such as the sun stay. So when the game
/// switches to other files, each field that none of them sets gets the game's value back.
fn restore_resources(
    world: &mut World,
    appliers: &mut QueryState<(Option<&Progress>, Has<ApplyAffinePose>), IsApplier>,
    mut posed_fields: Local<BTreeSet<Field>>,
) {
    if appliers.iter(world).next().is_none() {
        return;
    }
    let mut now = BTreeSet::new();
    for applier in appliers.iter(world) {
        if let (Some(progress), true) = applier {
            now.extend(progress.follower.table.entry(&None).keys());
        }
    }
    for &field in core::mem::replace(&mut *posed_fields, now).difference(&posed_fields) {
        game_values::set(world, None, field, None);
    }
}
