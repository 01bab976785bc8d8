//! The assets that copies need. Each is made once, and changed in place from then on.

use std::sync::Arc;

use bevy::ecs::component::ComponentId;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::sprite_render::{AlphaMode2d, Material2d};

use super::drawable::tinted;
use super::sprites::SpriteCopies;
use crate::changed_rows::ChangedRows;

/// The game's own materials that replicas can copy.
#[derive(Resource, Default)]
pub(super) struct GameMaterials(Vec<(GameMaterial, ScanForChanges)>);

type ScanForChanges = Box<dyn FnMut(&World, &mut dyn FnMut(Entity)) + Send + Sync>;

#[derive(Clone, Copy)]
pub(super) struct GameMaterial {
    pub id: ComponentId,
    /// From the first entity to the second.
    pub copy: fn(&mut World, Entity, Entity),
}

impl GameMaterials {
    pub fn register<M: Material2d>(world: &mut World) {
        let copy = |world: &mut World, from: Entity, to: Entity| {
            let material = world.get::<MeshMaterial2d<M>>(from).cloned();
            if let (Some(material), Ok(mut to)) = (material, world.get_entity_mut(to)) {
                to.insert(material);
            }
        };
        let id = world.register_component::<MeshMaterial2d<M>>();
        let mut rows = ChangedRows::<MeshMaterial2d<M>>::from_world(world);
        let scan: ScanForChanges =
            Box::new(move |world, visit| rows.for_each(world, |entity, _, _| visit(entity)));
        world.get_resource_or_init::<Self>().0.push((GameMaterial { id, copy }, scan));
    }

    /// Visits each entity that has been given another of these materials.
    pub fn for_each_changed(&mut self, world: &World, visit: &mut dyn FnMut(Entity)) {
        self.0.iter_mut().for_each(|(_, scan)| scan(world, visit));
    }

    pub fn of(&self, entity: EntityRef) -> Option<GameMaterial> {
        self.0.iter().map(|&(material, _)| material).find(|it| entity.contains_id(it.id))
    }
}

#[derive(Resource, Default)]
pub(super) struct Materials {
    /// One for each replica and material.
    tinted: HashMap<(Entity, AssetId<ColorMaterial>), Handle<ColorMaterial>>,
    font_atlases: HashMap<AssetId<Image>, Handle<Image>>,
    pub sprites: SpriteCopies,
}

impl Materials {
    /// Text knows its atlases only by their ids.
    pub fn font_atlas(&mut self, world: &mut World, id: AssetId<Image>) -> Handle<Image> {
        let hold =
            || world.resource_mut::<Assets<Image>>().get_strong_handle(id).unwrap_or_default();
        self.font_atlases.entry(id).or_insert_with(hold).clone()
    }

    pub fn tinted(
        &mut self,
        world: &mut World,
        owner: Entity,
        source: Handle<ColorMaterial>,
        tint: Color,
    ) -> Handle<ColorMaterial> {
        let mut assets = world.resource_mut::<Assets<ColorMaterial>>();
        let mut wanted = match assets.get(&source) {
            Some(material) if tint != Color::WHITE => material.clone(),
            _ => return source,
        };
        if tint.alpha() < 1.0 {
            if wanted.alpha_mode == AlphaMode2d::Opaque {
                wanted.color.set_alpha(1.0);
            }
            wanted.alpha_mode = AlphaMode2d::Blend;
        }
        wanted.color = tinted(wanted.color, tint);
        let handle =
            self.tinted.entry((owner, source.id())).or_insert_with(|| assets.add(wanted.clone()));
        let fields = |material: &ColorMaterial| {
            (
                material.color,
                material.alpha_mode,
                material.uv_transform,
                material.texture.as_ref().map(Handle::id),
            )
        };
        if assets.get(&*handle).map(fields) != Some(fields(&wanted)) {
            _ = assets.insert(&*handle, wanted);
        }
        handle.clone()
    }

    pub fn drop_unused(&mut self) {
        self.sprites.drop_unused();
        self.tinted.retain(|_, material| strong_count(material) > 1);
        self.font_atlases.retain(|_, atlas| strong_count(atlas) > 1);
    }
}

fn strong_count<A: Asset>(handle: &Handle<A>) -> usize {
    match handle {
        Handle::Strong(shared) => Arc::strong_count(shared),
        Handle::Uuid(..) => usize::MAX,
    }
}
