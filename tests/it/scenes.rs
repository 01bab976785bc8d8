//! Stored format 1, in Bevy's scenes.

use bevy::prelude::*;
use bevy::world_serialization::DynamicWorldBuilder;
use bevy_affine2d::prelude::*;
use proptest::prelude::*;

use crate::support::*;

/// A game that reads its assets from `folder`.
pub fn game_in(folder: &std::path::Path, watch: bool) -> App {
    let file_path = folder.to_str().unwrap().into();
    let assets = AssetPlugin { file_path, watch_for_changes_override: Some(watch), ..default() };
    let mut app = App::new();
    app.add_plugins((headless_plugins().set(assets), AffineTransform2dPlugin::default())).start();
    app
}

fn named(world: &mut World, name: &str) -> Option<Entity> {
    let mut all = world.query::<(Entity, &Name)>();
    all.iter(world).find(|(_, own)| own.as_str() == name).map(|(entity, _)| entity)
}

fn load_scene(app: &mut App, file: &'static str, name: &str) -> Entity {
    let scene = app.world().load_asset(file);
    app.spawn(DynamicWorldRoot(scene));
    app.update_until("the scene", |world| named(world, name).is_some());
    named(app.world_mut(), name).unwrap()
}

#[test]
fn the_kept_scene_and_pose_still_open() {
    let mut app = game_in(&compat::root().join("assets"), false);
    let fox = load_scene(&mut app, "cube.scn.ron", "Fox");
    let left = named(app.world_mut(), "Left").unwrap();
    assert_matrix(app.world_of(left), [0.866, -0.5, 0.0, 1.0, -86.6025, -110.0]);
    assert_matrix(app.world_of(fox), [1.0, 0.0, 0.0, 1.0, -20.0, 155.0]);

    let pose = app.world().load_asset("cube.affine.ron");
    let holder = app.spawn(ApplyAffinePose(pose));
    app.update_until("the pose", |world| world.get::<PoseReport>(holder).is_some());
    assert_matrix(app.world_of(fox), [-1.0, 0.0, -0.25, 1.0, -10.0, 155.0]);
}

#[test]
fn a_scene_of_format_1_still_opens() {
    let mut app = game_in(&compat::root().join("tests/data"), false);
    let hero = load_scene(&mut app, "format1.scn.ron", "Hero");
    assert_eq!(
        (app.read::<Affine>(hero), app.read::<Inherit2d>(hero)),
        (kx(0.5), Inherit2d::Position)
    );
}

#[test]
fn our_components_round_trip_through_a_scene_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(folder.path(), false);
    let affine = (turn(33.0) * kx(0.1)).with_translation(vec2(1e-7, 3e12));
    let original = app.spawn((Name::new("Sword"), affine, Inherit2d::Direction));
    let registry = app.world().resource::<AppTypeRegistry>().clone();
    let scene = DynamicWorldBuilder::from_world(app.world(), &registry.read())
        .extract_entity(original)
        .build();
    let text = scene.serialize(&registry.read()).unwrap();
    assert!(
        text.contains("\"bevy_affine2d::AffineTransform2d\"")
            && text.contains("\"bevy_affine2d::Inherit2d\"")
    );
    std::fs::write(folder.path().join("sword.scn.ron"), text).unwrap();
    app.entity(original).despawn();

    let copy = load_scene(&mut app, "sword.scn.ron", "Sword");
    assert_eq!(
        (app.read::<Affine>(copy), app.read::<Inherit2d>(copy)),
        (affine, Inherit2d::Direction)
    );
}

/// Each version of Bevy reads the file and writes the same text, so each reads the other's.
#[test]
#[cfg(feature = "shadows")]
fn a_scene_with_shadows_and_water_is_the_same_on_each_version_of_bevy() {
    let folder = compat::root().join("tests/data");
    let mut app = game_in(&folder, false);
    let all = load_scene(&mut app, "shadows.scn.ron", "All");
    let blue = Color::srgba(0.0, 0.25, 1.0, 0.5);
    let caster = Caster2d::default().with_feet(vec2(1.0, -2.0)).with_reflection(false);
    assert_eq!(app.read::<Caster2d>(all), caster);
    assert_eq!(app.read::<Lamp2d>(all), Lamp2d::default().with_reach(90.0));
    assert_eq!(app.read::<Water2d>(all), Water2d::side_view().with_tint(blue).with_fade(40.0));
    assert_eq!(app.read::<Replica2d>(all), Replica2d::of(all).with_tint(blue));
    let world = app.world();
    assert_eq!(*world.resource::<Sun2d>(), Sun2d { cast: Vec2::ONE, color: blue, z: Some(-4.0) });
    assert_eq!(*world.resource::<ShadowStyle2d>(), ShadowStyle2d::default().with_pixel_size(2.0));

    let registry = world.resource::<AppTypeRegistry>().read();
    let scene = DynamicWorldBuilder::from_world(world, &registry)
        .deny_all()
        .allow_resource::<Sun2d>()
        .allow_resource::<ShadowStyle2d>()
        .allow_component::<Name>()
        .allow_component::<Affine>()
        .allow_component::<Caster2d>()
        .allow_component::<NoCast2d>()
        .allow_component::<Lamp2d>()
        .allow_component::<Water2d>()
        .allow_component::<Replica2d>()
        .extract_entity(all)
        .extract_resources()
        .build();
    let written = scene.serialize(&registry).unwrap();
    let kept = std::fs::read_to_string(folder.join("shadows.scn.ron")).unwrap();
    let flat_shadow =
        "        \"bevy_affine2d::Shadow2d\": (\n          feet: (0.0, -3.0),\n        ),\n";
    let kept = kept.replace(flat_shadow, "").replace("z: -4.0", "z: Some(-4.0)");
    // The kept scene lacks these fields, and so has given them their defaults.
    let newer = ["wall: None,", "color_key: None,", "key_tolerance: 0.2,"];
    let older = Vec::from_iter(written.lines().filter(|line| !newer.contains(&line.trim())));
    assert_eq!(older.len() + newer.len(), written.lines().count());
    assert_eq!(older.join("\n").replace(&all.to_bits().to_string(), "4294967288"), kept);
}

