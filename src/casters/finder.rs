//! Finds the pieces of a hierarchy: the entities at or below its root that Bevy draws.

use bevy::camera::visibility::{RenderLayers, VisibilityClass};
use bevy::prelude::*;
use bevy::sprite::Anchor;

use crate::compat::renderer::PlainMaterial;
use crate::disabled::query_with_disabled;
use crate::hierarchy::Descendants;
use crate::pieces::boundary::{Boundary, Root};
use crate::pieces::geometry::{bounds_of, is_tile_layer};
use crate::pieces::view::overlap;
use crate::world_space::GlobalTransformExt;

pub(crate) struct Piece<'w> {
    pub entity: Entity,
    pub global: &'w GlobalTransform,
    pub is_visible: bool,
    pub layers: Option<&'w RenderLayers>,
    /// Most pieces are sprites, and a query finds this faster than the world does.
    pub sprite: Option<(&'w Sprite, &'w Anchor)>,
    /// True if the piece is known to have no `SpriteMaterial`.
    pub is_plain: bool,
}

impl Piece<'_> {
    #[inline(always)]
    pub fn z(&self) -> f32 {
        self.global.translation().z
    }

    /// False only if its bounds are known, and lie outside this part of the world.
    pub fn may_reach(&self, world: &World, rect: Rect) -> bool {
        let own = bounds_of(world.entity(self.entity));
        own.is_none_or(|own| overlap(self.global.to_affine_2d().transform_rect(own), rect))
    }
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
    descendants: Descendants,
}

impl FromWorld for PieceFinder {
    fn from_world(world: &mut World) -> Self {
        Self { enabled: world.query(), all: query_with_disabled(world), descendants: default() }
    }
}

impl PieceFinder {
    /// Call it whenever the world may have new archetypes.
    pub fn update(&mut self, world: &World) {
        self.enabled.update_archetypes(world);
        self.all.update_archetypes(world);
    }

    /// One entity, without its descendants.
    pub fn get<'w>(&self, world: &'w World, entity: Entity) -> Option<Piece<'w>> {
        let (placed, sprite, layers, _, (_, is_plain), _) =
            self.enabled.get_manual(world, entity).ok()?;
        let (global, shown) = placed?;
        Some(Piece { entity, global, is_visible: shown.get(), layers, sprite, is_plain })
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
        self.descendants.for_each(root, |entity| {
            let belongs = |boundary| entity == root || !kind.ends_at(boundary);
            let Ok(node) = self.enabled.get_manual(world, entity) else {
                // Bevy draws the children of a disabled entity.
                let (children, boundary) = self.all.get_manual(world, entity).ok()?;
                return if belongs(boundary) { children } else { None };
            };
            let (placed, sprite, layers, children, (is_drawn, is_plain), boundary) = node;
            if !belongs(boundary) {
                return None;
            }
            if is_drawn && let Some((global, shown)) = placed {
                visit(Piece { entity, global, is_visible: shown.get(), layers, sprite, is_plain });
                // A tile layer's children are its tiles.
                if sprite.is_none() && is_tile_layer(world.entity(entity)) {
                    return None;
                }
            }
            children
        });
    }
}
