//! With real Avian, an affine changes what is drawn and nothing that is simulated.

use std::time::Duration;

use avian2d::prelude::*;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;

use crate::support::*;

pub fn physics_app(mode: AffineTransform2dPlugin) -> App {
    let mut app = app_with(mode);
    // Some frames have one step of the physics, and some two.
    let frame = TimeUpdateStrategy::ManualDuration(Duration::from_millis(20));
    app.add_plugins(PhysicsPlugins::default()).insert_resource(frame).start();
    app
}

/// Drops bodies on a floor, and gives all their `Transform`s in every frame.
fn simulate(
    mode: AffineTransform2dPlugin,
    has_root: bool,
    on_root: Option<Affine>,
    on_each: Option<Affine>,
) -> Vec<Vec<Transform>> {
    let mut app = physics_app(mode);
    // Avian's own pass wipes the shear from a tree in which anything moves, and that would hide a
    // fault of ours. So one floor is in a tree that stands still.
    let [root, still_root] = [(); 2].map(|()| {
        let root = has_root.then(|| app.spawn(at(3.0, 0.0)))?;
        on_root.map(|affine| app.entity(root).insert(affine).id());
        Some(root)
    });
    let mut all = Vec::new();
    let mut add = |app: &mut App,
                   parent: Option<Entity>,
                   place: Transform,
                   body: Option<RigidBody>,
                   shape: Collider| {
        let mut entity = app.world_mut().spawn(place);
        parent.map(|parent| entity.insert(ChildOf(parent)).id());
        on_each.map(|affine| entity.insert(affine).id());
        body.map(|body| entity.insert(body).id());
        all.push(entity.insert(shape).id());
        all.clone()
    };
    let crate_shape = || Collider::rectangle(1.0, 1.0);
    let floor = || Collider::rectangle(30.0, 1.0);
    add(&mut app, still_root, at(-18.0, -0.5), Some(RigidBody::Static), floor());
    add(&mut app, root, at(-8.0, 0.6), Some(RigidBody::Dynamic), crate_shape());
    let hammer = add(
        &mut app,
        root,
        turned(20.0).with_translation(Vec3::Y * 3.0),
        Some(RigidBody::Dynamic),
        crate_shape(),
    )
    .pop();
    add(&mut app, root, at(12.0, -0.5), Some(RigidBody::Static), floor());
    let mut bodies = add(&mut app, hammer, at(1.0, 1.0), None, Collider::circle(0.5));

    let frame = |frame| {
        match frame {
            30 => {
                bodies = add(&mut app, root, at(8.0, 2.0), Some(RigidBody::Dynamic), crate_shape())
            }
            45 => bodies = add(&mut app, hammer, at(-1.0, 0.5), None, crate_shape()),
            60 => app.entity(bodies[1]).get_mut::<Transform>().unwrap().translation.y += 2.0,
            _ => {}
        }
        app.update();
        bodies.iter().map(|&body| app.read::<Transform>(body)).collect()
    };
    (0..130).map(frame).collect()
}

/// Each case is the affine on the root, and the one on each body and collider.
fn assert_simulated_as_plain(has_root: bool, cases: &[(Option<Affine>, Option<Affine>)]) {
    for mode in modes() {
        let plain = simulate(mode.clone(), has_root, None, None);
        let rest = plain.last().unwrap()[1].translation;
        assert!(rest.abs_diff_eq(vec3(-8.0, 0.5, 0.0), 0.05), "the box came to rest at {rest}");
        for &(on_root, on_each) in cases {
            let sheared = simulate(mode.clone(), has_root, on_root, on_each);
            for (frame, (sheared, plain)) in sheared.iter().zip(&plain).enumerate() {
                assert_eq!(sheared, plain, "frame {frame} with {on_root:?} and {on_each:?}");
            }
        }
    }
}

fn mirrored() -> Option<Affine> {
    Some((kx(0.58) * scale(-2.0, 1.0)).with_translation(Vec2::ONE))
}

#[test]
fn sheared_bodies_simulate_as_plain_ones_do() {
    assert_simulated_as_plain(false, &[(None, Some(kx(0.58))), (None, mirrored())]);
}

#[test]
fn a_level_under_an_isometric_root_simulates_as_a_plain_one_does() {
    let isometric = Some(Affine::from_isometric(CubeFace::Top));
    let cases = [(None, Some(kx(0.58))), (isometric, None), (isometric, mirrored())];
    assert_simulated_as_plain(true, &cases);
}

#[test]
fn update_always_sees_the_shear() {
    for mode in modes() {
        let mut app = physics_app(mode);
        let root = app.spawn(kx(1.0));
        let spawn = move |mut commands: Commands, bodies: Query<(), With<RigidBody>>| {
            let place = at(3.0 * bodies.count() as f32, 5.0);
            commands.spawn((RigidBody::Dynamic, Collider::circle(1.0), place, ChildOf(root)));
        };
        let check = |bodies: Query<(&Transform, &GlobalTransform), With<RigidBody>>| {
            assert!(!bodies.is_empty());
            for (Transform { translation, .. }, global) in &bodies {
                let [x, y, _] = translation.to_array();
                assert_matrix(global.to_affine_2d(), [1.0, 0.0, 1.0, 1.0, x + y, y]);
            }
        };
        app.add_systems(Update, (spawn, check).chain()).frames(20);
    }
}

#[test]
fn a_ray_caster_under_an_affine_casts_in_the_plane_of_the_physics() {
    let mut app = physics_app(default());
    let root = app.spawn(Affine::from_isometric(CubeFace::Top));
    app.spawn((RigidBody::Static, Collider::rectangle(2.0, 2.0), at(10.0, 5.0), ChildOf(root)));
    let eye = app.spawn((RayCaster::new(Vec2::ZERO, Dir2::X), at(0.0, 5.0), ChildOf(root)));
    app.frames(5);
    let distances: Vec<_> = app.read::<RayHits>(eye).iter().map(|hit| hit.distance).collect();
    assert_eq!(distances, [9.0]);
    assert_point(app.world_of(eye).translation, -4.3301, 2.5);
}

#[test]
fn without_avians_plugins_the_feature_does_nothing() {
    let mut app = app();
    let wall = app.start().spawn((kx(1.0), ColliderFollowsAffine));
    app.frames(2);
    assert_eq!(app.world_of(wall), kx(1.0));
}
