//! All that the inspector can change about an entity.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::matrix_with_parts::MatrixWithParts;
use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;
use crate::pose::access::Owner;
use crate::pose::field::{Field, Value, Values, values_of};
use crate::pose::game_values;
use crate::pose::table::differences;

#[derive(Clone, Copy, Debug, Default)]
pub struct Snapshot {
    pub transform: Transform,
    pub affine: Option<MatrixWithParts>,
    pub inherit: Inherit2d,
    /// A UI node has only its affine, and is moved by that.
    pub is_node: bool,
}

/// New values for some fields of an entity or a resource. The others are left to the game.
#[derive(Clone, Debug)]
pub struct Edit {
    pub owner: Owner,
    pub values: Values,
    /// The fields that the user has changed.
    pub touched: BTreeSet<Field>,
    /// The parts of the affine among the values.
    pub with_parts: Option<MatrixWithParts>,
}

impl Edit {
    pub fn of(owner: Owner, field: Field, value: Value) -> Self {
        let values = Values::from_iter([(field, value)]);
        Self { owner, values, touched: [field].into(), with_parts: None }
    }

    /// A drag stores x and y, also where it has changed only one.
    pub fn dragged(mut self) -> Self {
        if Field::XY.iter().any(|axis| self.touched.contains(axis)) {
            self.touched.extend(Field::XY);
        }
        self
    }
}

impl Snapshot {
    /// A snapshot with nothing but the affine that the entity had before any edit or pose.
    pub fn of_game(world: &World, entity: Entity) -> Self {
        match game_values::get(world, Some(entity), Field::Affine) {
            Some(Value::Affine(matrix)) => Self::default().with_matrix(matrix),
            _ => Self::default(),
        }
    }

    /// The affine, or the identity that an edit would start from.
    pub fn affine_or_identity(&self) -> MatrixWithParts {
        self.affine.unwrap_or_default()
    }

    pub fn with_matrix(self, matrix: AffineTransform2d) -> Self {
        Self { affine: Some(self.affine_or_identity().following(matrix)), ..self }
    }

    pub fn position(&self) -> Vec2 {
        if self.is_node {
            self.affine_or_identity().parts.translation
        } else {
            self.transform.translation.xy()
        }
    }

    pub fn placed(mut self, position: Vec2) -> Self {
        if self.is_node {
            let mut parts = self.affine_or_identity().parts;
            parts.translation = position;
            self.affine = Some(parts.into());
        } else {
            self.transform.translation = position.extend(self.transform.translation.z);
        }
        self
    }

    pub fn moved(self, by: Vec2) -> Self {
        self.placed(self.position() + by)
    }

    fn values(&self) -> Values {
        let mut values =
            values_of(&self.transform, self.affine.map(|with_parts| with_parts.matrix));
        values.insert(Field::Inherit, Value::Inherit(self.inherit));
        values
    }

    /// The edit that leads from this snapshot to `to`. A moved pivot counts as a change of the
    /// affine, though the matrix is the same.
    pub fn edit_to(&self, to: Self, entity: Entity) -> Edit {
        let values = to.values();
        let mut touched = differences(&self.values(), &values);
        touched.extend(
            (self.affine_or_identity().parts != to.affine_or_identity().parts)
                .then_some(Field::Affine),
        );
        Edit { owner: Some(entity), values, touched, with_parts: Some(to.affine_or_identity()) }
    }
}
