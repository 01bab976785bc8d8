//! The copies of sprites on Bevy 0.19.

use bevy::prelude::*;
use bevy::sprite::Anchor;

/// Shows sprites on the entities of a replica.
#[derive(Default)]
pub(crate) struct SpriteCopies;

impl SpriteCopies {
    pub fn blank(&mut self, _: &mut World) -> impl Bundle + use<> {
        Sprite::default()
    }

    pub fn show(
        &mut self,
        world: &mut World,
        copy: Entity,
        sprite: Sprite,
        anchor: Anchor,
    ) -> Option<()> {
        *world.get_mut(copy)? = sprite;
        world.get_mut::<Anchor>(copy)?.set_if_neq(anchor);
        Some(())
    }

    pub fn drop_unused(&mut self) {}
}
