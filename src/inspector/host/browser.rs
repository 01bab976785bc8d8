//! Settles the shortcuts that a browser has its own use for, and warns before unsaved edits are left.
//!
//! By default Bevy keeps every key from the browser, which then never reads the clipboard. A game
//! that turns that off gets the browser's dialog on Ctrl+S instead. Only the shortcuts that the
//! inspector is about to take are touched.

use std::cell::Cell;
use std::rc::Rc;

use bevy::prelude::*;
use bevy_egui::egui::Key;
use gloo_events::{EventListener, EventListenerOptions, EventListenerPhase};
use web_sys::KeyboardEvent;
use web_sys::wasm_bindgen::JsCast;

use super::session::{self, Session};
use crate::inspector::model::AffineInspector;
use crate::inspector::views::keys;
use crate::pose::document::Document;
use crate::pose::poses::Poses;

pub struct BrowserPlugin;

#[derive(Clone, Copy, Default)]
struct Taken {
    has_unsaved_edits: bool,
    save: bool,
    load: bool,
    paste: bool,
    copy: bool,
}

struct Listener {
    taken: Rc<Cell<Taken>>,
    _subscriptions: [EventListener; 2],
}

impl Plugin for BrowserPlugin {
    fn build(&self, app: &mut App) {
        let Some(window) = web_sys::window() else {
            return;
        };
        let taken = Rc::<Cell<Taken>>::default();
        let shared = Rc::clone(&taken);
        let first = EventListenerOptions { phase: EventListenerPhase::Capture, passive: false };
        let keys = EventListener::new_with_options(&window, "keydown", first, move |event| {
            event.dyn_ref().inspect(|event| route(event, shared.get()));
        });
        let shared = Rc::clone(&taken);
        let leaving =
            EventListener::new_with_options(&window, "beforeunload", first, move |event| {
                if shared.get().has_unsaved_edits {
                    event.prevent_default();
                }
            });
        app.insert_non_send(Listener { taken, _subscriptions: [keys, leaving] })
            .add_systems(Last, publish.after(session::apply_actions));
    }
}

fn route(event: &KeyboardEvent, taken: Taken) {
    if !event.ctrl_key() && !event.meta_key() {
        return;
    }
    // By its label where that is Latin, and by its place otherwise, as egui reads it.
    let label = event.key().to_uppercase();
    let name = if label.is_ascii() { label } else { event.code().replace("Key", "") };
    match name.as_str() {
        "S" if taken.save => event.prevent_default(),
        "O" if taken.load => event.prevent_default(),
        "V" if taken.paste => event.stop_propagation(),
        "C" | "X" if taken.copy => event.stop_propagation(),
        _ => {}
    }
}

fn publish(
    listener: NonSend<Listener>,
    session: Res<Session>,
    inspector: Res<AffineInspector>,
    poses: Res<Poses>,
) {
    let now = session.views.situation();
    let takes = |key| keys::is_claimed(key, true, now, &inspector);
    let (save, load, paste) = (takes(Key::S), takes(Key::O), now.is_typing || takes(Key::V));
    let keys = Taken { save, load, paste, copy: now.is_typing || takes(Key::C), ..default() };
    let has_unsaved_edits = poses.documents.values().any(Document::has_unsaved_edits);
    listener
        .taken
        .set(Taken { has_unsaved_edits, ..if session.is_open { keys } else { default() } });
}
