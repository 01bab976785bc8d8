//! Lists the tiles that are near a camera, and joins those that stand on one another.

use bevy::prelude::*;
use bevy_ecs_tilemap::tiles::TileStorage;

use super::{TALLEST_PLANT, Tile, TilePlant, TileRig, TileRigs, column_order};
use crate::pieces::geometry::{MOST_TILES, Shape, TileLayer, is_standard_tile_layer};
use crate::pieces::outlines::Outlines;
use crate::pieces::visible_area::VisibleArea;
use crate::world_space::GlobalTransformExt;

/// A column of more tiles is a wall, and stands still. So no more than these are read out of view.
const LONGEST_COLUMN: u32 = 64;

/// Rigs are measured at rest, so this comes before that.
pub(in crate::pieces) fn put_at_rest(mut rigs: ResMut<TileRigs>) {
    for (_, rig) in rigs.layers.iter_mut() {
        rig.roots.clear();
        rig.tiles.clear();
        rig.plants.clear();
    }
    rigs.roots.clear();
}

pub(in crate::pieces) fn list_tiles(
    world: &mut World,
    layers: &mut QueryState<(Entity, &GlobalTransform, &InheritedVisibility), With<TileStorage>>,
    cameras: &mut QueryState<&Camera, With<Camera2d>>,
    mut cells: Local<Vec<UVec2>>,
) {
    let is_watched = cameras.iter(world).any(|camera| camera.is_active);
    world.resource_scope(|world, rigs: Mut<TileRigs>| {
        let TileRigs { layers: rigs, roots: all_roots, kinds } = rigs.into_inner();
        world.resource_scope(|world, mut outlines: Mut<Outlines>| {
            for (id, global, shown) in layers.iter(world) {
                let layer = world.entity(id);
                let parent =
                    layer.get().and_then(|it: &ChildOf| world.get_entity(it.parent()).ok());
                let has_settings = |it: &EntityRef| kinds.iter().any(|kind| it.contains_id(kind.0));
                let parent = parent.filter(|it| has_settings(it) && holds_only_layers(world, *it));
                let mut roots = Some(layer).filter(has_settings).into_iter().chain(parent);
                if !is_standard_tile_layer(layer) || roots.clone().next().is_none() {
                    continue;
                }
                let rig = rigs.get_or_insert_with(id, default);
                rig.roots.extend(roots.clone().map(|root| root.id()));
                rig.roots.iter().for_each(|&root| all_roots.insert(root, ()));
                rig.is_bent = roots
                    .any(|root| kinds.iter().any(|&(id, bends)| bends && root.contains_id(id)));
                (rig.plane, rig.z) = (global.to_affine_2d(), global.translation().z);
                rig.is_too_large = false;
                if let Some(layer) =
                    TileLayer::of(world, layer).filter(|_| is_watched && shown.get())
                {
                    rig.list(world, layer, &mut outlines, &mut cells);
                }
            }
        });
        rigs.retain(|_, rig| !rig.roots.is_empty());
    });
}

fn holds_only_layers(world: &World, parent: EntityRef) -> bool {
    let is_layer = |child| world.get_entity(child).is_ok_and(is_standard_tile_layer);
    !parent.contains::<bevy::camera::visibility::VisibilityClass>()
        && parent.get::<Children>().is_some_and(|children| children.iter().all(is_layer))
}

impl TileRig {
    fn list(
        &mut self,
        world: &World,
        mut layer: TileLayer,
        outlines: &mut Outlines,
        cells: &mut Vec<UVec2>,
    ) {
        self.tile_size = layer.tile_size();
        layer.reach = self.reach();
        cells.clear();
        for &region in &world.resource::<VisibleArea>().regions {
            let before = cells.len();
            cells.extend(layer.cells_in(self.plane, region).take(MOST_TILES + 1));
            if cells.len() - before > MOST_TILES {
                return self.is_too_large = true;
            }
        }
        cells.sort_unstable_by_key(|&cell| column_order(cell));
        cells.dedup();
        let mut columns = Columns { world, layer: &layer, outlines, last: None };
        // The highest cell of the last column, and its plant.
        let mut column: Option<(UVec2, Option<u32>)> = None;
        for &cell in &*cells {
            if self.is_bent && column.is_none_or(|(top, _)| top.x != cell.x || top.y < cell.y) {
                let (top, plant) = columns.plant_at(cell);
                column = Some((top, plant.is_some().then_some(self.plants.len() as u32)));
                self.plants.extend(plant);
            }
            let (center, plant) = (layer.center(cell), column.and_then(|(_, plant)| plant));
            let tile = |entity| Tile { entity, center, z: None, cell, plant };
            self.tiles.extend(layer.entity_at(cell).map(tile));
        }
    }
}

struct Columns<'a> {
    world: &'a World,
    layer: &'a TileLayer<'a>,
    outlines: &'a mut Outlines,
    /// The last picture that was asked about, and whether it reaches its tile's top edge.
    last: Option<(Shape, bool)>,
}

impl Columns<'_> {
    /// The highest cell that is known to go with this one, and their plant.
    fn plant_at(&mut self, cell: UVec2) -> (UVec2, Option<TilePlant>) {
        let (mut low, mut high) = (cell, cell);
        let is_short = |low: UVec2, high: UVec2| high.y - low.y < LONGEST_COLUMN;
        while is_short(low, high) && self.carries_another(high) {
            high.y += 1;
        }
        while is_short(low, high) && low.y > 0 && self.carries_another(low - UVec2::Y) {
            low.y -= 1;
        }
        let plant = |lowest| TilePlant {
            lowest,
            centers: [low, high].map(|cell| self.layer.center(cell)),
            give: (TALLEST_PLANT / (high.y - low.y + 1) as f32).min(1.0),
            bend: default(),
        };
        (high, self.layer.entity_at(low).filter(|_| is_short(low, high)).map(plant))
    }

    /// Tufts that fill a meadow's cells do not reach each other, and so each leans alone.
    fn carries_another(&mut self, cell: UVec2) -> bool {
        let has_upper = self.layer.has_columns() && self.layer.entity_at(cell + UVec2::Y).is_some();
        let Some(mut shape) = has_upper.then(|| self.layer.tile(cell)).flatten() else {
            return false;
        };
        shape.place.translation = Vec2::ZERO;
        let picture = |it: &Shape| (it.source, it.tile, it.uv, it.place);
        let known = self.last.filter(|(last, _)| picture(last) == picture(&shape));
        let (_, reaches_top) = *self.last.insert(known.unwrap_or_else(|| {
            let solid = self.outlines.solid_bounds(self.world, &shape, None);
            (shape, solid.max.y > 0.49 * self.layer.tile_size().y)
        }));
        reaches_top
    }
}
