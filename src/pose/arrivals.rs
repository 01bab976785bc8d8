//! Finds the entities that an entry may have gained or lost since the last frame.

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::ids::PoseId;
use super::spawns::Spawns;
use crate::changed_rows::ChangedRows;
use crate::hierarchy::Descendants;

/// The entities that are new or gone, or whose names, ids, ancestors or first image have changed.
#[derive(Resource, Default)]
pub(crate) struct Arrivals(pub Vec<Entity>);

#[derive(FromWorld)]
pub(super) struct Scans {
    names: ChangedRows<Name>,
    ids: ChangedRows<PoseId>,
    parents: ChangedRows<ChildOf>,
    transforms: ChangedRows<Transform>,
    #[cfg(feature = "ui")]
    nodes: ChangedRows<Node>,
}

#[derive(SystemParam)]
pub(crate) struct Removals<'w, 's> {
    parents: RemovedComponents<'w, 's, ChildOf>,
    names: RemovedComponents<'w, 's, Name>,
    ids: RemovedComponents<'w, 's, PoseId>,
    transforms: RemovedComponents<'w, 's, Transform>,
    #[cfg(feature = "ui")]
    nodes: RemovedComponents<'w, 's, Node>,
}

/// Art that loads late gives a sprite its first image some frames after its spawn.
pub(super) fn note_late_images(
    sprites: Query<(Entity, &Sprite), (Changed<Sprite>, Without<Name>)>,
    mut spawns: ResMut<Spawns>,
    mut arrivals: ResMut<Arrivals>,
) {
    for (entity, sprite) in sprites {
        arrivals.0.extend(spawns.note_image(entity, sprite.image.path()).then_some(entity));
    }
}

pub(super) fn note_removals(mut removals: Removals, mut arrivals: ResMut<Arrivals>) {
    let Removals { parents, names, ids, transforms, .. } = &mut removals;
    arrivals
        .0
        .extend(parents.read().chain(names.read()).chain(ids.read()).chain(transforms.read()));
    #[cfg(feature = "ui")]
    arrivals.0.extend(removals.nodes.read());
}

pub(super) fn find_arrivals(world: &mut World, mut scans: Local<Scans>) {
    let mut changed = core::mem::take(&mut world.resource_mut::<Arrivals>().0);
    scans.names.for_each(world, |entity, _, _| changed.push(entity));
    scans.ids.for_each(world, |entity, _, _| changed.push(entity));
    scans.parents.for_each(world, |entity, _, _| changed.push(entity));
    scans.transforms.for_each_added(world, |entity| changed.push(entity));
    #[cfg(feature = "ui")]
    scans.nodes.for_each_added(world, |entity| changed.push(entity));
    let (mut found, mut seen) = (Vec::new(), EntityHashSet::new());
    let mut descendants = Descendants::default();
    for &root in changed.iter().rev() {
        descendants.for_each(root, |entity| {
            seen.insert(entity).then(|| found.push(entity))?;
            world.get(entity)
        });
    }
    world.resource_mut::<Arrivals>().0 = found;
}

pub(super) fn clear(mut arrivals: ResMut<Arrivals>) {
    arrivals.0.clear();
}
