//! A live editor in the running game: an egui panel, and handles on the canvas.

mod canvas;
mod clipboard;
mod context;
mod editor;
mod files;
mod guest;
mod history;
mod panel;
mod session;
mod shortcuts;
mod sleep;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use bevy::input::InputSystems;
use bevy::picking::PickingSystems;
use bevy::picking::backend::PointerHits;
use bevy::prelude::*;
use bevy_egui::{EguiGlobalSettings, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass};

pub use editor::AffineEditor;
pub use guest::{inspector_wants_keyboard, inspector_wants_pointer};
use session::Session;

use crate::plugin::{AffineTransform2dPlugin, CommonPlugins, add_once};

/// Opens the inspector: a panel with the entity tree and the selection's matrices, and handles on
/// the canvas. F2 shows and hides it.
///
/// It adds `EguiPlugin` and [`AffineTransform2dPlugin`] if the game has not, whichever order the
/// plugins come in. In an app with no windows or assets it does nothing.
#[derive(Clone, Debug, Default)]
pub struct AffineInspectorPlugin {
    initial: AffineInspector,
}

impl AffineInspectorPlugin {
    /// Starts hidden.
    #[must_use]
    pub fn hidden(mut self) -> Self {
        self.initial.visible = false;
        self
    }

    /// Sets [`AffineInspector::toggle_key`].
    #[must_use]
    pub fn with_toggle_key(mut self, key: impl Into<Option<KeyCode>>) -> Self {
        self.initial.toggle_key = key.into();
        self
    }

    /// Sets [`AffineInspector::pose_path`].
    #[must_use]
    pub fn with_pose_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.initial.pose_path = path.into();
        self
    }
}

/// The inspector's settings and selection. A game may read and change them at any time.
#[derive(Resource, Clone, Debug, PartialEq)]
pub struct AffineInspector {
    /// Whether the panel and the handles are shown.
    pub visible: bool,
    /// The key that shows and hides them. F2 by default.
    pub toggle_key: Option<KeyCode>,
    /// The file of the Save and Load buttons, `assets/pose.affine.ron` by default. A relative
    /// path starts where Bevy looks for `assets`.
    pub pose_path: PathBuf,
    /// The selected entity.
    pub selection: Option<Entity>,
    wants_pointer: bool,
    wants_keyboard: bool,
}

impl Default for AffineInspector {
    fn default() -> Self {
        Self {
            visible: true,
            toggle_key: Some(KeyCode::F2),
            pose_path: "assets/pose.affine.ron".into(),
            selection: None,
            wants_pointer: false,
            wants_keyboard: false,
        }
    }
}

impl AffineInspector {
    /// Whether the pointer is on the panel or a handle, or is dragging one. Set in `PreUpdate`.
    #[must_use]
    pub fn wants_pointer(&self) -> bool {
        self.wants_pointer
    }

    /// Whether a field has the focus, a handle is being dragged, or one of the inspector's keys is
    /// down. Set in `PreUpdate`.
    #[must_use]
    pub fn wants_keyboard(&self) -> bool {
        self.wants_keyboard
    }
}

impl Plugin for AffineInspectorPlugin {
    fn build(&self, app: &mut App) {
        add_once(app, CommonPlugins);
        if !app.is_plugin_added::<ImagePlugin>() {
            app.init_resource::<AheadOfRenderer>();
        }
        app.insert_resource(self.initial.clone())
            .init_resource::<Session>()
            .add_systems(EguiPrimaryContextPass, context::show_in_primary_context)
            // Picking must not come after egui's systems: that gives each its own sync points, which
            // cost a hidden inspector more than all else.
            .add_systems(
                PreUpdate,
                (
                    (
                        guest::toggle.run_if(guest::is_toggle_pressed),
                        guest::claim_input.run_if(is_visible.or_else(holds_input)),
                    )
                        .chain()
                        .after(InputSystems)
                        .before(EguiPreUpdateSet::InitContexts),
                    guest::block_picking
                        .run_if(is_visible)
                        .run_if(resource_exists::<Messages<PointerHits>>)
                        .in_set(PickingSystems::Backend)
                        .after(guest::claim_input),
                    context::keep_primary_context
                        .run_if(is_visible)
                        .after(EguiPreUpdateSet::BeginPass),
                ),
            );
    }

    // Only now is it known what the game adds by itself. Bevy does not finish a plugin that is
    // added this late, so we do.
    fn finish(&self, app: &mut App) {
        add_once(app, AffineTransform2dPlugin::default());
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
            sleep::install(app);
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

fn is_visible(inspector: Res<AffineInspector>) -> bool {
    inspector.visible
}

/// Once hidden, it needs one more frame to give the input back.
fn holds_input(inspector: Res<AffineInspector>) -> bool {
    inspector.wants_pointer || inspector.wants_keyboard
}

/// We come before `DefaultPlugins`. `EguiPlugin` must be finished after the renderer's `finish`
/// and before its `cleanup`, and only our own `cleanup` falls between those.
#[derive(Resource, Default)]
struct AheadOfRenderer;
