//! The assets that copies need. Each is made once, and changed in place from then on.

use std::sync::Arc;

use bevy::ecs::component::ComponentId;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::sprite_render::{AlphaMode2d, Material2d};

use super::components::Sun2d;
use super::looks::tinted;
use super::quads::Picture;
use super::shadow_material::ShadowMaterial;

/// The game's own materials that replicas can copy.
#[derive(Resource, Default)]
pub(super) struct GameMaterials(Vec<GameMaterial>);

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
        world.get_resource_or_init::<Self>().0.push(GameMaterial { id, copy });
    }

    pub fn ids(&self) -> impl Iterator<Item = ComponentId> {
        self.0.iter().map(|material| material.id)
    }

    pub fn of(&self, entity: EntityRef) -> Option<GameMaterial> {
        self.0.iter().copied().find(|material| entity.contains_id(material.id))
    }
}

#[derive(Resource)]
pub(super) struct Materials {
    pub square: Handle<Mesh>,
    /// One for each picture, with the picture.
    shadows: HashMap<AssetId<Image>, (Handle<ShadowMaterial>, Handle<Image>)>,
    /// One for each replica and material.
    tinted: HashMap<(Entity, AssetId<ColorMaterial>), Handle<ColorMaterial>>,
    font_atlases: HashMap<AssetId<Image>, Handle<Image>>,
    /// As the shadow materials have it.
    sun: Sun2d,
    made: u16,
}

impl FromWorld for Materials {
    fn from_world(world: &mut World) -> Self {
        let square = world
            .get_resource_mut::<Assets<Mesh>>()
            .map(|mut meshes| meshes.add(Rectangle::from_length(1.0)));
        Self {
            square: square.unwrap_or_default(),
            shadows: default(),
            tinted: default(),
            font_atlases: default(),
            sun: default(),
            made: 0,
        }
    }
}

impl Materials {
    pub fn image(&mut self, world: &mut World, picture: Picture) -> Handle<Image> {
        match picture {
            Picture::Handle(handle) => handle,
            Picture::Id(id) => {
                let hold = || {
                    world.resource_mut::<Assets<Image>>().get_strong_handle(id).unwrap_or_default()
                };
                self.font_atlases.entry(id).or_insert_with(hold).clone()
            }
        }
    }

    pub fn shadow(&mut self, world: &mut World, picture: Picture) -> Handle<ShadowMaterial> {
        let image = self.image(world, picture);
        let made = self.shadows.entry(image.id()).or_insert_with(|| {
            self.made = self.made.wrapping_add(1);
            let material = ShadowMaterial::new(image.clone(), self.made, &self.sun);
            (world.resource_mut::<Assets<ShadowMaterial>>().add(material), image)
        });
        made.0.clone()
    }

    pub fn tinted(
        &mut self,
        world: &mut World,
        owner: Entity,
        source: Handle<ColorMaterial>,
        tint: Color,
    ) -> Handle<ColorMaterial> {
        let mut assets = world.resource_mut::<Assets<ColorMaterial>>();
        let Some(mut wanted) = assets.get(&source).filter(|_| tint != Color::WHITE).cloned() else {
            return source;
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

    /// Follows the sun, and drops what is no longer needed.
    pub fn tidy(&mut self, world: &mut World) {
        self.tinted.retain(|_, material| holders(material) > 1);
        // A picture that the game still holds may come round again, as in a walk cycle. We and the
        // material hold it twice.
        self.shadows.retain(|_, (material, image)| {
            holders(material) > 1
                || holders(image) > 2 + usize::from(self.font_atlases.contains_key(&image.id()))
        });
        self.font_atlases.retain(|_, atlas| holders(atlas) > 1);

        let sun = world.get_resource::<Sun2d>().copied().unwrap_or_default();
        if (sun.color, sun.z) != (self.sun.color, self.sun.z) && sun.is_finite() {
            self.sun = sun;
            let mut assets = world.resource_mut::<Assets<ShadowMaterial>>();
            for (handle, _) in self.shadows.values() {
                if let Some(mut material) = assets.get_mut(handle) {
                    material.follow(&sun);
                }
            }
        }
    }
}

fn holders<A: Asset>(handle: &Handle<A>) -> usize {
    match handle {
        Handle::Strong(shared) => Arc::strong_count(shared),
        Handle::Uuid(..) => usize::MAX,
    }
}
