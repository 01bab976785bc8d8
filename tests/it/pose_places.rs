//! Format 4: single axes, and entities that go by where they were spawned. Also a game's changes of file.

use std::fs;

use bevy::asset::io::AssetSourceBuilder;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::pose_files::read;
use crate::scenes::game_in;
use crate::support::*;

const FORMAT_4: &str = include_str!("../data/format4.affine.ron");

fn file(entries: &str) -> String {
    format!("(format: 4, entities: [{entries}])")
}

fn applying(entries: &str) -> (App, Entity) {
    let mut app = headless_game();
    let pose: Handle<AffinePose> = app.start().asset(read(&file(entries)));
    let applier = app.spawn(ApplyAffinePose(pose));
    (app, applier)
}

fn sprite(app: &App, file: &'static str) -> Sprite {
    Sprite::from_image(app.world().load_asset(file))
}

fn is_sheared(app: &App, entity: Entity) -> bool {
    app.world().get(entity) == Some(&kx(1.0))
}

#[test]
fn every_kind_of_entry_is_written_back_compared_and_applied() {
    let pose = read(FORMAT_4);
    assert_eq!(pose.to_ron().unwrap(), FORMAT_4.replace("format: 4", "format: 5"));
    for (old, new) in
        [("y: 12.0", "y: 13.0"), ("(40.0, -8.5)", "(41.0, -8.5)"), ("x: 5.0", "x: 6.0")]
    {
        assert_ne!(read(&FORMAT_4.replace(old, new)), pose);
    }

    let mut app = headless_game();
    let hero =
        app.start().spawn((Name::new("Hero"), at(7.0, 8.0).with_scale(vec3(-1.0, 1.0, 1.0))));
    let trees =
        [at(40.004, -8.5), at(40.02, -8.5)].map(|place| app.spawn((Name::new("Tree"), place)));
    // A quarter turn takes (15, 0), twice as large, to (0, 30).
    let level = app.spawn((Name::new("Level"), at(100.0, 0.0)));
    let layer = app.spawn((turned(90.0).with_scale(Vec3::splat(2.0)), ChildOf(level)));
    let [rock, bush] = ["art/rock.png", "art/bush.png"].map(|file| {
        let sprite = sprite(&app, file);
        app.spawn((sprite, at(15.0, 0.0), ChildOf(layer)))
    });
    let node = app.spawn(Node::default());
    assert!(pose.apply(app.world_mut()).is_complete());

    assert_matrix(
        GlobalTransform::from(app.read::<Transform>(hero)).to_affine_2d(),
        [0.0, -1.0, -2.0, 0.0, 7.0, 12.0],
    );
    let scaled = |x| vec3(x, 1.0, 1.0);
    assert_eq!(
        trees.map(|tree| (app.read::<Transform>(tree), app.read::<Caster2d>(tree).height)),
        [
            (at(1.0, 2.0).with_scale(scaled(-3.0)), 1.0),
            (at(40.02, -8.5).with_scale(scaled(3.0)), 1.0)
        ]
    );
    assert_eq!(
        [rock, bush].map(|entity| app.read::<Transform>(entity)),
        [Transform::from_xyz(5.0, 0.0, 3.0), at(15.0, 0.0)]
    );
    assert_eq!(app.read::<UiAffine>(node).0, kx(0.25));
}

