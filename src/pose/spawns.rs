//! Remembers where the game spawned each entity, and with which image.
//!
//! Those two tell apart entities that share a path, and they stay the same when an entity moves or
//! is edited. They are recorded only while a pose or the inspector may need them. For an entity with
//! no record, its present place and image are used.

use bevy::asset::AssetPath;
use bevy::ecs::world::DeferredWorld;
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexSet;

use super::access::{HasPose, is_node};
use crate::compat::{MeshSprite, OnInsert};
use crate::disabled::query_with_disabled;
use crate::hierarchy::ancestors_in;
use crate::math::AffineTransform2d;

#[derive(Resource, Default)]
pub(crate) struct Spawns {
    /// By entity index.
    records: Vec<Option<Record>>,
    /// The `Transform`s inserted in this frame. They become records when the frame ends.
    inserted: Vec<(Entity, Transform)>,
    images: IndexSet<AssetPath<'static>, FixedHasher>,
    observer: Option<Entity>,
}

#[derive(Clone, Copy)]
struct Record {
    entity: Entity,
    /// Its `Transform`. For a UI node, the x of the translation is its index among its siblings.
    local: AffineTransform2d,
    /// An index into the images.
    image: Option<u32>,
}

#[cfg(feature = "ui")]
type Placed = (Transform, Node);
#[cfg(not(feature = "ui"))]
type Placed = Transform;

/// Entities that exist already are recorded at their present places.
pub(crate) fn start_recording(world: &mut World) {
    let observer = world.get_resource_or_init::<Spawns>().observer;
    // A game may have cleared its entities, ours included.
    if observer.is_some_and(|observer| world.get_entity(observer).is_ok()) {
        return;
    }
    let observe =
        |event: OnInsert<Placed>, mut world: DeferredWorld| note(&mut world, event.entity);
    world.resource_mut::<Spawns>().observer = Some(world.add_observer(observe).id());
    for entity in Vec::from_iter(query_with_disabled::<Entity, HasPose>(world).iter(world)) {
        note(&mut world.into(), entity);
    }
}

pub(super) fn stop_recording(world: &mut World) {
    if let Some(observer) = world.remove_resource::<Spawns>().and_then(|spawns| spawns.observer) {
        _ = world.try_despawn(observer);
    }
}

/// Takes the `Transform` as it is inserted. By the end of the frame the entity may have moved, by a
/// distance that depends on the frame rate.
fn note(world: &mut DeferredWorld, entity: Entity) {
    let transform = world.get(entity).copied().unwrap_or_default();
    if let Some(mut spawns) = world.get_resource_mut::<Spawns>() {
        spawns.inserted.push((entity, transform));
    }
}

pub(super) fn record_new_entities(world: &mut World) {
    world.try_resource_scope(|world, spawns: Mut<Spawns>| {
        let spawns = spawns.into_inner();
        // If a `Transform` is inserted several times in an entity's first frame, the last counts.
        while let Some((entity, transform)) = spawns.inserted.pop() {
            let (Ok(found), None) = (world.get_entity(entity), spawns.record(entity)) else {
                continue;
            };
            // An entity that is spawned at the origin is usually placed just after, by a scene or a system.
            let is_placed = transform.translation.xy() != Vec2::ZERO;
            let local = if is_placed { flat(&transform) } else { present_local(world, entity) };
            let index = entity.index_u32() as usize;
            spawns.records.resize(spawns.records.len().max(index + 1), None);
            spawns.records[index] = Some(Record { entity, local, image: None });
            if !found.contains::<Name>() {
                spawns.note_image(entity, present_image(world, entity));
            }
        }
    });
}

impl Spawns {
    fn record(&self, entity: Entity) -> Option<Record> {
        self.records.get(entity.index_u32() as usize)?.filter(|record| record.entity == entity)
    }

    /// Returns true if this is the first image that is recorded for the entity.
    pub(super) fn note_image(&mut self, entity: Entity, path: Option<&AssetPath<'static>>) -> bool {
        let Some((path, record @ Record { image: None, .. })) = path.zip(self.record(entity))
        else {
            return false;
        };
        let known = self.images.get_index_of(path);
        let index = known.unwrap_or_else(|| self.images.insert_full(path.clone()).0);
        self.records[entity.index_u32() as usize] =
            Some(Record { image: Some(index as u32), ..record });
        true
    }
}

/// The entity's position in the world, from the `Transform`s that it and its ancestors were spawned
/// with. Zero if that is not finite.
pub(super) fn place_of(world: &World, entity: Entity) -> Vec2 {
    let spawns = world.get_resource::<Spawns>();
    let local = |entity| {
        let record = spawns.and_then(|spawns| spawns.record(entity));
        record.map_or_else(|| present_local(world, entity), |record| record.local)
    };
    let locals = ancestors_in(world, entity).map(local);
    let place = if is_node(world, entity) {
        let mut indices = locals.map(|local| local.translation.x);
        Vec2::from([(); 2].map(|()| indices.next().unwrap_or(0.0)))
    } else {
        locals.fold(Vec2::ZERO, |point, local| local.transform_point(point))
    };
    if place.is_finite() { place } else { Vec2::ZERO }
}

/// The first asset path that the entity's image has had, with `/` on every platform.
pub(super) fn image_of(world: &World, entity: Entity) -> Option<String> {
    let spawns = world.get_resource::<Spawns>();
    let first =
        spawns.and_then(|spawns| spawns.images.get_index(spawns.record(entity)?.image? as usize));
    Some(first.or_else(|| present_image(world, entity))?.to_string().replace('\\', "/"))
}

pub(crate) fn present_image(world: &World, entity: Entity) -> Option<&AssetPath<'static>> {
    let entity = world.get_entity(entity).ok()?;
    let image = entity.get::<Sprite>().map(|sprite| &sprite.image);
    let image = image.or_else(|| entity.get::<MeshSprite>().map(|sprite| &sprite.image));
    #[cfg(feature = "ui")]
    let image = image.or_else(|| entity.get::<ImageNode>().map(|node| &node.image));
    image?.path()
}

fn present_local(world: &World, entity: Entity) -> AffineTransform2d {
    if !is_node(world, entity) {
        return world.get(entity).map(flat).unwrap_or_default();
    }
    let siblings = world.get::<ChildOf>(entity).and_then(|parent| world.get::<Children>(parent.0));
    let index = siblings.and_then(|siblings| siblings.iter().position(|other| other == entity));
    AffineTransform2d::from_translation(Vec2::X * index.unwrap_or(0) as f32)
}

fn flat(transform: &Transform) -> AffineTransform2d {
    AffineTransform2d::from_xy_of(transform.compute_affine())
}
