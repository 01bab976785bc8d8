//! The system that sorts the rigs near a camera, layer by layer.

use std::collections::BTreeMap;

use bevy::camera::visibility::{RenderLayers, VisibilityClass};
use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::YSort2d;
use super::layer_z::LayerDepths;
use super::order::{Figure, Order, TieBreak};
use super::slots::Slots;
use crate::hierarchy::Descendants;
use crate::pieces::depths::Depths;
use crate::pieces::drawn::Drawn;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::Rigs;
use crate::pieces::tile_rigs::{TileRig, TileRigs, TileRoots};
use crate::saved::Limits;
use crate::world_space::GlobalTransformExt;

#[derive(Default)]
pub(super) struct Sorter {
    /// The layers that have a rig near a camera, by their numbers.
    layers: BTreeMap<i32, Layer>,
    depths: LayerDepths,
    /// The entities of each near rig, one rig after another.
    nodes: Vec<Node>,
    /// The tiles of each near row of a tile layer, likewise. Each comes after its layer.
    tiles: Vec<[Entity; 2]>,
    keys: Vec<(f32, Entity)>,
    descendants: Descendants,
    limits: Limits,
}

struct Layer {
    figures: Vec<Figure>,
    tile_layers: Vec<SortedTiles>,
    /// The render layers of everything that the figures draw.
    render_layers: RenderLayers,
    order: Order,
    slots: Slots,
}

struct SortedTiles {
    layer: Entity,
    /// From the middle of a tile.
    feet: Vec2,
    tie_break: TieBreak,
}

struct Node {
    entity: Entity,
    z: f32,
    /// How many distinct z in its rig are lower than its own.
    place: u32,
}

type Hierarchy<'w, 's> = Query<
    'w,
    's,
    (
        &'static GlobalTransform,
        Option<&'static Children>,
        Option<&'static RenderLayers>,
        (Has<VisibilityClass>, Has<YSort2d>),
    ),
    Without<Camera>,
>;

type Cameras<'w, 's> = Query<
    'w,
    's,
    (&'static Camera, &'static GlobalTransform, Option<&'static RenderLayers>),
    With<Camera2d>,
>;

pub(super) fn sort(
    sorted: Query<(&YSort2d, RestPose)>,
    (hierarchy, cameras): (Hierarchy, Cameras),
    (rigs, drawn, mut depths): (Res<Rigs>, ResMut<Drawn>, ResMut<Depths>),
    (tile_rigs, tile_roots): (ResMut<TileRigs>, Res<TileRoots>),
    mut sorter: Local<Sorter>,
) {
    if sorted.is_empty() && sorter.depths.is_empty() {
        return;
    }
    let Sorter { layers, depths: layer_depths, nodes, tiles, keys, descendants, limits } =
        &mut *sorter;
    let tile_rigs = tile_rigs.into_inner();
    for &entity in &rigs.changed {
        layer_depths.update(entity, sorted.get(entity).ok().map(|(it, rest)| (it.layer, rest.z())));
    }

    nodes.clear();
    for &root in &rigs.near {
        let (Ok((&settings, rest)), false) = (sorted.get(root), tile_roots.contains(root)) else {
            continue;
        };
        let YSort2d { feet, layer } = limits.of(root, rest.name).clamp(settings);
        let ground = rest.ground(feet.unwrap_or_else(|| rest.feet(rigs.rest_shape(root))));
        if ground.is_finite() && rest.z().is_finite() {
            let (layer, start) = (layers.entry(layer).or_insert_with(Layer::new), nodes.len());
            list_nodes(root, &hierarchy, descendants, nodes, &mut layer.render_layers);
            layer.figures.push(Figure {
                root,
                ground,
                tie_break: TieBreak { z: rest.z(), arrival: rigs.arrival(root) },
                places: number_places(&mut nodes[start..]),
                nodes: start as u32..nodes.len() as u32,
            });
        }
    }

    tiles.clear();
    for (entity, rig) in tile_rigs.layers.iter().filter(|(_, rig)| !rig.tiles.is_empty()) {
        let own = rig.roots.iter().find_map(|&root| Some((root, sorted.get(root).ok()?)));
        if let Some((root, (&settings, rest))) = own {
            let YSort2d { feet, layer } = limits.of(root, rest.name).clamp(settings);
            let layer = layers.entry(layer).or_insert_with(Layer::new);
            let drawn_on = hierarchy.get(entity).ok().and_then(|(_, _, layers, _)| layers);
            layer.render_layers = layer.render_layers.union(drawn_on.unwrap_or_default());
            layer.tile_layers.push(SortedTiles {
                layer: entity,
                feet: feet.unwrap_or(vec2(0.0, -rig.tile_size.y / 2.0)),
                tie_break: TieBreak { z: rig.z, arrival: rigs.arrival(root) },
            });
        }
    }

    let drawn = drawn.into_inner();
    depths.sorted_layers.clear();
    layers.retain(|&number, layer| {
        let is_empty = layer.figures.is_empty() && layer.tile_layers.is_empty();
        let (Some(z), false) = (layer_depths.z_of(number), is_empty) else {
            return false;
        };
        let render_layers = core::mem::replace(&mut layer.render_layers, RenderLayers::none());
        let (up, nearest) = view_of(&cameras, &render_layers).unwrap_or((Vec2::Y, f32::INFINITY));
        layer.figures.drain(..).for_each(|figure| layer.order.add(figure, up));
        // The tiles are numbered on from the nodes.
        let first_tile = nodes.len() as u32;
        for sorted in layer.tile_layers.drain(..) {
            let Some(rig) = tile_rigs.layers.get(sorted.layer) else { continue };
            for (row, mut figure) in sorted.rows(rig, up, keys) {
                figure.nodes.start = first_tile + tiles.len() as u32;
                tiles.extend(row.iter().map(|&(_, tile)| [sorted.layer, tile]));
                figure.nodes.end = first_tile + tiles.len() as u32;
                layer.order.add(figure, up);
            }
        }
        let slots = layer.slots.fit(layer.order.sort(), z, nearest);
        layer.order.assign_slots(slots.count, |rig, first| {
            for index in rig {
                if let Some(node) = nodes.get(index as usize) {
                    drawn.set_z(node.entity, slots.z(first + node.place));
                } else if let [layer, tile] = tiles[(index - first_tile) as usize]
                    && let Some(tile) =
                        tile_rigs.layers.get_mut(layer).and_then(|rig| rig.tiles.get_mut(tile))
                {
                    tile.z = Some(slots.z(first));
                }
            }
        });
        layer.slots = slots;
        depths.sorted_layers.push(slots.range());
        true
    });
}

impl SortedTiles {
    /// Tiles that stand level on the screen are one figure, and so one draw.
    fn rows<'a>(
        &'a self,
        rig: &'a TileRig,
        up: Vec2,
        keys: &'a mut Vec<(f32, Entity)>,
    ) -> impl Iterator<Item = (&'a [(f32, Entity)], Figure)> {
        let rise = vec2(rig.plane.x_axis.dot(up), rig.plane.y_axis.dot(up));
        let noise = 1e-3 * (rise * rig.tile_size).length();
        keys.clear();
        keys.extend(rig.tiles.iter().map(|(entity, tile)| (tile.center.dot(rise), entity)));
        keys.retain(|(key, _)| key.is_finite() && rig.z.is_finite());
        keys.sort_unstable_by_key(|&(key, _)| FloatOrd(key));
        keys.chunk_by(move |a, b| b.0 - a.0 <= noise).filter_map(|row| {
            let (root, tie_break) = (row[0].1, self.tie_break);
            let ground = rig.plane.transform_point(rig.tiles.get(root)?.center + self.feet);
            Some((row, Figure { root, ground, tie_break, places: 1, nodes: 0..0 }))
        })
    }
}

