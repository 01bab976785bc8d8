//! Reads the text of a pose file, formats 1 to 3.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use bevy::prelude::*;
use ron::extensions::Extensions;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::encoding::decode;
use super::field::{Field, Kind, Part, Value, Values};
use super::ron_text::is_trivia;
use super::table::PoseTable;
use super::{AffinePose, EntityPose, NamePath, PoseError};
use crate::adapters::affine_serde::Finite;
use crate::engine::compose::Inherit2d;
use crate::math::AffineTransform2d;

pub(super) const FORMAT: u32 = 3;
pub(crate) const MAX_BYTES: u64 = 64 * 1024 * 1024;

#[derive(Deserialize)]
#[serde(rename = "AffinePose", deny_unknown_fields)]
struct File<Entities> {
    /// Comes first, so that a newer file is called newer and not broken.
    #[serde(deserialize_with = "known_format")]
    format: u32,
    #[serde(default, deserialize_with = "sun")]
    sun: Values,
    #[serde(default, deserialize_with = "shadow_style")]
    shadow_style: Values,
    entities: Entities,
}

/// What is omitted is left to the game.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    path: Vec<String>,
    #[serde(default)]
    all: bool,
    ui: Option<bool>,
    transform: Option<StoredTransform>,
    /// `affine: None` removes the component.
    #[serde(default, deserialize_with = "present")]
    affine: Option<Option<AffineTransform2d>>,
    inherit: Option<Inherit2d>,
    #[serde(default, deserialize_with = "caster")]
    caster: Values,
    #[serde(default, deserialize_with = "shadow")]
    shadow: Values,
    #[serde(default, deserialize_with = "no_cast")]
    no_cast: Values,
    #[serde(default, deserialize_with = "water")]
    water: Values,
    #[serde(default, deserialize_with = "lamp")]
    lamp: Values,
}

/// In format 1, what is omitted is the identity's, and an omitted affine is removed.
#[derive(Deserialize)]
#[serde(rename = "Entry", deny_unknown_fields)]
struct WholeEntry {
    path: Vec<String>,
    transform: StoredTransform,
    affine: Option<AffineTransform2d>,
}

/// Not Bevy's own stored form, which we could not keep from changing.
#[derive(Deserialize, Default)]
#[serde(rename = "Transform", default, deny_unknown_fields)]
struct StoredTransform {
    translation: Option<Finite<3>>,
    xy: Option<Finite<2>>,
    z: Option<FiniteNumber>,
    #[serde(deserialize_with = "unit_rotation")]
    rotation: Option<Finite<4>>,
    scale: Option<Finite<3>>,
}

#[derive(Deserialize)]
#[serde(try_from = "f32")]
struct FiniteNumber(f32);

impl TryFrom<f32> for FiniteNumber {
    type Error = String;

    fn try_from(number: f32) -> Result<Self, String> {
        Finite([number]).check().map(|()| Self(number))
    }
}

impl StoredTransform {
    fn values(self) -> Result<Values, &'static str> {
        let whole = self.translation.map(|numbers| Vec3::from(numbers.0));
        if whole.is_some() && (self.xy.is_some() || self.z.is_some()) {
            return Err("`translation` holds `xy` and `z` already: give it or them");
        }
        let xy = whole.map(Vec3::truncate).or(self.xy.map(|xy| xy.0.into()));
        Ok(given([
            (Field::Position, xy.map(Value::Vec2)),
            (Field::Z, whole.map(|whole| whole.z).or(self.z.map(|z| z.0)).map(Value::Number)),
            (Field::Rotation, self.rotation.map(|turn| Value::Rotation(Quat::from_array(turn.0)))),
            (Field::Scale, self.scale.map(|scale| Value::Vec3(scale.0.into()))),
        ]))
    }
}

fn given(fields: impl IntoIterator<Item = (Field, Option<Value>)>) -> Values {
    fields.into_iter().filter_map(|(field, value)| Some((field, value?))).collect()
}

trait AnyEntry {
    fn read(self) -> Result<(NamePath, Values), &'static str>;
}

impl AnyEntry for WholeEntry {
    fn read(self) -> Result<(NamePath, Values), &'static str> {
        let mut values = EntityPose::new(Transform::IDENTITY, self.affine).values();
        values.extend(self.transform.values()?);
        Ok((NamePath(self.path), values))
    }
}

impl AnyEntry for Entry {
    fn read(self) -> Result<(NamePath, Values), &'static str> {
        let mut values = given([
            (Field::All, self.all.then_some(Value::Flag(true))),
            (Field::Ui, self.ui.map(Value::Flag)),
            (Field::Affine, self.affine.map(Value::from)),
            (Field::Inherit, self.inherit.map(Value::Inherit)),
        ]);
        values.extend(self.transform.unwrap_or_default().values()?);
        let parts = [self.caster, self.shadow, self.no_cast, self.water, self.lamp];
        values.extend(parts.into_iter().flatten());
        Ok((NamePath(self.path), values))
    }
}

