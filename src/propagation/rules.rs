//! Decides what becomes of each row.

use std::sync::Mutex;

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;

use super::storage::Block;
use super::under_affine::UnderAffine;
use crate::compose::Link;

/// What becomes of an entity in this run. The default is what a cycle of parents hangs from.
#[derive(Clone, Copy, Default)]
pub(super) struct NodeState(pub u8);

impl NodeState {
    /// Its chain reaches a root, and not a gap or a cycle.
    const ROOTED: u8 = 1;
    const DIRTY: u8 = 2;
    const UNDER_AFFINE: u8 = 4;
    /// One that is dirty may still be skipped, or be another pass's to write.
    const WRITTEN: u8 = 8;

    #[inline(always)]
    fn with(self, flag: u8, is_set: bool) -> Self {
        Self(self.0 | (flag * u8::from(is_set)))
    }

    #[inline(always)]
    fn has(self, flags: u8) -> bool {
        self.0 & flags == flags
    }

    #[inline(always)]
    pub fn is_under_affine(self) -> bool {
        self.has(Self::UNDER_AFFINE)
    }

    #[inline(always)]
    pub fn is_written(self) -> bool {
        self.has(Self::WRITTEN)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub now: Tick,
    pub is_confined: bool,
    pub crosses_gaps: bool,
    /// Bevy flags a root whose `Transform` was written, even with the same value. An engine takes
    /// that as the order to put a body back.
    pub flags_moved_roots: bool,
    pub under_affine: &'a UnderAffine,
    /// The entities whose affine holds NaN or infinity.
    pub non_finite: &'a Mutex<Vec<Entity>>,
}

impl Rules<'_> {
    #[inline(always)]
    pub fn state(
        &self,
        block: &Block,
        row: usize,
        is_dirty: bool,
        parent: Option<NodeState>,
    ) -> NodeState {
        let was_under_affine = || self.under_affine.contains(block.entities[row]);
        let inherited = match parent {
            Some(parent) => NodeState(parent.0 & !NodeState::WRITTEN),
            None if block.parents.is_empty() => NodeState(NodeState::ROOTED),
            None => {
                return NodeState::default()
                    .with(NodeState::ROOTED, self.crosses_gaps)
                    .with(NodeState::DIRTY, is_dirty)
                    .with(NodeState::UNDER_AFFINE, was_under_affine());
            }
        };
        let state = inherited
            .with(NodeState::DIRTY, is_dirty)
            .with(NodeState::UNDER_AFFINE, block.has_affine());
        let is_ours = !self.is_confined || state.is_under_affine() || was_under_affine();
        state.with(NodeState::WRITTEN, state.has(NodeState::ROOTED | NodeState::DIRTY) & is_ours)
    }

    #[inline(always)]
    pub fn link(&self, block: &Block, row: usize) -> Link {
        let link = block.link(row);
        if link.affine.is_none() && !block.affines.is_empty() {
            self.report(block.entities[row]);
        }
        link
    }

    #[cold]
    fn report(&self, entity: Entity) {
        _ = self.non_finite.lock().map(|mut found| found.push(entity));
    }
}
