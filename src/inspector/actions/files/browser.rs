//! The pose file in a browser: Save downloads it, and Load asks the user for one.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy::tasks::IoTaskPool;
use gloo_file::{Blob, ObjectUrl};
use web_sys::HtmlAnchorElement;
use web_sys::wasm_bindgen::JsCast;

use super::Opened;
use crate::pose::{AffinePose, ApplyAffinePose, MAX_BYTES, PoseError};

#[derive(Resource, Default)]
struct Files {
    /// The last that was downloaded or opened.
    last: Option<AffinePose>,
    inbox: Arc<Mutex<Option<Opened>>>,
}

pub fn full_path(path: &Path) -> PathBuf {
    path.to_owned()
}

/// What a save must keep: the last file, or else the one of this name that the game has loaded.
pub fn contents(world: &mut World, path: &Path) -> Result<AffinePose, PoseError> {
    let last = world.get_resource_or_init::<Files>().last.clone();
    let mut applied = world.query::<&ApplyAffinePose>();
    let shipped = applied
        .iter(world)
        .filter(|pose| pose.0.path().is_some_and(|asset| path.ends_with(asset.path())))
        .find_map(|pose| world.get_resource::<Assets<AffinePose>>()?.get(&pose.0));
    Ok(last.or_else(|| shipped.cloned()).unwrap_or_default())
}

/// Says what it did. We cannot know whether the user kept the last download, so there always is one.
pub fn write(
    world: &mut World,
    path: &Path,
    pose: &AffinePose,
    _is_new: bool,
) -> Result<String, PoseError> {
    let name = path.file_name().unwrap_or("pose.affine.ron".as_ref()).to_string_lossy();
    download(&name, &pose.to_ron()?).ok_or(io::Error::other("this page cannot download"))?;
    world.get_resource_or_init::<Files>().last = Some(pose.clone());
    Ok(format!("Downloaded {name}."))
}

fn download(name: &str, text: &str) -> Option<()> {
    let link = web_sys::window()?.document()?.create_element("a").ok()?;
    let link: HtmlAnchorElement = link.dyn_into().ok()?;
    // With a type for text, browsers would add ".txt" to the name.
    let url = ObjectUrl::from(Blob::new_with_options(text, Some("application/octet-stream")));
    link.set_href(&url);
    link.set_download(name);
    link.click();
    Some(())
}

/// The file arrives in a later frame, through [`take_opened`].
pub fn open(world: &mut World, _: &Path) -> Option<Opened> {
    let inbox = Arc::clone(&world.get_resource_or_init::<Files>().inbox);
    let choose = async move {
        let dialog = rfd::AsyncFileDialog::new().set_title("Load a pose file");
        let file = dialog.add_filter("Pose files", &["ron"]).pick_file().await?;
        let pose = read(&file.inner().clone().into()).await;
        inbox.lock().ok()?.replace(Opened { name: file.file_name(), pose })
    };
    IoTaskPool::get().spawn(choose).detach();
    None
}

async fn read(file: &gloo_file::File) -> Result<AffinePose, PoseError> {
    if file.size() > MAX_BYTES {
        return Err(PoseError::TooLarge);
    }
    let bytes = gloo_file::futures::read_as_bytes(file).await;
    AffinePose::from_bytes(&bytes.map_err(|error| io::Error::other(error.to_string()))?)
}

pub fn take_opened(world: &mut World) -> Option<Opened> {
    let mut files = world.get_resource_mut::<Files>()?;
    let opened = files.inbox.lock().ok()?.take()?;
    if let Ok(pose) = &opened.pose {
        files.last = Some(pose.clone());
    }
    Some(opened)
}
