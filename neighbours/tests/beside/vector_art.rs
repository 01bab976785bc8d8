//! lyon and SVG shapes. Neither crate has a release for Bevy 0.20.

use bevy::prelude::*;
use bevy_prototype_lyon::prelude as lyon;
use bevy_svg::prelude::{Origin, Svg, Svg2d, SvgPlugin};

use crate::pixels::assert_one_warning;
use crate::support::studio::*;
use crate::support::*;

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_lyon_shape_shows_the_shear() {
    use lyon::ShapeBuilderBase;
    let mut studio = Studio::with(|app| _ = app.add_plugins(lyon::ShapePlugin));
    let shape = lyon::shapes::Rectangle { extents: Vec2::splat(100.0), ..default() };
    studio.app.spawn((lyon::ShapeBuilder::with(&shape).fill(Color::WHITE).build(), kx(1.0)));
    studio.assert_shows(|x, y| square(x - y, y));
}

/// bevy_svg's default features need the 3D renderer.
fn svg_studio() -> Studio {
    Studio::of(windowless_plugins(), |app| _ = app.add_plugins(SvgPlugin))
}

fn svg_square(studio: &mut Studio) -> Svg2d {
    let text = br#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100"><rect width="100" height="100" fill="white"/></svg>"#;
    let mut svg = Svg::from_bytes(text, "square.svg", None::<&str>).unwrap();
    svg.mesh = studio.app.asset(svg.tessellate());
    Svg2d(studio.app.asset(svg))
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn an_svg_shows_the_shear_when_it_or_its_parent_moves() {
    let mut studio = svg_studio();
    let (picture, parent) =
        (svg_square(&mut studio), studio.app.spawn((kx(1.0), Visibility::default())));
    let picture = studio.app.spawn((Name::new("Vector fox"), picture, ChildOf(parent)));
    studio.app.frames(3);
    studio.app.entity(parent).insert(at(20.0, 0.0));
    studio.assert_shows(|x, y| square(x - y - 70.0, y + 50.0));
    studio.app.entity(picture).insert(at(5.0, 0.0));
    studio.assert_shows(|x, y| square(x - y - 75.0, y + 50.0));
    assert_eq!(log::lines_with("Vector fox"), [""; 0]);
    studio.app.entity(picture).insert((Origin::Center, at(0.0, 0.0)));
    assert_one_warning(&mut studio.app, "Vector fox", "Origin at TopLeft");
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn an_svg_hero_with_a_spring_comes_to_rest_after_a_hop() {
    let mut studio = svg_studio();
    crate::engine::set_frame_time(&mut studio.app, 50);
    let picture = svg_square(&mut studio);
    let hero = studio.app.spawn((picture, Origin::Center, bevy_affine2d::Spring2d::default()));
    studio.app.frames(4);
    let widths = [15.0, 25.0, 30.0, 25.0, 15.0, 0.0].map(|y| {
        studio.app.entity(hero).insert(at(0.0, y));
        studio.app.update();
        studio.app.world_of(hero).x_axis.length()
    });
    assert!(widths.iter().any(|width| (width - 1.0).abs() > 0.03), "{widths:?}");
    studio.app.frames(40);
    studio.assert_shows(square);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_plain_svg_child_keeps_its_origin() {
    let mut studio = svg_studio();
    let picture = svg_square(&mut studio);
    studio.app.spawn((at(0.0, 0.0), Visibility::default(), children![(picture, Origin::Center)]));
    studio.app.spawn(kx(1.0));
    studio.assert_shows(square);
}
