//! Reads the text of a pose file, in any format, and upgrades what it says to the newest.

mod structs;

use std::fmt;

use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use ron::extensions::Extensions;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::address::{Address, Group, NamePath, Place, Start};
use super::encoding::decode;
use super::error::PoseError;
use super::field::{Field, Value, Values, turn_about_z, values_of};
use super::ron_text::is_trivia;
use super::spelling::{TRANSFORM_KEYS, TransformKey};
use super::table::PoseTable;
use crate::math::stored::Finite;
use crate::saved::{Kind, OLD_AUTOMATIC_SUN_Z, Property, SavedComponent, property};
use structs::{FieldReader, Optional, Struct};

/// The format that is written.
pub(super) const FORMAT: u32 = 5;
/// The key of the `Shadow2d` of formats 3 and 4, which is read as a `Caster2d`.
pub(super) const FLAT_SHADOW: &str = "shadow";
pub(crate) const MAX_BYTES: u64 = 64 * 1024 * 1024;

/// How entries are read.
#[derive(Clone, Copy, Default, PartialEq)]
enum Meaning {
    /// A field that is omitted is left to the game.
    #[default]
    Current,
    /// An omitted part of the `Transform` is the identity's, and an omitted affine is removed.
    Format1,
    /// Only the fields that the text spells out, for editing that text.
    Literal,
}

#[derive(Default)]
struct FileReader {
    meaning: Meaning,
    format: Option<u32>,
    entries: Option<PoseTable>,
    resources: Values,
}

impl FieldReader for FileReader {
    type Output = (u32, PoseTable);

    fn name(&self) -> &'static str {
        "AffinePose"
    }

    fn keys(&self) -> impl Iterator<Item = &'static str> {
        ["format", "entities"]
            .into_iter()
            .chain(SavedComponent::resources().map(|row| row.describe().key))
    }

    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
        match key {
            "format" => self.format = Some(map.next_value::<KnownFormat>()?.0),
            "entities" => self.entries = Some(map.next_value_seed(Entries(self.meaning))?),
            _ => self.resources.extend(read_component(key, map)?),
        }
        Ok(())
    }

    fn finish(self) -> Result<Self::Output, String> {
        let format = self.format.ok_or("the field `format` is missing")?;
        let mut table = self.entries.unwrap_or_default();
        table.0.extend((!self.resources.is_empty()).then_some((None, self.resources)));
        Ok((format, table))
    }
}

/// Checked as soon as it is read, so that a newer file is reported as newer and not as broken.
#[derive(Deserialize)]
#[serde(try_from = "u32")]
struct KnownFormat(u32);

impl TryFrom<u32> for KnownFormat {
    type Error = String;

    fn try_from(format: u32) -> Result<Self, String> {
        match format {
            1..=FORMAT => Ok(Self(format)),
            0 => Err("there is no format 0".into()),
            newer => Err(format!(
                "format {newer} is newer than this release of bevy_affine2d, which reads up to format {FORMAT}"
            )),
        }
    }
}

/// Read one at a time, so that a repeated entry is reported where it stands.
struct Entries(Meaning);

impl<'de> DeserializeSeed<'de> for Entries {
    type Value = PoseTable;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<PoseTable, D::Error> {
        from.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = PoseTable;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of entities")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<PoseTable, A::Error> {
        let mut table = PoseTable::default();
        let reader = || Struct(EntryReader { meaning: self.0, ..default() });
        let mut groups = HashSet::new();
        while let Some((mut address, values)) = entries.next_element_seed(reader())? {
            address.group = groups.get_or_insert(address.group).clone();
            if table.0.insert(Some(address.clone()), values).is_some() {
                return Err(de::Error::custom(format!("the path {address} is listed twice")));
            }
        }
        Ok(table)
    }
}

#[derive(Default)]
struct EntryReader {
    meaning: Meaning,
    path: Option<Vec<String>>,
    id: Option<String>,
    below: Vec<String>,
    level: Option<String>,
    unnamed: u32,
    image: Option<String>,
    at: Option<Finite<2>>,
    transform: Option<TransformReader>,
    /// The inner `None` removes the shadow.
    flat_shadow: Option<Option<Shadow2d>>,
    values: Values,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Shadow2d {
    feet: Option<Finite<2>>,
}

/// Makes a flat shadow a caster with no thickness. An entry that has a caster keeps that.
fn upgrade_flat_shadow(values: &mut Values, shadow: Option<Shadow2d>) {
    let has_caster = Field::Has(property!(caster.feet).component);
    if values.get(&has_caster) == Some(&Value::Flag(true)) {
        return;
    }
    values.insert(has_caster, Value::Flag(shadow.is_some()));
    if let Some(Shadow2d { feet }) = shadow {
        values.insert(Field::Property(property!(caster.thickness)), Value::Number(0.0));
        if let Some(Finite(feet)) = feet {
            values.insert(Field::Property(property!(caster.feet)), Value::Vec2(feet.into()));
        }
    }
}

impl FieldReader for EntryReader {
    type Output = (Address, Values);

