//! The state of the entity tree: its filter, its open branches and its index.

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

use super::index::{Index, tree_parent};
use super::labels::Labels;
use super::rows::Rows;
use crate::hierarchy::ancestors;
use crate::pose::has_pose;

#[derive(Default)]
pub struct Outline {
    /// With a filter, the tree is a flat list.
    pub filter: String,
    index: Option<Index>,
    open: EntityHashSet,
    /// The selected entity whose ancestors have been opened to show its row.
    revealed: Option<Entity>,
}

impl Outline {
    pub fn refresh(&mut self, world: &mut World, labels: &Labels, primary: Option<Entity>) {
        let Self { filter, index, open, revealed } = self;
        let index = index.get_or_insert_with(|| Index::open(world, labels, filter));
        index.refresh(world, labels, filter);
        if let Some(entity) = primary
            && primary != *revealed
        {
            if !filter.is_empty() && index.position(entity).is_none() {
                filter.clear();
                index.refresh(world, labels, filter);
            }
            open.extend(ancestors(entity, |child| tree_parent(world, child)).skip(1));
        }
        *revealed = primary;
        open.retain(|&entity| has_pose(world, entity));
    }

    pub fn close(&mut self, world: &mut World) {
        if let Some(index) = self.index.take() {
            index.close(world);
        }
    }

    pub fn rows<'w>(&'w self, world: &'w World) -> Option<Rows<'w>> {
        let none = EntityHashSet::new();
        Some(Rows::new(
            world,
            self.index.as_ref()?,
            if self.filter.is_empty() { &self.open } else { &none },
        ))
    }

    pub fn is_open(&self, entity: Entity) -> bool {
        self.open.contains(&entity)
    }

    pub fn toggle(&mut self, entity: Entity) {
        if !self.open.remove(&entity) {
            self.open.insert(entity);
        }
    }
}
