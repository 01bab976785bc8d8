//! Save, Load and recovery, and following the game's choice of file.

#[cfg(not(target_family = "wasm"))]
mod recovery;
#[cfg_attr(not(target_family = "wasm"), path = "files/disk.rs")]
#[cfg_attr(target_family = "wasm", path = "files/browser.rs")]
mod store;

use std::path::{Path, PathBuf};

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceId;
use bevy::prelude::*;

use crate::adapters::pose::table::PoseTable;
use crate::adapters::pose::{AffinePose, PoseError, PoseReport, live, rewrite};
use crate::inspector::model::{
    AffineInspector, Document, DocumentId, Model, Notice, UnsavedFields, describe,
};

pub use store::full_path;

const MOST_LISTED: usize = 4;

struct Opened {
    name: String,
    pose: Result<AffinePose, PoseError>,
}

/// The game's asset folder, as `AssetPlugin` has it.
#[derive(Resource)]
pub struct AssetFolder(pub PathBuf);

fn asset_folder(world: &World) -> PathBuf {
    full_path(world.get_resource::<AssetFolder>().map_or("assets".as_ref(), |folder| &folder.0))
}

/// The line of Rust that makes a game apply the file.
pub fn line_that_applies(world: &World, file: &Path) -> String {
    match file.strip_prefix(asset_folder(world)) {
        Ok(asset) => {
            let asset = asset.to_string_lossy().replace('\\', "/");
            format!("commands.spawn(ApplyPoseFile::new({asset:?}));")
        }
        Err(_) => {
            let setting = &world.resource::<AffineInspector>().pose_path;
            format!("commands.spawn(ApplyAffinePose(assets.add(AffinePose::load({setting:?})?)));")
        }
    }
}

fn holders_of(world: &mut World, file: &Path) -> Vec<Entity> {
    let folder = asset_folder(world);
    let is_file = |asset: &AssetPath| match asset.source() {
        AssetSourceId::Default => folder.join(asset.path()) == file,
        AssetSourceId::Name(_) => file.ends_with(asset.path()),
    };
    live::holders(world)
        .into_iter()
        .filter(|(_, asset)| is_file(asset))
        .map(|(holder, _)| holder)
        .collect()
}

/// Makes the file that `pose_path` names the current document.
pub fn follow_path(model: &mut Model, world: &mut World) {
    let setting = &world.resource::<AffineInspector>().pose_path;
    if model.followed_path.as_ref() == Some(setting) {
        return;
    }
    let path = full_path(model.followed_path.insert(setting.clone()));
    model.history.commit(world);
    model.notice = None;
    let documents = &mut model.history.edits.documents;
    let known = documents.all.iter().position(|document| document.path == path);
    documents.current_id = known.unwrap_or(documents.all.len());
    if known.is_none() {
        // A file that cannot be read is reported when it is saved or loaded.
        let contents = read(world, &path).map(|(_, contents)| contents).unwrap_or_default();
        let mut offered = store::read_recovery(&path).unwrap_or_else(|fault| {
            model.notice = Some(Notice::Failed(fault));
            default()
        });
        let recoverable = offered.clone();
        offered.retain(|key, edit| edit.to != contents.get(key));
        documents.all.push(Document { path, contents, offered, recoverable, ..default() });
    }
    documents.publish(world);
}

/// Catches up with what the game has done with the file: its holders come and go, and reload it.
pub fn follow_game(model: &mut Model, world: &mut World) {
    follow_path(model, world);
    let documents = &mut model.history.edits.documents;
    let holders = holders_of(world, &documents.current().path);
    documents.is_applied = !holders.is_empty() || live::has_unknown_source(world);
    let document = documents.current_mut();
    if let Some(table) = holders.first().and_then(|&holder| live::applied_by(world, holder))
        && document.contents != *table
    {
        document.contents = table.clone();
    }
    if document.holders != holders {
        document.holders = holders;
        documents.publish(world);
    }
}

