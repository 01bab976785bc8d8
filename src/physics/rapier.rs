//! What needs Rapier's own types: colliders that follow an affine, outlines and picking.

mod collider;
#[cfg(feature = "physics_tools")]
mod outlines;

use bevy::prelude::*;
use bevy_rapier2d::plugin::systems::apply_scale;
use bevy_rapier2d::prelude::*;

use super::follow::reshape;
use super::wrapper::{SystemWrapper, add_wrappers};
use crate::schedule::{around, node};

pub(super) fn adapt(world: &mut World) {
    if !world.contains_resource::<RapierContextInitialization>() {
        return;
    }
    let reshaping = SystemWrapper::of(apply_scale, PhysicsSet::SyncBackend, |scaling| {
        around(node(|| {}), scaling, node(reshape::<Collider>.pipe(collider::wake_neighbours)))
    });
    add_wrappers(world, Some(reshaping));
    #[cfg(feature = "physics_tools")]
    {
        use bevy_rapier2d::picking_backend::{RapierPickingSettings, update_hits};
        let picks = world.contains_resource::<RapierPickingSettings>();
        let picking = picks.then(|| super::picking::wrapper::<Collider, _>(update_hits));
        let outlines = outlines::wrapper(world);
        add_wrappers(world, outlines.into_iter().chain(picking));
    }
}
