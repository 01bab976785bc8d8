//! What an entity is called in the panel.

use std::sync::{Mutex, PoisonError};

use bevy::ecs::archetype::{Archetype, ArchetypeId};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use crate::compat::MeshSprite;
use crate::compat::ui::Interaction;
use crate::pieces::geometry::KnownComponents;
use crate::pose::spawns::present_image;

/// Crates whose components say nothing about what an entity is in a game. A game's own name may
/// begin with `bevy_` too, so Bevy's are spelled out.
const LIBRARIES: &str = "a11y affine2d animation anti_alias app asset audio avian2d camera clipboard \
    core_pipeline curve dev_tools diagnostic ecs egui extract feathers gizmos gizmos_render gltf image \
    input input_focus light material math mesh pbr picking post_process rapier2d render scene shader \
    shape sprite sprite_render state text time transform transform_interpolation ui ui_render \
    ui_widgets window winit world_serialization";

const LONGEST_TEXT: usize = 32;

/// Caches, for each archetype, the name of the component that labels its entities.
#[derive(Default)]
pub struct Labels(Mutex<HashMap<ArchetypeId, Option<String>>>);

impl Labels {
    /// Its `Name`, or else the game's own component with its text or its image's file name.
    pub fn of(&self, world: &World, entity: Entity) -> String {
        let Ok(entity) = world.get_entity(entity) else {
            return format!("Entity {entity}");
        };
        if let Some(name) = entity.get::<Name>() {
            return part_of_layer(world, entity)
                .map_or(name.to_string(), |it| format!("{name} · {it}"));
        }
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let archetype = entity.archetype();
        let component =
            known.entry(archetype.id()).or_insert_with(|| own_component(world, archetype));
        match (component, text(entity).or_else(|| file_name(world, entity.id()))) {
            (Some(component), Some(content)) => format!("{component} · {content}"),
            (Some(component), None) => component.clone(),
            (None, Some(content)) => content,
            (None, None) if entity.contains::<Camera>() => "Camera".into(),
            (None, None) => format!("{} {}", kind(entity), entity.id()),
        }
    }
}

/// "tiles 2 of 3", for a map's layer that is spawned as several tile layers of one name.
fn part_of_layer(world: &World, layer: EntityRef) -> Option<String> {
    let known =
        world.get_resource::<KnownComponents>().filter(|known| known.is_tile_layer(layer))?;
    let siblings = world.get::<Children>(layer.get::<ChildOf>()?.parent())?.iter();
    let is_part = |&it: &Entity| {
        world.get::<Name>(it) == layer.get() && known.is_tile_layer(world.entity(it))
    };
    let parts = Vec::from_iter(siblings.filter(is_part));
    let index = parts.iter().position(|&part| part == layer.id())?;
    (parts.len() > 1).then(|| format!("tiles {} of {}", index + 1, parts.len()))
}

/// The name of one of the game's components. A marker is preferred, and then the rarest.
fn own_component(world: &World, archetype: &Archetype) -> Option<String> {
    let registry = world.get_resource::<AppTypeRegistry>().map(|registry| registry.read());
    let candidates = archetype.components().iter().filter_map(|&id| {
        let info = world.components().get_info(id)?;
        // Without Bevy's `debug` feature, only reflected types have names.
        let reflected = registry.as_ref().and_then(|registry| registry.get(info.type_id()?));
        let path = reflected
            .map_or_else(|| info.name().to_string(), |entry| entry.type_info().type_path().into());
        let (origin, rest) = path.split('<').next()?.split_once("::")?;
        let library =
            origin.strip_prefix("bevy_").or(Some(origin).filter(|&origin| origin == "avian2d"));
        let is_library = library
            .is_some_and(|library| LIBRARIES.split_whitespace().any(|known| known == library));
        let uses = world.archetypes().component_index().get(&id).map_or(0, |uses| uses.len());
        let name = rest.rsplit("::").next()?.to_owned();
        (!is_library).then_some((library.is_some(), info.layout().size() > 0, uses, name))
    });
    candidates.min().map(|(.., name)| name)
}

fn text(entity: EntityRef) -> Option<String> {
    let text =
        entity.get::<Text2d>().map(|text| &text.0).or(entity.get::<Text>().map(|text| &text.0))?;
    let line = text.lines().map(str::trim).find(|line| !line.is_empty())?;
    Some(format!("“{}”", line.chars().take(LONGEST_TEXT).collect::<String>()))
}

fn file_name(world: &World, entity: Entity) -> Option<String> {
    Some(present_image(world, entity)?.path().file_name()?.to_string_lossy().into())
}

fn kind(entity: EntityRef) -> &'static str {
    let kinds = [
        (entity.contains::<Interaction>(), "Button"),
        #[cfg(feature = "shadows")]
        (entity.contains::<crate::Replica2d>(), "Replica"),
        (entity.contains::<Node>(), "Node"),
        (entity.contains::<Sprite>() || entity.contains::<MeshSprite>(), "Sprite"),
        (entity.contains::<Mesh2d>() || entity.contains::<Mesh3d>(), "Mesh"),
        (entity.contains::<Children>(), "Group"),
    ];
    kinds.into_iter().find(|&(is, _)| is).map_or("Entity", |(_, kind)| kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bevys_own_components_are_no_labels() {
        let mut app = App::new();
        let no_gpu = bevy::render::settings::WgpuSettings { backends: None, ..default() };
        let plugins = DefaultPlugins
            .set(bevy::render::RenderPlugin { render_creation: no_gpu.into(), ..default() });
        app.add_plugins(
            plugins.disable::<bevy::winit::WinitPlugin>().disable::<bevy::log::LogPlugin>(),
        );
        app.finish();
        let fox = Sprite::from_image(app.world().load_asset("fox.png"));
        let entities = [app.world_mut().spawn(Camera2d).id(), app.world_mut().spawn(fox).id()];
        app.update();
        assert_eq!(
            entities.map(|entity| Labels::default().of(app.world(), entity)),
            ["Camera", "fox.png"]
        );
    }
}