impl Layer {
    fn new() -> Self {
        Self {
            figures: Vec::new(),
            tile_layers: Vec::new(),
            render_layers: RenderLayers::none(),
            order: default(),
            slots: default(),
        }
    }
}

/// For the first camera that draws these render layers, or else the first of all: the direction in the
/// world that goes up its screen, and the greatest z that it draws.
fn view_of(cameras: &Cameras, drawn: &RenderLayers) -> Option<(Vec2, f32)> {
    let active = cameras.iter().filter(|(camera, ..)| camera.is_active);
    let (camera, global, _) = active.min_by_key(|(camera, _, layers)| {
        (!layers.unwrap_or_default().intersects(drawn), camera.order)
    })?;
    let view = global.to_affine_2d().try_inverse()?;
    let up = vec2(view.x_axis.y, view.y_axis.y).try_normalize()?;
    // In Bevy's clip space, the near plane is at a depth of 1.
    let near_plane = camera.clip_from_view().inverse().project_point3(Vec3::Z);
    let nearest = camera.physical_viewport_size().map(|_| global.transform_point(near_plane).z);
    Some((up, nearest.unwrap_or(f32::INFINITY)))
}

/// Lists the entities that are sorted with `root`. A descendant with a `YSort2d` sorts by itself.
#[inline(always)]
fn list_nodes(
    root: Entity,
    hierarchy: &Hierarchy,
    descendants: &mut Descendants,
    nodes: &mut Vec<Node>,
    render_layers: &mut RenderLayers,
) {
    descendants.for_each(root, |entity| {
        let (global, children, layers, (is_drawn, is_sorted)) = hierarchy.get(entity).ok()?;
        if is_sorted && entity != root {
            return None;
        }
        let layers = layers.unwrap_or_default();
        if is_drawn && render_layers != layers {
            *render_layers = render_layers.union(layers);
        }
        nodes.push(Node { entity, z: global.translation().z, place: 0 });
        children
    });
}

/// Sets each node's `place`, and returns how many places the rig takes.
#[inline(always)]
fn number_places(rig: &mut [Node]) -> u32 {
    rig.sort_unstable_by_key(|node| FloatOrd(node.z));
    let mut places = 0;
    for level in rig.chunk_by_mut(|a, b| a.z == b.z) {
        level.iter_mut().for_each(|node| node.place = places);
        places += 1;
    }
    places.max(1)
}
