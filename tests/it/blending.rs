//! Parts, and blending by them.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::reference::{agrees, cases, matrix};
use crate::support::*;

#[test]
fn a_flip_reads_as_a_negative_scale_and_not_as_a_half_turn() {
    assert_eq!(scale(-2.0, 1.0).to_parts(), AffineParts2d { scale: vec2(-2.0, 1.0), ..default() });

    let parts = (scale(-1.0, 1.0) * turn(30.0)).to_parts();
    assert!((parts.rotation.to_degrees() + 30.0).abs() < 1e-4);
    assert_point(parts.scale, -1.0, 1.0);
    assert_point(parts.shear, 0.0, 0.0);
}

#[test]
fn parts_multiply_in_their_stated_order() {
    let parts = AffineParts2d {
        translation: vec2(10.0, 20.0),
        rotation: TAU / 4.0,
        shear: vec2(1.0, 2.0),
        scale: vec2(2.0, 3.0),
        pivot: Vec2::X,
    };
    assert_matrix(parts.into(), [-4.0, 6.0, -3.0, 3.0, 15.0, 14.0]);
}

#[test]
fn a_shear_survives_a_blend() {
    assert_eq!(kx(1.0).interpolate(kx(1.0), 0.3), kx(1.0));
    let to = Affine::from_axes(vec2(4.0, 0.0), vec2(3.0, 2.0));
    assert_matrix(scale(2.0, 6.0).interpolate(to, 0.5), [3.0, 0.0, 3.0, 4.0]);
}

#[test]
fn a_mirrored_limb_swings_past_a_right_angle_without_vanishing() {
    let limb = |degrees| turn(degrees) * scale(-1.0, 1.0);
    assert_matrix(limb(80.0).interpolate(limb(100.0), 0.5), [0.0, -1.0, -1.0, 0.0]);
}

#[test]
fn easing_curves_blend_the_matrix_the_short_way_and_parts_as_written() {
    let short = EasingCurve::new(turn(0.0), turn(270.0), EaseFunction::Linear);
    assert_same(short.sample_clamped(0.5), turn(-45.0));

    let spun = AffineParts2d { rotation: 0.75 * TAU, ..default() };
    let long = EasingCurve::new(AffineParts2d::IDENTITY, spun, EaseFunction::Linear);
    assert_same(long.sample_clamped(0.5).into(), turn(135.0));
}

#[test]
fn blends_agree_with_chromium() {
    let cases = cases(include_str!("../data/chromium_interpolation.json"));
    assert_eq!(cases.len(), 202);
    for case in cases {
        let (from, to) = (matrix(&case["from"]).unwrap(), matrix(&case["to"]).unwrap());
        for sample in case["samples"].as_array().unwrap() {
            let t = sample["at"].as_f64().unwrap() as f32;
            let (ours, theirs) = (from.interpolate(to, t), matrix(&sample["precise"]).unwrap());
            let holds = match case["kind"].as_str().unwrap() {
                // Chromium passes through a collapse here.
                "opposite_mirrors" => ours.is_mirrored(),
                "half_turn" => [0.0, 360.0 * t, -360.0 * t].into_iter().any(|other_way| {
                    agrees((turn(other_way) * ours).with_translation(ours.translation), theirs)
                }),
                _ => agrees(ours, theirs),
            };
            assert!(holds, "at {t}, got\n{ours}\nfor {case}");
        }
    }
}

#[test]
fn lerp_moves_every_point_in_a_straight_line() {
    let [low, high] = [vec2(1.0, -0.05), vec2(0.0, -1.0)].map(Affine::from_shadow);
    assert_point(low.lerp(high, 0.5).transform_point(Vec2::Y), 0.5, -0.525);
    assert_eq!(scale(0.0, 0.0).lerp(Affine::IDENTITY, 0.25), scale(0.25, 0.25));
    assert_eq!([0.0, 1.0].map(|t| low.lerp(high, t)), [low, high]);
    let feet = vec2(3.0, -50.0);
    let leaning = kx(2.0).about(feet).lerp(scale(3.0, 0.5).about(feet), 0.3);
    assert_point(leaning.transform_point(feet), 3.0, -50.0);
}
