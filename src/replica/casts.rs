//! Keeps each replica's and each caster's list of pieces, and notices which have changed.

use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::ecs::archetype::ArchetypeId;
use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::ComponentId;
use bevy::ecs::entity::{EntityHashMap, EntityHashSet, EntityIndexMap};
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::ecs::message::MessageCursor;
use bevy::ecs::system::SystemState;
use bevy::mesh::MeshTag;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy::sprite::{Anchor, Text2dShadow};
use bevy::text::{TextBackgroundColor, TextBounds, TextLayoutInfo};

use super::components::{CopyOf, Replica2d, Shadow2d, Stray};
use super::copies::{self, CopyEntity};
use super::looks::{self, Look, Seen};
use super::materials::{GameMaterials, Materials};
use super::plain_sprites::PlainSprites;
use crate::entity_label::entity_label;

/// Every replica and every caster. An entity can be both. They keep the order in which they came,
/// which is nearly that of their pieces in memory.
#[derive(Resource, Default)]
pub(super) struct Casts {
    pub replicas: EntityIndexMap<Cast>,
    pub shadows: EntityIndexMap<Cast>,
}

/// What the copies of one cast have in common.
#[derive(Clone, PartialEq)]
pub(super) struct Role {
    pub owner: Entity,
    pub source: Entity,
    /// `None` for a shadow.
    pub tint: Option<Color>,
    pub layers: Option<RenderLayers>,
}

pub(super) struct Cast {
    role: Role,
    /// Everything at or below the source, drawn or not.
    pub pieces: Vec<Piece>,
    is_listed: bool,
}

pub(super) struct Piece {
    pub entity: Entity,
    pub copies: Vec<CopyEntity>,
    /// It changes whenever a component comes or goes. `None` for a missing entity.
    archetype: Option<ArchetypeId>,
    is_stale: bool,
    /// The short cut has seen to it in this frame.
    is_refreshed: bool,
    /// It has no component that could show anything.
    is_group: bool,
    image: Option<AssetId<Image>>,
}

pub(super) fn are_any(
    owners: Query<(), Or<(With<Replica2d>, With<Shadow2d>, With<Stray>)>>,
    casts: Res<Casts>,
) -> bool {
    !(owners.is_empty() && casts.replicas.is_empty() && casts.shadows.is_empty())
}

#[derive(Default)]
pub(super) struct Memory {
    last_run: Tick,
    watched: HashMap<ArchetypeId, Watched>,
    images: MessageCursor<AssetEvent<Image>>,
    changed_images: HashSet<AssetId<Image>>,
    warned: (EntityHashSet, HashSet<ArchetypeId>),
    looks: Vec<Look>,
}

/// The components of one archetype that decide what a piece shows.
struct Watched {
    look: Vec<ComponentId>,
    children: Option<ComponentId>,
    is_text: bool,
    has_color_material: bool,
}

impl Watched {
    fn new(world: &World, entity: EntityRef) -> Self {
        let ids = [
            world.component_id::<Sprite>(),
            world.component_id::<SpriteMesh>(),
            world.component_id::<Anchor>(),
            world.component_id::<Mesh2d>(),
            world.component_id::<MeshTag>(),
            world.component_id::<MeshMaterial2d<ColorMaterial>>(),
            world.component_id::<RenderLayers>(),
            world.component_id::<TextLayoutInfo>(),
            world.component_id::<TextBounds>(),
            world.component_id::<TextColor>(),
            world.component_id::<TextBackgroundColor>(),
            world.component_id::<Text2dShadow>(),
        ];
        let ids = ids.into_iter().flatten().chain(world.resource::<GameMaterials>().ids());
        Self {
            look: ids.filter(|&id| entity.contains_id(id)).collect(),
            children: world.component_id::<Children>().filter(|&id| entity.contains_id(id)),
            is_text: entity.contains::<Text2d>() || entity.contains::<TextSpan>(),
            has_color_material: entity.contains::<MeshMaterial2d<ColorMaterial>>(),
        }
    }
}

type Owners<'a> = (Entity, &'a Replica2d, Option<&'a RenderLayers>);

