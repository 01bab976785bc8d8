//! Runs the inspector inside a game: the egui context, and the input that the two share.

#[cfg(target_family = "wasm")]
mod browser;
mod context;
mod cursor;
mod egui_plugin;
mod input;
mod overlay;
pub mod session;

use bevy::camera::CameraUpdateSystems;
use bevy::camera::visibility::{VisibilitySystems, update_frusta};
use bevy::input::InputSystems;
use bevy::picking::PickingSystems;
use bevy::picking::backend::PointerHits;
use bevy::prelude::*;
use bevy::ui::UiSystems;
use bevy_egui::{EguiPreUpdateSet, EguiPrimaryContextPass};

use super::actions::FollowGamePlugin;
use super::model::{AffineInspector, FreeViews, show_free_views};
use session::Session;

pub struct HostPlugin;

impl Plugin for HostPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((FollowGamePlugin, egui_plugin::AddEguiPlugin, overlay::OverlayPlugin));
        #[cfg(target_family = "wasm")]
        app.add_plugins(browser::BrowserPlugin);
        app.init_resource::<Session>().init_resource::<cursor::ReplacedCursor>();
        let free_views = show_free_views
            .run_if(|views: Res<FreeViews>| views.is_in_use())
            .in_set(VisibilitySystems::UpdateFrusta)
            .after(update_frusta)
            .after(CameraUpdateSystems);
        app.init_resource::<FreeViews>().add_systems(PostUpdate, free_views.ambiguous_with_all());
        app.add_observer(context::keep_one_primary_context);
        // Picking must not come after egui's systems, which would give each its own sync points.
        app.add_systems(
            PreUpdate,
            (
                (input::toggle.run_if(input::is_toggle_pressed), input::claim.run_if(is_awake))
                    .chain()
                    .after(InputSystems)
                    .before(EguiPreUpdateSet::InitContexts),
                (
                    input::block_picking
                        .run_if(resource_exists::<Messages<PointerHits>>)
                        .in_set(PickingSystems::Backend),
                    input::block_interaction.after(UiSystems::Focus),
                    context::use_whole_window
                        .after(EguiPreUpdateSet::InitContexts)
                        .before(EguiPreUpdateSet::ProcessInput),
                    context::keep_on_a_live_camera.after(EguiPreUpdateSet::BeginPass),
                )
                    .after(input::claim)
                    .run_if(is_visible)
                    .ambiguous_with_all(),
            ),
        );
        app.add_systems(
            EguiPrimaryContextPass,
            session::show_in_primary_context.run_if(is_visible),
        );
        app.add_systems(
            Last,
            (cursor::override_cursor, session::apply_actions)
                .chain()
                .run_if(is_awake)
                .ambiguous_with_all(),
        );
    }
}

fn is_visible(inspector: Res<AffineInspector>) -> bool {
    inspector.visible
}

/// Once hidden, it needs one more frame to give back what it has borrowed.
fn is_awake(inspector: Res<AffineInspector>, session: Res<Session>) -> bool {
    inspector.visible || session.is_open || inspector.wants_pointer || inspector.wants_keyboard
}
