//! Live replicas and shadows of whole hierarchies.
//!
//! Each frame, [`casts`] finds the pieces that have changed, [`looks`] says what each shows, and
//! [`copies`] gives that to entities of our own. After propagation, [`placing`] moves those.

mod casts;
mod components;
mod copies;
mod glyphs;
mod looks;
mod materials;
mod placing;
mod plain_sprites;
mod quads;
mod shadow_material;

use bevy::app::AnimationSystems;
use bevy::asset::AssetEventSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::prelude::*;
use bevy::sprite::update_text2d_layout;
use bevy::sprite_render::{Material2d, SpriteRenderPlugin, SpriteSystems};

pub use components::{CopyOf, Replica2d, Shadow2d, Sun2d};

use crate::sets::AffineSystems;
use casts::Casts;
use materials::{GameMaterials, Materials};

/// Lets replicas copy meshes that have a material of the game's own.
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
        GameMaterials::register::<M>(self.world_mut());
        self
    }
}

/// Does nothing without Bevy's sprite renderer, which may come before or after it.
pub(crate) struct ReplicaPlugin;

impl Plugin for ReplicaPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<(Replica2d, Shadow2d, Sun2d, CopyOf)>().init_resource::<Sun2d>();
        install(app);
    }

    fn finish(&self, app: &mut App) {
        install(app);
    }
}

fn install(app: &mut App) {
    if !app.is_plugin_added::<SpriteRenderPlugin>() || app.world().contains_resource::<Casts>() {
        return;
    }
    shadow_material::install(app);
    app.init_resource::<GameMaterials>().init_resource::<Materials>().init_resource::<Casts>();
    // New materials and slices must be there for this frame's renderer.
    let replicate = AffineSystems::Replicate
        .after(AnimationSystems)
        .after(update_text2d_layout)
        .before(SpriteSystems::ComputeSlices)
        .before(AssetEventSystems);
    let place = placing::place_copies
        .after(AffineSystems::Replicate)
        .after(AffineSystems::Propagate)
        .after(VisibilitySystems::VisibilityPropagate)
        .before(VisibilitySystems::CheckVisibility);
    let systems = (casts::follow_sources.in_set(AffineSystems::Replicate), place);
    app.configure_sets(PostUpdate, replicate)
        .add_systems(PostUpdate, systems.distributive_run_if(casts::are_any).ambiguous_with_all());
}
