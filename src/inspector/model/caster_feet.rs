//! Where a caster stands, for its handles and its fields.

use bevy::prelude::*;

use crate::math::AffineTransform2d;
use crate::pieces::rigs::Rigs;
use crate::pieces::upright::upright;
use crate::world_space::Chain;

#[derive(Clone, Copy)]
pub struct CasterFeet {
    /// From the coordinates in which the feet are given to the world.
    pub plane: AffineTransform2d,
    pub feet: Vec2,
    /// How far the ground is below the feet.
    pub height: f32,
}

impl CasterFeet {
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        // At rest, so that the handles of a swaying reed hold still.
        let global = GlobalTransform::from(Chain::in_world(world, entity).ok()?.world());
        let caster = world.get::<crate::Caster2d>(entity)?;
        let found = || Some(world.get_resource::<Rigs>()?.rest_shape(entity)?.feet);
        let feet = caster.feet.or_else(found).unwrap_or_default();
        let plane = upright(world.get(entity)?, world.get(entity), &global, feet);
        Some(Self { plane, feet, height: caster.height })
    }
}
