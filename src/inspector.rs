//! A live editor in the running game: an egui panel, and handles on the canvas.
//! The [manual](crate::manual::inspector) describes both.

// `host` imports `views`, which imports `actions`, which imports `model`, and never the other way.

mod actions;
mod host;
mod model;
#[cfg(test)]
mod tests;
mod views;

use std::path::PathBuf;

use bevy::prelude::*;

use host::HostPlugin;
pub use model::{AffineInspector, inspector_wants_keyboard, inspector_wants_pointer};
pub use views::editor::AffineEditor;

use crate::plugin::{AffineTransform2dPlugin, CommonPlugins, add_once};

/// Opens the inspector: a panel with the entity tree and the selection's matrices, and handles on
/// the canvas. F2 shows and hides it.
///
/// It adds `EguiPlugin` and [`AffineTransform2dPlugin`] if the game has not, whichever order the
/// plugins come in. In an app with no windows or assets it does nothing.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// App::new().add_plugins((DefaultPlugins, AffineInspectorPlugin::default().hidden())).run();
/// ```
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

    /// Sets [`AffineInspector::play_key`].
    #[must_use]
    pub fn with_play_key(mut self, key: impl Into<Option<KeyCode>>) -> Self {
        self.initial.play_key = key.into();
        self
    }

    /// Sets [`AffineInspector::pose_path`]. Most games need not, since the inspector saves to the
    /// file that the game applies.
    #[must_use]
    pub fn with_pose_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.initial.pose_path = path.into();
        self
    }
}

impl Plugin for AffineInspectorPlugin {
    fn build(&self, app: &mut App) {
        add_once(app, CommonPlugins);
        app.insert_resource(self.initial.clone()).add_plugins(HostPlugin);
    }

    // Only now is it known what the game adds by itself.
    fn finish(&self, app: &mut App) {
        add_once(app, AffineTransform2dPlugin::default());
        if let Some(assets) = app.get_added_plugins::<AssetPlugin>().first() {
            let folder = actions::AssetFolder(PathBuf::from(&assets.file_path));
            app.insert_resource(folder);
        }
    }
}
