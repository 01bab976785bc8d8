//! What is under a click. It needs no picking backend, and no `Pickable` on the game's entities.

use bevy::camera::visibility::RenderLayers;
use bevy::math::FloatOrd;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::bounds::{mesh_of, own_bounds, positions};
use super::view::View;
use crate::world_space::GlobalTransformExt;

/// A sprite's pixel must be more opaque than this to take a click.
const ALPHA_CUTOFF: f32 = 0.1;

/// The frontmost entity at a point of the screen, and the camera that shows it there.
pub(super) fn topmost(world: &mut World, views: &[View], point: Vec2) -> Option<(Entity, Entity)> {
    let mut drawn =
        world.query::<(Entity, &GlobalTransform, &ViewVisibility, Option<&RenderLayers>)>();
    views.iter().rev().filter(|view| view.viewport.contains(point)).find_map(|view| {
        let hits = drawn.iter(world).filter_map(|(entity, global, visibility, layers)| {
            if !visibility.get() || !view.sees(layers) {
                return None;
            }
            let z = global.translation().z;
            let local = (view.screen_from_world(z)? * global.to_affine_2d())
                .try_inverse()?
                .transform_point(point);
            covers(world, entity, local).then_some((FloatOrd(z), entity))
        });
        hits.max_by_key(|&(z, _)| z).map(|(_, entity)| (entity, view.camera))
    })
}

fn covers(world: &World, entity: Entity, point: Vec2) -> bool {
    own_bounds(world, entity).is_some_and(|bounds| bounds.contains(point))
        && sprite_covers(world, entity, point)
            .or_else(|| mesh_covers(world, entity, point))
            .unwrap_or(true)
}

/// `None` if there is no sprite, or its pixels cannot be read.
fn sprite_covers(world: &World, entity: Entity, point: Vec2) -> Option<bool> {
    let sprite =
        world.get::<Sprite>(entity).filter(|sprite| sprite.image_mode == SpriteImageMode::Auto)?;
    let anchor = world.get::<Anchor>(entity).copied().unwrap_or_default();
    let images = world.get_resource::<Assets<Image>>()?;
    let pixel =
        sprite.compute_pixel_space_point(point, anchor, images, world.get_resource()?).ok()?;
    let color = images.get(&sprite.image)?.get_color_at(pixel.x as u32, pixel.y as u32).ok()?;
    Some(color.alpha() * sprite.color.alpha() > ALPHA_CUTOFF)
}

/// `None` if there is no mesh, or its triangles cannot be read.
fn mesh_covers(world: &World, entity: Entity, point: Vec2) -> Option<bool> {
    let mesh = mesh_of(world, entity)?;
    let step = match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => 3,
        PrimitiveTopology::TriangleStrip => 1,
        _ => return None,
    };
    let positions = positions(mesh)?;
    let corner =
        |index: usize| positions.get(index).map_or(Vec2::NAN, |&[x, y, _]| Vec2::new(x, y) - point);
    let corners: Vec<Vec2> = match mesh.try_indices_option().ok()? {
        Some(indices) => indices.iter().map(corner).collect(),
        None => (0..positions.len()).map(corner).collect(),
    };
    Some(corners.windows(3).step_by(step).any(|triangle| {
        let sides = Vec3::from([0, 1, 2].map(|i| triangle[i].perp_dot(triangle[(i + 1) % 3])));
        sides != Vec3::ZERO && (sides.cmpge(Vec3::ZERO).all() || sides.cmple(Vec3::ZERO).all())
    }))
}
