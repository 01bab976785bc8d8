//! Shares the pointer and the keyboard with the game.
//!
//! The pointer is tested against what the views covered when they were last shown, so a click is
//! caught even in the frame in which the pointer arrives.

use bevy::camera::NormalizedRenderTarget;
use bevy::input::keyboard::Key;
use bevy::picking::backend::{HitData, PointerHits};
use bevy::picking::pointer::{PointerId, PointerLocation};
use bevy::prelude::*;
use bevy::ui::RelativeCursorPosition;
use bevy::window::PrimaryWindow;
use bevy_egui::helpers::{bevy_to_egui_key, bevy_to_egui_physical_key};

use super::session::Session;
use crate::compat::ui::Interaction;
use crate::inspector::model::AffineInspector;
use crate::inspector::views::keys;

fn covers(session: &Session, logical: Option<Vec2>) -> bool {
    let views = &session.views;
    let is_on = |point: Vec2| views.panel_covers(point) || views.canvas.handle_at(point).is_some();
    session.host.is_some()
        && (views.holds_pointer() || logical.is_some_and(|logical| is_on(logical / session.zoom)))
}

pub fn is_toggle_pressed(
    keys: Option<Res<ButtonInput<KeyCode>>>,
    session: Res<Session>,
    inspector: Res<AffineInspector>,
) -> bool {
    keys.zip(inspector.toggle_key).is_some_and(|(keys, key)| {
        keys.just_pressed(key)
            && (!session.views.holds_keyboard() || (KeyCode::F1..=KeyCode::F35).contains(&key))
    })
}

pub fn toggle(mut inspector: ResMut<AffineInspector>) {
    inspector.visible = !inspector.visible;
}

pub fn claim(
    session: Res<Session>,
    window: Option<Single<&Window, With<PrimaryWindow>>>,
    physical: Option<Res<ButtonInput<KeyCode>>>,
    logical: Option<Res<ButtonInput<Key>>>,
    mut inspector: ResMut<AffineInspector>,
) {
    use KeyCode::{ControlLeft, ControlRight, SuperLeft, SuperRight};
    let has_command = physical
        .as_ref()
        .is_some_and(|keys| keys.any_pressed([ControlLeft, ControlRight, SuperLeft, SuperRight]));
    // egui reads a key by its label where it knows that, and by its place otherwise.
    let physical =
        physical.iter().flat_map(|keys| keys.get_pressed()).filter_map(bevy_to_egui_physical_key);
    let mut down = logical
        .iter()
        .flat_map(|keys| keys.get_pressed())
        .filter_map(bevy_to_egui_key)
        .chain(physical);
    let has_key =
        down.any(|key| keys::is_claimed(key, has_command, session.views.situation(), &inspector));

    let is_shown = inspector.visible && session.host.is_some();
    let pointer = is_shown && covers(&session, window.and_then(|window| window.cursor_position()));
    let keyboard = is_shown && (has_key || session.views.holds_keyboard());
    if (pointer, keyboard) != (inspector.wants_pointer, inspector.wants_keyboard) {
        (inspector.wants_pointer, inspector.wants_keyboard) = (pointer, keyboard);
    }
}

/// A picking backend whose hits lie above all others, and so block them.
pub fn block_picking(
    session: Res<Session>,
    window: Single<Entity, With<PrimaryWindow>>,
    pointers: Query<(&PointerId, &PointerLocation)>,
    mut hits: MessageWriter<PointerHits>,
) {
    for (&pointer, location) in &pointers {
        if let Some((camera, location)) = session.host.zip(location.location())
            && matches!(location.target, NormalizedRenderTarget::Window(target) if target.entity() == *window)
            && covers(&session, Some(location.position))
        {
            let hit = (camera, HitData::new(camera, 0.0, None, None));
            hits.write(PointerHits::new(pointer, vec![hit], f32::MAX));
        }
    }
}

/// Bevy sets these from the window's cursor, whatever picking says.
pub fn block_interaction(
    inspector: Res<AffineInspector>,
    interactions: Query<&mut Interaction>,
    positions: Query<&mut RelativeCursorPosition>,
) {
    if inspector.wants_pointer {
        for mut interaction in interactions {
            interaction.set_if_neq(default());
        }
        for position in positions {
            position.map_unchanged(|position| &mut position.cursor_over).set_if_neq(false);
        }
    }
}
