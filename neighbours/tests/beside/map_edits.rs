//! An edit stays with its own object while the map is edited in Tiled or LDtk.

use std::fs;
use std::path::Path;

use bevy::prelude::*;
use bevy::winit::WinitPlugin;
use bevy_affine2d::prelude::*;
use bevy_ecs_ldtk::ldtk::{
    Definitions, EntityDefinition, LayerDefinition, LayerInstance, LdtkJson, Level, TileInstance,
    TilesetDefinition, Type,
};
use bevy_ecs_ldtk::prelude::*;
use bevy_ecs_tiled::prelude::{TiledMap, TiledObjectId, TiledPlugin, TilemapAnchor};
use fastrand::Rng;

use crate::support::desktop::Desktop;
use crate::support::studio::*;
use crate::support::*;

/// In the editors' own pixels, with y down.
#[derive(Clone, Copy)]
struct Object {
    id: u32,
    name: &'static str,
    at: IVec2,
}

#[derive(Clone)]
struct Map {
    rows: i32,
    objects: Vec<Object>,
}

impl Map {
    fn tmx(&self) -> String {
        let object = |Object { id, name, at }: &Object| {
            format!(
                r#"<object id="{id}" name="{name}" x="{}" y="{}"><point/></object>"#,
                at.x, at.y
            )
        };
        format!(
            r#"<map version="1.10" orientation="orthogonal" width="20" height="{}" tilewidth="16" tileheight="16">
<objectgroup id="1" name="Things" parallaxx="0.5">{}</objectgroup></map>"#,
            self.rows,
            String::from_iter(self.objects.iter().map(object)),
        )
    }

    /// Its ground is the fourth row from the top, and has a second tile on its first cell.
    fn level(&self, name: &str) -> Level {
        let instance = |&Object { id, name, at }: &Object| EntityInstance {
            identifier: name.into(),
            iid: id.to_string(),
            def_uid: 2,
            px: at,
            width: 16,
            height: 16,
            ..default()
        };
        let layer = |identifier: &str, layer_instance_type, layer_def_uid| LayerInstance {
            identifier: identifier.into(),
            iid: format!("{name} {identifier}"),
            layer_instance_type,
            layer_def_uid,
            c_wid: 20,
            c_hei: self.rows,
            grid_size: 16,
            opacity: 1.0,
            visible: true,
            ..default()
        };
        let entity_instances = self.objects.iter().map(instance).collect();
        let tile = |x| TileInstance { px: ivec2(16 * x, 48), a: 1.0, ..default() };
        let grid_tiles = [2, 3, 4, 5, 2].map(tile).into();
        let layers = vec![
            LayerInstance { entity_instances, ..layer("Things", Type::Entities, 1) },
            LayerInstance {
                grid_tiles,
                tileset_def_uid: Some(4),
                ..layer("Ground", Type::Tiles, 3)
            },
        ];
        Level {
            iid: name.into(),
            identifier: name.into(),
            world_x: 16 * self.rows,
            px_wid: 320,
            px_hei: 16 * self.rows,
            bg_color: Color::srgb(0.4, 0.6, 0.8),
            layer_instances: Some(layers),
            ..default()
        }
    }

    /// Where an object's point is in its layer.
    fn place(&self, object: &Object) -> Vec2 {
        ivec2(object.at.x, 16 * self.rows - object.at.y).as_vec2()
    }
}

fn write_project(folder: &Path, levels: Vec<Level>) {
    let layer = |uid, purple_type| LayerDefinition { uid, purple_type, ..default() };
    let tileset = TilesetDefinition {
        uid: 4,
        rel_path: Some("tile.png".into()),
        tile_grid_size: 16,
        c_wid: 1,
        c_hei: 1,
        px_wid: 16,
        px_hei: 16,
        ..default()
    };
    let defs = Definitions {
        entities: vec![EntityDefinition { uid: 2, width: 16, height: 16, ..default() }],
        layers: vec![layer(1, Type::Entities), layer(3, Type::Tiles)],
        tilesets: vec![tileset],
        ..default()
    };
    let project = serde_json::to_string(&LdtkJson { defs, levels, ..default() }).unwrap();
    fs::write(folder.join("map.ldtk"), project).unwrap();
    image::RgbImage::from_pixel(16, 16, image::Rgb([0, 160, 0]))
        .save(folder.join("tile.png"))
        .unwrap();
}

