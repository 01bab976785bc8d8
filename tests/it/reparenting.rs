//! Bevy's own `set_parent_in_place` and `remove_parent_in_place`, which other crates call.

use bevy::prelude::*;

use crate::support::*;

/// A hero at (8, 1) in a room, and a level whose origin is the world's.
fn hero_and_level(name: &'static str, affine: Affine) -> (App, Entity, Entity) {
    let mut app = app();
    let (room, level) = (app.spawn(at(7.0, 0.0)), app.spawn(at(0.0, 0.0)));
    let hero = app.spawn((Name::new(name), at(1.0, 1.0), affine, ChildOf(room)));
    app.update();
    (app, hero, level)
}

#[test]
fn bevys_own_reparenting_in_place_does_not_apply_the_affine_twice() {
    for leaves_all_parents in [false, true] {
        let mut app = app();
        let (room, level) = (app.spawn(at(7.0, 0.0)), app.spawn(at(0.0, 3.0)));
        let hero = app.spawn((at(1.0, 1.0), kx(0.4), ChildOf(room)));
        app.update();
        if leaves_all_parents {
            app.entity(hero).remove_parent_in_place();
        } else {
            app.entity(hero).set_parent_in_place(level);
        }
        app.update();
        assert_eq!(
            app.read::<Transform>(hero),
            at(8.0, if leaves_all_parents { 1.0 } else { -2.0 })
        );
        assert_matrix(app.world_of(hero), [1.0, 0.0, 0.4, 1.0, 8.0, 1.0]);
    }
}

#[test]
fn a_shear_from_the_old_parent_is_kept() {
    let mut app = app();
    let (floor, level) = (app.spawn(kx(0.5)), app.spawn(turned(30.0)));
    let coins =
        [(); 3].map(|()| app.spawn((Name::new("Lifted coin"), at(0.0, 2.0), ChildOf(floor))));
    app.update();
    app.entity(coins[0]).remove::<ChildOf>();
    app.entity(coins[1]).remove_parent_in_place();
    app.entity(coins[2]).set_parent_in_place(level);
    app.update();
    assert_matrix(app.world_of(coins[0]), [1.0, 0.0, 0.0, 1.0, 0.0, 2.0]);
    assert_matrix(app.world_of(coins[1]), [1.0, 0.0, 0.5, 1.0, 1.0, 2.0]);
    assert_matrix(app.world_of(coins[2]), [1.0, 0.0, 0.5, 1.0, 1.0, 2.0]);
    assert_eq!(log::lines_with("Lifted coin"), [""; 0]);
}

#[test]
fn in_a_seeded_run_no_call_changes_what_is_drawn() {
    let (mut app, mut random) = (app(), fastrand::Rng::with_seed(3));
    let all = Vec::from_iter((0..8).map(|index| {
        let [a, b, c] = [(); 3].map(|()| random.f32() - 0.5);
        let entity = app.spawn(turned(90.0 * a).with_translation(vec3(9.0 * b, 9.0 * c, 0.0)));
        if index % 2 == 0 {
            app.entity(entity).insert(kx(b) * scale(1f32.copysign(c), 1.0 + a));
        }
        entity
    }));
    app.update();
    let drawn = Vec::from_iter(all.iter().map(|&it| app.world_of(it)));
    for step in 0..60 {
        let index = random.usize(1..8);
        let has_parent = app.world().get::<ChildOf>(all[index]).is_some();
        match has_parent && random.bool() {
            true => _ = app.entity(all[index]).remove_parent_in_place(),
            false => _ = app.entity(all[index]).set_parent_in_place(all[random.usize(..index)]),
        }
        app.update();
        for (&entity, &before) in all.iter().zip(&drawn) {
            let now = app.world_of(entity);
            assert!(now.abs_diff_eq(before, 0.01), "step {step}: got\n{now}\nexpected\n{before}");
        }
    }
}

#[test]
fn two_calls_in_one_frame_do_not_apply_the_affine_twice() {
    let (mut app, hero, level) = hero_and_level("Passed hero", kx(0.4));
    app.entity(hero).remove_parent_in_place().set_parent_in_place(level);
    app.update();
    assert_eq!(app.read::<Transform>(hero), at(8.0, 1.0));
    assert_eq!(log::lines_with("Passed hero"), [""; 0]);
}

