//! `UiAffine` on the real renderer. Points are from the middle of the picture, with y up.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::support::studio::*;
use crate::support::*;

fn color([r, g, b]: [u8; 3]) -> Color {
    Color::srgb_u8(r, g, b)
}

pub fn studio() -> Studio {
    let mut studio = Studio::new();
    studio.app.entity(studio.camera).insert((IsDefaultUiCamera, UiAntiAlias::Off));
    studio
}

pub fn centred(width: f32, height: f32) -> Node {
    Node {
        width: px(width),
        height: px(height),
        margin: auto().all(),
        flex_shrink: 0.0,
        ..default()
    }
}

fn inside(x: f32, y: f32, half_width: f32, half_height: f32) -> bool {
    x.abs() < half_width && y.abs() < half_height
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_background_looks_as_a_sprite_does_at_any_ui_scale() {
    let mut studio = studio();
    let node = studio.app.spawn((centred(100.0, 100.0), BackgroundColor(Color::WHITE)));
    // With a shear of 1 Bevy's renderer takes a square for one that has no width.
    for (shear, ui_scale) in [(0.5, 1.0), (1.0, 1.0), (-1.0, 1.0), (1.0, 2.0)] {
        studio.app.insert_resource(UiScale(ui_scale));
        studio.app.entity(node).insert(UiAffine(kx(shear).with_translation(vec2(30.0, 20.0))));
        studio.assert_shows(|x, y| {
            let (x, y) = (x / ui_scale - 30.0, y / ui_scale - 20.0);
            square(x - shear * y, y)
        });
    }
    // Before the `UiTransform`, whose turn is clockwise.
    studio.app.insert_resource(UiScale(1.0));
    studio
        .app
        .entity(node)
        .insert((UiAffine(kx(0.5)), UiTransform::from_rotation(Rot2::FRAC_PI_2)));
    studio.assert_shows(|x, y| square(-y - 0.5 * x, x));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn rounded_borders_gradients_box_shadows_and_images_are_sheared() {
    let mut studio = studio();
    let slanted = || (centred(200.0, 100.0), UiAffine(kx(0.5)));
    let check = |studio: &mut Studio, node, paint: &dyn Fn(f32, f32) -> [u8; 3]| {
        studio.assert_shows(|x, y| paint(x - 0.5 * y, y));
        studio.app.entity(node).despawn();
    };

    let node =
        studio.app.spawn((slanted(), BackgroundColor(color(RED)), BorderColor::all(color(GREEN))));
    let radius = BorderRadius::all(px(40));
    studio.app.entity(node).insert(Node {
        border: px(10).all(),
        border_radius: radius,
        ..slanted().0
    });
    let picture = studio.photograph();
    for (column, row, pixel) in picture.enumerate_pixels() {
        let (x, y) = (column as f32 - 399.5, 299.5 - row as f32);
        let distance = (vec2(x - 0.5 * y, y).abs() - vec2(60.0, 10.0)).max(Vec2::ZERO).length();
        let expected = match distance {
            ..28.5 => RED,
            31.5..38.5 => GREEN,
            41.5.. => BLACK,
            _ => continue,
        };
        assert_eq!(pixel.0, expected, "at ({x}, {y})");
    }
    studio.app.entity(node).despawn();

    let stops = [(RED, 0), (RED, 25), (BLUE, 25), (BLUE, 100)];
    let stops = stops.map(|(rgb, at)| ColorStop::new(color(rgb), percent(at)));
    let node = studio
        .app
        .spawn((slanted(), BackgroundGradient::from(LinearGradient::to_right(stops.into()))));
    check(&mut studio, node, &|x, y| {
        only(inside(x, y, 100.0, 50.0), if x < -50.0 { RED } else { BLUE })
    });

    let image = ImageNode::new(studio.strip(&[RED, GREEN])).with_mode(NodeImageMode::Stretch);
    let node = studio.app.spawn((slanted(), image));
    check(&mut studio, node, &|x, y| {
        only(inside(x, y, 100.0, 50.0), if x < 0.0 { RED } else { GREEN })
    });

    studio.app.spawn((slanted(), BoxShadow::new(Color::WHITE, px(40), px(60), px(0), px(1))));
    let picture = studio.photograph();
    for (column, row, pixel) in picture.enumerate_pixels() {
        let (x, y) = (column as f32 - 399.5, 299.5 - row as f32);
        let (x, y) = (x - 0.5 * y - 40.0, y + 60.0);
        assert!(pixel[0] > 200 || !inside(x, y, 95.0, 45.0), "no shadow at ({x}, {y})");
        assert!(pixel[0] < 20 || inside(x, y, 105.0, 55.0), "shadow at ({x}, {y})");
    }
}

/// How much light each row of pixels has, and its mean x.
fn rows(picture: &image::RgbImage) -> Vec<(f32, f32)> {
    let row = |row: image::buffer::Pixels<image::Rgb<u8>>| {
        let light = row.map(|pixel| Srgba::gamma_function(f32::from(pixel[0]) / 255.0));
        let (sum, moment) = (light.enumerate())
            .fold((0.0, 0.0), |(sum, moment), (x, light)| (sum + light, moment + light * x as f32));
        (sum, moment / sum)
    };
    picture.rows().map(row).collect()
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn every_row_of_text_slides_by_its_height_and_the_inverse_keeps_it_upright() {
    let mut studio = studio();
    let button = studio.app.spawn(Node { margin: auto().all(), ..default() });
    let label =
        studio.app.spawn((Text::new("Hill|!im"), TextFont::from_font_size(40.0), ChildOf(button)));
    let upright = rows(&studio.photograph());
    assert!(upright.iter().filter(|row| row.0 > 20.0).count() > 20);
    // Simple ratios, as the width and the height of some glyph may well have.
    let shears = [0.25, 0.5, 1.0 / 3.0, 0.75, 2.0 / 3.0, 0.8, 1.0, -0.5].map(|shear| (shear, 0.0));
    for (outer, inner) in shears.into_iter().chain([(0.4, -0.4), (0.2, 0.3)]) {
        // A little aside, so that no glyph's edge runs through the middle of a pixel.
        studio.app.entity(button).insert(UiAffine(kx(outer).with_translation(vec2(0.07, 0.0))));
        studio.app.entity(label).insert(UiAffine(kx(inner)));
        let slanted = rows(&studio.snap());
        let light = |rows: &[(f32, f32)]| rows.iter().map(|row| row.0).sum::<f32>();
        assert!((light(&slanted) / light(&upright) - 1.0).abs() < 0.005, "{outer} loses a glyph");
        for (row, (was, is)) in upright.iter().zip(slanted).enumerate() {
            let slide = (outer + inner) * (299.5 - row as f32);
            let is_in_place = was.0 < 20.0 || (is.1 - was.1 - slide).abs() < 0.6;
            assert!(is_in_place, "{outer}: row {row} is at {is:?}, from {was:?}");
        }
    }
}

/// A list of 200 by 200, with items of 200 by 50 that are red and green in turn.
pub fn list(studio: &mut Studio, overflow: Overflow, scroll: f32) -> (Entity, Vec<Entity>) {
    let node = Node { overflow, flex_direction: FlexDirection::Column, ..centred(200.0, 200.0) };
    let list = studio.app.spawn((node, ScrollPosition(vec2(0.0, scroll))));
    let item = |index: usize| {
        let node = Node { height: px(50), flex_shrink: 0.0, ..default() };
        (node, BackgroundColor(color([RED, GREEN][index % 2])), ChildOf(list))
    };
    (list, (0..10).map(|index| studio.app.spawn(item(index))).collect())
}

pub fn stripes(y: f32, scroll: f32) -> [u8; 3] {
    [RED, GREEN][((100.0 - y + scroll) / 50.0).rem_euclid(2.0) as usize]
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_scrolled_list_keeps_its_corners_and_hides_its_other_items_in_any_panel() {
    let mut studio = studio();
    for overflow in [Overflow::scroll_y(), Overflow::scroll()] {
        let (list, _) = list(&mut studio, overflow, 100.0);
        for affine in [
            kx(0.5),
            kx(-0.5),
            kx(4.0) * scale(0.3, 0.3),
            scale(-1.0, 1.0) * kx(0.5),
            scale(1.5, -1.0),
            turn(90.0),
        ] {
            studio.app.entity(list).insert(UiAffine(affine));
            let undo = affine.try_inverse().unwrap();
            studio.assert_shows(|x, y| {
                let Vec2 { x, y } = undo.transform_point(vec2(x, y));
                only(inside(x, y, 100.0, 100.0), stripes(y, 100.0))
            });
        }
        // Bevy 0.19 moves a cut item's corners straight down, so its edge is off by shear times cut.
        studio.app.entity(list).insert((UiAffine(kx(0.5)), ScrollPosition(vec2(0.0, 120.0))));
        for (column, row, pixel) in studio.photograph().enumerate_pixels() {
            let (x, y) = (column as f32 - 399.5, 299.5 - row as f32);
            let x = x - 0.5 * y;
            let slack = if cfg!(bevy_0_20) || (-80.0..70.0).contains(&y) { 1.0 } else { 16.0 };
            if (x.abs() - 100.0).abs() > slack {
                assert_eq!(
                    pixel.0,
                    only(inside(x, y, 100.0, 100.0), stripes(y, 120.0)),
                    "({x}, {y})"
                );
            }
        }
        studio.app.entity(list).despawn();
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
#[cfg(not(bevy_0_20))]
fn a_sheared_item_in_an_upright_list_is_seen_inside_it_and_only_there() {
    let mut studio = studio();
    let (_, items) = list(&mut studio, Overflow::scroll_y(), 100.0);
    for &item in &items {
        studio.app.entity(item).insert(UiAffine(kx(4.0)));
    }
    studio.assert_shows(|x, y| {
        let height = 25.0 - (100.0 - y).rem_euclid(50.0);
        only(inside(x - 4.0 * height, y, 100.0, 100.0), stripes(y, 100.0))
    });

    // Cut at the sides too, an item is squeezed and not trimmed, but its middle stays.
    let list = studio.app.read::<ChildOf>(items[0]).parent();
    studio.app.entity(list).get_mut::<Node>().unwrap().overflow = Overflow::scroll();
    for shear in [3.0, -3.0] {
        items.iter().for_each(|&item| _ = studio.app.entity(item).insert(UiAffine(kx(shear))));
        for (column, row, pixel) in studio.photograph().enumerate_pixels() {
            let (x, y) = (column as f32 - 399.5, 299.5 - row as f32);
            if x.abs() < 20.0 || !inside(x, y, 101.0, 100.0) {
                assert_eq!(
                    pixel.0,
                    only(inside(x, y, 100.0, 100.0), stripes(y, 100.0)),
                    "({x}, {y})"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn text_that_has_scrolled_out_of_a_slanted_list_is_not_drawn() {
    let mut studio = studio();
    let node = Node {
        overflow: Overflow::scroll_y(),
        align_items: AlignItems::Start,
        ..centred(200.0, 200.0)
    };
    let list = studio.app.spawn((node, ScrollPosition(vec2(0.0, 133.0)), UiAffine(kx(0.5))));
    studio.app.spawn((Text::new("Hill\n".repeat(30)), ChildOf(list)));
    let rows = rows(&studio.photograph());
    assert!(rows[..200].iter().chain(&rows[400..]).all(|row| row.0 == 0.0));
    assert!(rows[200..400].iter().filter(|row| row.0 > 1.0).count() > 100);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_collapsed_or_nan_node_draws_nothing() {
    let mut studio = studio();
    studio.app.spawn(Sprite::sized(Vec2::splat(100.0)));
    let (list, items) = list(&mut studio, Overflow::scroll_y(), 20.0);
    let dressed =
        (Text::new("Hill"), BoxShadow::default(), Outline::new(px(4), px(4), Color::WHITE));
    studio.app.entity(items[1]).insert(dressed);
    for affine in [
        scale(0.0, 1.0),
        turn(30.0) * scale(1.0, 0.0),
        kx(f32::NAN),
        Affine::from_translation(Vec2::INFINITY),
    ] {
        studio.app.entity(list).insert(UiAffine(affine));
        studio.assert_shows(square);
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_rounding_error_in_the_matrix_leaves_text_clipped() {
    let mut studio = studio();
    let list = studio.app.spawn(Node {
        overflow: Overflow::clip(),
        flex_direction: FlexDirection::Column,
        ..centred(200.0, 50.0)
    });
    studio.app.spawn((
        Text::new("MMMM\n".repeat(9)),
        Node { flex_shrink: 0.0, ..default() },
        ChildOf(list),
    ));
    for almost_upright in [turn(360.0), Affine::from_shear_y(3e-7)] {
        studio.app.entity(list).insert(UiAffine(almost_upright));
        let picture = studio.photograph();
        let rows = Vec::from_iter(
            picture.enumerate_pixels().filter(|pixel| pixel.2.0 != BLACK).map(|pixel| pixel.1),
        );
        assert!(rows.len() > 100 && rows.iter().all(|row| (274..=325).contains(row)));
    }
}
