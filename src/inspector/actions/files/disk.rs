//! The pose file on the desktop: one file, which Save adds to and Load reads.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;

use super::Opened;
use crate::pose::{AffinePose, PoseError};

pub fn full_path(path: &Path) -> PathBuf {
    FileAssetReader::get_base_path().join(path)
}

/// What a save must keep.
pub fn contents(_: &mut World, path: &Path) -> Result<AffinePose, PoseError> {
    match AffinePose::load(path) {
        Err(PoseError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(default()),
        // Writing over a file that we cannot read would lose what it holds.
        result => result,
    }
}

/// Says what it did.
pub fn write(
    _: &mut World,
    path: &Path,
    pose: &AffinePose,
    is_new: bool,
) -> Result<String, PoseError> {
    if !is_new {
        return Ok(format!("Nothing new to save to {}.", path.display()));
    }
    pose.save(path)?;
    Ok(format!("Saved to {}.", path.display()))
}

pub fn open(_: &mut World, path: &Path) -> Option<Opened> {
    Some(Opened { name: path.display().to_string(), pose: AffinePose::load(path) })
}

/// Nothing arrives later.
pub fn take_opened(_: &mut World) -> Option<Opened> {
    None
}
