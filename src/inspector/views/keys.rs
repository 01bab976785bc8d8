//! The one table of keys. The handler, the claim on the keyboard and the help line all read it.

use bevy::math::Vec2;
use bevy_egui::egui::{Event, Key, Modifiers};
use bevy_egui::helpers::bevy_to_egui_physical_key;

use crate::inspector::model::AffineInspector;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    /// By this many points on the screen.
    Nudge(Vec2),
    Cancel,
    Deselect,
    Frame,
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
}

struct Binding {
    key: Key,
    /// Ctrl, or Cmd on macOS.
    with_command: bool,
    command: Command,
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
    let play_key = settings.play_key.as_ref().and_then(bevy_to_egui_physical_key);
    let is_text = |key: Key| !(Key::F1..=Key::F35).contains(&key);
    let other_mode = if now.is_playing { "edit" } else { "play" };
    [
        bare(now.is_dragging, Key::Escape, Command::Cancel, "cancel"),
        bare(on_selection, Key::ArrowLeft, Command::Nudge(Vec2::NEG_X), "nudge"),
        bare(on_selection, Key::ArrowRight, Command::Nudge(Vec2::X), ""),
        bare(on_selection, Key::ArrowUp, Command::Nudge(Vec2::NEG_Y), ""),
        bare(on_selection, Key::ArrowDown, Command::Nudge(Vec2::Y), ""),
        bare(on_selection, Key::Escape, Command::Deselect, "deselect"),
        bare(on_selection, Key::F, Command::Frame, "frame"),
        ctrl(on_selection, Key::V, Command::Paste, "paste"),
        ctrl(is_free, Key::Z, Command::Undo, "undo"),
        ctrl(is_free, Key::Y, Command::Redo, ""),
        ctrl(!now.is_dragging, Key::S, Command::Save, "save"),
        ctrl(is_free, Key::O, Command::Load, ""),
        play_key.and_then(|key| {
            bare(
                !(now.is_dragging || now.is_typing && is_text(key)),
                key,
                Command::TogglePlay,
                other_mode,
            )
        }),
        bare(!now.is_dragging, Key::F4, Command::TogglePause, "pause"),
        bare(!now.is_dragging, Key::F6, Command::Step, "step"),
    ]
    .into_iter()
    .flatten()
}

fn find(
    key: Key,
    has_command: bool,
    now: Situation,
    settings: &AffineInspector,
) -> Option<Command> {
    let mut keys = table(now, settings);
    keys.find(|binding| binding.key == key && (has_command || !binding.with_command))
        .map(|binding| binding.command)
}

pub fn command(event: &Event, now: Situation, settings: &AffineInspector) -> Option<Command> {
    let (key, modifiers, is_repeat) = match *event {
        Event::Key { key, pressed: true, modifiers, repeat, .. } => (key, modifiers, repeat),
        Event::Paste(_) => (Key::V, Modifiers::COMMAND, false),
        _ => return None,
    };
    match find(key, modifiers.command, now, settings)? {
        Command::Nudge(points) if modifiers.shift => Some(Command::Nudge(points * 10.0)),
        Command::Undo if modifiers.shift => Some(Command::Redo),
        Command::TogglePlay | Command::TogglePause | Command::Load | Command::Frame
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
