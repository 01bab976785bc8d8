//! The Save and Load buttons.

#[cfg_attr(not(target_family = "wasm"), path = "files/disk.rs")]
#[cfg_attr(target_family = "wasm", path = "files/browser.rs")]
mod store;

use std::path::Path;

use bevy::prelude::*;

use crate::inspector::model::{AffineInspector, Edit, Model, Notice};
use crate::pose::{AffinePose, ApplyAffinePose, PoseError};

pub use store::full_path;

const MOST_LISTED: usize = 8;

struct Opened {
    name: String,
    pose: Result<AffinePose, PoseError>,
}

/// Adds the edits to the file, and keeps whatever else it holds.
pub fn save(model: &mut Model, world: &mut World) -> Notice {
    let path = full_path(&world.resource::<AffineInspector>().pose_path);
    let mut text = match write(model, world, &path) {
        Ok(text) => text,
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

/// Says what it did.
fn write(model: &mut Model, world: &mut World, path: &Path) -> Result<String, PoseError> {
    let contents = store::contents(world, path)?;
    let (merged, saved) = model.saved.merge(path.into(), &contents, model.history.edits());
    let text = store::write(world, path, &merged, merged != contents)?;
    model.saved = saved;
    Ok(text)
}

pub fn load(model: &mut Model, world: &mut World) {
    let path = full_path(&world.resource::<AffineInspector>().pose_path);
    model.notice = store::open(world, &path).map(|opened| apply(model, world, opened));
}

/// Finishes a `load` that had to wait for the user.
pub fn receive(model: &mut Model, world: &mut World) {
    if let Some(opened) = store::take_opened(world) {
        model.notice = Some(apply(model, world, opened));
    }
}

/// Applies the file as one step.
fn apply(model: &mut Model, world: &mut World, Opened { name, pose }: Opened) -> Notice {
    let path = full_path(&world.resource::<AffineInspector>().pose_path);
    let file = match pose {
        Ok(file) => file,
        Err(error) => return Notice::Failed(format!("Did not load {name}: {error}")),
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
        model.saved = model.saved.merge(path, &file, model.history.edits()).1;
    }
    let text = format!("Loaded {name}: {report}");
    if report.is_complete() { Notice::Done(text) } else { Notice::Partial(text) }
}
