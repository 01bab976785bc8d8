//! What the inspector remembers. It knows the ECS, and not egui.

pub mod bounds;
pub mod clipboard;
mod clock;
pub mod copies;
mod document;
mod documents;
mod history;
mod index;
mod labels;
mod nudges;
mod outline;
mod overwrites;
mod rows;
mod selection;
mod settings;
mod snapshot;
mod step;
pub mod storing;
mod typed;
mod unsaveable;

use std::path::PathBuf;

use bevy::prelude::*;

pub use clock::Clock;
#[cfg(not(target_family = "wasm"))]
pub use document::Unsaved;
pub use document::{Document, UnsavedFields, describe};
pub use documents::DocumentId;
pub use history::History;
pub use labels::Labels;
pub use nudges::Nudges;
pub use outline::Outline;
pub use overwrites::Overwrites;
pub use selection::Selection;
pub use settings::{AffineInspector, inspector_wants_keyboard, inspector_wants_pointer};
pub use snapshot::{Edit, Snapshot, field_names};
pub use storing::unshared;
pub use typed::Typed;
pub use unsaveable::is_position;

#[derive(Resource, Default)]
pub struct Model {
    pub selection: Selection,
    pub history: History,
    /// The `pose_path` of the current document.
    pub followed_path: Option<PathBuf>,
    pub nudges: Nudges,
    pub overwrites: Overwrites,
    pub clock: Clock,
    pub outline: Outline,
    pub labels: Labels,
    pub notice: Option<Notice>,
    /// The notice is that of a save.
    pub is_just_saved: bool,
    /// Whether text is converted from and to the y-down convention of other tools.
    pub y_down: bool,
}

/// The outcome of the last action that had something to say.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Done(String),
    /// It worked for some entities only, or only until the game ends.
    Partial(String),
    Failed(String),
}

impl Notice {
    pub fn leaves_arrows_to_the_game() -> Self {
        Self::Partial(
            "The game is moving it, so the arrow keys made no edit. Pause to nudge it.".into(),
        )
    }
}

impl Model {
    /// Catches up with what the game has done since the last frame.
    pub fn refresh(&mut self, world: &mut World) {
        let wanted = world.resource::<AffineInspector>().selection;
        self.selection.follow(world, wanted);
        self.publish_selection(world);
        self.outline.refresh(world, &self.labels, self.selection.primary());
        self.history.retry_unsaveable(world);
        if self.nudges.check(world, &mut self.history) {
            self.overwrites.watch(Vec::new());
            self.notice = Some(Notice::leaves_arrows_to_the_game());
        }
        self.overwrites.check(world);
        self.clock.end_step(world);
    }

    pub fn publish_selection(&self, world: &mut World) {
        let settings = world.resource_mut::<AffineInspector>();
        settings
            .map_unchanged(|settings| &mut settings.selection)
            .set_if_neq(self.selection.primary());
    }

    /// Gives back all that it has borrowed from the game.
    pub fn close(&mut self, world: &mut World) {
        self.history.cancel(world);
        self.nudges = default();
        self.outline.close(world);
        self.clock.restore(world);
    }

    pub fn document(&self) -> &Document {
        self.history.edits.documents.current()
    }
}
