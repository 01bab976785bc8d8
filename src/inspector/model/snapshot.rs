//! All that the inspector can change about an entity.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::matrix_with_parts::MatrixWithParts;
use crate::adapters::pose::access::Owner;
use crate::adapters::pose::field::{Field, Value, Values};
use crate::adapters::pose::table::differences;
use crate::adapters::pose::{EntityPose, PoseFields};
use crate::engine::compose::Inherit2d;
use crate::math::AffineTransform2d;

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
    pub typed: Option<MatrixWithParts>,
}

impl Edit {
    pub fn of(owner: Owner, field: Field, value: Value) -> Self {
        Self { owner, values: [(field, value)].into(), touched: [field].into(), typed: None }
    }
}

impl Snapshot {
    /// The affine, or the identity that an edit would start from.
    pub fn typed(&self) -> MatrixWithParts {
        self.affine.unwrap_or_default()
    }

    pub fn with_matrix(self, matrix: AffineTransform2d) -> Self {
        Self { affine: Some(self.typed().following(matrix)), ..self }
    }

    pub fn position(&self) -> Vec2 {
        if self.is_node { self.typed().parts.translation } else { self.transform.translation.xy() }
    }

    pub fn placed(mut self, position: Vec2) -> Self {
        if self.is_node {
            let mut parts = self.typed().parts;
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
        let mut pose = EntityPose::new(self.transform, self.affine.map(|typed| typed.matrix));
        (pose.inherit, pose.fields) = (self.inherit, PoseFields::all());
        pose.values()
    }

    /// Other parts for the same matrix, as after a move of the pivot, count as a change.
    pub fn edit_to(&self, to: Self, entity: Entity) -> Edit {
        let values = to.values();
        let mut touched = differences(&self.values(), &values);
        touched.extend((self.typed().parts != to.typed().parts).then_some(Field::Affine));
        Edit { owner: Some(entity), values, touched, typed: Some(to.typed()) }
    }
}

/// "position and affine".
pub fn field_names(fields: impl IntoIterator<Item = Field>) -> String {
    fields.into_iter().map(|field| field.to_string()).collect::<Vec<_>>().join(" and ")
}
