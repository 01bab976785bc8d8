//! A short cut for the usual piece: a `Sprite` with one copy, which at most shows another frame.
//!
//! It asks queries where the general way asks the world, which takes a fraction of the time.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::archetype::{Archetype, ArchetypeId};
use bevy::ecs::entity::Entities;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::drawable::tinted;
use super::groups::CopyGroup;
use crate::pieces::CopyOf;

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
    entities: &'w Entities,
}

impl PlainSprites<'_, '_> {
    pub fn refresh(&mut self, group: &mut CopyGroup) {
        let tint = group.settings.replica.tint;
        for piece in &mut group.pieces {
            piece.is_refreshed =
                match (&piece.copies[..], piece.archetype.filter(|_| !piece.is_stale)) {
                    ([copy], Some(archetype)) => {
                        self.refresh_sprite(piece.entity, archetype, copy.entity, tint).is_some()
                    }
                    ([], Some(archetype)) => {
                        piece.is_group && self.is_unchanged_group(piece.entity, archetype)
                    }
                    _ => false,
                };
        }
    }

    fn is_unchanged_group(&self, piece: Entity, archetype: ArchetypeId) -> bool {
        self.groups.get(piece).is_ok_and(|(present, children)| {
            present.id() == archetype && !children.is_some_and(|children| children.is_changed())
        })
    }

    /// Brings the copy up to date, or gives `None` if that takes the general way. `archetype` is the
    /// piece's when the copy was made.
    fn refresh_sprite(
        &mut self,
        piece: Entity,
        archetype: ArchetypeId,
        copy: Entity,
        tint: Color,
    ) -> Option<()> {
        let (sprite, anchor, layers, children, present) = self.sources.get(piece).ok()?;
        if present.id() != archetype
            || layers.is_some_and(|layers| layers.is_changed())
            || children.is_some_and(|children| children.is_changed())
        {
            return None;
        }
        if !sprite.is_changed() && !anchor.is_changed() {
            return self.entities.contains_spawned(copy).then_some(());
        }
        let (mut shown, mut shown_anchor) = self.sprites.get_mut(copy).ok()?;
        *shown = Sprite { color: tinted(sprite.color, tint), ..Sprite::clone(&sprite) };
        shown_anchor.set_if_neq(*anchor);
        Some(())
    }
}
