//! The two walks of a hierarchy, up and down. Both end if the parents form a cycle.

use bevy::prelude::*;

/// Walks up from `entity`, which comes first.
#[inline(always)]
pub(crate) fn ancestors<F: FnMut(Entity) -> Option<Entity>>(
    entity: Entity,
    parent_of: F,
) -> Ancestors<F> {
    Ancestors { next: Some(entity), parent_of, checkpoint: entity, count: 0, cycle: None }
}

/// [`ancestors`] by `ChildOf`.
pub(crate) fn ancestors_in(
    world: &World,
    entity: Entity,
) -> Ancestors<impl FnMut(Entity) -> Option<Entity>> {
    ancestors(entity, |child| world.get(child).map(ChildOf::parent))
}

/// [`ancestors`] by a query.
#[inline(always)]
pub(crate) fn ancestors_by<'a>(
    entity: Entity,
    parents: &'a Query<&ChildOf>,
) -> impl Iterator<Item = Entity> + 'a {
    ancestors(entity, |child| parents.get(child).ok().map(ChildOf::parent))
}

/// In a cycle it yields every entity, and some of them more than once, before it ends.
pub(crate) struct Ancestors<F> {
    next: Option<Entity>,
    parent_of: F,
    /// Brent's method: a cycle leads back to a checkpoint that moves after 1, 2, 4, … steps.
    checkpoint: Entity,
    count: usize,
    /// An entity of the cycle that has ended the walk, if one has.
    pub cycle: Option<Entity>,
}

impl<F: FnMut(Entity) -> Option<Entity>> Iterator for Ancestors<F> {
    type Item = Entity;

    #[inline(always)]
    fn next(&mut self) -> Option<Entity> {
        let entity = self.next?;
        self.count += 1;
        if self.count.is_power_of_two() {
            self.checkpoint = entity;
        }
        self.next = (self.parent_of)(entity);
        self.cycle = self.next.take_if(|parent| *parent == self.checkpoint);
        Some(entity)
    }
}

/// Walks down, and keeps its stack so that the next walk need not allocate. Each entity is handed
/// a `T` from its parent.
pub(crate) struct Descendants<T = ()>(Vec<(Entity, T)>);

impl<T> Default for Descendants<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Descendants<T> {
    /// Visits `root` and then its descendants, depth first and in the order of `Children`. `visit`
    /// returns an entity's children and the value for them, or `None` to skip them.
    #[inline(always)]
    pub fn walk<'w>(
        &mut self,
        root: Entity,
        value: T,
        mut visit: impl FnMut(Entity, T) -> Option<(&'w Children, T)>,
    ) {
        let mut next = Some((root, value));
        while let Some((entity, value)) = next {
            if let Some((children, value)) = visit(entity, value) {
                // An entity has one parent, so a cycle can only come back through the root.
                let children = children.iter().rev().filter(|&child| child != root);
                self.0.extend(children.map(|child| (child, value)));
            }
            next = self.0.pop();
        }
    }
}

impl Descendants {
    /// [`walk`](Self::walk), where parents hand nothing down.
    #[inline(always)]
    pub fn for_each<'w>(
        &mut self,
        root: Entity,
        mut visit: impl FnMut(Entity) -> Option<&'w Children>,
    ) {
        self.walk(root, (), |entity, ()| Some((visit(entity)?, ())));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn both_walks_reach_each_entity_and_end_on_any_cycle() {
        for (length, back_to) in (2..20).flat_map(|all| (0..all).map(move |to| (all, to))) {
            let mut world = World::new();
            let chain = Vec::from_iter((0..length).map(|_| world.spawn_empty().id()));
            chain
                .windows(2)
                .for_each(|pair| _ = world.entity_mut(pair[0]).insert(ChildOf(pair[1])));
            let (top, is_cycle) = (chain[length - 1], back_to < length - 1);
            if is_cycle {
                world.entity_mut(top).insert(ChildOf(chain[back_to]));
            }
            let mut up = ancestors_in(&world, chain[0]);
            assert_eq!(BTreeSet::from_iter(&mut up).len(), length);
            assert_eq!(up.cycle.is_some_and(|it| chain[back_to..].contains(&it)), is_cycle);

            let mut down = Vec::new();
            Descendants::default().for_each(top, |entity| {
                down.insert(0, entity);
                world.get(entity)
            });
            assert_eq!(down, chain);
        }
    }
}
