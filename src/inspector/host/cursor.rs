//! Borrows the window's cursor, and gives it back.

use bevy::prelude::*;
use bevy::window::{CursorIcon, PrimaryWindow};
use bevy_egui::egui;
use bevy_egui::helpers::egui_to_winit_cursor_icon;

use super::session::Session;
use crate::engine::overridden::Overridden;
use crate::inspector::model::AffineInspector;

#[derive(Resource, Default)]
pub struct OverriddenCursor(Option<Overridden<CursorIcon>>);

pub fn override_cursor(
    window: Single<(Entity, Option<&CursorIcon>), With<PrimaryWindow>>,
    inspector: Res<AffineInspector>,
    session: Res<Session>,
    mut overridden: ResMut<OverriddenCursor>,
    mut commands: Commands,
) {
    let present = window.1.cloned().unwrap_or_default();
    let games = Overridden::games_value(overridden.0.take(), present.clone());
    let wanted =
        Some(session.cursor).filter(|&icon| inspector.visible && icon != egui::CursorIcon::Default);
    let ours = wanted.and_then(egui_to_winit_cursor_icon).map(CursorIcon::System);
    let next = ours.clone().unwrap_or(games.clone());
    if next != present {
        commands.entity(window.0).try_insert(next);
    }
    overridden.0 = ours.map(|ours| Overridden::new(None, games, ours));
}
