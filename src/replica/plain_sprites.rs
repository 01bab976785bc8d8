//! A short cut for the usual piece: a `Sprite` with one copy, which at most shows another frame.
//!
//! It asks queries where the general way asks the world, which takes a fraction of the time.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::archetype::{Archetype, ArchetypeId};
use bevy::ecs::entity::Entities;
use bevy::ecs::system::SystemParam;
use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::components::CopyOf;
use super::copies::CopyEntity;
use super::looks::tinted;
use super::quads;

type Source = (
    Ref<'static, Sprite>,
    Ref<'static, Anchor>,
    Option<Ref<'static, RenderLayers>>,
    Option<Ref<'static, Children>>,
    &'static Archetype,
);

#[derive(SystemParam)]
pub(super) struct PlainSprites<'w, 's> {
    sources: Query<'w, 's, Source, (Without<CopyOf>, Without<Text2d>)>,
    groups: Query<'w, 's, (&'static Archetype, Option<Ref<'static, Children>>)>,
    sprites: Query<'w, 's, (&'static mut Sprite, &'static mut Anchor), With<CopyOf>>,
    shadows: Query<'w, 's, &'static mut MeshTag, With<CopyOf>>,
    entities: &'w Entities,
    images: Res<'w, Assets<Image>>,
    atlases: Res<'w, Assets<TextureAtlasLayout>>,
}

impl PlainSprites<'_, '_> {
    pub fn is_unchanged_group(&self, piece: Entity, archetype: ArchetypeId) -> bool {
        self.groups.get(piece).is_ok_and(|(present, children)| {
            present.id() == archetype && !children.is_some_and(|children| children.is_changed())
        })
    }

    /// Brings the copy up to date, or gives `None` if that takes the general way. `archetype` and
    /// `image` are the piece's when the copy was last dressed, and `tint` is `None` for a shadow.
    pub fn refresh(
        &mut self,
        (piece, archetype, image): (Entity, ArchetypeId, Option<AssetId<Image>>),
        copy: &mut CopyEntity,
        tint: Option<Color>,
    ) -> Option<()> {
        let (sprite, anchor, layers, children, present) = self.sources.get(piece).ok()?;
        if present.id() != archetype
            || layers.is_some_and(|layers| layers.is_changed())
            || children.is_some_and(|children| children.is_changed())
        {
            return None;
        }
        if !sprite.is_changed() && !anchor.is_changed() {
            return self.entities.contains_spawned(copy.entity).then_some(());
        }
        if let Some(tint) = tint {
            let (mut shown, mut shown_anchor) = self.sprites.get_mut(copy.entity).ok()?;
            *shown = Sprite { color: tinted(sprite.color, tint), ..Sprite::clone(&sprite) };
            shown_anchor.set_if_neq(*anchor);
            return Some(());
        }
        let is_one_quad = !sprite.image_mode.uses_slices() && sprite.color.alpha() > 0.0;
        let is_same_picture = image == Some(sprite.image.id());
        let mut tag =
            self.shadows.get_mut(copy.entity).ok().filter(|_| is_one_quad && is_same_picture)?;
        quads::of_sprite(&self.images, &self.atlases, &sprite, *anchor, |quad| {
            tag.set_if_neq(copy.cast(&quad));
        })
    }
}