/// Tells a field that says `None` from one that is omitted.
fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(from: D) -> Result<Option<T>, D::Error> {
    T::deserialize(from).map(Some)
}

macro_rules! part_readers {
    ($($function:ident: $part:ident),*) => {$(
        fn $function<'de, D: Deserializer<'de>>(from: D) -> Result<Values, D::Error> {
            from.deserialize_option(PartReader(Part::$part))
        }
    )*};
}

part_readers!(
    caster: Caster, shadow: Shadow, no_cast: NoCast, water: Water, lamp: Lamp, sun: Sun,
    shadow_style: ShadowStyle
);

/// Reads some of a part's properties, or the `None` that removes a component.
struct PartReader(Part);

impl PartReader {
    fn presence(&self, is_present: bool) -> Values {
        let is_component = Part::COMPONENTS.contains(&self.0);
        given([(Field::Has(self.0), is_component.then_some(Value::Flag(is_present)))])
    }
}

impl<'de> Visitor<'de> for PartReader {
    type Value = Values;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the fields of `{}`", self.0.key())
    }

    fn visit_none<E: de::Error>(self) -> Result<Values, E> {
        Ok(self.presence(false))
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<Values, D::Error> {
        from.deserialize_struct("", &[], self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Values, A::Error> {
        let mut values = self.presence(true);
        while let Some(name) = map.next_key::<&str>()? {
            let Some(field @ Field::Property(part, index)) = self.0.field(name) else {
                let known: Vec<_> = self.0.fields().map(Field::name).collect();
                let part = self.0.key();
                return Err(de::Error::custom(format!("`{part}` has no `{name}`, only {known:?}")));
            };
            let number = |number: FiniteNumber| Value::Number(number.0);
            let point = |point: Finite<2>| Value::Vec2(point.0.into());
            let value = match part.properties()[index].1 {
                Kind::Flag => Value::Flag(map.next_value()?),
                Kind::Length | Kind::Factor => number(map.next_value()?),
                Kind::Point | Kind::Direction => point(map.next_value()?),
                Kind::OptionalLength => {
                    map.next_value::<Option<_>>()?.map_or(Value::Absent, number)
                }
                Kind::OptionalPoint => map.next_value::<Option<_>>()?.map_or(Value::Absent, point),
                Kind::Color => {
                    Value::Color(Srgba::from_f32_array(map.next_value::<Finite<4>>()?.0).into())
                }
            };
            if values.insert(field, value).is_some() {
                return Err(de::Error::duplicate_field(field.name()));
            }
        }
        Ok(values)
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
struct UniqueEntries<E>(PoseTable, PhantomData<E>);

impl<'de, E: Deserialize<'de> + AnyEntry> Deserialize<'de> for UniqueEntries<E> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(PoseTable(BTreeMap::new()), PhantomData))
    }
}

impl<'de, E: Deserialize<'de> + AnyEntry> Visitor<'de> for UniqueEntries<E> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of entities")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(entry) = entries.next_element::<E>()? {
            let (path, values) = entry.read().map_err(de::Error::custom)?;
            if self.0.0.insert(Some(path.clone()), values).is_some() {
                return Err(de::Error::custom(format!("the path {path} is listed twice")));
            }
        }
        Ok(self)
    }
}

fn read_as<E: for<'de> Deserialize<'de> + AnyEntry>(
    text: &str,
) -> Result<(u32, PoseTable), PoseError> {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let file: File<UniqueEntries<E>> = options.from_str(text)?;
    let mut table = file.entities.0;
    let resources: Values = file.sun.into_iter().chain(file.shadow_style).collect();
    table.0.extend((!resources.is_empty()).then_some((None, resources)));
    Ok((file.format, table))
}

/// The format's number, and what the text spells out. For format 1, that is not all that it means.
pub(super) fn read_literally(text: &str) -> Result<(u32, PoseTable), PoseError> {
    read_as::<Entry>(text)
}

pub(super) fn is_blank(text: &str) -> bool {
    is_trivia(&format!("{text}\n"))
}

impl AffinePose {
    /// Reads the contents of a pose file: UTF-8, or UTF-16 with a byte-order mark. An empty
    /// file is a pose with no entries.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let text = r#"(format: 3, entities: [(path: ["Sign"], affine: (y_axis: (0.5, 1.0)))])"#;
    /// let pose = AffinePose::from_bytes(text.as_bytes())?;
    /// let sign = pose.entities[&NamePath::from_iter(["Sign"])];
    /// assert_eq!(sign.affine, Some(AffineTransform2d::from_shear_x(0.5)));
    /// # Ok::<(), BevyError>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PoseError> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(PoseError::TooLarge);
        }
        let text = decode(bytes)?;
        if is_blank(&text) {
            return Ok(Self::default());
        }
        match read_literally(&text)? {
            (1, _) => Ok(Self::from(&read_as::<WholeEntry>(&text)?.1)),
            (_, table) => Ok(Self::from(&table)),
        }
    }
}
