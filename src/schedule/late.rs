//! Set-up that depends on which other plugins the game has, in whichever order they come.

use bevy::app::MainScheduleOrder;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;

/// Runs each step of [`after_all_plugins`] once, in the order in which they were given.
pub(super) struct LateSetupPlugin;

#[derive(Resource, Default)]
struct Steps(Vec<Box<dyn FnOnce(&mut App) + Send + Sync>>);

/// Runs before `PreStartup`, for apps that are updated without `App::finish`, as tests often are.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct LateSetup;

impl Plugin for LateSetupPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(LateSetup, run_steps_without_finish);
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_startup_before(PreStartup, LateSetup);
        }
    }

    fn finish(&self, app: &mut App) {
        run_steps(app);
    }
}

/// The step must know other plugins by their resources: without `App::finish`, the app that it
/// gets holds only the game's world.
pub(crate) fn after_all_plugins(
    app: &mut App,
    step: impl FnOnce(&mut App) + Send + Sync + 'static,
) {
    app.world_mut().get_resource_or_init::<Steps>().0.push(Box::new(step));
}

/// Runs the step now if the plugin that inserts `R` came before us, and else after all plugins.
pub(crate) fn when_resource_exists<R: Resource>(app: &mut App, step: fn(&mut App)) {
    if app.world().contains_resource::<R>() {
        return step(app);
    }
    after_all_plugins(app, move |app| {
        if app.world().contains_resource::<R>() {
            step(app);
        }
    });
}

fn run_steps(app: &mut App) {
    for step in app.world_mut().remove_resource::<Steps>().unwrap_or_default().0 {
        step(app);
    }
}

fn run_steps_without_finish(world: &mut World) {
    if world.contains_resource::<Steps>() {
        let mut app = App::empty();
        core::mem::swap(app.world_mut(), world);
        run_steps(&mut app);
        core::mem::swap(app.world_mut(), world);
    }
}
