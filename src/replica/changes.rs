//! Finds the pieces whose copies are out of date.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::archetype::ArchetypeId;
use bevy::ecs::change_detection::Tick;
use bevy::ecs::component::ComponentId;
use bevy::mesh::MeshTag;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::sprite::{Anchor, Text2dShadow};
use bevy::text::{TextBackgroundColor, TextBounds, TextLayoutInfo};

use super::groups::CopyGroup;
use super::materials::GameMaterials;
use crate::compat::MeshSprite;

#[derive(Default)]
pub(super) struct ChangeDetector {
    last_run: Tick,
    this_run: Tick,
    watched: HashMap<ArchetypeId, Watched>,
    have_materials_changed: bool,
}

/// The components of one archetype that decide what a piece shows.
struct Watched {
    appearance: Vec<ComponentId>,
    children: Option<ComponentId>,
    is_text: bool,
    has_color_material: bool,
}

type Appearance = (
    (Sprite, MeshSprite, Anchor, RenderLayers),
    (Mesh2d, MeshTag, MeshMaterial2d<ColorMaterial>),
    (
        TextLayoutInfo,
        TextBounds,
        TextColor,
        TextBackgroundColor,
        Text2dShadow,
        UnderlineColor,
        StrikethroughColor,
    ),
);

impl Watched {
    fn new(world: &World, entity: EntityRef) -> Self {
        let ids = Appearance::get_component_ids(world.components()).flatten();
        let ids = ids.chain(world.resource::<GameMaterials>().ids());
        Self {
            appearance: ids.filter(|&id| entity.contains_id(id)).collect(),
            children: world.component_id::<Children>().filter(|&id| entity.contains_id(id)),
            is_text: entity.contains::<Text2d>() || entity.contains::<TextSpan>(),
            has_color_material: entity.contains::<MeshMaterial2d<ColorMaterial>>(),
        }
    }
}

impl ChangeDetector {
    pub fn start_run(&mut self, world: &mut World) {
        self.last_run = core::mem::replace(&mut self.this_run, world.change_tick());
        self.have_materials_changed = world.is_resource_changed::<Assets<ColorMaterial>>();
    }

    /// Says whether the list of pieces may be out of date too.
    pub fn mark_stale(&mut self, world: &World, group: &mut CopyGroup) -> bool {
        let source = group.settings.replica.source;
        let mut is_regrouped = group.pieces.first().is_none_or(|first| first.entity != source);
        let mut has_restyled_text = false;
        for piece in group.pieces.iter_mut().filter(|piece| !piece.is_refreshed) {
            let entity = world.get_entity(piece.entity).ok();
            let archetype = entity.map(|entity| entity.location().archetype_id);
            let has_other_components =
                core::mem::replace(&mut piece.archetype, archetype) != archetype;
            // A game that clears its sprites takes ours too.
            let has_lost_copy =
                piece.copies.iter().any(|copy| !world.entities().contains_spawned(copy.entity));
            piece.is_stale |= has_other_components || has_lost_copy;
            is_regrouped |= has_other_components;
            let Some((entity, archetype)) = entity.zip(archetype) else {
                continue;
            };
            let watched =
                self.watched.entry(archetype).or_insert_with(|| Watched::new(world, entity));
            let is_changed = |&id: &ComponentId| {
                entity
                    .get_change_ticks_by_id(id)
                    .is_some_and(|ticks| ticks.is_changed(self.last_run, self.this_run))
            };
            piece.is_group = watched.appearance.is_empty() && !watched.is_text;
            is_regrouped |= watched.children.iter().any(is_changed);
            piece.is_stale |= watched.appearance.iter().any(is_changed)
                || (self.have_materials_changed && watched.has_color_material);
            has_restyled_text |= piece.is_stale && watched.is_text;
        }
        // A span's colour is drawn by the text above it.
        if has_restyled_text {
            for piece in &mut group.pieces {
                piece.is_stale |= world.get::<Text2d>(piece.entity).is_some();
            }
        }
        is_regrouped
    }
}
