//! A virtual display, with a real pointer and keyboard.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use image::RgbImage;
use tempfile::TempDir;

use super::process::wait_for;

/// Ends its process when dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// 1280 by 720, with no window manager, so a window opens at the top left.
pub struct Desktop {
    game: Option<Running>,
    _server: Running,
    display: String,
    pub folder: TempDir,
}

impl Desktop {
    pub fn new() -> Self {
        let mut server = Command::new("Xvfb")
            .args("-displayfd 1 -screen 0 1280x720x24 -nolisten tcp -noreset".split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Running)
            .expect("Xvfb is missing: run scripts/test");
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self {
            game: None,
            _server: server,
            display: format!(":{number}"),
            folder: TempDir::new().unwrap(),
        }
    }

    /// Ends the last game, and starts this one.
    pub fn launch(&mut self, game: &mut Command) {
        self.game = None;
        let log = File::create(self.folder.path().join("log")).unwrap();
        game.env("DISPLAY", &self.display).env("XDG_RUNTIME_DIR", self.folder.path());
        game.env_remove("WAYLAND_DISPLAY").env_remove("RUST_LOG").env("NO_COLOR", "1");
        self.game =
            Some(Running(game.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap()));
    }

    /// What the game has printed. Fails if it has ended, panicked or logged an error.
    #[track_caller]
    pub fn healthy_log(&mut self) -> String {
        let log = fs::read_to_string(self.folder.path().join("log")).unwrap();
        let has_ended = self.game.as_mut().unwrap().0.try_wait().unwrap().is_some();
        assert!(!has_ended && !log.contains("ERROR") && !log.contains("panicked"), "{log}");
        log
    }

    pub fn xdotool(&self, arguments: &str) {
        self.run(Command::new("xdotool").args(arguments.split(' ')));
    }

    pub fn screenshot(&self) -> RgbImage {
        // A debug build is slow to decode a PNG. This format ends with the bare pixels.
        let path = self.folder.path().join("screen.ppm");
        self.run(Command::new("scrot").arg("--overwrite").arg(&path));
        let file = fs::read(path).unwrap();
        assert!(file.starts_with(b"P6"), "scrot wrote no RGB pixmap");
        RgbImage::from_raw(1280, 720, file[file.len() - 1280 * 720 * 3..].to_vec()).unwrap()
    }

    #[track_caller]
    pub fn wait_to_see(&mut self, what: &str, is_there: impl Fn(&RgbImage) -> bool) {
        wait_for(what, || {
            self.healthy_log();
            std::thread::sleep(std::time::Duration::from_millis(200));
            is_there(&self.screenshot())
        });
    }

    fn run(&self, tool: &mut Command) {
        assert!(tool.env("DISPLAY", &self.display).status().unwrap().success(), "{tool:?} failed");
    }
}
