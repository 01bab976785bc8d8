//! Physics: an affine changes what is drawn, and nothing that is simulated.
//! The [manual](crate::manual::physics) has examples.

// An engine reads a `GlobalTransform` back as a position and an angle, so it would take a shear
// for a turn. Propagation keeps the values that there would be without affines, `swap` shows
// them to one system, and `wrapper` finds that system. Each engine's adapter lists them.

#[cfg(feature = "avian2d")]
mod avian;
mod follow;
#[cfg(feature = "physics_tools")]
mod picking;
#[cfg(feature = "rapier2d")]
mod rapier;
mod swap;
mod wrapper;

use bevy::prelude::*;

pub use follow::ColliderFollowsAffine;

use crate::propagation::PlainGlobals;
use crate::schedule::after_all_plugins;

/// Does nothing in a game without an engine's plugin.
pub(crate) struct PhysicsPlugin;

impl Plugin for PhysicsPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<ColliderFollowsAffine>();
        after_all_plugins(app, |app| adapt_engines(app.world_mut()));
    }
}

fn adapt_engines(world: &mut World) {
    let mut wrappers = Vec::new();
    #[cfg(feature = "avian2d")]
    wrappers.extend(avian::adapt(world));
    #[cfg(feature = "rapier2d")]
    wrappers.extend(rapier::adapt(world));
    if !wrappers.is_empty() {
        world.init_resource::<PlainGlobals>();
        world.init_resource::<swap::Swapped>();
        wrapper::install(world, wrappers);
    }
}
