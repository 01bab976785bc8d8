//! The pose files that the inspector has opened. An edit belongs to the one that it was made for.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::LazyLock;
use std::time::SystemTime;

use bevy::prelude::*;

use crate::pose::document::{Document, Source, UnsavedFields};
use crate::pose::follower::Follower;
use crate::pose::matches::Matches;
use crate::pose::poses::Poses;
use crate::pose::table::PoseTable;

#[derive(Default)]
pub struct Documents {
    /// The world's own, for as long as the inspector works. See [`Self::swap_with_world`].
    pub poses: Poses,
    pub side_files: HashMap<Source, SideFiles>,
    /// The recovery files must be written again.
    pub is_dirty: bool,
    /// The entities of the current file's locks.
    pub locked: Matches,
    /// The names of the levels that are spawned now.
    pub loaded_levels: BTreeSet<String>,
}

/// What only the inspector keeps of a pose file.
#[derive(Default)]
pub struct SideFiles {
    /// What an earlier run left unsaved, until the user restores or discards it.
    pub offered: UnsavedFields,
    /// What the recovery file holds.
    pub recoverable: UnsavedFields,
    /// An empty entry for each entity that catches no clicks.
    pub locks: PoseTable,
    /// Why the pose file cannot be read.
    pub fault: Option<String>,
    /// When the pose file had last changed, as of the last look for faults.
    pub modified: Option<SystemTime>,
}

impl Document {
    pub fn file(&self) -> &Path {
        self.path.as_deref().unwrap_or("".as_ref())
    }

    pub fn name(&self) -> String {
        self.file().file_name().unwrap_or_default().display().to_string()
    }
}

impl Documents {
    /// Takes the poses out of the world, or puts them back. An edit needs both at once.
    pub fn swap_with_world(&mut self, world: &mut World) {
        core::mem::swap(&mut self.poses, &mut *world.get_resource_or_init());
    }

    pub fn source(&self) -> Source {
        self.poses.edited.clone().unwrap_or_default()
    }

    pub fn current(&self) -> &Document {
        static NONE: LazyLock<Document> = LazyLock::new(default);
        self.poses.edited.as_ref().and_then(|it| self.poses.documents.get(it)).unwrap_or(&NONE)
    }

    pub fn current_mut(&mut self) -> &mut Document {
        self.get_mut(self.source())
    }

    pub fn get_mut(&mut self, source: Source) -> &mut Document {
        self.poses.documents.entry(source).or_default()
    }

    pub fn side_files(&self) -> &SideFiles {
        static NONE: LazyLock<SideFiles> = LazyLock::new(default);
        self.poses.edited.as_ref().and_then(|it| self.side_files.get(it)).unwrap_or(&NONE)
    }

    pub fn side_files_mut(&mut self) -> &mut SideFiles {
        self.side_files.entry(self.source()).or_default()
    }

    /// The current file as it will be after a save, and the entities of its entries.
    pub fn listing(&self) -> &Follower {
        &self.current().follower
    }

    /// Whether the game applies the current file without the inspector, as far as we can tell.
    pub fn is_applied_by_game(&self) -> bool {
        let may_be_it =
            |it: &Source| matches!(it, Source::Asset(_)) || self.poses.edited.as_ref() == Some(it);
        self.poses.of_game.iter().any(may_be_it)
    }

    /// The first document, other than the current one, that has unsaved edits.
    pub fn left_behind(&self) -> Option<(&Source, &Document)> {
        let mut all = self.poses.documents.iter();
        all.find(|&(it, document)| {
            self.poses.edited.as_ref() != Some(it) && document.has_unsaved_edits()
        })
    }

    /// Applies the documents' changes to the world. Call it after any change to a document.
    pub fn publish(&mut self, world: &mut World) {
        let Poses { documents, of_game, edited, .. } = &mut self.poses;
        for (source, document) in documents.iter_mut().filter(|(_, it)| it.path.is_some()) {
            if of_game.contains(source) || edited.as_ref() == Some(source) {
                document.apply(world);
            }
        }
        self.is_dirty = true;
    }

    pub fn find_locked(&mut self, world: &mut World) {
        self.locked = Matches::new(&self.side_files().locks, world);
        self.poses.has_locks = !self.side_files().locks.0.is_empty();
    }
}