/// Objects 1 to 4 have edits: each is sheared by its number, and moved right by as much.
fn each_edit_stays_with_its_object(is_tiled: bool) {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Rng::with_seed(3));
    let entry = |number: u32| {
        let id = if is_tiled { format!("map.tmx object {number}") } else { number.to_string() };
        format!("(id: {id:?}, transform: (offset_x: {number}), affine: (y_axis: ({number}, 1))),")
    };
    let pose = format!("(format: 5, entities: [{}])", String::from_iter((1..5).map(entry)));
    fs::write(folder.path().join("a.affine.ron"), pose).unwrap();
    let assets = AssetPlugin {
        file_path: folder.path().display().to_string(),
        watch_for_changes_override: Some(false),
        ..default()
    };
    let plugins = windowless_plugins().set(assets).disable::<bevy::pbr::PbrPlugin>();
    let mut app = Studio::of(plugins, |app| match is_tiled {
        true => _ = app.add_plugins(TiledPlugin::default()),
        false => _ = app.add_plugins(LdtkPlugin).insert_resource(LevelSelection::index(0)),
    })
    .app;
    let applier = app.spawn(ApplyPoseFile::new("a.affine.ron"));
    let tree = |id| Object { id, name: "Tree", at: ivec2(8, 16 * id as i32) };
    let mut map = Map { rows: 8, objects: (1..7).map(tree).collect() };
    let mut spawned = app.world_mut().query::<(Entity, AnyOf<(&TiledObjectId, &EntityIid)>)>();
    let file = if is_tiled { "map.tmx" } else { "map.ldtk" };

    for round in 0..10 {
        fs::write(folder.path().join("map.tmx"), map.tmx()).unwrap();
        write_project(folder.path(), vec![map.level("Room")]);
        let old = Vec::from_iter(spawned.iter(app.world()).map(|(entity, _)| entity));
        if round > 0 {
            app.world().resource::<AssetServer>().reload(file);
        } else if is_tiled {
            let map = TiledMap(app.world().load_asset(file));
            app.spawn((map, TilemapAnchor::BottomLeft));
        } else {
            let ldtk_handle = app.world().load_asset(file).into();
            app.spawn(LdtkWorldBundle { ldtk_handle, ..default() });
        }
        app.update_until("the new objects", |world| {
            let new = spawned.iter(world).filter(|(entity, _)| !old.contains(entity));
            new.count() == map.objects.len() && world.get::<PoseReport>(applier).is_some()
        });
        app.frames(2);
        for (entity, (tiled, ldtk)) in spawned.iter(app.world()) {
            let id = tiled.map_or_else(|| ldtk.unwrap().parse().unwrap(), |id| id.0);
            let object = map.objects.iter().find(|it| it.id == id).unwrap();
            let edit = Some(id as f32).filter(|_| id < 5);
            // LDtk's entities have their origin in the middle.
            let place = map.place(object) + if is_tiled { Vec2::ZERO } else { vec2(8.0, -8.0) };
            let seen =
                (app.read::<Transform>(entity).translation.xy(), app.world().get(entity).copied());
            assert_eq!(
                seen,
                (place + Vec2::X * edit.unwrap_or(0.0), edit.map(kx)),
                "round {round}"
            );
        }
        let lost = (1..5).filter(|&id| map.objects.iter().all(|it| it.id != id)).count();
        assert_eq!(app.read::<PoseReport>(applier).unmatched.len(), lost, "round {round}");

        let index = random.usize(..map.objects.len());
        map.objects[index].at += ivec2(4, 16) * random.i32(-1..2);
        map.objects[index].name = ["Tree", "Oak"][random.usize(..2)];
        map.rows += random.i32(0..2);
        match round % 4 {
            1 => map.objects.insert(0, Object { id: 10 + round, ..map.objects[index] }),
            3 => _ = map.objects.remove(index),
            _ => {}
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn through_a_seeded_run_of_changes_in_tiled() {
    each_edit_stays_with_its_object(true);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn through_a_seeded_run_of_changes_in_ldtk() {
    each_edit_stays_with_its_object(false);
}

/// It shows the first 320 by 128 of a level at twice the size, and prints what is selected. Space
/// goes to the next level.
fn ldtk_game() -> AppExit {
    let dress = |new: Query<Entity, Added<EntityIid>>, mut commands: Commands| {
        new.iter().for_each(|sign| _ = commands.entity(sign).insert(patch(RED, 16.0, 16.0)));
    };
    let travel = |keys: Res<ButtonInput<KeyCode>>, mut level: ResMut<LevelSelection>| {
        if keys.just_pressed(KeyCode::Space) {
            *level = LevelSelection::index(1);
        }
    };
    let print = |inspector: Res<AffineInspector>, names: Query<&Name>| {
        println!("selected {:?}", inspector.selection.and_then(|it| names.get(it).ok()));
    };
    let plugins = DefaultPlugins.set(WinitPlugin { run_on_any_thread: true });
    let mut app = App::new();
    app.add_plugins(plugins.disable::<bevy::pbr::PbrPlugin>());
    app.add_plugins((LdtkPlugin, AffineInspectorPlugin::default()));
    app.insert_resource(LevelSelection::index(0)).add_systems(Update, (dress, travel, print));
    app.add_systems(Startup, |mut commands: Commands, assets: Res<AssetServer>| {
        commands.spawn((Camera2d, at(270.0, 48.0).with_scale(vec3(0.5, 0.5, 1.0))));
        commands
            .spawn(LdtkWorldBundle { ldtk_handle: assets.load("map.ldtk").into(), ..default() });
    });
    app.run()
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn two_ldtk_levels_are_dressed_in_a_window_and_found_so_after_the_map_has_changed() {
    if process::role().is_some() {
        return assert!(ldtk_game().is_success());
    }
    let mut desktop = Desktop::new();
    let root = desktop.folder.path().to_owned();
    let assets = root.join("assets");
    fs::create_dir(&assets).unwrap();
    let start = |desktop: &mut Desktop, signs: [(i32, &'static str); 2]| {
        let level = |id: u32| {
            let (x, name) = signs[id as usize];
            let objects = vec![Object { id, name, at: ivec2(x, 16) }];
            Map { rows: 8, objects }.level(["Meadow", "Cave"][id as usize])
        };
        write_project(&assets, vec![level(0), level(1)]);
        desktop.launch(process::this_test_as("game").env("BEVY_ASSET_ROOT", &root));
    };
    // A level's pixel (x, y) is at (100 + 2x, 200 + 2y) on the screen.
    let sees_sign = |desktop: &mut Desktop, x: u32| {
        let is_red = |screen: &image::RgbImage, x| screen[(x, 258)].0 == RED;
        desktop.wait_to_see(&format!("a sign at {x}"), |screen| {
            is_red(screen, 108 + 2 * x)
                && !is_red(screen, 90 + 2 * x)
                && !is_red(screen, 142 + 2 * x)
        });
    };
    let does = |desktop: &mut Desktop, commands: &str| {
        for command in commands.split(", ") {
            desktop.xdotool(command);
            let sent = desktop.healthy_log().lines().count();
            process::wait_for("the game", || desktop.healthy_log().lines().count() > sent + 3);
        }
        desktop.healthy_log().lines().rfind(|line| line.starts_with("selected")).unwrap().to_owned()
    };

    start(&mut desktop, [(100, "Sign"), (200, "Sign")]);
    sees_sign(&mut desktop, 100);
    let ground = does(&mut desktop, "mousemove 240 312 search --name . windowfocus, click 1");
    assert!(ground.contains("Ground"), "{ground}");
    // A rectangle from the background takes the sign, which is then dragged by 20 of its pixels.
    let band = "key Escape, mousemove 380 220, mousedown 1, mousemove 280 280, mouseup 1";
    assert!(does(&mut desktop, band).contains("Sign"));
    does(&mut desktop, "mousemove 316 248, mousedown 1, mousemove 356 248, mouseup 1, key space");
    sees_sign(&mut desktop, 200);
    does(&mut desktop, "mousemove 516 248, mousedown 1, mousemove 456 248, mouseup 1");
    does(&mut desktop, "keydown ctrl, key s, keyup ctrl");
    let saved = fs::read_to_string(assets.join("pose.affine.ron")).unwrap();
    assert_eq!(saved.matches("offset").count(), 2, "{saved}");
    assert!(
        saved.contains("level: \"Meadow\"") && !desktop.healthy_log().contains("changed id"),
        "{saved}"
    );

    start(&mut desktop, [(40, "Post"), (260, "Sign")]);
    sees_sign(&mut desktop, 60);
    does(&mut desktop, "mousemove 20 580 search --name . windowfocus, key space");
    sees_sign(&mut desktop, 230);
}
