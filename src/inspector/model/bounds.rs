//! The rectangle that the cage goes around, in an entity's local plane.

use bevy::ecs::entity::EntityHashMap;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::copies;
use crate::compat::sprites::sprite_of;
use crate::compose::Link;
use crate::hierarchy::Descendants;
use crate::math::AffineTransform2d;
use crate::pieces::boundary::children_of;
use crate::pieces::geometry::{EVERYWHERE, bounds_of, bounds_of_tiles, describe};
use crate::world_space::Chain;

/// A tile layer, or a subtree larger than this, is measured when it is selected, and not in every frame.
const MOST_PER_FRAME: usize = 512;

#[derive(Default)]
pub struct BoundsCache(EntityHashMap<Option<Rect>>);

impl BoundsCache {
    /// The bounds of the entity and its descendants. A replica's plane is its source's world.
    pub fn of(&mut self, world: &World, entity: Entity) -> Option<Rect> {
        let Some(source) = copies::source(world, entity) else {
            return self.with_descendants(world, entity, entity);
        };
        let matrix = AffineTransform2d::from_xy_of(Chain::in_world(world, source).ok()?.world());
        Some(matrix.transform_rect(self.with_descendants(world, source, entity)?))
    }

    fn with_descendants(
        &mut self,
        world: &World,
        entity: Entity,
        selected: Entity,
    ) -> Option<Rect> {
        if let Some(&bounds) = self.0.get(&selected) {
            return bounds;
        }
        let (below, visited) = descendants_bounds(world, entity).unwrap_or_default();
        let tiles = bounds_of_tiles(world.get_entity(entity).ok()?);
        let own = tiles.or_else(|| own_bounds(world, entity));
        let bounds = own.into_iter().chain(below).reduce(|all, part| all.union(part));
        if visited > MOST_PER_FRAME || tiles.is_some() {
            self.0.insert(selected, bounds);
        }
        bounds
    }

    pub fn retain(&mut self, is_selected: impl Fn(Entity) -> bool) {
        self.0.retain(|&entity, _| is_selected(entity));
    }
}

pub fn own_bounds(world: &World, entity: Entity) -> Option<Rect> {
    if let Some(node) = world.get::<ComputedNode>(entity) {
        return Some(Rect::from_center_size(Vec2::ZERO, node.size * node.inverse_scale_factor));
    }
    let entity = world.get_entity(entity).ok()?;
    // Bevy gives no `Aabb` to what it never culls.
    bounds_of(entity).or_else(|| {
        let mut bounds = Rect::EMPTY;
        match mesh_of(world, entity.id()).and_then(positions) {
            Some(points) if sprite_of(entity).is_none() => {
                points.iter().for_each(|&[x, y, _]| bounds = bounds.union_point(vec2(x, y)));
            }
            _ => describe(world, entity, EVERYWHERE, |shape| {
                bounds = bounds.union(shape.place.transform_rect(shape.bounds));
            })?,
        }
        bounds.min.is_finite().then_some(bounds)
    })
}

pub fn mesh_of(world: &World, entity: Entity) -> Option<&Mesh> {
    let flat = world.get::<Mesh2d>(entity).map(|mesh| &mesh.0);
    let handle = flat.or_else(|| world.get::<Mesh3d>(entity).map(|mesh| &mesh.0))?;
    world.get_resource::<Assets<Mesh>>()?.get(handle)
}

pub fn positions(mesh: &Mesh) -> Option<&[[f32; 3]]> {
    mesh.try_attribute(Mesh::ATTRIBUTE_POSITION)
        .ok()?
        .as_float3()
        .filter(|positions| !positions.is_empty())
}

/// The bounds of the entity's descendants, and how many there are. `None` if the entity has no
/// world matrix.
fn descendants_bounds(world: &World, entity: Entity) -> Option<(Option<Rect>, usize)> {
    // Start from the true axes if they can be undone, since `Inherit2d` depends on them.
    let axes =
        Affine3A { translation: Vec3A::ZERO, ..Chain::in_world(world, entity).ok()?.world() };
    let undo = AffineTransform2d::from_xy_of(axes).try_inverse();
    let (start, undo) = undo.map_or_else(default, |undo| (axes, undo));

    let (mut bounds, mut visited) = (None::<Rect>, 0);
    Descendants::default().walk(entity, start, |child, mut matrix| {
        if child != entity {
            visited += 1;
            matrix = Link::new(world.get(child)?, world.get(child), world.get(child))
                .world(Some(&matrix));
            if let Some(own) = own_bounds(world, child) {
                let rect = (undo * AffineTransform2d::from_xy_of(matrix)).transform_rect(own);
                bounds = Some(bounds.map_or(rect, |bounds| bounds.union(rect)));
            }
        }
        Some((children_of(world.entity(child))?, matrix))
    });
    Some((bounds, visited))
}
