//! The text of a pose file, formats 1 and 2.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use bevy::prelude::*;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::encoding::decode;
use super::{AffinePose, EntityPose, NamePath, PoseError, PoseFields};
use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;
use crate::stored_form::Finite;

const FORMAT: u32 = 2;
pub(crate) const MAX_BYTES: u64 = 64 * 1024 * 1024;

#[derive(Serialize, Deserialize)]
#[serde(rename = "AffinePose", deny_unknown_fields)]
struct File<Entities> {
    /// Comes first, so that a newer file is called newer and not broken.
    #[serde(deserialize_with = "known_format")]
    format: u32,
    entities: Entities,
}

/// What is omitted is left to the game.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    path: Vec<String>,
    #[serde(default, skip_serializing_if = "core::ops::Not::not")]
    all: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    transform: Option<StoredTransform>,
    /// `affine: None` removes the component.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "present")]
    affine: Option<Option<AffineTransform2d>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inherit: Option<Inherit2d>,
}

/// In format 1, what is omitted is the identity's, and an omitted affine is removed.
#[derive(Deserialize)]
#[serde(rename = "Entry", deny_unknown_fields)]
struct WholeEntry {
    path: Vec<String>,
    transform: StoredTransform,
    #[serde(default)]
    affine: Option<AffineTransform2d>,
}

/// Not Bevy's own stored form, which we could not keep from changing.
#[derive(Serialize, Deserialize, Default)]
#[serde(rename = "Transform", default, deny_unknown_fields)]
struct StoredTransform {
    #[serde(skip_serializing_if = "Option::is_none")]
    translation: Option<Finite<3>>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "unit_rotation")]
    rotation: Option<Finite<4>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<Finite<3>>,
}

impl StoredTransform {
    fn or_identity(&self) -> Transform {
        Transform {
            translation: self.translation.as_ref().map_or(Vec3::ZERO, |v| v.0.into()),
            rotation: self.rotation.as_ref().map_or(Quat::IDENTITY, |q| Quat::from_array(q.0)),
            scale: self.scale.as_ref().map_or(Vec3::ONE, |v| v.0.into()),
        }
    }
}

impl From<WholeEntry> for (NamePath, EntityPose) {
    fn from(entry: WholeEntry) -> Self {
        (NamePath(entry.path), EntityPose::new(entry.transform.or_identity(), entry.affine))
    }
}

impl From<Entry> for (NamePath, EntityPose) {
    fn from(Entry { path, all, transform, affine, inherit }: Entry) -> Self {
        let transform = transform.unwrap_or_default();
        let mut fields = PoseFields::empty();
        fields.set(PoseFields::TRANSLATION, transform.translation.is_some());
        fields.set(PoseFields::ROTATION, transform.rotation.is_some());
        fields.set(PoseFields::SCALE, transform.scale.is_some());
        fields.set(PoseFields::AFFINE, affine.is_some());
        fields.set(PoseFields::INHERIT, inherit.is_some());
        let (transform, affine) = (transform.or_identity(), affine.flatten());
        let inherit = inherit.unwrap_or_default();
        (NamePath(path), EntityPose { transform, affine, inherit, fields, is_for_all: all })
    }
}

impl Entry {
    fn new(path: &NamePath, pose: &EntityPose) -> Result<Self, PoseError> {
        let EntityPose { transform, affine, inherit, fields, is_for_all } = pose.only(pose.fields);
        let has_rotation = Vec4::from(transform.rotation) != Vec4::ZERO;
        if !(transform.is_finite()
            && has_rotation
            && affine.is_none_or(|affine| affine.is_finite()))
        {
            return Err(PoseError::NotFinite(path.clone()));
        }
        let has = |field| fields.intersects(field);
        Ok(Self {
            path: path.0.clone(),
            all: is_for_all,
            transform: has(PoseFields::TRANSFORM).then_some(StoredTransform {
                translation: has(PoseFields::TRANSLATION)
                    .then_some(Finite(transform.translation.into())),
                rotation: has(PoseFields::ROTATION).then_some(Finite(transform.rotation.into())),
                scale: has(PoseFields::SCALE).then_some(Finite(transform.scale.into())),
            }),
            affine: has(PoseFields::AFFINE).then_some(affine),
            inherit: has(PoseFields::INHERIT).then_some(inherit),
        })
    }
}

