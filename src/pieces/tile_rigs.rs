//! The tile layers whose tiles sway or are sorted one by one.
//!
//! In each frame, `listing` finds their tiles near a camera. Motion and sorting then fill in bends and
//! depths, which [`geometry`](super::geometry) gives to everything that draws those tiles.

#![cfg_attr(not(feature = "bevy_ecs_tilemap"), allow(dead_code))]

#[cfg(feature = "bevy_ecs_tilemap")]
pub(super) mod listing;

use bevy::ecs::component::ComponentId;
use bevy::prelude::*;

use crate::entity_table::EntityTable;
use crate::math::AffineTransform2d;

/// A plant of more tiles leans less, so that its tip moves no further than that of one of so many.
const TALLEST_PLANT: f32 = 8.0;

#[derive(Resource, Default)]
pub(crate) struct TileRigs {
    pub layers: EntityTable<TileRig>,
    /// The components that act on each tile, and whether they bend it.
    kinds: Vec<(ComponentId, bool)>,
}

#[derive(Default)]
pub(crate) struct TileRig {
    /// Where its settings may be: on the layer, or on a parent that holds only tile layers, as a
    /// layer of Tiled does.
    pub roots: Vec<Entity>,
    /// The layer's world matrix at rest.
    pub plane: AffineTransform2d,
    pub z: f32,
    pub tile_size: Vec2,
    pub tiles: EntityTable<Tile>,
    pub plants: Vec<TilePlant>,
    /// More tiles are near a camera than we list.
    pub is_too_large: bool,
    /// The height of its tallest plant, in tiles. Zero if it does not sway.
    tallest: f32,
}

pub(crate) struct Tile {
    /// Within the layer.
    pub center: Vec2,
    /// The z that is drawn, once it is sorted.
    pub z: Option<f32>,
    plant: Option<u32>,
}

/// Tiles that stand on one another.
pub(crate) struct TilePlant {
    pub lowest: Entity,
    /// Of the lowest tile and the highest, within the layer.
    pub centers: [Vec2; 2],
    /// Multiplies its lean.
    pub give: f32,
    /// Within the layer.
    pub bend: AffineTransform2d,
}

/// Makes a `C` on a tile layer act on each of its tiles.
pub(crate) fn act_on_tiles<C: Component>(app: &mut App, bends: bool) {
    let id = app.world_mut().register_component::<C>();
    app.world_mut().get_resource_or_init::<TileRigs>().kinds.push((id, bends));
}

/// The entities whose settings are for tiles, and so not for the entity as a whole.
#[derive(Resource, Default, Deref)]
pub(crate) struct TileRoots(EntityTable<()>);

impl TileRig {
    /// How far a bend can carry a tile, within the layer.
    pub(super) fn reach(&self) -> Vec2 {
        // The sine and the versine of the furthest lean.
        vec2(0.72, 0.31) * self.tallest * self.tile_size.y.abs()
    }

    /// A tile's bend and its depth.
    #[inline(always)]
    pub(super) fn look_of(&self, tile: Entity) -> Option<(AffineTransform2d, Option<f32>)> {
        let tile = self.tiles.get(tile)?;
        Some((tile.plant.map_or(default(), |plant| self.plants[plant as usize].bend), tile.z))
    }
}
