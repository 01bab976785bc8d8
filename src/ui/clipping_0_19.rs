//! Makes the best of Bevy 0.19's clipping, which is meant for upright quads.
//!
//! Its renderer cuts a quad by pushing each corner into an upright rectangle. It drops a quad only
//! if `x_axis.y` is zero and as much as `|matrix · size|` has been cut off. A quad that lies outside
//! and is not dropped is drawn inside out.

use bevy::prelude::*;
use bevy::text::TextLayoutInfo;
use bevy::ui::update::update_clipping_system;
use bevy::ui::{UiSystems, ui_layout_system};

use super::layout_values::LayoutValues;
use super::walk::hidden;
use crate::math::AffineTransform2d;

pub(crate) type InheritedClip = Option<Rect>;
/// A scrollbar's thumb has no `Node`.
pub(crate) type ClipData = (Option<&'static Node>, Has<OverrideClip>, Has<TextLayoutInfo>);

#[derive(Resource, Default)]
pub(crate) struct Clipping {
    clips: LayoutValues<Rect>,
    /// They are written once Bevy has written its own.
    pending: Vec<(Entity, Rect)>,
}

impl Clipping {
    pub fn install(world: &mut World) {
        world.init_resource::<Self>();
        let systems = (
            restore.before_ignore_deferred(ui_layout_system).in_set(UiSystems::Layout),
            write.after_ignore_deferred(update_clipping_system).in_set(UiSystems::PostLayout),
        );
        world.resource_mut::<Schedules>().add_systems(PostUpdate, systems.ambiguous_with_all());
    }

    /// The matrix to draw a node with, and what its children inherit.
    pub fn visit(
        &mut self,
        entity: Entity,
        matrix: AffineTransform2d,
        is_under_affine: bool,
        computed: &ComputedNode,
        (node, overrides_clip, is_text): (Option<&Node>, bool, bool),
        mut clip: InheritedClip,
    ) -> (AffineTransform2d, InheritedClip) {
        if node.is_some_and(|node| node.display == Display::None) {
            clip = Some(Rect::default());
        } else if overrides_clip || node.is_none() {
            clip = None;
        }
        let mut drawn = matrix;
        if is_under_affine {
            let cut;
            (drawn, cut) = for_renderer(matrix, computed.size, clip.unwrap_or(UNCLIPPED), is_text);
            self.pending.extend(clip.map(|_| (entity, cut)));
        }
        if let Some(node) = node.filter(|node| !node.overflow.is_visible()) {
            // Above the first affine, Bevy's own rule holds: only the translation counts.
            let moved = AffineTransform2d::from_translation(matrix.translation);
            let own = children_clip(
                if is_under_affine && matrix.is_finite() { matrix } else { moved },
                node,
                computed,
            );
            let own = if own.min.is_nan() || own.max.is_nan() { default() } else { own };
            clip = Some(clip.map_or(own, |clip| clip.intersect(own)));
        }
        (drawn, clip)
    }
}

fn restore(clipping: Res<Clipping>, mut clips: Query<&mut CalculatedClip>) {
    for entity in clipping.clips.entities() {
        if let Ok(clip) = clips.get_mut(entity) {
            clipping.clips.restore(entity, clip.map_unchanged(|clip| &mut clip.clip));
        }
    }
}

fn write(
    mut clipping: ResMut<Clipping>,
    mut clips: Query<&mut CalculatedClip>,
    mut commands: Commands,
) {
    let clipping = &mut *clipping;
    for (entity, clip) in clipping.pending.drain(..) {
        match clips.get_mut(entity) {
            Ok(old) => clipping.clips.put(entity, old.map_unchanged(|old| &mut old.clip), clip),
            // Bevy has only just asked for one.
            Err(_) => _ = commands.entity(entity).try_insert(CalculatedClip { clip }),
        }
    }
    clipping.clips.retire(|entity| _ = clips.get_mut(entity).map(|mut clip| clip.set_changed()));
}

const UNCLIPPED: Rect = Rect { min: Vec2::NEG_INFINITY, max: Vec2::INFINITY };

/// An overlap of less than this many pixels is rounding.
const SLIVER: f32 = 0.01;

/// It moves the corner of a node that is 2,000 pixels wide by a tenth of a pixel.
const NEGLIGIBLE_SLANT: f32 = 1e-4;

/// Too little to see, and enough that no glyph's width cancels its slant exactly.
const UNEVEN: f32 = 1.0 + 31.0 * f32::EPSILON;

/// The upright rectangle round the part of a node in which its children show.
fn children_clip(matrix: AffineTransform2d, node: &Node, computed: &ComputedNode) -> Rect {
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
fn for_renderer(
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
