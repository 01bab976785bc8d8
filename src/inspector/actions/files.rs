//! The Save and Load buttons.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use bevy::prelude::*;

use crate::inspector::model::{AffineInspector, Edit, Model, Notice};
use crate::pose::{AffinePose, ApplyAffinePose, PoseError};

const MOST_LISTED: usize = 8;

/// Adds the edits to the file, and keeps whatever else it holds.
pub fn save(model: &mut Model, world: &mut World) -> Notice {
    let path = full_path(&world.resource::<AffineInspector>().pose_path);
    let mut text = match write(model, &path) {
        Ok(true) => format!("Saved to {}.", path.display()),
        Ok(false) => format!("Nothing new to save to {}.", path.display()),
        Err(error) => return Notice::Failed(format!("Did not save {}: {error}", path.display())),
    };
    let edits = model.history.edits();
    if !edits.entities.is_empty() && world.query::<&ApplyAffinePose>().iter(world).next().is_none()
    {
        text += " Spawn an ApplyAffinePose to have it applied at each start.";
    }

    let unsaveable = model
        .history
        .unsaveable()
        .map(|(entity, reason)| format!("{}: {reason}", model.labels.of(world, entity)));
    let mut faults: Vec<_> = unsaveable.take(MOST_LISTED).collect();
    let contested = edits.resolve(world).1.ambiguous.into_iter().take(MOST_LISTED);
    faults.extend(contested.map(|path| {
        format!("{path} now matches several entities. Choose Apply to all, or rename them.")
    }));
    if faults.is_empty() {
        Notice::Done(text)
    } else {
        Notice::Partial(format!("{}\n{text}", faults.join("\n")))
    }
}

/// Says whether the file had to change.
fn write(model: &mut Model, path: &Path) -> Result<bool, PoseError> {
    let contents = match AffinePose::load(path) {
        Err(PoseError::Io(error)) if error.kind() == ErrorKind::NotFound => AffinePose::default(),
        // Writing over a file that we cannot read would lose what it holds.
        result => result?,
    };
    let (merged, saved) = model.saved.merge(path.into(), &contents, model.history.edits());
    let is_new = merged != contents;
    if is_new {
        merged.save(path)?;
    }
    model.saved = saved;
    Ok(is_new)
}

/// Applies the file as one step.
pub fn load(model: &mut Model, world: &mut World) -> Notice {
    let path = full_path(&world.resource::<AffineInspector>().pose_path);
    let file = match AffinePose::load(&path) {
        Ok(file) => file,
        Err(error) => return Notice::Failed(format!("Did not load {}: {error}", path.display())),
    };
    model.history.commit(world);
    let was_saved = !model.has_unsaved_edits();
    let (matches, report) = file.resolve(world);
    for (entity, _, pose) in matches {
        if let Some(before) = model.history.snapshot(world, entity) {
            let edit = Edit { entity, to: before.posed(pose), fields: pose.fields };
            if pose.is_for_all {
                model.history.preview_for_all(world, edit);
            } else {
                model.history.preview(world, edit);
            }
        }
    }
    model.history.commit(world);
    model.overwrites.watch(None);
    if was_saved {
        model.saved = model.saved.merge(path.clone(), &file, model.history.edits()).1;
    }
    let text = format!("Loaded {}: {report}", path.display());
    if report.is_complete() { Notice::Done(text) } else { Notice::Partial(text) }
}

#[cfg(not(target_arch = "wasm32"))]
pub fn full_path(path: &Path) -> PathBuf {
    bevy::asset::io::file::FileAssetReader::get_base_path().join(path)
}

#[cfg(target_arch = "wasm32")]
pub fn full_path(path: &Path) -> PathBuf {
    path.to_owned()
}
