//! Tells a rig, which a click selects whole, from a level's root, which it does not.

use bevy::prelude::*;

use super::bounds::own_bounds;
use crate::world_space::{Chain, GlobalTransformExt};

const MOST_ENTITIES: usize = 200;
/// Of the game's view, in x and in y.
const LARGEST: Vec2 = Vec2::new(0.5, 0.9);
/// Limbs may float this far apart, as a part of their size.
const JOINT_SLACK: f32 = 0.15;

/// The highest of the entity and its ancestors that is one rig.
pub fn rig_of(world: &World, entity: Entity, clip_from_world: Mat4) -> Entity {
    let ancestors = Chain::in_world(world, entity).map(|chain| chain.ancestors).unwrap_or_default();
    let mut rig = entity;
    for &(parent, _) in ancestors.iter().rev() {
        // A caster has said what is one figure.
        if is_caster(world, rig) {
            break;
        } else if is_caster(world, parent) && subtree(world, parent).is_some()
            || looks_like_a_rig(world, parent, clip_from_world)
        {
            rig = parent;
        }
    }
    rig
}

#[cfg_attr(not(feature = "replica"), expect(unused_variables))]
fn is_caster(world: &World, entity: Entity) -> bool {
    #[cfg(feature = "replica")]
    return world.get::<crate::Caster2d>(entity).is_some()
        || world.get::<crate::Shadow2d>(entity).is_some();
    #[cfg(not(feature = "replica"))]
    false
}

/// `None` if it is too large for a rig.
fn subtree(world: &World, root: Entity) -> Option<Vec<Entity>> {
    let mut entities = vec![root];
    for index in 0.. {
        let Some(&next) = entities.get(index) else {
            break;
        };
        entities.extend(world.get::<Children>(next).into_iter().flatten().take(MOST_ENTITIES));
        if entities.len() > MOST_ENTITIES {
            return None;
        }
    }
    Some(entities)
}

/// Its pieces touch each other, lie round its origin, and take up a small part of the view.
fn looks_like_a_rig(world: &World, root: Entity, clip_from_world: Mat4) -> bool {
    let (Some(entities), Some(origin)) = (subtree(world, root), world.get::<GlobalTransform>(root))
    else {
        return false;
    };
    let drawn = |&entity: &Entity| {
        let is_hidden = world.get::<Visibility>(entity) == Some(&Visibility::Hidden);
        Some(
            world
                .get::<GlobalTransform>(entity)
                .filter(|_| !is_hidden)?
                .to_affine_2d()
                .transform_rect(own_bounds(world, entity)?),
        )
    };
    let mut apart = Vec::from_iter(entities.iter().filter_map(drawn));
    let Some(whole) = apart.iter().copied().reduce(|all, piece| all.union(piece)) else {
        return false;
    };
    let reach = |rect: Rect| rect.inflate(JOINT_SLACK * rect.size().max_element());
    let mut joined = Vec::from_iter(apart.pop());
    while let Some(piece) = joined.pop() {
        joined.extend(
            apart.extract_if(.., |other| !reach(piece).intersect(reach(*other)).is_empty()),
        );
    }
    let project =
        |point: Vec2| clip_from_world.project_point3(point.extend(origin.translation().z)).xy();
    let on_view = Rect::from_corners(project(whole.min), project(whole.max)).half_size();
    let is_at_home =
        whole.inflate(0.5 * whole.size().max_element()).contains(origin.translation().xy());
    apart.is_empty() && is_at_home && on_view.cmple(LARGEST).all()
}

/// Whether the entity or one of its ancestors passes the test.
pub fn is_at_or_below(world: &World, entity: Entity, is_ancestor: impl Fn(Entity) -> bool) -> bool {
    is_ancestor(entity)
        || Chain::in_world(world, entity)
            .is_ok_and(|chain| chain.ancestors.iter().any(|&(above, _)| is_ancestor(above)))
}