    fn name(&self) -> &'static str {
        "Entry"
    }

    fn keys(&self) -> impl Iterator<Item = &'static str> {
        let own = ["path", "transform", "affine", "inherit", "all", "ui", "at", "unnamed", "image"];
        let all = own
            .into_iter()
            .chain(["id", "below", "level"])
            .chain(SavedComponent::of_entities().map(|row| row.describe().key));
        all.chain([FLAT_SHADOW]).take(if self.meaning == Meaning::Format1 { 3 } else { usize::MAX })
    }

    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
        let mut set =
            |field, value: Option<Value>| self.values.extend(value.map(|value| (field, value)));
        match key {
            "path" => self.path = Some(map.next_value()?),
            "id" => self.id = map.next_value()?,
            "below" => self.below = map.next_value()?,
            "level" => self.level = map.next_value()?,
            "unnamed" => self.unnamed = map.next_value()?,
            "image" => self.image = map.next_value()?,
            "at" => self.at = map.next_value()?,
            "all" => set(Field::All, map.next_value::<bool>()?.then_some(Value::Flag(true))),
            "ui" => set(Field::Ui, map.next_value::<Option<_>>()?.map(Value::Flag)),
            "transform" => {
                self.transform = map.next_value_seed(Optional(TransformReader::default()))?
            }
            // `affine: None` removes the component.
            "affine" => set(Field::Affine, Some(map.next_value::<Option<_>>()?.into())),
            "inherit" => set(Field::Inherit, map.next_value::<Option<_>>()?.map(Value::Inherit)),
            FLAT_SHADOW => self.flat_shadow = Some(map.next_value()?),
            _ => self.values.extend(read_component(key, map)?),
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Self::Output, String> {
        let path = self.path.or_else(|| Some(vec![self.id.clone()?]));
        let path = NamePath(path.ok_or("the field `path` is missing")?);
        if self.id.is_none() && (!self.below.is_empty() || self.level.is_some()) {
            return Err("`below` and `level` go with an `id`".into());
        }
        if self.image.is_some() && self.unnamed == 0 {
            return Err("`image` is for an entity with no name: give `unnamed` too".into());
        }
        let mut values = Values::new();
        if self.meaning == Meaning::Format1 {
            self.transform.as_ref().ok_or("the field `transform` is missing")?;
            values = values_of(&Transform::IDENTITY, None);
        }
        if let Some(shadow) = self.flat_shadow
            && self.meaning != Meaning::Literal
        {
            upgrade_flat_shadow(&mut self.values, shadow);
        }
        // With a place, `ui` says what kind of place it is.
        let at = self.at.map(|at| {
            Place::new(self.values.remove(&Field::Ui) == Some(Value::Flag(true)), at.0.into())
        });
        let start = self.id.map(|id| Start { id, below: self.below, level: self.level });
        let group = Group { start, path, unnamed: self.unnamed, image: self.image };
        let transform = self.transform.unwrap_or_default();
        if let Some(key) = transform.keys.iter().find(|key| !key.suits(group.has_own_id())) {
            return Err(match group.has_own_id() {
                true => {
                    format!("an entity with an id is moved by `offset`, and not by `{}`", key.name)
                }
                false => format!("`{}` is only for an entity with an id of its own", key.name),
            });
        }
        values.extend(transform.values.into_iter().chain(self.values));
        Ok((Address { group: group.into(), at }, values))
    }
}

/// Reads our own stored form of a `Transform`, since Bevy's may change between its releases.
#[derive(Default)]
struct TransformReader {
    values: Values,
    keys: Vec<&'static TransformKey>,
}

impl FieldReader for TransformReader {
    type Output = Self;

    fn name(&self) -> &'static str {
        "Transform"
    }

    fn keys(&self) -> impl Iterator<Item = &'static str> {
        TRANSFORM_KEYS.iter().map(|key| key.name)
    }

    fn read<'de, A: MapAccess<'de>>(&mut self, name: &str, map: &mut A) -> Result<(), A::Error> {
        let Some(key) = TRANSFORM_KEYS.iter().find(|key| key.name == name) else {
            return Ok(());
        };
        let axes = |numbers: &[f32]| Vec::from_iter(numbers.iter().copied().map(Value::Number));
        let values = match (name, key.fields.len()) {
            ("rotation", _) => {
                map.next_value::<Option<UnitRotation>>()?.map(|turn| vec![Value::Rotation(turn.0)])
            }
            ("degrees", _) => {
                map.next_value::<Option<Degrees>>()?.map(|turn| vec![Value::Rotation(turn.0)])
            }
            (_, 1) => map.next_value::<Option<FiniteNumber>>()?.map(|number| axes(&[number.0])),
            (_, 2) => map.next_value::<Option<Finite<2>>>()?.map(|numbers| axes(&numbers.0)),
            _ => map.next_value::<Option<Finite<3>>>()?.map(|numbers| axes(&numbers.0)),
        };
        for (&field, value) in key.fields.iter().zip(values.iter().flatten()) {
            let mut earlier = self.keys.iter();
            if let Some(TransformKey { name: other, .. }) =
                earlier.find(|it| it.fields.contains(&field))
            {
                return Err(de::Error::custom(format!(
                    "`{other}` overlaps `{name}`, and keys like it: give it or them"
                )));
            }
            self.values.insert(field, *value);
        }
        self.keys.extend(values.map(|_| key));
        Ok(())
    }

    fn finish(self) -> Result<Self, String> {
        Ok(self)
    }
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

