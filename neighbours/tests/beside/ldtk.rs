//! bevy_ecs_ldtk moves its `#[worldly]` entities with Bevy's `set_parent_in_place`.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_ecs_ldtk::ldtk::{
    Definitions, EntityDefinition, LayerDefinition, LayerInstance, LdtkJson, Level, Type,
};
use bevy_ecs_ldtk::prelude::*;

use crate::support::studio::*;
use crate::support::*;

#[derive(Bundle, Default, LdtkEntity)]
struct Player {
    #[sprite_sheet]
    sprite: Sprite,
    #[worldly]
    worldly: Worldly,
    affine: AffineTransform2d,
    caster: Caster2d,
}

#[test]
fn the_recipe_dresses_only_names_that_the_project_has() {
    let read = |path| std::fs::read_to_string(compat::root().join(path)).unwrap();
    let (page, project) = (read("docs/recipes.md"), read("assets/cliffs/cliffs.ldtk"));
    let recipe = page.split("## LDtk").nth(1).unwrap().split("fn dress").nth(1).unwrap();
    let names = Vec::from_iter(recipe.split("```").next().unwrap().split('"').skip(1).step_by(2));
    assert!(names.len() > 4);
    for name in names {
        assert!(project.contains(&format!(r#""__identifier":"{name}""#)), "{name}");
    }
}

/// One room, with a player at each x.
pub fn project(places: &[i32]) -> String {
    let player = |&x: &i32| EntityInstance {
        identifier: "Player".into(),
        iid: format!("player {x}"),
        def_uid: 2,
        px: ivec2(x, 16),
        width: 16,
        height: 16,
        ..default()
    };
    let layer = LayerInstance {
        identifier: "Actors".into(),
        layer_instance_type: Type::Entities,
        layer_def_uid: 1,
        c_wid: 4,
        c_hei: 4,
        grid_size: 16,
        visible: true,
        entity_instances: places.iter().map(player).collect(),
        ..default()
    };
    let level = Level {
        iid: "room".into(),
        px_wid: 64,
        px_hei: 64,
        layer_instances: Some(vec![layer]),
        ..default()
    };
    let defs = Definitions {
        entities: vec![EntityDefinition { uid: 2, width: 16, height: 16, ..default() }],
        layers: vec![LayerDefinition { uid: 1, purple_type: Type::Entities, ..default() }],
        ..default()
    };
    serde_json::to_string(&LdtkJson { defs, levels: vec![level], ..default() }).unwrap()
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_worldly_player_stays_as_drawn_and_keeps_a_plain_transform() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("room.ldtk"), project(&[32])).unwrap();
    for affine in [scale(1.5, 1.5), kx(0.4)] {
        let assets = AssetPlugin { file_path: folder.path().display().to_string(), ..default() };
        let mut studio = Studio::of(windowless_plugins().set(assets), |app| {
            app.add_plugins(LdtkPlugin).register_ldtk_entity::<Player>("Player");
        });
        let app = studio.app.insert_resource(LevelSelection::index(0));
        app.add_systems(
            Update,
            move |new: Query<Entity, Added<Worldly>>, mut commands: Commands| {
                new.iter().for_each(|player| _ = commands.entity(player).insert(affine));
            },
        );
        let ldtk_handle = app.world().resource::<AssetServer>().load("room.ldtk").into();
        let map =
            app.spawn(LdtkWorldBundle { ldtk_handle, transform: at(100.0, 0.0), ..default() });
        let mut players = app.world_mut().query_filtered::<(Entity, &ChildOf), With<Worldly>>();
        app.update_until("the player to leave the level", |world| {
            players.iter(world).any(|(_, parent)| parent.0 == map)
        });
        let player = players.single(app.world()).unwrap().0;
        // LDtk counts from the top, so the middle of his cell is 24 below the top of 64.
        for _ in 0..3 {
            let transform = app.read::<Transform>(player);
            assert_eq!(
                (transform.translation.xy(), transform.rotation, transform.scale),
                (vec2(40.0, 40.0), Quat::IDENTITY, Vec3::ONE)
            );
            assert_same(app.world_of(player), affine.with_translation(vec2(140.0, 40.0)));
            app.update();
        }
    }
}
