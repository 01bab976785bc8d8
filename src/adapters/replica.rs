//! Shadows, water and replicas: three ways to draw a hierarchy a second time.
//!
//! Data flows one way. [`pieces`] finds the drawn entities at or below a root, and [`geometry`]
//! describes each as quads or a mesh. Then [`copies`] gives those to entities of our own, for a
//! replica, or [`layers`] draws them into textures, for shadows and water.

mod casters;
mod components;
mod copies;
mod geometry;
mod layers;
mod pieces;
mod water;

use bevy::prelude::*;
use bevy::sprite_render::Material2d;

pub use casters::{Caster2d, Lamp2d, NoCast2d, ShadowStyle2d};
pub use components::{CopyOf, Replica2d, Shadow2d, Sun2d};
#[cfg(feature = "inspector")]
pub(crate) use layers::Footing;
pub use water::Water2d;

use crate::engine::setup::when_resource_exists;

/// Lets replicas copy meshes that have a material of the game's own.
///
/// Needs the `replica` feature.
pub trait ReplicaAppExt {
    /// A replica's copy shares the material, so its tint does not apply. Shadows need no such call.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy::render::render_resource::AsBindGroup;
    /// # use bevy_affine2d::prelude::*;
    /// #[derive(Asset, TypePath, AsBindGroup, Clone)]
    /// struct Fire {}
    /// impl bevy::sprite_render::Material2d for Fire {}
    ///
    /// App::new().register_replica_material::<Fire>();
    /// ```
    fn register_replica_material<M: Material2d>(&mut self) -> &mut Self;
}

impl ReplicaAppExt for App {
    fn register_replica_material<M: Material2d>(&mut self) -> &mut Self {
        copies::register_material::<M>(self);
        self
    }
}

/// After the pieces have their places, and before Bevy culls them and looks for meshes to sort again.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct BeforeSorting;

/// Does nothing without Bevy's sprite renderer, which may come before or after it.
pub(crate) struct ReplicaPlugin;

impl Plugin for ReplicaPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<(Replica2d, Shadow2d, Sun2d, CopyOf)>()
            .register_type::<(Caster2d, NoCast2d, Lamp2d, ShadowStyle2d, Water2d)>()
            .init_resource::<Sun2d>()
            .init_resource::<ShadowStyle2d>();
        when_resource_exists::<Assets<ColorMaterial>>(app, |app| {
            copies::install(app);
            layers::install(app);
        });
    }
}
