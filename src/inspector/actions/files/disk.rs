//! The pose file on the desktop: one file, which Save adds to and Load reads.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use bevy::asset::io::file::FileAssetReader;
use bevy::prelude::*;

use super::Opened;
pub use super::recovery::{read as read_recovery, write as write_recovery};
use crate::pose::disk::{Flush, read_file, replace_file};
use crate::pose::document::Document;
use crate::pose::table::PoseTable;
use crate::pose::{AffinePose, PoseError, format, rewrite};

pub fn full_path(path: &Path) -> PathBuf {
    FileAssetReader::get_base_path().join(path)
}

/// What a save must keep.
pub fn read(_: &mut World, document: &Document) -> Result<Vec<u8>, PoseError> {
    read_or_empty(document.file())
}

fn read_or_empty(path: &Path) -> Result<Vec<u8>, PoseError> {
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
    replace_file(path, new, Flush::ToDisk)?;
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

pub fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}

/// Locks are a pose file of empty entries, beside the real one: `pose.affine.ron.locks`.
pub fn read_locks(pose_file: &Path) -> Result<PoseTable, String> {
    let path = pose_file.with_added_extension("locks");
    let locks = read_or_empty(&path).and_then(|bytes| format::read(&bytes));
    locks.map_err(|error| format!("Cannot read the locks in {}: {error}", path.display()))
}

/// With no locks, there is no file.
pub fn write_locks(pose_file: &Path, locks: &PoseTable) -> Result<(), PoseError> {
    let path = pose_file.with_added_extension("locks");
    if locks.0.is_empty() {
        return Ok(std::fs::remove_file(path)?);
    }
    Ok(replace_file(&path, rewrite::to_text(locks)?.as_bytes(), Flush::ToDisk)?)
}
