//! What is under a click or in a rubber band. It needs no picking backend, and no `Pickable`.

use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::camera_view::CameraView;
use super::coverage::covers;
use crate::inspector::model::bounds::own_bounds;
use crate::inspector::model::copies::selectable;
use crate::math::AffineTransform2d;
use crate::world_space::GlobalTransformExt;

/// All that is drawn at a point of the screen, from the front to the back.
pub fn under(world: &World, views: &[CameraView], point: Vec2) -> Vec<Entity> {
    let mut hits = Vec::new();
    collect(world, views, None, point, &mut hits);
    hits
}

/// What a display shows comes before the display itself.
fn collect(
    world: &World,
    views: &[CameraView],
    display: Option<(Entity, usize)>,
    point: Vec2,
    hits: &mut Vec<Entity>,
) {
    let looking = views
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, view)| view.display == display && view.covers(point));
    for (index, view) in looking {
        let is_display = |entity| views.iter().any(|inner| inner.display == Some((entity, index)));
        let mut nodes: Vec<_> = views
            .iter()
            .filter_map(|inner| inner.display)
            .filter(|&(node, outer)| outer == index && world.get::<Node>(node).is_some())
            .collect();
        nodes.dedup();
        nodes.into_iter().for_each(|node| collect(world, views, Some(node), point, hits));

        let mut found = Vec::new();
        for_each_drawn(world, view, |entity, z, screen_from_local| {
            let local = screen_from_local.try_inverse().map(|local| local.transform_point(point));
            if is_display(entity) || local.is_some_and(|local| covers(world, entity, local)) {
                found.push((FloatOrd(z), entity, local));
            }
        });
        found.sort_by_key(|&(z, ..)| z);
        for (_, entity, local) in found.into_iter().rev() {
            collect(world, views, Some((entity, index)), point, hits);
            let is_inside = own_bounds(world, entity)
                .zip(local)
                .is_some_and(|(bounds, local)| bounds.contains(local));
            hits.extend(selectable(world, entity).filter(|hit| is_inside && !hits.contains(hit)));
        }
    }
}

/// All that is drawn wholly within a rectangle of the screen. A minimap that the band merely
/// passes over is left out.
pub fn within(world: &World, views: &[CameraView], from: Vec2, to: Vec2) -> Vec<Entity> {
    let band = Rect::from_corners(from, to);
    let is_smaller = |view: &&CameraView| band.union(view.area) == band && view.area != band;
    let mut hits = Vec::new();
    for view in views.iter().filter(|view| view.covers(from) || !is_smaller(view)) {
        let seen = band.intersect(view.area);
        for_each_drawn(world, view, |entity, _, screen_from_local| {
            let outline =
                own_bounds(world, entity).map(|bounds| screen_from_local.transform_rect(bounds));
            if outline
                .is_some_and(|outline| seen.contains(outline.min) && seen.contains(outline.max))
            {
                hits.extend(selectable(world, entity));
            }
        });
    }
    hits
}

fn for_each_drawn(
    world: &World,
    view: &CameraView,
    mut visit: impl FnMut(Entity, f32, AffineTransform2d),
) {
    let Some(mut drawn) = world.try_query::<(Entity, &GlobalTransform, &ViewVisibility)>() else {
        return;
    };
    for (entity, global, visibility) in drawn.iter(world) {
        let z = global.translation().z;
        if visibility.get()
            && view.sees_layers(world.get(entity))
            && let Some(screen) = view.screen_from_world(z)
        {
            visit(entity, z, screen * global.to_affine_2d());
        }
    }
}
