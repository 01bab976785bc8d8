//! Which entities each entry of a table means, kept up to date one entity at a time.

use std::collections::BTreeSet;
use std::sync::Arc;

use bevy::ecs::entity::{EntityHashMap, EntityIndexSet};
use bevy::math::FloatOrd;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexMap;

use super::access::{HasPose, has_pose, is_node};
use super::address::{Address, Group, Place};
use super::field::{Field, Value, Values};
use super::report::{self, PoseReport, Status};
use super::table::{PoseTable, is_for_all};
use super::{ids, spawns};
use crate::disabled::query_with_disabled;

#[derive(Default)]
pub(crate) struct Matches {
    /// In the order of the table.
    entries: IndexMap<Address, Match, FixedHasher>,
    /// Every group that has an entry, with the `at` of each of its entries.
    groups: HashMap<Arc<Group>, BTreeSet<Place>>,
    /// Most entities are ruled out by their own name or image, with no walk to the root.
    last_names: HashSet<Name>,
    images: HashSet<Option<String>>,
    /// Whether some entry goes by names alone, and whether one goes by an id.
    has_paths: bool,
    has_ids: bool,
    /// The indices of each entity's entries, as in [`Matches::of`].
    of_entity: EntityHashMap<[Option<usize>; 4]>,
}

pub(crate) struct Match {
    pub entities: EntityIndexSet,
    selector: Selector,
    /// The entry has been [`Status::Matched`] at some time, though its entity may be gone.
    was_matched: bool,
}

/// Which entities of its address an entry accepts.
#[derive(Clone, Copy, PartialEq)]
struct Selector {
    is_for_all: bool,
    takes_nodes: bool,
    takes_others: bool,
}

impl Selector {
    /// A UI label may share its name with a sprite. A node can take only an affine, so an entry that
    /// sets more is not meant for it.
    fn of(entry: &Values) -> Self {
        let has_only_affine =
            entry.keys().all(|&field| field.is_selector() || field == Field::Affine);
        let allows = |is_node| entry.get(&Field::Ui).is_none_or(|&ui| ui == Value::Flag(is_node));
        Self {
            is_for_all: is_for_all(entry),
            takes_nodes: has_only_affine && allows(true),
            takes_others: allows(false),
        }
    }
}

impl Match {
    pub fn status(&self) -> Status {
        match self.entities.len() {
            0 => Status::Unmatched,
            count if count == 1 || self.selector.is_for_all => Status::Matched,
            _ => Status::Ambiguous,
        }
    }
}

/// An entry's group, with its status before and after.
pub(crate) type StatusChange = (Arc<Group>, Status, Status);

impl Matches {
    pub fn new(table: &PoseTable, world: &mut World) -> Self {
        let mut matches = Self::default();
        matches.entries.reserve(table.0.len());
        for (address, values) in table.entries() {
            let Address { group, at } = address.clone();
            *if group.start.is_some() { &mut matches.has_ids } else { &mut matches.has_paths } =
                true;
            match (group.names().last(), group.unnamed) {
                _ if group.has_own_id() => false,
                (Some(name), 0) => matches.last_names.insert(Name::new(name.clone())),
                _ => matches.images.insert(group.image.clone()),
            };
            matches.groups.entry(group).or_default().extend(at);
            let found =
                Match { entities: default(), selector: Selector::of(values), was_matched: false };
            matches.entries.insert(address.clone(), found);
        }
        if !matches.entries.is_empty() {
            let mut all = query_with_disabled::<(Entity, Option<&Name>), HasPose>(world);
            let candidates =
                all.iter(world).filter(|&(it, name)| matches.may_match(world, it, name));
            let candidates = Vec::from_iter(candidates.map(|(entity, _)| entity));
            matches.update(world, &candidates);
        }
        matches
    }

    /// Switches to another table. The world is searched again only if the addresses differ.
    pub fn follow(&mut self, table: &PoseTable, world: &mut World) {
        let known = self.entries.iter().map(|(address, found)| (address, found.selector));
        if !known.eq(table.entries().map(|(address, values)| (address, Selector::of(values)))) {
            let old = core::mem::replace(self, Self::new(table, world));
            for (address, found) in &mut self.entries {
                found.was_matched |= old.get(address).is_some_and(|old| old.was_matched);
            }
        }
    }

    /// Looks again at entities that may be new, changed or gone.
    pub fn update(&mut self, world: &World, entities: &[Entity]) -> Vec<StatusChange> {
        let mut before: IndexMap<usize, Status, FixedHasher> = default();
        for &entity in entities {
            let new = self.find(world, entity).unwrap_or_default();
            let old = if new == [None; 4] {
                self.of_entity.remove(&entity)
            } else {
                self.of_entity.insert(entity, new)
            };
            for (old, new) in
                old.unwrap_or_default().into_iter().zip(new).filter(|(old, new)| old != new)
            {
                for index in old.into_iter().chain(new) {
                    let found = &mut self.entries[index];
                    before.entry(index).or_insert(found.status());
                    _ = found.entities.swap_remove(&entity) || found.entities.insert(entity);
                }
            }
        }
        let change = |(index, before): (usize, Status)| {
            let (address, found) = self.entries.get_index_mut(index)?;
            found.was_matched |= found.status() == Status::Matched;
            (before != found.status()).then(|| (address.group.clone(), before, found.status()))
        };
        before.into_iter().filter_map(change).collect()
    }

