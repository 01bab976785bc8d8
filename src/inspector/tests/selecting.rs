//! Finding things on the canvas, and working on several at once.

use bevy::asset::RenderAssetUsages;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use super::*;

fn card_at(editor: &mut Editor, x: f32, z: f32) -> Entity {
    let card = editor.spawn((square(), Transform::from_xyz(x, 0.0, z)));
    editor.settle();
    card
}

#[test]
fn clicking_again_goes_to_what_lies_behind() {
    let mut editor = Editor::new();
    let [back, front, middle] = [1.0, 3.0, 2.0].map(|z| card_at(&mut editor, 0.0, z));
    let clicks = [(); 4].map(|()| editor.tap(screen(0.0, 0.0)).unwrap());
    assert_eq!(clicks, [front, middle, back, front]);
}

#[test]
fn a_clear_texel_lets_the_click_through() {
    let mut editor = Editor::new();
    let bytes = vec![255, 255, 255, 0, 255, 255, 255, 255];
    let (size, format) = (Extent3d { width: 2, ..default() }, TextureFormat::Rgba8UnormSrgb);
    let left_clear =
        Image::new(size, TextureDimension::D2, bytes, format, RenderAssetUsages::all());
    let world = editor.world();
    world.init_resource::<Assets<TextureAtlasLayout>>();
    let image = world.get_resource_or_init::<Assets<Image>>().add(left_clear);
    let mesh = world.get_resource_or_init::<Assets<Mesh>>().add(Rectangle::new(100.0, 100.0));
    let material = world.get_resource_or_init::<Assets<ColorMaterial>>().add(image.clone());
    let custom_size = Some(Vec2::splat(100.0));
    let sprite = Sprite { image: image.clone(), custom_size, ..default() };
    let image_mode = SpriteImageMode::Tiled { tile_x: true, tile_y: false, stretch_value: 50.0 };

    let back = card_at(&mut editor, 0.0, -1.0);
    for kind in 0..4 {
        let front = editor.spawn(());
        match kind {
            0 => editor.insert(front, sprite.clone()),
            1 => editor.insert(
                front,
                crate::compat::MeshSprite { image: image.clone(), custom_size, ..default() },
            ),
            2 => editor.insert(front, Sprite { image_mode: image_mode.clone(), ..sprite.clone() }),
            _ => editor.insert(front, (Mesh2d(mesh.clone()), MeshMaterial2d(material.clone()))),
        }
        editor.insert(front, ViewVisibility::VISIBLE);
        let clicks = [-25.0, 25.0].map(|x| editor.tap(screen(x, 20.0)).unwrap());
        assert_eq!(clicks, [back, front], "kind {kind}");
        editor.world().despawn(front);
    }
}

#[test]
fn several_are_selected_by_shift_a_band_or_a_range_of_rows() {
    let mut editor = Editor::new();
    let cards = [-400.0, -200.0, 0.0].map(|x| card_at(&mut editor, x, 0.0));
    editor.tap(screen(-400.0, 20.0));
    editor.holding(Modifiers::SHIFT, |editor| editor.tap(screen(0.0, 20.0)));
    assert_eq!(
        (editor.selected(), editor.settings().selection),
        (vec![cards[0], cards[2]], Some(cards[2]))
    );
    editor.holding(Modifiers::SHIFT, |editor| editor.tap(screen(0.0, 20.0)));
    assert_eq!(editor.selected(), [cards[0]]);

    editor.drag(screen(-420.0, 200.0), screen(80.0, -80.0));
    assert_eq!(editor.selected(), cards[1..]);

    for (card, name) in cards.into_iter().zip(["Ace", "King", "Queen"]) {
        editor.insert(card, Name::new(name));
    }
    editor.click("Queen");
    editor.harness.get_by_label("Ace").click_modifiers(Modifiers::SHIFT);
    editor.settle();
    assert_eq!(editor.selected(), [cards[2], cards[1], cards[0]]);
}