fn read(world: &mut World, path: &Path) -> Result<(Vec<u8>, PoseTable), PoseError> {
    let bytes = store::read(world, path)?;
    let contents = PoseTable::from(&AffinePose::from_bytes(&bytes)?);
    Ok((bytes, contents))
}

pub fn save(model: &mut Model, world: &mut World) -> Notice {
    let documents = &mut model.history.edits.documents;
    let document = documents.current_mut();
    let (mut text, overruled) = match write(document, world) {
        Ok(outcome) => outcome,
        Err(error) => {
            return Notice::Failed(format!("Did not save {}: {error}", document.path.display()));
        }
    };
    documents.publish(world);
    let mut is_whole = true;
    let mut add = |sentence: String| {
        text = format!("{text} {sentence}");
        is_whole = false;
    };
    if !overruled.is_empty() {
        add(format!("Your edit replaced someone else's change to {}.", listed(overruled)));
    }
    let contested = PoseReport::of(&documents.current().kept.matches(world)).ambiguous;
    if !contested.is_empty() {
        let paths = listed(contested.iter().map(ToString::to_string).collect());
        add(format!("{paths} now matches several entities. Choose Apply to all, or rename them."));
    }
    if let Some(edit) = model.history.edits.unsaveable.values().next() {
        add(format!("Some edits cannot be saved. {}", edit.reason));
    }
    if is_whole { Notice::Done(text) } else { Notice::Partial(text) }
}

fn listed(names: Vec<String>) -> String {
    match names.split_at_checked(MOST_LISTED) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

/// Says what it did, and which changes of someone else's it overruled.
fn write(document: &mut Document, world: &mut World) -> Result<(String, Vec<String>), PoseError> {
    // Writing over a file that we cannot read would lose what it holds.
    let (old, theirs) = read(world, &document.path)?;
    let (merged, overruled) = document.merge(&theirs);
    let new = (merged != theirs).then(|| rewrite(&old, &merged)).transpose()?;
    let text = store::write(world, &document.path, &old, new.as_deref())?;
    if new.is_some() || !old.is_empty() {
        publish_to_holders(document, world, &merged);
    }
    document.mark_saved(merged);
    Ok((text, overruled.iter().map(describe).collect()))
}

fn publish_to_holders(document: &Document, world: &mut World, contents: &PoseTable) {
    for &holder in &document.holders {
        live::publish(world, holder, &document.path, contents);
    }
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

/// Applies the file as one step of undo, which is no edit of the file.
fn apply(model: &mut Model, world: &mut World, Opened { name, pose }: Opened) -> Notice {
    let file = match pose {
        Ok(file) => PoseTable::from(&file),
        Err(error) => return Notice::Failed(format!("Did not load {name}: {error}")),
    };
    let matches = file.matches(world);
    model.history.record(world, |step, edits, world| {
        let certain = matches.iter().filter(|found| found.is_certain());
        let owners = certain
            .flat_map(|found| found.entities.iter().map(|&entity| (Some(entity), found.values)));
        for (owner, values) in owners.chain([(None, file.entry(&None))]) {
            for (&field, &value) in values {
                step.write(edits, world, owner, field, value);
                owner.into_iter().for_each(|entity| step.list(edits, (entity, field), None));
            }
        }
        let document = edits.documents.current_mut();
        publish_to_holders(document, world, &file);
        (document.contents, document.kept) = (file.clone(), file.clone());
        file.keys().for_each(|key| step.store(edits, key.clone(), file.get(&key)));
    });
    model.history.edits.documents.publish(world);
    let report = PoseReport::of(&matches);
    let text = format!("Loaded {name}: {report}");
    if report.is_complete() { Notice::Done(text) } else { Notice::Partial(text) }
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
        edits.extend(document.unsaved.clone());
        if edits == document.recoverable {
            continue;
        }
        match store::write_recovery(&document.path, &edits) {
            Ok(()) => document.recoverable = edits,
            Err(error) => {
                let text = format!("Unsaved edits will not outlive this run: {error}");
                model.notice.get_or_insert(Notice::Partial(text));
            }
        }
    }
}