pub(super) fn follow_sources(
    world: &mut World,
    replicas: &mut QueryState<Owners>,
    casters: &mut QueryState<Entity, With<Shadow2d>>,
    strays: &mut QueryState<Entity, With<Stray>>,
    plain_sprites: &mut SystemState<PlainSprites>,
    mut memory: Local<Memory>,
) {
    for stray in Vec::from_iter(strays.iter(world)) {
        _ = world.try_despawn(stray);
    }
    let memory = &mut *memory;
    let modified = memory.images.read(world.resource()).filter_map(|event| match *event {
        AssetEvent::Modified { id } => Some(id),
        _ => None,
    });
    memory.changed_images.clear();
    memory.changed_images.extend(modified);

    let mut casts = core::mem::take(&mut *world.resource_mut::<Casts>());
    for (owner, replica, layers) in replicas.iter(world) {
        let role = Role {
            owner,
            source: replica.source,
            tint: Some(replica.tint),
            layers: layers.cloned(),
        };
        enlist(&mut casts.replicas, role);
    }
    for owner in casters.iter(world) {
        enlist(&mut casts.shadows, Role { owner, source: owner, tint: None, layers: None });
    }
    let assets = ChangedAssets {
        materials: world.is_resource_changed::<Assets<ColorMaterial>>(),
        atlases: world.is_resource_changed::<Assets<TextureAtlasLayout>>(),
    };
    if let Ok(mut plain_sprites) = plain_sprites.get_mut(world) {
        for cast in casts.replicas.values_mut().chain(casts.shadows.values_mut()) {
            cast.refresh(&mut plain_sprites, memory, assets);
        }
    }
    world.resource_scope(|world, mut materials: Mut<Materials>| {
        for casts in [&mut casts.replicas, &mut casts.shadows] {
            casts.retain(|_, cast| {
                let is_listed = core::mem::take(&mut cast.is_listed);
                if !is_listed {
                    cast.pieces.iter().for_each(|piece| copies::despawn(world, &piece.copies));
                    return false;
                }
                if cast.mark_stale(world, memory, assets) {
                    cast.relist(world);
                }
                for piece in cast.pieces.iter_mut().filter(|piece| piece.is_stale) {
                    piece.redress(world, &cast.role, &mut materials, memory);
                }
                true
            });
        }
        materials.tidy(world);
    });
    *world.resource_mut::<Casts>() = casts;
    memory.last_run = world.change_tick();
}

fn enlist(casts: &mut EntityIndexMap<Cast>, role: Role) {
    let cast = casts.entry(role.owner).or_insert_with(|| Cast {
        role: role.clone(),
        pieces: Vec::new(),
        is_listed: true,
    });
    cast.is_listed = true;
    if cast.role != role {
        cast.role = role;
        cast.pieces.iter_mut().for_each(|piece| piece.is_stale = true);
    }
}

#[derive(Clone, Copy)]
struct ChangedAssets {
    materials: bool,
    atlases: bool,
}

impl Cast {
    fn refresh(&mut self, sprites: &mut PlainSprites, memory: &Memory, assets: ChangedAssets) {
        for piece in &mut self.pieces {
            let is_in_step = !piece.is_stale && !piece.has_new_picture(memory, assets);
            piece.is_refreshed = match (&mut piece.copies[..], piece.archetype) {
                ([copy], Some(archetype)) if is_in_step => sprites
                    .refresh((piece.entity, archetype, piece.image), copy, self.role.tint)
                    .is_some(),
                ([], Some(archetype)) if is_in_step && piece.is_group => {
                    sprites.is_unchanged_group(piece.entity, archetype)
                }
                _ => false,
            };
        }
    }

