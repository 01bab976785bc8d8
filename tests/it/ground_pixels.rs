//! What shadows fall on: a `Ground2d`, a deck, or a floor between two casters.

use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;

use crate::support::studio::*;
use crate::support::*;

/// Left, bottom, right and top.
type Area = [f32; 4];

/// Shadows are half black, and fall straight down.
fn studio() -> Studio {
    let mut studio = Studio::new();
    let sun = Sun2d { cast: vec2(0.0, -1.0), color: Color::BLACK.with_alpha(0.5), ..default() };
    studio.app.insert_resource(sun);
    studio
}

fn spawn(studio: &mut Studio, color: [u8; 3], area: Area, z: f32, more: impl Bundle) -> Entity {
    let [left, bottom, right, top] = area;
    let place = (Anchor::BOTTOM_LEFT, Transform::from_xyz(left, bottom, z));
    studio.app.spawn((patch(color, right - left, top - bottom), place, more))
}

fn shadow_of([left, bottom, right, top]: Area) -> Area {
    [left, 2.0 * bottom - top, right, bottom]
}

/// From the front to the back: each thing, and the shadows that fall on it.
fn picture(things: &[([u8; 3], Area, &[Area])]) -> impl Fn(f32, f32) -> [u8; 3] {
    move |x, y| {
        things.iter().find(|(_, area, _)| is_in(x, y, *area)).map_or(
            BLACK,
            |&(color, _, shadows)| {
                if shadows.iter().any(|&it| is_in(x, y, it)) { at_alpha(color, 0.5) } else { color }
            },
        )
    }
}

