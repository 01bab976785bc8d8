//! Physics: an affine changes what is drawn, and nothing that is simulated. The
//! [manual](crate::manual::physics) has examples.

// An engine reads a `GlobalTransform` back as a position and an angle, so it would take a shear for
// a turn. Propagation keeps the values that there would be without affines. `adapter` finds each
// system of an engine that reads them, and `swap` shows them to that system alone. None of that names
// a type of either engine. `avian` and `rapier` add what does need their types.

mod adapter;
#[cfg(feature = "avian2d")]
mod avian;
mod avian_hooks;
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
mod follow;
#[cfg(all(feature = "physics_tools", any(feature = "avian2d", feature = "rapier2d")))]
mod picking;
#[cfg(feature = "rapier2d")]
mod rapier;
mod swap;
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
#[cfg_attr(not(all(feature = "avian2d", feature = "physics_tools")), allow(dead_code))]
mod wrapper;

use bevy::prelude::*;

#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
pub use follow::ColliderFollowsAffine;

use crate::propagation::PlainGlobals;
use crate::schedule::{after_all_plugins, edit_every_schedule};
use adapter::{AdaptEngines, Engines};

/// Does nothing in a game without an engine's plugin.
pub(crate) struct PhysicsPlugin;

impl Plugin for PhysicsPlugin {
    fn build(&self, app: &mut App) {
        #[cfg(any(feature = "avian2d", feature = "rapier2d"))]
        app.register_type::<ColliderFollowsAffine>();
        #[cfg(feature = "avian2d")]
        avian::register_types(app);
        after_all_plugins(app, |app| adapt_engines(app.world_mut()));
    }
}

fn adapt_engines(world: &mut World) {
    let engines = Engines::find(world);
    if !engines.has_avian && engines.rapier_marker.is_none() {
        return;
    }
    if engines.has_avian {
        avian_hooks::observe(world);
    }
    world.insert_resource(engines);
    world.init_resource::<PlainGlobals>();
    world.init_resource::<swap::Swapped>();
    #[cfg(feature = "avian2d")]
    avian::adapt(world);
    #[cfg(feature = "rapier2d")]
    rapier::adapt(world);
    // The game chooses each engine's schedule, so all are edited as they are built.
    edit_every_schedule::<AdaptEngines>(world);
}
