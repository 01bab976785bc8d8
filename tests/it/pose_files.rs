//! Reading, writing and applying `*.affine.ron`.

use std::fs;

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::scenes::game_in;
use crate::support::*;

/// Each entry puts its entity at (1, 2), and gives it the affine.
fn pose(entries: &[(&[&str], Affine)]) -> AffinePose {
    let entry = |(names, affine): &(&[&str], Affine)| {
        let (path, affine) = (ron::to_string(names).unwrap(), ron::to_string(affine).unwrap());
        format!("(path: {path}, transform: (translation: (1, 2, 0)), affine: {affine})")
    };
    read(&format!(
        "(format: 1, entities: [{}])",
        Vec::from_iter(entries.iter().map(entry)).join(",")
    ))
}

fn state_of(app: &App, entity: Entity) -> (Transform, Option<Affine>) {
    (app.read(entity), app.world().get(entity).copied())
}

fn file_with(entry: &str) -> String {
    format!("(\n  format: 1,\n  entities: [\n    {entry},\n  ],\n)")
}

fn format_3(fields: &str) -> String {
    format!("(format: 3, entities: [\n(path: [\"A\"], {fields})])")
}

#[test]
fn any_names_round_trip_in_sorted_order() {
    let pose = pose(&[
        (&["狐", "a/b"], kx(0.1)),
        (&["Ear \"left\"\\\n"], turn(33.0)),
        (&["狐/a", "b"], kx(2.0)),
    ]);
    let text = pose.to_ron().unwrap();
    assert!(text.find("Ear").unwrap() < text.find("狐").unwrap(), "{text}");
    assert_eq!(AffinePose::from_bytes(text.as_bytes()).unwrap(), pose);
    assert_eq!(pose.to_string(), text);
}

#[test]
fn byte_order_marks_crlf_and_comments_are_read() {
    let entry = r#"(path: ["Рука"], /* moved */ transform: (translation: (1, 2, 0)), affine: (y_axis: (0.5, 1)))"#;
    let text = format!("\u{feff}// A comment\n{}", file_with(entry)).replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let only_cr = text.replace('\n', "").into_bytes();
    for bytes in
        [text.clone().into_bytes(), only_cr, utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        assert_eq!(AffinePose::from_bytes(&bytes).unwrap(), pose(&[(&["Рука"], kx(0.5))]));
    }
}

