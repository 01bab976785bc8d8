//! No bend and no sorted depth is left behind, whoever else writes `GlobalTransform`.

use std::iter::successors;

use bevy::math::{Affine3A, FloatOrd};
use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use fastrand::Rng;

use crate::motion::{bare_game_at as game_at, body, shape};
use crate::support::*;

fn round_to_pixels(globals: Query<&mut GlobalTransform, With<Sprite>>) {
    for mut global in globals {
        let (matrix, position) = (global.affine(), global.translation());
        let translation = position.xy().round().extend(position.z).into();
        *global = Affine3A { translation, ..matrix }.into();
    }
}

fn windy_game() -> App {
    let mut app = game_at(30.0);
    app.insert_resource(Wind2d::default());
    app
}

fn reed() -> impl Bundle {
    (body(), Transform::from_xyz(10.0, 20.0, 2.0), Sway2d::default(), YSort2d::default())
}

#[test]
fn a_reed_in_a_game_that_rounds_to_pixels_sways_as_in_one_that_does_not() {
    let [mut rounding, mut plain] = [windy_game(), windy_game()];
    rounding.add_systems(Last, round_to_pixels);
    let reeds = [&mut rounding, &mut plain].map(|app| app.spawn(reed()));
    for frame in 0..90 {
        rounding.update();
        plain.update();
        let ours = rounding.read::<GlobalTransform>(reeds[0]).affine();
        let theirs = plain.read::<GlobalTransform>(reeds[1]).affine();
        assert_eq!(ours.matrix3, theirs.matrix3, "in frame {frame}");
        assert_eq!(ours.translation.xy(), theirs.translation.xy().round(), "in frame {frame}");
        assert_eq!(ours.translation.z, theirs.translation.z, "in frame {frame}");
    }
}

#[test]
fn a_shift_by_someone_else_is_kept_and_the_bend_is_not() {
    let mut app = windy_game();
    let reed = app.spawn(reed());
    app.frames(3);
    let shifted = GlobalTransform::from_xyz(30.0, 0.0, 0.0) * app.read::<GlobalTransform>(reed);
    app.entity(reed).insert(shifted).remove::<(Sway2d, YSort2d)>();
    app.frames(3);
    assert_matrix(app.world_of(reed), [1.0, 0.0, 0.0, 1.0, 40.0, 20.0]);
    assert_eq!(app.read::<GlobalTransform>(reed).translation().z, 2.0);
}

#[test]
fn bevys_reparenting_at_the_end_of_a_frame_takes_no_lean_and_no_sorted_z() {
    let mut app = windy_game();
    let (reed, bed) = (app.spawn(reed()), app.spawn((reed(), Name::new("Bed"))));
    app.entity(bed).insert(Transform::from_xyz(4.0, 5.0, 2.0));
    app.frames(5);
    let replant = move |mut commands: Commands| _ = commands.entity(reed).set_parent_in_place(bed);
    app.add_systems(Last, replant.run_if(run_once)).update();
    assert!(shape(&app, reed).x > 0.05, "that frame still draws the lean");
    app.frames(2);
    assert_eq!(app.read::<Transform>(reed), at(6.0, 15.0));
    assert!(app.world().get::<Affine>(reed).is_none());
}

/// The plants are stiff, so they have the wind's lean whatever they had before.
#[test]
fn after_reparenting_respawning_and_late_writes_rigs_are_drawn_as_ones_that_were_spawned_so() {
    let mut random = Rng::with_seed(11);
    let [mut played, mut fresh] = [(); 2].map(|()| game_at(10.0));
    for app in [&mut played, &mut fresh] {
        app.insert_resource(Wind2d::default().with_gust_speed(0.0).with_gust_size(90.0));
        app.add_systems(Last, round_to_pixels);
    }
    let stiff = Sway2d::default().with_duration(0.001);
    // No two chains of parents have the same sum of z, so z settles every tie.
    let place = |random: &mut Rng, index: usize| {
        let [x, y] = [(); 2].map(|()| random.i16(-60..60).into());
        Transform::from_xyz(x, y, (1 << index) as f32 / 4096.0)
    };
    let mut all = Vec::from_iter((0..10).map(|it| played.spawn((body(), place(&mut random, it)))));
    let mut reused_indices = 0;
    for step in 0..120 {
        for _ in 0..3 {
            // A parent comes earlier in the list, so there is no cycle.
            let index = random.usize(1..10);
            let (entity, parent) = (all[index], all[random.usize(..index)]);
            match random.u32(..9) {
                0 | 1 => _ = played.entity(entity).insert((stiff, YSort2d::default())),
                // A move within a rig would count as animation, which leaves the feet.
                2 if played.entity(entity).contains::<ChildOf>() => {}
                2 => _ = played.entity(entity).insert(place(&mut random, index)),
                3 => _ = played.entity(entity).insert(ChildOf(parent)),
                4 => _ = played.entity(entity).remove::<ChildOf>(),
                5 => _ = played.entity(entity).remove::<Sway2d>(),
                6 => _ = played.entity(entity).remove::<YSort2d>(),
                _ => {
                    played.entity(entity).detach_all_children();
                    let freed = played.entity(entity).despawn_no_free();
                    let rig = (body(), place(&mut random, index), stiff, YSort2d::default());
                    all[index] = played.world_mut().spawn_at(freed, rig).unwrap().id();
                    reused_indices += usize::from(all[index].index() == entity.index());
                }
            }
        }
        let mut twins: Vec<Entity> = Vec::new();
        for &entity in &all {
            let entity = played.world().entity(entity);
            let mut twin = fresh.world_mut().spawn((body(), *entity.get::<Transform>().unwrap()));
            entity.get::<Sway2d>().map(|&it| twin.insert(it).id());
            entity.get::<YSort2d>().map(|&it| twin.insert(it).id());
            let parent = all.iter().position(|&it| entity.get() == Some(&ChildOf(it)));
            parent.map(|index| twin.insert(ChildOf(twins[index])).id());
            twins.push(twin.id());
        }
        let [ours, theirs] = [(&mut played, &all), (&mut fresh, &twins)].map(|(app, all)| {
            app.frames(2);
            let z = |it: &Entity| FloatOrd(app.read::<GlobalTransform>(*it).translation().z);
            let is_sorted = |it: &Entity| {
                let parent = |it: &Entity| app.world().get(*it).map(ChildOf::parent);
                successors(Some(*it), parent).any(|it| app.world().get::<YSort2d>(it).is_some())
            };
            let rank = |it| all.iter().filter(|other| is_sorted(other) && z(other) < z(it)).count();
            Vec::from_iter(
                all.iter().map(|it| if is_sorted(it) { Ok(rank(it)) } else { Err(z(it)) }),
            )
        });
        assert_eq!(ours, theirs, "after step {step}");
        for (&entity, &twin) in all.iter().zip(&twins) {
            assert_same(played.world_of(entity), fresh.world_of(twin));
        }
        twins.into_iter().for_each(|twin| _ = fresh.world_mut().try_despawn(twin));
    }
    assert!(reused_indices > 40);
}
