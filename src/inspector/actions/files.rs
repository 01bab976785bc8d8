//! Save, Load, Revert and recovery.

#[cfg(not(target_family = "wasm"))]
mod recovery;
#[cfg_attr(not(target_family = "wasm"), path = "files/disk.rs")]
#[cfg_attr(target_family = "wasm", path = "files/browser.rs")]
mod store;

use std::path::{Path, PathBuf};

use bevy::prelude::*;

use crate::inspector::model::addressing::Census;
use crate::inspector::model::{
    Document, DocumentId, Documents, Model, Notice, UnsavedFields, describe, storing, wording,
};
use crate::pose::matches::Matches;
use crate::pose::report::Status;
use crate::pose::rewrite::rewrite;
use crate::pose::table::{PoseTable, Target};
use crate::pose::{AffinePose, PoseError, format};

pub use store::full_path;

const FRAMES_BETWEEN_LOOKS: u32 = 30;

struct Opened {
    name: String,
    pose: Result<AffinePose, PoseError>,
}

/// What the file and the files beside it hold at the start.
pub fn open_document(model: &mut Model, world: &mut World, path: PathBuf) -> Document {
    let mut report = |fault| model.notice = Some(Notice::Failed(fault));
    let recoverable = store::read_recovery(&path).map_err(&mut report).unwrap_or_default();
    let locks = store::read_locks(&path).map_err(&mut report).unwrap_or_default();
    let mut document =
        Document { path, locks, offered: recoverable.clone(), recoverable, ..default() };
    match read(world, &document.path) {
        Ok((_, contents)) => document.contents = contents,
        Err(error) => document.fault = Some(error.to_string()),
    }
    document.offered.retain(|key, edit| edit.to != document.contents.get(key));
    document
}

/// Notices that someone has broken the file, or mended it.
pub fn look_for_faults(model: &mut Model, world: &mut World) {
    let documents = &mut model.history.edits.documents;
    let document = documents.current_mut();
    if !model.frames.is_multiple_of(FRAMES_BETWEEN_LOOKS)
        || !store::has_changed(&document.path, &mut document.modified)
    {
        return;
    }
    let contents = read(world, &document.path).map(|(_, contents)| contents);
    let was_broken =
        core::mem::replace(&mut document.fault, contents.as_ref().err().map(ToString::to_string))
            .is_some();
    if let Ok(contents) = contents
        && was_broken
        && document.loaded_by().is_none()
    {
        document.contents = contents;
        documents.relist(world);
    }
}

fn read(world: &mut World, path: &Path) -> Result<(Vec<u8>, PoseTable), PoseError> {
    let bytes = store::read(world, path)?;
    let contents = format::read(&bytes)?;
    Ok((bytes, contents))
}

pub fn save(model: &mut Model, world: &mut World) -> Notice {
    let documents = &mut model.history.edits.documents;
    let (text, overruled) = match write(documents, world) {
        Ok(outcome) => outcome,
        Err(error) => {
            return Notice::Failed(format!("Did not save {}: {error}", documents.current().name()));
        }
    };
    documents.publish(world);
    if !overruled.is_empty() {
        Notice::Failed(format!(
            "{text} Your edit replaced someone else's change to {}.",
            wording::listed(overruled)
        ))
    } else if !documents.current().unsaved.is_empty() {
        Notice::Partial(format!("{text} What the game overwrites is left out."))
    } else {
        with_problems(documents, text)
    }
}

fn with_problems(documents: &Documents, text: String) -> Notice {
    match documents.listed().1 {
        0 => Notice::Done(text),
        _ => Notice::Partial(format!("{text} See the list.")),
    }
}

/// Says what it did, and which changes of someone else's it overruled.
fn write(documents: &mut Documents, world: &mut World) -> Result<(String, Vec<String>), PoseError> {
    let document = documents.current_mut();
    // Writing over a file that we cannot read would lose what it holds.
    let (old, theirs) = read(world, &document.path)?;
    let (merged, overruled) = document.merge(&theirs);
    let new = (merged != theirs).then(|| rewrite(&old, &merged)).transpose()?;
    let text = store::write(world, &document.path, &old, new.as_deref())?;
    // The file may differ in entries that stay empty, to hold their comments.
    document.mark_saved(new.as_deref().map_or(Ok(merged), format::read)?);
    if new.is_some() || !old.is_empty() {
        documents.give_contents_to_appliers(world);
    }
    Ok((text, overruled.iter().map(describe).collect()))
}

pub fn load(model: &mut Model, world: &mut World) {
    let path = model.document().path.clone();
    model.notice = store::open(world, &path).map(|opened| apply(model, world, opened));
}

/// Finishes a `load` that had to wait for the user.
pub fn receive(model: &mut Model, world: &mut World) {
    if let Some(opened) = store::take_opened(world) {
        model.notice = Some(apply(model, world, opened));
    }
}

