//! Keeps a pose applied as entities come and go.

use std::collections::{BTreeSet, HashSet};

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::access::Owner;
use super::field::{Field, Values};
use super::table::{Key, PoseTable, Target, differences};
use super::{NamePath, PoseReport, overrides};

/// A game may spawn the new hero a moment before it despawns the old one.
const RESPAWN_FRAMES: u8 = 3;

/// Fields to leave alone, because the inspector has edited them.
pub(crate) type Mask = BTreeSet<Key>;

/// Poses each entity once. From then on it is the game's, until its entry changes.
#[derive(Default)]
pub(super) struct Follower {
    pub table: PoseTable,
    seen: EntityHashMap<Seen>,
    /// Only an entity with one of these names can complete a path.
    last_names: HashSet<String>,
    respawns: Vec<Respawn>,
}

/// The last path with an entry that an entity has had.
struct Seen {
    path: NamePath,
    /// If not, the path named several when it came, and it must not jump when the others have gone.
    is_posed: bool,
}

struct Respawn {
    new: Entity,
    old: Entity,
    frames_left: u8,
}

impl Follower {
    /// Call it in every frame, with the names of the entities whose paths may be new.
    pub fn is_due(&mut self, world: &World, arrivals: &[Name]) -> bool {
        let mut is_due = arrivals.iter().any(|name| self.last_names.contains(name.as_str()));
        self.respawns.retain_mut(|respawn| {
            if world.get_entity(respawn.old).is_err() {
                self.seen.remove(&respawn.new);
                is_due = true;
                return false;
            }
            respawn.frames_left -= 1;
            respawn.frames_left > 0
        });
        is_due
    }

    pub fn pose_newcomers(&mut self, world: &mut World, mask: &Mask) -> PoseReport {
        self.seen.retain(|&entity, _| world.get_entity(entity).is_ok());
        let matches = self.table.matches(world);
        for found in &matches {
            for &entity in &found.entities {
                if self.seen.get(&entity).is_some_and(|seen| seen.path == *found.path) {
                    continue;
                }
                let (path, is_posed) = (found.path.clone(), found.is_certain());
                if is_posed {
                    let target = Some(path.clone());
                    change(world, Some(entity), &target, &Values::new(), found.values, mask);
                } else if let &[a, b] = &found.entities[..] {
                    let old = if a == entity { b } else { a };
                    if self.seen.get(&old).is_some_and(|seen| seen.is_posed && seen.path == path) {
                        self.respawns.push(Respawn {
                            new: entity,
                            old,
                            frames_left: RESPAWN_FRAMES,
                        });
                    }
                }
                self.seen.insert(entity, Seen { path, is_posed });
            }
        }
        PoseReport::of(&matches)
    }

    /// Entities that were posed before get only what has changed. A field that the pose no longer
    /// has goes back to the game.
    pub fn switch_to(&mut self, world: &mut World, new: PoseTable, mask: &Mask) -> PoseReport {
        change(world, None, &None, self.table.entry(&None), new.entry(&None), mask);
        self.seen.retain(|&entity, seen| {
            let target = Some(seen.path.clone());
            let (old, new) = (self.table.entry(&target), new.entry(&target));
            if old == new {
                return true;
            }
            let is_there = NamePath::of(world, entity) == target;
            if seen.is_posed && is_there {
                change(world, Some(entity), &target, old, new, mask);
            }
            seen.is_posed && is_there && !new.is_empty()
        });
        self.set(new);
        self.pose_newcomers(world, mask)
    }

    /// Takes a pose that the present entities have already.
    #[cfg(feature = "inspector")]
    pub fn adopt(&mut self, world: &mut World, new: PoseTable) {
        for found in new.matches(world) {
            let seen = || Seen { path: found.path.clone(), is_posed: found.is_certain() };
            self.seen.extend(found.entities.iter().map(|&entity| (entity, seen())));
        }
        self.set(new);
    }

    /// Whether the path names several entities of which none has been posed.
    pub fn is_stuck(&self, path: &NamePath) -> bool {
        !self.seen.values().any(|seen| seen.is_posed && seen.path == *path)
    }

    fn set(&mut self, table: PoseTable) {
        self.last_names = table.paths().filter_map(|path| path.0.last().cloned()).collect();
        self.table = table;
    }
}

fn change(
    world: &mut World,
    owner: Owner,
    target: &Target,
    old: &Values,
    new: &Values,
    mask: &Mask,
) {
    let is_free = |&field: &Field| mask.is_empty() || !mask.contains(&(target.clone(), field));
    for field in differences(old, new).into_iter().filter(is_free) {
        overrides::set(world, owner, field, new.get(&field).copied());
    }
}
