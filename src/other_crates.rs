//! One warning for each crate in the game that cannot show an affine.
//!
//! The type registry tells which crates there are, with no dependency on them.

use core::any::TypeId;

use bevy::ecs::archetype::Archetypes;
use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::Components;
use bevy::ecs::system::{SystemChangeTick, SystemParam};
use bevy::prelude::*;

use crate::compose::{HasShape, Inherit2d, Link};
use crate::entity_label::entity_label;
use crate::late_setup::after_all_plugins;
use crate::math::AffineTransform2d;
use crate::propagation::ShapedEntities;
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
    /// It overwrites the `GlobalTransform` now and then.
    WhenItWrites,
    /// It goes wrong under any affine.
    Always,
}

const AFFINE_ON_A_CHILD: &str =
    "Put the affine on a child that is only drawn, and not on a body or above one.";

const NEIGHBOURS: &[Neighbour] = &[
    #[cfg(not(feature = "avian2d"))]
    Neighbour {
        name: "avian2d",
        marker: "avian2d::physics_transform::transform::Position",
        loses: Loss::Always,
        remedy: "Turn on bevy_affine2d's feature `avian2d`.",
    },
    #[cfg(not(feature = "rapier2d"))]
    Neighbour {
        name: "bevy_rapier2d",
        marker: "bevy_rapier2d::plugin::context::RapierContextEntityLink",
        loses: Loss::Always,
        remedy: "Turn on bevy_affine2d's feature `rapier2d`.",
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
        loses: Loss::Shear,
        remedy: "Leave the map plain, and put the inverse affine on the camera.",
    },
    Neighbour {
        name: "bevy_vector_shapes",
        marker: "bevy_vector_shapes::shapes::ShapeFill",
        loses: Loss::Shear,
        remedy: "Draw this shape as a Mesh2d, or put the inverse affine on the camera.",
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
        after_all_plugins(app, watch_neighbours);
    }
}

fn watch_neighbours(world: &mut World) {
    let registry = world.get_resource_or_init::<AppTypeRegistry>().clone();
    let find = |neighbour: &'static Neighbour| {
        Some((registry.read().get_with_type_path(neighbour.marker)?.type_id(), neighbour))
    };
    let mut unwarned: Vec<(TypeId, &Neighbour)> = NEIGHBOURS.iter().filter_map(find).collect();
    if unwarned.is_empty() {
        return;
    }
    let warn_once = move |mut witness: Witness| {
        unwarned.retain(|&(marker, Neighbour { name, loses, remedy, .. })| {
            let Some(entity) = witness.find(marker, *loses) else {
                return true;
            };
            let entity = entity_label(entity, witness.names.get(entity).ok());
            warn!("Entity {entity} is at or below an affine, which {name} gets wrong. {remedy}");
            false
        });
        *witness.run_before_last = witness.tick.last_run();
    };
    // By then the last frame is whole, with all that other crates did to it.
    world.get_resource_or_init::<Schedules>().add_systems(First, warn_once.ambiguous_with_all());
}

#[derive(SystemParam)]
struct Witness<'w, 's> {
    archetypes: &'w Archetypes,
    components: &'w Components,
    shaped: Res<'w, ShapedEntities>,
    has_shape: Query<'w, 's, (), HasShape>,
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

impl Witness<'_, '_> {
    fn find(&self, marker: TypeId, loss: Loss) -> Option<Entity> {
        let marker = self.components.get_valid_id(marker).filter(|_| !self.has_shape.is_empty())?;
        let archetypes = self.archetypes.iter().filter(|archetype| archetype.contains(marker));
        let mut entities =
            archetypes.flat_map(|archetype| archetype.entities()).map(|entity| entity.id());
        entities.find(|&entity| match loss {
            Loss::Always => self.shaped.contains(entity) || self.has_shape.contains(entity),
            Loss::Shear => self.shaped_pose(entity).is_some_and(is_sheared),
            Loss::WhenItWrites => {
                self.shaped_pose(entity).is_some_and(|seen| self.is_spoilt(entity, seen))
            }
        })
    }

    fn shaped_pose(&self, entity: Entity) -> Option<AffineTransform2d> {
        let (_, global) = self.poses.get(entity).ok().filter(|_| self.shaped.contains(entity))?;
        Some(global.to_affine_2d())
    }

    fn is_spoilt(&self, entity: Entity, seen: AffineTransform2d) -> bool {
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
