//! The keys that act when no field has the focus and nothing is being dragged.

use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Key};

use super::AffineInspector;
use super::canvas::Canvas;
use super::history::History;
use super::panel::Panel;

pub(super) fn run(
    context: &egui::Context,
    world: &mut World,
    settings: &mut AffineInspector,
    history: &mut History,
    canvas: &Canvas,
    panel: &mut Panel,
) {
    for event in context.input(|input| input.events.clone()) {
        match event {
            Event::Paste(text) => {
                if let Some(entity) = settings.selection {
                    panel.paste(&text, world, entity, history);
                }
            }
            Event::Key { key, pressed: true, modifiers, .. } => {
                let pixels = if modifiers.shift { 10.0 } else { 1.0 };
                let mut nudge = |direction: Vec2| canvas.nudge(world, history, direction * pixels);
                match key {
                    Key::ArrowLeft => nudge(Vec2::NEG_X),
                    Key::ArrowRight => nudge(Vec2::X),
                    Key::ArrowUp => nudge(Vec2::NEG_Y),
                    Key::ArrowDown => nudge(Vec2::Y),
                    Key::Z if modifiers.command && !modifiers.shift => history.undo(world),
                    Key::Z | Key::Y if modifiers.command => history.redo(world),
                    Key::S if modifiers.command => panel.save(world, history, settings),
                    Key::Escape if !panel.has_open_menu => settings.selection = None,
                    _ => {}
                }
            }
            _ => {}
        }
    }
}

/// Whether [`run`] will act on a key that is down.
pub(super) fn any_down(keys: &ButtonInput<KeyCode>, has_handles: bool) -> bool {
    use KeyCode::*;
    let command = keys.any_pressed([ControlLeft, ControlRight, SuperLeft, SuperRight]);
    (command && keys.any_pressed([KeyZ, KeyY, KeyS, KeyV]))
        || (has_handles && keys.any_pressed([ArrowLeft, ArrowRight, ArrowUp, ArrowDown, Escape]))
}

/// The keys that apply now, and what they do.
pub(super) fn help(canvas: &Canvas) -> Vec<(&'static str, &'static str)> {
    let mut keys = canvas.active_handle().map_or_else(Vec::new, |handle| handle.keys().to_vec());
    if canvas.is_dragging() {
        keys.push(("Esc", "cancel"));
    } else if keys.is_empty() {
        if canvas.cage().is_some() {
            keys.extend([
                ("Arrows", "nudge"),
                ("Shift", "by 10"),
                ("Esc", "deselect"),
                ("Ctrl+V", "paste"),
            ]);
        }
        keys.extend([("Ctrl+Z", "undo"), ("Ctrl+Y", "redo"), ("Ctrl+S", "save")]);
    }
    keys
}
