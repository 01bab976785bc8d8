//! Every pose file that has been edited in this run. An edit belongs to the one that it was made for.

use std::sync::LazyLock;

use bevy::prelude::*;

use super::appliers;
use super::document::Document;
use crate::pose::follower::Follower;
use crate::pose::matches::Matches;
use crate::pose::plugin::PoseEditor;
use crate::pose::table::PoseTable;

/// A document's place in the list, which only grows.
pub type DocumentId = usize;

pub struct Documents {
    pub all: Vec<Document>,
    pub current_id: DocumentId,
    /// Whether the game applies the current file, as far as we can tell.
    pub is_applied: bool,
    /// The recovery files must be written again.
    pub is_dirty: bool,
    /// Applies the current file's edits while nothing in the game applies that file.
    pub follower: Follower,
    /// `None` while the inspector is hidden.
    listing: Option<Listing>,
}

/// The current file as it will be after a save, and the entities of its entries and its locks.
#[derive(Default)]
pub struct Listing {
    pub table: PoseTable,
    pub matches: Matches,
    pub locked: Matches,
}

impl Default for Documents {
    fn default() -> Self {
        Self {
            all: vec![default()],
            current_id: 0,
            is_applied: false,
            is_dirty: false,
            follower: default(),
            listing: None,
        }
    }
}

impl Documents {
    pub fn current(&self) -> &Document {
        &self.all[self.current_id]
    }

    pub fn current_mut(&mut self) -> &mut Document {
        &mut self.all[self.current_id]
    }

    /// The first document, other than the current one, that has unsaved edits.
    pub fn left_behind(&self) -> Option<(DocumentId, &Document)> {
        let mut all = self.all.iter().enumerate();
        all.find(|&(id, document)| id != self.current_id && document.has_unsaved_edits())
    }

    pub fn listing(&self) -> &Listing {
        static EMPTY: LazyLock<Listing> = LazyLock::new(default);
        self.listing.as_ref().unwrap_or(&EMPTY)
    }

    pub fn is_open(&self) -> bool {
        self.listing.is_some()
    }

    pub fn open(&mut self, world: &mut World) {
        if !self.is_open() {
            self.listing = Some(default());
            self.relist(world);
        }
    }

    pub fn close(&mut self, world: &mut World) {
        self.listing = None;
        self.relist(world);
    }

    /// Applies the documents' changes to the world. Call it after any change to a document.
    pub fn publish(&mut self, world: &mut World) {
        self.all.iter().for_each(|document| appliers::give_edits(world, document, true));
        self.follower.switch_to(world, self.own_edits());
        self.relist(world);
    }

    /// As [`publish`](Self::publish), but only for entities that appear from now on.
    pub fn publish_to_newcomers(&mut self, world: &mut World) {
        self.all.iter().for_each(|document| appliers::give_edits(world, document, false));
        self.follower.adopt(world, self.own_edits());
        self.relist(world);
    }

    /// After the current file has been saved or loaded.
    pub fn give_contents_to_appliers(&mut self, world: &mut World) {
        let document = &mut self.all[self.current_id];
        appliers::give_contents(world, document, &mut self.follower);
        document
            .appliers
            .iter_mut()
            .for_each(|(applier, stage)| *stage = appliers::stage(world, *applier));
    }

    fn own_edits(&self) -> PoseTable {
        if self.current().loaded_by().is_some() { default() } else { self.current().live_edits() }
    }

    pub fn relist(&mut self, world: &mut World) {
        let document = &self.all[self.current_id];
        if let Some(Listing { table, matches, locked }) = &mut self.listing {
            *table = document.contents.clone().with(document.edits());
            matches.follow(table, world);
            locked.follow(&document.locks, world);
        }
        let has_edits =
            |document: &Document| !(document.unsaved.is_empty() && document.kept.0.is_empty());
        let lists_any =
            |listing: &Listing| !(listing.table.0.is_empty() && document.locks.0.is_empty());
        let needs_arrivals =
            self.listing.as_ref().is_some_and(lists_any) || self.all.iter().any(has_edits);
        world.insert_resource(PoseEditor { needs_arrivals });
        self.is_dirty = true;
    }

    pub fn follow_arrivals(&mut self, world: &mut World, arrivals: &[Entity]) {
        self.follower.update(world, arrivals);
        if let Some(Listing { matches, locked, .. }) = &mut self.listing {
            matches.update(world, arrivals);
            locked.update(world, arrivals);
        }
    }
}
