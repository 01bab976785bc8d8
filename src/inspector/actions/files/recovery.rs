//! The file beside a pose file that holds its unsaved edits: `pose.affine.ron.unsaved`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use ron::ser::PrettyConfig;
use serde::{Deserialize, Serialize};

use crate::adapters::pose::field::{Field, Value};
use crate::adapters::pose::{NamePath, PoseError, read_file};
use crate::inspector::model::{Unsaved, UnsavedFields};

const FORMAT: u32 = 1;
const HEADING: &str = "// Edits that were not saved. The inspector offers them at the next start.";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    edits: Vec<Edit>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    path: Option<Vec<String>>,
    field: String,
    from: Option<Value>,
    to: Option<Value>,
}

fn beside(pose_file: &Path) -> PathBuf {
    pose_file.with_added_extension("unsaved")
}

/// A file that cannot be read is moved aside, so that new edits do not replace it.
pub fn read(pose_file: &Path) -> Result<UnsavedFields, String> {
    let path = beside(pose_file);
    if !path.is_file() {
        return Ok(UnsavedFields::new());
    }
    parse(&path).map_err(|error| {
        let aside = path.with_added_extension("broken");
        let kept = fs::rename(&path, &aside).map_or(path, |()| aside);
        format!("Cannot restore the unsaved edits in {}: {error}", kept.display())
    })
}

fn parse(path: &Path) -> Result<UnsavedFields, PoseError> {
    let file: File = ron::de::from_bytes(&read_file(path)?)?;
    let unknown = || io::Error::other("another release of bevy_affine2d wrote them").into();
    let read = |Edit { path, field, from, to }| {
        let field = Field::all().find(|known| known.to_string() == field)?;
        Some(((path.map(NamePath), field), Unsaved { from, to }))
    };
    let edits: Option<_> = file.edits.into_iter().map(read).collect();
    edits.filter(|_| file.format == FORMAT).ok_or_else(unknown)
}

/// With no edits, there is no file.
pub fn write(pose_file: &Path, edits: &UnsavedFields) -> io::Result<()> {
    let path = beside(pose_file);
    if edits.is_empty() {
        return if path.exists() { fs::remove_file(path) } else { Ok(()) };
    }
    let edits = edits.iter().map(|((path, field), &Unsaved { from, to })| Edit {
        path: path.clone().map(|path| path.0),
        field: field.to_string(),
        from,
        to,
    });
    let file = File { format: FORMAT, edits: edits.collect() };
    let text = ron::ser::to_string_pretty(&file, PrettyConfig::new().depth_limit(2));
    // Not flushed to the disk: that would stall every edit, and a crash of the game does not need it.
    let draft = path.with_added_extension("draft");
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(&draft, format!("{HEADING}\n{}\n", text.map_err(io::Error::other)?))?;
    fs::rename(draft, path)
}
