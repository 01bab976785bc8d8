//! The pose file on the desktop: one file, which Save adds to and Load reads.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;

use super::Opened;
pub use super::recovery::{read as read_recovery, write as write_recovery};
use crate::adapters::pose::{AffinePose, PoseError, read_file, replace_file};

pub fn full_path(path: &Path) -> PathBuf {
    FileAssetReader::get_base_path().join(path)
}

/// What a save must keep.
pub fn read(_: &mut World, path: &Path) -> Result<Vec<u8>, PoseError> {
    match read_file(path) {
        Err(PoseError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(default()),
        result => result,
    }
}

/// Says what it did. `new` is `None` if the file has all the edits already.
pub fn write(
    _: &mut World,
    path: &Path,
    _old: &[u8],
    new: Option<&[u8]>,
) -> Result<String, PoseError> {
    let name = path.file_name().unwrap_or_default().display();
    let Some(new) = new else {
        return Ok(format!("Nothing new to save to {name}."));
    };
    replace_file(path, new)?;
    Ok(format!("Saved {name}."))
}

pub fn open(_: &mut World, path: &Path) -> Option<Opened> {
    let name = path.file_name().unwrap_or_default().display().to_string();
    Some(Opened { name, pose: AffinePose::load(path) })
}

/// Nothing arrives later.
pub fn take_opened(_: &mut World) -> Option<Opened> {
    None
}