#[test]
fn a_bad_file_gives_the_place_and_the_cause() {
    let good = r#"(path: ["A"], transform: ())"#;
    let rows = [
        ("(\n  format: 6,\n  bones: [],\n)".to_owned(), "line 2", "newer"),
        (file_with(r#"(path: ["A"], transform: (), afine: ())"#), "line 4", "afine"),
        (file_with(r#"(path: ["A"], transform: (scale: (NaN, 1, 1)))"#), "line 4", "finite"),
        (file_with(&format!("{good},\n{good}")), "line 5", "twice"),
        (file_with(good)[..40].to_owned(), "line 4", "Expected"),
        (file_with(r#"(path: ["A"], transform: (rotation: (0, 0, 0, 0)))"#), "line 4", "all zeros"),
        (file_with(r#"(path: ["A"])"#), "line 4", "transform"),
        (format_3("transform: (translation: (1, 2, 3), z: 4)"), "line 2", "give it or them"),
        (format_3("transform: (xy: (1, 2), x: 4)"), "line 2", "give it or them"),
        (format_3("transform: (degrees: 1, rotation: (0, 0, 0, 1))"), "line 2", "give it or them"),
        (format_3("transform: (degrees: NaN)"), "line 2", "finite"),
        (format_3("image: \"a.png\""), "line 2", "unnamed"),
        (format_3("transform: (offset: (1, 2))"), "line 2", "id of its own"),
        (format_3("id: \"a\", transform: (xy: (1, 2))"), "line 2", "`offset`"),
        (format_3("below: [\"Arm\"]"), "line 2", "go with an `id`"),
        (format_3("caster: Lamp2d()"), "line 2", "Caster2d"),
        (format_3("transform: (z: inf)"), "line 2", "finite"),
        (format_3("caster: (hight: 1)"), "line 2", "hight"),
        (format_3("lamp: (reach: 1, reach: 2)"), "line 2", "reach"),
        (format_3("water: (tint: (1, 1, 1))"), "line 2", "4"),
        (file_with(&"(".repeat(100_000)), "line 4", "Expected"),
    ];
    for (text, place, cause) in rows {
        let message = AffinePose::from_bytes(text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(place) && message.contains(cause), "{message}");
    }
    let latin1 = AffinePose::from_bytes(b"(\n// caf\xe9").unwrap_err().to_string();
    assert!(latin1.starts_with("line 2, column 7") && latin1.contains("UTF-8"), "{latin1}");
}

#[test]
fn a_large_file_is_read_and_one_over_64_mb_is_refused() {
    let entry =
        |x| format!("(path: [\"Tuft {x}\"], transform: (translation: ({x}, 0.5, 0)), affine: ()),");
    let large =
        read(&format!("(format: 1, entities: [{}])", String::from_iter((0..20_000).map(entry))));
    let file = tempfile::NamedTempFile::new().unwrap();
    large.save(&file).unwrap();
    assert!(AffinePose::load(&file).unwrap() == large);

    fs::File::create(&file).unwrap().set_len(64 * 1024 * 1024 + 1).unwrap();
    assert!(matches!(AffinePose::load(&file), Err(PoseError::TooLarge)));
}

#[test]
fn saving_never_touches_the_old_contents() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("a.affine.ron"), folder.path().join("old"));
    let old = pose(&[(&["A"], kx(1.0))]);
    old.save(&path).unwrap();
    assert_eq!(AffinePose::load(&path).unwrap(), old);

    // A second name for the old file shows that it is replaced, not written into.
    fs::hard_link(&path, &link).unwrap();
    pose(&[(&["A"], kx(2.0))]).save(&path).unwrap();
    assert_eq!(AffinePose::load(&link).unwrap(), old);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn paths_that_match_none_or_several_are_listed_and_not_guessed() {
    let mut app = app();
    let hero = app.spawn((Name::new("Hero"), at(0.0, 0.0)));
    let [arm, twin, _] =
        ["Arm", "Leg", "Leg"].map(|name| app.spawn((Name::new(name), at(0.0, 0.0), ChildOf(hero))));
    let report =
        pose(&[(&["Hero", "Arm"], kx(1.0)), (&["Hero", "Leg"], kx(2.0)), (&["Arm"], kx(3.0))])
            .apply(app.world_mut());
    assert_eq!(report.unmatched, [NamePath::from_iter(["Arm"])]);
    assert_eq!(report.ambiguous, [NamePath::from_iter(["Hero", "Leg"])]);
    assert_eq!((app.read::<Transform>(arm), app.read::<Affine>(arm)), (at(1.0, 2.0), kx(1.0)));
    assert!(!app.entity(twin).contains::<Affine>());
}

#[test]
fn a_shipped_game_poses_late_arrivals_once_and_reloads_a_changed_file() {
    let folder = tempfile::tempdir().unwrap();
    let save = |shear| {
        pose(&[(&["Late reed"], kx(shear))]).save(folder.path().join("a.affine.ron")).unwrap()
    };
    save(1.0);
    let mut app = game_in(folder.path(), true);
    let handle = app.world().load_asset("a.affine.ron");
    let holder = app.spawn(ApplyAffinePose(handle));
    app.update_until("the pose", |world| world.get::<PoseReport>(holder).is_some());

    let reed = app.spawn((Name::new("Late reed"), at(0.0, 0.0)));
    app.update();
    assert_matrix(app.world_of(reed), [1.0, 0.0, 1.0, 1.0, 1.0, 2.0]);
    app.entity(reed).insert(at(9.0, 9.0));
    app.frames(3);
    assert_eq!(app.read::<Transform>(reed), at(9.0, 9.0));
    assert_eq!(log::lines_with("Late reed"), [""; 0]);

    save(2.0);
    app.update_until("the reload", |world| world.get(reed) == Some(&kx(2.0)));
}

pub fn read(text: &str) -> AffinePose {
    text.parse().unwrap()
}

#[test]
fn a_file_of_format_1_still_sets_everything_and_removes_an_omitted_affine() {
    let old = AffinePose::from_bytes(include_bytes!("../data/format1.affine.ron")).unwrap();
    for pose in [read(&old.to_ron().unwrap()), old] {
        let mut app = app();
        let busy = (turned(40.0).with_scale(Vec3::splat(3.0)), kx(9.0), Inherit2d::Position);
        let hero = app.spawn((Name::new("Hero"), busy));
        let arm = app.spawn((Name::new("Arm"), busy, ChildOf(hero)));
        assert!(pose.apply(app.world_mut()).is_complete());
        assert_eq!(
            (app.read::<Transform>(hero), app.read::<Affine>(hero)),
            (at(1.0, 2.0), kx(0.5))
        );
        assert_eq!(app.read::<Transform>(arm), turned(30.0).with_scale(vec3(-1.0, 2.0, 1.0)));
        assert!(!app.entity(arm).contains::<Affine>());
        assert_eq!(app.read::<Inherit2d>(arm), Inherit2d::Position);
    }
}

#[test]
fn format_2_sets_only_what_it_names() {
    let pose = read(
        r#"(format: 2, entities: [
            (path: ["Hero"], transform: (scale: (2, 2, 1)), inherit: Origin),
            (path: ["Sign"], affine: None),
            (path: ["Slime"], all: true, affine: (y_axis: (0.5, 1))),
        ])"#,
    );
    assert_eq!(read(&pose.to_ron().unwrap()), pose);
    let mut app = app();
    let all = ["Hero", "Sign", "Slime", "Slime"]
        .map(|name| app.spawn((Name::new(name), at(7.0, 8.0), kx(3.0))));
    assert_eq!(pose.apply(app.world_mut()).matched, 3);
    assert_eq!(
        all.map(|entity| state_of(&app, entity)),
        [
            (at(7.0, 8.0).with_scale(vec3(2.0, 2.0, 1.0)), Some(kx(3.0))),
            (at(7.0, 8.0), None),
            (at(7.0, 8.0), Some(kx(0.5))),
            (at(7.0, 8.0), Some(kx(0.5))),
        ]
    );
    assert_eq!(app.read::<Inherit2d>(all[0]), Inherit2d::Origin);
}

#[test]
fn an_empty_file_has_no_entries_and_a_typed_rotation_is_normalised() {
    for text in ["", "\u{feff} \r\n", "// Nothing yet\n"] {
        assert_eq!(read(text), AffinePose::default());
    }
    let typed = read(&file_with(r#"(path: ["A"], transform: (rotation: (0, 0, 0.5, 1)))"#));
    let mut app = app();
    let entity = app.spawn((Name::new("A"), at(0.0, 0.0)));
    typed.apply(app.world_mut());
    let rotation = app.read::<Transform>(entity).rotation;
    // The half angle's tangent is 1/2, which makes a 3-4-5 triangle.
    assert_point((rotation * Vec3::X).xy(), 0.6, 0.8);
}

#[test]
fn a_reload_applies_only_what_changed_and_a_respawn_may_overlap() {
    let mut app = headless_game();
    let first = pose(&[(&["Hero"], kx(1.0)), (&["Sign"], kx(1.0))]);
    let handle: Handle<AffinePose> = app.start().asset(first);
    let [hero, sign] = ["Hero", "Sign"].map(|name| app.spawn((Name::new(name), at(0.0, 0.0))));
    app.spawn(ApplyAffinePose(handle.clone()));
    app.frames(2);
    for entity in [hero, sign] {
        app.entity(entity).insert(at(9.0, 9.0));
    }
    let second = pose(&[(&["Hero"], kx(1.0)), (&["Sign"], kx(2.0))]);
    app.world_mut().resource_mut::<Assets<AffinePose>>().insert(&handle, second).unwrap();
    app.frames(2);
    assert_matrix(app.world_of(hero), [1.0, 0.0, 1.0, 1.0, 9.0, 9.0]);
    assert_matrix(app.world_of(sign), [1.0, 0.0, 2.0, 1.0, 9.0, 9.0]);

    let heir = app.spawn((Name::new("Hero"), at(0.0, 0.0)));
    app.frames(2);
    app.entity(hero).despawn();
    app.update();
    assert_matrix(app.world_of(heir), [1.0, 0.0, 1.0, 1.0, 1.0, 2.0]);
}

#[test]
fn a_file_of_format_2_keeps_its_meaning() {
    let old = AffinePose::from_bytes(include_bytes!("../data/format2.affine.ron")).unwrap();
    for pose in [read(&old.to_ron().unwrap()), old] {
        let mut app = app();
        let busy = (Transform::from_xyz(7.0, 8.0, 9.0), kx(9.0));
        let [hero, sign, _, slime] =
            ["Hero", "Sign", "Slime", "Slime"].map(|name| app.spawn((Name::new(name), busy)));
        let arm = app.spawn((Name::new("Arm"), busy, ChildOf(hero)));
        assert!(pose.apply(app.world_mut()).is_complete());
        let bent =
            turned(30.0).with_scale(vec3(-1.0, 2.0, 1.0)).with_translation(busy.0.translation);
        assert_eq!(
            [hero, arm, sign, slime].map(|entity| state_of(&app, entity)),
            [
                (Transform::from_xyz(1.0, 2.0, 3.0), Some(kx(9.0))),
                (bent, Some(kx(9.0))),
                (busy.0, None),
                (busy.0, Some(kx(0.5))),
            ]
        );
        assert_eq!(app.read::<Inherit2d>(arm), Inherit2d::Direction);
    }
}

#[test]
fn format_3_sets_a_position_without_its_z_and_a_z_alone() {
    for (fields, expected) in [("xy: (1, 2)", vec3(1.0, 2.0, 9.0)), ("z: 3", vec3(7.0, 8.0, 3.0))] {
        let pose = read(&format_3(&format!("transform: ({fields})")));
        let mut app = app();
        let entity = app.spawn((Name::new("A"), Transform::from_xyz(7.0, 8.0, 9.0)));
        pose.apply(app.world_mut());
        assert_eq!(app.read::<Transform>(entity).translation, expected);
    }
}

#[test]
fn every_field_of_format_3_is_written_back() {
    let text = include_str!("../data/format3.affine.ron");
    let upgraded =
        (text.replace("format: 3", "format: 5").replace("            shadow: None,\n", ""))
            .replace("rotation: (0.0, 0.0, 0.6, 0.8)", "degrees: 73.739797")
            .replace("shadow: (feet: (1.0, 2.0))", "caster: (feet: (1.0, 2.0), thickness: 0.0)");
    assert_eq!(read(text).to_ron().unwrap(), upgraded);
}

#[test]
#[cfg(all(feature = "shadows", feature = "motion"))]
fn flat_shadows_become_casters_and_the_old_automatic_depth_is_none() {
    let old = read(include_str!("../data/flat_shadows.affine.ron"));
    let card = |feet| Some(Caster2d::default().with_feet(feet).with_thickness(0.0));
    for pose in [read(&old.to_string()), old] {
        let mut app = app();
        app.insert_resource(Sun2d::default().with_z(7.0));
        let all =
            ["Ghost", "Hero", "Sign", "Tree"].map(|it| app.spawn((Name::new(it), at(0.0, 0.0))));
        app.entity(all[0]).insert(Caster2d::default());
        assert!(pose.apply(app.world_mut()).is_complete());
        assert_eq!(
            all.map(|entity| app.world().get(entity).copied()),
            [None, card(vec2(1.0, -8.0)), card(vec2(0.0, -2.0)), Some(Caster2d::block(9.0))]
        );
        assert_eq!(*app.world().resource::<Sun2d>(), Sun2d::default().with_cast(vec2(0.5, -0.25)));
        assert_eq!(app.read::<Spring2d>(all[1]), Spring2d::default().with_bounce(0.5));
        read("(format: 5, sun: (z: -0.1), entities: [])").apply(app.world_mut());
        assert_eq!(app.world().resource::<Sun2d>().z, Some(-0.1));
    }
}

#[test]
fn a_reload_that_changes_nothing_is_not_reported_again() {
    let entries: [(&[&str], _); 2] = [(&["Oak"], kx(1.0)), (&["Oke"], kx(1.0))];
    let (mut app, handle) = following(&entries);
    let step = std::time::Duration::from_secs(6);
    app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(step));
    app.spawn((Name::new("Oak"), at(0.0, 0.0)));
    for _ in 0..2 {
        app.frames(6);
        assert_eq!(log::lines_with("[\"Oke\"] matches no entity").len(), 1);
        let mut poses = app.world_mut().resource_mut::<Assets<AffinePose>>();
        poses.insert(&handle, pose(&entries)).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_read_only_file_is_refused() {
    use std::os::unix::fs::PermissionsExt;
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o444)).unwrap();
    let refusal = pose(&[(&["A"], kx(1.0))]).save(&file).unwrap_err();
    assert!(refusal.to_string().contains("read-only") && fs::read(&file).unwrap().is_empty());
}

#[cfg(unix)]
#[test]
fn a_link_whose_target_does_not_exist_yet_is_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let (link, saved) = (folder.path().join("link.affine.ron"), pose(&[(&["A"], kx(1.0))]));
    std::os::unix::fs::symlink("shared/real.affine.ron", &link).unwrap();
    saved.save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(AffinePose::load(folder.path().join("shared/real.affine.ron")).unwrap(), saved);
}

/// A game that applies these entries.
fn following(entries: &[(&[&str], Affine)]) -> (App, Handle<AffinePose>) {
    let mut app = headless_game();
    let handle: Handle<AffinePose> = app.start().asset(pose(entries));
    app.spawn(ApplyAffinePose(handle.clone()));
    app.frames(2);
    (app, handle)
}

#[test]
fn an_entity_never_jumps_because_another_has_gone() {
    for frames_between in [0, 1] {
        let (mut app, _) = following(&[(&["Crate"], kx(1.0))]);
        let first = app.spawn((Name::new("Crate"), at(5.0, 0.0)));
        app.frames(frames_between);
        let second = app.spawn((Name::new("Crate"), at(9.0, 0.0)));
        app.frames(1 + 4 * frames_between);
        app.entity(first).despawn();
        app.spawn((Name::new("Crate"), ChildOf(second), at(0.0, 0.0)));
        app.frames(3);
        assert_matrix(app.world_of(second), [1.0, 0.0, 0.0, 1.0, 9.0, 0.0]);
    }
}

#[test]
fn an_entity_is_posed_however_it_comes_by_its_path() {
    #[derive(Component)]
    struct Pooled;

    let entries: [(&[&str], _); 5] = [
        (&["Ghost"], kx(1.0)),
        (&["Bullet"], kx(2.0)),
        (&["Hero", "Arm"], kx(3.0)),
        (&["Sword"], kx(4.0)),
        (&["Hero", "Sword"], kx(5.0)),
    ];
    let (mut app, _) = following(&entries);
    app.world_mut().register_disabling_component::<Pooled>();
    let [hero, sword] = ["Hero", "Sword"].map(|name| app.spawn((Name::new(name), at(0.0, 0.0))));
    let rig = app.spawn(at(0.0, 0.0));
    let arm = app.spawn((Name::new("Arm"), at(0.0, 0.0), ChildOf(rig)));
    app.frames(2);
    let expect = |app: &mut App, entity, shear| {
        app.update();
        assert_eq!(app.read::<Affine>(entity), kx(shear));
    };
    let ghost =
        app.spawn((Name::new("Ghost"), at(0.0, 0.0), bevy::ecs::entity_disabling::Disabled));
    expect(&mut app, ghost, 1.0);
    let bullet = app.spawn((Name::new("Bullet"), at(0.0, 0.0), Pooled));
    expect(&mut app, bullet, 2.0);
    app.entity(rig).insert(ChildOf(hero));
    expect(&mut app, arm, 3.0);
    app.entity(sword).insert(ChildOf(hero));
    expect(&mut app, sword, 5.0);
    // It has had the entry for that path once, and so stays where it is dropped.
    app.entity(sword).remove::<ChildOf>().insert(at(300.0, 0.0));
    app.update();
    assert_eq!(app.read::<Transform>(sword), at(300.0, 0.0));
}

#[test]
fn a_deleted_entry_gives_back_what_the_game_gave() {
    let (mut app, handle) = following(&[(&["Sign"], kx(1.0)), (&["Hero"], kx(1.0))]);
    let sign = app.spawn((Name::new("Sign"), at(7.0, 8.0), kx(0.25)));
    let hero = app.spawn((Name::new("Hero"), at(0.0, 0.0)));
    app.update();
    app.entity(hero).insert(at(50.0, 0.0));
    app.world_mut().resource_mut::<Assets<AffinePose>>().insert(&handle, default()).unwrap();
    app.frames(2);
    assert_matrix(app.world_of(sign), [1.0, 0.0, 0.25, 1.0, 7.0, 8.0]);
    assert_matrix(app.world_of(hero), [1.0, 0.0, 0.0, 1.0, 50.0, 0.0]);
}

#[test]
fn the_line_that_applies_a_file_is_quiet_until_there_is_one_and_a_typo_is_reported_later() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game_in(folder.path(), true);
    let second = std::time::Duration::from_millis(200);
    app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(second));
    app.spawn(ApplyPoseFile::new("unborn.affine.ron"));
    let reed = app.spawn((Name::new("Reed"), at(0.0, 0.0)));
    app.frames(60);
    let file = pose(&[(&["Reed"], kx(1.0)), (&["Rede"], kx(1.0))]);
    file.save(folder.path().join("unborn.affine.ron")).unwrap();
    app.update_until("the new file", |world| world.get(reed) == Some(&kx(1.0)));
    assert_eq!(log::lines_with("unborn"), [""; 0]);
    app.frames(120);
    assert_eq!(log::lines_with("[\"Rede\"] matches no entity").len(), 1);
}
