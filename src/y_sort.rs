//! Draws what stands lower on the screen in front. The [manual](crate::manual::motion#sorting-by-y)
//! has the rules.

mod order;

use bevy::math::FloatOrd;
use bevy::prelude::*;

use crate::hierarchy::Descendants;
use crate::pieces::depths::Depths;
use crate::pieces::drawn::Drawn;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::{self, Rigs, note_arrival};
use crate::pieces::{RigSystems, UpdateRigs};
use crate::saved::{Limits, saved_fields};
use crate::world_space::GlobalTransformExt;
use order::Order;

/// Sorts everything at or below this entity, as one figure, by where its feet are on the screen.
/// Lower is in front.
///
/// Only the z that is drawn changes, and not the `Transform`. The figures of one layer are drawn
/// within the unit of z above the lowest of them, so keep that unit free of other things.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_tree(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Sprite::from_image(assets.load("tree.png")), YSort2d::default()));
/// }
/// # App::new().add_systems(Startup, spawn_tree);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[component(on_insert = note_arrival, on_remove = note_arrival)]
#[require(Transform)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct YSort2d {
    /// The point by which it is sorted, in its own coordinates. `None`, the default, is
    /// `Caster2d::feet`, or else the middle of its lowest texels. In a jump, `Caster2d::height`
    /// keeps it in its place.
    pub feet: Option<Vec2>,
    /// Those with the same number sort together, whatever their z. Another number is for another
    /// floor, which then needs a z of its own.
    pub layer: i32,
}

saved_fields!(YSort2d as y_sort {
    with_feet(feet: Vec2) as Some,
    with_layer(layer: i32),
});

pub(crate) struct YSortPlugin;

impl Plugin for YSortPlugin {
    fn build(&self, app: &mut App) {
        rigs::track::<YSort2d>(app, 1.0);
        let is_needed = |sorted: Query<(), With<YSort2d>>, depths: Res<Depths>| {
            !(sorted.is_empty() && depths.sorted_layers.is_empty())
        };
        // It writes z and motion writes the plane, so their order does not matter.
        let sort = sort.run_if(is_needed).in_set(RigSystems::Move).ambiguous_with_all();
        app.register_type::<YSort2d>().add_systems(UpdateRigs, sort);
    }
}

#[derive(Default)]
struct Sorter {
    /// In the order of their numbers.
    layers: Vec<Layer>,
    /// The entities of each listed rig in a row, with the place of each in its rig's own order.
    nodes: Vec<(Entity, f32, u32)>,
    descendants: Descendants,
    limits: Limits,
}

struct Layer {
    number: i32,
    lowest: f32,
    /// What has that z.
    holder: Entity,
    order: Order,
}

impl Layer {
    fn find(layers: &mut Vec<Self>, number: i32) -> &mut Self {
        let index =
            layers.binary_search_by_key(&number, |layer| layer.number).unwrap_or_else(|index| {
                layers.insert(
                    index,
                    Self {
                        number,
                        lowest: f32::INFINITY,
                        holder: Entity::PLACEHOLDER,
                        order: default(),
                    },
                );
                index
            });
        &mut layers[index]
    }
}

type Nodes<'w, 's> = Query<
    'w,
    's,
    (&'static GlobalTransform, Option<&'static Children>, Has<YSort2d>),
    Without<Camera>,
>;

fn sort(
    sorted: Query<(&YSort2d, RestPose)>,
    (all, hierarchy): (Query<(Entity, &YSort2d, &GlobalTransform)>, Nodes),
    cameras: Query<(&Camera, &GlobalTransform), With<Camera2d>>,
    (rigs, mut drawn, mut depths): (Res<Rigs>, ResMut<Drawn>, ResMut<Depths>),
    mut sorter: Local<Sorter>,
) {
    let Sorter { layers, nodes, descendants, limits } = &mut *sorter;
    // The whole world is searched only if a layer has lost what was lowest in it.
    let holds = |layer: &Layer| {
        let found = all
            .get(layer.holder)
            .map(|(_, settings, global)| (settings.layer, global.translation().z));
        found.is_ok_and(|found| found == (layer.number, layer.lowest))
    };
    let has_lost = !layers.iter().all(holds);
    if has_lost {
        layers.iter_mut().for_each(|layer| layer.lowest = f32::INFINITY);
    }
    let mut lower = |(entity, settings, global): (Entity, &YSort2d, &GlobalTransform)| {
        let (layer, z) = (Layer::find(layers, settings.layer), global.translation().z);
        if z < layer.lowest && z.is_finite() {
            (layer.lowest, layer.holder) = (z, entity);
        }
    };
    if has_lost {
        all.iter().for_each(&mut lower);
    }
    rigs.changed.iter().flat_map(|&entity| all.get(entity)).for_each(lower);

    let camera = cameras.iter().filter(|(it, _)| it.is_active).min_by_key(|(it, _)| it.order);
    let up = camera.and_then(|(_, global)| screen_y(global)).unwrap_or(Vec2::Y);
    nodes.clear();
    for &root in &rigs.near {
        let start = nodes.len() as u32;
        if let Ok((&settings, rest)) = sorted.get(root) {
            let YSort2d { feet, layer } = limits.of(root, rest.name).clamp(settings);
            let ground = rest.ground(feet.unwrap_or_else(|| rest.feet(rigs.rest_shape(root))));
            if ground.is_finite() {
                let places = list_nodes(root, &hierarchy, descendants, nodes);
                let own = start..nodes.len() as u32;
                Layer::find(layers, layer).order.add(root, ground, up, places, own);
            }
        }
    }

    let drawn = &mut *drawn;
    layers.retain(|layer| layer.lowest.is_finite());
    for Layer { lowest, order, .. } in layers.iter_mut() {
        order.finish(|rig, first, step| {
            for &(node, _, place) in &nodes[rig.start as usize..rig.end as usize] {
                drawn.set_z(node, *lowest + (first + step * place as f32));
            }
        });
    }
    depths.sorted_layers.clear();
    depths.sorted_layers.extend(layers.iter().map(|layer| layer.lowest));
}

/// Its dot product with a point of the world grows as that goes up the screen.
fn screen_y(camera: &GlobalTransform) -> Option<Vec2> {
    let view = camera.to_affine_2d().try_inverse()?;
    vec2(view.x_axis.y, view.y_axis.y).try_normalize()
}

/// Returns how many places the rig takes: one for each z in it. A `YSort2d` in it sorts alone.
#[inline(always)]
fn list_nodes(
    root: Entity,
    hierarchy: &Nodes,
    descendants: &mut Descendants,
    nodes: &mut Vec<(Entity, f32, u32)>,
) -> u32 {
    let start = nodes.len();
    descendants.for_each(root, |entity| {
        let (global, children, is_sorted) = hierarchy.get(entity).ok()?;
        if is_sorted && entity != root {
            return None;
        }
        nodes.push((entity, global.translation().z, 0));
        children
    });
    let rig = &mut nodes[start..];
    rig.sort_unstable_by_key(|&(_, z, _)| FloatOrd(z));
    let mut places = 0;
    for level in rig.chunk_by_mut(|a, b| a.1 == b.1) {
        level.iter_mut().for_each(|node| node.2 = places);
        places += 1;
    }
    places.max(1)
}
