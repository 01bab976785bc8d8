//! The pose file in a browser: Save downloads it, and Load asks the user for one.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::tasks::IoTaskPool;
use gloo_file::{Blob, ObjectUrl};
use web_sys::HtmlAnchorElement;
use web_sys::wasm_bindgen::JsCast;

use super::Opened;
use crate::pose::document::{Document, UnsavedFields};
use crate::pose::format::MAX_BYTES;
use crate::pose::table::PoseTable;
use crate::pose::{AffinePose, PoseError};

#[derive(Resource, Default)]
struct Files {
    /// For each `pose_path`, the last that was downloaded or opened.
    last: HashMap<PathBuf, Vec<u8>>,
    inbox: Arc<Mutex<Option<(PathBuf, Opened)>>>,
}

pub fn full_path(path: &Path) -> PathBuf {
    path.to_owned()
}

/// What a save must keep: the last file, or else the one of this name that the game has loaded.
pub fn read(world: &mut World, document: &Document) -> Result<Vec<u8>, PoseError> {
    let last = world.get_resource_or_init::<Files>().last.get(document.file()).cloned();
    let assets = world.get_resource::<Assets<AffinePose>>();
    let shipped = assets.zip(document.loading.handle()).and_then(|(all, handle)| all.get(handle));
    Ok(last.or_else(|| shipped.map(|pose| pose.source.clone())).unwrap_or_default())
}

/// Says what it did. We cannot know whether the user kept the last download, so there always is one.
pub fn write(
    world: &mut World,
    path: &Path,
    old: &[u8],
    new: Option<&[u8]>,
) -> Result<String, PoseError> {
    let name = path.file_name().unwrap_or("pose.affine.ron".as_ref()).to_string_lossy();
    let bytes = new.unwrap_or(old);
    download(&name, bytes).ok_or(io::Error::other("this page cannot download"))?;
    world.get_resource_or_init::<Files>().last.insert(path.into(), bytes.into());
    Ok(format!("Downloaded {name}."))
}

/// A page has no files. It warns before it is left instead.
pub fn read_recovery(_: &Path) -> Result<UnsavedFields, String> {
    Ok(default())
}

pub fn write_recovery(_: &Path, _: &UnsavedFields, _: &UnsavedFields) -> io::Result<()> {
    Ok(())
}

pub fn read_locks(_: &Path) -> Result<PoseTable, String> {
    Ok(default())
}

pub fn write_locks(_: &Path, _: &PoseTable) -> Result<(), PoseError> {
    Ok(())
}

pub fn modified(_: &Path) -> Option<std::time::SystemTime> {
    None
}

fn download(name: &str, bytes: &[u8]) -> Option<()> {
    let link = web_sys::window()?.document()?.create_element("a").ok()?;
    let link: HtmlAnchorElement = link.dyn_into().ok()?;
    // With a type for text, browsers would add ".txt" to the name.
    let url = ObjectUrl::from(Blob::new_with_options(bytes, Some("application/octet-stream")));
    link.set_href(&url);
    link.set_download(name);
    link.click();
    Some(())
}

/// The file arrives in a later frame, through [`take_opened`].
pub fn open(world: &mut World, path: &Path) -> Option<Opened> {
    let path = path.to_owned();
    let inbox = Arc::clone(&world.get_resource_or_init::<Files>().inbox);
    let choose = async move {
        let dialog = rfd::AsyncFileDialog::new().set_title("Load a pose file");
        let file = dialog.add_filter("Pose files", &["ron"]).pick_file().await?;
        let pose = read_chosen(&file.inner().clone().into()).await;
        inbox.lock().ok()?.replace((path, Opened { name: file.file_name(), pose }))
    };
    IoTaskPool::get().spawn(choose).detach();
    None
}

async fn read_chosen(file: &gloo_file::File) -> Result<AffinePose, PoseError> {
    if file.size() > MAX_BYTES {
        return Err(PoseError::TooLarge);
    }
    let bytes = gloo_file::futures::read_as_bytes(file).await;
    let bytes = bytes.map_err(|error| io::Error::other(error.to_string()))?;
    let mut pose = AffinePose::from_bytes(&bytes)?;
    pose.source = bytes;
    Ok(pose)
}

pub fn take_opened(world: &mut World) -> Option<Opened> {
    let mut files = world.get_resource_mut::<Files>()?;
    let (path, opened) = files.inbox.lock().ok()?.take()?;
    if let Ok(pose) = &opened.pose {
        files.last.insert(path, pose.source.clone());
    }
    Some(opened)
}
