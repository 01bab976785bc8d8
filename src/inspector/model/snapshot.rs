//! All that the inspector can change about an entity.

use bevy::prelude::*;

use super::typed::Typed;
use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;
use crate::pose::{EntityPose, PoseFields};

#[derive(Clone, Copy, Debug, Default)]
pub struct Snapshot {
    pub transform: Transform,
    pub affine: Option<Typed>,
    pub inherit: Inherit2d,
    /// A UI node has only its affine, and is moved by that.
    pub is_node: bool,
}

/// New values for some fields of an entity. The others are left to the game.
#[derive(Clone, Copy, Debug)]
pub struct Edit {
    pub entity: Entity,
    pub to: Snapshot,
    pub fields: PoseFields,
}

impl Snapshot {
    /// The affine, or the identity that an edit would start from.
    pub fn typed(&self) -> Typed {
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

    pub fn posed(self, pose: EntityPose) -> Self {
        let EntityPose { transform, affine, inherit, .. } =
            self.pose(PoseFields::all()).overlaid(pose);
        Self {
            transform,
            affine: affine.map(|matrix| self.typed().following(matrix)),
            inherit,
            ..self
        }
    }

    pub fn pose(&self, fields: PoseFields) -> EntityPose {
        let pose = EntityPose::new(self.transform, self.affine.map(|typed| typed.matrix));
        EntityPose { inherit: self.inherit, ..pose }.only(fields)
    }

    /// Other parts for the same matrix, as after a move of the pivot, count as a difference.
    pub fn differences(&self, other: &Self) -> PoseFields {
        let mut fields = self.pose(PoseFields::all()).differences(&other.pose(PoseFields::all()));
        if self.typed().parts != other.typed().parts {
            fields |= PoseFields::AFFINE;
        }
        fields
    }

    pub fn edit_to(&self, to: Self, entity: Entity) -> Edit {
        Edit { entity, to, fields: self.differences(&to) }
    }
}

/// "translation and affine".
pub fn field_names(fields: PoseFields) -> String {
    let names: Vec<_> = fields.iter_names().map(|(name, _)| name.to_lowercase()).collect();
    names.join(" and ")
}
