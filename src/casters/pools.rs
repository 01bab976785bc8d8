//! Splits a side view into pools. Each part of it is mirrored in the top of the unbroken water above it.

use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::Water;
use super::finder::Piece;
use super::reader::Reading;
use crate::pieces::geometry::{Shape, describe};
use crate::pieces::outlines::ColorKey;
use crate::pieces::view::overlap;
use crate::world_space::GlobalTransformExt;

/// Surfaces that are nearer than this are the same, and sprites that are so near touch.
const ROUNDING: f32 = 0.01;
/// Each band above the view in which a surface is looked for is twice as high as the last.
const MOST_BANDS: usize = 16;

/// The water in one shape.
#[derive(Clone, Copy)]
struct Part {
    /// In the world.
    bounds: Rect,
    is_tile: bool,
    /// A gap above it that is no higher than this, such as a line of foam, does not break a pool.
    slack: f32,
    surface: f32,
    /// `None` if it only serves to find the surface of others.
    shape: Option<usize>,
}

impl Reading<'_> {
    /// Adds a water for each surface. `own` are this water's pieces, and `others` carry its pools on.
    pub(super) fn add_pools(
        &mut self,
        water: Water,
        [own, others]: [&[&Piece]; 2],
        view: Rect,
        highest: f32,
    ) {
        let (key, mut parts, mut land) = (water.settings.key(), Vec::new(), Vec::new());
        for index in water.shapes.clone() {
            let shape = self.in_view.shapes[index].shape;
            match self.part_of(&shape, key) {
                Some(part) => parts.push(Part { shape: Some(index), ..part }),
                None => land.extend(key.map(|_| index)),
            }
        }
        self.add_parts(others, view, 0.0, key, &mut parts);
        let (mut band, mut newest) = (view, 0);
        for _ in 0..MOST_BANDS {
            let goes_on = |part: &Part| part.bounds.max.y + part.slack >= band.max.y;
            if band.max.y >= highest || !parts[newest..].iter().any(goes_on) {
                break;
            }
            (band.min.y, band.max.y) = (band.max.y, highest.min(2.0 * band.max.y - view.min.y));
            newest = parts.len();
            for pieces in [own, others] {
                self.add_parts(pieces, band, band.max.y - view.min.y, key, &mut parts);
            }
        }
        find_surfaces(&mut parts);

        parts.retain(|part| part.shape.is_some());
        parts.sort_by_key(|part| FloatOrd(part.surface));
        let shapes = &mut self.in_view.shapes;
        for pool in parts.chunk_by(|a, b| b.surface - a.surface <= ROUNDING) {
            let bounds = pool.iter().fold(Rect::EMPTY, |all, part| all.union(part.bounds));
            let hides = |&index: &usize| overlap(shapes[index].bounds_under(default()), bounds);
            let wet = pool.iter().filter_map(|part| part.shape);
            let mut indices = Vec::from_iter(wet.chain(land.iter().copied().filter(hides)));
            indices.sort_unstable();
            let (start, surface) = (shapes.len(), Some(pool[0].surface));
            indices.into_iter().for_each(|index| shapes.push(shapes[index]));
            self.in_view.waters.push(Water { shapes: start..shapes.len(), surface, ..water });
        }
    }

    /// The shape's `place` leads into the world. `None` if it has no water.
    fn part_of(&mut self, shape: &Shape, key: Option<ColorKey>) -> Option<Part> {
        let bounds = self.outlines.solid_bounds(self.world, shape, key);
        let whole = shape.place.transform_rect(shape.bounds);
        let slack = if shape.is_tile { whole.height() / 4.0 } else { ROUNDING };
        let part =
            Part { bounds, is_tile: shape.is_tile, slack, surface: bounds.max.y, shape: None };
        bounds.size().is_finite().then_some(part)
    }

    /// A column that leans has left the band's sides after it has risen so far.
    fn add_parts(
        &mut self,
        pieces: &[&Piece],
        band: Rect,
        rise: f32,
        key: Option<ColorKey>,
        parts: &mut Vec<Part>,
    ) {
        let world = self.world;
        for piece in pieces {
            let matrix = piece.global.to_affine_2d();
            let room = Vec2::X * rise * (matrix.y_axis.x / matrix.y_axis.y).abs().min(2.0);
            let band = Rect { min: band.min - room, max: band.max + room };
            if let Some(inverse) = matrix.try_inverse().filter(|_| piece.may_reach(world, band)) {
                describe(
                    world,
                    world.entity(piece.entity),
                    inverse.transform_rect(band),
                    |shape| {
                        parts.extend(
                            self.part_of(&Shape { place: matrix * shape.place, ..shape }, key),
                        );
                    },
                );
            }
        }
    }
}

/// From the top down, each part takes the highest surface of those that it hangs from. A tile hangs
/// only from those of its column, and a sprite from all that it touches.
fn find_surfaces(parts: &mut [Part]) {
    parts.sort_by_key(|part| FloatOrd(-part.bounds.max.y));
    // The parts that reach down to the present height.
    let mut open: Vec<Part> = Vec::new();
    for part in parts {
        let Rect { min, max } = part.bounds;
        open.retain(|above| {
            let Rect { min: its_min, max: its_max } = above.bounds;
            let is_joined = match part.is_tile {
                true => {
                    (its_min.x..its_max.x).contains(&min.x.midpoint(max.x))
                        || (min.x..max.x).contains(&its_min.x.midpoint(its_max.x))
                }
                false => its_min.x <= max.x + ROUNDING && min.x <= its_max.x + ROUNDING,
            };
            let reaches = its_min.y <= max.y + part.slack;
            if is_joined && reaches {
                part.surface = part.surface.max(above.surface);
            }
            let is_replaced = (its_min.x, its_max.x) == (min.x, max.x) && its_min.y >= min.y;
            !is_replaced && its_min.y <= max.y + part.slack.max(above.slack)
        });
        open.push(*part);
    }
}
