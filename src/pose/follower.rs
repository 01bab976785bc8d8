//! Keeps a pose applied as entities come and go.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::access::Owner;
use super::field::Values;
use super::game_values;
use super::matches::{Match, Matches, StatusChange};
use super::offsets::entry_to_world;
use super::report::Status;
use super::table::{PoseTable, Target, differences, is_for_all, stacked};

/// A game may spawn the new hero this many frames before it despawns the old one.
const RESPAWN_FRAMES: u8 = 3;

/// Poses each entity once. After that the game may change the entity, until its entry changes.
#[derive(Default)]
pub(crate) struct Follower {
    pub table: PoseTable,
    pub matches: Matches,
    /// Every entry that has named each entity, with the topmost last.
    applied: EntityHashMap<Vec<AppliedEntry>>,
    respawns: Vec<Respawn>,
}

struct AppliedEntry {
    target: Target,
    state: State,
}

/// What an entry has done to an entity.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Posed,
    /// The entry named several entities when this one appeared. It stays unposed when the others
    /// are gone, or it would jump.
    Skipped,
    /// The entity was posed, and now has another path, like a sword that has been picked up. If it
    /// gets the old path back, it is not posed again.
    PathChanged,
}

/// All that decides an entity's next [`State`] for one entry.
#[derive(Clone, Copy)]
struct Situation {
    state: Option<State>,
    /// `None` if the entry does not name the entity.
    status: Option<Status>,
    is_new_table: bool,
    is_entry_unchanged: bool,
    was_for_all: bool,
}

impl Situation {
    /// The first row that fits counts.
    ///
    /// | State | The entry names | And | Next state |
    /// |---|---|---|---|
    /// | `Posed` | others only | the entity has changed, and not the table | `PathChanged` |
    /// | `PathChanged` | others only | the entry is unchanged | `PathChanged` |
    /// | any | others only | | none |
    /// | `Skipped` | the entity | the entry is unchanged | `Skipped` |
    /// | any | the entity, as it is meant to | | `Posed` |
    /// | `Posed`, `PathChanged` | the entity, among too many | it was posed as the only one | `Posed` |
    /// | any | the entity, among too many | | `Skipped` |
    fn next_state(self) -> Option<State> {
        use self::State::*;
        match (self.state, self.status) {
            (Some(Posed), None) if !self.is_new_table => Some(PathChanged),
            (Some(PathChanged), None) if self.is_entry_unchanged => Some(PathChanged),
            (_, None) => None,
            (Some(Skipped), _) if self.is_entry_unchanged => Some(Skipped),
            (_, Some(Status::Matched)) => Some(Posed),
            (Some(Posed | PathChanged), _) if !self.was_for_all => Some(Posed),
            _ => Some(Skipped),
        }
    }
}

/// A skipped entity that is posed after all if the posed one is despawned in time.
struct Respawn {
    new: Entity,
    old: Entity,
    frames_left: u8,
}

impl Follower {
    /// Poses the arrivals. Call it in every frame.
    pub fn update(&mut self, world: &mut World, arrivals: &[Entity]) -> Vec<StatusChange> {
        let changes = self.matches.update(world, arrivals);
        let mut due = arrivals.to_vec();
        self.respawns.retain_mut(|respawn| {
            if world.get_entity(respawn.old).is_err() {
                let entries = self.applied.get_mut(&respawn.new).into_iter();
                entries.for_each(|entries| entries.retain(|entry| entry.state != State::Skipped));
                due.push(respawn.new);
                return false;
            }
            respawn.frames_left -= 1;
            respawn.frames_left > 0
        });
        for entity in due {
            if world.get_entity(entity).is_err() {
                self.applied.remove(&entity);
            } else if let Some([old, new]) = self.update_entity(world, entity, None) {
                write_differences(world, Some(entity), &old, &new);
            }
        }
        changes
    }

    /// Applies another table. An entity that is posed already gets only the fields that differ. A
    /// field that the new table lacks gets the game's value back.
    pub fn switch_to(&mut self, world: &mut World, new: PoseTable) {
        self.replace_table(world, new, write_differences);
    }

