//! Every example opens a window and draws, with no panic and no error in its log.

use std::collections::HashSet;
use std::process::Command;
use std::time::Duration;

use crate::support::compat;
use crate::support::desktop::Desktop;

#[test]
#[ignore = "needs Xvfb, a Vulkan driver and the built examples: run scripts/test"]
fn every_example_draws() {
    let root = compat::root();
    let built = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let sources = std::fs::read_dir(root.join("examples")).unwrap();
    let sources: Vec<_> =
        sources.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    assert!(!sources.is_empty());

    for name in sources.iter().map(|source| source.file_stem().unwrap()) {
        let mut desktop = Desktop::new();
        desktop.launch(Command::new(built.join(name)).env("BEVY_ASSET_ROOT", root));
        desktop.wait_to_see(&format!("{name:?} to draw"), |screen| {
            screen.pixels().step_by(7).collect::<HashSet<_>>().len() > 100
        });
        desktop.xdotool("mousemove 600 300 click 1");
        std::thread::sleep(Duration::from_secs(2));
        desktop.healthy_log();
    }
}
