//! How values are written in a pose file.

use super::address::Address;
use super::field::{Field, Value, Values, degrees_about_z};
use super::offsets::holds_offset;
use super::table::Target;
use crate::saved::SavedComponent;

pub(super) struct TransformKey {
    pub name: &'static str,
    pub fields: &'static [Field],
}

/// Where several keys could hold a field, the first is written.
pub(super) const TRANSFORM_KEYS: &[TransformKey] = &[
    TransformKey { name: "translation", fields: &Field::TRANSLATION },
    TransformKey { name: "xy", fields: &Field::XY },
    TransformKey { name: "x", fields: &[Field::Position(0)] },
    TransformKey { name: "y", fields: &[Field::Position(1)] },
    TransformKey { name: "offset", fields: &Field::XY },
    TransformKey { name: "offset_x", fields: &[Field::Position(0)] },
    TransformKey { name: "offset_y", fields: &[Field::Position(1)] },
    TransformKey { name: "z", fields: &[Field::Position(2)] },
    TransformKey { name: "degrees", fields: &[Field::Rotation] },
    TransformKey { name: "rotation", fields: &[Field::Rotation] },
    TransformKey { name: "scale", fields: &Field::SCALE },
    TransformKey { name: "scale_x", fields: &[Field::Scale(0)] },
    TransformKey { name: "scale_y", fields: &[Field::Scale(1)] },
    TransformKey { name: "scale_z", fields: &[Field::Scale(2)] },
];

impl TransformKey {
    /// Whether it may stand in an entry that holds its x and y as an offset, or in one that does not.
    pub fn suits(&self, holds_offset: bool) -> bool {
        !Field::XY.contains(&self.fields[0]) || self.name.starts_with("offset") == holds_offset
    }

    fn is_in(&self, entry: &Values) -> bool {
        self.fields.iter().all(|field| entry.contains_key(field))
    }
}

/// A field as it is written.
#[derive(PartialEq)]
pub(super) struct Spelled {
    pub name: &'static str,
    /// `None` for a struct.
    pub value: Option<Value>,
    pub fields: Vec<Spelled>,
}

impl Spelled {
    pub fn group(name: &'static str, fields: Vec<Self>) -> Self {
        Self { name, value: None, fields }
    }

    fn new(name: &'static str, value: Value) -> Self {
        let Value::Affine(affine) = value else {
            return Self { name, value: Some(value), fields: Vec::new() };
        };
        let columns = [
            ("x_axis", affine.x_axis),
            ("y_axis", affine.y_axis),
            ("translation", affine.translation),
        ];
        Self::group(name, columns.map(|(name, xy)| Self::new(name, Value::Vec2(xy))).into())
    }

    pub fn text(&self) -> String {
        let list = |items: Vec<String>| format!("({})", items.join(", "));
        match self.value {
            None => list(self.fields.iter().map(Self::named).collect()),
            Some(Value::Absent) => "None".into(),
            Some(Value::Flag(flag)) => flag.to_string(),
            Some(Value::Inherit(inherit)) => format!("{inherit:?}"),
            Some(Value::Integer(number)) => number.to_string(),
            Some(Value::Number(number)) => format!("{number:?}"),
            Some(Value::Rotation(rotation)) if self.name == "degrees" => {
                format!("{:?}", degrees_about_z(rotation).unwrap_or_default())
            }
            Some(value) => {
                list(value.numbers().iter().map(|number| format!("{number:?}")).collect())
            }
        }
    }

    pub fn named(&self) -> String {
        format!("{}: {}", self.name, self.text())
    }
}

/// How an entry is written so far. Its `transform` keeps these keys for as long as they fit.
#[derive(Clone, Copy)]
pub(super) struct Style<'a> {
    pub keys: &'a [&'a str],
    pub old: &'a Values,
}

pub(super) fn spell(target: &Target, entry: &Values, style: Style) -> Vec<Spelled> {
    let one = |field: Field| Some(Spelled::new(field.name(), *entry.get(&field)?));
    let transform =
        Some(spell_transform(entry, style, holds_offset(target))).filter(|keys| !keys.is_empty());
    let component = |component: SavedComponent| {
        let (key, properties) =
            (component.describe().key, Vec::from_iter(component.fields().filter_map(one)));
        match entry.get(&Field::Has(component)) {
            Some(Value::Flag(false)) => Some(Spelled::new(key, Value::Absent)),
            None if properties.is_empty() => None,
            _ => Some(Spelled::group(key, properties)),
        }
    };
    let transform = transform.map(|keys| Spelled::group("transform", keys));
    let own = [one(Field::All), one(Field::Ui), transform, one(Field::Affine), one(Field::Inherit)];
    own.into_iter().chain(SavedComponent::all().map(component)).flatten().collect()
}

fn spell_transform(entry: &Values, style: Style, holds_offset: bool) -> Vec<Spelled> {
    let rotation = entry.get(&Field::Rotation);
    let is_new_turn = rotation != style.old.get(&Field::Rotation);
    let is_kept = |key: &&TransformKey| {
        style.keys.contains(&key.name) && !(is_new_turn && key.fields == [Field::Rotation])
    };
    let has_degrees =
        || matches!(rotation, Some(&Value::Rotation(turn)) if degrees_about_z(turn).is_some());
    let others = TRANSFORM_KEYS.iter().filter(|key| key.name != "degrees" || has_degrees());
    let (mut left, mut spelled) = (entry.clone(), Vec::new());
    for key in TRANSFORM_KEYS.iter().filter(is_kept).chain(others) {
        if key.is_in(&left) && key.suits(holds_offset) {
            let values = Vec::from_iter(key.fields.iter().filter_map(|field| left.remove(field)));
            let value = match values[..] {
                [Value::Number(x), Value::Number(y)] => Value::Vec2([x, y].into()),
                [Value::Number(x), Value::Number(y), Value::Number(z)] => {
                    Value::Vec3([x, y, z].into())
                }
                _ => values[0],
            };
            spelled.push(Spelled::new(key.name, value));
        }
    }
    spelled
}

/// The fields that say which entities an entry is for.
pub(super) fn spell_address(Address { group, at }: &Address) -> Vec<(&'static str, String)> {
    let quoted = |text: &String| ron::to_string(text).unwrap_or_default();
    let list =
        |names: &[String]| format!("[{}]", Vec::from_iter(names.iter().map(quoted)).join(", "));
    let below = group.start.as_ref().map(|start| &start.below).filter(|names| !names.is_empty());
    let fields = [
        ("path", Some(list(&group.path.0))),
        ("level", group.level().map(quoted)),
        ("id", group.start.as_ref().map(|start| quoted(&start.id))),
        ("below", below.map(|names| list(names))),
        ("unnamed", (group.unnamed > 0).then(|| group.unnamed.to_string())),
        ("image", group.image.as_ref().map(quoted)),
        ("at", at.map(|at| Spelled::new("at", Value::Vec2(at.point())).text())),
        ("ui", at.filter(|at| at.is_node).map(|_| "true".into())),
    ];
    fields.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
}
