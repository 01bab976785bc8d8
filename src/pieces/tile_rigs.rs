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
    /// The [`TileRig::roots`] of all layers.
    roots: EntityTable<()>,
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
    /// Column by column, from the bottom up.
    pub tiles: Vec<Tile>,
    pub plants: Vec<TilePlant>,
    /// More tiles are near a camera than we list.
    pub is_too_large: bool,
    is_bent: bool,
}

pub(crate) struct Tile {
    pub entity: Entity,
    /// Within the layer.
    pub center: Vec2,
    /// The z that is drawn, once it is sorted.
    pub z: Option<f32>,
    cell: UVec2,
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

impl TileRigs {
    /// Whether the entity's settings are for tiles, and so not for the entity as a whole.
    #[inline(always)]
    pub fn has_root(&self, entity: Entity) -> bool {
        self.roots.contains(entity)
    }
}

impl TileRig {
    /// How far a bend can carry a tile, within the layer.
    pub(super) fn reach(&self) -> f32 {
        if self.is_bent { 0.75 * TALLEST_PLANT * self.tile_size.y.abs() } else { 0.0 }
    }

    /// A tile's bend and its depth.
    #[inline]
    pub(super) fn look_of(&self, cell: UVec2) -> Option<(AffineTransform2d, Option<f32>)> {
        let found =
            self.tiles.binary_search_by_key(&column_order(cell), |it| column_order(it.cell));
        let tile = &self.tiles[found.ok()?];
        Some((tile.plant.map_or(default(), |plant| self.plants[plant as usize].bend), tile.z))
    }
}

fn column_order(cell: UVec2) -> u64 {
    u64::from(cell.x) << 32 | u64::from(cell.y)
}
