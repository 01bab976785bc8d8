//! Everything that a pose can set, as one flat list of fields.
//!
//! The format, the merge, undo and the panel all work from this description. It does not depend on
//! the `replica` feature, so a build without shadows keeps what a file says of them.

use core::fmt;
use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::engine::compose::Inherit2d;
use crate::math::AffineTransform2d;

/// In the order in which they are written: a component is added before its properties are set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Field {
    /// The entry is meant for every entity with its path.
    All,
    /// The entry is meant only for UI nodes, or for none of them.
    Ui,
    /// The x and y of `Transform::translation`.
    Position,
    Z,
    Rotation,
    Scale,
    Affine,
    Inherit,
    Has(Part),
    /// An index into [`Part::properties`].
    Property(Part, usize),
}

/// A component or a resource of shadows and water.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Part {
    Caster,
    Shadow,
    NoCast,
    Water,
    Lamp,
    Sun,
    ShadowStyle,
}

/// A property's type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Flag,
    Length,
    Factor,
    OptionalLength,
    Point,
    OptionalPoint,
    Direction,
    Color,
}

impl Part {
    pub const COMPONENTS: [Self; 5] =
        [Self::Caster, Self::Shadow, Self::NoCast, Self::Water, Self::Lamp];
    pub const RESOURCES: [Self; 2] = [Self::Sun, Self::ShadowStyle];

    /// Its name in a file.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Caster => "caster",
            Self::Shadow => "shadow",
            Self::NoCast => "no_cast",
            Self::Water => "water",
            Self::Lamp => "lamp",
            Self::Sun => "sun",
            Self::ShadowStyle => "shadow_style",
        }
    }

    /// Each has the same name in a file and in the Rust type.
    pub const fn properties(self) -> &'static [(&'static str, Kind)] {
        use Kind::*;
        match self {
            Self::Caster => &[
                ("feet", OptionalPoint),
                ("height", Length),
                ("shadow", Factor),
                ("reflection", Flag),
                ("thickness", Factor),
            ],
            Self::Shadow => &[("feet", Point)],
            Self::NoCast => &[],
            Self::Water => &[
                ("is_side_view", Flag),
                ("tint", Color),
                ("ripple", Length),
                ("fade", OptionalLength),
                ("pixel_size", OptionalLength),
            ],
            Self::Lamp => &[("reach", Length), ("height", Length), ("strength", Factor)],
            Self::Sun => &[("cast", Direction), ("color", Color), ("z", Length)],
            Self::ShadowStyle => {
                &[("softness", Length), ("fade", OptionalLength), ("pixel_size", OptionalLength)]
            }
        }
    }

    pub fn fields(self) -> impl Iterator<Item = Field> {
        (0..self.properties().len()).map(move |index| Field::Property(self, index))
    }

    pub fn field(self, name: &str) -> Option<Field> {
        self.fields().find(|field| field.name() == name)
    }
}

impl Field {
    /// It chooses the entry's entities, and sets nothing.
    pub const fn is_selector(self) -> bool {
        matches!(self, Self::All | Self::Ui)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Ui => "ui",
            Self::Position => "position",
            Self::Z => "z",
            Self::Rotation => "rotation",
            Self::Scale => "scale",
            Self::Affine => "affine",
            Self::Inherit => "inherit",
            Self::Has(part) => part.key(),
            Self::Property(part, index) => part.properties()[index].0,
        }
    }

    #[cfg(all(feature = "inspector", not(target_family = "wasm")))]
    pub fn all() -> impl Iterator<Item = Self> {
        let own = [Self::All, Self::Position, Self::Z, Self::Rotation, Self::Scale, Self::Affine];
        let resources = Part::RESOURCES.into_iter().flat_map(Part::fields);
        own.into_iter().chain([Self::Inherit]).chain(Self::extras()).chain(resources)
    }

    /// Those that `EntityPose` has no public field for.
    pub fn extras() -> impl Iterator<Item = Self> {
        let parts = Part::COMPONENTS.into_iter();
        [Self::Ui]
            .into_iter()
            .chain(parts.clone().map(Self::Has))
            .chain(parts.flat_map(Part::fields))
    }
}

/// `affine`, or `caster.feet`.
impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Property(part, _) = self {
            write!(formatter, "{}.", part.key())?;
        }
        formatter.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Value {
    /// No affine, or an `Option` that is `None`.
    Absent,
    Flag(bool),
    Number(f32),
    Vec2(Vec2),
    Vec3(Vec3),
    Rotation(Quat),
    Color(Color),
    Affine(AffineTransform2d),
    Inherit(Inherit2d),
}

pub(crate) type Values = BTreeMap<Field, Value>;

impl Value {
    pub fn numbers(self) -> Vec<f32> {
        match self {
            Self::Absent | Self::Flag(_) | Self::Inherit(_) => Vec::new(),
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

/// The game's values may hold NaN, which counts as equal to itself.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Flag(a), Self::Flag(b)) => a == b,
            (Self::Inherit(a), Self::Inherit(b)) => a == b,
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
