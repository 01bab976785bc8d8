//! What the inspector remembers, and the order in which its pieces run.

use bevy::prelude::*;
use bevy_egui::egui;

use super::canvas::Canvas;
use super::guest::Claims;
use super::history::History;
use super::panel::Panel;
use super::{AffineInspector, shortcuts};

#[derive(Resource, Default)]
pub(super) struct Session {
    /// The camera that carries the egui context.
    pub host: Option<Entity>,
    pub claims: Claims,
    pub history: History,
    pub panel: Panel,
    pub canvas: Canvas,
}

/// The outcome of a paste, a save or a load, shown at the top of the panel.
#[derive(Clone, Debug)]
pub(super) enum Notice {
    Done(String),
    /// It worked for some entities only.
    Partial(String),
    Failed(String),
}

impl Session {
    pub fn show(
        &mut self,
        context: &egui::Context,
        world: &mut World,
        settings: &mut AffineInspector,
    ) {
        let Self { host, claims, history, panel, canvas } = self;
        if !settings.visible {
            canvas.cancel(world, history);
            panel.close(world);
            *claims = Claims::default();
            return;
        }
        settings.selection =
            settings.selection.filter(|&entity| world.get::<Transform>(entity).is_some());

        // As of the last pass: Esc takes the focus from a field before this one begins.
        let is_typing =
            claims.holds_keyboard || context.memory(|memory| memory.focused().is_some());
        canvas.show(context, world, *host, &mut settings.selection, history);
        if !is_typing && !canvas.is_dragging() {
            shortcuts::run(context, world, settings, history, canvas, panel);
        }
        let window = panel.show(context, world, settings, history, canvas);

        let is_ours = |id| {
            let widget = context.read_response(id);
            widget
                .zip(window.as_ref())
                .is_some_and(|(widget, window)| widget.layer_id == window.layer_id)
        };
        *claims = Claims {
            panel: window.as_ref().map(|window| window.rect),
            cage: canvas.cage().cloned(),
            zoom: context.zoom_factor(),
            holds_pointer: canvas.is_dragging()
                || panel.has_open_menu
                || context.dragged_id().is_some_and(is_ours),
            holds_keyboard: canvas.is_dragging()
                || context.memory(egui::Memory::focused).is_some_and(is_ours),
        };
    }
}
