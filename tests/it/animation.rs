//! A real `AnimationPlayer` on the component.

use std::time::Duration;

use bevy::animation::{AnimatedBy, AnimationTargetId};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;

use crate::support::*;

/// Plays each pair of keyframes with its weight, and gives the world matrix halfway through.
fn halfway(is_additive: bool, clips: &[(Affine, Affine, f32)]) -> Affine {
    halfway_by(false, is_additive, clips)
}

fn halfway_by(is_lerp: bool, is_additive: bool, clips: &[(Affine, Affine, f32)]) -> Affine {
    let mut app = headless_game();
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100))).start();
    let target = AnimationTargetId::from_name(&Name::new("Reed"));
    let (mut graph, mut player) = (AnimationGraph::new(), AnimationPlayer::default());
    let blend = if is_additive { graph.add_additive_blend(1.0, graph.root) } else { graph.root };
    for &(from, to, weight) in clips {
        let mut clip = AnimationClip::default();
        if is_lerp {
            let keyframes =
                AnimatableKeyframeCurve::new([(0.0, AffineLerp(from)), (1.0, AffineLerp(to))]);
            clip.add_curve_to_target(
                target,
                AnimatableCurve::new(AffineLerpProperty, keyframes.unwrap()),
            );
        } else {
            let keyframes = AnimatableKeyframeCurve::new([(0.0, from), (1.0, to)]);
            clip.add_curve_to_target(
                target,
                AnimatableCurve::new(AffineProperty, keyframes.unwrap()),
            );
        }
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

#[test]
fn an_additive_clip_leaves_the_translation_where_it_is() {
    let (moved, slope) = (Affine::from_translation(vec2(100.0, 0.0)), Affine::from_shear_y(0.5));
    for is_lerp in [false, true] {
        for clips in
            [[(moved, moved, 1.0), (slope, slope, 1.0)], [(slope, slope, 1.0), (moved, moved, 1.0)]]
        {
            assert_matrix(halfway_by(is_lerp, true, &clips), [1.0, 0.5, 0.0, 1.0, 100.0, 0.0]);
        }
    }
}

#[test]
fn keyframes_and_clips_can_blend_by_lerp() {
    let [low, high] = [vec2(1.0, -0.05), vec2(0.0, -1.0)].map(Affine::from_shadow);
    for clips in [&[(low, high, 1.0)][..], &[(low, low, 0.5), (high, high, 0.5)]] {
        assert_matrix(halfway_by(true, false, clips), [1.0, 0.0, 0.5, -0.525]);
    }
}

fn layers<T>(base: T, additive: T, weight: f32) -> impl Iterator<Item = BlendInput<T>> {
    [
        BlendInput { weight: 1.0, value: base, additive: false },
        BlendInput { weight, value: additive, additive: true },
    ]
    .into_iter()
}

#[test]
fn parts_animate_as_written_past_a_half_turn() {
    let spun = |rotation| AffineParts2d { rotation, ..AffineParts2d::IDENTITY };
    assert_eq!(Animatable::interpolate(&spun(0.0), &spun(10.0), 0.5), spun(5.0));
    assert_eq!(Animatable::blend(layers(spun(1.0), spun(8.0), 0.5)), spun(5.0));
}

#[test]
#[cfg(feature = "ui")]
fn a_ui_affine_animates_as_its_matrix() {
    let halfway = Animatable::interpolate(&UiAffine(turn(10.0)), &UiAffine(turn(70.0)), 0.5);
    assert_same(halfway.0, turn(40.0));
    let layered = Animatable::blend(layers(UiAffine(kx(0.25)), UiAffine(kx(1.0)), 0.5));
    assert_matrix(layered.0, [1.0, 0.0, 0.75, 1.0]);
}
