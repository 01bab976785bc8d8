//! The sun, the lamps, the ground, and how shadows look. Lengths are in world units.

use bevy::prelude::*;

use crate::saved::saved_fields;

/// The light that casts a shadow of every [`Caster2d`](crate::Caster2d).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn cross_the_sky(time: Res<Time>, mut sun: ResMut<Sun2d>) {
///     sun.cast.x = ops::sin(0.1 * time.elapsed_secs());
/// }
/// # App::new().add_systems(Update, cross_the_sky);
/// ```
#[derive(Resource, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields),
    reflect(Serialize, Deserialize)
)]
#[type_path = "bevy_affine2d"]
pub struct Sun2d {
    /// Where the top of something one unit tall casts its shadow, from its feet: see
    /// [`from_shadow`](crate::AffineTransform2d::from_shadow). Zero turns the sun off.
    /// If y is 0, only a caster with a thickness has a shadow.
    pub cast: Vec2,
    /// The colour of shadows, however many overlap.
    pub color: Color,
    /// The depth of all shadows. With `None`, the default, they lie just behind the rearmost sprite
    /// or mesh that casts.
    #[cfg_attr(feature = "serde", serde(with = "super::stored::sun_z"))]
    pub z: Option<f32>,
}

impl Default for Sun2d {
    fn default() -> Self {
        Self { cast: vec2(0.6, -0.3), color: Color::srgba(0.0, 0.0, 0.0, 0.4), z: None }
    }
}

saved_fields!(Sun2d as sun {
    with_cast(cast: Vec2),
    with_color(color: Color),
    with_z(z: f32) as Some,
});

/// A light that stands on the ground at this entity. Shadows point away from it.
///
/// It only casts shadows, and brightens nothing. Hiding the entity turns it off.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_torch(mut commands: Commands) {
///     commands.spawn((Lamp2d::default().with_reach(600.0), Transform::from_xyz(80.0, 0.0, 0.0)));
/// }
/// # App::new().add_systems(Startup, spawn_torch);
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[require(Transform, Visibility)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Lamp2d {
    /// Its shadows fade with distance, and are gone when the feet are this far away. 500 by default.
    pub reach: f32,
    /// How high the light is, 150 by default. A shadow's length over its caster's height is the
    /// caster's distance over this, and at most 3.
    pub height: f32,
    /// The alpha of a shadow that is beside the lamp, whatever the sun's. 0.6 by default.
    pub strength: f32,
}

impl Default for Lamp2d {
    fn default() -> Self {
        Self { reach: 500.0, height: 150.0, strength: 0.6 }
    }
}

saved_fields!(Lamp2d as lamp {
    with_reach(reach: f32),
    with_height(height: f32),
    with_strength(strength: f32),
});

/// Makes the shadows of the casters in front of this entity fall only on the solid texels of what is
/// drawn at or below it: on a ledge, and not on the sky beside it.
///
/// A texel is solid if it is at least half opaque, whatever the sprite's own colour. A descendant that
/// is a caster is not part of the ground.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_ledge(mut commands: Commands) {
///     commands.spawn((Sprite::sized(vec2(400.0, 80.0)), Transform::from_xyz(0.0, -40.0, -1.0), Ground2d));
/// }
/// # App::new().add_systems(Startup, spawn_ledge);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[require(Transform, Visibility)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
pub struct Ground2d;

/// How all shadows look. By default they are sharp, with smooth edges.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// App::new().insert_resource(ShadowStyle2d::default().with_softness(4.0).with_fade(300.0));
/// ```
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct ShadowStyle2d {
    /// The blur's radius, which is two standard deviations. A shadow stays firm at the feet.
    pub softness: f32,
    /// The height above the ground whose shadow has faded out.
    pub fade: Option<f32>,
    /// Draws shadows on a grid of this size through the world's origin, for pixel art.
    pub pixel_size: Option<f32>,
}

saved_fields!(ShadowStyle2d as shadow_style {
    with_softness(softness: f32),
    with_fade(fade: f32) as Some,
    with_pixel_size(pixel_size: f32) as Some,
});
