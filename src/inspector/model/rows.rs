//! Which entity is on which row of the tree. The work grows with the open branches, not the rows.

use core::ops::Range;
use std::collections::HashMap;

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

use super::index::{Index, tree_parent};

/// Consecutive siblings with no open branch between them.
struct Run {
    /// `None` at the top level.
    parent: Option<Entity>,
    positions: Range<usize>,
    depth: usize,
}

pub struct Rows<'w> {
    families: Families<'w>,
    runs: Vec<Run>,
}

impl<'w> Rows<'w> {
    pub fn new(world: &'w World, index: &'w Index, open: &EntityHashSet) -> Self {
        let families = Families { world, index };
        let mut open_among: HashMap<Option<Entity>, Vec<(usize, Entity)>> = HashMap::new();
        for &entity in open {
            if let Some((parent, position)) = families.place_of(entity) {
                open_among.entry(parent).or_default().push((position, entity));
            }
        }
        for branches in open_among.values_mut() {
            branches.sort_unstable_by(|a, b| b.cmp(a));
        }

        let mut runs = Vec::new();
        let mut stack = vec![(None, 0, 0)];
        while let Some((parent, start, depth)) = stack.pop() {
            let branch = open_among.get_mut(&parent).and_then(Vec::pop);
            let end = branch.map_or(families.size(parent), |(position, _)| position + 1);
            runs.push(Run { parent, positions: start..end, depth });
            if let Some((_, entity)) = branch {
                stack.extend([(parent, end, depth), (Some(entity), 0, depth + 1)]);
            }
        }
        Self { families, runs }
    }

    pub fn count(&self) -> usize {
        self.runs.iter().map(|run| run.positions.len()).sum()
    }

    pub fn row_of(&self, entity: Entity) -> Option<usize> {
        let (parent, position) = self.families.place_of(entity)?;
        let mut first_row = 0;
        for run in &self.runs {
            if run.parent == parent && run.positions.contains(&position) {
                return Some(first_row + position - run.positions.start);
            }
            first_row += run.positions.len();
        }
        None
    }

    /// The entities on these rows, with their depth.
    pub fn slice(&self, rows: Range<usize>) -> impl Iterator<Item = (Entity, usize)> {
        let mut skip = rows.start;
        let from_start = self.runs.iter().flat_map(move |run| {
            let skipped = skip.min(run.positions.len());
            skip -= skipped;
            (run.positions.start + skipped..run.positions.end).filter_map(|position| {
                Some((self.families.member(run.parent, position)?, run.depth))
            })
        });
        from_start.take(rows.len())
    }
}

/// Lists of siblings, by their parent. The index stands in for the list that has none.
struct Families<'w> {
    world: &'w World,
    index: &'w Index,
}

impl Families<'_> {
    fn children(&self, parent: Entity) -> &[Entity] {
        self.world.get::<Children>(parent).map_or(&[], |children| children)
    }

    fn size(&self, parent: Option<Entity>) -> usize {
        parent.map_or_else(|| self.index.len(), |parent| self.children(parent).len())
    }

    fn member(&self, parent: Option<Entity>, position: usize) -> Option<Entity> {
        match parent {
            Some(parent) => self.children(parent).get(position).copied(),
            None => self.index.get(self.world, position),
        }
    }

    /// The parent that the entity is listed under, and its position there.
    fn place_of(&self, entity: Entity) -> Option<(Option<Entity>, usize)> {
        if let Some(position) = self.index.position(entity) {
            return Some((None, position));
        }
        let parent = tree_parent(self.world, entity)?;
        Some((Some(parent), self.children(parent).iter().position(|&child| child == entity)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unfold(world: &World, open: &EntityHashSet, row: (Entity, usize)) -> Vec<(Entity, usize)> {
        let children = world.get::<Children>(row.0).filter(|_| open.contains(&row.0));
        let below = children.into_iter().flatten();
        [row]
            .into_iter()
            .chain(below.flat_map(|&child| unfold(world, open, (child, row.1 + 1))))
            .collect()
    }

    #[test]
    fn the_rows_are_a_depth_first_walk_of_the_open_branches_as_the_world_changes() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut world, mut open) = (World::new(), EntityHashSet::new());
        let mut index = Index::open(&mut world, &default(), "");
        let mut all = world.query_filtered::<Entity, With<Transform>>();
        for _ in 0..600 {
            let other = random.choice(Vec::from_iter(all.iter(&world)));
            let new = world.spawn(Transform::default()).id();
            open.extend(random.bool().then_some(new));
            match (other, random.u8(..6)) {
                (Some(other), 0) => _ = world.despawn(other),
                (Some(other), 1) => _ = world.entity_mut(other).insert(ChildOf(new)),
                (Some(other), 2..5) => _ = world.entity_mut(new).insert(ChildOf(other)),
                _ => {}
            }
            open.retain(|&entity| world.get_entity(entity).is_ok());
            index.refresh(&mut world, &default(), "");

            let is_root = |&entity: &Entity| world.get::<ChildOf>(entity).is_none();
            let mut roots: Vec<_> = all.iter(&world).filter(is_root).collect();
            roots.sort_by_key(|root| root.index_u32());
            let walk: Vec<_> =
                roots.iter().flat_map(|&root| unfold(&world, &open, (root, 0))).collect();
            let rows = Rows::new(&world, &index, &open);
            assert_eq!(rows.count(), walk.len());
            let first = random.usize(..walk.len());
            assert_eq!(Vec::from_iter(rows.slice(first..walk.len())), walk[first..]);
            assert_eq!(rows.row_of(walk[first].0), Some(first));
        }
    }
}
