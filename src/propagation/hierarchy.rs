//! Finds an entity's row among the blocks, and its ancestors' rows.

use bevy::ecs::entity::Entities;
use bevy::prelude::*;

use super::storage::{BLOCK, Block};

pub(super) const NOT_LENT: u32 = u32::MAX;

/// A row of one of [`Hierarchy::blocks`].
#[derive(Clone, Copy, PartialEq)]
pub(super) struct RowId(u32);

impl RowId {
    #[inline(always)]
    pub fn new(block: usize, row: usize) -> Self {
        Self::in_table(block as u32, row)
    }

    /// A table's blocks follow each other.
    #[inline(always)]
    pub fn in_table(first_block: u32, row: usize) -> Self {
        Self(first_block * BLOCK as u32 + row as u32)
    }

    #[inline(always)]
    pub fn block(self) -> usize {
        self.0 as usize / BLOCK
    }

    #[inline(always)]
    pub fn row(self) -> usize {
        self.0 as usize % BLOCK
    }
}

/// Rows, each with its parent. Children come first.
pub(super) type Path = Vec<(RowId, Option<RowId>)>;

pub(super) struct Hierarchy<'w> {
    pub blocks: Vec<Block<'w>>,
    /// Where the blocks of each archetype begin, or [`NOT_LENT`].
    pub starts: Vec<u32>,
    pub entities: &'w Entities,
}

impl<'w> Hierarchy<'w> {
    #[inline(always)]
    pub fn block(&self, place: RowId) -> &Block<'w> {
        &self.blocks[place.block()]
    }

    #[inline(always)]
    pub fn locate(&self, entity: Entity) -> Option<RowId> {
        let location = self.entities.get_spawned(entity).ok()?;
        let first = *self.starts.get(location.archetype_id.index())?;
        (first != NOT_LENT).then(|| RowId::in_table(first, location.table_row.index()))
    }

    /// `None` for a gap in the chain. As in Bevy, an entity with no `Children` is one.
    #[inline(always)]
    pub fn find_parent(&self, entity: Entity) -> Option<RowId> {
        self.locate(entity).filter(|&place| !self.block(place).children.is_empty())
    }

    #[inline(always)]
    pub fn parent(&self, place: RowId) -> Option<RowId> {
        self.find_parent(self.block(place).parents.get(place.row())?.parent())
    }

    /// Lists `start` and its ancestors, up to one that `is_known`. A cycle may be listed twice.
    #[inline(always)]
    pub fn climb(&self, start: RowId, path: &mut Path, is_known: impl Fn(RowId) -> bool) {
        let mut next = Some(start);
        while let Some(place) = next {
            let parent = self.parent(place);
            path.push((place, parent));
            // On a cycle, the end of the path meets its middle.
            next = parent.filter(|&parent| !is_known(parent) && parent != path[path.len() / 2].0);
        }
    }

    /// One more than the highest entity index.
    pub fn index_limit(&self) -> usize {
        self.entities.len() as usize
    }
}
