//! Shadows and water under every kind of camera, and with bad numbers.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CompositingSpace, Hdr, RenderTarget, Viewport};
use bevy::core_pipeline::core_2d::Transparent2d;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::render_phase::ViewSortedRenderPhases;
use bevy_affine2d::prelude::*;

use crate::shadow_pixels::{lit_by, post, post_and_shadow};
use crate::support::studio::*;
use crate::support::*;
use crate::water_pixels::still;

/// The post and its shadow, and a second post that stands by a pond.
fn scene() -> Studio {
    let mut studio = lit_by(vec2(1.0, -1.0));
    studio.app.spawn(post());
    studio.app.spawn((
        patch(GREEN, 40.0, 100.0),
        Transform::from_xyz(-100.0, 50.0, 1.0),
        Caster2d::default().with_shadow(0.0),
    ));
    studio.app.spawn((patch(BLACK, 100.0, 60.0), at(-100.0, -30.0), still(Water2d::top_down())));
    studio
}

fn picture(x: f32, y: f32) -> [u8; 3] {
    post_and_shadow(x, y).max(only(is_in(x, y, [-120.0, -60.0, -80.0, 100.0]), GREEN))
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_camera_may_be_zoomed_turned_sheared_or_hdr() {
    let mut studio = scene();
    let turned_and_zoomed =
        turned(90.0).with_scale(vec3(0.5, 0.5, 1.0)).with_translation(vec3(10.0, 0.0, 0.0));
    studio.app.entity(studio.camera).insert((turned_and_zoomed, Hdr));
    studio.assert_shows(|x, y| picture(10.0 - y / 2.0, x / 2.0));
    studio.app.entity(studio.camera).insert((Transform::IDENTITY, kx(0.25), Msaa::Off));
    studio.assert_shows(|x, y| picture(x + 0.25 * y, y));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn colours_are_right_in_each_compositing_space() {
    for (space, is_hdr) in [(CompositingSpace::Srgb, false), (CompositingSpace::Oklab, true)] {
        let mut studio = scene();
        studio.app.world_mut().resource_mut::<Sun2d>().color = Color::srgb_u8(200, 100, 50);
        studio.app.entity(studio.camera).insert(space);
        if is_hdr {
            studio.app.entity(studio.camera).insert(Hdr);
        }
        let picture = studio.photograph();
        // The shadow, and the reflection of the green post, whose colour Bevy may have tonemapped.
        for (point, expected) in [((450, 350), [200, 100, 50]), ((300, 330), picture[(300, 250)].0)]
        {
            let is_close = picture[point].0.iter().zip(expected).all(|(a, b)| a.abs_diff(b) < 8);
            assert!(
                is_close && expected != BLACK,
                "{space:?}: {:?} should be {expected:?}",
                picture[point]
            );
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn split_screen_shows_both_and_a_hud_camera_neither() {
    let mut studio = scene();
    let target = RenderTarget::Image(studio.target.clone().into());
    studio.app.entity(studio.camera).despawn();
    for (order, x) in [(0, 0), (1, 400)] {
        let viewport = Some(Viewport {
            physical_position: uvec2(x, 0),
            physical_size: uvec2(400, 600),
            ..default()
        });
        let clear_color = if order == 0 { default() } else { ClearColorConfig::None };
        studio.app.spawn((
            Camera2d,
            Camera { order, viewport, clear_color, ..default() },
            target.clone(),
            at(0.0, x as f32 / 10.0),
        ));
    }
    let hud = Camera { order: 2, clear_color: ClearColorConfig::None, ..default() };
    studio.app.spawn((Camera2d, hud, target, RenderLayers::layer(1)));
    studio.assert_shows(
        |x, y| if x < 0.0 { picture(x + 200.0, y) } else { picture(x - 200.0, y + 40.0) },
    );
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn what_is_out_of_view_gets_no_item() {
    let mut studio = scene();
    let items = |studio: &mut Studio| {
        studio.app.frames(6);
        let phases = studio
            .app
            .sub_app(RenderApp)
            .world()
            .resource::<ViewSortedRenderPhases<Transparent2d>>();
        phases.values().flat_map(|phase| phase.items.values()).filter(|item| !item.indexed).count()
    };
    assert_eq!(items(&mut studio), 2);
    studio.app.entity(studio.camera).insert(at(5000.0, 0.0));
    assert_eq!(items(&mut studio), 0);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn no_number_ends_the_game_and_each_gets_one_warning() {
    let mut studio = scene();
    let limit = studio
        .app
        .world()
        .resource::<bevy::render::renderer::RenderDevice>()
        .limits()
        .max_texture_dimension_2d;
    for (index, bad) in [f32::NAN, f32::INFINITY, -f32::INFINITY, 1e30].into_iter().enumerate() {
        let name = |kind: &str| Name::new(format!("Bad {kind} {index}"));
        let (caster, water) =
            (Caster2d::default(), Water2d::default().with_is_side_view(index % 2 == 0));
        let casters = [
            caster.with_feet(Vec2::splat(bad)),
            caster.with_height(bad),
            caster.with_shadow(bad),
            caster.with_thickness(bad),
        ];
        let waters = [
            water.with_ripple(bad),
            water.with_fade(bad),
            water.with_pixel_size(bad),
            water.with_tint(Color::linear_rgb(bad, 0.0, 0.0)),
        ];
        let lamps = [
            Lamp2d::default().with_reach(bad),
            Lamp2d::default().with_height(bad),
            Lamp2d::default().with_strength(bad),
        ];
        let mut all = Vec::from_iter(
            casters.map(|caster| studio.app.spawn((name("caster"), patch(RED, 9.0, 9.0), caster))),
        );
        all.extend(
            waters
                .map(|water| studio.app.spawn((name("water"), patch(BLACK, 300.0, 300.0), water))),
        );
        all.extend(lamps.map(|lamp| studio.app.spawn((name("lamp"), lamp, at(30.0, 30.0)))));
        all.push(studio.app.spawn((
            patch(RED, 9.0, 9.0),
            at(bad, 0.0),
            caster,
            Lamp2d::default(),
            water,
        )));
        let style = ShadowStyle2d::default();
        for style in [
            style.with_softness(bad),
            style.with_fade(bad),
            style.with_pixel_size(bad),
            style.with_pixel_size(100.0 / limit as f32),
        ] {
            studio.app.insert_resource(style).frames(2);
        }
        let count = |kind| log::lines_with(name(kind).as_str()).len();
        assert_eq!(["caster", "water", "lamp"].map(count), [4, 4, 3]);
        all.into_iter().for_each(|entity| studio.app.entity(entity).despawn());
    }
    assert_eq!(log::lines_with("`ShadowStyle2d::").len(), 1);
    studio.app.insert_resource(ShadowStyle2d::default());
    studio.assert_shows(picture);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn shadows_and_water_outlive_a_lost_device() {
    use bevy::render::error_handler::{RenderErrorHandler, RenderErrorPolicy};
    use bevy::render::renderer::RenderDevice;
    let mut studio = lit_by(vec2(1.0, -1.0));
    studio.app.insert_resource(RenderErrorHandler(|_, _, _| RenderErrorPolicy::Recover(default())));
    studio.app.insert_resource(ShadowStyle2d::default().with_softness(1.0));
    // Bevy's sprite renderer keeps buffers of the lost device, and panics. Its meshes are drawn
    // again once they are spawned again.
    let photograph_a_level = |studio: &mut Studio| {
        let mut block = |color: Color, width, height| {
            let mesh = Mesh2d(studio.app.asset(Rectangle::new(width, height)));
            (mesh, MeshMaterial2d(studio.app.asset::<ColorMaterial>(color)))
        };
        let (post, lake) = (block(Color::WHITE, 40.0, 100.0), block(Color::BLACK, 200.0, 200.0));
        let level = [
            studio.app.spawn((post, Transform::from_xyz(0.0, 50.0, 1.0), Caster2d::default())),
            studio.app.spawn((lake, Water2d::top_down().with_ripple(0.0))),
        ];
        let photo = studio.photograph();
        level.into_iter().for_each(|entity| studio.app.entity(entity).despawn());
        photo
    };
    let before = photograph_a_level(&mut studio);
    assert!(level(&before, 60.0, -60.0, 2) > 0.9 && level(&before, 0.0, -80.0, 0) > 0.2);
    let lost = studio.app.world().resource::<RenderDevice>().wgpu_device().clone();
    lost.destroy();
    _ = lost.poll(bevy::render::render_resource::PollType::wait_indefinitely());
    studio.app.frames(30);
    assert!(photograph_a_level(&mut studio) == before);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_deep_camera_keeps_an_opaque_caster_above_its_shadow_and_ignores_what_lies_beyond_it() {
    let mut studio = lit_by(Vec2::Y * 2.0);
    let mut projection = studio.app.read::<Projection>(studio.camera);
    if let Projection::Orthographic(lens) = &mut projection {
        (lens.near, lens.far) = (-100_000.0, 100_000.0);
    }
    studio.app.entity(studio.camera).insert(projection);
    let mesh = Mesh2d(studio.app.asset(Rectangle::new(40.0, 100.0)));
    let red = MeshMaterial2d(studio.app.asset::<ColorMaterial>(Color::srgb(1.0, 0.0, 0.0)));
    let hero = studio.app.spawn((mesh, red, Caster2d::default()));
    studio.app.spawn((
        patch(RED, 40.0, 100.0),
        Transform::from_xyz(200.0, 50.0, -200_000.0),
        Caster2d::default(),
    ));
    for z in [1.0, 37.3] {
        studio.app.entity(hero).insert(Transform::from_xyz(0.0, 50.0, z));
        studio.assert_shows(|x, y| {
            only(is_in(x, y, [-20.0, 0.0, 20.0, 200.0]), if y < 100.0 { RED } else { BLUE })
        });
    }
}
