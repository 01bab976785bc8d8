//! Measures a rig at rest, in its own coordinates: its feet and its bounds.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::boundary::{Root, children_of, is_disabled};
use super::first_frame::FirstFrame;
use super::geometry::{EVERYWHERE, Pictures, Shape, SpritePiece, describe, of_sprite};
use super::outlines::Outlines;
use crate::compat::sprites::sprite_of;
use crate::entity_table::EntityTable;
use crate::hierarchy::Descendants;
use crate::math::AffineTransform2d;

#[derive(Clone, Copy)]
pub(crate) struct RestShape {
    /// The middle of the lowest texels that are at least half opaque.
    pub feet: Vec2,
    pub bounds: Rect,
    /// The height of the tallest piece, or of one tile of a map.
    pub tallest: f32,
    /// The texels of one of its images cannot be read.
    pub is_compressed: bool,
}

/// Returns `None` if the rig draws nothing, and a flag that is true once all its assets have loaded.
pub(super) fn measure(
    world: &World,
    root: EntityRef,
    first_frames: &EntityTable<FirstFrame>,
    outlines: &mut Outlines,
) -> (Option<RestShape>, bool) {
    let pictures = Pictures::of(world);
    let (kind, mut is_loaded) = (Root::of_rig(root), true);
    let (mut solid, mut bounds) = (Lowest::default(), Rect::EMPTY);
    let (mut tallest, mut is_compressed) = (0.0, false);
    // Each entity gets its parent's matrix and visibility. Hiding the root moves no feet.
    Descendants::default().walk(
        root.id(),
        (Affine3A::IDENTITY, true),
        |id, (mut place, mut is_visible)| {
            let entity = world.get_entity(id).ok()?;
            if id != root.id() {
                if kind.leaves_out(entity) {
                    return None;
                }
                place = first_frames.get(id)?.rest.world(Some(&place));
                is_visible = match entity.get() {
                    Some(Visibility::Hidden) => false,
                    Some(Visibility::Inherited) => is_visible,
                    _ => true,
                };
            }
            let (matrix, mut own) = (AffineTransform2d::from_xy_of(place), Rect::EMPTY);
            let add = |shape: Shape| {
                let matrix = matrix * shape.place;
                let rect = matrix.transform_rect(shape.bounds);
                if matrix.determinant() == 0.0 || !rect.size().is_finite() {
                    return;
                }
                (bounds, own) =
                    (bounds.union(rect), if shape.is_tile { rect } else { own.union(rect) });
                tallest = own.height().max(tallest);
                let image = pictures.and_then(|pictures| pictures.images.get(shape.source.image));
                is_compressed |= image.is_some_and(Image::is_compressed);
                if solid.may_gain(rect.min.y) {
                    let add = |corner| solid.add(matrix.transform_point(corner));
                    outlines.for_each_corner(world, &shape, None, add);
                }
            };
            if is_visible && !is_disabled(world, entity) {
                let described = match sprite_of(entity).zip(first_frames.get(entity.id())) {
                    Some((sprite, first)) => first
                        .in_first_frame(SpritePiece::of(entity, &sprite), |first| {
                            of_sprite(pictures, first, EVERYWHERE, add)
                        }),
                    None => describe(world, entity, EVERYWHERE, add),
                };
                is_loaded &= described.is_some() || pictures.is_none();
            }
            Some((children_of(entity)?, (place, is_visible)))
        },
    );
    let feet = solid.middle().unwrap_or(vec2(bounds.center().x, bounds.min.y));
    (feet.is_finite().then_some(RestShape { feet, bounds, tallest, is_compressed }), is_loaded)
}

/// The bottom edge of some points.
#[derive(Default)]
struct Lowest(Option<Rect>);

impl Lowest {
    fn rounding(y: f32) -> f32 {
        1e-2 + 1e-4 * y.abs()
    }

    fn may_gain(&self, y: f32) -> bool {
        self.0.is_none_or(|edge| y <= edge.min.y + Self::rounding(y))
    }

    fn add(&mut self, point: Vec2) {
        if point.is_finite() && self.may_gain(point.y) {
            let edge = self.0.filter(|edge| point.y > edge.min.y - Self::rounding(point.y));
            self.0 = Some(edge.unwrap_or(Rect::EMPTY).union_point(point));
        }
    }

    fn middle(&self) -> Option<Vec2> {
        self.0.map(|edge| vec2(edge.center().x, edge.min.y))
    }
}
