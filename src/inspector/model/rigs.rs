//! Tells a rig, which a click selects whole, from a level's root, which it does not.

use bevy::prelude::*;

use super::bounds::own_bounds;
use crate::hierarchy::{Descendants, ancestors_in};
use crate::pose::ids::{PoseId, id_of, level_name};
use crate::world_space::{Chain, GlobalTransformExt};

const MOST_ENTITIES: usize = 200;
/// A rig takes up at most this part of the game's view, in x and in y.
const LARGEST: Vec2 = Vec2::new(0.5, 0.9);
/// Limbs may float this far apart, as a part of their size.
const JOINT_SLACK: f32 = 0.15;

/// The highest of the entity and its ancestors that is one rig.
pub fn rig_of(world: &World, entity: Entity, clip_from_world: Mat4) -> Entity {
    let ancestors = Chain::in_world(world, entity).map(|chain| chain.ancestors).unwrap_or_default();
    let mut rig = entity;
    for &(parent, _) in ancestors.iter().rev() {
        // A `Caster2d` marks the root of one figure, and a map's layers and levels are none.
        if is_caster(world, rig) || is_level_or_layer(world, parent) {
            break;
        } else if is_caster(world, parent) && subtree(world, parent).is_some()
            || looks_like_a_rig(world, parent, clip_from_world)
        {
            rig = parent;
        }
    }
    rig
}

/// The bone on which a picture of this rig hangs: its parent, if that draws nothing itself. Any other
/// piece is its own bone.
pub fn bone_of(world: &World, piece: Entity, rig: Entity) -> Entity {
    let is_picture = piece != rig
        && world.get::<Children>(piece).is_none()
        && own_bounds(world, piece).is_some();
    let parent =
        world.get(piece).map(ChildOf::parent).filter(|&parent| is_picture && parent != rig);
    parent.filter(|&parent| own_bounds(world, parent).is_none()).unwrap_or(piece)
}

/// The bones below the rig's root. A picture that hangs on the root itself is none.
pub fn bones(world: &World, rig: Entity) -> Vec<Entity> {
    let mut bones = subtree(world, rig).unwrap_or_default();
    bones.retain(|&it| {
        let is_in_chain =
            world.get::<Children>(it).is_some() || world.get(it) != Some(&ChildOf(rig));
        it != rig && is_in_chain && bone_of(world, it, rig) == it
    });
    bones
}

#[cfg_attr(not(feature = "shadows"), expect(unused_variables))]
fn is_caster(world: &World, entity: Entity) -> bool {
    #[cfg(feature = "shadows")]
    return world.get::<crate::Caster2d>(entity).is_some();
    #[cfg(not(feature = "shadows"))]
    false
}

pub fn is_child_of_level(world: &World, entity: Entity) -> bool {
    world.get::<ChildOf>(entity).is_some_and(|it| level_name(world, it.parent()).is_some())
}

fn is_level_or_layer(world: &World, entity: Entity) -> bool {
    level_name(world, entity).is_some()
        || is_child_of_level(world, entity)
            && id_of(world, entity).is_some()
            && world.get::<PoseId>(entity).is_none()
}

/// `None` if it is too large for a rig.
fn subtree(world: &World, root: Entity) -> Option<Vec<Entity>> {
    let (mut entities, mut count) = (Vec::new(), 1);
    Descendants::default().for_each(root, |entity| {
        entities.push(entity);
        let children = world.get::<Children>(entity)?;
        count += children.len();
        (count <= MOST_ENTITIES).then_some(children)
    });
    (count <= MOST_ENTITIES).then_some(entities)
}

/// Whether the pieces below `root` touch each other, lie round its origin, and take up a small
/// part of the view.
fn looks_like_a_rig(world: &World, root: Entity, clip_from_world: Mat4) -> bool {
    let (Some(entities), Some(origin)) = (subtree(world, root), world.get::<GlobalTransform>(root))
    else {
        return false;
    };
    let drawn = |&entity: &Entity| {
        if world.get::<Visibility>(entity) == Some(&Visibility::Hidden) {
            return None;
        }
        let plane = world.get::<GlobalTransform>(entity)?.to_affine_2d();
        Some(plane.transform_rect(own_bounds(world, entity)?))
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
    let is_round_origin =
        whole.inflate(0.5 * whole.size().max_element()).contains(origin.translation().xy());
    apart.is_empty() && is_round_origin && on_view.cmple(LARGEST).all()
}

/// Whether the entity or one of its ancestors passes the test.
pub fn is_at_or_below(world: &World, entity: Entity, is_ancestor: impl Fn(Entity) -> bool) -> bool {
    ancestors_in(world, entity).any(is_ancestor)
}
