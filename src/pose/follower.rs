//! Keeps a pose applied as entities come and go.

use std::collections::HashSet;

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;

use super::{AffinePose, PoseReport};

/// Poses each entity once. From then on it is the game's, until its entry changes.
#[derive(Default)]
pub(super) struct Follower {
    pose: AffinePose,
    posed: EntityHashSet,
    /// Only an entity with one of these names can complete a path.
    names: HashSet<String>,
    /// A path names several entities, and may name one when another has gone.
    is_contested: bool,
}

impl Follower {
    pub fn is_due<'a>(
        &self,
        arrivals: impl IntoIterator<Item = &'a Name>,
        has_departures: bool,
    ) -> bool {
        (has_departures && self.is_contested)
            || !self.names.is_empty()
                && arrivals.into_iter().any(|name| self.names.contains(name.as_str()))
    }

    pub fn pose_newcomers(&mut self, world: &mut World) -> PoseReport {
        let (matches, report) = self.pose.resolve(world);
        self.posed.retain(|&entity| world.get_entity(entity).is_ok());
        self.is_contested = !report.ambiguous.is_empty();
        for (entity, _, pose) in matches {
            if self.posed.insert(entity) {
                pose.write(world, entity);
            }
        }
        report
    }

    /// Entities that were posed before get only the fields that have changed.
    pub fn switch_to(&mut self, world: &mut World, new: AffinePose) -> PoseReport {
        for (entity, path, pose) in new.resolve(world).0 {
            if self.posed.contains(&entity) {
                let unchanged =
                    self.pose.entities.get(path).map(|old| old.fields - old.differences(&pose));
                pose.only(unchanged.map_or(pose.fields, |unchanged| pose.fields - unchanged))
                    .write(world, entity);
            }
        }
        self.set(new);
        self.pose_newcomers(world)
    }

    /// Takes a pose that the present entities already have.
    #[cfg(feature = "inspector")]
    pub fn adopt(&mut self, world: &mut World, new: AffinePose) {
        let paths = super::entities_by_path(world, new.entities.keys());
        self.posed = paths.into_values().flatten().collect();
        self.set(new);
    }

    fn set(&mut self, pose: AffinePose) {
        self.names = pose.entities.keys().flat_map(|path| path.0.clone()).collect();
        self.pose = pose;
    }
}
