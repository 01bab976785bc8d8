//! What a game sees of replicas, and what they cost.

use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy::world_serialization::DynamicWorldBuilder;
use bevy_affine2d::prelude::*;
use fastrand::Rng;

use crate::support::*;

fn game() -> App {
    let mut app = headless_game();
    app.start().spawn(Camera2d);
    app
}

fn block() -> Sprite {
    Sprite::sized(Vec2::splat(100.0))
}

fn copies(app: &mut App) -> Vec<(Entity, CopyOf)> {
    let world = app.world_mut();
    world.query::<(Entity, &CopyOf)>().iter(world).map(|(entity, &of)| (entity, of)).collect()
}

fn seen(app: &mut App) -> usize {
    copies(app).iter().filter(|&&(copy, _)| app.read::<ViewVisibility>(copy).get()).count()
}

#[test]
fn after_any_edits_each_replica_has_one_copy_of_each_piece_in_its_place() {
    let (mut app, mut random) = (game(), Rng::with_seed(4));
    let (mut nodes, mut compared) = (Vec::new(), 0);
    for _ in 0..400 {
        for _ in 0..3 {
            nodes.retain(|&node| app.world().get_entity(node).is_ok());
            let place = at(random.f32() * 9.0, random.f32() * 9.0);
            let (Some(&node), Some(&other)) = (random.choice(&nodes), random.choice(&nodes)) else {
                nodes.push(app.spawn((block(), place)));
                continue;
            };
            let above = |entity| {
                Vec::from_iter(std::iter::successors(Some(entity), |&link| {
                    app.world().get(link).map(ChildOf::parent)
                }))
            };
            let would_loop = above(other).contains(&node);
            match random.u8(..22) {
                0 => nodes.push(app.spawn((block(), place))),
                1..4 => nodes.push(app.spawn((block(), place, ChildOf(node)))),
                4..6 => _ = app.entity(node).insert((place, kx(random.f32() - 0.5))),
                6 if !would_loop => _ = app.entity(node).insert(ChildOf(other)),
                7 => _ = app.entity(node).remove::<ChildOf>(),
                8 => app.entity(node).despawn(),
                9..11 | 15 => _ = app.entity(node).insert(Replica2d::of(other)),
                11 => _ = app.entity(node).remove::<Replica2d>(),
                12 => {
                    _ = app
                        .entity(node)
                        .remove::<Sprite>()
                        .remove::<bevy::camera::visibility::VisibilityClass>()
                }
                13 => _ = app.entity(node).insert(block()),
                14 => random
                    .choice(copies(&mut app))
                    .into_iter()
                    .for_each(|(copy, _)| app.entity(copy).despawn()),
                16 => _ = app.entity(node).insert(Caster2d::default()),
                17 => _ = app.entity(node).remove::<(Caster2d, NoCast2d)>(),
                18 => _ = app.entity(node).insert(NoCast2d),
                _ => {}
            }
        }
        app.update();
        let mut expected = Vec::new();
        for &owner in &nodes {
            let world = app.world();
            let mut stack = Vec::from_iter(world.get::<Replica2d>(owner).map(|it| it.source));
            while let Some(piece) = stack.pop() {
                expected.extend(world.get::<Sprite>(piece).map(|_| (owner, piece)));
                let belongs = |&&child: &&Entity| world.get::<NoCast2d>(child).is_none();
                stack.extend(world.get::<Children>(piece).into_iter().flatten().filter(belongs));
            }
        }
        let mut actual = Vec::new();
        for (copy, of) in copies(&mut app) {
            let (owner, piece) = (app.world_of(of.owner), app.world_of(of.piece));
            assert!(app.world_of(copy).abs_diff_eq(owner * piece, 1e-3), "{of:?}");
            actual.push((of.owner, of.piece));
        }
        expected.sort();
        actual.sort();
        assert_eq!(actual, expected);
        compared += actual.len();
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn copies_are_not_children_and_do_not_survive_a_scene_or_a_clone() {
    let mut app = game();
    let hero = app.spawn((Name::new("Hero"), block()));
    app.entity(hero).insert(Replica2d::of(hero));
    app.spawn((Name::new("Lake"), Replica2d::of(hero)));
    app.frames(2);
    let all = copies(&mut app);
    assert!(all.len() == 2 && !app.entity(hero).contains::<Children>());
    assert!(all.iter().all(|&(copy, _)| !app.entity(copy).contains::<Transform>()
        && !app.entity(copy).contains::<Name>()));

    let world = app.world_mut();
    let saved = Vec::from_iter(
        world.query_filtered::<Entity, Or<(With<Name>, With<CopyOf>)>>().iter(world),
    );
    let registry = world.resource::<AppTypeRegistry>().clone();
    let scene = DynamicWorldBuilder::from_world(world, &registry.read())
        .extract_entities(saved.into_iter())
        .build();
    let mut loaded = game();
    scene.write_to_world(loaded.world_mut(), &mut EntityHashMap::default()).unwrap();
    loaded.frames(2);
    assert_eq!(copies(&mut loaded).len(), 2);

    app.entity(hero).clone_and_spawn();
    app.entity(all[0].0).clone_and_spawn();
    app.frames(2);
    assert_eq!(copies(&mut app).len(), 3);
}

#[test]
fn a_copy_is_culled_by_its_own_place_and_shape() {
    let mut app = game();
    let hero = app.spawn(block());
    // Its corner reaches 50 + 3 · 50 to the left, into a window that ends at 400.
    let replica = app.spawn((Replica2d::of(hero), kx(-3.0), at(590.0, 0.0)));
    app.frames(2);
    assert_eq!(seen(&mut app), 1);
    app.entity(replica).insert(at(610.0, 0.0));
    app.update();
    assert_eq!(seen(&mut app), 0);
}

#[test]
fn a_disabled_source_hides_its_copies_until_it_is_enabled() {
    let mut app = game();
    let hero = app.spawn(block());
    app.spawn(Replica2d::of(hero));
    app.spawn(Replica2d::of(hero));
    app.frames(2);
    app.entity(hero).insert(Disabled);
    app.update();
    assert_eq!(seen(&mut app), 0);
    app.entity(hero).remove::<Disabled>();
    app.update();
    assert_eq!(seen(&mut app), 2);
}

#[test]
fn what_cannot_be_copied_gets_one_warning() {
    let mut app = game();
    let statue = app.spawn((Name::new("Marble statue"), Mesh3d::default(), Caster2d::default()));
    app.spawn(Replica2d::of(statue));
    app.frames(5);
    assert_eq!(log::lines_with("Marble statue").len(), 1);
}

#[test]
fn a_walk_cycle_makes_no_meshes_and_a_still_scene_is_not_flagged() {
    let mut app = game();
    let image: Handle<Image> = app.asset(Image::default());
    let layout: Handle<TextureAtlasLayout> =
        app.asset(TextureAtlasLayout::from_grid(UVec2::ONE, 8, 1, None, None));
    let frame = |index| {
        Sprite::from_atlas_image(image.clone(), TextureAtlas { layout: layout.clone(), index })
    };
    let walkers = [0, 3].map(|index| app.spawn((frame(index), Caster2d::default())));
    app.spawn(Replica2d::of(walkers[0]));
    app.frames(2);
    let flags = |app: &mut App, names: &[&str]| {
        let mut flags = Vec::new();
        for (copy, _) in copies(app) {
            let copy = app.world().entity(copy);
            for &id in copy.archetype().components() {
                let component = app.world().components().get_name(id).unwrap().to_string();
                if names.iter().any(|name| component.contains(name)) {
                    flags.push(copy.get_change_ticks_by_id(id).unwrap().changed);
                }
            }
        }
        flags
    };
    let meshes = |app: &App| app.world().resource::<Assets<Mesh>>().len();
    let count = meshes(&app);
    for step in 1..6 {
        for (walker, phase) in walkers.into_iter().zip([0, 2]) {
            app.entity(walker).insert(frame(step + phase));
        }
        app.update();
        assert_eq!(meshes(&app), count);
    }
    app.update();
    let still = flags(&mut app, &["bevy"]);
    app.frames(3);
    assert_eq!(flags(&mut app, &["bevy"]), still);
}

#[test]
fn a_disabled_piece_loses_its_copy_and_its_child_keeps_its_own() {
    let mut app = game();
    let hero = app.spawn(block());
    let arm = app.spawn((block(), ChildOf(hero)));
    let hand = app.spawn((block(), ChildOf(arm)));
    app.spawn(Replica2d::of(hero));
    app.frames(2);
    app.entity(arm).insert(Disabled);
    app.update();
    let mut pieces = Vec::from_iter(copies(&mut app).into_iter().map(|(_, of)| of.piece));
    pieces.sort_by_key(|&piece| piece == hand);
    assert_eq!(pieces, [hero, hand]);
}

#[test]
fn the_copy_of_a_text_has_its_letters_in_front_and_follows_its_underline() {
    let mut app = game();
    let (back, shade, ink, line) =
        (Color::BLACK, Color::WHITE, Color::srgb(1.0, 0.0, 0.0), Color::srgb(0.0, 1.0, 0.0));
    let shadow = bevy::sprite::Text2dShadow { color: shade, ..default() };
    let text = app.spawn((
        Text2d::new("Hi"),
        TextColor(ink),
        TextBackgroundColor(back),
        shadow,
        Underline,
        UnderlineColor(ink),
    ));
    app.spawn((Replica2d::of(text), Transform::from_xyz(0.0, 0.0, 900.0)));
    app.frames(4);
    app.entity(text).get_mut::<UnderlineColor>().unwrap().0 = line;
    app.update();
    let depths = [back, shade, ink, line].map(|color| {
        let all = copies(&mut app).into_iter();
        let copy = all
            .into_iter()
            .find(|&(copy, _)| compat::color_of_copy(app.world(), copy) == color)
            .unwrap()
            .0;
        app.read::<GlobalTransform>(copy).translation().z
    });
    assert!(depths[0] < depths[1] && depths[1] < depths[2] && depths[2] == depths[3], "{depths:?}");
}
