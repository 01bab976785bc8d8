//! How our plugins fit into the game's app: when they set up, and how they edit its schedules.

mod around;
mod edits;
mod late;
mod sets;

use bevy::app::MainScheduleOrder;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

pub(crate) use around::around;
pub(crate) use edits::{
    ScheduleEdit, SystemNode, edit_every_schedule, edit_schedule, members_of, members_of_each,
    node, order_last_in_set, probe_access, replace_system, skip_system,
};
pub(crate) use late::{after_all_plugins, when_resource_exists};
pub use sets::AffineSystems;

/// Runs our small systems after start-up and on both sides of `PostUpdate`. In one of the game's
/// schedules they would wake the threads of its executor.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AroundPostUpdate;

pub(crate) struct SetupPlugin;

impl Plugin for SetupPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(late::LateSetupPlugin).edit_schedule(AroundPostUpdate, |schedule| {
            schedule.set_executor(SingleThreadedExecutor::new());
            schedule.add_systems(edits::attach_to_new_schedules.ambiguous_with_all());
        });
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_startup_after(PostStartup, AroundPostUpdate);
            order.insert_before(PostUpdate, AroundPostUpdate);
            order.insert_after(Last, AroundPostUpdate);
        }
    }
}
