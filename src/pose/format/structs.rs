//! Reads a struct whose fields are known only at run time, which serde's derive cannot.

use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, MapAccess, Visitor};

pub trait FieldReader {
    type Output;

    /// The name that the struct may be given.
    fn name(&self) -> &'static str;
    fn keys(&self) -> impl Iterator<Item = &'static str>;
    /// Reads the value of one of the keys.
    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error>;
    fn finish(self) -> Result<Self::Output, String>;
}

pub struct Struct<R>(pub R);

/// The struct, or `Some(..)` of it, or `None`.
pub struct Optional<R>(pub R);

impl<'de, R: FieldReader> DeserializeSeed<'de> for Struct<R> {
    type Value = R::Output;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<R::Output, D::Error> {
        from.deserialize_struct(self.0.name(), &[], self)
    }
}

impl<'de, R: FieldReader> Visitor<'de> for Struct<R> {
    type Value = R::Output;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the fields of `{}`", self.0.name())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<R::Output, A::Error> {
        let mut seen = Vec::new();
        while let Some(given) = map.next_key::<&str>()? {
            let Some(key) = self.0.keys().find(|&key| key == given) else {
                let (name, known) = (self.0.name(), Vec::from_iter(self.0.keys()).join("`, `"));
                return Err(de::Error::custom(format!("{name} has no `{given}`, only `{known}`")));
            };
            if seen.contains(&key) {
                return Err(de::Error::duplicate_field(key));
            }
            seen.push(key);
            self.0.read(key, &mut map)?;
        }
        self.0.finish().map_err(de::Error::custom)
    }
}

impl<'de, R: FieldReader> DeserializeSeed<'de> for Optional<R> {
    type Value = Option<R::Output>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        from.deserialize_option(self)
    }
}

impl<'de, R: FieldReader> Visitor<'de> for Optional<R> {
    type Value = Option<R::Output>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the fields of `{}`, or `None`", self.0.name())
    }

    fn visit_none<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        Struct(self.0).deserialize(from).map(Some)
    }
}
