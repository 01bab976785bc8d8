//! Pose files on the file system.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use super::format::MAX_BYTES;
use super::{AffinePose, PoseError};

impl AffinePose {
    /// Reads a pose file at once, without the asset server.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, PoseError> {
        let file = fs::File::open(path)?;
        if file.metadata()?.len() > MAX_BYTES {
            return Err(PoseError::TooLarge);
        }
        let mut bytes = Vec::new();
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes)
    }

    /// Writes a pose file, and the folders above it. The new file takes the old one's place in
    /// one step, so a failure leaves the old one whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PoseError> {
        Ok(replace(path.as_ref(), &self.to_ron()?)?)
    }
}

#[cfg(not(target_family = "wasm"))]
fn replace(path: &Path, text: &str) -> io::Result<()> {
    // Write through a symbolic link instead of replacing it.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;

    // Opened as any new file is, since tempfile's own are readable by their owner alone.
    let mut draft =
        tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
    io::Write::write_all(&mut draft, text.as_bytes())?;
    if let Ok(old) = fs::metadata(&path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}

/// A browser has no file system, and gives an error.
#[cfg(target_family = "wasm")]
fn replace(path: &Path, text: &str) -> io::Result<()> {
    fs::write(path, text)
}
