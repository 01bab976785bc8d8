//! What the inspector remembers. It knows the ECS, and not egui.

pub mod addressing;
pub mod bounds;
#[cfg(feature = "shadows")]
pub mod caster_feet;
pub mod clipboard;
mod clock;
pub mod copies;
mod documents;
pub mod entries;
mod free_view;
mod history;
mod index;
mod labels;
mod lost_edits;
mod matrix_with_parts;
pub mod new_ids;
mod nudges;
pub mod numbers;
mod outline;
pub mod rigs;
mod rows;
mod selection;
mod settings;
mod snapshot;
mod step;
pub mod storing;
pub mod wording;

use std::path::PathBuf;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

pub use clock::Clock;
pub use documents::{Documents, SideFiles};
pub use free_view::{FreeViews, show_free_views};
pub use history::History;
pub use labels::Labels;
pub use matrix_with_parts::MatrixWithParts;
pub use nudges::Nudges;
pub use outline::Outline;
pub use selection::Selection;
pub use settings::{AffineInspector, inspector_wants_keyboard, inspector_wants_pointer};
pub use snapshot::{Edit, Snapshot};
pub use step::Step;

use crate::pose::document::{Document, Source};
use crate::pose::follower::Follower;

#[derive(Resource, Default)]
pub struct Model {
    pub selection: Selection,
    pub history: History,
    /// The `pose_path` and the game's poses, as of when the current document was chosen.
    pub followed: Option<(PathBuf, Vec<Source>)>,
    /// What `pose_path` was last set to, in following the game's own file.
    pub automatic_path: Option<PathBuf>,
    pub nudges: Nudges,
    /// What each affine was before it was switched off.
    pub switched_off_affines: EntityHashMap<MatrixWithParts>,
    pub clock: Clock,
    pub outline: Outline,
    pub labels: Labels,
    pub notice: Option<Notice>,
    /// Counts the frames in which it is shown.
    pub frames: u32,
    /// Whether text is converted from and to the y-down convention of other tools.
    pub y_down: bool,
    /// The next click on the picture sets the selected water's colour key.
    pub is_picking_key: bool,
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
    /// Runs a step with the model and the world's poses.
    pub fn scope(world: &mut World, step: impl FnOnce(&mut Self, &mut World)) {
        world.try_resource_scope(|world, mut model: Mut<Self>| {
            model.history.edits.documents.swap_with_world(world);
            step(&mut model, world);
            model.history.edits.documents.swap_with_world(world);
        });
    }

    /// Catches up with what the game has done since the last frame.
    pub fn refresh(&mut self, world: &mut World) {
        let wanted = world.resource::<AffineInspector>().selection;
        self.selection.follow(world, wanted);
        self.publish_selection(world);
        self.outline.refresh(world, &self.labels, self.selection.primary());
        if self.nudges.check(world, &mut self.history) {
            self.notice = Some(Notice::leaves_arrows_to_the_game());
        }
        let History { lost_edits, edits, .. } = &mut self.history;
        lost_edits.check(world, &mut edits.documents, self.clock.is_paused(world));
        edits.documents.loaded_levels = crate::pose::ids::loaded_levels(world);
        self.clock.end_step(world);
        self.frames = self.frames.wrapping_add(1);
        if world.resource::<AffineInspector>().playing {
            world.get_resource_or_init::<FreeViews>().give_back();
        }
    }

    pub fn has_lock(&self, entity: Entity) -> bool {
        self.history.edits.documents.locked.of(entity).next().is_some()
    }

    /// Whether it or an ancestor has a lock, so that it catches no clicks on the canvas.
    pub fn is_locked(&self, world: &World, entity: Entity) -> bool {
        self.history.edits.documents.poses.has_locks
            && rigs::is_at_or_below(world, entity, |entity| self.has_lock(entity))
    }

    pub fn listing(&self) -> &Follower {
        self.history.edits.documents.listing()
    }

    pub fn publish_selection(&self, world: &mut World) {
        let settings = world.resource_mut::<AffineInspector>();
        settings
            .map_unchanged(|settings| &mut settings.selection)
            .set_if_neq(self.selection.primary());
    }

    /// Cancels any drag, and restores the game's clock and camera views.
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
