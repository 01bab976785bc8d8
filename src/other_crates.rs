//! One warning for each crate in the game that cannot show an affine.
//!
//! The type registry tells which crates there are, with no dependency on them. Avian may register
//! no type, and is also known by its schedule.

use core::any::TypeId;

use bevy::ecs::archetype::Archetypes;
use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::Components;
use bevy::ecs::schedule::{FlattenedDependencies, ScheduleGraph};
use bevy::ecs::system::{SystemChangeTick, SystemParam};
use bevy::prelude::*;

use crate::compat::registered_components;
use crate::compose::{HasAffine, Inherit2d, Link};
use crate::math::AffineTransform2d;
use crate::messages::entity_label;
use crate::propagation::UnderAffine;
use crate::schedule::{
    ScheduleEdit, after_all_plugins, edit_every_schedule, members_of_each, probe_access,
};
use crate::world_space::GlobalTransformExt;

struct Neighbour {
    name: &'static str,
    /// The type path of a component that its entities have.
    marker: &'static str,
    loses: Loss,
    remedy: &'static str,
}

#[derive(Clone, Copy)]
enum Loss {
    /// Whatever a `Transform` cannot hold.
    Shear,
    /// It culls what is mirrored, too.
    ShearOrMirror,
    /// It overwrites the `GlobalTransform` now and then.
    WhenItWrites,
    /// It goes wrong under any affine.
    Always,
}

const AFFINE_ON_A_CHILD: &str =
    "Put the affine on a child that is only drawn, and not on a body or above one.";

const AVIAN: Neighbour = Neighbour {
    name: "avian2d",
    marker: "avian2d::physics_transform::transform::Position",
    loses: Loss::Always,
    remedy: "Turn on bevy_affine2d's feature `avian2d`, and see that `cargo tree -d` lists no second avian2d.",
};

/// The markers of the copies of the engines that our features adapt.
const ADAPTED: &[TypeId] = &[
    #[cfg(feature = "avian2d")]
    TypeId::of::<avian2d::prelude::Position>(),
    #[cfg(feature = "rapier2d")]
    TypeId::of::<bevy_rapier2d::prelude::RapierContextEntityLink>(),
];

const NEIGHBOURS: &[Neighbour] = &[
    AVIAN,
    Neighbour {
        name: "bevy_rapier2d",
        marker: "bevy_rapier2d::plugin::context::RapierContextEntityLink",
        loses: Loss::Always,
        remedy: "Turn on bevy_affine2d's feature `rapier2d`, and see that `cargo tree -d` lists no second bevy_rapier2d.",
    },
    Neighbour {
        name: "avian3d",
        marker: "avian3d::physics_transform::transform::Position",
        loses: Loss::Always,
        remedy: AFFINE_ON_A_CHILD,
    },
    Neighbour {
        name: "bevy_rapier3d",
        marker: "bevy_rapier3d::plugin::context::RapierContextEntityLink",
        loses: Loss::Always,
        remedy: AFFINE_ON_A_CHILD,
    },
    Neighbour {
        name: "big_space",
        marker: "big_space::grid::cell::CellCoord",
        loses: Loss::Always,
        remedy: "Put the affine on a child that has no CellCoord.",
    },
    Neighbour {
        name: "bevy_ecs_tilemap",
        marker: "bevy_ecs_tilemap::map::TilemapGridSize",
        loses: Loss::ShearOrMirror,
        remedy: "Leave the map plain, and put the inverse affine on the camera.",
    },
    Neighbour {
        name: "bevy_vector_shapes",
        marker: "bevy_vector_shapes::shapes::ShapeFill",
        loses: Loss::Shear,
        remedy: "Draw this shape as a Mesh2d, or put the inverse affine on the camera.",
    },
    Neighbour {
        name: "bevy_firefly",
        marker: "bevy_firefly::occluders::Occluder2d",
        loses: Loss::Shear,
        remedy: "It takes a shear for a turn. Put the occluder on a child with Inherit2d::Position, or put the inverse affine on the camera.",
    },
    Neighbour {
        name: "bevy_enoki",
        marker: "bevy_enoki::update::ParticleSpawnerState",
        loses: Loss::Shear,
        remedy: "It panics in a debug build. Give the spawner Inherit2d::Direction, or put the inverse affine on the camera.",
    },
    Neighbour {
        name: "bevy_svg",
        marker: "bevy_sprite_render::mesh2d::material::MeshMaterial2d<bevy_svg::svg::Svg>",
        loses: Loss::WhenItWrites,
        remedy: "Leave the picture's own Transform still and its Origin at TopLeft, and move a parent.",
    },
];

pub(crate) struct OtherCratesPlugin;

impl Plugin for OtherCratesPlugin {
    fn build(&self, app: &mut App) {
        after_all_plugins(app, |app| watch_neighbours(app.world_mut()));
    }
}

