//! Makes the best of Bevy's clipping, which is meant for upright quads.
//!
//! Its renderer cuts a quad by pushing each corner into an upright rectangle. It drops a quad only
//! if `x_axis.y` is zero and as much as `|matrix · size|` has been cut off. A quad that lies outside
//! and is not dropped is drawn inside out.

use bevy::prelude::*;

use crate::math::AffineTransform2d;

pub const UNCLIPPED: Rect = Rect { min: Vec2::NEG_INFINITY, max: Vec2::INFINITY };

/// An overlap of less than this many pixels is rounding.
const SLIVER: f32 = 0.01;

/// It moves the corner of a node that is 2,000 pixels wide by a tenth of a pixel.
const NEGLIGIBLE_SLANT: f32 = 1e-4;

/// Too little to see, and enough that no glyph's width cancels its slant exactly.
const UNEVEN: f32 = 1.0 + 31.0 * f32::EPSILON;

/// The upright rectangle round the part of a node in which its children show.
pub fn children_clip(matrix: AffineTransform2d, node: &Node, computed: &ComputedNode) -> Rect {
    let closed = computed.resolve_clip_rect(Overflow::clip(), node.overflow_clip_margin);
    let around = matrix.transform_rect(closed);
    let [x, y] = [node.overflow.x, node.overflow.y].map(|axis| axis.is_visible());
    let is_on_its_side =
        (matrix.x_axis.y * matrix.y_axis.x).abs() > 4.0 * (matrix.x_axis.x * matrix.y_axis.y).abs();
    let is_open = if is_on_its_side { BVec2::new(y, x) } else { BVec2::new(x, y) };
    Rect {
        min: Vec2::select(is_open, UNCLIPPED.min, around.min),
        max: Vec2::select(is_open, UNCLIPPED.max, around.max),
    }
}

/// The matrix and the clip with which the renderer comes closest to the truth.
pub fn for_renderer(
    mut matrix: AffineTransform2d,
    size: Vec2,
    clip: Rect,
    is_text: bool,
) -> (AffineTransform2d, Rect) {
    if matrix.try_inverse().is_none() {
        return (hidden(matrix), clip);
    }
    // Bevy asks for an exact zero, which a whole turn or the end of an easing does not give.
    let (width, height) = (matrix.x_axis.x.abs(), matrix.y_axis.y.abs());
    for (slant, length) in [(&mut matrix.x_axis.y, width), (&mut matrix.y_axis.x, height)] {
        if slant.abs() < NEGLIGIBLE_SLANT * length {
            *slant = 0.0;
        }
    }
    let AffineTransform2d { x_axis, y_axis, .. } = matrix;
    let has_level_rows = x_axis.y == 0.0 && y_axis.y > 0.0;
    if has_level_rows && y_axis.x == 0.0 && x_axis.x > 0.0 {
        return (matrix, clip);
    }
    let outline = matrix.transform_rect(Rect::from_center_size(Vec2::ZERO, size));
    let is_outside = outline.min.cmpgt(clip.max - SLIVER) | outline.max.cmplt(clip.min + SLIVER);
    if has_level_rows && is_outside.y {
        return (matrix, clip);
    }
    if is_outside.any() || clip.is_empty() {
        return (hidden(matrix), clip);
    }
    // This slant takes from `|matrix · size|`, and would have a quad dropped that is in view.
    if x_axis.y == 0.0 && x_axis.x * y_axis.x < 0.0 {
        if is_text {
            // Glyphs that have scrolled out of view must still be dropped.
            matrix.y_axis.x *= UNEVEN;
        } else {
            matrix.x_axis.y = f32::MIN_POSITIVE;
        }
    }
    (matrix, if is_text && !has_level_rows { UNCLIPPED } else { clip })
}

fn hidden(matrix: AffineTransform2d) -> AffineTransform2d {
    let place = if matrix.translation.is_finite() { matrix.translation } else { Vec2::ZERO };
    AffineTransform2d::from_cols(Vec2::ZERO, Vec2::ZERO, place)
}
