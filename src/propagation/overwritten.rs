//! `GlobalTransform`s that another crate or the game has written.
//!
//! Under an affine, such a value is put right at once. Elsewhere it stays until Bevy's own pass
//! would come by, since crates such as bevy_svg adjust the result after propagation.

use bevy::ecs::entity::EntityHashSet;

use super::dirty::DirtySet;
use super::shaped::ShapedEntities;
use super::storage::{Nodes, Place};
use super::ticks::{Clock, WORD, set_bits};

#[derive(Default)]
pub(super) struct Overwritten {
    /// Plain entities that hold someone else's value.
    kept: EntityHashSet,
    words: Vec<u32>,
}

impl Overwritten {
    /// Adds those that are due to `dirty`. With `repairs_all`, none is kept.
    pub fn repair(
        &mut self,
        nodes: &mut Nodes,
        shaped: &ShapedEntities,
        dirty: &mut DirtySet,
        repairs_all: bool,
    ) {
        let clock = Clock::new(nodes.last_run, nodes.this_run);
        for index in 0..nodes.tables.len() {
            let table = &mut nodes.tables[index];
            if table.holds_plain_loners() {
                continue;
            }
            self.words.clear();
            self.words.resize(table.entities.len().div_ceil(WORD), 0);
            // A system never sees its own writes, so a new tick is someone else's.
            clock.flag_new(&[table.global_changed()], &mut self.words);
            for (word, &bits) in self.words.iter().enumerate().filter(|&(_, &bits)| bits != 0) {
                for bit in set_bits(bits & !dirty.words(index)[word]) {
                    let place = Place { table: index as u32, row: (word * WORD + bit) as u32 };
                    let entity = nodes.table(place).entities[place.row as usize];
                    if repairs_all || shaped.contains(entity) {
                        dirty.add(place);
                    } else if differs_from_product(nodes, place) {
                        self.kept.insert(entity);
                    }
                }
            }
        }
        self.kept.retain(|&entity| {
            let Some(place) = nodes.locate(entity) else {
                return false;
            };
            let is_due = repairs_all || is_visited_by_bevy(nodes, place);
            if is_due && !nodes.table(place).holds_plain_loners() {
                dirty.add(place);
            }
            !is_due
        });
    }
}

/// Physics engines rerun Bevy's pass, which flags many values and leaves them right.
fn differs_from_product(nodes: &Nodes, place: Place) -> bool {
    let (table, row) = (nodes.table(place), place.row as usize);
    let parent = nodes.parent(place).map(|parent| nodes.table(parent).global(parent.row as usize));
    table.link(row).world(parent.as_ref()) != table.global(row)
}

/// Bevy recomputes each entity above a change, and every child of such a root.
fn is_visited_by_bevy(nodes: &Nodes, place: Place) -> bool {
    let is_flagged = |place: Place| {
        let changed = nodes.table(place).tree.last_changed(place.row as usize);
        changed.is_some_and(|tick| tick.is_newer_than(nodes.last_run, nodes.this_run))
    };
    let root_above = nodes.parent(place).filter(|&parent| nodes.table(parent).parents.is_empty());
    is_flagged(place) || root_above.is_some_and(is_flagged)
}
