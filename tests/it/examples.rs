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
    let distance =
        |other: &[f32]| other.iter().zip(picture).map(|(a, b)| (a - b).abs()).sum::<f32>();
    distance(screen) / distance(&blank)
}

#[test]
#[ignore = "needs Xvfb, a Vulkan driver and the built examples: run scripts/test"]
fn every_example_draws_its_picture_in_the_manual() {
    let root = compat::root();
    let built = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let sources = std::fs::read_dir(root.join("examples")).unwrap();
    let sources: Vec<_> =
        sources.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    assert!(!sources.is_empty());

    for name in sources.iter().map(|source| source.file_stem().unwrap().to_str().unwrap()) {
        let file = if name == "tutorial" { "tutorial/finished" } else { name };
        let picture = image::open(root.join(format!("docs/images/{file}.png"))).unwrap();
        let picture = coarse(&picture.to_rgb8());
        let mut desktop = Desktop::new();
        // Where it was for the picture, since some examples follow it.
        desktop.xdotool("mousemove 640 700");
        desktop.launch(Command::new(built.join(name)).env("BEVY_ASSET_ROOT", root));
        desktop.wait_to_see(&format!("{name} to look like its picture"), |screen| {
            mismatch(&coarse(screen), &picture) < 0.8
        });
        desktop.xdotool("mousemove 600 300 click 1");
        std::thread::sleep(std::time::Duration::from_secs(2));
        desktop.healthy_log();
    }
}
