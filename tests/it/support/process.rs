//! Runs a test again in a process of its own, for what is global: the compute pool, the window loop.

use std::process::Command;
use std::time::{Duration, Instant};

const ROLE: &str = "AFFINE_TEST_ROLE";

/// What the parent process passed to [`this_test_as`].
pub fn role() -> Option<String> {
    std::env::var(ROLE).ok()
}

pub fn this_test_as(role: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    // The harness names each thread after its test.
    let test = std::thread::current().name().unwrap().to_owned();
    command.args([&test, "--exact", "--include-ignored", "--nocapture"]).env(ROLE, role);
    command
}

pub fn output_as(role: &str) -> String {
    let output = this_test_as(role).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    let passed = output.status.success() && text.contains("1 passed");
    assert!(passed, "as {role}: {text}{}", String::from_utf8_lossy(&output.stderr));
    text
}

/// The limit only ends a test that would hang.
#[track_caller]
pub fn wait_for(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
