//! Blocks and flat casters on the real renderer. Shadows are blue, on black.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::feet_pixels::art;
use crate::shadow_pixels::lit_by;
use crate::support::studio::*;
use crate::support::*;
use crate::water_pixels::still;

/// The way from a point to the nearest of a line from `start` to `end`.
fn to_segment(point: Vec2, start: Vec2, end: Vec2) -> f32 {
    let share = ((point - start).dot(end - start) / start.distance_squared(end)).clamp(0.0, 1.0);
    point.distance(start.lerp(end, share))
}

/// Whether a rectangle passes over the point, as it moves from one offset to another.
fn is_swept(point: Vec2, [left, bottom, right, top]: [f32; 4], from: Vec2, to: Vec2) -> bool {
    let [a, b] =
        [vec2(left, bottom), vec2(right, top)].map(|corner| (point - corner - from) / (to - from));
    a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_barrel_sweeps_its_round_footprint_with_no_gap_under_a_low_sun() {
    let mut studio = lit_by(Vec2::ZERO);
    // A disc of radius 30 at the origin, raised by 50.
    let body = |at: Vec2| to_segment(at, Vec2::ZERO, Vec2::Y * 50.0);
    let image = art(240, 440, |x, y| body(vec2(x as f32 - 119.5, 319.5 - y as f32) / 4.0) < 30.0);
    let sprite = Sprite::from_image(studio.app.asset(image));
    let place = Transform::from_xyz(0.0, 25.0, 1.0).with_scale(vec3(-0.25, 0.25, 1.0));
    studio.app.spawn((sprite, place, Caster2d::block(200.0)));
    for cast in [vec2(1.0, -0.5), vec2(-7.0, 2.0), vec2(3.0, 0.0)] {
        studio.app.world_mut().resource_mut::<Sun2d>().cast = cast;
        let photo = studio.photograph();
        for (column, row, pixel) in photo.enumerate_pixels().step_by(3) {
            let at = vec2(column as f32 - 399.5, 299.5 - row as f32);
            let shadow = to_segment(at, Vec2::ZERO, cast * 50.0);
            if body(at) > 31.0 && (shadow - 30.0).abs() > 1.0 {
                assert_eq!(pixel.0, only(shadow < 30.0, BLUE), "at {at} for {cast}");
            }
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_house_takes_a_height_a_lamp_a_fade_and_a_grid_and_its_sign_is_a_figure() {
    let cast = vec2(2.0, -1.0);
    let mut studio = lit_by(cast);
    let (picture, footprint, sign) =
        ([-50.0, 0.0, 50.0, 100.0], [-50.0, 0.0, 50.0, 60.0], [-200.0, 10.0, -160.0, 30.0]);
    let board = (patch(RED, 40.0, 20.0), at(-180.0, -30.0));
    let house = studio.app.spawn((Transform::from_xyz(0.0, 50.0, 1.0), children![board]));
    let scene = |height: f32| {
        move |x: f32, y: f32| {
            let [from, to] = [height, height + 40.0].map(|above| cast * above - Vec2::Y * height);
            let above = -height - y;
            let is_shadow = is_swept(vec2(x, y), footprint, from, to)
                || is_in(x - 2.0 * above, above - height, sign);
            only(is_in(x, y, picture) || is_in(x, y, sign), RED).max(only(is_shadow, BLUE))
        }
    };
    let block = Caster2d::block(40.0).with_thickness(0.0);
    let mesh = Mesh2d(studio.app.asset(Rectangle::from_length(100.0)));
    let red = MeshMaterial2d(studio.app.asset::<ColorMaterial>(Color::srgb(1.0, 0.0, 0.0)));
    let walls = studio.app.spawn((mesh, red, ChildOf(house)));
    studio.app.entity(house).insert(block.with_height(30.0));
    studio.assert_shows(scene(30.0));
    studio.app.entity(walls).despawn();
    studio.app.entity(house).insert((patch(RED, 100.0, 100.0), block));
    studio.assert_shows(scene(0.0));

    studio.app.insert_resource(ShadowStyle2d::default().with_fade(50.0));
    // The right wall's shadow gets here at a height of 20.
    assert!((level(&studio.photograph(), 90.0, 10.0, 2) - 0.6).abs() < 0.02);
    studio.app.insert_resource(ShadowStyle2d::default().with_pixel_size(10.0));
    let photo = studio.photograph();
    for (column, row) in (450..600).flat_map(|column| (200..400).map(move |row| (column, row))) {
        assert_eq!(photo[(column, row)], photo[(column / 10 * 10, row / 10 * 10)]);
    }
    assert_eq!(level(&photo, 90.0, 10.0, 2), 1.0);

    // From the middle of the footprint, this lamp has the same cast.
    studio.app.insert_resource(ShadowStyle2d::default()).world_mut().resource_mut::<Sun2d>().cast =
        Vec2::ZERO;
    studio.app.entity(house).despawn_children();
    studio.app.spawn((
        Lamp2d::default().with_height(100.0).with_strength(1.0).with_reach(1e5),
        at(-200.0, 130.0),
    ));
    studio.assert_shows(|x, y| {
        only(is_in(x, y, picture), RED)
            .max(only(is_swept(vec2(x, y), footprint, Vec2::ZERO, cast * 40.0), BLUE))
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_hero_casts_onto_the_deck_and_the_deck_onto_the_water() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    studio.app.world_mut().resource_mut::<Sun2d>().color = Color::linear_rgba(0.0, 0.0, 1.0, 0.5);
    let deck = [-150.0, -40.0, 150.0, 40.0];
    let flat = Caster2d::flat().with_height(20.0).with_reflection(false);
    let bridge =
        studio.app.spawn((patch(GREEN, 300.0, 80.0), Transform::from_xyz(0.0, 0.0, 1.0), flat));
    studio.app.spawn((
        patch(RED, 40.0, 100.0),
        Transform::from_xyz(0.0, 50.0, 2.0),
        Caster2d::default().with_reflection(false),
    ));
    studio.app.spawn((patch(BLACK, 800.0, 600.0), still(Water2d::top_down())));
    studio.assert_shows(|x, y| {
        let is_heros = is_in(x + y, -y, [-20.0, 0.0, 20.0, 100.0]);
        match (is_in(x, y, deck), is_heros) {
            _ if is_in(x, y, [-20.0, 0.0, 20.0, 100.0]) => RED,
            (true, true) => at_alpha([0, 255, 255], 0.5),
            (true, false) => GREEN,
            // The two overlap, and are no darker there.
            (false, _) => only(is_heros || is_in(x - 20.0, y + 40.0, deck), at_alpha(BLUE, 0.5)),
        }
    });
    studio.app.world_mut().resource_mut::<Sun2d>().cast = Vec2::ZERO;
    studio.app.entity(bridge).insert(Caster2d::flat().with_height(70.0));
    studio.assert_shows(|x, y| {
        only(is_in(x, y, [-20.0, 0.0, 20.0, 100.0]), RED)
            .max(only(is_in(x, y, deck) || is_in(x, y + 140.0, deck), GREEN))
    });
}
