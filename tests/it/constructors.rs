//! Each constructor gives the matrix that geometry says it should.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6};

use bevy::math::Affine2;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::support::*;

#[test]
fn products_apply_the_right_factor_first() {
    assert_matrix(turn(90.0) * scale(3.0, 5.0) * turn(-90.0), [5.0, 0.0, 0.0, 3.0]);
    assert_matrix(kx(1.0) * Affine::from_shear_y(1.0), [2.0, 1.0, 1.0, 1.0]);
    assert_matrix(kx(1.0).then(Affine::from_shear_y(1.0)), [1.0, 1.0, 1.0, 2.0]);
}

#[test]
fn a_pivot_stays_where_it_is() {
    assert_matrix(kx(0.5).about(vec2(0.0, -50.0)), [1.0, 0.0, 0.5, 1.0, 25.0, 0.0]);
}

#[test]
fn skew_and_axis_turning_are_different_families() {
    assert_matrix(Affine::from_skew(FRAC_PI_6, 0.0), [1.0, 0.0, 0.5774, 1.0]);
    assert_matrix(Affine::from_axis_turns(0.0, FRAC_PI_6), [1.0, 0.0, -0.5, 0.866]);
    let both = Affine::from_skew(FRAC_PI_4, FRAC_PI_4);
    assert_matrix(both, [1.0, 1.0, 1.0, 1.0]);
    assert!(both.is_collapsed());
}

#[test]
fn a_stretch_acts_along_its_direction_and_a_squash_keeps_the_area() {
    assert_matrix(Affine::from_stretch(Dir2::NORTH_EAST, 2.0), [1.5, 0.5, 0.5, 1.5]);
    assert_matrix(Affine::from_squash(Dir2::NORTH_EAST, 2.0), [1.25, 0.75, 0.75, 1.25]);
}

#[test]
fn a_shadow_keeps_the_feet_and_casts_the_head() {
    assert_matrix(Affine::from_shadow(vec2(60.0, -30.0) / 100.0), [1.0, 0.0, 0.6, -0.3]);
}

#[test]
fn a_mirror_keeps_its_line() {
    assert_matrix(Affine::from_reflection(Dir2::Y), [-1.0, 0.0, 0.0, 1.0]);
    assert_matrix(Affine::from_reflection(Dir2::NORTH_EAST), [0.0, 1.0, 1.0, 0.0]);
    let line = Affine::from_reflection_through(vec2(0.0, 10.0), vec2(5.0, 15.0)).unwrap();
    assert_matrix(line, [0.0, 1.0, 1.0, 0.0, -10.0, 10.0]);
    assert!(line.is_mirrored());
    let no_line = Affine::from_reflection_through(Vec2::ONE, Vec2::ONE);
    assert_eq!(no_line, Err(GeometryError::CoincidentPoints));
}

#[test]
fn a_turn_in_3d_is_seen_head_on() {
    let seen = Affine::from_rotation_3d;
    assert_matrix(seen(Quat::from_rotation_x(FRAC_PI_3)), [1.0, 0.0, 0.0, 0.5]);
    assert_matrix(seen(Quat::from_rotation_y(FRAC_PI_3)), [0.5, 0.0, 0.0, 1.0]);
    assert_matrix(seen(Quat::from_rotation_z(FRAC_PI_2)), [0.0, 1.0, -1.0, 0.0]);
    assert!(seen(Quat::from_rotation_y(FRAC_PI_2)).is_collapsed());
}

#[test]
fn the_faces_of_a_cube_share_their_edges() {
    assert_matrix(Affine::from_isometric(CubeFace::Top), [0.866, 0.5, -0.866, 0.5]);
    assert_matrix(Affine::from_isometric(CubeFace::Left), [0.866, -0.5, 0.0, 1.0]);
    assert_matrix(Affine::from_isometric(CubeFace::Right), [0.866, 0.5, 0.0, 1.0]);
    assert_matrix(Affine::from_dimetric(CubeFace::Top), [0.8944, 0.4472, -0.8944, 0.4472]);
}

#[test]
fn three_points_go_to_three_others() {
    let from = [vec2(1.0, 1.0), vec2(3.0, 1.0), vec2(1.0, 5.0)];
    let to = [vec2(13.0, 21.0), vec2(17.0, 21.0), vec2(17.0, 25.0)];
    assert_matrix(Affine::from_point_pairs(from, to).unwrap(), [2.0, 0.0, 1.0, 1.0, 10.0, 20.0]);

    for start in [Vec2::ZERO, vec2(1000.1, -2000.3)] {
        let line = [0.0, 1.0, 3.0].map(|step| start + vec2(0.1, 0.7) * step);
        assert_eq!(Affine::from_point_pairs(line, to), Err(GeometryError::CollinearPoints));
    }
    assert_eq!(Affine::from_point_pairs(from, [Vec2::NAN; 3]), Err(GeometryError::NotFinite));
}

#[test]
fn y_down_numbers_convert_to_y_up() {
    let y_down = Affine::from_cols_array([1.0, 0.0, 0.5, 1.0, 10.0, 20.0]);
    assert_matrix(y_down.flip_y_convention(), [1.0, 0.0, -0.5, 1.0, 10.0, -20.0]);
}

#[test]
fn only_a_collapsed_matrix_lacks_an_inverse() {
    let nan = kx(f32::NAN);
    for singular in [Affine::from_axes(Vec2::X, vec2(2.0, 0.0)), scale(0.0, 1.0), nan] {
        assert_eq!(singular.try_inverse(), None);
    }
    assert_matrix(scale(1e-4, 1e-4).try_inverse().unwrap(), [1e4, 0.0, 0.0, 1e4]);
    assert_eq!(scale(2.0, -3.0).determinant(), -6.0);
}

#[test]
fn a_sheared_rectangle_has_wider_bounds() {
    let bounds = kx(1.0).transform_rect(Rect::from_center_size(Vec2::ZERO, Vec2::splat(100.0)));
    assert_eq!(bounds, Rect::new(-100.0, -50.0, 100.0, 50.0));
}

#[test]
fn conversions_keep_the_order_of_the_numbers_and_refuse_perspective() {
    let affine = Affine::from_cols_array([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let matrix = Mat3::from_cols_array(&[1.0, 2.0, 0.0, 3.0, 4.0, 0.0, 5.0, 6.0, 1.0]);
    assert_eq!(affine.to_mat3(), matrix);
    assert_eq!(Affine::try_from(matrix), Ok(affine));
    assert_eq!(Affine2::from(affine), Affine2::from_mat3(matrix));
    assert_eq!(Affine::from(Affine2::from_mat3(matrix)), affine);
    assert_eq!(Affine::try_from(matrix.transpose()), Err(GeometryError::Perspective));
}

#[test]
fn display_prints_three_rows() {
    let affine = Affine::from_cols_array([1.0, -0.001, 0.5, 1.0, 25.0, -3.0]);
    assert_eq!(format!("{affine:.1}"), "| 1.0 0.5 25.0 |\n| 0.0 1.0 -3.0 |\n| 0.0 0.0  1.0 |");
}
