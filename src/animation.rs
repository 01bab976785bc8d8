//! Lets an `AnimationPlayer` play and blend clips on the component.

use core::any::TypeId;

use bevy::animation::animatable::{Animatable, BlendInput};
use bevy::animation::animation_curves::{AnimatableProperty, EvaluatorId};
use bevy::animation::{AnimationEntityMut, AnimationEvaluationError};
use bevy::prelude::*;
use bytemuck::TransparentWrapper;

use crate::math::{AffineParts2d, AffineTransform2d};
#[cfg(feature = "ui")]
use crate::ui::UiAffine;

/// The whole [`AffineTransform2d`] of an animation target, as a property for `AnimatableCurve`.
/// On a UI node, it is the one in the `UiAffine`.
///
/// Keyframes and clips blend by [`AffineTransform2d::interpolate`]; [`AffineLerpProperty`] is the
/// other blend. As on a `Transform`, an additive clip multiplies the axes and adds its translation.
/// Its target must already have an `AffineTransform2d`, since a clip cannot add one.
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
        #[cfg(feature = "ui")]
        if entity.contains::<UiAffine>() {
            let missing = AnimationEvaluationError::ComponentNotPresent(TypeId::of::<UiAffine>());
            return entity
                .get_mut::<UiAffine>()
                .map(|node| &mut node.into_inner().0)
                .ok_or(missing);
        }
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
        blend_by(Self::interpolate, inputs, |value| value)
    }
}

#[cfg(feature = "ui")]
impl Animatable for UiAffine {
    fn interpolate(from: &Self, to: &Self, t: f32) -> Self {
        Self(from.0.interpolate(to.0, t))
    }

    fn blend(inputs: impl Iterator<Item = BlendInput<Self>>) -> Self {
        Self(blend_by(AffineTransform2d::interpolate, inputs, |value| value.0))
    }
}

/// A keyframe for [`AffineLerpProperty`]. It is also `Ease`, for an `EasingCurve` that blends by
/// [`AffineTransform2d::lerp`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let gone = AffineLerp(AffineTransform2d::from_scale(Vec2::ZERO));
/// let pop_in = EasingCurve::new(gone, AffineLerp::default(), EaseFunction::Linear);
/// assert_eq!(pop_in.sample_clamped(0.5).0, AffineTransform2d::from_scale(Vec2::splat(0.5)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect, TransparentWrapper)]
#[repr(transparent)]
#[type_path = "bevy_affine2d"]
pub struct AffineLerp(pub AffineTransform2d);

/// As [`AffineProperty`], but keyframes and clips blend by [`AffineTransform2d::lerp`]: for shadows,
/// leans and pop-ins. Use one of the two for all clips of a target, as they do not mix.
///
/// ```
/// # use bevy::{animation::AnimationTargetId, prelude::*};
/// # use bevy_affine2d::prelude::*;
/// let pop_in = AnimatableKeyframeCurve::new([
///     (0.0, AffineLerp(AffineTransform2d::from_scale(Vec2::ZERO))),
///     (0.3, AffineLerp(AffineTransform2d::IDENTITY)),
/// ])?;
/// let mut clip = AnimationClip::default();
/// clip.add_curve_to_target(
///     AnimationTargetId::from_name(&Name::new("Coin")),
///     AnimatableCurve::new(AffineLerpProperty, pop_in),
/// );
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, Reflect)]
#[type_path = "bevy_affine2d"]
pub struct AffineLerpProperty;

impl AnimatableProperty for AffineLerpProperty {
    type Property = AffineLerp;

    fn get_mut<'a>(
        &self,
        entity: &'a mut AnimationEntityMut,
    ) -> Result<&'a mut AffineLerp, AnimationEvaluationError> {
        AffineProperty.get_mut(entity).map(AffineLerp::wrap_mut)
    }

    fn evaluator_id(&self) -> EvaluatorId<'_> {
        EvaluatorId::Type(TypeId::of::<Self>())
    }
}

impl Animatable for AffineLerp {
    fn interpolate(from: &Self, to: &Self, t: f32) -> Self {
        Self(from.0.lerp(to.0, t))
    }

    fn blend(inputs: impl Iterator<Item = BlendInput<Self>>) -> Self {
        Self(blend_by(AffineTransform2d::lerp, inputs, |value| value.0))
    }
}

impl Ease for AffineLerp {
    fn interpolating_curve_unbounded(start: Self, end: Self) -> impl Curve<Self> {
        FunctionCurve::new(Interval::EVERYWHERE, move |t| Self(start.0.lerp(end.0, t)))
    }
}

fn blend_by<T>(
    mix: fn(AffineTransform2d, AffineTransform2d, f32) -> AffineTransform2d,
    inputs: impl Iterator<Item = BlendInput<T>>,
    matrix: fn(T) -> AffineTransform2d,
) -> AffineTransform2d {
    inputs.fold(AffineTransform2d::IDENTITY, |blend, input| {
        if !input.additive {
            return mix(blend, matrix(input.value), input.weight);
        }
        let layer = mix(AffineTransform2d::IDENTITY, matrix(input.value), input.weight);
        (layer * blend).with_translation(blend.translation + layer.translation)
    })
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