#[test]
fn one_cage_transforms_them_all_in_the_world_once_each_and_in_one_step() {
    let mut editor = Editor::new();
    let frame = editor.spawn((Transform::from_xyz(-200.0, 0.0, 0.0), turn(90.0)));
    let turned = editor.spawn((square(), ChildOf(frame)));
    let parent = card_at(&mut editor, 100.0, 0.0);
    let child = editor.spawn((square(), Transform::from_xyz(-120.0, 0.0, 0.0), ChildOf(parent)));
    editor.settle();
    let drawn = |editor: &mut Editor| {
        [turned, parent, child]
            .map(|card| editor.world().get::<GlobalTransform>(card).unwrap().to_affine_2d())
    };
    let before = drawn(&mut editor);
    editor.drag(screen(-400.0, 200.0), screen(200.0, -200.0));
    assert_eq!(editor.selected().len(), 3);

    // The cage is 400 by 100, and its bottom edge is at y = -50.
    let rows = [
        (GizmoHandle::Shear(Vec2::Y), vec2(50.0, 0.0), kx(0.5).about(vec2(0.0, -50.0))),
        (
            GizmoHandle::Scale(Vec2::X),
            vec2(-200.0, 0.0),
            Affine::from_scale(vec2(0.5, 1.0)).about(vec2(-250.0, 0.0)),
        ),
        (GizmoHandle::Body, vec2(10.0, 30.0), Affine::from_translation(vec2(10.0, -30.0))),
    ];
    for (handle, by, change) in rows {
        editor.drag_handle(handle, by, Modifiers::NONE);
        for (now, before) in drawn(&mut editor).into_iter().zip(before) {
            assert_same(Some(now), change * before);
        }
        editor.click("Undo");
        assert_eq!(drawn(&mut editor), before);
    }
}

#[test]
fn an_unnamed_entity_is_called_by_its_marker_or_its_text() {
    #[derive(Component, Reflect)]
    #[type_path = "bevy_game"]
    struct Slime;
    let mut editor = Editor::new();
    editor.harness.state_mut().register_type::<Slime>();
    editor.spawn((Slime, Sprite::default()));
    editor.spawn(Text2d::new("\nGame over\nPress R"));
    editor.settle();
    assert!(editor.shows("Slime") && editor.shows("“Game over”"));
}

#[test]
#[cfg(feature = "shadows")]
fn a_reflection_selects_its_replica_whose_mirror_line_is_dragged_and_the_sun_is_edited() {
    use crate::prelude::{Caster2d, CopyOf, Replica2d, Sun2d};
    let mut editor = Editor::new();
    let tree = editor.spawn((square(), Transform::from_xyz(0.0, 100.0, 0.0), Caster2d::default()));
    let lake = editor.spawn((Replica2d::of(tree), Affine::from_reflection(Dir2::X)));
    let copy = CopyOf::new(tree, lake);
    editor.world().spawn((square(), GlobalTransform::from_xyz(0.0, -100.0, 0.0), copy));
    editor.settle();
    assert_eq!(editor.tap(screen(20.0, -80.0)), Some(lake));
    assert!(editor.handle(GizmoHandle::Body).abs_diff_eq(screen(0.0, -100.0), 1e-3));

    editor.drag(screen(-300.0, 0.0), screen(-250.0, 30.0));
    let mirror = editor.world().get::<GlobalTransform>(lake).unwrap().to_affine_2d();
    assert_same(Some(mirror), Affine::from_reflection(Dir2::X).about(vec2(0.0, 30.0)));

    editor.click("Sun");
    editor.harness.run_steps(30);
    editor.enter("Sun Direction x", "-2");
    assert_eq!(editor.world().resource::<Sun2d>().cast.x, -2.0);
}

#[test]
fn a_click_takes_the_rig_and_not_the_level_and_a_double_click_goes_into_it() {
    let mut editor = Editor::new();
    let level = editor.level();
    assert_eq!(editor.tap(screen(-300.0, 20.0)), Some(level.sign));
    assert_eq!(editor.tap(screen(20.0, 120.0)), Some(level.hero));
    assert_eq!(editor.tap(screen(-150.0, -200.0)), Some(level.ground));
    assert_eq!(editor.double_tap(screen(20.0, 120.0)), Some(level.head));
    assert_eq!(editor.tap(screen(120.0, -20.0)), Some(level.arm));
}

