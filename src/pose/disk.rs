//! Pose files on the file system.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use super::error::PoseError;
use super::format::MAX_BYTES;

/// A longer chain of symbolic links is taken for a cycle.
#[cfg(not(target_family = "wasm"))]
const MOST_LINKS: usize = 40;

/// What a write waits for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Flush {
    /// The file survives a loss of power.
    ToDisk,
    /// The file survives a crash of the game, and the frame does not stall.
    #[cfg(not(target_family = "wasm"))]
    ToSystem,
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, PoseError> {
    let file = fs::File::open(path)?;
    if file.metadata()?.len() > MAX_BYTES {
        return Err(PoseError::TooLarge);
    }
    let mut bytes = Vec::new();
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes a draft and renames it, so that a failure leaves the old file whole.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn replace_file(path: &Path, bytes: &[u8], flush: Flush) -> io::Result<()> {
    // Write through a symbolic link instead of replacing it, even if its target does not exist yet.
    let follow = |link: &std::path::PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let links = core::iter::successors(Some(std::path::absolute(path)?), follow);
    let path = links.take(MOST_LINKS).last().unwrap_or_default();
    // `rename` ignores the file's read-only flag, by which version control locks a file.
    let old = fs::metadata(&path).map(|old| old.permissions());
    if old.as_ref().is_ok_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;

    // Opened as any new file is, since tempfile's own are readable by their owner alone.
    let mut draft =
        tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
    io::Write::write_all(&mut draft, bytes)?;
    if let Ok(old) = old {
        draft.as_file().set_permissions(old)?;
    }
    if flush == Flush::ToDisk
        && let Err(error) = draft.as_file().sync_all()
        && !is_unsupported(&error)
    {
        return Err(error);
    }
    // This closes the draft, and deletes it on drop unless it has been renamed.
    let draft = draft.into_temp_path();
    // On Windows, `fs::rename` replaces a file that a watcher has open, which tempfile's `persist`
    // does not. A virus scanner may still hold it for a moment.
    let pauses = if cfg!(windows) { &[10, 40, 200][..] } else { &[] };
    for &milliseconds in pauses {
        if fs::rename(&draft, &path).is_ok() {
            return Ok(());
        }
        std::thread::sleep(core::time::Duration::from_millis(milliseconds));
    }
    fs::rename(&draft, &path)
}

/// Some network shares accept a file, but give an error when asked to flush it.
#[cfg(not(target_family = "wasm"))]
fn is_unsupported(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED, and ENOTSUP, for which Rust has no kind.
    let codes: &[i32] = if cfg!(windows) {
        &[1, 50]
    } else if cfg!(target_vendor = "apple") {
        &[45]
    } else {
        &[]
    };
    matches!(error.kind(), Unsupported | InvalidInput | PermissionDenied)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// A browser has no file system, and gives an error.
#[cfg(target_family = "wasm")]
pub(crate) fn replace_file(path: &Path, bytes: &[u8], _: Flush) -> io::Result<()> {
    fs::write(path, bytes)
}
