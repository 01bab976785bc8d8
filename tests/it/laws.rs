//! What holds for every affine.

use bevy::prelude::*;
use proptest::prelude::*;

use crate::support::*;

fn point() -> impl Strategy<Value = Vec2> {
    [-4f32..4.0, -4f32..4.0].prop_map(Vec2::from)
}

fn affine() -> impl Strategy<Value = Affine> {
    [point(), point(), point()].prop_map(|[x, y, t]| Affine::from_cols(x, y, t))
}

fn invertible() -> impl Strategy<Value = Affine> {
    affine()
        .prop_filter("nearly collapsed", |affine| affine.x_axis.perp_dot(affine.y_axis).abs() > 0.3)
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn lines_stay_straight(a in affine(), p in point(), q in point(), t in -1f32..2.0) {
        let on_image = a.transform_point(p).lerp(a.transform_point(q), t);
        prop_assert!(a.transform_point(p.lerp(q, t)).abs_diff_eq(on_image, 1e-4));
    }

    #[test]
    fn parallels_stay_parallel(a in affine(), p in point(), q in point(), along in point()) {
        for start in [p, q] {
            let image = a.transform_point(start + along) - a.transform_point(start);
            prop_assert!(image.abs_diff_eq(a.transform_vector(along), 1e-4));
        }
    }

    #[test]
    fn a_product_acts_as_its_factors_do(a in affine(), b in affine(), x in point()) {
        let in_turn = a.transform_point(b.transform_point(x));
        prop_assert!((a * b).transform_point(x).abs_diff_eq(in_turn, 1e-4));
    }

    #[test]
    fn an_inverse_undoes(a in invertible()) {
        let inverse = a.try_inverse().unwrap();
        assert_same(a * inverse, Affine::IDENTITY);
        assert_same(inverse * a, Affine::IDENTITY);
    }

    #[test]
    fn parts_rebuild_the_matrix(a in invertible()) {
        assert_same(a.to_parts().into(), a);
    }

    #[test]
    fn parts_rebuild_a_matrix_with_a_zero_axis(axis in point()) {
        for a in [Affine::from_axes(axis, Vec2::ZERO), Affine::from_axes(Vec2::ZERO, axis)] {
            assert_same(a.to_parts().into(), a);
        }
    }

    #[test]
    fn parts_are_finite_whatever_the_bits(bits in any::<[u32; 6]>()) {
        let parts = Affine::from_cols_array(bits.map(f32::from_bits)).to_parts();
        let vectors = [parts.translation, parts.shear, parts.scale];
        prop_assert!(parts.rotation.is_finite() && vectors.iter().all(|part| part.is_finite()));
    }

    #[test]
    fn a_blend_of_two_like_handed_ends_keeps_their_hand(a in invertible(), b in invertible(), t in 0f32..1.0) {
        let b = if a.is_mirrored() == b.is_mirrored() { b } else { b * scale(-1.0, 1.0) };
        prop_assert!(a.interpolate(b, t).determinant() * a.determinant() > 0.0);
    }
}
