//! Set-up that depends on which other plugins the game has.

use bevy::app::MainScheduleOrder;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;

/// Runs each step of [`after_all_plugins`] once, in the order in which they were given.
pub(crate) struct LateSetupPlugin;

#[derive(Resource, Default)]
struct Steps(Vec<Box<dyn FnOnce(&mut World) + Send + Sync>>);

/// Runs before `PreStartup`, for apps that are updated without `App::finish`, as tests often are.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct LateSetup;

impl Plugin for LateSetupPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(LateSetup, run_steps);
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_startup_before(PreStartup, LateSetup);
        }
    }

    fn finish(&self, app: &mut App) {
        run_steps(app.world_mut());
    }
}

pub(crate) fn after_all_plugins(
    app: &mut App,
    step: impl FnOnce(&mut World) + Send + Sync + 'static,
) {
    app.world_mut().get_resource_or_init::<Steps>().0.push(Box::new(step));
}

fn run_steps(world: &mut World) {
    for step in world.remove_resource::<Steps>().unwrap_or_default().0 {
        step(world);
    }
}
