//! `GlobalTransform`s that another crate or the game has written.
//!
//! Under an affine, such a value is put right at once. Elsewhere it stays until Bevy's own pass
//! would come by, since crates such as bevy_svg adjust the result after propagation.

use bevy::ecs::entity::EntityHashSet;

use super::hierarchy::RowId;
use super::marks::Marks;
use super::storage::Nodes;
use super::under_affine::UnderAffine;

/// The plain entities that hold someone else's value.
#[derive(Default)]
pub(super) struct ForeignWrites(EntityHashSet);

impl ForeignWrites {
    /// Marks those that are dirty. With `repairs_all`, none is kept.
    pub fn repair(
        &mut self,
        nodes: &Nodes,
        under_affine: &UnderAffine,
        marks: &mut Marks,
        repairs_all: bool,
    ) {
        for (index, block) in nodes.blocks.iter().enumerate() {
            marks.blocks[index].overwritten.without(&marks.blocks[index].dirty).for_each(|row| {
                let (place, entity) = (RowId::new(index, row), block.entities[row]);
                if repairs_all || under_affine.contains(entity) {
                    marks.add(place);
                } else if differs_from_product(nodes, place) {
                    self.0.insert(entity);
                }
            });
        }
        self.0.retain(|&entity| {
            let Some(place) = nodes.locate(entity) else {
                return false;
            };
            let is_dirty = repairs_all || is_visited_by_bevy(nodes, marks, place);
            if is_dirty && !nodes.block(place).holds_plain_childless_roots() {
                marks.add(place);
            }
            !is_dirty
        });
    }
}

/// Another copy of the pass flags values too, and leaves them right.
fn differs_from_product(nodes: &Nodes, place: RowId) -> bool {
    let stored = |place: RowId| nodes.global(place).0.affine();
    let parent = nodes.parent(place).map(stored);
    nodes.block(place).link(place.row()).world(parent.as_ref()) != stored(place)
}

/// Bevy recomputes each entity above a change, and every child of such a root.
fn is_visited_by_bevy(nodes: &Nodes, marks: &Marks, place: RowId) -> bool {
    let is_flagged = |place: RowId| marks.is_flagged(nodes, place);
    let root_above = nodes.parent(place).filter(|&parent| nodes.block(parent).parents.is_empty());
    is_flagged(place) || root_above.is_some_and(is_flagged)
}
