//! The one list of what the file says and what is unsaved, with what is wrong with each entry.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::documents::Documents;
use super::storing::{address_for_all, shareable};
use crate::pose::access::{self, Owner};
use crate::pose::address::Address;
use crate::pose::field::{Field, Values};
use crate::pose::game_values;
use crate::pose::report::Status;
use crate::pose::table::{Target, is_for_all};

#[derive(Clone, Debug, PartialEq)]
pub enum Problem {
    MatchesNothing,
    MatchesSeveral(usize),
    Overwritten(Vec<Field>),
}

pub struct Entry {
    /// The fields that the entry sets, and those that an unsaved edit removes from it.
    pub fields: BTreeSet<Field>,
    pub is_unsaved: bool,
    pub is_for_all: bool,
    /// Its level is not spawned now, so it is no problem that it matches nothing.
    pub is_unloaded: bool,
    /// A save leaves out some of its edits, since the game overwrites them.
    pub is_held_back: bool,
    /// The fields that could be given to all of its group.
    pub shareable: Vec<Field>,
    pub owners: Vec<Owner>,
    pub problem: Option<Problem>,
}

impl Documents {
    fn is_unloaded(&self, address: Option<&Address>) -> bool {
        address.and_then(|it| it.group.level()).is_some_and(|it| !self.loaded_levels.contains(it))
    }

    /// The entries in the order of the list, and how many at its start have a problem. The rest are
    /// in the order of their levels, with those that are loaded first.
    pub fn listed(&self) -> (Vec<Option<&Address>>, usize) {
        let (document, listing) = (self.current(), self.listing());
        let held_back = document.unsaved.iter().filter(|(_, edit)| edit.is_overwritten);
        let held_back = BTreeSet::from_iter(held_back.map(|((target, _), _)| target.as_ref()));
        let (mut first, mut rest) = (Vec::new(), Vec::new());
        let statuses = listing.table.0.contains_key(&None).then_some(Status::Matched).into_iter();
        let statuses = statuses.chain(listing.matches.iter().map(|(_, found)| found.status()));
        for ((target, _), status) in
            listing.table.0.iter().zip(statuses).filter(|((_, entry), _)| !entry.is_empty())
        {
            let is_waiting = status == Status::Unmatched && self.is_unloaded(target.as_ref());
            let is_fine =
                (status == Status::Matched || is_waiting) && !held_back.contains(&target.as_ref());
            if is_fine { &mut rest } else { &mut first }.push(target.as_ref());
        }
        let mut removed = Vec::from_iter(document.unsaved.keys().map(|(target, _)| target));
        removed.dedup();
        rest.extend(
            removed
                .into_iter()
                .filter(|target| listing.table.entry(target).is_empty())
                .map(Option::as_ref),
        );
        rest.sort_by_key(|&it| (self.is_unloaded(it), it.and_then(|it| it.group.level())));
        let count = first.len();
        first.extend(rest);
        (first, count)
    }

    pub fn entry(&self, world: &World, target: &Target) -> Entry {
        let (document, listing) = (self.current(), self.listing());
        let (values, owners) = (listing.table.entry(target), listing.owners_of(target));
        let unsaved = Vec::from_iter(document.unsaved_in(target));
        let status = target
            .as_ref()
            .and_then(|address| listing.matches.get(address))
            .map(|found| found.status());
        let held_back = Vec::from_iter(
            unsaved.iter().filter(|(_, edit)| edit.is_overwritten).map(|&(field, _)| field),
        );
        let is_held_back = !held_back.is_empty();
        let overwritten =
            if is_held_back { held_back } else { overwritten(world, values, owners.first()) };
        let may_have_namesakes = |it: &Address| {
            (it.at.is_some() || it.group.start.is_some())
                && address_for_all(world, listing, it).is_some()
        };
        let has_others = target.as_ref().is_some_and(may_have_namesakes) || owners.len() > 1;
        let is_unloaded = owners.is_empty() && self.is_unloaded(target.as_ref());
        Entry {
            fields: values
                .keys()
                .copied()
                .chain(unsaved.iter().map(|&(field, _)| field))
                .filter(|field| !field.is_selector())
                .collect(),
            is_unsaved: !unsaved.is_empty(),
            is_for_all: is_for_all(values),
            is_unloaded,
            is_held_back,
            shareable: if has_others && !is_for_all(values) {
                shareable(target, values)
            } else {
                Vec::new()
            },
            problem: match status {
                _ if !overwritten.is_empty() => Some(Problem::Overwritten(overwritten)),
                Some(Status::Unmatched) if !is_unloaded => Some(Problem::MatchesNothing),
                Some(Status::Ambiguous) => Some(Problem::MatchesSeveral(owners.len())),
                _ => None,
            },
            owners,
        }
    }
}

/// The fields that the game has written since they were posed. A `Transform` does not count, since
/// games move their entities.
fn overwritten(world: &World, values: &Values, owner: Option<&Owner>) -> Vec<Field> {
    let is_lost = |&field: &Field| {
        let record = owner.and_then(|&owner| {
            game_values::record(world, owner, field).zip(access::read(world, owner, field))
        });
        !field.is_in_transform() && record.is_some_and(|(record, now)| record.ours != now)
    };
    values.keys().copied().filter(is_lost).collect()
}
