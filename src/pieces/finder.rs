//! Finds the pieces of a hierarchy: the entities at or below its root that Bevy draws.

use bevy::camera::visibility::{RenderLayers, VisibilityClass};
use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::geometry::is_tile_layer;
use super::{Caster2d, CopyOf, NoCast2d, Shadow2d, Water2d};
use crate::compat::renderer::PlainMaterial;
use crate::disabled::query_with_disabled;
use crate::messages::entity_label;

/// What the root is, which decides where its hierarchy ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Root {
    Replica,
    Caster,
    Water,
}

/// The components by which a descendant leaves a root's hierarchy.
type Boundary = (Has<NoCast2d>, Has<Caster2d>, Has<Shadow2d>, Has<Water2d>, Has<CopyOf>);

impl Root {
    /// A rig that does not cast itself is measured with the casters in it.
    pub fn of_rig(root: EntityRef) -> Self {
        if root.contains::<Caster2d>() { Self::Caster } else { Self::Replica }
    }

    fn ends_at(
        self,
        (no_cast, caster, shadow, water, copy): (bool, bool, bool, bool, bool),
    ) -> bool {
        copy || match self {
            Self::Replica => no_cast,
            Self::Caster => no_cast || caster || shadow || water,
            Self::Water => caster || shadow || water,
        }
    }

    /// Whether neither this descendant nor anything below it belongs.
    pub fn leaves_out(self, entity: EntityRef) -> bool {
        entity.get_components::<Boundary>().is_ok_and(|boundary| self.ends_at(boundary))
    }
}

/// Bevy does not draw it, but does draw its children.
pub(crate) fn is_disabled(world: &World, entity: EntityRef) -> bool {
    world.resource::<DefaultQueryFilters>().disabling_ids().any(|id| entity.contains_id(id))
}

pub(crate) struct Piece<'w> {
    pub entity: Entity,
    pub global: &'w GlobalTransform,
    pub is_visible: bool,
    pub layers: Option<&'w RenderLayers>,
    /// Most pieces are sprites, and a query finds this faster than the world does.
    pub sprite: Option<(&'w Sprite, &'w Anchor)>,
    /// It is known to have no `SpriteMaterial`.
    pub is_plain: bool,
}

type NodeData = (
    Option<(&'static GlobalTransform, &'static InheritedVisibility)>,
    Option<(&'static Sprite, &'static Anchor)>,
    Option<&'static RenderLayers>,
    Option<&'static Children>,
    (Has<VisibilityClass>, Has<PlainMaterial>),
    Boundary,
);

pub(crate) struct PieceFinder {
    enabled: QueryState<NodeData>,
    all: QueryState<(Option<&'static Children>, Boundary)>,
    stack: Vec<Entity>,
}

impl FromWorld for PieceFinder {
    fn from_world(world: &mut World) -> Self {
        Self { enabled: world.query(), all: query_with_disabled(world), stack: Vec::new() }
    }
}

impl PieceFinder {
    /// Call it whenever the world may have new archetypes.
    pub fn update(&mut self, world: &World) {
        self.enabled.update_archetypes(world);
        self.all.update_archetypes(world);
    }

    /// Parents come before their children.
    #[inline(always)]
    pub fn for_each<'w>(
        &mut self,
        world: &'w World,
        root: Entity,
        kind: Root,
        mut visit: impl FnMut(Piece<'w>),
    ) {
        let mut next = Some(root);
        while let Some(entity) = next {
            let belongs = |boundary| entity == root || !kind.ends_at(boundary);
            let children = match self.enabled.get_manual(world, entity) {
                Ok((
                    placed,
                    sprite,
                    layers,
                    children,
                    (is_drawn, is_plain),
                    boundary,
                )) if belongs(boundary) => 'children: {
                    let Some((global, shown)) = placed.filter(|_| is_drawn) else {
                        break 'children children;
                    };
                    let is_visible = shown.get();
                    visit(Piece { entity, global, is_visible, layers, sprite, is_plain });
                    // A tile layer's children are its tiles.
                    children.filter(|_| sprite.is_some() || !is_tile_layer(world.entity(entity)))
                }
                Ok(_) => None,
                Err(_) => self
                    .all
                    .get_manual(world, entity)
                    .ok()
                    .filter(|found| belongs(found.1))
                    .and_then(|found| found.0),
            };
            // An entity has one parent, so a cycle can only come back through the root.
            if let Some(children) = children {
                self.stack.extend(children.iter().rev().filter(|&child| child != root));
            }
            next = self.stack.pop();
        }
    }
}

/// Warns once of each kind of piece that is left out.
#[derive(Resource, Default)]
pub(crate) struct LeftOut {
    entities: EntityHashSet,
    kinds: std::collections::HashSet<(bevy::ecs::archetype::ArchetypeId, &'static str)>,
}

impl LeftOut {
    pub const NOT_2D: &str = "is a Mesh3d, which has no shadow, reflection or replica in 2D";

    pub const TILE_LAYER: &str = "is a layer of bevy_ecs_tilemap, which is neither water nor a caster until you turn on bevy_affine2d's feature `bevy_ecs_tilemap`, with one version of that crate in `cargo tree`";

    pub const SPRITE_MATERIAL: &str = "has a SpriteMaterial, and its shadow, its reflection and its replicas show the sprite without that";

    pub fn report(&mut self, world: &World, entity: Entity, reason: &'static str) {
        if let Ok(found) = world.get_entity(entity)
            && !self.entities.contains(&entity)
            && self.kinds.insert((found.location().archetype_id, reason))
        {
            self.entities.insert(entity);
            warn!(
                "Entity {} {reason}. Others like it are not reported.",
                entity_label(entity, found.get())
            );
        }
    }
}
