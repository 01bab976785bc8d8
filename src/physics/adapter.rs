//! Finds the systems of Avian and Rapier that read `GlobalTransform`, with no dependency on either.
//!
//! Such a system lies in one of the engine's sets, which are known by their `Debug` names. It reads
//! `GlobalTransform` and does not write it. It also uses the engine's *marker*, a component that the
//! engine's entities have, since a game may have a set of the same name.

use core::any::TypeId;
use std::collections::HashSet;

use bevy::ecs::component::ComponentId;
use bevy::ecs::schedule::{FlattenedDependencies, ScheduleGraph, SystemKey};
use bevy::prelude::*;

use super::swap::Swaps;
use crate::compat::registered_components;
use crate::other_crates::registered_type;
use crate::schedule::{ScheduleEdit, members_of_each, probe_access, replace_system};

const AVIAN_SETS: [&str; 3] = ["TransformToPosition", "PositionToTransform", "SpatialQuerySystems"];
/// The last is in the first only if the game has left the set-up of its schedule to Rapier.
const RAPIER_SETS: [&str; 3] = ["SyncBackend", "Writeback", "RapierBevyComponentApply"];

/// The engines whose plugins the game has added.
#[derive(Resource, Clone, Copy)]
pub(super) struct Engines {
    pub has_avian: bool,
    /// Avian's `Position`. If Avian has registered no types, it is known once its schedule is built.
    pub avian_marker: Option<TypeId>,
    pub rapier_marker: Option<TypeId>,
}

impl Engines {
    pub fn find(world: &World) -> Self {
        let type_of = |origin, name| Some(registered_type(world, origin, name)?.type_id());
        let schedules = world.get_resource::<Schedules>().into_iter().flat_map(Schedules::iter);
        let mut sets = schedules.flat_map(|(_, schedule)| schedule.graph().system_sets.iter());
        // A type is registered as soon as its crate is linked, but only the plugin inserts this.
        let has_rapier = type_of("bevy_rapier2d", "RapierContextInitialization")
            .and_then(|id| world.components().get_valid_id(id))
            .is_some_and(|id| world.contains_resource_by_id(id));
        Self {
            has_avian: sets.any(|(_, set, _)| is_named(set, &AVIAN_SETS[..1])),
            avian_marker: type_of("avian2d", "Position"),
            rapier_marker: if has_rapier {
                type_of("bevy_rapier2d", "RapierContextEntityLink")
            } else {
                None
            },
        }
    }
}

fn is_named(set: &dyn SystemSet, names: &[&str]) -> bool {
    set.system_type().is_none() && !set.is_anonymous() && names.contains(&&*format!("{set:?}"))
}

fn members(graph: &ScheduleGraph, names: &[&str]) -> Vec<SystemKey> {
    members_of_each(graph, |set| is_named(set, names)).into_iter().flatten().collect()
}

#[derive(Default)]
pub(super) struct AdaptEngines {
    adapted: HashSet<SystemKey>,
    #[cfg(any(feature = "avian2d", feature = "rapier2d"))]
    wrappers: super::wrapper::WrapSystems,
}

impl ScheduleEdit for AdaptEngines {
    fn edit(&mut self, world: &mut World, graph: &mut ScheduleGraph, _: &FlattenedDependencies) {
        // These go first, since they know some systems by types that a swap would hide.
        #[cfg(any(feature = "avian2d", feature = "rapier2d"))]
        self.wrappers.wrap(world, graph);
        let (Some(&(mut engines)), Some(global)) =
            (world.get_resource::<Engines>(), world.component_id::<GlobalTransform>())
        else {
            return;
        };
        if engines.has_avian && engines.avian_marker.is_none() {
            engines.avian_marker = find_avian_marker(world, graph, global);
            world.insert_resource(engines);
        }
        for (marker, sets) in
            [(engines.avian_marker, &AVIAN_SETS[..]), (engines.rapier_marker, &RAPIER_SETS[..])]
        {
            let Some(marker) = marker.and_then(|id| world.components().get_valid_id(id)) else {
                continue;
            };
            for key in members(graph, sets) {
                if !self.adapted.contains(&key)
                    && let Some(access) = probe_access(world, graph, key)
                    && let all = access.combined_access()
                    && all.has_read(marker)
                    && all.has_read(global)
                    && !all.has_write(global)
                {
                    let swaps = Swaps::for_queries(world, access.filtered_accesses());
                    replace_system(world, graph, key, |system| swaps.around(system));
                    self.adapted.insert(key);
                }
            }
        }
    }
}

/// Avian's one system in `TransformToPosition` reads `GlobalTransform`, and writes only `Position`
/// and `Rotation`. Either will do as the marker.
fn find_avian_marker(
    world: &mut World,
    graph: &mut ScheduleGraph,
    global: ComponentId,
) -> Option<TypeId> {
    members(graph, &AVIAN_SETS[..1]).into_iter().find_map(|key| {
        let access = probe_access(world, graph, key)?;
        let access = access.combined_access();
        let written = registered_components(world).filter(|&(id, _)| access.has_write(id));
        match Vec::from_iter(written)[..] {
            [(_, marker), _] if access.has_read(global) => marker.type_id(),
            _ => None,
        }
    })
}
