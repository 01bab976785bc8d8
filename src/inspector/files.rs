//! The Save and Load buttons.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use bevy::prelude::*;

use super::history::{Change, History, Snapshot};
use super::session::Notice;
use crate::entity_label::entity_label;
use crate::pose::{AffinePose, EntityPose, NamePath, PoseError};

/// Adds the edited entities to the file, and keeps whatever else it holds.
pub(super) fn save(world: &mut World, history: &History, path: &Path) -> Notice {
    let failed =
        |error: PoseError| Notice::Failed(format!("Did not save {}: {error}", path.display()));
    let mut file = match AffinePose::load(locate(path)) {
        Ok(file) => file,
        Err(PoseError::Io(error)) if error.kind() == ErrorKind::NotFound => AffinePose::default(),
        // Writing over a file that we cannot read would lose what it holds.
        Err(error) => return failed(error),
    };

    let (mut edits, mut skipped) = (AffinePose::default(), String::new());
    for entity in history.edited() {
        match (EntityPose::of(world, entity), NamePath::of(world, entity)) {
            (Some(pose), Some(names)) => _ = edits.entities.insert(names, pose),
            (Some(_), None) => {
                skipped +=
                    &format!("\nEntity {} needs a Name.", entity_label(entity, world.get(entity)));
            }
            (None, _) => {}
        }
    }
    for names in edits.resolve(world).1.ambiguous {
        edits.entities.remove(&names);
        skipped += &format!("\n{names} matches several entities: give them different names.");
    }

    let count = edits.entities.len();
    file.entities.append(&mut edits.entities);
    if let Err(error) = file.save(locate(path)) {
        return failed(error);
    }
    let saved = format!(
        "Saved {count} edited {} to {}.",
        if count == 1 { "entity" } else { "entities" },
        path.display()
    );
    if skipped.is_empty() {
        Notice::Done(saved)
    } else {
        Notice::Partial(format!("{saved} Not saved:{skipped}"))
    }
}

/// Applies the file as one step.
pub(super) fn load(world: &mut World, history: &mut History, path: &Path) -> Notice {
    let file = match AffinePose::load(locate(path)) {
        Ok(file) => file,
        Err(error) => return Notice::Failed(format!("Did not load {}: {error}", path.display())),
    };
    let (matches, report) = file.resolve(world);
    let mut step = Vec::new();
    for (entity, EntityPose { transform, affine }) in matches {
        if let Some(before) = history.snapshot(world, entity) {
            let affine = affine.map(|matrix| before.typed().following(matrix));
            let change = Change { entity, before, after: Snapshot { transform, affine } };
            history.write(world, change);
            step.push(change);
        }
    }
    history.record(step);
    let text = format!("Loaded {}: {report}", path.display());
    if report.is_complete() { Notice::Done(text) } else { Notice::Partial(text) }
}

#[cfg(not(target_arch = "wasm32"))]
fn locate(path: &Path) -> PathBuf {
    bevy::asset::io::file::FileAssetReader::get_base_path().join(path)
}

#[cfg(target_arch = "wasm32")]
fn locate(path: &Path) -> PathBuf {
    path.to_owned()
}
