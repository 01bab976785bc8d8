//! Save, Load, Revert and recovery.

#[cfg(not(target_family = "wasm"))]
mod recovery;
#[cfg_attr(not(target_family = "wasm"), path = "files/disk.rs")]
#[cfg_attr(target_family = "wasm", path = "files/browser.rs")]
mod store;

use std::path::PathBuf;

use bevy::prelude::*;

use crate::inspector::model::addressing::Census;
use crate::inspector::model::new_ids::NewIds;
use crate::inspector::model::{Documents, History, Model, Notice, SideFiles, storing, wording};
use crate::pose::document::{Document, Source};
use crate::pose::loading::Loading;
use crate::pose::matches::Matches;
use crate::pose::offsets::entry_to_world;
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

/// Reads the current file and applies it. The files beside it are read only the first time.
pub fn open_document(model: &mut Model, world: &mut World, path: PathBuf) {
    let documents = &mut model.history.edits.documents;
    if documents.current_mut().path.replace(path.clone()).is_none() {
        let mut report = |fault| model.notice = Some(Notice::Failed(fault));
        let recoverable = store::read_recovery(&path).map_err(&mut report).unwrap_or_default();
        let locks = store::read_locks(&path).map_err(&mut report).unwrap_or_default();
        *documents.side_files_mut() =
            SideFiles { locks, offered: recoverable.clone(), recoverable, ..default() };
    }
    read_again(documents, world);
    let contents = documents.current().contents.clone();
    documents.side_files_mut().offered.retain(|key, edit| edit.to != contents.get(key));
    documents.find_locked(world);
}

fn read_again(documents: &mut Documents, world: &mut World) {
    let found = read(world, documents.current());
    documents.side_files_mut().fault = found.as_ref().err().map(ToString::to_string);
    if let Some((_, contents)) = found.ok().filter(|(bytes, _)| !bytes.is_empty()) {
        documents.current_mut().set_contents(contents);
    }
    documents.publish(world);
}

/// Notices that someone has broken the file, or mended it.
pub fn look_for_faults(model: &mut Model, world: &mut World) {
    let documents = &mut model.history.edits.documents;
    if !model.frames.is_multiple_of(FRAMES_BETWEEN_LOOKS) {
        return;
    }
    let modified = store::modified(documents.current().file());
    if core::mem::replace(&mut documents.side_files_mut().modified, modified) == modified {
        return;
    }
    if documents.side_files().fault.is_some() {
        read_again(documents, world);
    } else if let Err(error) = read(world, documents.current()) {
        documents.side_files_mut().fault = Some(error.to_string());
    }
}

fn read(world: &mut World, document: &Document) -> Result<(Vec<u8>, PoseTable), PoseError> {
    let bytes = store::read(world, document)?;
    let contents = format::read(&bytes)?;
    Ok((bytes, contents))
}

pub fn save(model: &mut Model, world: &mut World) -> Notice {
    let written = write(&mut model.history, world);
    let documents = &mut model.history.edits.documents;
    let (text, overruled) = match written {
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
fn write(history: &mut History, world: &mut World) -> Result<(String, Vec<String>), PoseError> {
    let document = history.edits.documents.current_mut();
    // Writing over a file that we cannot read would lose what it holds.
    let (old, theirs) = read(world, document)?;
    let (merged, overruled) = document.merge(&theirs);
    let new_ids = NewIds::find(world, &document.follower);
    let merged = new_ids.update_table(world, merged);
    let new =
        (merged != theirs).then(|| rewrite(&old, &merged, &new_ids.addresses())).transpose()?;
    let text = store::write(world, document.file(), &old, new.as_deref())?;
    // The file may differ in entries that stay empty, to hold their comments.
    document.set_contents(new.as_deref().map_or(Ok(merged), format::read)?);
    document.unsaved.retain(|_, edit| edit.is_overwritten);
    new_ids.update_history(world, history);
    let documents = &mut history.edits.documents;
    documents.side_files_mut().fault = None;
    if new.is_some() {
        watch_new_file(documents, world);
    }
    Ok((text, overruled.iter().map(wording::key).collect()))
}

/// Loads a file that was missing until now, so that the game follows other people's changes to it.
fn watch_new_file(documents: &mut Documents, world: &World) {
    if let (Source::AssetFile(asset), Some(server)) = (documents.source(), world.get_resource::<AssetServer>())
        && let loading @ Loading::Missing { .. } = &mut documents.current_mut().loading
        // The server would find neither a browser's download nor a file that is not processed yet.
        && cfg!(not(target_family = "wasm"))
        && server.mode() == bevy::asset::AssetServerMode::Unprocessed
    {
        *loading = Loading::of(server.load(asset));
    }
}

pub fn load(model: &mut Model, world: &mut World) {
    let path = model.document().file().to_owned();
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
        edits.documents.side_files_mut().fault = None;
        let document = edits.documents.current_mut();
        document.set_contents(file.clone());
        for key in Vec::from_iter(document.unsaved.keys().cloned()) {
            storing::reset(step, edits, world, key.clone(), file.get(&key));
        }
        // The file is written in this step too, so that one undo takes it back. Entries that lie on
        // top come later.
        let certain = matches.iter().filter(|(_, found)| found.status() == Status::Matched);
        let owners = certain.flat_map(|(address, found)| {
            found.entities.iter().map(|&entity| (Some(entity), Some(address.clone())))
        });
        for (owner, target) in owners.chain([(None, None)]) {
            for (field, value) in entry_to_world(world, owner, &target, file.entry(&target)) {
                step.write(edits, world, owner, field, value);
            }
        }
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
    let own = census.own_address(world, entity, &documents.side_files().locks, &documents.locked);
    let present = Vec::from_iter(documents.locked.of(entity).map(|(it, _)| Some(it.clone())));
    let locks = &mut documents.side_files_mut().locks;
    locks.0.retain(|target, _| !present.contains(target));
    if present.is_empty() {
        locks.0.extend(own.map(|own| (Some(own), default())));
    }
    if let Err(error) =
        store::write_locks(documents.current().file(), &documents.side_files().locks)
    {
        model.notice = Some(Notice::Failed(format!("Locks will not outlive this run: {error}")));
    }
    documents.find_locked(world);
}

/// Makes what an earlier run left unsaved this run's edits, as one step.
pub fn restore(model: &mut Model, world: &mut World) {
    let offered = core::mem::take(&mut model.history.edits.documents.side_files_mut().offered);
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
pub fn move_edits(model: &mut Model, world: &mut World, from: Source) {
    model.history.record(world, |step, edits, _| {
        for (key, edit) in edits.documents.get_mut(from.clone()).unsaved.clone() {
            let saved = edits.documents.get_mut(from.clone()).contents.get(&key);
            step.store_in(edits, from.clone(), key.clone(), saved);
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
    for (source, document) in &documents.poses.documents {
        let Some(SideFiles { offered, recoverable, .. }) = documents.side_files.get_mut(source)
        else {
            continue;
        };
        let mut edits = offered.clone();
        edits.extend(document.saveable().map(|(key, &edit)| (key.clone(), edit)));
        if edits == *recoverable {
            continue;
        }
        match store::write_recovery(document.file(), recoverable, &edits) {
            Ok(()) => *recoverable = edits,
            Err(error) => {
                let text = format!("Unsaved edits will not outlive this run: {error}");
                model.notice.get_or_insert(Notice::Failed(text));
            }
        }
    }
}
