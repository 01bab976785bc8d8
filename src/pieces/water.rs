//! What reflects. Lengths are in world units.

use bevy::prelude::*;

use super::outlines::ColorKey;
use crate::saved::saved_fields;

/// Makes the sprites, meshes and tiles at or below this entity reflect every
/// [`Caster2d`](crate::Caster2d).
///
/// A texel is water if it is at least half opaque. The sprite's own colour does not count, so a
/// clear rectangle can mark water that another crate draws. The reflection lies just in front of
/// the water. A descendant that is a caster is not part of the water.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_pond(mut commands: Commands) {
///     let pond = Sprite::from_color(Color::srgb(0.2, 0.5, 0.8), vec2(400.0, 200.0));
///     commands.spawn((pond, Water2d::top_down()));
/// }
/// # App::new().add_systems(Startup, spawn_pond);
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[require(Transform, Visibility)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Water2d {
    /// Whether it is [`side_view`](Self::side_view) and not [`top_down`](Self::top_down), the default.
    pub is_side_view: bool,
    /// Multiplies the reflection. Its alpha is the opacity of the whole.
    pub tint: Color,
    /// The greatest shift to either side, 2 by default. The waves follow `Time<Virtual>`.
    pub ripple: f32,
    /// The height above the mirror line whose reflection has faded out.
    pub fade: Option<f32>,
    /// Draws the reflection on a grid of this size through the world's origin, and ripples it by
    /// whole cells, for pixel art.
    pub pixel_size: Option<f32>,
    /// Only texels near this colour are water, for tiles that hold both land and water. A piece
    /// with no image goes by its own colour.
    #[reflect(default)]
    pub color_key: Option<Color>,
    /// How near to the [`color_key`](Self::color_key), as a distance in Oklab. 0.2 by default.
    #[reflect(default = "default_tolerance")]
    pub key_tolerance: f32,
}

const fn default_tolerance() -> f32 {
    0.2
}

impl Default for Water2d {
    fn default() -> Self {
        Self::top_down()
    }
}

impl Water2d {
    /// Mirrors each caster in its own feet: a pond that is seen from above.
    #[must_use]
    pub const fn top_down() -> Self {
        let tint = Color::srgba(0.88, 0.95, 1.0, 0.7);
        Self {
            is_side_view: false,
            tint,
            ripple: 2.0,
            fade: None,
            pixel_size: None,
            color_key: None,
            key_tolerance: default_tolerance(),
        }
    }

    /// Mirrors every caster in the surface of each pool: a lake in a platformer.
    #[must_use]
    pub const fn side_view() -> Self {
        Self::top_down().with_is_side_view(true)
    }

    pub(crate) fn key(&self) -> Option<ColorKey> {
        self.color_key.map(|color| ColorKey::new(color, self.key_tolerance))
    }
}

saved_fields!(Water2d as water {
    with_is_side_view(is_side_view: bool),
    with_tint(tint: Color),
    with_ripple(ripple: f32),
    with_fade(fade: f32) as Some,
    with_pixel_size(pixel_size: f32) as Some,
    with_color_key(color_key: Color) as Some,
    with_key_tolerance(key_tolerance: f32),
});
