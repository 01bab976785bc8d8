//! What Rapier has only on Bevy 0.20.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude::*;

use crate::engine::*;
use crate::support::*;

#[test]
fn a_soft_body_falls_as_it_does_without_affines() {
    let [ours, plain] = [isometric(), Affine::IDENTITY].map(|affine| {
        let mut app = Engine::Rapier.app();
        let level = app.spawn((affine, at(3.0, 0.0)));
        let jelly = app.spawn((SoftBody::grid(Vec2::ONE, 3, 3), at(1.0, 5.0), ChildOf(level)));
        app.frames(20);
        app.read::<Transform>(jelly)
    });
    assert!(plain.translation.y < 4.9, "{plain:?}");
    assert_eq!(ours, plain);
}

#[test]
fn a_one_sided_line_stays_one_sided_when_it_follows_an_affine() {
    let mut app = Engine::Rapier.app();
    let line = Collider::oriented_polyline(vec![Vec2::ZERO, Vec2::Y], None);
    let wall = app.spawn((line.clone(), kx(0.5), ColliderFollowsAffine));
    app.frames(3);
    let slanted = app.read::<Collider>(wall);
    let (slanted, line) = (slanted.raw.as_polyline().unwrap(), line.raw.as_polyline().unwrap());
    assert_point(slanted.vertices()[1], 0.5, 1.0);
    assert!(!line.flags().is_empty() && slanted.flags() == line.flags());
}