    fn may_match(&self, world: &World, entity: Entity, name: Option<&Name>) -> bool {
        let has_image =
            || !self.images.is_empty() && self.images.contains(&spawns::image_of(world, entity));
        name.map_or_else(has_image, |name| self.last_names.contains(name))
            || self.has_ids && ids::id_of(world, entity).is_some()
    }

    fn find(&self, world: &World, entity: Entity) -> Option<[Option<usize>; 4]> {
        if !has_pose(world, entity) || !self.may_match(world, entity, world.get(entity)) {
            return None;
        }
        let by_names = self.has_paths.then(|| Group::by_names(world, entity)).flatten();
        let by_id = self.has_ids.then(|| Group::by_id(world, entity)).flatten();
        let find = |group: Option<Group>| self.find_in(world, entity, group?.into());
        let [[a, b], [c, d]] = [by_names, by_id].map(|group| find(group).unwrap_or_default());
        Some([a, b, c, d])
    }

    /// The entry for the whole group, and the one for the entity's place in it.
    fn find_in(
        &self,
        world: &World,
        entity: Entity,
        mut address: Address,
    ) -> Option<[Option<usize>; 2]> {
        let places = self.groups.get(&address.group)?;
        let index_of = |address: &Address| {
            let (index, _, Match { selector, .. }) = self.entries.get_full(address)?;
            if is_node(world, entity) { selector.takes_nodes } else { selector.takes_others }
                .then_some(index)
        };
        let for_group = index_of(&address);
        address.at = (!places.is_empty())
            .then(|| nearest(places, Place::of(world, entity, &address.group)))
            .flatten();
        Some([for_group, address.at.and_then(|_| index_of(&address))])
    }

    pub fn get(&self, address: &Address) -> Option<&Match> {
        self.entries.get(address)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Address, &Match)> {
        self.entries.iter()
    }

    /// The entity's entries, with the topmost last. One with an id lies above one without, and one
    /// for a place above one for its group.
    pub fn of(
        &self,
        entity: Entity,
    ) -> impl DoubleEndedIterator<Item = (&Address, &Match)> + Clone {
        let indices = self.of_entity.get(&entity).copied().unwrap_or_default();
        indices.into_iter().filter_map(|index| self.entries.get_index(index?))
    }

    /// The entities that some entry names, in no order.
    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.of_entity.keys().copied()
    }

    /// Whether some entry tells the group's entities apart by their places.
    pub fn has_places(&self, group: &Group) -> bool {
        self.groups.get(group).is_some_and(|places| !places.is_empty())
    }

    pub fn report(&self) -> PoseReport {
        let mut report = PoseReport::default();
        self.iter()
            .for_each(|(address, found)| report.count(&address.group.path, found.status(), true));
        report
    }

    /// A message that lists the entries that have never matched, if there are any. The flag is true
    /// if at least one entry names an entity. Entries of levels that are not loaded do not count.
    pub fn describe_failures(&self, levels: &BTreeSet<String>) -> Option<(String, bool)> {
        let is_due = |address: &Address| address.group.level().is_none_or(|it| levels.contains(it));
        let due = Vec::from_iter(self.iter().filter(|(address, _)| is_due(address)));
        let failed = |status| {
            let entries = due.iter().copied();
            let entries =
                entries.filter(|(_, found)| !found.was_matched && found.status() == status);
            Vec::from_iter(entries.map(|(address, _)| address))
        };
        let (unmatched, ambiguous) = (failed(Status::Unmatched), failed(Status::Ambiguous));
        let matched = due.len() - unmatched.len() - ambiguous.len();
        let text = report::describe(matched, &unmatched, &ambiguous);
        (matched < due.len()).then_some((text, unmatched.len() < due.len()))
    }
}

/// The nearest of `places` within the tolerance. It searches each x by itself, so that a long column
/// of places costs no more than a short one.
fn nearest(places: &BTreeSet<Place>, to: Place) -> Option<Place> {
    let [least, most] =
        [-1.0, 1.0].map(|side| Place::new(to.is_node, to.point() + side * to.tolerance()));
    let (mut from, mut found) = (least, Vec::new());
    while let Some(&Place { x, .. }) = places.range(from..).next().filter(|&&next| next <= most) {
        found.extend(places.range(Place { x, ..least }..=Place { x, ..most }));
        from.x = FloatOrd(x.0.next_up());
    }
    found.into_iter().min_by_key(|place: &Place| FloatOrd(place.point().distance(to.point())))
}
