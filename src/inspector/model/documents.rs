//! Every pose file that has been edited in this run. An edit belongs to the one that it was made for.

use bevy::prelude::*;

use super::document::Document;
use crate::adapters::pose::live;

/// A document's place in the list, which only grows.
pub type DocumentId = usize;

pub struct Documents {
    pub all: Vec<Document>,
    pub current_id: DocumentId,
    /// Whether the game applies the current file, as far as we can tell.
    pub is_applied: bool,
    /// The recovery files are behind.
    pub is_dirty: bool,
}

impl Default for Documents {
    fn default() -> Self {
        Self { all: vec![default()], current_id: 0, is_applied: false, is_dirty: false }
    }
}

impl Documents {
    pub fn current(&self) -> &Document {
        &self.all[self.current_id]
    }

    pub fn current_mut(&mut self) -> &mut Document {
        &mut self.all[self.current_id]
    }

    /// The first other file that has edits waiting.
    pub fn left_behind(&self) -> Option<(DocumentId, &Document)> {
        let mut all = self.all.iter().enumerate();
        all.find(|&(id, document)| id != self.current_id && document.has_unsaved_edits())
    }

    /// Call it after any change to a document.
    pub fn publish(&mut self, world: &mut World) {
        let document = self.current();
        live::set_edits(world, document.live_edits(), document.unsaved.keys().cloned().collect());
        self.is_dirty = true;
    }
}
