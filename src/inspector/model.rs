//! What the inspector remembers. It knows the ECS, and not egui.

pub mod bounds;
pub mod clipboard;
mod clock;
pub mod copies;
mod history;
mod index;
mod labels;
mod outline;
mod overwrites;
mod rows;
mod saved;
mod selection;
mod settings;
mod snapshot;
mod typed;

use bevy::prelude::*;

pub use clock::Clock;
pub use history::History;
pub use labels::Labels;
pub use outline::Outline;
pub use overwrites::Overwrites;
pub use saved::SavedEdits;
pub use selection::Selection;
pub use settings::{AffineInspector, inspector_wants_keyboard, inspector_wants_pointer};
pub use snapshot::{Edit, Snapshot, field_names};
pub use typed::Typed;

#[derive(Resource, Default)]
pub struct Model {
    pub selection: Selection,
    pub history: History,
    pub saved: SavedEdits,
    pub overwrites: Overwrites,
    pub clock: Clock,
    pub outline: Outline,
    pub labels: Labels,
    pub notice: Option<Notice>,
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

impl Model {
    /// Catches up with what the game has done since the last frame.
    pub fn refresh(&mut self, world: &mut World) {
        let wanted = world.resource::<AffineInspector>().selection;
        self.selection.follow(world, wanted);
        self.publish_selection(world);
        self.outline.refresh(world, &self.labels, self.selection.primary());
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
        self.outline.close(world);
        self.clock.restore(world);
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.saved.differs_from(self.history.edits())
    }
}
