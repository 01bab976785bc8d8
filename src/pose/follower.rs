//! Keeps a pose applied as entities come and go.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::access::Owner;
use super::field::Values;
use super::game_values;
use super::matches::{Match, Matches, Status, StatusChange};
use super::table::{PoseTable, Target, differences, is_for_all, stacked};

/// A game may spawn the new hero a moment before it despawns the old one.
const RESPAWN_FRAMES: u8 = 3;

/// Poses each entity once. From then on it is the game's, until its entry changes.
#[derive(Default)]
pub(crate) struct Follower {
    pub table: PoseTable,
    pub matches: Matches,
    /// Each entity's last entry for its group, and the last for its place.
    seen: EntityHashMap<[Option<Seen>; 2]>,
    respawns: Vec<Respawn>,
}

#[derive(Clone)]
struct Seen {
    target: Target,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Posed,
    /// The entry named several when it came, and it must not jump when the others have gone.
    PassedOver,
    /// It was posed and has another path now, as a sword that is picked up. Dropped, it stays put.
    Away,
}

struct Respawn {
    new: Entity,
    old: Entity,
    frames_left: u8,
}

impl Follower {
    /// Call it in every frame.
    pub fn update(&mut self, world: &mut World, arrivals: &[Entity]) -> Vec<StatusChange> {
        let changes = self.matches.update(world, arrivals);
        let mut due = arrivals.to_vec();
        self.respawns.retain_mut(|respawn| {
            if world.get_entity(respawn.old).is_err() {
                let layers = self.seen.get_mut(&respawn.new).into_iter().flatten();
                layers.for_each(|seen| _ = seen.take_if(|seen| seen.state == State::PassedOver));
                due.push(respawn.new);
                return false;
            }
            respawn.frames_left -= 1;
            respawn.frames_left > 0
        });
        for entity in due {
            if world.get_entity(entity).is_err() {
                self.seen.remove(&entity);
            } else if let Some([old, new]) = self.look_at(entity, None) {
                change(world, Some(entity), &old, &new);
            }
        }
        changes
    }

    /// Entities that were posed before get only what has changed. A field that the pose no longer
    /// has goes back to the game.
    pub fn switch_to(&mut self, world: &mut World, new: PoseTable) {
        self.replace_table(world, new, change);
    }

    /// Takes a pose that the present entities have already.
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
        let mut entities = Vec::from_iter(self.matches.entities().chain(self.seen.keys().copied()));
        // About the order in which Bevy stores them, so that a large level is not read at random.
        entities.sort_unstable_by_key(|&entity| (entity.index_u32(), entity));
        entities.dedup();
        for entity in entities {
            if let Some([before, after]) = self.look_at(entity, Some(&old)) {
                on_change(world, Some(entity), &before, &after);
            }
        }
    }

    /// Notes the entity's present entries, and returns what it had from the pose and what it is to
    /// have, if they may differ. Without `old`, it is the entity that has changed and not the table.
    fn look_at(&mut self, entity: Entity, old: Option<&PoseTable>) -> Option<[Values; 2]> {
        let (entries, seen) = (self.matches.of(entity), self.seen.remove(&entity));
        if seen.is_none() && entries.iter().all(Option::is_none) {
            return None;
        }
        let (mut layers, old_table) = (seen.unwrap_or_default(), old.unwrap_or(&self.table));
        let (mut had, mut gets) = (Vec::new(), Vec::new());
        for (layer, entry) in layers.iter_mut().zip(entries) {
            let target = entry.map(|(address, _)| address.clone());
            let last = layer.take().filter(|last| target.is_none() || last.target == target);
            let target = last.as_ref().map_or(target, |last| last.target.clone());
            let (before, now) = (old_table.entry(&target), self.table.entry(&target));
            let is_certain = entry.is_some_and(|(_, found)| found.status() == Status::Matched);
            let last = last.map(|last| last.state);
            let state = match (last, entry) {
                (Some(State::Posed), None) if old.is_none() => Some(State::Away),
                (Some(State::Away), None) if before == now => Some(State::Away),
                (_, None) => None,
                (Some(State::PassedOver), _) if before == now => Some(State::PassedOver),
                _ if is_certain => Some(State::Posed),
                // It was the only one when it came, unless the entry was for all then.
                (Some(State::Posed | State::Away), _) if !is_for_all(before) => Some(State::Posed),
                (_, Some((_, found))) => {
                    let old =
                        last.is_none().then(|| posed_twin(&self.seen, found, entity)).flatten();
                    let respawn = |old| Respawn { new: entity, old, frames_left: RESPAWN_FRAMES };
                    self.respawns.extend(old.map(respawn));
                    Some(State::PassedOver)
                }
            };
            if last == Some(State::Posed) && state != Some(State::Away)
                || last == Some(State::Away) && state == Some(State::Posed)
            {
                had.push(before);
            }
            gets.extend((state == Some(State::Posed)).then_some(now));
            *layer = state.map(|state| Seen { target, state });
        }
        if layers.iter().any(Option::is_some) {
            self.seen.insert(entity, layers);
        }
        (had != gets).then(|| [stacked(had), stacked(gets)])
    }
}

/// The one other entity of an entry, if that has been posed.
fn posed_twin(
    seen: &EntityHashMap<[Option<Seen>; 2]>,
    found: &Match,
    entity: Entity,
) -> Option<Entity> {
    let mut others = found.entities.iter().copied().filter(|&other| other != entity);
    let twin = others.next().filter(|_| found.entities.len() == 2)?;
    seen.get(&twin)?.iter().flatten().any(|seen| seen.state == State::Posed).then_some(twin)
}

fn change(world: &mut World, owner: Owner, old: &Values, new: &Values) {
    for field in differences(old, new) {
        game_values::set(world, owner, field, new.get(&field).copied());
    }
}
