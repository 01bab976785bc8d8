//! One entity's share of a pose.

use bevy::prelude::*;

use super::access::{self, in_transform, is_node, set_in_transform};
use super::field::{Field, Value, Values};
use super::table::is_for_all;
use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;

bitflags::bitflags! {
    /// The fields that an [`EntityPose`] sets. The others are left to the game.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct PoseFields: u8 {
        /// `Transform::translation`.
        const TRANSLATION = 1;
        /// `Transform::rotation`.
        const ROTATION = 1 << 1;
        /// `Transform::scale`.
        const SCALE = 1 << 2;
        /// The whole `Transform`.
        const TRANSFORM = 0b111;
        /// The affine, or its absence.
        const AFFINE = 1 << 3;
        /// [`Inherit2d`].
        const INHERIT = 1 << 4;
    }
}

// Not among the flags above, so that `all() - TRANSLATION` leaves the whole translation alone.
impl PoseFields {
    /// The x and y of `Transform::translation`, which is what a drag stores. It is not part of
    /// [`all`](Self::all), since [`TRANSLATION`](Self::TRANSLATION) covers it.
    pub const TRANSLATION_XY: Self = Self::from_bits_retain(1 << 5);
    /// The z of `Transform::translation` alone. Nor is this part of [`all`](Self::all).
    pub const TRANSLATION_Z: Self = Self::from_bits_retain(1 << 6);
}

/// Each flag, and the fields that it sets.
const FLAGS: [(PoseFields, &[Field]); 6] = [
    (PoseFields::TRANSLATION_XY, &Field::XY),
    (PoseFields::TRANSLATION_Z, &[Field::Position(2)]),
    (PoseFields::ROTATION, &[Field::Rotation]),
    (PoseFields::SCALE, &Field::SCALE),
    (PoseFields::AFFINE, &[Field::Affine]),
    (PoseFields::INHERIT, &[Field::Inherit]),
];
const EACH_AXIS: PoseFields = PoseFields::TRANSLATION_XY.union(PoseFields::TRANSLATION_Z);

/// One entity's local components, or some of their fields.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let door = EntityPose::new(Transform::from_xyz(8.0, 0.0, 0.0), None).only(PoseFields::TRANSLATION);
/// assert!(!door.fields.contains(PoseFields::AFFINE));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EntityPose {
    /// Its `Transform`.
    pub transform: Transform,
    /// Its affine, which on a UI node is the `UiAffine`. Applying `None` removes the component.
    pub affine: Option<AffineTransform2d>,
    /// What it takes from its parent.
    pub inherit: Inherit2d,
    /// Which of the above are applied and stored.
    pub fields: PoseFields,
    /// Whether it is meant for every entity with its path.
    pub is_for_all: bool,
    /// What no flag stands for, such as a single axis or a shadow, in the order of [`Field::all`].
    extras: [Option<Value>; Field::COUNT],
}

impl Default for EntityPose {
    fn default() -> Self {
        Self::new(Transform::IDENTITY, None)
    }
}

impl EntityPose {
    /// A pose that sets the whole `Transform` and the affine.
    #[must_use]
    pub const fn new(transform: Transform, affine: Option<AffineTransform2d>) -> Self {
        let fields = PoseFields::TRANSFORM.union(PoseFields::AFFINE);
        let inherit = Inherit2d::All;
        Self { transform, affine, inherit, fields, is_for_all: false, extras: [None; _] }
    }

    /// The entity's present pose, if it exists and has a `Transform` or is a UI node.
    #[must_use]
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        let affine = match access::read(world, Some(entity), Field::Affine)? {
            Value::Affine(affine) => Some(affine),
            _ => None,
        };
        if is_node(world, entity) {
            return Some(Self::new(Transform::IDENTITY, affine).only(PoseFields::AFFINE));
        }
        Some(Self::new(*world.get(entity)?, affine))
    }

    /// A pose that sets these fields and no others: no single axis, and nothing about shadows or water.
    #[must_use]
    pub fn only(self, fields: PoseFields) -> Self {
        Self::from_values(&Self { fields, extras: [None; _], ..self }.values())
    }

    /// The same pose, meant for every entity with its path.
    #[must_use]
    pub const fn for_all(self) -> Self {
        Self { is_for_all: true, ..self }
    }

    /// The fields that it sets.
    pub(crate) fn values(&self) -> Values {
        let mut flags = self.fields;
        if flags.contains(PoseFields::TRANSLATION) {
            flags |= EACH_AXIS;
        }
        let value = |field| match field {
            Field::Affine => Some(self.affine.into()),
            Field::Inherit => Some(Value::Inherit(self.inherit)),
            _ => in_transform(&self.transform, field),
        };
        let flagged = FLAGS.into_iter().filter(|&(flag, _)| flags.contains(flag));
        (Field::all().zip(self.extras))
            .chain(flagged.flat_map(|(_, fields)| fields).map(|&field| (field, value(field))))
            .chain([(Field::All, self.is_for_all.then_some(Value::Flag(true)))])
            .filter_map(|(field, value)| Some((field, value?)))
            .collect()
    }

    pub(crate) fn from_values(values: &Values) -> Self {
        let mut pose =
            Self { is_for_all: is_for_all(values), fields: PoseFields::empty(), ..default() };
        let mut rest = values.clone();
        rest.remove(&Field::All);
        for (flag, fields) in FLAGS {
            if !fields.iter().all(|field| values.contains_key(field)) {
                continue;
            }
            pose.fields |= flag;
            for (field, value) in fields.iter().filter_map(|&it| Some((it, rest.remove(&it)?))) {
                match (field, value) {
                    (_, Value::Affine(affine)) => pose.affine = Some(affine),
                    (_, Value::Inherit(inherit)) => pose.inherit = inherit,
                    _ => set_in_transform(&mut pose.transform, field, value),
                }
            }
        }
        if pose.fields.contains(EACH_AXIS) {
            pose.fields = (pose.fields - EACH_AXIS) | PoseFields::TRANSLATION;
        }
        for (extra, field) in pose.extras.iter_mut().zip(Field::all()) {
            *extra = rest.get(&field).copied();
        }
        pose
    }
}
