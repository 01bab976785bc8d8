//! Finds the rigs that have moved, and those that have changed in more than their animation.

use bevy::asset::UntypedAssetId;
use bevy::camera::primitives::Aabb;
use bevy::ecs::component::ComponentId;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::lifecycle::RemovedComponentEntity;
use bevy::ecs::message::MessageCursor;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy::sprite_render::TilemapChunkTileData;
use bevy::text::TextLayoutInfo;

use super::geometry::{SpritePiece, TileLayerChanges};
use super::outlines::Outlines;
use super::rigs::Rigs;
use super::visible_area::VisibleArea;
use super::{Caster2d, NoCast2d, Water2d};
use crate::changed_rows::ChangedRows;
use crate::compat::MeshSprite;
use crate::compose::{Inherit2d, Link};
use crate::disabled::query_with_disabled;
use crate::hierarchy::Descendants;
use crate::math::AffineTransform2d;

/// Few entities have one of these, so Bevy's filters are fast enough for them.
type RareChanges = Or<(
    Changed<Inherit2d>,
    Added<NoCast2d>,
    Added<Water2d>,
    Added<Camera>,
    Added<Disabled>,
    (RareOutlines, Without<Sprite>),
)>;

type RareOutlines = Or<(
    Changed<MeshSprite>,
    Changed<Anchor>,
    Changed<TextLayoutInfo>,
    Changed<TilemapChunkTileData>,
    TileLayerChanges,
)>;

/// The removals that change a rig. That of a `GlobalTransform` means a despawn.
type Removals = (
    (GlobalTransform, ChildOf, Children, AffineTransform2d, Inherit2d),
    (Sprite, MeshSprite, Mesh2d, Text2d),
    (NoCast2d, Water2d, Camera, Disabled),
);

pub(super) struct Changes {
    rare: QueryState<Entity, RareChanges>,
    visibilities: ChangedRows<Visibility, ChildOf>,
    /// The tiles of a map are children too, but have no `Transform`.
    parents: ChangedRows<ChildOf, ChildOf, (With<Transform>, Without<Visibility>)>,
    children: ChangedRows<Children>,
    bounds: ChangedRows<Aabb, Aabb, Without<Sprite>>,
    mesh_handles: ChangedRows<Mesh2d, Mesh2d, Without<Sprite>>,
    sprites: ChangedRows<Sprite, Anchor>,
    places: ChangedRows<Transform, AffineTransform2d, With<ChildOf>>,
    roots: ChangedRows<GlobalTransform, Caster2d>,
    removals: Vec<(ComponentId, MessageCursor<RemovedComponentEntity>)>,
    atlases: MessageCursor<AssetEvent<TextureAtlasLayout>>,
    images: MessageCursor<AssetEvent<Image>>,
    meshes: MessageCursor<AssetEvent<Mesh>>,
    assets: HashSet<UntypedAssetId>,
}

impl FromWorld for Changes {
    fn from_world(world: &mut World) -> Self {
        let ids =
            Removals::component_ids(&mut world.components_registrator()).collect::<HashSet<_>>();
        Self {
            removals: ids.into_iter().map(|id| (id, default())).collect(),
            rare: query_with_disabled(world),
            visibilities: FromWorld::from_world(world),
            parents: FromWorld::from_world(world),
            children: FromWorld::from_world(world),
            bounds: FromWorld::from_world(world),
            mesh_handles: FromWorld::from_world(world),
            sprites: FromWorld::from_world(world),
            places: FromWorld::from_world(world),
            roots: FromWorld::from_world(world),
            atlases: default(),
            images: default(),
            meshes: default(),
            assets: default(),
        }
    }
}

pub(super) fn refresh_rigs(
    world: &mut World,
    mut changes: Local<Changes>,
    mut descendants: Local<Descendants>,
) {
    world.resource_scope(|world, mut rigs: Mut<Rigs>| {
        world.resource_scope(|world, mut outlines: Mut<Outlines>| {
            rigs.list_changed_settings(world);
            changes.mark_entities(world, &mut rigs);
            changes.mark_assets(world, &mut rigs);
            rigs.add_and_remove_roots(world);
            rigs.update_stale_radii(world);
            rigs.list_near(world, world.resource::<VisibleArea>(), &mut outlines, &mut descendants);
        });
    });
}

impl Changes {
    fn mark_entities(&mut self, world: &World, rigs: &mut Rigs) {
        for (component, cursor) in &mut self.removals {
            let Some(removed) = world.removed_components().get(*component) else {
                continue;
            };
            for entity in cursor.read(removed).cloned().map(Entity::from) {
                rigs.mark(entity);
                if world.get::<GlobalTransform>(entity).is_none() {
                    rigs.first_frames.remove(entity);
                }
            }
        }
        self.rare.iter(world).for_each(|entity| rigs.mark(entity));
        self.visibilities.for_each(world, |entity, _, parent| {
            rigs.mark(entity);
            // A child that was spawned bare is not known as a part of its rig yet.
            parent.into_iter().for_each(|parent| rigs.mark(parent.parent()));
        });
        self.parents.for_each(world, |entity, _, _| rigs.mark(entity));
        self.children.for_each(world, |entity, _, _| rigs.mark(entity));
        self.bounds.for_each(world, |entity, _, _| rigs.mark(entity));
        self.mesh_handles.for_each(world, |entity, _, _| rigs.mark(entity));
        self.sprites.for_each(world, |entity, sprite, anchor| {
            let (first, anchor) =
                (rigs.first_frames.get_mut(entity), anchor.copied().unwrap_or_default());
            if first.is_some_and(|it| !it.update_atlas_index(SpritePiece::plain(sprite, anchor))) {
                rigs.mark(entity);
            }
        });
        self.places.for_each(world, |entity, transform, affine| {
            if let Some(first) = rigs.first_frames.get_mut(entity)
                && !first.update_link(Link::new(transform, affine, Some(&first.rest.inherit)))
                && let Some(parent) = first.parent
            {
                rigs.mark(parent);
            }
        });
        self.roots.for_each(world, |entity, global, caster| rigs.place(entity, global, caster));
    }

    fn mark_assets(&mut self, world: &World, rigs: &mut Rigs) {
        let changed = &mut self.assets;
        changed.clear();
        read_events(world, &mut self.images, rigs, changed);
        read_events(world, &mut self.atlases, rigs, changed);
        read_events(world, &mut self.meshes, rigs, changed);
        if changed.is_empty() {
            return;
        }
        rigs.largest_cells.retain(|id, _| !changed.contains(&id.untyped()));
        let users = rigs.first_frames.iter().filter(|&(entity, first)| {
            let mesh = || world.get::<Mesh2d>(entity).map(|mesh| mesh.id().untyped());
            first.assets().chain(mesh()).any(|id| changed.contains(&id))
        });
        Vec::from_iter(users.map(|(entity, _)| entity)).into_iter().for_each(|it| rigs.mark(it));
    }
}

/// Moves each changed asset from `rigs.assets` to `changed`. A rig that still uses the asset lists
/// it again when its radius is updated.
fn read_events<A: Asset>(
    world: &World,
    cursor: &mut MessageCursor<AssetEvent<A>>,
    rigs: &mut Rigs,
    changed: &mut HashSet<UntypedAssetId>,
) {
    use AssetEvent::*;
    let Some(events) = world.get_resource() else {
        return;
    };
    for event in cursor.read(events) {
        if let Added { id } | Modified { id } | Removed { id } = event {
            changed.extend(rigs.assets.take(&id.untyped()));
        }
    }
}
