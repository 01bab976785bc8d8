//! The examples, played in a real window.

use std::process::Command;

use bevy::math::Vec3;
use image::{GenericImageView, Rgb, RgbImage};

use crate::support::desktop::Desktop;

fn launch(example: &str, arguments: &[&str]) -> Desktop {
    let built = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let mut desktop = Desktop::new();
    desktop.launch(
        Command::new(built.join(example))
            .args(arguments)
            .env("BEVY_ASSET_ROOT", crate::support::compat::root().join("neighbours")),
    );
    desktop
}

/// The middle of the pixels that pass the test, if there are enough of them.
fn middle(screen: &RgbImage, test: impl Fn([u8; 3]) -> bool) -> Option<(u32, u32)> {
    let found = Vec::from_iter(screen.enumerate_pixels().filter(|(.., pixel)| test(pixel.0)));
    let (x, y) = found.iter().fold((0, 0), |sum, &(x, y, _)| (sum.0 + x, sum.1 + y));
    (found.len() > 200).then(|| (x / found.len() as u32, y / found.len() as u32))
}

/// Left, top, width and height, in pixels of the screen.
type Area = [u32; 4];

/// Each of the platformer's pools, without its edges.
const POOLS: [Area; 3] = [[150, 501, 228, 120], [630, 390, 180, 135], [1110, 309, 132, 120]];
const SKY_BESIDE_THE_TREE: Area = [915, 387, 87, 90];
const ROCK_BELOW_THE_TREE: Area = [885, 399, 21, 9];
const REEDS: Area = [624, 288, 192, 90];

fn pixels(screen: &RgbImage, [x, y, width, height]: Area) -> Vec<Rgb<u8>> {
    screen.view(x, y, width, height).pixels().map(|(.., pixel)| pixel).collect()
}

/// How many of an area's pixels differ from its last.
fn marks(screen: &RgbImage, area: Area) -> usize {
    let pixels = pixels(screen, area);
    pixels.iter().filter(|&pixel| Some(pixel) != pixels.last()).count()
}

#[test]
#[ignore = "needs Xvfb, a Vulkan driver and the built examples: run scripts/test"]
fn the_platformers_pools_reflect_its_shadows_stay_on_the_rock_and_its_grass_sways() {
    let mut desktop = launch("platformer", &[]);
    desktop.wait_to_see("a reflection in each pool, a shadow and the sheared sign", |screen| {
        // The rock is nowhere so dark by itself.
        let shaded =
            pixels(screen, ROCK_BELOW_THE_TREE).iter().filter(|pixel| pixel[0] < 200).count();
        let (sky, [left, right]) = (screen[(640, 20)], [50, 120].map(|x| screen[(x, 414)]));
        POOLS.iter().all(|&pool| (500..8000).contains(&marks(screen, pool)))
            && shaded > 100
            && (left == sky && right != sky)
    });
    let first = desktop.screenshot();
    assert_eq!(marks(&first, SKY_BESIDE_THE_TREE), 0);
    desktop
        .wait_to_see("the reeds to move", |screen| pixels(screen, REEDS) != pixels(&first, REEDS));

    desktop.xdotool("mousemove 640 700 search --name . windowfocus keydown Right");
    desktop.wait_to_see("the hero to leave the first pool", |screen| marks(screen, POOLS[0]) == 0);
}

#[test]
#[ignore = "needs Xvfb, a Vulkan driver and the built examples: run scripts/test"]
fn a_click_on_the_isometric_tilemap_finds_its_tile() {
    let marked = |screen: &RgbImage| middle(screen, |[r, g, b]| r > 200 && g > 190 && b < 90);
    let mut desktop = launch("tilemap", &[]);
    desktop
        .wait_to_see("the map", |screen| middle(screen, |[r, g, _]| g > 150 && r < 140).is_some());
    // Tile (9, 4) has its middle at (224, −96) on the map: 2:1 puts that at (286, 57) on screen.
    desktop.xdotool("mousemove 950 308 click 1");
    desktop.wait_to_see("the marked tile", |screen| {
        marked(screen).is_some_and(|(x, y)| x.abs_diff(640 + 286) < 8 && y.abs_diff(360 - 57) < 8)
    });
}

#[test]
#[ignore = "needs Xvfb, a Vulkan driver and the built examples: run scripts/test"]
fn the_village_has_shadows_and_reflections_by_day_and_a_torch_by_night() {
    // Over a few of the art's pixels, since the lawn has specks.
    let color = |screen: &RgbImage, x: u32, y: u32| {
        let pixel = |index: u32| screen[(x + index % 9 - 4, y + index / 9 - 4)].0.map(f32::from);
        (0..81).map(|index| Vec3::from(pixel(index))).sum::<Vec3>() / 81.0
    };
    let mut desktop = launch("village", &["14"]);
    desktop.wait_to_see("an afternoon", |screen| {
        let [roof, lawn, beside, door, road] =
            [(260, 190), (330, 40), (378, 215), (268, 322), (60, 360)]
                .map(|(x, y)| color(screen, x, y));
        // Under the tree by the pond, and in open water.
        let [mirrored, water] = [(940, 585), (760, 640)].map(|(x, y)| color(screen, x, y));
        let is_drawn = roof.x > 1.5 * roof.y && water.z > water.y;
        let house_casts_aside = beside.y < 0.85 * lawn.y && door.y > 0.9 * road.y;
        is_drawn && house_casts_aside && mirrored.z < 0.8 * water.z
    });
    desktop.xdotool("mousemove 600 100 search --name . windowfocus key F2");
    desktop.wait_to_see("the inspector", |screen| color(screen, 1270, 700).max_element() < 50.0);

    let mut desktop = launch("village", &["22"]);
    desktop.wait_to_see("a night", |screen| {
        let [hero, near, far] =
            [(638, 330), (860, 360), (60, 360)].map(|(x, y)| color(screen, x, y));
        hero.x > 2.0 * hero.y && near.x > 1.5 * far.x && far.x < 90.0
    });
}
