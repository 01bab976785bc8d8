//! This frame's casters and waters, with their shapes in the world. Shadows and water are planned
//! from these.

pub(crate) mod finder;
mod ground;
mod pools;
pub(crate) mod reader;
pub(crate) mod waters;

use core::ops::Range;

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;

use crate::compat::renderer::has_sprite_material;
use crate::left_out::LeftOut;
use crate::math::AffineTransform2d;
use crate::pieces::geometry::{
    EVERYWHERE, KnownComponents, Pictures, Shape, SpritePiece, describe, is_tile_layer, of_sprite,
};
use crate::pieces::view::View;
use crate::pieces::{Caster2d, Water2d};
use crate::world_space::GlobalTransformExt;
use finder::Piece;
use ground::Ground;

#[derive(Default)]
pub(crate) struct CastersInView {
    pub casters: Vec<Caster>,
    /// The least and the greatest z of the casters' pieces.
    pub caster_depths: [f32; 2],
    pub has_flat_caster: bool,
    /// The waters that the present camera may see. Each pool of a side view is one.
    pub waters: Vec<Water>,
    pub shapes: Vec<PlacedShape>,
    /// Pieces that are not shown as Bevy draws them, and why.
    pub left_out: Vec<(Entity, &'static str)>,
    /// Each distinct `RenderLayers` once, so that a shape needs only an index.
    layers: Vec<RenderLayers>,
}

#[derive(Clone, Copy)]
pub(crate) struct PlacedShape {
    /// Its `place` leads into the world.
    pub shape: Shape,
    pub piece: Entity,
    pub z: f32,
    pub is_visible: bool,
    layers: usize,
}

pub(crate) struct Caster {
    pub shapes: Range<usize>,
    pub ground: Ground,
    /// Its `wall` is in the world's units.
    pub settings: Caster2d,
}

pub(crate) struct Water {
    /// From the back to the front.
    pub shapes: Range<usize>,
    pub settings: Water2d,
    /// The y of a side view's surface.
    pub surface: Option<f32>,
}

impl Caster {
    #[inline(always)]
    pub fn is_flat(&self) -> bool {
        self.settings.wall == Some(0.0)
    }

    #[inline(always)]
    pub fn reflection(&self) -> AffineTransform2d {
        match self.is_flat() {
            true => AffineTransform2d::from_translation(Vec2::NEG_Y * 2.0 * self.settings.height),
            false => self.ground.reflection(),
        }
    }

    /// The height above the ground of each point of a shape, as in [`Ground::heights`].
    #[inline(always)]
    pub fn heights(&self, shape: &Shape) -> Vec3 {
        if self.is_flat() {
            Vec3::Z * self.settings.height
        } else {
            self.ground.heights(shape.place)
        }
    }
}

impl CastersInView {
    pub fn clear(&mut self) {
        self.casters.clear();
        (self.caster_depths, self.has_flat_caster) = ([f32::INFINITY, f32::NEG_INFINITY], false);
        self.waters.clear();
        self.shapes.clear();
        self.left_out.clear();
        self.layers.clear();
        self.layers.push(default());
    }

    /// Moves a caster's shadow or reflection so that its texels start at corners of the grid. Then
    /// it lines up with the caster, and keeps its pixels as that moves.
    #[inline(always)]
    pub fn snap(
        &self,
        caster: &Caster,
        matrix: AffineTransform2d,
        pixel_size: Option<f32>,
    ) -> AffineTransform2d {
        let Some((size, first)) = pixel_size.zip(self.shapes[caster.shapes.clone()].first()) else {
            return matrix;
        };
        // Ties go as they do for the caster's own edges on the screen: left and up.
        let shift = |point: Vec2| (point / size + vec2(0.499, 0.501)).floor() * size - point;
        let corner = first.shape.place.transform_point(first.shape.bounds.min);
        let (by_corner, by_feet) = (shift(corner), shift(caster.ground.origin));
        let shift = if caster.is_flat() {
            shift(matrix.transform_point(corner))
        } else if first.shape.has_picture || by_corner.x == 0.0 {
            // The middle of a foot may be the middle of a texel.
            vec2(by_corner.x, by_feet.y)
        } else {
            by_feet
        };
        matrix.with_translation(matrix.translation + shift)
    }

    /// Returns a test for whether the view's camera draws a shape.
    pub fn shown_by(&self, view: &View) -> impl Fn(&PlacedShape) -> bool + use<> {
        let shared =
            Vec::from_iter(self.layers.iter().map(|layers| layers.intersects(&view.layers)));
        let depths = view.drawn_depths();
        move |shape| shape.is_visible && shared[shape.layers] && depths.contains(&shape.z)
    }

    fn index_of(&mut self, layers: &RenderLayers) -> usize {
        self.layers.iter().position(|known| known == layers).unwrap_or_else(|| {
            self.layers.push(layers.clone());
            self.layers.len() - 1
        })
    }

    /// Adds a piece's shapes. Tiles outside the rectangle that `clip` returns may be left out.
    /// `clip` is called only for a piece that can have tiles.
    #[inline(always)]
    fn add(
        &mut self,
        world: &World,
        pictures: Pictures,
        piece: &Piece,
        clip: impl FnOnce() -> Rect,
    ) -> Option<()> {
        let layers = piece.layers.map_or(0, |layers| self.index_of(layers));
        let (matrix, z) = (piece.global.to_affine_2d(), piece.global.translation().z);
        let shapes = &mut self.shapes;
        let emit = |shape: Shape| {
            let z = shape.z.unwrap_or(z);
            let shape = Shape { place: matrix * shape.place, ..shape };
            shapes.push(PlacedShape {
                shape,
                piece: piece.entity,
                z,
                is_visible: piece.is_visible && z.is_finite(),
                layers,
            });
        };
        let clip = || Some(matrix.try_inverse()?.transform_rect(clip()));
        if piece.is_plain
            && let Some((sprite, &anchor)) = piece.sprite
        {
            let clip = if sprite.image_mode.uses_slices() { clip()? } else { EVERYWHERE };
            return of_sprite(Some(pictures), SpritePiece::plain(sprite, anchor), clip, emit);
        }
        let entity = world.get_entity(piece.entity).ok()?;
        note_left_out(&mut self.left_out, world, entity);
        describe(world, entity, clip()?, emit)
    }
}

/// Adds the piece if it is not shown as it is drawn.
fn note_left_out(list: &mut Vec<(Entity, &'static str)>, world: &World, piece: EntityRef) {
    let is_tiles = world.resource::<KnownComponents>().is_tile_layer(piece);
    let reasons = [
        piece.contains::<Mesh3d>().then_some(LeftOut::NOT_2D),
        has_sprite_material(world, piece).then_some(LeftOut::SPRITE_MATERIAL),
        (is_tiles && !is_tile_layer(piece)).then_some(LeftOut::TILE_LAYER),
    ];
    list.extend(reasons.into_iter().flatten().map(|reason| (piece.id(), reason)));
}

impl PlacedShape {
    /// Its bounds after a matrix that acts on the world.
    #[inline(always)]
    pub fn bounds_under(&self, matrix: AffineTransform2d) -> Rect {
        (matrix * self.shape.place).transform_rect(self.shape.bounds)
    }
}
