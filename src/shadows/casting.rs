//! Puts one caster's shadows on a layer, as a figure, a block or a flat.

use bevy::prelude::*;

use super::lights::{Light, Lights};
use crate::casters::{Caster, CastersInView, PlacedShape};
use crate::layers::frame::{Brush, LayerBuilder, Paint};
use crate::layers::gpu_data::Shading;
use crate::math::AffineTransform2d;
use crate::pieces::geometry::Shape;

pub(super) struct Casting<'a, F> {
    pub in_view: &'a CastersInView,
    pub lights: &'a Lights,
    pub shading: Shading,
    pub is_shown: F,
}

impl<F: Fn(&PlacedShape) -> bool> Casting<'_, F> {
    /// Returns true if any of the caster's shadow is on the layer.
    #[inline(always)]
    pub fn draw(&self, builder: &mut LayerBuilder, caster: &Caster) -> bool {
        let (shapes, before) = (&self.in_view.shapes[caster.shapes.clone()], builder.count());
        match caster.settings.wall {
            None => self.figure(builder, caster, shapes),
            Some(0.0) => self.flat(builder, caster, shapes),
            Some(wall) => self.block(builder, caster, shapes, wall),
        }
        builder.count() > before
    }

    /// Each light at a point of the ground, with the strength of the caster's shadow.
    #[inline(always)]
    fn for_each_light(&self, caster: &Caster, point: Vec2, mut visit: impl FnMut(Light, f32)) {
        self.lights.for_each_at(point, |light| {
            let strength = (light.alpha * caster.settings.shadow).min(1.0);
            if strength > 0.0 {
                visit(light, strength);
            }
        });
    }

    #[inline(always)]
    fn push_all(
        &self,
        builder: &mut LayerBuilder,
        caster: &Caster,
        shapes: &[PlacedShape],
        matrix: AffineTransform2d,
        strength: f32,
    ) {
        let matrix = self.in_view.snap(caster, matrix, self.lights.style.pixel_size);
        let matrix = builder.onto_layer(matrix);
        for PlacedShape { shape, .. } in shapes.iter().filter(|placed| (self.is_shown)(placed)) {
            builder.push(shape, matrix, self.shading, || Paint {
                color: vec4(strength, 0.0, 0.0, shape.color.alpha()),
                heights: caster.heights(shape),
                detail: Vec4::ZERO,
                brush: Brush::Plain,
            });
        }
    }

    #[inline(always)]
    fn figure(&self, builder: &mut LayerBuilder, caster: &Caster, shapes: &[PlacedShape]) {
        self.for_each_light(caster, caster.ground.origin, |Light { cast, .. }, strength| {
            for matrix in
                caster.ground.shadows(cast, caster.settings.thickness).into_iter().flatten()
            {
                self.push_all(builder, caster, shapes, matrix, strength);
            }
        });
    }

    fn flat(&self, builder: &mut LayerBuilder, caster: &Caster, shapes: &[PlacedShape]) {
        let height = caster.settings.height;
        // A map may be larger than a lamp's reach, so each of its tiles has its own middle.
        for part in shapes.chunk_by(|a, b| !a.shape.is_tile && !b.shape.is_tile) {
            let middle = self.bounds(part).center();
            self.for_each_light(caster, middle - Vec2::Y * height, |light, strength| {
                let mut matrix =
                    AffineTransform2d::from_translation((light.cast - Vec2::Y) * height);
                // The shadows of tiles grow as they part, and so still meet.
                if part[0].shape.is_tile {
                    let zoom = Vec2::splat(1.0 + light.divergence * height);
                    matrix *= AffineTransform2d::from_scale(zoom).about(middle);
                }
                self.push_all(builder, caster, part, matrix, strength);
            });
        }
    }

    fn block(
        &self,
        builder: &mut LayerBuilder,
        caster: &Caster,
        shapes: &[PlacedShape],
        wall: f32,
    ) {
        let pieces = shapes.chunk_by(|a, b| a.piece == b.piece && !a.shape.is_tile);
        let is_tall = |piece: &&[PlacedShape]| self.bounds(piece).height() > wall;
        let tall = pieces.clone().filter(is_tall);
        let picture = tall.clone().fold(Rect::EMPTY, |all, piece| all.union(self.bounds(piece)));
        pieces.filter(|piece| !is_tall(piece)).for_each(|sign| self.figure(builder, caster, sign));

        // What has sunk into the ground casts nothing.
        let height = caster.settings.height;
        let (low, high) = (height.max(0.0), height + wall);
        let middle = picture.center() - Vec2::Y * (wall / 2.0 + height);
        self.for_each_light(caster, middle, |Light { cast, .. }, strength| {
            let start = AffineTransform2d::from_translation(cast * low - Vec2::Y * height);
            let start =
                builder.onto_layer(self.in_view.snap(caster, start, self.lights.style.pixel_size));
            for shape in tall.clone().filter(|_| high > low).filter_map(as_one_quad) {
                let Some(inverse) = shape.place.try_inverse() else {
                    continue;
                };
                let [sweep, up] =
                    [cast * (high - low), Vec2::Y * wall].map(|it| inverse.transform_vector(it));
                let Rect { min, max } = shape.bounds;
                let swept = Shape {
                    bounds: Rect { min: min.min(min + sweep), max: max.max(max + sweep) },
                    ..shape
                };
                builder.push(&swept, start, self.shading, || Paint {
                    color: vec4(strength, high - low, 0.0, shape.color.alpha()),
                    heights: Vec3::Z * low,
                    detail: (sweep, up).into(),
                    brush: Brush::Block,
                });
            }
        });
    }

    fn bounds(&self, shapes: &[PlacedShape]) -> Rect {
        let shown = shapes.iter().filter(|placed| (self.is_shown)(placed));
        shown.fold(Rect::EMPTY, |all, placed| all.union(placed.bounds_under(default())))
    }
}

/// A mesh, or a piece of many quads, stands on its rectangle.
fn as_one_quad(piece: &[PlacedShape]) -> Option<Shape> {
    let first = piece.first()?.shape;
    if piece.len() == 1 && first.source.mesh.is_none() {
        return Some(first);
    }
    let inverse = first.place.try_inverse()?;
    let bounds = piece.iter().fold(Rect::EMPTY, |all, it| all.union(it.bounds_under(inverse)));
    let blank = Shape::blank(bounds.center(), bounds.size());
    Some(Shape {
        place: first.place * blank.place,
        color: first.color,
        alpha_mode: first.alpha_mode,
        ..blank
    })
}
