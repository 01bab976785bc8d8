//! Adds `EguiPlugin` if the game has not.

use bevy::prelude::*;
use bevy_egui::{EguiGlobalSettings, EguiPlugin};

pub struct AddEguiPlugin;

/// We come before `DefaultPlugins`. `EguiPlugin` must be finished after the renderer's `finish`
/// and before its `cleanup`, and only our own `cleanup` falls between those.
#[derive(Resource, Default)]
struct AheadOfRenderer;

impl Plugin for AddEguiPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<ImagePlugin>() {
            app.init_resource::<AheadOfRenderer>();
        }
    }

    // Only now is it known what the game adds by itself. Bevy does not finish a plugin that is
    // added this late, so we do.
    fn finish(&self, app: &mut App) {
        let is_early = app.world_mut().remove_resource::<AheadOfRenderer>().is_some();
        let can_draw =
            app.is_plugin_added::<WindowPlugin>() && app.is_plugin_added::<ImagePlugin>();
        if app.is_plugin_added::<EguiPlugin>() {
            // Bevy knows plugins by name, and every version has the same one.
            if !app.world().contains_resource::<EguiGlobalSettings>() {
                warn!(
                    "The affine inspector cannot open: the game has another version of bevy_egui. \
                     Make the two agree with `cargo update bevy_egui@<newer> --precise <older>`."
                );
            }
        } else if can_draw {
            app.add_plugins(EguiPlugin::default());
            if is_early {
                app.init_resource::<AheadOfRenderer>();
            } else {
                EguiPlugin::default().finish(app);
            }
        }
    }

    fn cleanup(&self, app: &mut App) {
        if app.world_mut().remove_resource::<AheadOfRenderer>().is_some() {
            EguiPlugin::default().finish(app);
        }
    }
}
