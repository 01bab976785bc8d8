//! What casts shadows, the lamps, and how shadows look. Lengths are in world units.

use bevy::prelude::*;

/// Makes everything at or below this entity cast a shadow, and show in [`Water2d`](crate::Water2d).
///
/// Needs the `replica` feature.
///
/// The light is the [`Sun2d`](crate::Sun2d), and every [`Lamp2d`] in reach. Sprites, text, meshes
/// and tilemap chunks cast, each as strongly as it is opaque. A descendant with a `Caster2d` of its
/// own casts from its own feet.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_hero(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Sprite::from_image(assets.load("fox.png")), Caster2d::default()));
/// }
/// # App::new().add_systems(Startup, spawn_hero);
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[require(Transform, Visibility)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Caster2d {
    /// Where it stands, in its own coordinates. What is lower down casts nothing.
    ///
    /// `None`, the default, takes the middle of the lowest texels that are at least half opaque.
    /// They are found again when a descendant is added or removed or an image reloads, but not as
    /// it animates.
    pub feet: Option<Vec2>,
    /// How far the ground is below its feet, as in a jump. A negative height sinks it, as in wading.
    pub height: f32,
    /// The strength of its shadow, from 0 to the default of 1.
    pub shadow: f32,
    /// Whether water shows it. It does by default.
    pub reflection: bool,
    /// The depth of its footprint over its width, which keeps a sideways shadow from thinning to a
    /// line. 0 is a flat card. The default is 0.4.
    pub thickness: f32,
}

impl Default for Caster2d {
    fn default() -> Self {
        Self { feet: None, height: 0.0, shadow: 1.0, reflection: true, thickness: 0.4 }
    }
}

impl Caster2d {
    /// Sets [`feet`](Self::feet).
    #[must_use]
    pub const fn with_feet(self, feet: Vec2) -> Self {
        Self { feet: Some(feet), ..self }
    }

    /// Sets [`height`](Self::height).
    #[must_use]
    pub const fn with_height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    /// Sets [`shadow`](Self::shadow).
    #[must_use]
    pub const fn with_shadow(self, shadow: f32) -> Self {
        Self { shadow, ..self }
    }

    /// Sets [`reflection`](Self::reflection).
    #[must_use]
    pub const fn with_reflection(self, reflection: bool) -> Self {
        Self { reflection, ..self }
    }

    /// Sets [`thickness`](Self::thickness).
    #[must_use]
    pub const fn with_thickness(self, thickness: f32) -> Self {
        Self { thickness, ..self }
    }
}

/// Leaves an entity and its descendants out of an ancestor's shadow, reflection, replicas and feet.
///
/// Needs the `replica` feature.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn add_health_bar(mut commands: Commands, hero: Single<Entity, Added<Caster2d>>) {
///     let bar = (Sprite::sized(vec2(60.0, 8.0)), Transform::from_xyz(0.0, 90.0, 0.0));
///     commands.spawn((bar, NoCast2d, ChildOf(*hero)));
/// }
/// # App::new().add_systems(Update, add_health_bar);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
pub struct NoCast2d;

/// A light that stands on the ground at this entity. Shadows point away from it.
///
/// Needs the `replica` feature.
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

impl Lamp2d {
    /// Sets [`reach`](Self::reach).
    #[must_use]
    pub const fn with_reach(self, reach: f32) -> Self {
        Self { reach, ..self }
    }

    /// Sets [`height`](Self::height).
    #[must_use]
    pub const fn with_height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    /// Sets [`strength`](Self::strength).
    #[must_use]
    pub const fn with_strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }
}

/// How all shadows look. By default they are sharp, with smooth edges.
///
/// Needs the `replica` feature.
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

impl ShadowStyle2d {
    /// Sets [`softness`](Self::softness).
    #[must_use]
    pub const fn with_softness(self, softness: f32) -> Self {
        Self { softness, ..self }
    }

    /// Sets [`fade`](Self::fade).
    #[must_use]
    pub const fn with_fade(self, fade: f32) -> Self {
        Self { fade: Some(fade), ..self }
    }

    /// Sets [`pixel_size`](Self::pixel_size).
    #[must_use]
    pub const fn with_pixel_size(self, pixel_size: f32) -> Self {
        Self { pixel_size: Some(pixel_size), ..self }
    }
}
