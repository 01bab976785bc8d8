//! Where a caster stands, for its handles and its fields.

use bevy::prelude::*;

use crate::math::AffineTransform2d;
use crate::pieces::rigs::Rigs;
use crate::pieces::upright::upright;
use crate::world_space::Chain;

#[derive(Clone, Copy)]
pub struct Footing {
    /// From the coordinates in which the feet are given to the world.
    pub plane: AffineTransform2d,
    pub feet: Vec2,
    /// How far the ground is below the feet.
    pub height: f32,
}

impl Footing {
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        // At rest, so that the handles of a swaying reed hold still.
        let global = GlobalTransform::from(Chain::in_world(world, entity).ok()?.world());
        let Some(caster) = world.get::<crate::Caster2d>(entity) else {
            let feet = world.get::<crate::Shadow2d>(entity)?.feet;
            return Some(Self {
                plane: AffineTransform2d::from_xy_of(global.affine()),
                feet,
                height: 0.0,
            });
        };
        let found = || Some(world.get_resource::<Rigs>()?.stance(entity)?.feet);
        let feet = caster.feet.or_else(found).unwrap_or_default();
        let plane = upright(world.get(entity)?, world.get(entity), &global, feet);
        Some(Self { plane, feet, height: caster.height })
    }
}