#[test]
fn a_press_drags_what_is_under_it_whatever_is_selected() {
    let mut editor = Editor::new();
    let level = editor.level();
    editor.select(Some(level.ground));
    editor.drag(screen(-300.0, 20.0), screen(-280.0, 50.0));
    assert_eq!(editor.selected(), [level.sign]);
    assert!(editor.position(level.sign).abs_diff_eq(vec2(-280.0, 30.0), 1e-3));
    assert_eq!(editor.position(level.ground), Vec2::ZERO);
    // The ground shows in a corner of the hero's cage.
    editor.select(Some(level.hero));
    editor.drag(screen(110.0, 110.0), screen(120.0, 110.0));
    assert!(editor.position(level.hero).abs_diff_eq(vec2(10.0, 0.0), 1e-3));
    assert_eq!(editor.position(level.ground), Vec2::ZERO);
}

#[test]
fn a_drag_from_a_backdrop_is_a_rectangle() {
    let mut editor = Editor::new();
    let level = editor.level();
    editor.drag(screen(-400.0, 100.0), screen(-200.0, -100.0));
    assert_eq!((editor.selected(), editor.position(level.ground)), (vec![level.sign], Vec2::ZERO));
    assert!(!editor.shows("unsaved"));
}

#[test]
fn in_a_cut_out_rig_a_click_takes_the_bone_which_turns_about_its_joint() {
    let mut editor = Editor::new();
    let at = |y| Transform::from_xyz(0.0, y, 1.0);
    let hero = editor.spawn(Name::new("Hero"));
    let body = editor.spawn((Name::new("Body"), at(-40.0), ChildOf(hero)));
    let head = editor.spawn((Name::new("Head"), at(90.0), ChildOf(body)));
    let [_, face, goggles] = [(body, 40.0), (head, 50.0), (head, 140.0)]
        .map(|(bone, y)| editor.spawn((square(), at(y), ChildOf(bone))));
    editor.settle();
    assert_eq!(editor.tap(screen(-20.0, 10.0)), Some(hero));
    assert_eq!(
        editor.world().resource::<Session>().views.canvas.joints(),
        [screen(0.0, -40.0), screen(0.0, 50.0)]
    );
    assert_eq!(editor.tap(screen(2.0, -38.0)), Some(body));
    assert_eq!(editor.tap(screen(20.0, 110.0)), Some(head));

    let knob = editor.handle(GizmoHandle::Rotate);
    editor.drag(knob, screen(-200.0, 50.0));
    let place = editor.world().get::<GlobalTransform>(goggles).unwrap().translation().xy();
    assert!(place.abs_diff_eq(vec2(-140.0, 50.0), 0.5), "{place}");
    assert_eq!(editor.double_tap(screen(-70.0, 70.0)), Some(face));
}

#[test]
fn the_box_of_a_sign_holds_its_board() {
    let mut editor = Editor::new();
    let sign = editor.card(());
    editor.spawn((square(), Transform::from_xyz(30.0, 80.0, 0.0), ChildOf(sign)));
    editor.settle();
    assert!(editor.handle(GizmoHandle::Scale(Vec2::ONE)).abs_diff_eq(screen(80.0, 130.0), 1e-3));
}

#[test]
fn what_is_locked_catches_no_click_and_leaves_room_for_a_band() {
    let mut editor = Editor::new();
    let level = editor.level();
    editor.select(Some(level.ground));
    editor.click("Lock Ground");
    editor.drag(screen(-400.0, 100.0), screen(-200.0, -100.0));
    assert_eq!((editor.selected(), editor.position(level.ground)), (vec![level.sign], Vec2::ZERO));
    assert_eq!(editor.tap(screen(-150.0, -200.0)), None);
    editor.click("Lock Ground");
    assert_eq!(editor.tap(screen(-150.0, -200.0)), Some(level.ground));
}
