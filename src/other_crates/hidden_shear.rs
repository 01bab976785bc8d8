//! Hides a shear from one system of another crate, which splits `GlobalTransform` into a rotation and
//! a scale.
//!
//! For the length of that system, the crate's entities have the nearest matrix with no shear.
//! Afterwards they get their axes back, and keep any position that the system has written.

use core::any::TypeId;
use std::collections::HashSet;

use bevy::ecs::component::ComponentId;
use bevy::ecs::query::Access;
use bevy::ecs::schedule::{
    FlattenedDependencies, InternedScheduleLabel, ScheduleGraph, ScheduleLabel, SystemKey,
};
use bevy::ecs::system::{ParamBuilder, QueryParamBuilder};
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::{is_sheared, registered_type};
use crate::schedule::{ScheduleEdit, around, edit_schedule, node, probe_access, replace_system};
use crate::world_space::GlobalTransformExt;

pub(super) fn install(world: &mut World) {
    // bevy_enoki's spawner asserts that its rotation is one.
    if let Some(state) = registered_type(world, "bevy_enoki", "ParticleSpawnerState") {
        let is_it = |system: &Access, state, _: &World| system.has_write(state);
        hide_in(world, Update.intern(), state.type_id(), is_it);
    }
    // bevy_svg writes the split matrix back whenever a picture's `Transform` has changed. It
    // registers no component of its own, so its system is known by the asset that it reads.
    let registry = world.resource::<AppTypeRegistry>().clone();
    if let Some(material) = registry.read().get_with_type_path(super::SVG_MATERIAL) {
        let is_it = |system: &Access, _, world: &World| {
            let id = world.component_id::<GlobalTransform>();
            let reads_mesh = world.component_id::<Mesh2d>().is_some_and(|it| system.has_read(it));
            reads_mesh && id.is_some_and(|global| system.has_write(global))
        };
        hide_in(world, Last.intern(), material.type_id(), is_it);
    }
}

/// Whether a system that reads `GlobalTransform` is the crate's. It also gets the crate's marker.
type SystemTest = fn(&Access, ComponentId, &World) -> bool;

fn hide_in(world: &mut World, schedule: InternedScheduleLabel, marker: TypeId, is_it: SystemTest) {
    world.init_resource::<HiddenAxes>();
    if let Some(schedule) = world.resource_mut::<Schedules>().get_mut(schedule) {
        edit_schedule(schedule, || HideShear { marker, is_it, wrapped: default() });
    }
}

struct HideShear {
    /// A component that the crate's entities have.
    marker: TypeId,
    is_it: SystemTest,
    wrapped: HashSet<SystemKey>,
}

impl ScheduleEdit for HideShear {
    fn edit(&mut self, world: &mut World, graph: &mut ScheduleGraph, _: &FlattenedDependencies) {
        let (Some(marker), Some(global)) =
            (world.components().get_valid_id(self.marker), world.component_id::<GlobalTransform>())
        else {
            return;
        };
        for key in Vec::from_iter(graph.systems.iter().map(|(key, ..)| key)) {
            if !self.wrapped.contains(&key)
                && let Some(access) = probe_access(world, graph, key)
                && access.combined_access().has_read(global)
                && (self.is_it)(access.combined_access(), marker, world)
            {
                let marked = QueryParamBuilder::new(|query| _ = query.with_id(marker));
                let hide = (marked, ParamBuilder).build_state(world).build_system(hide);
                replace_system(world, graph, key, |system| {
                    around(node(hide), system, node(restore))
                });
                self.wrapped.insert(key);
            }
        }
    }
}

/// The true axes of the entities whose shear is hidden now.
#[derive(Resource, Default)]
struct HiddenAxes(Vec<(Entity, Mat3A)>);

fn hide(globals: Query<(Entity, &mut GlobalTransform)>, mut hidden: ResMut<HiddenAxes>) {
    for (entity, mut global) in globals {
        let (plane, mut matrix) = (global.to_affine_2d(), global.affine());
        if is_sheared(plane) {
            hidden.0.push((entity, matrix.matrix3));
            let y_axis = plane.x_axis.perp().normalize()
                * plane.y_axis.length().copysign(plane.determinant());
            matrix.y_axis = y_axis.extend(0.0).into();
            *global.bypass_change_detection() = matrix.into();
        }
    }
}

fn restore(mut globals: Query<&mut GlobalTransform>, mut hidden: ResMut<HiddenAxes>) {
    for (entity, matrix3) in hidden.0.drain(..) {
        if let Ok(mut global) = globals.get_mut(entity) {
            *global.bypass_change_detection() = Affine3A { matrix3, ..global.affine() }.into();
        }
    }
}
