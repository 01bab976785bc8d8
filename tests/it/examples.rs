//! Every example opens a window and draws what the manual shows, with no error in its log.

use std::process::Command;

use image::RgbImage;
use image::imageops::thumbnail;

use crate::support::compat;
use crate::support::desktop::Desktop;

/// So coarse that what moves in an example hardly counts.
fn coarse(picture: &RgbImage) -> Vec<f32> {
    thumbnail(picture, 32, 18).into_raw().into_iter().map(f32::from).collect()
}

/// How much of what sets the picture apart from a blank screen is wrong: 1 for a blank screen.
fn mismatch(screen: &[f32], picture: &[f32]) -> f32 {
    let median = |channel: usize| {
        let mut values = Vec::from_iter(picture.iter().skip(channel).step_by(3));
        values.sort_by(|a, b| a.total_cmp(b));
        *values[values.len() / 2]
    };
    let blank = [0, 1, 2].map(median).repeat(picture.len() / 3);
    distance(screen, picture) / distance(&blank, picture)
}

fn distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

#[test]
#[ignore = "needs Xvfb, a Vulkan driver and the built examples: run scripts/test"]
fn every_example_draws_its_picture_in_the_manual() {
    let root = compat::root();
    let built = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let folders = ["examples", "neighbours/examples"].map(|it| root.join(it).read_dir().unwrap());
    let sources = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let pictures = Vec::from_iter(sources.filter(|path| path.is_file()).map(|source| {
        let name = source.file_stem().unwrap().to_str().unwrap().to_owned();
        let file = if name == "tutorial" { "tutorial/finished" } else { &name };
        let picture = image::open(root.join(format!("docs/images/{file}.png"))).unwrap();
        let package = source.ancestors().nth(2).unwrap().to_owned();
        (name, package, coarse(&picture.to_rgb8()))
    }));
    assert!(!pictures.is_empty());

    for (name, package, picture) in &pictures {
        let mut desktop = Desktop::new();
        // Where it was for the picture, since some examples follow it.
        desktop.xdotool("mousemove 640 700");
        desktop.launch(Command::new(built.join(name)).env("BEVY_ASSET_ROOT", package));
        desktop.wait_to_see(&format!("{name} to look like its picture"), |screen| {
            let screen = coarse(screen);
            let is_no_nearer = |(.., other): &(_, _, Vec<f32>)| {
                distance(&screen, other) >= distance(&screen, picture)
            };
            mismatch(&screen, picture) < 0.8 && pictures.iter().all(is_no_nearer)
        });
        desktop.xdotool("mousemove 600 300 click 1");
        std::thread::sleep(std::time::Duration::from_secs(2));
        desktop.healthy_log();
    }
}
