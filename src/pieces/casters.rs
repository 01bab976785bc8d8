//! What casts shadows. Lengths are in world units.

use bevy::prelude::*;

use super::rigs::note_arrival;
use crate::saved::saved_fields;

/// Makes everything at or below this entity cast a shadow, and show in [`Water2d`](crate::Water2d).
///
/// The light is the [`Sun2d`](crate::Sun2d), and every [`Lamp2d`](crate::Lamp2d) in reach.
/// Sprites, text, meshes and tiles cast, each as strongly as it is opaque. A descendant
/// with a `Caster2d` of its own casts from its own feet.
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
#[component(on_insert = note_arrival, on_remove = note_arrival)]
#[require(Transform, Visibility)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Caster2d {
    /// Where it stands, in its own coordinates. What is lower down casts nothing.
    ///
    /// `None`, the default, takes the middle of the lowest texels that are at least half opaque.
    /// They follow every change but animation: a piece that moves, turns or shows another frame.
    /// Insert the component again to start afresh.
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
    /// Makes it a [`block`](Self::block) whose walls are this high, in its own units. `None`, the
    /// default, is a figure: a card that stands up.
    #[reflect(default)]
    pub wall: Option<f32>,
}

impl Default for Caster2d {
    fn default() -> Self {
        Self { feet: None, height: 0.0, shadow: 1.0, reflection: true, thickness: 0.4, wall: None }
    }
}

impl Caster2d {
    /// A house, a crate or a barrel: the lowest `wall` units of its picture are its walls, and the
    /// rest is its top. Its shadow is its footprint, swept away from the light.
    #[must_use]
    pub fn block(wall: f32) -> Self {
        Self::default().with_wall(wall)
    }

    /// A bridge, an arrow or a plane that is seen from above. Its shadow is its picture, moved
    /// according to its [`height`](Self::height).
    #[must_use]
    pub fn flat() -> Self {
        Self::block(0.0)
    }
}

saved_fields!(Caster2d as caster {
    with_feet(feet: Vec2) as Some,
    with_height(height: f32),
    with_shadow(shadow: f32),
    with_reflection(reflection: bool),
    with_thickness(thickness: f32),
    with_wall(wall: f32) as Some,
});

/// Leaves an entity and its descendants out of an ancestor's shadow, reflection, replicas and feet.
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
