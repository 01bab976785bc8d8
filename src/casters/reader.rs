//! Lists the casters and the waters that can reach a camera, with their shapes.

use bevy::prelude::*;

use super::finder::{Piece, PieceFinder};
use super::ground::Ground;
use super::{Caster, CastersInView, Water, note_left_out};
use crate::math::AffineTransform2d;
use crate::pieces::boundary::Root;
use crate::pieces::depths::Depths;
use crate::pieces::geometry::{EVERYWHERE, Pictures, bounds_of, describe};
use crate::pieces::outlines::{ColorKey, Outlines};
use crate::pieces::rigs::Rigs;
use crate::pieces::upright::upright;
use crate::pieces::view::overlap;
use crate::pieces::{Caster2d, Water2d};
use crate::saved::Limits;
use crate::world_space::GlobalTransformExt;

const COMPRESSED: &str = "has a compressed image, whose texels cannot be read. It stands on the bottom of its rectangle unless you set `Caster2d::feet`";
const ALL_WALL: &str = "has no piece that is taller than its `Caster2d::wall`, and so casts as a figure. The wall is the part of the picture below the roof";
/// A surface is looked for in at most this many bands of a piece, from the top down.
const MOST_BANDS: f32 = 1024.0;

type CasterData = (
    &'static Caster2d,
    &'static Transform,
    Option<&'static AffineTransform2d>,
    &'static GlobalTransform,
    Option<&'static Name>,
);

#[derive(FromWorld)]
pub(crate) struct CasterReader {
    pieces: PieceFinder,
    casters: QueryState<CasterData>,
    waters: QueryState<(Entity, &'static Water2d, Option<&'static Name>)>,
}

/// What one frame's reading needs.
pub(crate) struct Reading<'a> {
    pub world: &'a World,
    pub pictures: Pictures<'a>,
    /// Each camera's rectangle of the world.
    pub views: &'a [Rect],
    /// The part of the world from which a caster's tiles can reach a camera.
    pub clip_of: &'a dyn Fn(&Caster) -> Rect,
    pub limits: &'a mut Limits,
    pub outlines: &'a mut Outlines,
    pub depths: &'a mut Depths,
    pub in_view: &'a mut CastersInView,
}

impl CasterReader {
    /// Fills `reading.in_view`.
    pub fn read(&mut self, mut reading: Reading, rigs: &Rigs) {
        reading.in_view.clear();
        self.pieces.update(reading.world);
        self.read_casters(&mut reading, rigs);
        self.read_waters(&mut reading);
    }

    fn read_casters(&mut self, reading: &mut Reading, rigs: &Rigs) {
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
            reading.add_caster(&mut self.pieces, entity, Caster { shapes: 0..0, ground, settings });
        }
    }

    fn read_waters(&mut self, reading: &mut Reading) {
        let (world, mut pieces) = (reading.world, Vec::new());
        for (entity, &settings, name) in self.waters.iter(world) {
            let settings = reading.limits.of(entity, name).clamp(settings);
            let start = reading.in_view.shapes.len();
            pieces.clear();
            self.pieces.for_each(world, entity, Root::Water, |piece| {
                if !piece.is_visible {
                    return;
                }
                let entity = world.entity(piece.entity);
                if piece.sprite.is_none() {
                    note_left_out(&mut reading.in_view.left_out, world, entity);
                }
                let own = bounds_of(entity);
                let bounds = own.map(|own| piece.global.to_affine_2d().transform_rect(own));
                for &view in reading.views {
                    if bounds.is_none_or(|bounds| overlap(bounds, view)) {
                        reading.in_view.add(world, reading.pictures, &piece, || view);
                        reading.depths.note(piece.entity, piece.global.translation().z);
                    }
                }
                // The surface may be out of view.
                if settings.is_side_view {
                    pieces.push((piece, bounds));
                }
            });
            let shapes = start..reading.in_view.shapes.len();
            if !shapes.is_empty() {
                let highest = |top, (piece, bounds): &(Piece, Option<Rect>)| {
                    reading.surface_above(top, piece, *bounds, settings.key())
                };
                let surface =
                    settings.is_side_view.then(|| pieces.iter().fold(f32::NEG_INFINITY, highest));
                reading.in_view.waters.push(Water { entity, shapes, settings, surface });
            }
        }
    }
}

impl Reading<'_> {
    #[inline(always)]
    fn add_caster(&mut self, pieces: &mut PieceFinder, root: Entity, mut caster: Caster) {
        let start = self.in_view.shapes.len();
        pieces.for_each(self.world, root, Root::Caster, |piece| {
            if piece.is_visible {
                self.in_view.add(self.world, self.pictures, &piece, || (self.clip_of)(&caster));
                // Without this, a piece that has moved forward would be drawn at its old depth, behind its shadow.
                self.depths.note(piece.entity, piece.global.translation().z);
            }
        });
        caster.shapes = start..self.in_view.shapes.len();
        if !caster.shapes.is_empty() {
            self.in_view.casters.push(caster);
        }
    }

    /// The y of a piece's highest water, or `top` if that is higher. Of its tiles, only those above
    /// and below the cameras count.
    fn surface_above(
        &mut self,
        mut top: f32,
        piece: &Piece,
        bounds: Option<Rect>,
        key: Option<ColorKey>,
    ) -> f32 {
        let (world, matrix) = (self.world, piece.global.to_affine_2d());
        let views = self.views.iter().fold(Rect::EMPTY, |all, &view| all.union(view));
        let Some(inverse) = matrix.try_inverse() else {
            return top;
        };
        let bounds = bounds.unwrap_or(EVERYWHERE);
        let bands = (4.0 * bounds.height() / views.height()).ceil().clamp(1.0, MOST_BANDS);
        let bands = if bounds == EVERYWHERE { 1.0 } else { bands };
        for band in 0..bands as u32 {
            let edge = |band: u32| bounds.max.y - bounds.height() * band as f32 / bands;
            if top >= edge(band) {
                break;
            }
            let clip = Rect::new(views.min.x, edge(band + 1), views.max.x, edge(band));
            describe(world, world.entity(piece.entity), inverse.transform_rect(clip), |shape| {
                let matrix = matrix * shape.place;
                if matrix.transform_rect(shape.bounds).max.y > top {
                    let raise = |corner| top = top.max(matrix.transform_point(corner).y);
                    self.outlines.for_each_corner(world, &shape, key, raise);
                }
            });
        }
        top
    }
}
