//! Where a rig stands before anything has bent it.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::Caster2d;
use super::rest_shape::RestShape;
use super::upright::upright;
use crate::math::AffineTransform2d;
use crate::world_space::GlobalTransformExt;

#[derive(QueryData)]
pub(crate) struct RestPose {
    pub name: Option<&'static Name>,
    global: &'static GlobalTransform,
    transform: &'static Transform,
    affine: Option<&'static AffineTransform2d>,
    caster: Option<&'static Caster2d>,
}

impl RestPoseItem<'_, '_> {
    #[inline(always)]
    pub fn plane(&self) -> AffineTransform2d {
        self.global.to_affine_2d()
    }

    #[inline(always)]
    pub fn z(&self) -> f32 {
        self.global.translation().z
    }

    /// The feet in the rig's own coordinates. A rig that draws nothing stands on its origin.
    #[inline(always)]
    pub fn feet(&self, rest_shape: Option<&RestShape>) -> Vec2 {
        let given = self.caster.and_then(|caster| caster.feet).filter(|feet| feet.is_finite());
        given.or(rest_shape.map(|rest_shape| rest_shape.feet)).unwrap_or_default()
    }

    #[inline(always)]
    pub fn upright(&self, feet: Vec2) -> AffineTransform2d {
        upright(self.transform, self.affine, self.global, feet)
    }

    /// The point of the world below these feet, even in a jump.
    #[inline(always)]
    pub fn ground(&self, feet: Vec2) -> Vec2 {
        let height = self.caster.map(|caster| caster.height).filter(|height| height.is_finite());
        self.upright(feet).transform_point(feet) - Vec2::Y * height.unwrap_or(0.0)
    }
}
