//! Has Bevy sort a piece again when its z has changed.
//!
//! Bevy keeps a blended mesh where it first queued it, and on 0.20 every sprite is such a mesh.
//! Flagging its `Mesh2d` would queue it again, but the game would see that flag. So we add it to the
//! renderer's own list of what to queue again.

use core::ops::RangeInclusive;

use bevy::prelude::*;
use bevy::render::camera::{DirtySpecializationSystems, DirtySpecializations};
use bevy::render::sync_world::MainEntity;
use bevy::render::{MainWorld, RenderApp};

#[derive(Resource, Default)]
pub(crate) struct Depths {
    /// The depths at which each sorted layer is drawn.
    pub sorted_layers: Vec<RangeInclusive<f32>>,
    /// By entity index: the z at which it was last drawn.
    drawn: Vec<f32>,
    changed: Vec<Entity>,
    has_renderer: bool,
}

impl Depths {
    #[inline(always)]
    pub fn note(&mut self, piece: Entity, z: f32) {
        let index = piece.index_u32() as usize;
        if self.drawn.len() <= index {
            self.drawn.resize(index + 1, f32::NAN);
        }
        if core::mem::replace(&mut self.drawn[index], z) != z && self.has_renderer {
            self.changed.push(piece);
        }
    }

    /// The back of the sorted layer that a z lies in, or else that z.
    pub fn back_of_layer(&self, z: f32) -> f32 {
        let holding = self.sorted_layers.iter().filter(|layer| z <= *layer.end());
        holding.fold(z, |back, layer| back.min(*layer.start()))
    }
}

pub(super) fn install(app: &mut App) {
    if let Some(renderer) = app.get_sub_app_mut(RenderApp) {
        let extract = extract.in_set(DirtySpecializationSystems::CheckForChanges);
        renderer.add_systems(ExtractSchedule, extract.ambiguous_with_all());
        app.world_mut().resource_mut::<Depths>().has_renderer = true;
    }
}

fn extract(mut main_world: ResMut<MainWorld>, mut dirty: ResMut<DirtySpecializations>) {
    main_world.resource_scope(|world, mut depths: Mut<Depths>| {
        let meshes = depths.changed.drain(..).filter(|&piece| world.get::<Mesh2d>(piece).is_some());
        dirty.changed_renderables.extend(meshes.map(MainEntity::from));
    });
}
