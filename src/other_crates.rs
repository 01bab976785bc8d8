//! Other crates that cannot take an affine. We hide the shear from some, and warn once of the others.
//!
//! The type registry tells which crates there are, with no dependency on them.

mod hidden_shear;

use core::any::TypeId;

use bevy::ecs::archetype::Archetypes;
use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::Components;
use bevy::ecs::system::{SystemChangeTick, SystemParam};
use bevy::prelude::*;
use bevy::reflect::TypeRegistration;

use crate::compose::{HasAffine, Inherit2d, Link};
use crate::math::AffineTransform2d;
use crate::messages::entity_label;
use crate::propagation::UnderAffine;
use crate::schedule::after_all_plugins;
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

const SVG_MATERIAL: &str =
    "bevy_sprite_render::mesh2d::material::MeshMaterial2d<bevy_svg::svg::Svg>";

const AFFINE_ON_A_CHILD: &str =
    "Put the affine on a child that is only drawn, and not on a body or above one.";

const NEIGHBOURS: &[Neighbour] = &[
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
        remedy: "Turn on bevy_affine2d's feature `bevy_ecs_tilemap`. If the layer has a material of its own, put the inverse affine on the camera instead.",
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
        name: "bevy_svg",
        marker: SVG_MATERIAL,
        loses: Loss::WhenItWrites,
        remedy: "Leave the picture's Origin at TopLeft, and shift it by its Transform.",
    },
];

pub(crate) struct OtherCratesPlugin;

impl Plugin for OtherCratesPlugin {
    fn build(&self, app: &mut App) {
        after_all_plugins(app, |app| {
            watch_neighbours(app.world_mut());
            hidden_shear::install(app.world_mut());
        });
    }
}

/// A type of another crate, by the name of that crate and its own.
pub(crate) fn registered_type(world: &World, origin: &str, name: &str) -> Option<TypeRegistration> {
    let registry = world.get_resource::<AppTypeRegistry>()?.read();
    let is_it = |entry: &&TypeRegistration| {
        let path = entry.type_info().type_path_table();
        (path.crate_name(), path.ident()) == (Some(origin), Some(name))
    };
    registry.iter().find(is_it).cloned()
}

/// Each crate's marker, and whether it has had its warning.
#[derive(Resource, Default)]
struct Present(Vec<(TypeId, &'static Neighbour, bool)>);

fn watch_neighbours(world: &mut World) {
    let registry = world.get_resource_or_init::<AppTypeRegistry>().clone();
    let registry = registry.read();
    // Two copies of a crate have the same paths.
    let present = registry.iter().filter_map(|entry| {
        let neighbour = NEIGHBOURS
            .iter()
            .find(|neighbour| neighbour.marker == entry.type_info().type_path())?;
        Some((entry.type_id(), neighbour, false))
    });
    world.insert_resource(Present(present.collect()));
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
        #[cfg(feature = "bevy_ecs_tilemap")]
        let archetypes = {
            let drawn_by_us =
                self.components.get_valid_id(crate::compat::tilemap::standard_material());
            archetypes.filter(move |archetype| drawn_by_us.is_none_or(|id| !archetype.contains(id)))
        };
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
