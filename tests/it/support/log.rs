//! Keeps the warnings and errors of all tests. A test finds its own by an entity's name.

use std::io::Write;
use std::sync::{Mutex, Once};

use bevy::log::{Level, tracing_subscriber};

static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Sink;

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub fn capture() {
    static START: Once = Once::new();
    START.call_once(|| {
        tracing_subscriber::fmt()
            .with_max_level(Level::WARN)
            .with_ansi(false)
            .with_thread_names(true)
            .with_writer(|| Sink)
            .init();
    });
}

pub fn lines_with(text: &str) -> Vec<String> {
    let log = String::from_utf8_lossy(&LOG.lock().unwrap()).into_owned();
    log.lines().filter(|line| line.contains(text)).map(String::from).collect()
}

#[track_caller]
pub fn assert_one_line(name: &str, words: &str) {
    let lines = lines_with(name);
    assert!(matches!(&lines[..], [line] if line.contains(words)), "{lines:?}");
}

/// Those of this test's own thread, for warnings that name no entity.
pub fn own_lines_with(text: &str) -> Vec<String> {
    let thread = format!(" {} ", std::thread::current().name().unwrap());
    lines_with(text).into_iter().filter(|line| line.contains(&thread)).collect()
}
