//! Borrows the window's cursor, and gives it back.

use bevy::prelude::*;
use bevy::window::{CursorIcon, PrimaryWindow};
use bevy_egui::egui;
use bevy_egui::helpers::egui_to_winit_cursor_icon;

use super::session::Session;
use crate::inspector::model::AffineInspector;

#[derive(Resource, Default)]
pub struct LentCursor(Option<Loan>);

struct Loan {
    games: CursorIcon,
    ours: CursorIcon,
}

pub fn lend(
    window: Single<(Entity, Option<&CursorIcon>), With<PrimaryWindow>>,
    inspector: Res<AffineInspector>,
    session: Res<Session>,
    mut lent: ResMut<LentCursor>,
    mut commands: Commands,
) {
    let present = window.1.cloned().unwrap_or_default();
    // The game may have chosen another in the meantime.
    let games = lent
        .0
        .take()
        .filter(|loan| loan.ours == present)
        .map_or(present.clone(), |loan| loan.games);
    let wanted =
        Some(session.cursor).filter(|&icon| inspector.visible && icon != egui::CursorIcon::Default);
    let ours = wanted.and_then(egui_to_winit_cursor_icon).map(CursorIcon::System);
    let next = ours.clone().unwrap_or(games.clone());
    if next != present {
        commands.entity(window.0).try_insert(next);
    }
    lent.0 = ours.map(|ours| Loan { games, ours });
}
