//! Avian: an affine changes what is drawn, and nothing that is simulated.

mod follow;
mod plain_pose;
mod shapes;

use avian2d::physics_transform::PhysicsTransformSystems;
use avian2d::prelude::*;
use avian2d::spatial_query::SpatialQuerySystems;
use bevy::prelude::*;

pub use follow::ColliderFollowsAffine;
use plain_pose::{HiddenShear, hide_shear, hide_shear_from_hooks, restore_shear};

use crate::propagation::{CONFINED, propagate};

type Casters = Or<(With<RayCaster>, With<ShapeCaster>)>;

/// Does nothing without Avian's plugins, or a second time.
pub(crate) fn install(world: &mut World) {
    if world.contains_resource::<HiddenShear>() {
        return;
    }
    let mut schedules = world.get_resource_or_init::<Schedules>();
    // The game chooses Avian's schedule, and Avian does not say which it got.
    let Some((_, schedule)) = schedules.iter_mut().find(|(_, schedule)| {
        schedule.graph().system_sets.contains(PhysicsTransformSystems::PositionToTransform)
    }) else {
        return;
    };
    schedule.add_systems((
        (follow::release_colliders, follow::reshape_colliders)
            .chain()
            .after(PhysicsSystems::First)
            .before(PhysicsSystems::Prepare),
        hide_shear::<With<Position>>
            .in_set(PhysicsSystems::Prepare)
            .after(PhysicsTransformSystems::Propagate)
            .before(PhysicsTransformSystems::TransformToPosition),
        // Avian has rerun Bevy's pass, which wiped the shear from all that it touched.
        (restore_shear, propagate::<CONFINED>)
            .chain()
            .after(PhysicsSystems::Writeback)
            .before(PhysicsSystems::Last),
        hide_shear::<Casters>
            .after(PhysicsSystems::Last)
            .after(TransformSystems::Propagate)
            .before(SpatialQuerySystems),
        restore_shear.after(SpatialQuerySystems),
    ));
    world.init_resource::<HiddenShear>();
    world.add_observer(hide_shear_from_hooks::<Add>);
    world.add_observer(hide_shear_from_hooks::<Discard>);
}
