//! Describes each component and resource that is saved in pose files and edited in the inspector.
//!
//! The file format, the merge, undo, the renderer's range checks and the panel all read [`TABLE`].
//! It is plain data and depends on no feature, so a build without shadows keeps what a file says of
//! them.

mod limits;
mod table;

pub(crate) use limits::*;
use table::TABLE;

/// No number may be further from zero.
pub(crate) const LARGEST: f32 = 1e6;
/// What stands in for zero where we divide.
pub(crate) const SMALLEST: f32 = 1e-4;

/// In a stored file from before `Sun2d::z` was an `Option`, this number stands for `None`.
pub(crate) const OLD_AUTOMATIC_SUN_Z: f32 = -0.1;

pub(crate) struct Description {
    /// Its name in a file.
    pub key: &'static str,
    pub type_name: &'static str,
    pub is_resource: bool,
    pub label: &'static str,
    pub tooltip: &'static str,
    pub properties: &'static [Property],
}

/// One field of a saved component.
#[derive(Clone, Copy)]
pub(crate) struct Property {
    /// The same in a file and in the Rust type.
    pub name: &'static str,
    pub kind: Kind,
    /// For an `Option`: what `None` is called, and the number that it starts from when it is set.
    pub optional: Option<(&'static str, f32)>,
    /// The range of each of its numbers.
    pub least: f32,
    pub most: f32,
    pub label: &'static str,
    pub tooltip: &'static str,
}

/// A property's type, and its unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Flag,
    Integer,
    Length,
    Factor,
    Point,
    Direction,
    Color,
}

impl Property {
    const fn new(name: &'static str, kind: Kind, label: &'static str) -> Self {
        Self { name, kind, optional: None, least: -LARGEST, most: LARGEST, label, tooltip: "" }
    }

    const fn at_least(self, least: f32) -> Self {
        Self { least, ..self }
    }

    const fn at_most(self, most: f32) -> Self {
        Self { most, ..self }
    }

    const fn optional(self, when_none: &'static str, initial: f32) -> Self {
        Self { optional: Some((when_none, initial)), ..self }
    }

    const fn tooltip(self, tooltip: &'static str) -> Self {
        Self { tooltip, ..self }
    }
}

/// A row of [`TABLE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SavedComponent(u8);

/// A property of a row of [`TABLE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PropertyId {
    pub component: SavedComponent,
    index: u8,
}

impl SavedComponent {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..TABLE.len() as u8).map(Self)
    }

    pub fn of_entities() -> impl Iterator<Item = Self> + Clone {
        Self::all().filter(|component| !component.describe().is_resource)
    }

    pub fn resources() -> impl Iterator<Item = Self> + Clone {
        Self::all().filter(|component| component.describe().is_resource)
    }

    /// For constants: with an unknown key, the crate does not compile.
    pub const fn with_key(key: &str) -> Self {
        let mut index = 0;
        while !TABLE[index].key.eq_ignore_ascii_case(key) {
            index += 1;
        }
        Self(index as u8)
    }

    /// For constants too: see [`property!`].
    pub const fn property(self, name: &str) -> PropertyId {
        let mut index = 0;
        while !self.describe().properties[index].name.eq_ignore_ascii_case(name) {
            index += 1;
        }
        PropertyId { component: self, index: index as u8 }
    }

    #[inline(always)]
    pub const fn describe(self) -> &'static Description {
        &TABLE[self.0 as usize]
    }

    pub fn properties(self) -> impl Iterator<Item = PropertyId> + Clone {
        let count = self.describe().properties.len() as u8;
        (0..count).map(move |index| PropertyId { component: self, index })
    }
}

impl PropertyId {
    #[inline(always)]
    pub const fn describe(self) -> &'static Property {
        &self.component.describe().properties[self.index as usize]
    }
}

/// `property!(caster.height)` is that [`PropertyId`], found while compiling.
macro_rules! property {
    ($key:ident.$name:ident) => {
        const { $crate::saved::SavedComponent::with_key(stringify!($key)).property(stringify!($name)) }
    };
}
pub(crate) use property;

/// Writes a saved type's `with_` methods and its [`Clamp`]. The name after `as` is the type's key in
/// [`TABLE`], and `as Some` marks a field that is an `Option`.
macro_rules! saved_fields {
    ($type:ident as $key:ident { $($method:ident($field:ident: $kind:ty) $(as $wrap:ident)?,)* }) => {
        impl $type {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub const fn $method(mut self, $field: $kind) -> Self {
                $(let $field = $wrap($field);)?
                self.$field = $field;
                self
            }
        )*}

        impl $crate::saved::Clamp for $type {
            #[inline(always)]
            fn clamp(mut self, check: &mut $crate::saved::Check) -> Self {
                $(self.$field = check
                    .field($crate::saved::property!($key.$field), self.$field)
                    .unwrap_or_else(|| Self::default().$field);)*
                self
            }
        }
    };
}
pub(crate) use saved_fields;