/// Tells a field that says `None` from one that is omitted.
mod present {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(
        value: &Option<Option<T>>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        value.as_ref().and_then(Option::as_ref).serialize(to)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Option<T>, D::Error> {
        T::deserialize(from).map(Some)
    }
}

/// A quaternion of another length would scale. One that is near enough keeps its bits.
fn unit_rotation<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Finite<4>>, D::Error> {
    let Some(Finite(numbers)) = Deserialize::deserialize(deserializer)? else {
        return Ok(None);
    };
    let typed = Vec4::from(numbers);
    let unit = typed.as_dvec4().try_normalize().ok_or_else(|| {
        de::Error::custom("a rotation cannot be all zeros: no turn is (0, 0, 0, 1)")
    })?;
    Ok(Some(Finite(if typed.is_normalized() { numbers } else { unit.as_vec4().into() })))
}

fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        known @ 1..=FORMAT => Ok(known),
        0 => Err(de::Error::custom("there is no format 0")),
        newer => Err(de::Error::custom(format!(
            "format {newer} is newer than this release of bevy_affine2d, which reads up to format {FORMAT}"
        ))),
    }
}

/// Read one at a time, so that a repeated path is reported where it stands.
struct UniqueEntries<E>(BTreeMap<NamePath, EntityPose>, PhantomData<E>);

impl<'de, E: Deserialize<'de> + Into<(NamePath, EntityPose)>> Deserialize<'de>
    for UniqueEntries<E>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(BTreeMap::new(), PhantomData))
    }
}

impl<'de, E: Deserialize<'de> + Into<(NamePath, EntityPose)>> Visitor<'de> for UniqueEntries<E> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of entities")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some((path, pose)) = entries.next_element::<E>()?.map(Into::into) {
            if self.0.contains_key(&path) {
                return Err(de::Error::custom(format!("the path {path} is listed twice")));
            }
            self.0.insert(path, pose);
        }
        Ok(self)
    }
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

impl AffinePose {
    /// Reads the contents of a pose file: UTF-8, or UTF-16 with a byte-order mark. An empty
    /// file is a pose with no entries.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let text = r#"(format: 2, entities: [(path: ["Sign"], affine: (y_axis: (0.5, 1.0)))])"#;
    /// let pose = AffinePose::from_bytes(text.as_bytes())?;
    /// let sign = pose.entities[&NamePath::from_iter(["Sign"])];
    /// assert_eq!(sign.affine, Some(AffineTransform2d::from_shear_x(0.5)));
    /// # Ok::<(), BevyError>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PoseError> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(PoseError::TooLarge);
        }
        let mut text = decode(bytes)?;
        // RON ends a comment only at a line feed.
        if !text.contains('\n') {
            text = text.replace('\r', "\n").into();
        }
        if text.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with("//")) {
            return Ok(Self::default());
        }
        // Format 1 is also valid as format 2, with another meaning.
        let file: File<UniqueEntries<Entry>> = options().from_str(&text)?;
        if file.format == FORMAT {
            return Ok(Self { entities: file.entities.0 });
        }
        let file: File<UniqueEntries<WholeEntry>> = options().from_str(&text)?;
        Ok(Self { entities: file.entities.0 })
    }

    /// The contents of a pose file, which [`from_bytes`](Self::from_bytes) reads back exactly.
    pub fn to_ron(&self) -> Result<String, PoseError> {
        let entries = self.entities.iter().map(|(path, pose)| Entry::new(path, pose));
        let entities = entries.collect::<Result<Vec<_>, _>>()?;
        let layout = PrettyConfig::new().depth_limit(3).new_line("\n");
        let text = options().to_string_pretty(&File { format: FORMAT, entities }, layout);
        let text = text.map_err(std::io::Error::other)? + "\n";
        if text.len() as u64 > MAX_BYTES {
            return Err(PoseError::TooLarge);
        }
        Ok(text)
    }
}
