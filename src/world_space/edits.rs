//! World-space edits that return their errors.

use bevy::prelude::*;

use super::solve::Placement;
use super::{Chain, WorldSpaceError, WorldSpaceErrorKind};
use crate::compose::Link;
use crate::math::AffineTransform2d;

type Outcome = Result<(), WorldSpaceError>;

/// The edits of [`AffineCommandsExt`](super::AffineCommandsExt), for code that handles the error
/// itself. A failed edit changes nothing.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let mut world = World::new();
/// let flat = world.spawn(AffineTransform2d::from_scale(Vec2::X)).id();
/// let coin = world.spawn(Transform::default()).id();
/// let error = world.try_set_parent_in_place(coin, flat).unwrap_err();
/// assert_eq!((error.entity, error.kind), (flat, WorldSpaceErrorKind::Collapsed));
/// ```
pub trait AffineWorldExt {
    /// See [`set_parent_in_place_affine`](super::AffineCommandsExt::set_parent_in_place_affine).
    fn try_set_parent_in_place(&mut self, entity: Entity, parent: Entity) -> Outcome;
    /// See [`remove_parent_in_place_affine`](super::AffineCommandsExt::remove_parent_in_place_affine).
    fn try_remove_parent_in_place(&mut self, entity: Entity) -> Outcome;
    /// See [`set_world_position`](super::AffineCommandsExt::set_world_position).
    fn try_set_world_position(&mut self, entity: Entity, position: Vec2) -> Outcome;
    /// See [`set_world_affine`](super::AffineCommandsExt::set_world_affine).
    fn try_set_world_affine(&mut self, entity: Entity, affine: AffineTransform2d) -> Outcome;
    /// See [`look_at_world`](super::AffineCommandsExt::look_at_world).
    fn try_look_at_world(&mut self, entity: Entity, target: Vec2) -> Outcome;
}

impl AffineWorldExt for World {
    fn try_set_parent_in_place(&mut self, entity: Entity, parent: Entity) -> Outcome {
        let (chain, above) = (Chain::in_world(self, entity)?, Chain::in_world(self, parent)?);
        if above.links().any(|(ancestor, _)| ancestor == entity) {
            return Err(error(self, entity, WorldSpaceErrorKind::Cycle));
        }
        if chain.parent() != Some(parent) {
            let solution = Placement::new(chain.link, Some(above.world()))
                .stay_in_place(chain.parent_world(), chain.link);
            store(self, &chain, parent, solution)?.insert(ChildOf(parent));
        }
        Ok(())
    }

    fn try_remove_parent_in_place(&mut self, entity: Entity) -> Outcome {
        let chain = Chain::in_world(self, entity)?;
        if chain.parent().is_some() {
            let solution =
                Placement::new(chain.link, None).stay_in_place(chain.parent_world(), chain.link);
            store(self, &chain, entity, solution)?.remove::<ChildOf>();
        }
        Ok(())
    }

    fn try_set_world_position(&mut self, entity: Entity, position: Vec2) -> Outcome {
        edit(self, entity, |placement| placement.move_to(position))
    }

    fn try_set_world_affine(&mut self, entity: Entity, affine: AffineTransform2d) -> Outcome {
        edit(self, entity, |placement| placement.match_plane(affine))
    }

    fn try_look_at_world(&mut self, entity: Entity, target: Vec2) -> Outcome {
        if !target.is_finite() {
            return Err(error(self, entity, WorldSpaceErrorKind::NotFinite));
        }
        edit(self, entity, |placement| placement.look_at(target))
    }
}

fn edit(
    world: &mut World,
    entity: Entity,
    solve: impl FnOnce(Placement) -> Option<Link>,
) -> Outcome {
    let chain = Chain::in_world(world, entity)?;
    let solution = solve(Placement::new(chain.link, chain.parent_world()));
    store(world, &chain, chain.parent().unwrap_or(entity), solution).map(drop)
}

/// Writes what differs, or blames `parent` if there is no solution.
fn store<'w>(
    world: &'w mut World,
    old: &Chain,
    parent: Entity,
    solution: Option<Link>,
) -> Result<EntityWorldMut<'w>, WorldSpaceError> {
    let new = solution.ok_or_else(|| error(world, parent, WorldSpaceErrorKind::Collapsed))?;
    if !new.transform.is_finite() || new.affine.is_some_and(|affine| !affine.is_finite()) {
        return Err(error(world, old.entity, WorldSpaceErrorKind::NotFinite));
    }
    let mut entity = world
        .get_entity_mut(old.entity)
        .map_err(|_| WorldSpaceErrorKind::Missing.at(old.entity, None))?;
    if let Some(mut transform) = entity.get_mut::<Transform>() {
        transform.set_if_neq(new.transform);
    }
    // An affine that is no longer needed stays, as the identity: the game's queries may expect it.
    let affine = new.affine.unwrap_or_default();
    if affine != old.link.affine.unwrap_or_default() {
        entity.insert(affine);
    }
    Ok(entity)
}

fn error(world: &World, entity: Entity, kind: WorldSpaceErrorKind) -> WorldSpaceError {
    kind.at(entity, world.get(entity))
}
