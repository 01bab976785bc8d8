//! The part of the model that the game can see and change.

use std::path::PathBuf;

use bevy::prelude::*;

/// The inspector's settings and selection. A game may read and change them at any time.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn inspect(camera: Single<Entity, With<Camera>>, mut inspector: ResMut<AffineInspector>) {
///     inspector.visible = true;
///     inspector.selection = Some(*camera);
/// }
/// # App::new().add_systems(Update, inspect);
/// ```
#[derive(Resource, Clone, Debug, PartialEq)]
pub struct AffineInspector {
    /// Whether the panel and the handles are shown.
    pub visible: bool,
    /// The key that shows and hides them. F2 by default.
    pub toggle_key: Option<KeyCode>,
    /// Play rather than Edit: the panel stays live, and the canvas takes no input.
    pub playing: bool,
    /// The key that switches between the two. F3 by default.
    pub play_key: Option<KeyCode>,
    /// The file of the Save and Load buttons. Until you set it, it follows the file that the game
    /// applies. A relative path starts where Bevy looks for `assets`, unless the game applies an asset
    /// of that very path.
    pub pose_path: PathBuf,
    /// The selected entity, or of several the one that the panel shows. Setting it drops the rest.
    pub selection: Option<Entity>,
    pub(in crate::inspector) wants_pointer: bool,
    pub(in crate::inspector) wants_keyboard: bool,
}

impl Default for AffineInspector {
    fn default() -> Self {
        Self {
            visible: true,
            toggle_key: Some(KeyCode::F2),
            playing: false,
            play_key: Some(KeyCode::F3),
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

/// A run condition: see [`AffineInspector::wants_pointer`]. False without the inspector.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// # fn shoot() {}
/// App::new().add_systems(Update, shoot.run_if(not(inspector_wants_pointer)));
/// ```
pub fn inspector_wants_pointer(inspector: Option<Res<AffineInspector>>) -> bool {
    inspector.is_some_and(|inspector| inspector.wants_pointer)
}

/// A run condition: see [`AffineInspector::wants_keyboard`]. False without the inspector.
pub fn inspector_wants_keyboard(inspector: Option<Res<AffineInspector>>) -> bool {
    inspector.is_some_and(|inspector| inspector.wants_keyboard)
}
