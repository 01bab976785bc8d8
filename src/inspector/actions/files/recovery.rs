//! The file beside a pose file that holds its unsaved edits: `pose.affine.ron.unsaved`.
//!
//! Several runs of a game may share it. Each replaces only the edits that it has written or read.

use std::path::{Path, PathBuf};
use std::{fs, io};

use bevy::prelude::{Vec2, default};
use ron::ser::PrettyConfig;
use serde::{Deserialize, Serialize};

use crate::pose::address::{Address, Group, Place, Start};
use crate::pose::disk::{Flush, read_file, replace_file};
use crate::pose::document::{Unsaved, UnsavedFields};
use crate::pose::field::{Field, Value};
use crate::pose::table::Key;
use crate::pose::{NamePath, PoseError};
use crate::saved::property;

/// Format 1 has only paths, and has the position and the scale as one field each.
const FORMAT: u32 = 2;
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<Start>,
    #[serde(default)]
    unnamed: u32,
    #[serde(default)]
    image: Option<String>,
    /// With whether it is a UI node's.
    #[serde(default)]
    at: Option<(bool, Vec2)>,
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
    parse(&path).map(UnsavedFields::from_iter).map_err(|error| {
        let aside = path.with_added_extension("broken");
        let kept = fs::rename(&path, &aside).map_or(path, |()| aside);
        format!("Cannot restore the unsaved edits in {}: {error}", kept.display())
    })
}

/// A field comes twice if two runs have edited it.
fn parse(path: &Path) -> Result<Vec<(Key, Unsaved)>, PoseError> {
    let file: File = ron::de::from_bytes(&read_file(path)?)?;
    let unknown = || io::Error::other("another release of bevy_affine2d wrote them").into();
    let edits: Option<Vec<_>> = file.edits.into_iter().map(Edit::read).collect();
    match (file.format, edits) {
        (1..=FORMAT, Some(edits)) => Ok(edits.concat()),
        _ => Err(unknown()),
    }
}

impl Edit {
    fn read(self) -> Option<Vec<(Key, Unsaved)>> {
        let Self { path, start, unnamed, image, at, field, from, to } = self;
        let at = at.map(|(is_node, point)| Place::new(is_node, point));
        let group = path.map(|path| Group { start, path: NamePath(path), unnamed, image });
        let target = group.map(|group| Address { group: group.into(), at });
        let fields = match &*field {
            "position" => Field::XY.into(),
            "scale" => Field::SCALE.into(),
            // An earlier release's flat shadow.
            "shadow" => vec![Field::Has(property!(caster.feet).component)],
            "shadow.feet" => vec![Field::Property(property!(caster.feet))],
            name => vec![Field::all().find(|known| known.to_string() == name)?],
        };
        let part = |value: Option<Value>, axis: usize| match fields.len() {
            1 => value,
            _ => value?.numbers().get(axis).copied().map(Value::Number),
        };
        let edit =
            |axis| Unsaved { from: part(from, axis), to: part(to, axis), is_overwritten: false };
        Some(
            fields
                .iter()
                .enumerate()
                .map(|(axis, &field)| ((target.clone(), field), edit(axis)))
                .collect(),
        )
    }

    fn new(((target, field), Unsaved { from, to, .. }): (Key, Unsaved)) -> Self {
        let at = target.as_ref().and_then(|address| address.at).map(|at| (at.is_node, at.point()));
        let group = target.map(|address| Group::clone(&address.group));
        let (path, start, unnamed, image) =
            group.map_or(default(), |it| (Some(it.path.0), it.start, it.unnamed, it.image));
        Self { path, start, unnamed, image, at, field: field.to_string(), from, to }
    }
}

/// Puts `new` in the place of `old`. With no edits left, there is no file.
pub fn write(pose_file: &Path, old: &UnsavedFields, new: &UnsavedFields) -> io::Result<()> {
    let path = beside(pose_file);
    let mut edits =
        if path.is_file() { parse(&path).map_err(io::Error::other)? } else { Vec::new() };
    let mut ours = old.clone();
    edits.retain(|(key, edit)| ours.get(key) != Some(edit) || ours.remove(key).is_none());
    edits.extend(new.clone());
    if edits.is_empty() {
        return if path.exists() { fs::remove_file(path) } else { Ok(()) };
    }
    let file = File { format: FORMAT, edits: edits.into_iter().map(Edit::new).collect() };
    let text = ron::ser::to_string_pretty(&file, PrettyConfig::new().depth_limit(2));
    let text = format!("{HEADING}\n{}\n", text.map_err(io::Error::other)?);
    replace_file(&path, text.as_bytes(), Flush::ToSystem)
}