    /// Takes another table for future arrivals, and leaves the present entities as they are.
    pub fn adopt(&mut self, world: &mut World, new: PoseTable) {
        self.replace_table(world, new, |_, _, _, _| {});
    }

    /// `on_change` gets each owner's values before and after.
    fn replace_table(
        &mut self,
        world: &mut World,
        new: PoseTable,
        on_change: fn(&mut World, Owner, &Values, &Values),
    ) {
        let old = core::mem::replace(&mut self.table, new);
        self.matches.follow(&self.table, world);
        on_change(world, None, old.entry(&None), self.table.entry(&None));
        let mut entities =
            Vec::from_iter(self.matches.entities().chain(self.applied.keys().copied()));
        // About the order in which Bevy stores them, so that a large level is not read at random.
        entities.sort_unstable_by_key(|&entity| (entity.index_u32(), entity));
        entities.dedup();
        for entity in entities {
            if let Some([before, after]) = self.update_entity(world, entity, Some(&old)) {
                on_change(world, Some(entity), &before, &after);
            }
        }
    }

    /// Moves the entity to its next states. Returns the values that it had from the pose and those
    /// that it is to have, if they may differ. `old_table` is given when the table was replaced.
    fn update_entity(
        &mut self,
        world: &World,
        entity: Entity,
        old_table: Option<&PoseTable>,
    ) -> Option<[Values; 2]> {
        let old = self.applied.remove(&entity).unwrap_or_default();
        let naming = self.matches.of(entity).map(|(address, it)| (Some(address.clone()), Some(it)));
        let is_left = |entry: &&AppliedEntry| naming.clone().all(|(it, _)| it != entry.target);
        let left = old.iter().filter(is_left).map(|entry| (entry.target.clone(), None));
        let (mut applied, mut had, mut gets) = (Vec::new(), Vec::new(), Vec::new());
        for (target, found) in left.chain(naming.clone()) {
            let earlier = old.iter().position(|entry| entry.target == target);
            let state = earlier.map(|index| old[index].state);
            let before = old_table.unwrap_or(&self.table).entry(&target);
            let after = self.table.entry(&target);
            let situation = Situation {
                state,
                status: found.map(Match::status),
                is_new_table: old_table.is_some(),
                is_entry_unchanged: before == after,
                was_for_all: is_for_all(before),
            };
            let next = situation.next_state();
            if let (None, Some(State::Skipped), Some(found)) = (state, next, found)
                && let Some(old) = posed_twin(&self.applied, found, entity)
            {
                self.respawns.push(Respawn { new: entity, old, frames_left: RESPAWN_FRAMES });
            }
            let in_world = |entry| entry_to_world(world, Some(entity), &target, entry);
            if state == Some(State::Posed) && next != Some(State::PathChanged)
                || state == Some(State::PathChanged) && next == Some(State::Posed)
            {
                had.push((earlier, in_world(before)));
            }
            if next == Some(State::Posed) {
                gets.push(in_world(after));
            }
            applied.extend(next.map(|state| AppliedEntry { target, state }));
        }
        if !applied.is_empty() {
            self.applied.insert(entity, applied);
        }
        had.sort_by_key(|&(earlier, _)| earlier);
        let [had, gets] = [stacked(had.iter().map(|(_, values)| values)), stacked(&gets)];
        (had != gets).then_some([had, gets])
    }
}

/// The other entity of an entry that names exactly two, if that entity has been posed.
fn posed_twin(
    applied: &EntityHashMap<Vec<AppliedEntry>>,
    found: &Match,
    entity: Entity,
) -> Option<Entity> {
    if found.entities.len() != 2 {
        return None;
    }
    let twin = found.entities.iter().copied().find(|&other| other != entity)?;
    applied.get(&twin)?.iter().any(|entry| entry.state == State::Posed).then_some(twin)
}

fn write_differences(world: &mut World, owner: Owner, old: &Values, new: &Values) {
    for field in differences(old, new) {
        game_values::set(world, owner, field, new.get(&field).copied());
    }
}
