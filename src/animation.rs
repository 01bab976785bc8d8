//! Lets an `AnimationPlayer` play and blend clips on the component.

use core::any::TypeId;

use bevy::animation::animatable::{Animatable, BlendInput};
use bevy::animation::animation_curves::{AnimatableProperty, EvaluatorId};
use bevy::animation::{AnimationEntityMut, AnimationEvaluationError};
use bevy::prelude::*;

use crate::math::{AffineParts2d, AffineTransform2d};

/// The whole [`AffineTransform2d`] of an animation target, as a property for `AnimatableCurve`.
///
/// Keyframes and clips blend by [`AffineTransform2d::interpolate`]. Additive clips multiply.
///
/// ```
/// # use bevy::{animation::AnimationTargetId, prelude::*};
/// # use bevy_affine2d::prelude::*;
/// let sway = AnimatableKeyframeCurve::new([
///     (0.0, AffineTransform2d::from_shear_x(-0.3)),
///     (1.0, AffineTransform2d::from_shear_x(0.3)),
/// ])?;
/// let mut clip = AnimationClip::default();
/// clip.add_curve_to_target(
///     AnimationTargetId::from_name(&Name::new("Reed")),
///     AnimatableCurve::new(AffineProperty, sway),
/// );
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, Reflect)]
#[type_path = "bevy_affine2d"]
pub struct AffineProperty;

impl AnimatableProperty for AffineProperty {
    type Property = AffineTransform2d;

    fn get_mut<'a>(
        &self,
        entity: &'a mut AnimationEntityMut,
    ) -> Result<&'a mut AffineTransform2d, AnimationEvaluationError> {
        let missing =
            AnimationEvaluationError::ComponentNotPresent(TypeId::of::<AffineTransform2d>());
        entity.get_mut().map(Mut::into_inner).ok_or(missing)
    }

    fn evaluator_id(&self) -> EvaluatorId<'_> {
        EvaluatorId::Type(TypeId::of::<Self>())
    }
}

impl Animatable for AffineTransform2d {
    fn interpolate(from: &Self, to: &Self, t: f32) -> Self {
        from.interpolate(*to, t)
    }

    fn blend(inputs: impl Iterator<Item = BlendInput<Self>>) -> Self {
        inputs.fold(Self::IDENTITY, |blend, input| {
            if input.additive {
                Self::IDENTITY.interpolate(input.value, input.weight) * blend
            } else {
                blend.interpolate(input.value, input.weight)
            }
        })
    }
}

/// For keyframes that spin, keep a pivot or start from nothing. Map the curve through
/// [`AffineParts2d::to_affine`] to play it on [`AffineProperty`].
impl Animatable for AffineParts2d {
    fn interpolate(from: &Self, to: &Self, t: f32) -> Self {
        from.interpolate(*to, t)
    }

    fn blend(inputs: impl Iterator<Item = BlendInput<Self>>) -> Self {
        inputs.fold(Self::IDENTITY, |blend, input| {
            if !input.additive {
                return blend.interpolate(input.value, input.weight);
            }
            let layer = Self::IDENTITY.interpolate(input.value, input.weight);
            Self {
                translation: blend.translation + layer.translation,
                rotation: blend.rotation + layer.rotation,
                shear: blend.shear + layer.shear,
                scale: blend.scale * layer.scale,
                pivot: blend.pivot + layer.pivot,
            }
        })
    }
}
