//! What a click or a press chooses among the things under the pointer.

use bevy::prelude::*;

use super::cage::{CORNERS, Cage};
use super::camera_view::CameraView;
use super::gizmo::view_for;
use super::hit;
use super::placement::Placement;
use crate::inspector::model::Model;
use crate::inspector::model::bounds::own_bounds;
use crate::inspector::model::rigs::{is_at_or_below, rig_of};

pub struct Choice {
    /// What is drawn there.
    pub piece: Entity,
    /// Its rig, unless the selection is inside that rig already.
    pub entity: Entity,
}

/// From the front to the back, without what is locked.
pub fn at(model: &Model, world: &World, views: &[CameraView], point: Vec2) -> Vec<Choice> {
    let mut choices: Vec<Choice> = Vec::new();
    for piece in
        hit::under(world, views, point).into_iter().filter(|&piece| !model.is_locked(world, piece))
    {
        let view = view_for(world, piece, views, Some(point), None);
        let rig = view.map_or(piece, |view| rig_of(world, piece, view.original_clip_from_world));
        let is_entered = model.selection.primary().is_some_and(|selected| {
            selected != rig && is_at_or_below(world, selected, |above| above == rig)
        });
        let entity = if is_entered { piece } else { rig };
        if choices.iter().all(|choice| choice.entity != entity) {
            choices.push(Choice { piece, entity });
        }
    }
    choices
}

impl Choice {
    /// Whether a press on it, inside the selection's cage, is meant for the selection: it is a part
    /// of that, or a backdrop that shows through.
    pub fn yields_to_selection(
        &self,
        model: &Model,
        world: &World,
        view: &CameraView,
        cage: &Cage,
    ) -> bool {
        let surrounds = || {
            let outline = Placement::new(world, self.piece, view)
                .ok()?
                .screen_from_local
                .transform_rect(own_bounds(world, self.piece)?);
            Some(CORNERS.into_iter().all(|corner| outline.contains(cage.point(corner))))
        };
        is_at_or_below(world, self.piece, |above| model.selection.contains(above))
            || surrounds() == Some(true)
    }
}