#[test]
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
fn a_scene_with_flat_shadows_opens_with_casters() {
    let mut app = game_in(&compat::root().join("tests/data"), false);
    app.insert_resource(Sun2d::default().with_z(7.0));
    let hero = load_scene(&mut app, "flat_shadows.scn.ron", "Hero");
    let tree = named(app.world_mut(), "Tree").unwrap();
    assert_eq!(
        (app.read(hero), app.read(hero), app.read(hero), app.read(tree), app.read(tree)),
        (
            Caster2d::default().with_feet(vec2(1.0, -8.0)).with_thickness(0.0),
            Spring2d::default().with_bounce(0.5),
            YSort2d::default().with_layer(2),
            Caster2d::block(9.0),
            Sway2d::tree()
        )
    );
    assert_eq!(*app.world().resource::<Sun2d>(), Sun2d::default());
    app.update();
    assert_eq!(app.world_mut().query::<&CopyOf>().iter(app.world()).count(), 0);
    let (world, hero) = (app.world(), app.world().entity(hero));
    let names =
        hero.archetype().components().iter().flat_map(|&id| world.components().get_name(id));
    let names = names.map(|name| name.to_string());
    assert!(!String::from_iter(names).contains("Shadow2d"));
}

#[test]
#[cfg(feature = "shadows")]
fn every_depth_of_the_sun_is_stored_exactly() {
    for z in [None, Some(-0.1), Some(3.0)] {
        let sun = Sun2d { z, ..default() };
        assert_eq!(ron::from_str(&ron::to_string(&sun).unwrap()), Ok(sun));
    }
    assert_eq!(ron::from_str("(z: 2)"), Ok(Sun2d::default().with_z(2.0)));
}

#[test]
#[cfg(feature = "shadows")]
fn shadows_and_water_can_be_written_in_bsn() {
    let mut app = headless_game();
    let scene = bsn! {
        Caster2d { height: 3.0 }
        NoCast2d
        Lamp2d { reach: 90.0 }
        Water2d::side_view()
    };
    let all = app.start().world_mut().spawn_scene(scene).unwrap().id();
    assert_eq!(
        (app.read(all), app.read(all), app.read(all), app.read(all)),
        (
            Caster2d::default().with_height(3.0),
            NoCast2d,
            Lamp2d::default().with_reach(90.0),
            Water2d::side_view()
        )
    );
}

#[test]
fn they_can_be_written_in_bsn() {
    let mut app = headless_game();
    let scene = bsn! {
        AffineTransform2d { y_axis: Vec2::ONE }
        Children [
            Transform::from_xyz(0.0, 10.0, 0.0)
            Inherit2d::Position
            AffineTransform2d::from_shear_y(2.0)
        ]
    };
    let parent = app.start().world_mut().spawn_scene(scene).unwrap().id();
    app.update();
    let child = app.world().get::<Children>(parent).unwrap()[0];
    assert_matrix(app.world_of(child), [1.0, 2.0, 0.0, 1.0, 10.0, 10.0]);
}

#[test]
fn the_stored_form_fills_in_what_is_omitted_and_refuses_the_rest() {
    let text = "(x_axis:(1.0,0.0),y_axis:(0.5,1.0),translation:(0.0,0.0))";
    assert_eq!(ron::to_string(&kx(0.5)).unwrap(), text);
    assert_eq!(ron::from_str("(y_axis: (0.5, 1.0))"), Ok(kx(0.5)));
    for bad in [
        "(z_axis: (1.0, 0.0))",
        "(x_axis: (NaN, 0.0))",
        "(x_axis: (inf, 0.0))",
        "(x_axis: (1e39, 0.0))",
    ] {
        assert!(ron::from_str::<Affine>(bad).is_err(), "{bad}");
    }
    assert!(ron::to_string(&kx(f32::NAN)).is_err());
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn the_stored_form_is_exact(bits in any::<[u32; 6]>()) {
        let affine = Affine::from_cols_array(bits.map(f32::from_bits));
        prop_assume!(affine.is_finite());
        let copy: Affine = ron::from_str(&ron::to_string(&affine).unwrap()).unwrap();
        prop_assert_eq!(copy.to_cols_array().map(f32::to_bits), bits);
    }
}

#[test]
#[cfg(feature = "ui")]
fn a_ui_affine_is_stored_as_an_affine_is() {
    let folder = tempfile::tempdir().unwrap();
    let scene = r#"(resources: {}, entities: { 4294967295: (components: {
        "bevy_ecs::name::Name": "Menu",
        "bevy_affine2d::UiAffine": (y_axis: (0.5, 1.0)),
    }) })"#;
    std::fs::write(folder.path().join("menu.scn.ron"), scene).unwrap();
    let mut app = game_in(folder.path(), false);
    let menu = load_scene(&mut app, "menu.scn.ron", "Menu");
    assert_eq!(app.read::<UiAffine>(menu).0, kx(0.5));
    assert_eq!(ron::to_string(&UiAffine(kx(0.5))), ron::to_string(&kx(0.5)));
}
