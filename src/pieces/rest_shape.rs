//! Measures a rig at rest, in its own coordinates: its feet and its bounds.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::sprite_render::TilemapChunk;

use super::boundary::{Root, children_of, is_disabled};
use super::first_frame::FirstFrame;
use super::geometry::{
    EVERYWHERE, Pictures, Shape, SpritePiece, bounds_of, describe, is_tile_layer, of_sprite,
};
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
    let mut measured = Measured {
        world,
        outlines,
        solid: default(),
        bounds: Rect::EMPTY,
        piece: Rect::EMPTY,
        tallest: 0.0,
        is_compressed: false,
    };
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
            let matrix = AffineTransform2d::from_xy_of(place);
            measured.piece = Rect::EMPTY;
            if is_visible && !is_disabled(world, entity) {
                let is_map = is_tile_layer(entity) || entity.contains::<TilemapChunk>();
                let add = |shape| measured.add(matrix, shape);
                let described = match sprite_of(entity).zip(first_frames.get(entity.id())) {
                    Some((sprite, first)) => first
                        .in_first_frame(SpritePiece::of(entity, &sprite), |first| {
                            of_sprite(pictures, first, EVERYWHERE, add)
                        }),
                    None if is_map => measured.add_map(entity, matrix),
                    None => describe(world, entity, EVERYWHERE, add),
                };
                is_loaded &= described.is_some() || pictures.is_none();
            }
            Some((children_of(entity)?, (place, is_visible)))
        },
    );
    let Measured { solid, bounds, tallest, is_compressed, .. } = measured;
    let feet = solid.middle().unwrap_or(vec2(bounds.center().x, bounds.min.y));
    (feet.is_finite().then_some(RestShape { feet, bounds, tallest, is_compressed }), is_loaded)
}

struct Measured<'a> {
    world: &'a World,
    outlines: &'a mut Outlines,
    solid: Lowest,
    bounds: Rect,
    /// The bounds of the present piece, or of its last tile.
    piece: Rect,
    tallest: f32,
    is_compressed: bool,
}

impl Measured<'_> {
    fn add(&mut self, matrix: AffineTransform2d, shape: Shape) {
        let matrix = matrix * shape.place;
        let rect = matrix.transform_rect(shape.bounds);
        if matrix.determinant() == 0.0 || !rect.size().is_finite() {
            return;
        }
        self.bounds = self.bounds.union(rect);
        self.piece = if shape.is_tile { rect } else { self.piece.union(rect) };
        self.tallest = self.piece.height().max(self.tallest);
        let images = self.world.get_resource::<Assets<Image>>();
        let image = images.and_then(|images| images.get(shape.source.image));
        self.is_compressed |= image.is_some_and(Image::is_compressed);
        if self.solid.may_gain(rect.min.y) {
            let add = |corner| self.solid.add(matrix.transform_point(corner));
            self.outlines.for_each_corner(self.world, &shape, None, add);
        }
    }

    /// Reads bands of tiles from the bottom up, and only as far as the feet, since a game may edit
    /// a large map in every frame.
    fn add_map(&mut self, map: EntityRef, matrix: AffineTransform2d) -> Option<()> {
        let (world, Some(inverse)) = (self.world, matrix.try_inverse()) else {
            return Some(());
        };
        let Some(all) = bounds_of(map).map(|own| matrix.transform_rect(own)) else {
            return describe(world, map, EVERYWHERE, |shape| self.add(matrix, shape));
        };
        let mut band = Rect { max: all.max.with_y(all.min.y), ..all };
        for halvings in (0..=8).rev() {
            (band.min.y, band.max.y) =
                (band.max.y, all.min.y + all.height() / (1 << halvings) as f32);
            if !self.solid.may_gain(band.min.y) {
                self.bounds = self.bounds.union(Rect { min: all.min.with_y(band.min.y), ..all });
                break;
            }
            describe(world, map, inverse.transform_rect(band), |shape| self.add(matrix, shape))?;
        }
        Some(())
    }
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