/// Each crate's marker, and whether it has had its warning.
#[derive(Resource, Default)]
struct Present(Vec<(TypeId, &'static Neighbour, bool)>);

fn watch_neighbours(world: &mut World) {
    let registry = world.get_resource_or_init::<AppTypeRegistry>().clone();
    let registry = registry.read();
    // Two copies of a crate have the same paths.
    let present =
        registry.iter().filter(|entry| !ADAPTED.contains(&entry.type_id())).filter_map(|entry| {
            let neighbour = NEIGHBOURS
                .iter()
                .find(|neighbour| neighbour.marker == entry.type_info().type_path())?;
            Some((entry.type_id(), neighbour, false))
        });
    world.insert_resource(Present(present.collect()));
    edit_every_schedule::<FindAvian>(world);
    let is_needed = |present: Res<Present>| present.0.iter().any(|&(.., is_warned)| !is_warned);
    // By then the last frame is whole, with all that other crates did to it.
    world
        .resource_mut::<Schedules>()
        .add_systems(First, warn_once.run_if(is_needed).ambiguous_with_all());
}

fn warn_once(mut watch: Watch, mut present: ResMut<Present>) {
    for (marker, Neighbour { name, loses, remedy, .. }, is_warned) in &mut present.0 {
        if !*is_warned && let Some(entity) = watch.find(*marker, *loses) {
            let entity = entity_label(entity, watch.names.get(entity).ok());
            warn!("Entity {entity} is at or below an affine, which {name} gets wrong. {remedy}");
            *is_warned = true;
        }
    }
    *watch.run_before_last = watch.tick.last_run();
}

/// Avian has one system in its set `TransformToPosition`, and that writes what marks its entities.
#[derive(Default)]
struct FindAvian;

impl ScheduleEdit for FindAvian {
    fn edit(&mut self, world: &mut World, graph: &mut ScheduleGraph, _: &FlattenedDependencies) {
        let is_avians = |set: &dyn SystemSet| {
            set.system_type().is_none() && format!("{set:?}") == "TransformToPosition"
        };
        for key in members_of_each(graph, is_avians).into_iter().flatten() {
            let access = probe_access(world, graph, key).unwrap_or_default();
            let written = registered_components(world).filter(|&(id, _)| access.has_write(id));
            let written = Vec::from_iter(written.filter_map(|(_, info)| info.type_id()));
            let reads_globals =
                world.component_id::<GlobalTransform>().is_some_and(|id| access.has_read(id));
            let mut present = world.resource_mut::<Present>();
            let is_known = |marker| {
                ADAPTED.contains(marker) || present.0.iter().any(|known| known.0 == *marker)
            };
            if let [marker, _] = written[..]
                && reads_globals
                && !written.iter().any(is_known)
            {
                present.0.push((marker, &AVIAN, false));
            }
        }
    }
}

#[derive(SystemParam)]
struct Watch<'w, 's> {
    archetypes: &'w Archetypes,
    components: &'w Components,
    under_affine: Res<'w, UnderAffine>,
    has_affine: Query<'w, 's, (), HasAffine>,
    poses: Query<'w, 's, (Ref<'static, Transform>, Ref<'static, GlobalTransform>)>,
    tick: SystemChangeTick,
    run_before_last: Local<'s, Tick>,
    names: Query<'w, 's, &'static Name>,
    links: Query<
        'w,
        's,
        (Option<&'static AffineTransform2d>, Option<&'static Inherit2d>, Option<&'static ChildOf>),
    >,
}

impl Watch<'_, '_> {
    fn find(&self, marker: TypeId, loss: Loss) -> Option<Entity> {
        let marker =
            self.components.get_valid_id(marker).filter(|_| !self.has_affine.is_empty())?;
        let archetypes = self.archetypes.iter().filter(|archetype| archetype.contains(marker));
        let mut entities =
            archetypes.flat_map(|archetype| archetype.entities()).map(|entity| entity.id());
        entities.find(|&entity| match loss {
            Loss::Always => self.under_affine.contains(entity) || self.has_affine.contains(entity),
            Loss::Shear => self.drawn_under_affine(entity).is_some_and(is_sheared),
            Loss::ShearOrMirror => self
                .drawn_under_affine(entity)
                .is_some_and(|seen| is_sheared(seen) || seen.is_mirrored()),
            Loss::WhenItWrites => self
                .drawn_under_affine(entity)
                .is_some_and(|seen| self.is_overwritten(entity, seen)),
        })
    }

    fn drawn_under_affine(&self, entity: Entity) -> Option<AffineTransform2d> {
        let (_, global) =
            self.poses.get(entity).ok().filter(|_| self.under_affine.contains(entity))?;
        Some(global.to_affine_2d())
    }

    fn is_overwritten(&self, entity: Entity, seen: AffineTransform2d) -> bool {
        let Ok((transform, global)) = self.poses.get(entity) else {
            return false;
        };
        let Some((affine, inherit, parent)) =
            self.links.get(entity).ok().filter(|_| global.is_changed())
        else {
            return false;
        };
        let parent = parent.and_then(|parent| self.poses.get(parent.parent()).ok());
        let parent = parent.map(|(_, global)| global.affine());
        let mut wanted = AffineTransform2d::from_xy_of(
            Link::new(&transform, affine, inherit).world(parent.as_ref()),
        );
        // Every picture is written as it spawns, which lasts for a frame.
        if transform.added().is_newer_than(*self.run_before_last, self.tick.this_run()) {
            wanted = seen.with_translation(wanted.translation);
        }
        !seen.abs_diff_eq(wanted, 1e-3 * (1.0 + wanted.x_axis.length()))
    }
}

fn is_sheared(world: AffineTransform2d) -> bool {
    world.x_axis.normalize_or_zero().dot(world.y_axis.normalize_or_zero()).abs() > 1e-3
}
