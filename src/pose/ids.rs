//! The ids by which an entry finds its entity: ours, LDtk's and Tiled's.
//!
//! The components of the map crates are read through the type registry, with no dependency on them.

use core::any::TypeId;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use bevy::asset::StrongHandle;
use bevy::prelude::*;

use crate::hierarchy::ancestors_in;
use crate::other_crates::registered_type;

/// The entity's identity in pose files. Its edits, and those of everything below it, then outlive a
/// new name, a new parent and a new place.
///
/// An id is any text that no other entity has. The objects, layers and levels of LDtk and Tiled need
/// none, since their own ids are used.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_door(mut commands: Commands) {
///     commands.spawn((PoseId::new("cellar door"), Transform::from_xyz(40.0, 0.0, 0.0)));
/// }
/// # App::new().add_systems(Startup, spawn_door);
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
pub struct PoseId(pub Cow<'static, str>);

impl PoseId {
    /// Takes a `&'static str` or a `String`.
    #[must_use]
    pub fn new(id: impl Into<Cow<'static, str>>) -> Self {
        Self(id.into())
    }
}

/// A component of another crate, if the game has that crate.
struct MapComponent(Option<(TypeId, ReflectComponent)>);

impl MapComponent {
    fn field<'w, T: Reflect>(&self, entity: EntityRef<'w>, path: &str) -> Option<&'w T> {
        self.0.as_ref()?.1.reflect(entity)?.path(path).ok()
    }

    fn entities<'w>(&self, world: &'w World) -> impl Iterator<Item = Entity> + use<'w> {
        let id = self.0.as_ref().and_then(|(id, _)| world.components().get_valid_id(*id));
        let with = world.archetypes().iter().filter(move |it| id.is_some_and(|id| it.contains(id)));
        with.flat_map(|archetype| archetype.entities()).map(|entity| entity.id())
    }
}

#[derive(Resource)]
pub(super) struct MapComponents {
    ldtk_entity: MapComponent,
    ldtk_layer: MapComponent,
    ldtk_level: MapComponent,
    tiled_object: MapComponent,
    tiled_layer: MapComponent,
    tiled_map_reference: MapComponent,
    tiled_map: MapComponent,
}

impl MapComponents {
    /// `None` in a game with neither crate.
    pub fn find(world: &World) -> Option<Self> {
        let find = |origin, name| {
            let found = registered_type(world, origin, name);
            MapComponent(found.and_then(|it| Some((it.type_id(), it.data().cloned()?))))
        };
        let found = Self {
            ldtk_entity: find("bevy_ecs_ldtk", "EntityIid"),
            ldtk_layer: find("bevy_ecs_ldtk", "LayerMetadata"),
            ldtk_level: find("bevy_ecs_ldtk", "LevelIid"),
            tiled_object: find("bevy_ecs_tiled", "TiledObjectId"),
            tiled_layer: find("bevy_ecs_tiled", "TiledLayerId"),
            tiled_map_reference: find("bevy_ecs_tiled", "TiledMapReference"),
            tiled_map: find("bevy_ecs_tiled", "TiledMap"),
        };
        (found.ldtk_level.0.is_some() || found.tiled_map.0.is_some()).then_some(found)
    }

    fn ldtk_id(&self, world: &World, entity: EntityRef) -> Option<String> {
        let of_entity = self.ldtk_entity.field::<Cow<'static, str>>(entity, ".0");
        let of_level = || self.ldtk_level.field::<String>(entity, ".0").cloned();
        let id = of_entity.map(ToString::to_string).or_else(of_level);
        id.or_else(|| self.ldtk_layer_id(world, entity)).filter(|id| !id.is_empty())
    }

    /// A layer whose tiles overlap is spawned as several entities, which are numbered.
    fn ldtk_layer_id(&self, world: &World, layer: EntityRef) -> Option<String> {
        let iid_of = |entity| self.ldtk_layer.field::<String>(entity, "iid");
        let iid = iid_of(layer).filter(|iid| !iid.is_empty())?;
        let siblings = world.get::<Children>(layer.get::<ChildOf>()?.parent())?;
        let earlier = siblings.iter().take_while(|&it| it != layer.id());
        Some(match earlier.filter(|&it| iid_of(world.entity(it)) == Some(iid)).count() {
            0 => iid.clone(),
            count => format!("{iid} part {}", count + 1),
        })
    }

    /// Tiled's numbers are unique only within a map.
    fn tiled_id(&self, world: &World, entity: EntityRef) -> Option<String> {
        let kinds = [("object", &self.tiled_object), ("layer", &self.tiled_layer)];
        let number = |(kind, id): (_, &MapComponent)| Some((kind, id.field::<u32>(entity, ".0")?));
        let (kind, number) = kinds.into_iter().find_map(number)?;
        let map =
            world.get_entity(*self.tiled_map_reference.field::<Entity>(entity, ".0")?).ok()?;
        Some(format!("{} {kind} {number}", self.level_name(map)?))
    }

    fn level_name(&self, entity: EntityRef) -> Option<String> {
        if self.ldtk_level.field::<String>(entity, ".0").is_some() {
            return entity.get::<Name>().map(ToString::to_string);
        }
        let handle = self.tiled_map.field::<Arc<StrongHandle>>(entity, ".0.0")?;
        Some(UntypedHandle::Strong(handle.clone()).path()?.to_string().replace('\\', "/"))
    }
}

pub(crate) fn id_of(world: &World, entity: Entity) -> Option<String> {
    let entity = world.get_entity(entity).ok()?;
    entity.get::<PoseId>().map(|id| id.0.to_string()).or_else(|| {
        let maps = world.get_resource::<MapComponents>()?;
        maps.ldtk_id(world, entity).or_else(|| maps.tiled_id(world, entity))
    })
}

/// The nearest entity with an id, at or above this one, and that id.
pub(crate) fn nearest_id(world: &World, entity: Entity) -> Option<(Entity, String)> {
    ancestors_in(world, entity).find_map(|above| Some((above, id_of(world, above)?)))
}

/// The name of an LDtk level, or the asset path of a Tiled map. `None` for any other entity.
pub(crate) fn level_name(world: &World, entity: Entity) -> Option<String> {
    world.get_resource::<MapComponents>()?.level_name(world.get_entity(entity).ok()?)
}

/// The [`level_name`] of each level that is spawned now.
pub(crate) fn loaded_levels(world: &World) -> BTreeSet<String> {
    let maps = world.get_resource::<MapComponents>().into_iter();
    let levels =
        maps.flat_map(|it| it.ldtk_level.entities(world).chain(it.tiled_map.entities(world)));
    levels.filter_map(|level| level_name(world, level)).collect()
}