#[derive(Deserialize)]
#[serde(try_from = "Finite<4>")]
struct UnitRotation(Quat);

/// Normalises, since a quaternion of another length would scale. One that is nearly unit keeps its bits.
impl TryFrom<Finite<4>> for UnitRotation {
    type Error = &'static str;

    fn try_from(Finite(numbers): Finite<4>) -> Result<Self, Self::Error> {
        let given = Vec4::from(numbers);
        let unit = given.as_dvec4().try_normalize();
        let unit = unit.ok_or("a rotation cannot be all zeros: no turn is (0, 0, 0, 1)")?;
        Ok(Self(Quat::from_vec4(if given.is_normalized() { given } else { unit.as_vec4() })))
    }
}

#[derive(Deserialize)]
#[serde(try_from = "f64")]
struct Degrees(Quat);

impl TryFrom<f64> for Degrees {
    type Error = String;

    fn try_from(degrees: f64) -> Result<Self, String> {
        Finite([degrees as f32]).check().map(|()| Self(turn_about_z(degrees)))
    }
}

/// Some of a component's properties, or the `None` that removes it.
fn read_component<'de, A: MapAccess<'de>>(key: &str, map: &mut A) -> Result<Values, A::Error> {
    let mut values = Values::new();
    for component in SavedComponent::all().filter(|row| row.describe().key == key) {
        let given = map.next_value_seed(Optional(ComponentReader(component, Values::new())))?;
        let presence = (Field::Has(component), Value::Flag(given.is_some()));
        values.extend(
            given
                .into_iter()
                .flatten()
                .chain((!component.describe().is_resource).then_some(presence)),
        );
    }
    Ok(values)
}

struct ComponentReader(SavedComponent, Values);

impl FieldReader for ComponentReader {
    type Output = Values;

    fn name(&self) -> &'static str {
        self.0.describe().type_name
    }

    fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.0.fields().map(Field::name)
    }

    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
        for id in self.0.properties().filter(|id| id.describe().name == key) {
            self.1.insert(Field::Property(id), read_property(id.describe(), map)?);
        }
        Ok(())
    }

    fn finish(self) -> Result<Values, String> {
        Ok(self.1)
    }
}

fn read_property<'de, A: MapAccess<'de>>(
    property: &Property,
    map: &mut A,
) -> Result<Value, A::Error> {
    fn next<'de, T: Deserialize<'de>, A: MapAccess<'de>>(
        property: &Property,
        map: &mut A,
        wrap: fn(T) -> Value,
    ) -> Result<Value, A::Error> {
        let value =
            if property.optional.is_some() { map.next_value()? } else { Some(map.next_value()?) };
        Ok(value.map_or(Value::Absent, wrap))
    }
    match property.kind {
        Kind::Flag => next(property, map, Value::Flag),
        Kind::Integer => next(property, map, Value::Integer),
        Kind::Length | Kind::Factor => {
            next(property, map, |FiniteNumber(number)| Value::Number(number))
        }
        Kind::Point | Kind::Direction => {
            next(property, map, |Finite::<2>(xy)| Value::Vec2(xy.into()))
        }
        Kind::Color => {
            next(property, map, |Finite(rgba)| Value::Color(Srgba::from_f32_array(rgba).into()))
        }
    }
}

fn read_with<R: FieldReader>(reader: R, text: &str) -> Result<R::Output, PoseError> {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    Ok(options.from_str_seed(text, Struct(reader))?)
}

/// The format's number, and the fields that the text spells out, with no upgrade.
pub(super) fn read_literally(text: &str) -> Result<(u32, PoseTable), PoseError> {
    read_with(FileReader { meaning: Meaning::Literal, ..default() }, text)
}

pub(super) fn read_address(entry: &str) -> Result<Address, PoseError> {
    Ok(read_with(EntryReader::default(), entry)?.0)
}

/// The contents of a pose file.
pub(crate) fn read(bytes: &[u8]) -> Result<PoseTable, PoseError> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err(PoseError::TooLarge);
    }
    let text = decode(bytes)?;
    if is_trivia(&text) {
        return Ok(default());
    }
    let (format, mut table) = read_with(FileReader::default(), &text)?;
    if format == 1 {
        table = read_with(FileReader { meaning: Meaning::Format1, ..default() }, &text)?.1;
    }
    let sun_z = (None, Field::Property(property!(sun.z)));
    if format < 5 && table.get(&sun_z) == Some(Value::Number(OLD_AUTOMATIC_SUN_Z)) {
        table.set(&sun_z, Some(Value::Absent));
    }
    Ok(table)
}
