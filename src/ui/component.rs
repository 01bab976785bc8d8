//! The component.

use bevy::prelude::*;

use crate::math::AffineTransform2d;

/// An affine for a Bevy UI [`Node`] and its children. Layout does not change, and picking
/// follows what is drawn.
///
/// It acts about the node's centre and before its `UiTransform`, with y up and in logical pixels,
/// so one matrix looks the same on a node and on a sprite. If its determinant is zero or it holds
/// NaN, the node is not drawn or picked.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn slanted_sign(mut commands: Commands) {
///     commands.spawn((
///         Node::default(),
///         BackgroundColor(Color::BLACK),
///         UiAffine(AffineTransform2d::from_shear_x(0.3)),
///         // The inverse keeps the label upright.
///         children![(Text::new("Play"), UiAffine(AffineTransform2d::from_shear_x(-0.3)))],
///     ));
/// }
/// # App::new().add_systems(Startup, slanted_sign);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, Deref, DerefMut, PartialEq, Reflect)]
#[require(Node)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent),
    reflect(Serialize, Deserialize)
)]
// Scene files store this path, so it must not follow the module.
#[type_path = "bevy_affine2d"]
pub struct UiAffine(pub AffineTransform2d);

impl From<AffineTransform2d> for UiAffine {
    fn from(affine: AffineTransform2d) -> Self {
        Self(affine)
    }
}

/// Blends by [`AffineTransform2d::interpolate`].
impl Ease for UiAffine {
    fn interpolating_curve_unbounded(start: Self, end: Self) -> impl Curve<Self> {
        AffineTransform2d::interpolating_curve_unbounded(start.0, end.0).map(Self)
    }
}
