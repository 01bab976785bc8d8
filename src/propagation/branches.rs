//! The world matrices of the parents that this run needs, in a packed array.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::marks::{BlockMarks, Marks, Rows};
use super::parallel::par_for_each;
use super::storage::{BLOCK, Nodes, RowId, prefetch};
use super::sweep::{NodeState, Rules};

const NONE: u32 = u32::MAX;
/// How many branches ahead of their use others are requested from memory.
const AHEAD: usize = 16;

struct Branch {
    place: RowId,
    entity_index: u32,
    /// Its parent's slot, or `NONE`.
    parent: u32,
    state: NodeState,
    is_seen: bool,
}

#[derive(Default)]
pub(super) struct Branches {
    /// By entity index: its slot in `branches` and `worlds`, or `NONE`.
    slots: Vec<u32>,
    branches: Vec<Branch>,
    worlds: Vec<Affine3A>,
    /// Slots, with parents before their children.
    order: Vec<u32>,
}

impl Branches {
    pub fn clear(&mut self) {
        self.order.clear();
        for branch in self.branches.drain(..) {
            self.slots[branch.entity_index as usize] = NONE;
        }
    }

    pub fn places(&self) -> impl Iterator<Item = RowId> {
        self.branches.iter().map(|branch| branch.place)
    }

    #[inline(always)]
    pub fn get(&self, entity: Entity) -> Option<(NodeState, &Affine3A)> {
        let slot = *self.slots.get(entity.index_u32() as usize)? as usize;
        Some((self.branches.get(slot)?.state, &self.worlds[slot]))
    }

    pub fn len(&self) -> usize {
        self.branches.len()
    }

    /// Its slot and its state.
    #[inline(always)]
    pub fn find(&self, entity: Entity) -> Option<(usize, NodeState)> {
        let slot = *self.slots.get(entity.index_u32() as usize)? as usize;
        Some((slot, self.branches.get(slot)?.state))
    }

    /// With each one's slot, its row and its parent's slot.
    pub fn for_each_parent_first(
        &mut self,
        mut visit: impl FnMut(usize, RowId, Option<usize>, &mut NodeState),
    ) {
        for &slot in &self.order {
            let Branch { place, parent, state, .. } = &mut self.branches[slot as usize];
            visit(slot as usize, *place, (*parent != NONE).then_some(*parent as usize), state);
        }
    }

    /// Adds those of the rows that have children, and the ancestors of all of them.
    pub fn collect_ancestors(
        &mut self,
        nodes: &Nodes,
        marks: &Marks,
        rows: impl Fn(&BlockMarks) -> Rows,
    ) {
        let mut linked = self.branches.len();
        let blocks = || nodes.blocks.iter().zip(&marks.blocks);
        // These come first, so that the array follows the order of the tables.
        for (index, (block, marks)) in blocks().enumerate() {
            if block.children.is_empty() {
                continue;
            }
            rows(marks).for_each(|row| {
                _ = self.slot_of(block.entities[row], nodes, Some(RowId::new(index, row)))
            });
        }
        for (block, marks) in blocks().filter(|(block, _)| block.holds_leaves()) {
            let rows = rows(marks);
            let parent = |row: usize| block.parents[row].parent();
            if rows.are_sparse(block) {
                rows.for_each(|row| prefetch(&self.slots, parent(row).index_u32() as usize));
            }
            rows.for_each(|row| _ = self.slot_of(parent(row), nodes, None));
        }
        while let Some(&Branch { place, .. }) = self.branches.get(linked) {
            if let Some(parent) = nodes.block(place).parents.get(place.row()) {
                self.branches[linked].parent = self.slot_of(parent.parent(), nodes, None);
            }
            linked += 1;
        }
    }

    /// Adds the entity if it is new. `NONE` if it is a gap in the chain.
    #[inline(always)]
    fn slot_of(&mut self, entity: Entity, nodes: &Nodes, place: Option<RowId>) -> u32 {
        let entity_index = entity.index_u32();
        if let Some(&slot) = self.slots.get(entity_index as usize).filter(|&&slot| slot != NONE) {
            return slot;
        }
        let Some(place) = place.or_else(|| nodes.locate(entity)) else {
            return NONE;
        };
        if self.slots.len() <= entity_index as usize {
            self.slots.resize(nodes.index_limit(), NONE);
        }
        prefetch(nodes.block(place).parents, place.row());
        let (slot, state) = (self.branches.len() as u32, NodeState::default());
        self.slots[entity_index as usize] = slot;
        self.branches.push(Branch { place, entity_index, parent: NONE, state, is_seen: false });
        slot
    }

    pub fn compose(&mut self, nodes: &Nodes, rules: Rules) {
        // Each starts as its local matrix if it is to be written, and as its stored one otherwise.
        let count = self.branches.len();
        if self.worlds.len() < count {
            self.worlds.reserve_exact(count - self.worlds.len());
            self.worlds.resize(count, Affine3A::IDENTITY);
        }
        let pieces = self.branches.chunks(BLOCK).zip(self.worlds.chunks_mut(BLOCK));
        par_for_each(count, pieces, |(branches, worlds)| {
            for (index, (Branch { place, state, .. }, world)) in
                branches.iter().zip(worlds).enumerate()
            {
                match branches.get(index + AHEAD) {
                    Some(later) if later.state.is_written => {
                        nodes.block(later.place).prefetch_link(later.place.row())
                    }
                    Some(later) => prefetch(nodes.block(later.place).globals, later.place.row()),
                    None => {}
                }
                let (block, row) = (nodes.block(*place), place.row());
                *world = if state.is_written {
                    rules.link(block, row).local()
                } else {
                    block.globals[row].affine()
                };
            }
        });

        for &slot in &self.order {
            let Branch { place, parent, state, .. } = self.branches[slot as usize];
            if let Some(parent) = self.worlds.get(parent as usize).filter(|_| state.is_written) {
                let block = nodes.block(place);
                self.worlds[slot as usize] = match block.inherits {
                    [] => *parent * self.worlds[slot as usize],
                    _ => block.link(place.row()).world(Some(parent)),
                };
            }
        }
    }

    /// Climbs from each branch to one that has been seen, and comes down again. So none is climbed
    /// twice, and a cycle ends at a branch that is not rooted.
    pub fn decide_states(&mut self, nodes: &Nodes, marks: &Marks, rules: Rules) {
        for start in 0..self.branches.len() as u32 {
            let (decided, mut next) = (self.order.len(), start);
            while let Some(branch) = self.branches.get_mut(next as usize).filter(|b| !b.is_seen) {
                branch.is_seen = true;
                self.order.push(next);
                next = branch.parent;
            }
            let mut above = self.branches.get(next as usize).map(|branch| branch.state);
            self.order[decided..].reverse();
            for &slot in &self.order[decided..] {
                let Branch { place, state, .. } = &mut self.branches[slot as usize];
                *state =
                    rules.state(nodes.block(*place), place.row(), marks.is_dirty(*place), above);
                above = Some(*state);
            }
        }
    }
}
