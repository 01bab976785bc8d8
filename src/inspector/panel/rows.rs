//! Which entity is on which row of the tree. The work grows with the open branches, not the rows.

use core::ops::Range;
use std::collections::HashMap;

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

use super::index::{Index, tree_parent};

/// Consecutive siblings with no open branch between them.
struct Run<'w> {
    entities: &'w [Entity],
    depth: usize,
}

pub(super) struct Rows<'w>(Vec<Run<'w>>);

impl<'w> Rows<'w> {
    pub fn new(world: &'w World, index: &'w Index, open: &EntityHashSet) -> Self {
        let children = |entity| world.get::<Children>(entity).map_or(&[][..], |children| children);
        let mut open_among: HashMap<Option<Entity>, Vec<usize>> = HashMap::new();
        for &entity in open {
            let parent = tree_parent(world, entity);
            let position = match parent {
                Some(parent) => children(parent).iter().position(|&child| child == entity),
                None => index.position(entity),
            };
            open_among.entry(parent).or_default().extend(position);
        }
        for positions in open_among.values_mut() {
            positions.sort_unstable_by(|a, b| b.cmp(a));
        }

        let mut runs = Vec::new();
        let mut stack = vec![(None, index.entities(), 0, 0)];
        while let Some((parent, siblings, start, depth)) = stack.pop() {
            let branch = open_among.get_mut(&parent).and_then(Vec::pop);
            let end = branch.map_or(siblings.len(), |position| position + 1);
            runs.push(Run { entities: &siblings[start..end], depth });
            if let Some(position) = branch {
                stack.push((parent, siblings, end, depth));
                stack.push((Some(siblings[position]), children(siblings[position]), 0, depth + 1));
            }
        }
        Self(runs)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|run| run.entities.len()).sum()
    }

    pub fn row_of(&self, entity: Entity) -> Option<usize> {
        self.0.iter().flat_map(|run| run.entities).position(|&other| other == entity)
    }

    /// The entities on these rows, with their depth.
    pub fn slice(&self, rows: Range<usize>) -> impl Iterator<Item = (Entity, usize)> {
        let mut skip = rows.start;
        let from_start = self.0.iter().flat_map(move |run| {
            let skipped = skip.min(run.entities.len());
            skip -= skipped;
            run.entities[skipped..].iter().map(|&entity| (entity, run.depth))
        });
        from_start.take(rows.len())
    }
}
