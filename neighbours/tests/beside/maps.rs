//! Pose files tell apart the objects that a map spawns, each time that it spawns them.

use std::fs;

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_ecs_ldtk::prelude::{LdtkPlugin, LdtkWorldBundle, LevelSelection, Respawn};
use bevy_ecs_tiled::prelude::{RespawnTiledMap, TiledMap, TiledPlugin, TilemapAnchor};

use crate::support::studio::*;
use crate::support::*;

const TMX: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<map version="1.10" orientation="orthogonal" width="4" height="4" tilewidth="16" tileheight="16" infinite="0">
 <objectgroup id="1" name="Things">
  <object id="1" name="Tree" x="8" y="24"><point/></object>
  <object id="2" name="Tree" x="24" y="24"><point/></object>
  <object id="3" name="Tree" x="40" y="24"><point/></object>
 </objectgroup>
</map>"#;

#[test]
fn the_recipe_for_tiled_dresses_what_the_village_has() {
    let read = |path: &str| fs::read_to_string(compat::root().join(path)).unwrap();
    let (page, map) = (read("docs/recipes.md"), read("assets/village/village.tmx"));
    let arms = page.lines().filter_map(|line| line.trim().split_once(" => entity.insert("));
    assert_eq!(arms.filter(|(name, _)| map.contains(&format!("name={name}"))).count(), 4);
}

/// Each map lies at (100, 0), and has three things of one name at y = 40, with x = 8, 24 and 40.
fn the_middle_one_is_posed(
    name: &str,
    add_plugin: fn(&mut App),
    spawn: fn(&mut App) -> Entity,
    respawn: impl Bundle + Copy,
) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("room.tmx"), TMX).unwrap();
    fs::write(folder.path().join("room.ldtk"), crate::ldtk::project(&[0, 16, 32])).unwrap();
    let start = || {
        let assets = AssetPlugin { file_path: folder.path().display().to_string(), ..default() };
        Studio::of(windowless_plugins().set(assets).disable::<bevy::pbr::PbrPlugin>(), add_plugin)
            .app
    };
    let things = |app: &mut App, old: &[Entity]| {
        let (mut all, mut found) =
            (app.world_mut().query::<(Entity, &Name, &Transform)>(), Vec::new());
        app.update_until("the map's objects", |world| {
            let new = all
                .iter(world)
                .filter(|(entity, own, _)| own.contains(name) && !old.contains(entity));
            found =
                Vec::from_iter(new.map(|(entity, _, place)| (place.translation.x as i32, entity)));
            found.len() == 3
        });
        found.sort();
        Vec::from_iter(found.into_iter().map(|(_, entity)| entity))
    };

    let mut app = start();
    spawn(&mut app);
    let first = things(&mut app, &[])[0];
    let path = NamePath::of(app.world(), first).unwrap();
    let entry =
        format!("(path: {path}, at: (124, 40), transform: (y: 7), affine: (y_axis: (1, 1)))");
    fs::write(folder.path().join("a.affine.ron"), format!("(format: 4, entities: [{entry}])"))
        .unwrap();

    let mut app = start();
    let (mut map, mut old) = (spawn(&mut app), Vec::new());
    let applier = app.spawn(ApplyPoseFile::new("a.affine.ron"));
    for round in 0..3 {
        old = things(&mut app, &old);
        app.update_until("the pose", |world| world.get::<PoseReport>(applier).is_some());
        app.update();
        for (index, &thing) in old.iter().enumerate() {
            let x = 108.0 + 16.0 * index as f32;
            assert_matrix(
                app.world_of(thing),
                if index == 1 {
                    [1.0, 0.0, 1.0, 1.0, x, 7.0]
                } else {
                    [1.0, 0.0, 0.0, 1.0, x, 40.0]
                },
            );
        }
        if round == 0 {
            app.entity(map).insert(respawn);
        } else {
            app.entity(map).despawn();
            map = spawn(&mut app);
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn one_of_a_tiled_maps_objects() {
    let spawn = |app: &mut App| {
        let map = TiledMap(app.world().load_asset("room.tmx"));
        app.spawn((map, TilemapAnchor::BottomLeft, at(100.0, 0.0)))
    };
    the_middle_one_is_posed(
        "Tree",
        |app| _ = app.add_plugins(TiledPlugin::default()),
        spawn,
        RespawnTiledMap,
    );
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn one_of_an_ldtk_levels_entities() {
    let spawn = |app: &mut App| {
        let ldtk_handle = app.world().load_asset("room.ldtk").into();
        app.insert_resource(LevelSelection::index(0));
        app.spawn(LdtkWorldBundle { ldtk_handle, transform: at(100.0, 0.0), ..default() })
    };
    the_middle_one_is_posed("Player", |app| _ = app.add_plugins(LdtkPlugin), spawn, Respawn);
}
