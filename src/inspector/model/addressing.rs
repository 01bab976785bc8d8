//! Chooses the entry under which something is kept for an entity.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use bevy::prelude::*;

use crate::pose::address::{Address, Group, Place};
use crate::pose::field::Values;
use crate::pose::is_node;
use crate::pose::matches::Matches;
use crate::pose::table::{PoseTable, is_for_all};

/// How many entities each group has now: first those that are no UI nodes, and then the UI nodes.
pub struct Census(HashMap<Arc<Group>, [usize; 2]>);

impl Census {
    /// Counts the groups of these entities, which reads every name in the world.
    pub fn take(world: &mut World, entities: impl IntoIterator<Item = Entity>) -> Self {
        let groups = entities.into_iter().filter_map(|entity| Group::of(world, entity));
        let named = groups.filter(|group| group.unnamed == 0);
        let table =
            PoseTable(BTreeMap::from_iter(named.map(|group| (Some(group.into()), Values::new()))));
        let matches = Matches::new(&table, world);
        let counts = matches.iter().map(|(address, found)| {
            let nodes = found.entities.iter().filter(|&&entity| is_node(world, entity)).count();
            (address.group.clone(), [found.entities.len() - nodes, nodes])
        });
        Self(counts.collect())
    }

    pub fn has_both_kinds(&self, group: &Group) -> bool {
        self.0.get(group).is_some_and(|counts| !counts.contains(&0))
    }

    /// The address of the entry that is for this entity alone, whether or not `table` has it yet. It
    /// has no `at` if the path is unique, since a path survives a change of the level.
    /// `None` under a cycle of parents.
    pub fn own_address(
        &self,
        world: &World,
        entity: Entity,
        table: &PoseTable,
        matches: &Matches,
    ) -> Option<Address> {
        let [for_group, for_place] = matches.of(entity);
        if let Some((address, _)) = for_place {
            return Some(address.clone());
        }
        let path = Address::from(Group::of(world, entity)?);
        let is_alone = self
            .0
            .get(&path.group)
            .is_some_and(|counts| counts[usize::from(is_node(world, entity))] == 1);
        let is_free = match for_group {
            Some(_) => !is_for_all(table.entry(&Some(path.clone()))),
            // If other entries of the group have an `at`, the group has had several entities.
            None => matches.get(&path).is_none() && !matches.has_places(&path.group),
        };
        Some(Address { at: (!(is_alone && is_free)).then(|| Place::of(world, entity)), ..path })
    }
}
