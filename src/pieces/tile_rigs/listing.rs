//! Lists the tiles that are near a camera, and joins those that stand on one another.

use bevy::camera::visibility::VisibilityClass;
use bevy::prelude::*;
use bevy_ecs_tilemap::tiles::TileStorage;

use super::{TALLEST_PLANT, Tile, TilePlant, TileRig, TileRigs, TileRoots};
use crate::pieces::geometry::{MOST_TILES, TileLayer, TilePicture, is_standard_tile_layer};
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
        (rig.tallest, rig.is_too_large) = (0.0, false);
    }
}

pub(in crate::pieces) fn list_tiles(
    world: &mut World,
    layers: &mut QueryState<(Entity, &GlobalTransform, &InheritedVisibility), With<TileStorage>>,
    cameras: &mut QueryState<&Camera, With<Camera2d>>,
    mut cells: Local<Vec<UVec2>>,
) {
    let is_watched = cameras.iter(world).any(|camera| camera.is_active);
    world.resource_scope(|world, rigs: Mut<TileRigs>| {
        let TileRigs { layers: rigs, kinds } = rigs.into_inner();
        let has_settings = |it: &EntityRef| kinds.iter().any(|&(id, _)| it.contains_id(id));
        let is_bent = |it: EntityRef| kinds.iter().any(|&(id, bends)| bends && it.contains_id(id));
        world.resource_scope(|world, mut outlines: Mut<Outlines>| {
            for (id, global, shown) in layers.iter(world) {
                let layer = world.entity(id);
                let parent =
                    layer.get().and_then(|it: &ChildOf| world.get_entity(it.parent()).ok());
                let parent = parent.filter(|it| has_settings(it) && holds_only_layers(world, *it));
                let mut roots = Some(layer).filter(has_settings).into_iter().chain(parent);
                if !is_standard_tile_layer(layer) || roots.clone().next().is_none() {
                    continue;
                }
                let rig = rigs.get_or_insert_with(id, default);
                rig.roots.extend(roots.clone().map(|root| root.id()));
                (rig.plane, rig.z) = (global.to_affine_2d(), global.translation().z);
                if let Some(layer) =
                    TileLayer::of(world, layer).filter(|_| is_watched && shown.get())
                {
                    let outlines = &mut *outlines;
                    Lister { world, layer, rig, outlines, last: None }
                        .list(roots.any(is_bent), &mut cells);
                }
            }
        });
        rigs.retain(|_, rig| !rig.roots.is_empty());
        let roots = &mut world.resource_mut::<TileRoots>().into_inner().0;
        roots.clear();
        rigs.iter().flat_map(|(_, rig)| &rig.roots).for_each(|&root| roots.insert(root, ()));
    });
}

fn holds_only_layers(world: &World, parent: EntityRef) -> bool {
    let is_layer = |child| world.get_entity(child).is_ok_and(is_standard_tile_layer);
    !parent.contains::<VisibilityClass>()
        && parent.get::<Children>().is_some_and(|children| children.iter().all(is_layer))
}

struct Lister<'a> {
    world: &'a World,
    layer: TileLayer<'a>,
    rig: &'a mut TileRig,
    outlines: &'a mut Outlines,
    /// The last picture that was asked about, and whether it reaches its tile's top edge.
    last: Option<(TilePicture, bool)>,
}

impl Lister<'_> {
    fn list(&mut self, is_bent: bool, cells: &mut Vec<UVec2>) {
        // Until the plants are known, any might be tall enough to lean into view.
        self.rig.tile_size = self.layer.tile_size();
        self.rig.tallest = if is_bent { TALLEST_PLANT } else { 0.0 };
        self.layer.reach = self.rig.reach();
        self.rig.tallest = 0.0;
        for &region in &self.world.resource::<VisibleArea>().regions {
            cells.clear();
            cells.extend(self.layer.cells_in(self.rig.plane, region).take(MOST_TILES + 1));
            if cells.len() > MOST_TILES {
                self.rig.is_too_large = true;
                return;
            }
            for &cell in &*cells {
                if !is_bent {
                    self.add_tile(cell, None);
                } else if self.listed(cell).is_none() {
                    self.add_column(cell);
                }
            }
        }
    }

    #[inline(always)]
    fn listed(&self, cell: UVec2) -> Option<&Tile> {
        self.rig.tiles.get(self.layer.entity_at(cell)?)
    }

    #[inline(always)]
    fn add_tile(&mut self, cell: UVec2, plant: Option<u32>) {
        if let Some(entity) = self.layer.entity_at(cell) {
            self.rig.tiles.insert(entity, Tile { center: self.layer.center(cell), z: None, plant });
        }
    }

    /// Adds this cell, and those that it stands on or carries.
    fn add_column(&mut self, cell: UVec2) {
        let (mut low, mut high) = (cell, cell);
        let is_short = |low: UVec2, high: UVec2| high.y - low.y < LONGEST_COLUMN;
        while is_short(low, high) && self.carries_another(high) {
            high.y += 1;
        }
        // A plant that is listed already would have taken this cell in, if it carried it.
        let is_of_a_plant = |tile: &Tile| tile.plant.is_some();
        while is_short(low, high)
            && low.y > 0
            && !self.listed(low - UVec2::Y).is_some_and(is_of_a_plant)
            && self.carries_another(low - UVec2::Y)
        {
            low.y -= 1;
        }
        let lowest = self.layer.entity_at(low).filter(|_| is_short(low, high));
        let plant = lowest.map(|lowest| {
            let height = (high.y - low.y + 1) as f32;
            let (centers, give) =
                ([low, high].map(|it| self.layer.center(it)), (TALLEST_PLANT / height).min(1.0));
            self.rig.tallest = self.rig.tallest.max(height * give);
            self.rig.plants.push(TilePlant { lowest, centers, give, bend: default() });
            self.rig.plants.len() as u32 - 1
        });
        (low.y..=high.y).for_each(|y| self.add_tile(cell.with_y(y), plant));
    }

    /// Tufts that fill a meadow's cells do not reach each other, and so each leans alone.
    #[inline(always)]
    fn carries_another(&mut self, cell: UVec2) -> bool {
        let layer = &self.layer;
        let picture = || {
            layer.entity_at(cell + UVec2::Y).filter(|_| layer.has_columns())?;
            layer.read(layer.entity_at(cell)?)
        };
        let Some((picture, ..)) = picture() else {
            return false;
        };
        if self.last.is_none_or(|(last, _)| last != picture) {
            let shape = layer.shape_of(picture, Vec2::ZERO);
            let solid = shape.map(|shape| self.outlines.solid_bounds(self.world, &shape, None));
            self.last =
                Some((picture, solid.is_some_and(|it| it.max.y > 0.49 * layer.tile_size().y)));
        }
        self.last == Some((picture, true))
    }
}