const SKY: Area = [-4000.0, -4000.0, 4000.0, 4000.0];
const HERO: Area = [-40.0, 0.0, 40.0, 100.0];

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_shadow_ends_at_the_edge_of_a_ledge_also_when_that_is_out_of_view() {
    const LEDGE: Area = [-300.0, -60.0, 10.0, 0.0];
    let mut studio = studio();
    spawn(&mut studio, BLUE, SKY, 0.0, ());
    let ledge = spawn(&mut studio, WHITE, LEDGE, 1.0, Ground2d);
    spawn(&mut studio, RED, HERO, 2.0, Caster2d::default());
    let (hero, shadow) = ((RED, HERO, &[][..]), [shadow_of(HERO)]);
    for z in [None, Some(1.5)] {
        studio.app.world_mut().resource_mut::<Sun2d>().z = z;
        studio.assert_shows(picture(&[hero, (WHITE, LEDGE, &shadow), (BLUE, SKY, &[])]));
    }
    studio.app.world_mut().resource_mut::<Sun2d>().z = None;
    studio.app.entity(ledge).insert(Transform::from_xyz(3000.0, 0.0, 1.0));
    assert_picture(&studio.snap(), picture(&[hero, (BLUE, SKY, &[])]));
    studio.app.entity(ledge).remove::<Ground2d>();
    assert_picture(&studio.snap(), picture(&[hero, (BLUE, SKY, &shadow)]));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_tree_behind_the_floor_takes_no_shadow_off_it() {
    const FLOOR: Area = [-300.0, -70.0, 100.0, 60.0];
    const RUG: Area = [-10.0, -50.0, 70.0, -20.0];
    const TREE: Area = [20.0, -40.0, 160.0, 90.0];
    let mut studio = studio();
    spawn(&mut studio, BLUE, SKY, -1.0, ());
    spawn(&mut studio, GREEN, TREE, 0.0, Caster2d::default());
    let floor = spawn(&mut studio, WHITE, FLOOR, 1.0, ());
    spawn(&mut studio, [255, 255, 0], RUG, 1.5, ());
    let hero = spawn(&mut studio, RED, HERO, 2.0, Caster2d::default());
    let shadows = [shadow_of(HERO), shadow_of(TREE)];
    let scene = |on_rug, on_sky| {
        [
            (RED, HERO, &[][..]),
            ([255, 255, 0], RUG, on_rug),
            (WHITE, FLOOR, &shadows[..1]),
            (GREEN, TREE, &[]),
            (BLUE, SKY, on_sky),
        ]
    };
    studio.assert_shows(picture(&scene(&shadows[..1], &shadows[..])));
    studio.app.entity(hero).insert(YSort2d::default());
    studio.assert_shows(picture(&scene(&shadows[..1], &shadows[..])));
    studio.app.entity(floor).insert(Ground2d);
    assert_picture(&studio.snap(), picture(&scene(&[], &shadows[1..])));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_bridge_shades_the_raft_below_it_and_overlaps_are_no_darker() {
    const RAFT: Area = [-120.0, -95.0, 20.0, -30.0];
    const BRIDGE: Area = [-200.0, -50.0, 200.0, -20.0];
    let mut studio = studio();
    spawn(&mut studio, BLUE, SKY, 0.0, ());
    spawn(&mut studio, GREEN, RAFT, 1.0, Caster2d::flat());
    spawn(&mut studio, WHITE, BRIDGE, 2.0, Caster2d::flat().with_height(10.0));
    spawn(&mut studio, RED, HERO, 3.0, Caster2d::default());
    let shadows = [shadow_of(HERO), [-200.0, -70.0, 200.0, -40.0]];
    studio.assert_shows(picture(&[
        (RED, HERO, &[]),
        (WHITE, BRIDGE, &shadows[..1]),
        (GREEN, RAFT, &shadows),
        (BLUE, SKY, &shadows),
    ]));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn in_seeded_stacks_each_floor_shows_the_shadows_of_the_casters_in_front_of_it() {
    let (mut studio, mut random) = (studio(), fastrand::Rng::with_seed(6));
    spawn(&mut studio, BLUE, SKY, -1.0, ());
    for round in 0..6 {
        let (are_marked, mut entities) = (round % 2 == 1, Vec::new());
        // From the front to the back. The sky has the shadows of all that has no `Ground2d` behind it.
        let (mut things, mut in_front, mut on_sky) = (Vec::new(), Vec::new(), Vec::new());
        for z in (0..9).rev().map(|z| z as f32) {
            let [x, y] = [(); 2].map(|()| 10.0 * random.i32(-25..5) as f32);
            if random.bool() {
                let area = [x, y, x + 250.0, y + 180.0];
                entities.push(spawn(&mut studio, WHITE, area, z, ()));
                things.push((WHITE, area, in_front.clone()));
                if are_marked {
                    studio.app.entity(entities[entities.len() - 1]).insert(Ground2d);
                    on_sky.clear();
                }
            } else {
                let area = [x + 80.0, y + 130.0, x + 170.0, y + 260.0];
                entities.push(spawn(&mut studio, RED, area, z, Caster2d::default()));
                things.push((RED, area, Vec::new()));
                in_front.push(shadow_of(area));
                on_sky.push(shadow_of(area));
            }
        }
        things.push((BLUE, SKY, on_sky));
        println!("round {round}");
        let things =
            Vec::from_iter(things.iter().map(|(color, area, on_it)| (*color, *area, &on_it[..])));
        studio.assert_shows(picture(&things));
        entities.into_iter().for_each(|entity| studio.app.entity(entity).despawn());
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_sprite_that_its_sampler_repeats_casts_its_whole_shadow() {
    let mut studio = studio();
    spawn(&mut studio, BLUE, SKY, 0.0, ());
    let image = studio.strip(&[RED, RED]);
    let mut sampler = ImageSamplerDescriptor::nearest();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    studio.app.world_mut().resource_mut::<Assets<Image>>().get_mut(&image).unwrap().sampler =
        ImageSampler::Descriptor(sampler);
    let fence = Sprite { image, rect: Some(Rect::new(0.0, 0.0, 80.0, 100.0)), ..default() };
    studio.app.spawn((fence, Transform::from_xyz(0.0, 50.0, 1.0), Caster2d::default()));
    studio.assert_shows(picture(&[(RED, HERO, &[]), (BLUE, SKY, &[shadow_of(HERO)])]));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn sprites_of_one_side_view_share_a_surface_only_if_they_touch() {
    const POOLS: [(Area, f32); 3] = [
        ([-300.0, -200.0, -100.0, -50.0], -50.0),
        ([-100.0, -200.0, 0.0, -70.0], -50.0),
        ([20.0, -200.0, 300.0, -10.0], -10.0),
    ];
    const BEAM: Area = [-400.0, 20.0, 400.0, 50.0];
    let mut studio = Studio::new();
    let water = studio.app.spawn(Water2d::side_view().with_tint(Color::WHITE).with_ripple(0.0));
    for (area, _) in POOLS {
        spawn(&mut studio, BLUE, area, 0.0, ChildOf(water));
    }
    spawn(&mut studio, RED, BEAM, 1.0, Caster2d::default().with_shadow(0.0));
    studio.assert_shows(|x, y| match POOLS.iter().find(|(area, _)| is_in(x, y, *area)) {
        Some((_, surface)) if !is_in(x, 2.0 * surface - y, BEAM) => BLUE,
        pool => only(pool.is_some() || is_in(x, y, BEAM), RED),
    });
}
