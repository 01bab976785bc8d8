//! A real `AnimationPlayer` on the component.

use std::time::Duration;

use bevy::animation::{AnimatedBy, AnimationTargetId};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;

use crate::support::*;

/// Plays each pair of keyframes with its weight, and gives the world matrix halfway through.
fn halfway(is_additive: bool, clips: &[(Affine, Affine, f32)]) -> Affine {
    let mut app = headless_game();
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100))).start();
    let target = AnimationTargetId::from_name(&Name::new("Reed"));
    let (mut graph, mut player) = (AnimationGraph::new(), AnimationPlayer::default());
    let blend = if is_additive { graph.add_additive_blend(1.0, graph.root) } else { graph.root };
    for &(from, to, weight) in clips {
        let keyframes = AnimatableKeyframeCurve::new([(0.0, from), (1.0, to)]).unwrap();
        let mut clip = AnimationClip::default();
        clip.add_curve_to_target(target, AnimatableCurve::new(AffineProperty, keyframes));
        player.play(graph.add_clip(app.asset(clip), weight, blend));
    }
    let graph = AnimationGraphHandle(app.asset(graph));
    let reed = app.spawn((Affine::IDENTITY, target, player, graph));
    app.entity(reed).insert(AnimatedBy(reed));
    // The first frame has no duration.
    app.frames(6);
    app.world_of(reed)
}

#[test]
fn a_clip_blends_its_keyframes_by_parts_and_shows_in_the_same_frame() {
    assert_same(halfway(false, &[(turn(0.0), turn(90.0) * kx(1.0), 1.0)]), turn(45.0) * kx(0.5));
}

#[test]
fn two_clips_blend_by_their_weights() {
    assert_same(halfway(false, &[(kx(0.0), kx(2.0), 0.75), (kx(5.0), kx(5.0), 0.25)]), kx(2.0));
}

#[test]
fn additive_clips_multiply() {
    assert_same(halfway(true, &[(kx(1.0), kx(1.0), 1.0), (kx(2.0), kx(2.0), 0.5)]), kx(2.0));
}