    /// Says whether the list of pieces may be out of date too.
    fn mark_stale(&mut self, world: &World, memory: &mut Memory, assets: ChangedAssets) -> bool {
        let (last_run, now) = (memory.last_run, world.read_change_tick());
        let mut is_regrouped =
            self.pieces.first().is_none_or(|first| first.entity != self.role.source);
        let mut has_restyled_text = false;
        for piece in self.pieces.iter_mut().filter(|piece| !piece.is_refreshed) {
            let entity = world.get_entity(piece.entity).ok();
            let archetype = entity.map(|entity| entity.location().archetype_id);
            let has_other_components =
                core::mem::replace(&mut piece.archetype, archetype) != archetype;
            // A game that clears its sprites takes ours too.
            let has_lost_copy = piece
                .copies
                .first()
                .is_some_and(|copy| !world.entities().contains_spawned(copy.entity));
            piece.is_stale |= has_other_components || has_lost_copy;
            is_regrouped |= has_other_components;
            let Some((entity, archetype)) = entity.zip(archetype) else {
                continue;
            };
            let has_new_picture = piece.has_new_picture(memory, assets);
            let watched =
                memory.watched.entry(archetype).or_insert_with(|| Watched::new(world, entity));
            let is_changed = |&id: &ComponentId| {
                entity
                    .get_change_ticks_by_id(id)
                    .is_some_and(|ticks| ticks.is_changed(last_run, now))
            };
            piece.is_group = watched.look.is_empty() && !watched.is_text;
            is_regrouped |= watched.children.iter().any(is_changed);
            piece.is_stale |= watched.look.iter().any(is_changed)
                || (assets.materials && watched.has_color_material)
                || has_new_picture;
            has_restyled_text |= piece.is_stale && watched.is_text;
        }
        // A span's colour is drawn by the text above it.
        if has_restyled_text {
            self.pieces
                .iter_mut()
                .for_each(|piece| piece.is_stale |= world.get::<Text2d>(piece.entity).is_some());
        }
        is_regrouped
    }

    /// Walks down from the source. Pieces that are still there keep their copies.
    fn relist(&mut self, world: &mut World) {
        let mut known: EntityHashMap<Piece> =
            self.pieces.drain(..).map(|piece| (piece.entity, piece)).collect();
        let (mut stack, mut seen) = (vec![self.role.source], EntityHashSet::new());
        while let Some(entity) = stack.pop() {
            if !seen.insert(entity) {
                continue;
            }
            let found = world.get_entity(entity).ok();
            let archetype = found.map(|found| found.location().archetype_id);
            let new = || Piece {
                entity,
                copies: Vec::new(),
                is_refreshed: false,
                is_group: false,
                archetype,
                is_stale: true,
                image: None,
            };
            self.pieces.push(known.remove(&entity).unwrap_or_else(new));
            let children = found
                .filter(|&found| self.role.includes(world, found))
                .and_then(|found| found.get::<Children>());
            stack.extend(children.into_iter().flatten().rev());
        }
        known.values().for_each(|piece| copies::despawn(world, &piece.copies));
    }
}

impl Role {
    /// What is left out stays listed, without its children, so that its return is noticed.
    fn includes(&self, world: &World, entity: EntityRef) -> bool {
        let has_own_shadow =
            self.tint.is_none() && entity.id() != self.source && entity.contains::<Shadow2d>();
        let is_disabled = world
            .resource::<DefaultQueryFilters>()
            .disabling_ids()
            .any(|id| entity.contains_id(id));
        !(has_own_shadow || is_disabled || entity.contains::<CopyOf>())
    }
}

impl Piece {
    fn has_new_picture(&self, memory: &Memory, assets: ChangedAssets) -> bool {
        self.image.is_some_and(|image| assets.atlases || memory.changed_images.contains(&image))
    }

    fn redress(
        &mut self,
        world: &mut World,
        role: &Role,
        materials: &mut Materials,
        memory: &mut Memory,
    ) {
        let entity =
            world.get_entity(self.entity).ok().filter(|&entity| role.includes(world, entity));
        let seen = entity.map_or(Seen::Ready(None), |entity| {
            looks::of(world, entity, role.tint, &mut memory.looks)
        });
        let layers = role.layers.clone().or_else(|| entity?.get().cloned());
        let is_never_culled = entity.is_some_and(|entity| entity.contains::<NoFrustumCulling>());
        if matches!(seen, Seen::Uncopyable)
            && memory.warned.0.insert(self.entity)
            && self.archetype.is_some_and(|kind| memory.warned.1.insert(kind))
        {
            warn!(
                "Entity {} is drawn in a way that replicas and shadows cannot copy, so it and its like \
                 are left out. For a Mesh2d with your own material, call `register_replica_material`.",
                entity_label(self.entity, world.get(self.entity)),
            );
        }
        self.is_stale = matches!(seen, Seen::Loading);
        self.image = if let Seen::Ready(image) = seen { image } else { None };
        let marker =
            CopyOf { piece: self.entity, owner: role.owner, is_shadow: role.tint.is_none() };
        let setting = copies::Setting { marker, layers, is_never_culled };
        copies::dress(world, &mut self.copies, memory.looks.drain(..), &setting, materials);
    }
}
