//! Replicas, flat shadows and the sun.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use crate::engine::culling::PlacedByUs;

/// Draws everything at or below `source` a second time, at this entity's world matrix times its own.
///
/// Needs the `replica` feature.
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

/// Makes everything at or below this entity cast a flat shadow from the given feet.
///
/// Needs the `replica` feature.
///
/// Prefer [`Caster2d`](crate::Caster2d), which finds the feet, shows on any floor and is reflected
/// in water. An entity that has both is a `Caster2d`. A descendant with either casts from its own feet.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn hero() -> impl Bundle {
///     (Sprite::sized(vec2(40.0, 80.0)), Shadow2d { feet: vec2(0.0, -40.0) })
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[require(Transform, Visibility)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
pub struct Shadow2d {
    /// Where it touches the ground, in its own plane. What is higher up casts further away.
    pub feet: Vec2,
}

/// The light that casts a shadow of every [`Caster2d`](crate::Caster2d) and [`Shadow2d`].
///
/// Needs the `replica` feature.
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
#[type_path = "bevy_affine2d"]
pub struct Sun2d {
    /// Where the top of something one unit tall casts its shadow, from its feet: see
    /// [`from_shadow`](crate::AffineTransform2d::from_shadow). Zero turns the sun off.
    /// If y is 0, only a caster with a thickness has a shadow.
    pub cast: Vec2,
    /// The colour of shadows, however many overlap.
    pub color: Color,
    /// The depth of all shadows. While it has its default of −0.1 and a
    /// [`Caster2d`](crate::Caster2d) is in view, they lie just behind the rearmost sprite or mesh
    /// that casts.
    pub z: f32,
}

impl Default for Sun2d {
    fn default() -> Self {
        Self { cast: vec2(0.6, -0.3), color: Color::srgba(0.0, 0.0, 0.0, 0.4), z: -0.1 }
    }
}

/// Marks the entities that draw a [`Replica2d`], and those that lie where a [`Shadow2d`]'s shadow
/// does. They have a `Sprite` or a `Mesh2d`, and no `Transform`, parent or component of the game's.
///
/// Needs the `replica` feature.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn fade(mut sprites: Query<&mut Sprite, Without<CopyOf>>) {
///     sprites.iter_mut().for_each(|mut sprite| sprite.color.set_alpha(0.5));
/// }
/// # App::new().add_systems(Update, fade);
/// ```
///
/// One that is loaded from a scene, or cloned, despawns itself.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[component(immutable, on_add = despawn_if_stray)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct CopyOf {
    /// The entity that it shows.
    pub piece: Entity,
    /// The entity with the [`Replica2d`] or the [`Shadow2d`].
    pub owner: Entity,
    /// Whether it is a shadow.
    pub is_shadow: bool,
}

/// `PlacedByUs` is neither reflected nor cloned.
fn despawn_if_stray(mut world: DeferredWorld, context: HookContext) {
    if !world.entity(context.entity).contains::<PlacedByUs>() {
        // Not at once: a scene has yet to insert the rest.
        world.commands().entity(context.entity).try_insert(Stray);
    }
}

#[derive(Component)]
pub(super) struct Stray;
