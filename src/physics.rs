//! Physics: an affine changes what is drawn, and nothing that is simulated.
//!
//! [`plain_poses`] keeps the `GlobalTransform`s that there would be without affines, and
//! [`escort`] shows them to single systems of an engine. Each engine's adapter says which.

#[cfg(feature = "avian2d")]
mod avian;
mod escort;
mod follow;
#[cfg(feature = "physics_tools")]
mod picking;
mod plain_poses;
#[cfg(feature = "rapier2d")]
mod rapier;

use bevy::prelude::*;
use bevy::transform::systems::{propagate_parent_transforms, sync_simple_transforms};

use escort::{Escort, around, writes};
pub use follow::ColliderFollowsAffine;
use plain_poses::{PlainPoses, refresh, request_roll_call, roll_call, with_plain};

use crate::compose::Inherit2d;
use crate::late_setup::after_all_plugins;
use crate::math::AffineTransform2d;
use crate::propagation::{CONFINED, ShapedEntities, propagate};

/// The entities whose `GlobalTransform` an engine reads, apart from their parents.
#[cfg(all(feature = "avian2d", feature = "rapier2d"))]
type Simulated = Or<(avian::Simulated, rapier::Simulated)>;
#[cfg(not(feature = "rapier2d"))]
use avian::Simulated;
#[cfg(not(feature = "avian2d"))]
use rapier::Simulated;

/// Does nothing in a game without an engine's plugin.
pub(crate) struct PhysicsPlugin;

impl Plugin for PhysicsPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<ColliderFollowsAffine>();
        after_all_plugins(app, adapt_engines);
    }
}

fn adapt_engines(world: &mut World) {
    let mut escorts = Vec::new();
    #[cfg(feature = "avian2d")]
    escorts.extend(avian::adapt(world));
    #[cfg(feature = "rapier2d")]
    escorts.extend(rapier::adapt(world));
    if escorts.is_empty() {
        return;
    }

    // Both engines rerun Bevy's pass. It updates the plain poses, and ours then the drawn ones.
    let rerun = |pass| {
        let plain = with_plain::<Or<(Simulated, With<Children>)>>(pass);
        around(|| {}, plain, propagate::<CONFINED>)
    };
    escorts.extend([
        Escort::of(propagate_parent_transforms, rerun),
        Escort::of(sync_simple_transforms, rerun),
        Escort::by_access(writes::<ShapedEntities>, |our_pass| {
            around(roll_call, our_pass, refresh)
        }),
    ]);
    world.init_resource::<PlainPoses>();
    world.add_observer(request_roll_call::<(AffineTransform2d, Inherit2d, ChildOf)>);
    escort::install(world, escorts);
}
