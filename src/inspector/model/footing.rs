//! Where a caster stands, for its handles and its fields.

use bevy::prelude::*;

use crate::math::AffineTransform2d;
use crate::pieces::feet::FoundFeet;
use crate::pieces::ground::upright;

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
        let global = world.get::<GlobalTransform>(entity)?;
        let Some(caster) = world.get::<crate::Caster2d>(entity) else {
            let feet = world.get::<crate::Shadow2d>(entity)?.feet;
            return Some(Self {
                plane: AffineTransform2d::from_xy_of(global.affine()),
                feet,
                height: 0.0,
            });
        };
        let found = || world.get_resource::<FoundFeet>()?.get(entity);
        let plane = upright(world, entity, world.get(entity)?, global);
        Some(Self {
            plane,
            feet: caster.feet.or_else(found).unwrap_or_default(),
            height: caster.height,
        })
    }
}
