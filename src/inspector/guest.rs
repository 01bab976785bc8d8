//! Shares the pointer and the keyboard with the game.

use bevy::camera::{NormalizedRenderTarget, RenderTarget};
use bevy::ecs::system::SystemParam;
use bevy::picking::backend::{HitData, PointerHits};
use bevy::picking::pointer::{PointerId, PointerLocation};
use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::egui;

use super::canvas::Cage;
use super::session::Session;
use super::{AffineInspector, shortcuts};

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

/// What the inspector covered when it was last drawn. The next frame's pointer is tested against
/// it, so a click is caught even in the frame in which the pointer arrives.
#[derive(Default)]
pub(super) struct Claims {
    pub panel: Option<egui::Rect>,
    pub cage: Option<Cage>,
    /// Logical pixels to an egui point.
    pub zoom: f32,
    /// A drag is under way, or a menu is open.
    pub holds_pointer: bool,
    pub holds_keyboard: bool,
}

impl Claims {
    pub fn covers(&self, logical: Vec2) -> bool {
        let point = logical / self.zoom;
        self.holds_pointer
            || self.panel.is_some_and(|panel| panel.contains(egui::pos2(point.x, point.y)))
            || self.cage.as_ref().is_some_and(|cage| cage.handle_at(point).is_some())
    }
}

#[derive(SystemParam)]
pub(super) struct Host<'w, 's> {
    session: Res<'w, Session>,
    targets: Query<'w, 's, &'static RenderTarget>,
    primary_window: Query<'w, 's, Entity, With<PrimaryWindow>>,
}

impl Host<'_, '_> {
    fn target(&self) -> Option<NormalizedRenderTarget> {
        self.targets.get(self.session.host?).ok()?.normalize(self.primary_window.single().ok())
    }
}

pub(super) fn is_toggle_pressed(
    keys: Option<Res<ButtonInput<KeyCode>>>,
    session: Res<Session>,
    inspector: Res<AffineInspector>,
) -> bool {
    keys.zip(inspector.toggle_key).is_some_and(|(keys, key)| {
        keys.just_pressed(key)
            && (!session.claims.holds_keyboard || (KeyCode::F1..=KeyCode::F35).contains(&key))
    })
}

pub(super) fn toggle(mut inspector: ResMut<AffineInspector>) {
    inspector.visible = !inspector.visible;
}

pub(super) fn claim_input(
    host: Host,
    windows: Query<&Window>,
    keys: Option<Res<ButtonInput<KeyCode>>>,
    mut inspector: ResMut<AffineInspector>,
) {
    let (mut pointer, mut keyboard) = (false, false);
    if inspector.visible
        && let Some(NormalizedRenderTarget::Window(window)) = host.target()
    {
        let claims = &host.session.claims;
        let cursor = windows.get(window.entity()).ok().and_then(Window::cursor_position);
        pointer = claims.holds_pointer || cursor.is_some_and(|cursor| claims.covers(cursor));
        keyboard = claims.holds_keyboard
            || keys.is_some_and(|keys| shortcuts::any_down(&keys, claims.cage.is_some()));
    }
    if (pointer, keyboard) != (inspector.wants_pointer, inspector.wants_keyboard) {
        (inspector.wants_pointer, inspector.wants_keyboard) = (pointer, keyboard);
    }
}

/// A picking backend whose hits lie above all others, and so block them.
pub(super) fn block_picking(
    host: Host,
    pointers: Query<(&PointerId, &PointerLocation)>,
    mut hits: MessageWriter<PointerHits>,
) {
    let Some(camera) = host.session.host else {
        return;
    };
    for (&pointer, location) in &pointers {
        if let Some(location) = location.location()
            && host.target().as_ref() == Some(&location.target)
            && host.session.claims.covers(location.position)
        {
            let hit = (camera, HitData::new(camera, 0.0, None, None));
            hits.write(PointerHits::new(pointer, vec![hit], f32::MAX));
        }
    }
}
