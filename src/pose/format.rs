//! The text of a pose file, format 1.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use bevy::prelude::*;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::{AffinePose, EntityPose, NamePath, PoseError};
use crate::math::AffineTransform2d;
use crate::stored_form::Finite;
use crate::text_position::line_and_column;

const FORMAT: u32 = 1;
pub(super) const MAX_BYTES: u64 = 64 * 1024 * 1024;

#[derive(Serialize, Deserialize)]
#[serde(rename = "AffinePose", deny_unknown_fields)]
struct File<Entities> {
    /// Comes first, so that a newer file is called newer and not broken.
    #[serde(deserialize_with = "known_format")]
    format: u32,
    entities: Entities,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    path: Vec<String>,
    transform: StoredTransform,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    affine: Option<AffineTransform2d>,
}

/// Not Bevy's own stored form, which we could not keep from changing.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Transform", default, deny_unknown_fields)]
struct StoredTransform {
    translation: Finite<3>,
    rotation: Finite<4>,
    scale: Finite<3>,
}

impl Default for StoredTransform {
    fn default() -> Self {
        Transform::IDENTITY.into()
    }
}

impl From<Transform> for StoredTransform {
    fn from(transform: Transform) -> Self {
        Self {
            translation: Finite(transform.translation.into()),
            rotation: Finite(transform.rotation.into()),
            scale: Finite(transform.scale.into()),
        }
    }
}

impl From<StoredTransform> for Transform {
    fn from(stored: StoredTransform) -> Self {
        Self {
            translation: stored.translation.0.into(),
            rotation: Quat::from_array(stored.rotation.0),
            scale: stored.scale.0.into(),
        }
    }
}

fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT => Ok(FORMAT),
        0 => Err(de::Error::custom("there is no format 0")),
        newer => Err(de::Error::custom(format!(
            "format {newer} is newer than this release of bevy_affine2d, which reads format {FORMAT}"
        ))),
    }
}

/// Read one at a time, so that a repeated path is reported where it stands.
#[derive(Default)]
struct UniqueEntries(BTreeMap<NamePath, EntityPose>);

impl<'de> Deserialize<'de> for UniqueEntries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for UniqueEntries {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of entities")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(Entry { path, transform, affine }) = entries.next_element()? {
            let path = NamePath(path);
            if self.0.contains_key(&path) {
                return Err(de::Error::custom(format!("the path {path} is listed twice")));
            }
            self.0.insert(path, EntityPose::new(transform.into(), affine));
        }
        Ok(self)
    }
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

impl AffinePose {
    /// Reads the contents of a pose file: UTF-8, or UTF-16 with a byte-order mark.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PoseError> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(PoseError::TooLarge);
        }
        let mut text = decode(bytes)?;
        // RON ends a comment only at a line feed.
        if !text.contains('\n') {
            text = text.replace('\r', "\n").into();
        }
        let file: File<UniqueEntries> = options().from_str(&text)?;
        Ok(Self { entities: file.entities.0 })
    }

    /// The contents of a pose file, which [`from_bytes`](Self::from_bytes) reads back exactly.
    pub fn to_ron(&self) -> Result<String, PoseError> {
        let entry = |(path, pose): (&NamePath, &EntityPose)| {
            if !pose.transform.is_finite() || pose.affine.is_some_and(|affine| !affine.is_finite())
            {
                return Err(PoseError::NotFinite(path.clone()));
            }
            Ok(Entry {
                path: path.0.clone(),
                transform: pose.transform.into(),
                affine: pose.affine,
            })
        };
        let entities = self.entities.iter().map(entry).collect::<Result<Vec<_>, _>>()?;
        let layout = PrettyConfig::new().depth_limit(3).new_line("\n");
        let text = options().to_string_pretty(&File { format: FORMAT, entities }, layout);
        let text = text.map_err(std::io::Error::other)? + "\n";
        if text.len() as u64 > MAX_BYTES {
            return Err(PoseError::TooLarge);
        }
        Ok(text)
    }
}

fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, PoseError> {
    match bytes {
        [0xFF, 0xFE, units @ ..] => decode_utf16(units, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, units @ ..] => decode_utf16(units, u16::from_be_bytes).map(Cow::Owned),
        [0xEF, 0xBB, 0xBF, text @ ..] | text => str::from_utf8(text)
            .map(Cow::Borrowed)
            .map_err(|error| undecodable(&String::from_utf8_lossy(&text[..error.valid_up_to()]))),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, PoseError> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| undecodable(&text))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(undecodable(&text)) }
}

fn undecodable(before: &str) -> PoseError {
    let (line, column) = line_and_column(before);
    PoseError::Invalid {
        line,
        column,
        message: "this is not Unicode text: save the file as UTF-8".into(),
    }
}
