//! The stored form of an affine, format 1:
//! `(x_axis: (1.0, 0.0), y_axis: (0.5, 1.0), translation: (0.0, 0.0))`.

use bevy::prelude::*;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::math::AffineTransform2d;

/// Its own type, so that no change to the component can change the format.
#[derive(Serialize, Deserialize)]
#[serde(rename = "AffineTransform2d", default, deny_unknown_fields)]
struct Stored {
    x_axis: Finite<2>,
    y_axis: Finite<2>,
    translation: Finite<2>,
}

impl Default for Stored {
    fn default() -> Self {
        AffineTransform2d::IDENTITY.into()
    }
}

impl From<AffineTransform2d> for Stored {
    fn from(affine: AffineTransform2d) -> Self {
        Self {
            x_axis: Finite(affine.x_axis.into()),
            y_axis: Finite(affine.y_axis.into()),
            translation: Finite(affine.translation.into()),
        }
    }
}

/// Fails on NaN or infinity, rather than write a file that cannot be opened.
impl Serialize for AffineTransform2d {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::from(*self).serialize(serializer)
    }
}

/// An omitted field is the identity's. An unknown field, NaN or infinity is an error.
impl<'de> Deserialize<'de> for AffineTransform2d {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { x_axis, y_axis, translation } = Stored::deserialize(deserializer)?;
        let [x_axis, y_axis, translation] =
            [x_axis, y_axis, translation].map(|column| Vec2::from(column.0));
        Ok(Self::from_cols(x_axis, y_axis, translation))
    }
}

/// A tuple of numbers that refuses NaN and infinity in both directions.
pub(crate) struct Finite<const N: usize>(pub [f32; N]);

impl<const N: usize> Finite<N> {
    pub fn check(&self) -> Result<(), String> {
        match self.0.iter().find(|number| !number.is_finite()) {
            Some(number) => Err(format!("expected a finite number, found {number}")),
            None => Ok(()),
        }
    }
}

impl<const N: usize> Serialize for Finite<N>
where
    [f32; N]: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.check().map_err(ser::Error::custom)?;
        self.0.serialize(serializer)
    }
}

impl<'de, const N: usize> Deserialize<'de> for Finite<N>
where
    [f32; N]: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let numbers = Self(Deserialize::deserialize(deserializer)?);
        numbers.check().map_err(de::Error::custom)?;
        Ok(numbers)
    }
}
