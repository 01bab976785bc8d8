//! Shows Avian the `GlobalTransform`s that it would see if there were no affines.
//!
//! Avian reads a `GlobalTransform` back as a position and an angle, so it would take a shear for a
//! turn. For as long as it is looking, we swap in the product of the `Transform`s alone.

use avian2d::prelude::*;
use bevy::ecs::query::QueryFilter;
use bevy::prelude::*;

use crate::compose::{Inherit2d, Link};
use crate::math::AffineTransform2d;
use crate::world_space::{AffineHelper, Chain};

type Shaped = Or<(With<AffineTransform2d>, With<Inherit2d>)>;

#[derive(Resource, Default)]
pub(super) struct HiddenShear {
    /// The values to put back, in the order in which they were swapped out.
    originals: Vec<(Entity, GlobalTransform)>,
    is_avian_looking: bool,
}

/// Each link of the chain that is at or below one of our components, with its plain pose.
fn plain_poses(chain: &Chain) -> impl Iterator<Item = (Entity, GlobalTransform)> {
    let (mut parent, mut is_shaped) = (None, false);
    chain.links().filter_map(move |(entity, link)| {
        let plain = Link { transform: link.transform, ..default() }.world(parent.as_ref());
        parent = Some(plain);
        is_shaped |= link.affine.is_some() || link.inherit != Inherit2d::All;
        is_shaped.then(|| (entity, plain.into()))
    })
}

/// Swaps the entities that match `F` and their parents, unseen by change detection.
pub(super) fn hide_shear<F: QueryFilter>(
    any_shaped: Query<(), Shaped>,
    simulated: Query<(Entity, Option<&ChildOf>), (F, Or<(Shaped, With<ChildOf>)>)>,
    helper: AffineHelper,
    mut globals: Query<&mut GlobalTransform>,
    mut hidden: ResMut<HiddenShear>,
) {
    hidden.is_avian_looking = true;
    if any_shaped.is_empty() {
        return;
    }
    for (entity, child_of) in &simulated {
        let Ok(chain) = helper.chain(entity) else {
            continue;
        };
        for (link, plain) in plain_poses(&chain) {
            let is_read = link == entity || Some(link) == child_of.map(ChildOf::parent);
            if is_read && let Ok(mut global) = globals.get_mut(link) {
                let original = core::mem::replace(global.bypass_change_detection(), plain);
                hidden.originals.push((link, original));
            }
        }
    }
}

pub(super) fn restore_shear(
    mut globals: Query<&mut GlobalTransform>,
    mut hidden: ResMut<HiddenShear>,
) {
    hidden.is_avian_looking = false;
    // Backwards, so that an entity which was swapped twice ends with its true original.
    for (entity, original) in hidden.originals.drain(..).rev() {
        if let Ok(mut global) = globals.get_mut(entity) {
            *global.bypass_change_detection() = original;
        }
    }
}

/// Avian's hooks read and write the `GlobalTransform`s of a collider and its body at any time of
/// the frame. `Add` and `Discard` observers run just before the insert hooks, and the command
/// after them.
pub(super) fn hide_shear_from_hooks<E: EntityEvent>(
    event: On<E, (RigidBody, Collider, ColliderOf)>,
    helper: AffineHelper,
    bodies: Query<(), With<RigidBody>>,
    mut globals: Query<&mut GlobalTransform>,
    mut commands: Commands,
) {
    let Ok(chain) = helper.chain(event.event_target()) else {
        return;
    };
    for (link, plain) in plain_poses(&chain) {
        let is_read = link == chain.entity || bodies.contains(link);
        if is_read && let Ok(mut global) = globals.get_mut(link) {
            *global = plain;
            commands.queue(move |world: &mut World| show_shear(world, link));
        }
    }
}

fn show_shear(world: &mut World, entity: Entity) {
    // During a step it must stay hidden, and the pass that follows the step repairs it.
    if world.get_resource::<HiddenShear>().is_some_and(|hidden| !hidden.is_avian_looking)
        && let Ok(chain) = Chain::in_world(world, entity)
        && let Some(mut global) = world.get_mut::<GlobalTransform>(entity)
    {
        *global = chain.world().into();
    }
}
