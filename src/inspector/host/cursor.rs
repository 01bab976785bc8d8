//! Borrows the window's cursor, and gives it back.

use bevy::prelude::*;
use bevy::window::{CursorIcon, PrimaryWindow};
use bevy_egui::egui;
use bevy_egui::helpers::egui_to_winit_cursor_icon;

use super::session::Session;
use crate::inspector::model::AffineInspector;
use crate::replaced_value::ReplacedValue;

#[derive(Resource, Default)]
pub struct ReplacedCursor(Option<ReplacedValue<CursorIcon>>);

pub fn override_cursor(
    window: Single<(Entity, Option<&CursorIcon>), With<PrimaryWindow>>,
    inspector: Res<AffineInspector>,
    session: Res<Session>,
    mut replaced: ResMut<ReplacedCursor>,
    mut commands: Commands,
) {
    let present = window.1.cloned().unwrap_or_default();
    let original = ReplacedValue::original_value(replaced.0.take(), present.clone());
    let wanted =
        Some(session.cursor).filter(|&icon| inspector.visible && icon != egui::CursorIcon::Default);
    let ours = wanted.and_then(egui_to_winit_cursor_icon).map(CursorIcon::System);
    let next = ours.clone().unwrap_or(original.clone());
    if next != present {
        commands.entity(window.0).try_insert(next);
    }
    replaced.0 = ours.map(|ours| ReplacedValue::new(None, original, ours));
}
