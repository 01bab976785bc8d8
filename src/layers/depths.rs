//! Keeps the pieces in order with the layers.
//!
//! Bevy sorts a blended mesh again only when its `Mesh2d` is flagged, and on 0.20 every sprite is
//! such a mesh. A caster that has moved forward would be drawn at its old depth, below its shadow.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use crate::pieces::in_view::CastersInView;

/// Each shape's piece and z, as of the last frame.
#[derive(Default)]
pub(crate) struct Depths(Vec<(Entity, f32)>);

impl Depths {
    pub fn flag_changes(&mut self, world: &mut World, in_view: &CastersInView) {
        let now = || in_view.shapes.iter().map(|shape| (shape.piece, shape.z));
        if now().eq(self.0.iter().copied()) {
            return;
        }
        let mut by_piece: Option<EntityHashMap<f32>> = None;
        for (index, (piece, z)) in now().enumerate() {
            let before = match self.0.get(index) {
                Some(&(same, before)) if same == piece => Some(before),
                _ => by_piece
                    .get_or_insert_with(|| self.0.iter().copied().collect())
                    .get(&piece)
                    .copied(),
            };
            if before.is_some_and(|before| before != z)
                && let Some(mut mesh) = world.get_mut::<Mesh2d>(piece)
            {
                mesh.set_changed();
            }
        }
        self.0.clear();
        self.0.extend(now());
    }
}