#[test]
fn an_affine_that_changes_after_the_call_acts_once() {
    let (mut app, hero, level) = hero_and_level("Swaying hero", kx(0.4));
    app.entity(hero).set_parent_in_place(level).insert(kx(0.5));
    app.update();
    assert_matrix(app.world_of(hero), [1.0, 0.0, 0.5, 1.0, 8.0, 1.0]);
    assert_eq!(log::lines_with("Swaying hero"), [""; 0]);
}

#[test]
fn an_affine_that_changes_before_the_call_acts_once() {
    let (mut app, hero, level) = hero_and_level("Squashed hero", scale(1.0, 0.8));
    app.entity(hero).insert(scale(1.0, 0.7)).set_parent_in_place(level);
    app.update();
    assert_matrix(app.world_of(hero), [1.0, 0.0, 0.0, 0.7, 8.0, 1.0]);
}

#[test]
fn an_affine_that_was_never_drawn_is_not_taken_out() {
    let mut app = app();
    let level = app.spawn((at(0.0, 0.0), Affine::IDENTITY));
    let room = app.spawn((at(7.0, 0.0), ChildOf(level)));
    let hero = app.spawn((Name::new("Grown hero"), at(1.0, 1.0), ChildOf(room)));
    app.update();
    app.entity(hero).insert(scale(2.0, 2.0)).set_parent_in_place(level);
    app.update();
    assert_matrix(app.world_of(hero), [2.0, 0.0, 0.0, 2.0, 8.0, 1.0]);
    assert_eq!(log::lines_with("Grown hero"), [""; 0]);
}

#[test]
fn a_move_that_follows_the_call_is_kept() {
    let (mut app, hero, level) = hero_and_level("Walking hero", scale(1.5, 1.5));
    app.entity(hero).set_parent_in_place(level).get_mut::<Transform>().unwrap().translation.x +=
        1.0;
    app.update();
    assert_matrix(app.world_of(hero), [1.5, 0.0, 0.0, 1.5, 9.0, 1.0]);
}

#[test]
fn a_call_on_a_collapsed_entity_leaves_it_whole() {
    let (mut app, hero, level) = hero_and_level("Edgeways hero", scale(0.0, 1.0));
    app.entity(hero).set_parent_in_place(level);
    app.update();
    assert_eq!(app.read::<Transform>(hero), at(8.0, 1.0));
    assert_matrix(app.world_of(hero), [0.0, 0.0, 0.0, 1.0, 8.0, 1.0]);
}

#[test]
fn a_plain_entity_keeps_its_shape_under_a_new_parent_with_an_affine() {
    let mut app = app();
    for parent in [scale(-1.0, 1.0), kx(1.0)] {
        let (parent, coin) = (app.spawn(parent), app.spawn(at(3.0, 1.0)));
        app.update();
        app.entity(coin).set_parent_in_place(parent);
        app.update();
        assert_matrix(app.world_of(coin), [1.0, 0.0, 0.0, 1.0, 3.0, 1.0]);
    }
}

#[test]
fn an_ordinary_change_of_parent_keeps_what_the_game_writes() {
    let written =
        [at(0.0, 0.0), at(8.0, 1.0), turned(30.0), at(2.0, 0.0).with_scale(Vec3::splat(3.0))];
    for transform in written {
        let (mut app, hero, level) = hero_and_level("Carried hero", kx(0.4));
        app.entity(hero).insert(ChildOf(level)).insert(transform);
        app.update();
        assert_eq!(app.read::<Transform>(hero), transform);
    }
    assert_eq!(log::lines_with("Carried hero"), [""; 0]);
}

#[test]
#[cfg(debug_assertions)]
fn removing_a_parent_that_is_not_there_gets_one_warning() {
    let mut app = app();
    let lone = app.spawn((Name::new("Lone sign"), at(3.0, 4.0), kx(0.5)));
    app.frames(2);
    app.entity(lone).insert(at(3.0, 4.0).with_scale(Vec3::splat(2.0)));
    app.frames(2);
    assert_eq!(log::lines_with("Lone sign"), [""; 0]);
    app.entity(lone).remove_parent_in_place();
    app.frames(2);
    log::assert_one_line("Lone sign", "remove_parent_in_place_affine");
}