#[test]
fn a_place_is_where_it_was_spawned_however_it_has_walked_before_the_file_loads() {
    let folder = tempfile::tempdir().unwrap();
    let text = file(r#"(path: ["Pen", "Slime"], at: (1000020, 5), affine: (y_axis: (1, 1)))"#);
    fs::write(folder.path().join("a.affine.ron"), text).unwrap();
    let mut app = game_in(folder.path(), false);
    app.add_systems(Update, |walkers: Query<&mut Transform, With<Name>>| {
        walkers.into_iter().for_each(|mut walker| walker.translation.x += 10.0);
    });
    let pen = app.spawn((Name::new("Pen"), at(1e6, 5.0)));
    let slimes =
        [10.0, 20.06, 30.0].map(|x| app.spawn((Name::new("Slime"), at(x, 0.0), ChildOf(pen))));
    let applier = app.spawn(ApplyPoseFile::new("a.affine.ron"));
    app.update_until("the pose", |world| world.get::<PoseReport>(applier).is_some());
    assert_eq!(slimes.map(|slime| is_sheared(&app, slime)), [false, true, false]);

    app.entity(slimes[1]).despawn();
    app.update();
    assert_eq!(app.read::<PoseReport>(applier).unmatched.len(), 1);
    let heir = app.spawn((Name::new("Slime"), at(20.0, 0.0), ChildOf(pen)));
    app.update();
    assert!(is_sheared(&app, heir) && app.read::<PoseReport>(applier).is_complete());
}

#[test]
fn a_sprite_may_be_placed_a_moment_after_its_spawn_and_get_its_image_frames_later() {
    let (mut app, _) =
        applying(r#"(path: [], unnamed: 1, image: "a.png", at: (3, 4), affine: (y_axis: (1, 1)))"#);
    app.frames(2);
    let rock = app.spawn(Sprite::default());
    app.entity(rock).get_mut::<Transform>().unwrap().translation = vec3(3.0, 4.0, 0.0);
    app.frames(3);
    assert!(!is_sheared(&app, rock));
    let image = sprite(&app, "a.png");
    app.entity(rock).insert((image, at(9.0, 9.0)));
    app.update();
    assert!(is_sheared(&app, rock));
}

#[test]
fn two_in_one_spot_are_reported_and_a_level_may_overlap_its_reload() {
    let (mut app, applier) = applying(r#"(path: ["Tree"], at: (1, 0), affine: (y_axis: (1, 1)))"#);
    let tree = |app: &mut App| app.spawn((Name::new("Tree"), at(1.0, 0.0)));
    let old = tree(&mut app);
    app.frames(2);
    let new = tree(&mut app);
    app.update();
    assert_eq!(
        (app.read::<PoseReport>(applier).ambiguous.len(), is_sheared(&app, new)),
        (1, false)
    );
    app.entity(old).despawn();
    app.update();
    assert!(app.read::<PoseReport>(applier).is_complete() && is_sheared(&app, new));
}

#[test]
fn a_pose_with_no_places_leaves_no_observer_in_the_game() {
    let observers = |app: &mut App| app.world_mut().query::<&Observer>().iter(app.world()).count();
    let mut plain = headless_game();
    let at_first = observers(plain.start());
    plain.update_until("the look for the default file", |world| {
        world.query::<&Observer>().iter(world).count() < at_first
    });
    for (entry, extra) in [(r#"(path: ["A"])"#, 0), (r#"(path: ["A"], at: (1, 1))"#, 1)] {
        let (mut app, _) = applying(entry);
        app.frames(3);
        assert_eq!(observers(&mut app), observers(&mut plain) + extra);
    }
}

#[test]
fn the_default_file_is_applied_with_no_line_of_code_unless_the_game_has_another() {
    let folder = tempfile::tempdir().unwrap();
    let text =
        |shear| file(&format!("(path: [\"Sign\"], at: (5, 0), affine: (y_axis: ({shear}, 1)))"));
    fs::write(folder.path().join("pose.affine.ron"), text(1)).unwrap();
    fs::write(folder.path().join("other.affine.ron"), text(2)).unwrap();
    let plugin = AffineTransform2dPlugin::default;
    for (plugin, has_applier, expected) in [
        (plugin(), false, kx(1.0)),
        (plugin().with_pose_file("other.affine.ron"), false, kx(2.0)),
        (plugin(), true, kx(2.0)),
    ] {
        let assets = AssetPlugin { file_path: folder.path().display().to_string(), ..default() };
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, plugin, assets)).start();
        let sign = app.spawn((Name::new("Sign"), at(5.0, 0.0)));
        app.entity(sign).get_mut::<Transform>().unwrap().translation.x = 99.0;
        if has_applier {
            app.spawn(ApplyPoseFile::new("other.affine.ron"));
        }
        app.update_until("the pose", |world| world.get::<Affine>(sign).is_some());
        assert_eq!(app.read::<Affine>(sign), expected);
    }
}

/// Gives the applier's asset each of these texts in turn.
fn retype(app: &mut App, applier: Entity, entries: &[&str]) {
    let handle = app.read::<ApplyAffinePose>(applier).0;
    for entries in entries {
        let mut poses = app.world_mut().resource_mut::<Assets<AffinePose>>();
        poses.insert(&handle, read(&file(entries))).unwrap();
        app.frames(3);
    }
}

#[test]
fn a_tree_that_a_typed_entry_has_moved_stays_when_another_is_typed() {
    let (mut app, applier) = applying("");
    let tree = app.spawn((Name::new("Tree"), at(5.0, 0.0)));
    app.frames(3);
    let first = r#"(path: ["Tree"], at: (5, 0), transform: (x: 40))"#;
    retype(&mut app, applier, &[first, &format!("{first}, (path: [\"Tree\"], all: true)")]);
    assert_eq!(app.read::<Transform>(tree), at(40.0, 0.0));
    assert!(app.read::<PoseReport>(applier).is_complete());
}

#[test]
#[cfg(feature = "motion")]
fn a_component_that_the_file_has_changed_and_then_removed_comes_back_as_the_games() {
    let (mut app, applier) = applying(r#"(path: ["Tree"], sway: (give: 3))"#);
    let tree = app.spawn((Name::new("Tree"), Sway2d::tree()));
    app.frames(3);
    assert_eq!(app.read::<Sway2d>(tree).give, 3.0);
    retype(&mut app, applier, &[r#"(path: ["Tree"], sway: None)"#, ""]);
    assert_eq!(app.read::<Sway2d>(tree), Sway2d::tree());
    assert!(read("(format: 5, wind: (strength: 1))").apply(app.world_mut()).is_complete());
    assert_eq!(app.world().resource::<Wind2d>().strength, 1.0);
}

#[test]
fn components_and_resources_may_be_given_their_type_names() {
    let text = |sun, caster| {
        format!(
            "(format: 3, sun: {sun}(z: 1), entities: [(path: [], caster: {caster}(height: 2.0))])"
        )
    };
    assert_eq!(read(&text("Sun2d", "Caster2d")), read(&text("", "")));
}

#[test]
fn a_game_that_ships_only_processed_assets_gets_its_edits() {
    let folder = tempfile::tempdir().unwrap();
    let [source, shipped] = ["assets", "imported_assets"].map(|name| folder.path().join(name));
    read(&file(r#"(path: ["A"], affine: (y_axis: (1, 1)))"#))
        .save(shipped.join("a.affine.ron"))
        .unwrap();
    let assets = AssetPlugin {
        mode: AssetMode::Processed,
        file_path: source.display().to_string(),
        processed_file_path: shipped.display().to_string(),
        watch_for_changes_override: Some(false),
        ..default()
    };
    let mut app = App::new();
    app.add_plugins((headless_plugins().set(assets), AffineTransform2dPlugin::default())).start();
    let entity = app.spawn((Name::new("A"), at(0.0, 0.0)));
    app.spawn(ApplyPoseFile::new("a.affine.ron"));
    app.update_until("the edit", |world| world.get(entity) == Some(&kx(1.0)));
}

#[test]
fn the_next_file_gives_the_game_its_own_sun_back() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("night.affine.ron"),
        "(format: 3, sun: (cast: (0.0, 0.0)), entities: [])",
    )
    .unwrap();
    fs::write(folder.path().join("day.affine.ron"), "(format: 3, entities: [])").unwrap();
    for (next, respawns) in
        [("day.affine.ron", false), ("day.affine.ron", true), ("mods://none.affine.ron", false)]
    {
        let mut app = App::new();
        app.register_asset_source(
            "mods",
            AssetSourceBuilder::platform_default(folder.path().to_str().unwrap(), None),
        );
        let assets = AssetPlugin {
            file_path: folder.path().display().to_string(),
            watch_for_changes_override: Some(false),
            ..default()
        };
        app.add_plugins((headless_plugins().set(assets), AffineTransform2dPlugin::default()))
            .start();
        app.insert_resource(Sun2d { cast: Vec2::ONE, ..default() });
        let mut applier = app.spawn(ApplyPoseFile::new("night.affine.ron"));
        app.update_until("night", |world| world.resource::<Sun2d>().cast == Vec2::ZERO);
        if respawns {
            app.entity(applier).despawn();
            app.frames(2);
            applier = app.spawn(());
        }
        app.entity(applier).insert(ApplyPoseFile::new(next));
        app.frames(2);
        assert_eq!(app.world().resource::<Sun2d>().cast, Vec2::ONE, "{next}");
    }
}
