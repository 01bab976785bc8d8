//! Remembers where the game spawned each entity, and with which image.
//!
//! Those two tell apart entities that share a path, and they stay the same when an entity moves or
//! is edited. They are recorded only while a pose or the inspector may need them. For an entity with
//! no record, its present place and image are used.

use core::hash::BuildHasher;

use bevy::asset::AssetPath;
use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::world::DeferredWorld;
use bevy::platform::collections::HashMap;
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexSet;

use super::access::{HasPose, is_node, set_in_transform};
use super::field::Field;
use super::{game_values, ids};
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
}

/// The entity that holds our observer while spawns are recorded. It stays afterwards, so that the ids
/// of the game's entities do not depend on when a file has loaded.
#[derive(Resource)]
struct Recorder(Entity);

/// Present in a game with an inspector. By a hash of its group: the last entity that had a path, and
/// whether an entity in another place has had it at the same time.
#[derive(Resource, Default)]
pub(crate) struct Namesakes {
    groups: HashMap<u64, (Entity, bool)>,
    /// When `groups` grows past this length, the paths of single entities that are gone are dropped.
    next_sweep: usize,
}

impl Namesakes {
    /// Whether the entity's group has ever had two members.
    pub fn has_had_two(&self, world: &World, entity: Entity) -> bool {
        self.groups.get(&hash_of_group(world, entity)).is_some_and(|&(_, had_two)| had_two)
    }

    fn note(&mut self, world: &World, entity: Entity) {
        let key = hash_of_group(world, entity);
        let (last, had_two) = self.groups.entry(key).or_insert((entity, false));
        // A new hero may come before the old one goes, but in the same place.
        *had_two = *had_two
            || world.get::<Name>(*last).is_some()
                && hash_of_group(world, *last) == key
                && place_of(world, None, *last) != place_of(world, None, entity);
        *last = entity;
        if self.groups.len() > self.next_sweep {
            self.groups.retain(|_, &mut (last, had_two)| had_two || world.get_entity(last).is_ok());
            self.next_sweep = 2 * self.groups.len() + 64;
        }
    }
}

fn hash_of_group(world: &World, entity: Entity) -> u64 {
    let start = ids::nearest_id(world, entity);
    let top = start.as_ref().map(|(top, _)| *top);
    let below = ancestors_in(world, entity).take_while(|&above| Some(above) != top);
    let first = FixedHasher.hash_one((start.map(|(_, id)| id), is_node(world, entity)));
    let names = below.filter_map(|above| world.get::<Name>(above));
    names.fold(first, |hash, name| FixedHasher.hash_one((hash, name)))
}

#[derive(Clone, Copy)]
struct Record {
    entity: Entity,
    /// Its `Transform`. For a UI node, the x of the translation is its index among its siblings.
    local: AffineTransform2d,
    parent: Option<Entity>,
    /// An index into the images.
    image: Option<u32>,
}

#[cfg(feature = "ui")]
type Placed = (Transform, Node);
#[cfg(not(feature = "ui"))]
type Placed = Transform;

/// Entities that exist already are recorded at their present places.
pub(crate) fn start_recording(world: &mut World) {
    world.init_resource::<Spawns>();
    // A game may have cleared its entities, ours included.
    let known = world.get_resource::<Recorder>().map(|recorder| recorder.0);
    let recorder = match known.and_then(|entity| world.get_entity(entity).ok()) {
        Some(recorder) if recorder.contains::<Observer>() => return,
        Some(recorder) => recorder.id(),
        None => world.spawn_empty().id(),
    };
    let observe =
        |event: OnInsert<Placed>, mut world: DeferredWorld| note(&mut world, event.entity);
    world.entity_mut(recorder).insert(Observer::new(observe));
    world.insert_resource(Recorder(recorder));
    for entity in Vec::from_iter(query_with_disabled::<Entity, HasPose>(world).iter(world)) {
        note(&mut world.into(), entity);
    }
}

