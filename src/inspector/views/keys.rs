//! The one table of keys. The handler, the claim on the keyboard and the help line all read it.

use bevy::math::{IVec2, Vec2};
use bevy_egui::egui::{Event, Key, Modifiers};
use bevy_egui::helpers::bevy_to_egui_physical_key;

use crate::inspector::model::AffineInspector;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyAction {
    /// By this many points on the screen.
    Nudge(Vec2),
    /// Through the tree: x closes and opens a branch, and y goes from row to row.
    Walk(IVec2),
    Cancel,
    Deselect,
    Frame,
    Copy,
    Paste,
    Undo,
    Redo,
    Save,
    Load,
    TogglePlay,
    TogglePause,
    Step,
}

#[derive(Clone, Copy, Default)]
pub struct Situation {
    pub is_playing: bool,
    pub is_typing: bool,
    pub is_dragging: bool,
    pub has_selection: bool,
    /// The tree has the focus.
    pub is_in_tree: bool,
}

struct Binding {
    key: Key,
    /// Ctrl, or Cmd on macOS.
    with_command: bool,
    command: KeyAction,
    /// Empty to stay out of the help line.
    help: &'static str,
}

/// The keys that act now.
fn table(now: Situation, settings: &AffineInspector) -> impl Iterator<Item = Binding> {
    let is_free = !now.is_playing && !now.is_typing && !now.is_dragging;
    let on_selection = is_free && now.has_selection;
    let bare = |is_on: bool, key, command, help| {
        is_on.then_some(Binding { key, with_command: false, command, help })
    };
    let ctrl = |is_on: bool, key, command, help| {
        is_on.then_some(Binding { key, with_command: true, command, help })
    };
    let arrow = |key, step: IVec2, help| match now.is_in_tree {
        true => bare(is_free, key, KeyAction::Walk(step), help),
        false => bare(on_selection, key, KeyAction::Nudge(step.as_vec2()), help),
    };
    // The help has two lines.
    let if_room = |help| if on_selection { "" } else { help };
    let play_key = settings.play_key.as_ref().and_then(bevy_to_egui_physical_key);
    let is_text = |key: Key| !(Key::F1..=Key::F35).contains(&key);
    let other_mode = if now.is_playing { "edit" } else { "play" };
    [
        bare(now.is_dragging, Key::Escape, KeyAction::Cancel, "cancel"),
        arrow(Key::ArrowLeft, IVec2::NEG_X, if now.is_in_tree { "walk" } else { "nudge" }),
        arrow(Key::ArrowRight, IVec2::X, ""),
        arrow(Key::ArrowUp, IVec2::NEG_Y, ""),
        arrow(Key::ArrowDown, IVec2::Y, ""),
        bare(on_selection, Key::Escape, KeyAction::Deselect, "deselect"),
        bare(on_selection, Key::F, KeyAction::Frame, "frame"),
        ctrl(on_selection, Key::C, KeyAction::Copy, "copy"),
        ctrl(on_selection, Key::V, KeyAction::Paste, "paste"),
        ctrl(is_free, Key::Z, KeyAction::Undo, "undo"),
        ctrl(is_free, Key::Y, KeyAction::Redo, ""),
        ctrl(!now.is_dragging, Key::S, KeyAction::Save, "save"),
        ctrl(is_free, Key::O, KeyAction::Load, ""),
        play_key.and_then(|key| {
            bare(
                !(now.is_dragging || now.is_typing && is_text(key)),
                key,
                KeyAction::TogglePlay,
                other_mode,
            )
        }),
        bare(!now.is_dragging, Key::F4, KeyAction::TogglePause, if_room("pause")),
        bare(!now.is_dragging, Key::F6, KeyAction::Step, if_room("step")),
    ]
    .into_iter()
    .flatten()
}

fn find(
    key: Key,
    has_command: bool,
    now: Situation,
    settings: &AffineInspector,
) -> Option<KeyAction> {
    let mut keys = table(now, settings);
    keys.find(|binding| binding.key == key && (has_command || !binding.with_command))
        .map(|binding| binding.command)
}

pub fn command(event: &Event, now: Situation, settings: &AffineInspector) -> Option<KeyAction> {
    let (key, modifiers, is_repeat) = match *event {
        Event::Key { key, pressed: true, modifiers, repeat, .. } => (key, modifiers, repeat),
        Event::Paste(_) => (Key::V, Modifiers::COMMAND, false),
        Event::Copy => (Key::C, Modifiers::COMMAND, false),
        _ => return None,
    };
    match find(key, modifiers.command, now, settings)? {
        KeyAction::Nudge(points) if modifiers.shift => Some(KeyAction::Nudge(points * 10.0)),
        KeyAction::Undo if modifiers.shift => Some(KeyAction::Redo),
        KeyAction::TogglePlay | KeyAction::TogglePause | KeyAction::Load | KeyAction::Frame
            if is_repeat =>
        {
            None
        }
        command => Some(command),
    }
}

pub fn is_claimed(key: Key, has_command: bool, now: Situation, settings: &AffineInspector) -> bool {
    find(key, has_command, now, settings).is_some()
}

/// Each key's name, and what it does.
pub fn help(
    now: Situation,
    settings: &AffineInspector,
) -> impl Iterator<Item = (String, &'static str)> {
    table(now, settings).filter(|binding| !binding.help.is_empty()).map(|binding| {
        let name = match binding.key {
            Key::ArrowLeft => "Arrows",
            Key::Escape => "Esc",
            key => key.name(),
        };
        (format!("{}{name}", if binding.with_command { "Ctrl+" } else { "" }), binding.help)
    })
}