/// Drops the unsaved edits and applies the file, as one step of undo.
fn apply(model: &mut Model, world: &mut World, Opened { name, pose }: Opened) -> Notice {
    let file = match pose {
        Ok(file) => file.table,
        Err(error) => return Notice::Failed(format!("Did not load {name}: {error}")),
    };
    let matches = Matches::new(&file, world);
    model.history.record(world, |step, edits, world| {
        let document = edits.documents.current_mut();
        document.set_contents(file.clone());
        document.kept = file.clone();
        for key in Vec::from_iter(document.unsaved.keys().cloned()) {
            storing::reset(step, edits, world, key.clone(), file.get(&key));
        }
        // An entry for a place comes after that of its group, and so lies on top.
        let certain = matches.iter().filter(|(_, found)| found.status() == Status::Matched);
        let owners = certain.flat_map(|(address, found)| {
            found.entities.iter().map(|&entity| (Some(entity), Some(address.clone())))
        });
        for (owner, target) in owners.chain([(None, None)]) {
            file.entry(&target)
                .iter()
                .for_each(|(&field, &value)| step.write(edits, world, owner, field, value));
        }
        edits.documents.give_contents_to_appliers(world);
    });
    model.history.edits.documents.publish(world);
    with_problems(&model.history.edits.documents, format!("Loaded {name}."))
}

pub fn revert(model: &mut Model, world: &mut World, target: &Target) {
    let document = model.document();
    let unsaved = document.unsaved.keys().filter(|key| key.0 == *target);
    let mut values = Vec::from_iter(unsaved.map(|key| (key.clone(), document.contents.get(key))));
    if values.is_empty() {
        values.extend(
            document.contents.entry(target).keys().map(|&field| ((target.clone(), field), None)),
        );
    }
    model.history.record(world, |step, edits, world| {
        values.into_iter().for_each(|(key, value)| storing::reset(step, edits, world, key, value));
    });
}

/// Locks go by the same addresses as edits, and so outlive the entity and the run.
pub fn toggle_lock(model: &mut Model, world: &mut World, entity: Entity) {
    let (census, documents) = (Census::take(world, [entity]), &mut model.history.edits.documents);
    let locked = &documents.listing().locked;
    let own = census.own_address(world, entity, &documents.current().locks, locked);
    let present = Vec::from_iter(
        locked.of(entity).into_iter().flatten().map(|(address, _)| Some(address.clone())),
    );
    let document = documents.current_mut();
    document.locks.0.retain(|target, _| !present.contains(target));
    if present.is_empty() {
        document.locks.0.extend(own.map(|own| (Some(own), default())));
    }
    if let Err(error) = store::write_locks(&document.path, &document.locks) {
        model.notice = Some(Notice::Failed(format!("Locks will not outlive this run: {error}")));
    }
    documents.relist(world);
}

/// Makes what an earlier run left unsaved this run's edits, as one step.
pub fn restore(model: &mut Model, world: &mut World) {
    let offered = core::mem::take(&mut model.history.edits.documents.current_mut().offered);
    model.history.record(world, |step, edits, _| {
        for (key, edit) in offered {
            step.store(edits, key.clone(), edit.to);
            // So that a save can tell if someone else has changed the field meanwhile.
            let unsaved = edits.documents.current_mut().unsaved.entry(key);
            unsaved.and_modify(|unsaved| unsaved.from = edit.from);
        }
    });
    model.history.edits.documents.is_dirty = true;
}

/// Gives the current file the edits that were made for another, as one step.
pub fn move_edits(model: &mut Model, world: &mut World, from: DocumentId) {
    model.history.record(world, |step, edits, _| {
        let other: UnsavedFields = edits.documents.all[from].unsaved.clone();
        for (key, edit) in other {
            let saved = edits.documents.all[from].contents.get(&key);
            step.store_in(edits, from, key.clone(), saved);
            step.store(edits, key, edit.to);
        }
    });
}

/// After each change, so that nothing is left to do when the game ends.
pub fn update_recovery(model: &mut Model) {
    let documents = &mut model.history.edits.documents;
    if !core::mem::take(&mut documents.is_dirty) {
        return;
    }
    for document in documents.all.iter_mut().skip(1) {
        let mut edits = document.offered.clone();
        edits.extend(document.saveable().map(|(key, &edit)| (key.clone(), edit)));
        if edits == document.recoverable {
            continue;
        }
        match store::write_recovery(&document.path, &document.recoverable, &edits) {
            Ok(()) => document.recoverable = edits,
            Err(error) => {
                let text = format!("Unsaved edits will not outlive this run: {error}");
                model.notice.get_or_insert(Notice::Failed(text));
            }
        }
    }
}
