//! Everything that a pose can set, as one flat list of fields.

use core::fmt;

use bevy::prelude::*;
use litemap::LiteMap;
use serde::{Deserialize, Serialize};

use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;
use crate::saved::{PropertyId, SavedComponent};

/// In the order in which they are written: a component is added before its properties are set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Field {
    /// The entry is meant for every entity with its path.
    All,
    /// The entry is meant only for UI nodes, or for none of them.
    Ui,
    /// One axis of `Transform::translation`.
    Position(usize),
    Rotation,
    Scale(usize),
    Affine,
    Inherit,
    Has(SavedComponent),
    Property(PropertyId),
}

impl SavedComponent {
    pub fn fields(self) -> impl Iterator<Item = Field> + Clone {
        self.properties().map(Field::Property)
    }
}

impl Field {
    pub const XY: [Self; 2] = [Self::Position(0), Self::Position(1)];
    pub const TRANSLATION: [Self; 3] = [Self::Position(0), Self::Position(1), Self::Position(2)];
    pub const SCALE: [Self; 3] = [Self::Scale(0), Self::Scale(1), Self::Scale(2)];

    /// Whether the field chooses the entry's entities, instead of setting a value.
    pub const fn is_selector(self) -> bool {
        matches!(self, Self::All | Self::Ui)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Ui => "ui",
            Self::Position(axis) => ["x", "y", "z"][axis],
            Self::Rotation => "rotation",
            Self::Scale(axis) => ["scale_x", "scale_y", "scale_z"][axis],
            Self::Affine => "affine",
            Self::Inherit => "inherit",
            Self::Has(component) => component.describe().key,
            Self::Property(property) => property.describe().name,
        }
    }

    /// `None` for a field that is no part of a `Transform`.
    pub fn read_from(self, transform: &Transform) -> Option<Value> {
        match self {
            Self::Position(axis) => Some(Value::Number(transform.translation[axis])),
            Self::Rotation => Some(Value::Rotation(transform.rotation)),
            Self::Scale(axis) => Some(Value::Number(transform.scale[axis])),
            _ => None,
        }
    }

    pub const fn is_in_transform(self) -> bool {
        matches!(self, Self::Position(_) | Self::Rotation | Self::Scale(_))
    }

    /// Every field of entities and of resources.
    pub fn all() -> impl Iterator<Item = Self> {
        let own = [Self::All, Self::Ui, Self::Rotation, Self::Affine, Self::Inherit];
        (own.into_iter().chain(Self::TRANSLATION).chain(Self::SCALE))
            .chain(SavedComponent::of_entities().map(Self::Has))
            .chain(SavedComponent::all().flat_map(SavedComponent::fields))
    }

    /// The saved component that the field belongs to.
    pub const fn component(self) -> Option<SavedComponent> {
        match self {
            Self::Has(component) => Some(component),
            Self::Property(property) => Some(property.component),
            _ => None,
        }
    }
}

/// `affine`, or `caster.feet`.
impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Property(property) = self {
            write!(formatter, "{}.", property.component.describe().key)?;
        }
        formatter.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Value {
    /// No affine, or an `Option` that is `None`.
    Absent,
    Flag(bool),
    Integer(i32),
    Number(f32),
    Vec2(Vec2),
    /// Only for writing three axes together. No single field has this type.
    Vec3(Vec3),
    Rotation(Quat),
    Color(Color),
    Affine(AffineTransform2d),
    Inherit(Inherit2d),
}

/// A sorted list, since a level has thousands of entries with a field or two each.
pub(crate) type Values = LiteMap<Field, Value>;

impl Value {
    pub fn numbers(self) -> Vec<f32> {
        match self {
            Self::Absent | Self::Flag(_) | Self::Inherit(_) => Vec::new(),
            Self::Integer(number) => vec![number as f32],
            Self::Number(number) => vec![number],
            Self::Vec2(vector) => vector.to_array().into(),
            Self::Vec3(vector) => vector.to_array().into(),
            Self::Rotation(rotation) => rotation.to_array().into(),
            Self::Color(color) => color.to_srgba().to_f32_array().into(),
            Self::Affine(affine) => affine.to_cols_array().into(),
        }
    }

    /// Whether a file that holds it would open again.
    pub fn is_storable(self) -> bool {
        !matches!(self, Self::Rotation(rotation) if Vec4::from(rotation) == Vec4::ZERO)
            && self.numbers().iter().all(|number| number.is_finite())
    }
}

/// The fields of a whole `Transform` and an affine.
pub(crate) fn values_of(transform: &Transform, affine: Option<AffineTransform2d>) -> Values {
    let in_transform = Field::all().filter_map(|field| Some((field, field.read_from(transform)?)));
    in_transform.chain([(Field::Affine, affine.into())]).collect()
}

/// The game's values may hold NaN, which counts as equal to itself.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Flag(a), Self::Flag(b)) => a == b,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Inherit(a), Self::Inherit(b)) => a == b,
            (Self::Number(a), Self::Number(b)) if a == b => true,
            _ => {
                let mut pairs = self.numbers().into_iter().zip(other.numbers());
                core::mem::discriminant(self) == core::mem::discriminant(other)
                    && pairs.all(|(a, b)| a == b || a.to_bits() == b.to_bits())
            }
        }
    }
}

impl From<Option<AffineTransform2d>> for Value {
    fn from(affine: Option<AffineTransform2d>) -> Self {
        affine.map_or(Self::Absent, Self::Affine)
    }
}

/// In `f64`, so that a platform's own rounding of sines is lost in the result.
pub(crate) fn turn_about_z(degrees: f64) -> Quat {
    let (sine, cosine) = (degrees % 720.0 / 2.0).to_radians().sin_cos();
    Quat::from_xyzw(0.0, 0.0, sine as f32, cosine as f32)
}

/// The angle with the fewest decimals from which [`turn_about_z`] gives exactly this rotation.
pub(crate) fn degrees_about_z(rotation: Quat) -> Option<f64> {
    let degrees = 2.0 * f64::from(rotation.z).atan2(rotation.w.into()).to_degrees();
    let rounded = |decimals| (degrees * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0;
    (0..10).map(rounded).find(|&degrees| turn_about_z(degrees) == rotation)
}
