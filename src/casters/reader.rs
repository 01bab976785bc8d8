//! Lists the casters that can reach a camera, with their shapes.

use bevy::prelude::*;

use super::finder::{Piece, PieceFinder};
use super::ground::Ground;
use super::{Caster, CastersInView};
use crate::math::AffineTransform2d;
use crate::pieces::Caster2d;
use crate::pieces::boundary::Root;
use crate::pieces::depths::Depths;
use crate::pieces::geometry::Pictures;
use crate::pieces::outlines::Outlines;
use crate::pieces::rigs::Rigs;
use crate::pieces::upright::upright;
use crate::saved::Limits;
use crate::world_space::GlobalTransformExt;

const COMPRESSED: &str = "has a compressed image, whose texels cannot be read. It stands on the bottom of its rectangle unless you set `Caster2d::feet`";
const ALL_WALL: &str = "has no piece that is taller than its `Caster2d::wall`, and so casts as a figure. The wall is the part of the picture below the roof";

type CasterData = (
    &'static Caster2d,
    &'static Transform,
    Option<&'static AffineTransform2d>,
    &'static GlobalTransform,
    Option<&'static Name>,
);

#[derive(FromWorld)]
pub(crate) struct CasterReader {
    casters: QueryState<CasterData>,
}

/// What one frame's reading needs.
pub(crate) struct Reading<'a> {
    pub world: &'a World,
    pub pictures: Pictures<'a>,
    pub pieces: &'a mut PieceFinder,
    /// The part of the world from which a caster's tiles can reach a camera.
    pub clip_of: &'a dyn Fn(&Caster) -> Rect,
    pub limits: &'a mut Limits,
    pub outlines: &'a mut Outlines,
    pub depths: &'a mut Depths,
    pub in_view: &'a mut CastersInView,
}

impl CasterReader {
    /// Starts `reading.in_view` anew.
    pub fn read(&mut self, reading: &mut Reading, rigs: &Rigs) {
        reading.in_view.clear();
        reading.pieces.update(reading.world);
        let casters = self.casters.query(reading.world);
        for &entity in &rigs.near {
            let Ok((&settings, transform, affine, global, name)) = casters.get(entity) else {
                continue;
            };
            let mut settings = reading.limits.of(entity, name).clamp(settings);
            let rest_shape = rigs.rest_shape(entity);
            if let Some(rest_shape) = rest_shape {
                let is_guessed = rest_shape.is_compressed && settings.feet.is_none();
                // A sprite that waits for its image is one unit tall.
                let is_all_wall =
                    rest_shape.tallest > 1.0 && settings.wall >= Some(rest_shape.tallest);
                reading.in_view.left_out.extend(is_guessed.then_some((entity, COMPRESSED)));
                reading.in_view.left_out.extend(is_all_wall.then_some((entity, ALL_WALL)));
            }
            let feet =
                settings.feet.or(rest_shape.map(|rest_shape| rest_shape.feet)).unwrap_or_default();
            let (plane, drawn) = (upright(transform, affine, global, feet), global.to_affine_2d());
            let ground = Ground::under(plane, drawn, feet, settings.height);
            settings.wall = settings.wall.map(|wall| wall * drawn.y_axis.length());
            reading.add_caster(entity, Caster { shapes: 0..0, ground, settings });
        }
    }
}

impl Reading<'_> {
    #[inline(always)]
    fn add_caster(&mut self, root: Entity, mut caster: Caster) {
        let start = self.in_view.shapes.len();
        self.pieces.for_each(self.world, root, Root::Caster, |piece| {
            if piece.is_visible {
                self.in_view.add(self.world, self.pictures, &piece, || (self.clip_of)(&caster));
                // Without this, a piece that has moved forward would be drawn at its old depth, behind its shadow.
                self.depths.note(piece.entity, piece.z());
                let [least, most] = &mut self.in_view.caster_depths;
                (*least, *most) = (least.min(piece.z()), most.max(piece.z()));
            }
        });
        caster.shapes = start..self.in_view.shapes.len();
        if !caster.shapes.is_empty() {
            self.in_view.has_flat_caster |= caster.is_flat();
            self.in_view.casters.push(caster);
        }
    }

    /// Adds the shapes of a water's or a ground's piece that may lie in this part of the world.
    pub fn add_piece(&mut self, piece: &Piece, rect: Rect) {
        if piece.may_reach(self.world, rect) {
            self.in_view.add(self.world, self.pictures, piece, || rect);
            self.depths.note(piece.entity, piece.z());
        }
    }
}
