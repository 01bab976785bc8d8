//! Finds the pieces whose copies are out of date.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::entity::Entities;
use bevy::ecs::system::SystemParam;
use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy::sprite::{Anchor, Text2dShadow};
use bevy::text::{TextBackgroundColor, TextBounds, TextLayoutInfo};

use super::drawable::tinted;
use super::groups::CopyGroup;
use super::materials::GameMaterials;
use crate::changed_rows::ChangedRows;
use crate::compat::MeshSprite;
use crate::entity_table::EntityTable;
use crate::hierarchy::ancestors;
use crate::pieces::CopyOf;

/// What has happened to an entity in this frame. A later variant includes the earlier ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    /// Only its `Sprite` or its `Anchor` has changed.
    Sprite,
    Appearance,
    Children,
}

type TextChanges = Or<(
    Changed<TextLayoutInfo>,
    Changed<TextBounds>,
    Changed<TextColor>,
    Changed<TextBackgroundColor>,
    Changed<Text2dShadow>,
    Changed<UnderlineColor>,
    Changed<StrikethroughColor>,
)>;

#[derive(FromWorld)]
pub(super) struct ChangeScans {
    sprites: ChangedRows<Sprite, Anchor, Without<CopyOf>>,
    mesh_sprites: ChangedRows<MeshSprite, Anchor, Without<Sprite>>,
    meshes: ChangedRows<Mesh2d, MeshTag, Without<CopyOf>>,
    color_meshes: ChangedRows<MeshMaterial2d<ColorMaterial>>,
    layers: ChangedRows<RenderLayers>,
    children: ChangedRows<Children>,
    texts: QueryState<Entity, TextChanges>,
    with_color_material: QueryState<Entity, With<MeshMaterial2d<ColorMaterial>>>,
}

impl ChangeScans {
    /// Lists the changes of the whole world, since this system's last run.
    pub fn scan(&mut self, world: &mut World, changes: &mut EntityTable<Change>) {
        changes.clear();
        self.sprites.for_each(world, |entity, _, _| changes.insert(entity, Change::Sprite));
        let mut note = |entity| changes.insert(entity, Change::Appearance);
        self.mesh_sprites.for_each(world, |entity, _, _| note(entity));
        self.meshes.for_each(world, |entity, _, _| note(entity));
        self.color_meshes.for_each(world, |entity, _, _| note(entity));
        self.layers.for_each(world, |entity, _, _| note(entity));
        world.resource_scope(|world, mut materials: Mut<GameMaterials>| {
            materials.for_each_changed(world, &mut note);
        });
        if world.is_resource_changed::<Assets<ColorMaterial>>() {
            self.with_color_material.iter(world).for_each(&mut note);
        }
        // A span is drawn by the `Text2d` above it.
        let above = |span| world.get::<TextSpan>(span).and(world.get(span)).map(ChildOf::parent);
        self.texts.iter(world).flat_map(|text| ancestors(text, above)).for_each(note);
        self.children.for_each(world, |entity, _, _| changes.insert(entity, Change::Children));
    }
}

#[derive(SystemParam)]
pub(super) struct Pieces<'w, 's> {
    sprites: Query<'w, 's, (&'static Sprite, &'static Anchor), Without<CopyOf>>,
    copies: Query<'w, 's, (&'static mut Sprite, &'static mut Anchor), With<CopyOf>>,
    entities: &'w Entities,
}

impl Pieces<'_, '_> {
    /// Marks the group's pieces whose copies must be made anew, and the group itself if its list of
    /// pieces may have changed.
    pub fn mark_stale(&mut self, group: &mut CopyGroup, changes: &EntityTable<Change>) {
        let replica = group.settings.replica;
        group.is_stale = group.pieces.first().is_none_or(|first| first.entity != replica.source);
        for piece in &mut group.pieces {
            let archetype = self.entities.get_spawned(piece.entity).ok().map(|it| it.archetype_id);
            let has_other_components =
                core::mem::replace(&mut piece.archetype, archetype) != archetype;
            let change = changes.get(piece.entity).copied();
            group.is_stale |= has_other_components || change == Some(Change::Children);
            piece.is_stale |= has_other_components;
            piece.is_stale |= match (change, &piece.copies[..]) {
                // A game that despawns all its sprites despawns the copies too.
                (None, copies) => {
                    copies.iter().any(|it| !self.entities.contains_spawned(it.entity))
                }
                (Some(Change::Sprite), [copy]) if !piece.is_stale => {
                    self.copy_sprite(piece.entity, copy.entity, replica.tint).is_none()
                }
                _ => true,
            };
        }
    }

    /// Keeps up with an animated sprite, much faster than making its copy anew. `None` if the copy
    /// is no `Sprite`.
    fn copy_sprite(&mut self, piece: Entity, copy: Entity, tint: Color) -> Option<()> {
        let (sprite, &anchor) = self.sprites.get(piece).ok()?;
        let (mut copied_sprite, mut copied_anchor) = self.copies.get_mut(copy).ok()?;
        *copied_sprite = Sprite { color: tinted(sprite.color, tint), ..sprite.clone() };
        copied_anchor.set_if_neq(anchor);
        Some(())
    }
}