pub(super) fn stop_recording(world: &mut World) {
    if world.remove_resource::<Spawns>().is_some()
        && let Some(&Recorder(recorder)) = world.get_resource()
        && let Ok(mut recorder) = world.get_entity_mut(recorder)
    {
        recorder.remove::<Observer>();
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
    let mut named = Vec::new();
    world.try_resource_scope(|world, spawns: Mut<Spawns>| {
        let (spawns, mut last_indices) = (spawns.into_inner(), EntityHashMap::new());
        // If a `Transform` is inserted several times in an entity's first frame, the last counts.
        while let Some((entity, transform)) = spawns.inserted.pop() {
            let (Ok(found), None) = (world.get_entity(entity), spawns.record(entity)) else {
                continue;
            };
            // An entity that is spawned at the origin is usually placed just after, by a scene or a system.
            let is_placed = transform.translation.xy() != Vec2::ZERO;
            let parent = found.get().map(ChildOf::parent);
            let local = match parent {
                Some(parent) if is_node(world, entity) => {
                    node_local(world, entity, last_indices.entry(parent).or_default())
                }
                _ if is_placed && !has_been_moved(world, entity) => flat(&transform),
                _ => present_local(world, entity),
            };
            let index = entity.index_u32() as usize;
            spawns.records.resize(spawns.records.len().max(index + 1), None);
            spawns.records[index] = Some(Record { entity, local, parent, image: None });
            if found.contains::<Name>() {
                named.push(entity);
            } else {
                spawns.note_image(entity, present_image(world, entity));
            }
        }
    });
    world.try_resource_scope(|world, mut namesakes: Mut<Namesakes>| {
        named.into_iter().for_each(|entity| namesakes.note(world, entity));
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

fn record_of(world: &World, entity: Entity) -> Option<Record> {
    world.get_resource::<Spawns>()?.record(entity)
}

/// The spawned `Transform`s of the entity and of its ancestors below `top`, from the entity up.
fn spawned_locals(
    world: &World,
    top: Option<Entity>,
    entity: Entity,
) -> impl Iterator<Item = AffineTransform2d> {
    let below = ancestors_in(world, entity).take_while(move |&above| Some(above) != top);
    below.map(|it| record_of(world, it).map_or_else(|| present_local(world, it), |it| it.local))
}

/// The x and y that the entity's `Transform` was spawned with. If it has got another parent since,
/// as LDtk's `Worldly` entities do, this is the same spot as that parent sees it.
pub(crate) fn spawned_position(world: &World, entity: Entity) -> Vec2 {
    let Some(Record { local, parent: first, .. }) = record_of(world, entity) else {
        return present_local(world, entity).translation;
    };
    let now = world.get(entity).map(ChildOf::parent);
    if now == first {
        return local.translation;
    }
    let [first, now] = [first, now].map(|parent| {
        let locals = parent.into_iter().flat_map(|parent| spawned_locals(world, None, parent));
        locals.fold(AffineTransform2d::IDENTITY, |below, above| above * below)
    });
    now.try_inverse().map_or(local, |into_now| into_now * first * local).translation
}

/// The entity's position in the coordinates of `top`, or else in the world, from the `Transform`s
/// that it and its ancestors were spawned with. Zero if that is not finite.
pub(super) fn place_of(world: &World, top: Option<Entity>, entity: Entity) -> Vec2 {
    let locals = spawned_locals(world, top, entity);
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

fn has_been_moved(world: &World, entity: Entity) -> bool {
    Field::XY.iter().any(|&axis| game_values::record(world, Some(entity), axis).is_some())
}

/// Without any move that a pose has given it.
fn present_local(world: &World, entity: Entity) -> AffineTransform2d {
    if is_node(world, entity) {
        return node_local(world, entity, &mut 0);
    }
    let mut transform = world.get(entity).copied().unwrap_or_default();
    for axis in Field::XY {
        let own = game_values::get(world, Some(entity), axis);
        own.into_iter().for_each(|own| set_in_transform(&mut transform, axis, own));
    }
    flat(&transform)
}

/// Looks first just before the sibling that was found last, so that a long list is searched only once.
fn node_local(world: &World, node: Entity, last_index: &mut usize) -> AffineTransform2d {
    let siblings = world.get::<ChildOf>(node).and_then(|parent| world.get::<Children>(parent.0));
    let siblings: &[Entity] = siblings.map_or(&[], |siblings| siblings);
    let near = last_index.saturating_sub(1)..siblings.len().min(*last_index + 2);
    let found = near.chain((0..siblings.len()).rev()).find(|&index| siblings[index] == node);
    *last_index = found.unwrap_or(0);
    AffineTransform2d::from_translation(Vec2::X * *last_index as f32)
}

fn flat(transform: &Transform) -> AffineTransform2d {
    AffineTransform2d::from_xy_of(transform.compute_affine())
}
