//! The `platformer` example in a real window. Places are in pixels of the screen, three to a texel.

use std::process::Command;

use image::{GenericImageView, Rgb, RgbImage};

use crate::support::compat::root;
use crate::support::desktop::Desktop;

/// Left, top, width and height.
type Area = [u32; 4];

/// Each pool, without its edges.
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
fn its_pools_reflect_its_shadows_stay_on_the_rock_and_its_grass_sways() {
    let built = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let mut desktop = Desktop::new();
    desktop.launch(
        Command::new(built.join("platformer")).env("BEVY_ASSET_ROOT", root().join("neighbours")),
    );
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
