//! What the inspector remembers. It knows the ECS, and not egui.

pub mod bounds;
pub mod clipboard;
mod clock;
pub mod copies;
mod document;
mod documents;
mod free_view;
mod history;
mod index;
mod labels;
mod matrix_with_parts;
mod nudges;
pub mod numbers;
mod outline;
mod overwrites;
pub mod rigs;
mod rows;
mod selection;
mod settings;
mod snapshot;
mod step;
pub mod storing;
mod unsaveable;

use std::path::PathBuf;

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

pub use clock::Clock;
#[cfg(not(target_family = "wasm"))]
pub use document::Unsaved;
pub use document::{Document, UnsavedFields, describe};
pub use documents::DocumentId;
pub use free_view::{FreeViews, show_free_views};
pub use history::History;
pub use labels::Labels;
pub use matrix_with_parts::MatrixWithParts;
pub use nudges::Nudges;
pub use outline::Outline;
pub use overwrites::Overwrites;
pub use selection::Selection;
pub use settings::{AffineInspector, inspector_wants_keyboard, inspector_wants_pointer};
pub use snapshot::{Edit, Snapshot, field_names};
pub use storing::unshared;
pub use unsaveable::is_position;

#[derive(Resource, Default)]
pub struct Model {
    pub selection: Selection,
    /// They and their descendants catch no clicks on the canvas.
    pub locked: EntityHashSet,
    /// Other entities have the path of the primary one, and lack some of its edits.
    pub can_share: bool,
    frames: u32,
    /// The primary entity and the steps of undo when that was found out.
    checked: (Option<Entity>, usize),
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
        self.locked.retain(|&entity| world.entities().contains_spawned(entity));
        self.check_sharing(world);
        if world.resource::<AffineInspector>().playing {
            world.get_resource_or_init::<FreeViews>().give_back();
        }
    }

    /// It may read every name in the world, so it is not done in every frame.
    fn check_sharing(&mut self, world: &mut World) {
        const FRAMES_BETWEEN_CHECKS: u32 = 30;
        self.frames = (self.frames + 1) % FRAMES_BETWEEN_CHECKS;
        let now = (self.selection.primary(), self.history.steps());
        if core::mem::replace(&mut self.checked, now) != now || self.frames == 0 {
            self.can_share =
                now.0.is_some_and(|entity| storing::can_share(&self.history.edits, world, entity));
        }
    }

    pub fn is_locked(&self, world: &World, entity: Entity) -> bool {
        !self.locked.is_empty()
            && rigs::is_at_or_below(world, entity, |entity| self.locked.contains(&entity))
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
        world.get_resource_or_init::<FreeViews>().give_back();
    }

    pub fn document(&self) -> &Document {
        self.history.edits.documents.current()
    }
}
