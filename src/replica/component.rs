//! The component.

use bevy::prelude::*;

/// Draws everything at or below `source` a second time, at this entity's world matrix times its own.
///
/// The matrix acts in the world, so a lake is one entity with a mirror in its shore line. This
/// entity's z is added to that of each copy. Hiding it hides the copies, and its `RenderLayers`, if
/// it has any, replace those of the originals.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn lake(village: Entity) -> impl Bundle {
///     let mirror = AffineTransform2d::from_reflection(Dir2::X).about(vec2(0.0, -60.0));
///     (Replica2d::of(village).with_tint(Color::srgb(0.6, 0.7, 1.0)), mirror)
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, FromTemplate, PartialEq, Reflect)]
#[require(Transform, Visibility)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Replica2d {
    /// What is copied. If it is missing, nothing is drawn.
    #[entities]
    pub source: Entity,
    /// Multiplies each piece's colour.
    pub tint: Color,
}

impl Replica2d {
    /// An untinted replica of `source`.
    #[must_use]
    pub const fn of(source: Entity) -> Self {
        Self { source, tint: Color::WHITE }
    }

    /// Sets [`tint`](Self::tint).
    #[must_use]
    pub const fn with_tint(self, tint: Color) -> Self {
        Self { tint, ..self }
    }
}
