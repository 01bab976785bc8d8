//! What a click or a press chooses among the things under the pointer.

use bevy::prelude::*;

use super::cage::{CORNERS, Cage};
use super::camera_view::CameraView;
use super::gizmo::view_for;
use super::hit;
use super::placement::Placement;
use crate::inspector::model::Model;
use crate::inspector::model::bounds::own_bounds;
use crate::inspector::model::rigs::{bone_of, is_at_or_below, is_child_of_level, rig_of};
use crate::pieces::geometry::is_tile_layer;

pub struct Choice {
    /// What is drawn there.
    pub piece: Entity,
    /// Its rig, or its bone if the selection is inside that rig already.
    pub entity: Entity,
    /// One step further in, which a double click chooses.
    pub inner: Entity,
}

/// From the front to the back, without what is locked. `joint` is a bone whose joint lies there.
pub fn at(
    model: &Model,
    world: &World,
    views: &[CameraView],
    point: Vec2,
    joint: Option<Entity>,
) -> Vec<Choice> {
    let joint = joint.filter(|&bone| !model.is_locked(world, bone));
    let mut choices = Vec::from_iter(joint.map(|it| Choice { piece: it, entity: it, inner: it }));
    for piece in
        hit::under(world, views, point).into_iter().filter(|&piece| !model.is_locked(world, piece))
    {
        let view = view_for(world, piece, views, Some(point), None);
        let rig = view.map_or(piece, |view| rig_of(world, piece, view.original_clip_from_world));
        let is_entered = model.selection.primary().is_some_and(|selected| {
            selected != rig && is_at_or_below(world, selected, |above| above == rig)
        });
        let bone = bone_of(world, piece, rig);
        let (entity, inner) = if is_entered { (bone, piece) } else { (rig, bone) };
        if choices.iter().all(|choice| choice.entity != entity) {
            choices.push(Choice { piece, entity, inner });
        }
    }
    choices
}

impl Choice {
    /// Whether it is a map's layer or background, or fills half of the view. A drag from there is
    /// meant as a rectangle.
    pub fn is_backdrop(&self, world: &World, views: &[CameraView], point: Vec2) -> bool {
        let share_of_view = || {
            let view = view_for(world, self.piece, views, Some(point), None)?;
            let screen_from_local = Placement::new(world, self.piece, view).ok()?.screen_from_local;
            let seen = screen_from_local
                .transform_rect(own_bounds(world, self.piece)?)
                .intersect(view.area);
            Some(seen.size().element_product() / view.area.size().element_product())
        };
        // A level's background is one at any zoom at which the level can be edited.
        let least = if is_child_of_level(world, self.piece) { 0.02 } else { 0.5 };
        is_tile_layer(world.entity(self.piece)) || share_of_view() >= Some(least)
    }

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
