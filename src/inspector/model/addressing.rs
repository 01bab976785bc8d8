//! Chooses the entry under which something is kept for an entity.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use bevy::prelude::*;

use crate::pose::address::{Address, Group, Place};
use crate::pose::field::Values;
use crate::pose::is_node;
use crate::pose::matches::Matches;
use crate::pose::spawns::Namesakes;
use crate::pose::table::{PoseTable, is_for_all};

/// How many entities each group has now: first those that are no UI nodes, and then the UI nodes.
pub struct Census(HashMap<Arc<Group>, [usize; 2]>);

impl Census {
    /// Counts the groups of these entities, which reads every name in the world.
    pub fn take(world: &mut World, entities: impl IntoIterator<Item = Entity>) -> Self {
        let groups = entities.into_iter().filter_map(|entity| Group::of(world, entity));
        let named = groups.filter(|group| group.unnamed == 0 && !group.has_own_id());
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

    /// The address of the entry that is for this entity alone, whether or not `table` has it yet.
    /// `None` under a cycle of parents.
    pub fn own_address(
        &self,
        world: &World,
        entity: Entity,
        table: &PoseTable,
        matches: &Matches,
    ) -> Option<Address> {
        let is_own = |address: &Address, count: usize| {
            let is_shared = is_for_all(table.entry(&Some(address.clone())));
            address.at.is_some() || count == 1 && !is_shared
        };
        match matches.of(entity).next_back() {
            Some((address, found)) if is_own(address, found.entities.len()) => {
                Some(address.clone())
            }
            _ => self.new_address(world, entity, matches),
        }
    }

    /// It has no `at` if the names are enough, since they survive a change of the level.
    pub fn new_address(&self, world: &World, entity: Entity, matches: &Matches) -> Option<Address> {
        let address = Address::from(Group::of(world, entity)?);
        let counts = self.0.get(&address.group);
        let is_alone = counts.is_some_and(|it| it[usize::from(is_node(world, entity))] == 1)
            && !world.get_resource::<Namesakes>().is_some_and(|it| it.has_had_two(world, entity));
        // If other entries of the group have an `at`, the group has had several entities.
        let is_free = matches.get(&address).is_none() && !matches.has_places(&address.group);
        let needs_place = !(address.group.has_own_id() || is_alone && is_free);
        Some(Address {
            at: needs_place.then(|| Place::of(world, entity, &address.group)),
            ..address
        })
    }
}
