//! What the renderer is to draw in this frame.

use core::ops::Range;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::sprite_render::AlphaMode2d;

use super::gpu_data::{BlurPass, Instance, OverlayUniform, Shading, axes};
use super::grid::Grid;
use crate::math::AffineTransform2d;
use crate::pieces::geometry::{Shape, Source};
use crate::pieces::outlines::ColorKey;
use crate::pieces::view::overlap;

/// The channels of a mask. Its fourth is needed for blending.
pub(crate) const CHANNELS: usize = 3;

#[derive(Resource, Default)]
pub(crate) struct Frame {
    pub views: Vec<ViewFrame>,
    pub instances: Vec<Instance>,
}

impl Frame {
    pub fn clear(&mut self) {
        self.views.clear();
        self.instances.clear();
    }
}

pub(crate) struct ViewFrame {
    pub camera: Entity,
    pub layers: Vec<LayerPlan>,
    pub overlays: Vec<Overlay>,
}

impl ViewFrame {
    pub fn new(camera: Entity) -> Self {
        Self { camera, layers: Vec::new(), overlays: Vec::new() }
    }

    pub fn add(&mut self, layer: LayerPlan) -> usize {
        self.layers.push(layer);
        self.layers.len() - 1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum LayerKind {
    /// The strength of shadows, and of their firm part at the feet. Overlaps take the greater.
    Shadows,
    /// Premultiplied colour, and in a second texture the height of what is seen.
    Reflection { is_hdr: bool },
    /// Where there is water, or ground. Each has a channel that it shares with none that it overlaps.
    Mask,
}

#[derive(Clone)]
pub(crate) struct LayerPlan {
    pub kind: LayerKind,
    pub size: UVec2,
    pub is_multisampled: bool,
    pub batches: Vec<Batch>,
    pub blur: Option<[BlurPass; 2]>,
}

#[derive(Clone)]
pub(crate) struct Batch {
    pub source: Source,
    pub brush: Brush,
    pub instances: Range<u32>,
}

/// What needs another pipeline within one layer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Brush {
    Plain,
    Block,
    /// Of a mask.
    Channel(usize),
}

/// How much of a shape a mask takes.
#[derive(Clone, Copy)]
pub(crate) enum Coverage {
    /// Its texels that are at least half opaque and match the key, whatever its own colour.
    Solid(Option<ColorKey>),
    /// As much as it hides of what lies behind it.
    AsDrawn,
}

/// One item of Bevy's transparent phase, which lays a layer on the picture.
pub(crate) struct Overlay {
    pub kind: OverlayKind,
    pub z: f32,
    pub layer: usize,
    /// The layer that has the shape of the water or the ground.
    pub mask: Option<usize>,
    pub uniform: OverlayUniform,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum OverlayKind {
    Shadows,
    Reflection,
}

/// The fields of an [`Instance`] that depend on the kind of layer.
pub(crate) struct Paint {
    pub color: Vec4,
    pub heights: Vec3,
    pub detail: Vec4,
    pub brush: Brush,
}

/// Adds the instances of one layer to the frame's.
pub(crate) struct LayerBuilder<'a> {
    instances: &'a mut Vec<Instance>,
    clip_from_world: AffineTransform2d,
    layer: LayerPlan,
    /// One shape may hide another.
    keeps_order: bool,
}

impl<'a> LayerBuilder<'a> {
    pub fn new(
        instances: &'a mut Vec<Instance>,
        kind: LayerKind,
        grid: Grid,
        is_multisampled: bool,
    ) -> Self {
        let layer = LayerPlan {
            kind,
            size: grid.size.as_uvec2(),
            is_multisampled,
            batches: Vec::new(),
            blur: None,
        };
        let mut clip_from_world = grid.clip_from_world();
        // On a grid, an edge that runs through the middles of texels must not flicker between them.
        if !is_multisampled && kind != LayerKind::Mask {
            clip_from_world.translation += vec2(0.02, 0.02) / grid.size;
        }
        let keeps_order = matches!(kind, LayerKind::Reflection { .. });
        Self { instances, clip_from_world, layer, keeps_order }
    }

    /// The matrix that `push` takes, for one that moves shapes within the world.
    #[inline(always)]
    pub fn onto_layer(&self, matrix: AffineTransform2d) -> AffineTransform2d {
        self.clip_from_world * matrix
    }

    /// Of all layers so far.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.instances.len()
    }

    /// `paint` is asked only if the shape is on the layer.
    #[inline(always)]
    pub fn push(
        &mut self,
        shape: &Shape,
        matrix: AffineTransform2d,
        shading: Shading,
        paint: impl FnOnce() -> Paint,
    ) {
        let clip = matrix * shape.place;
        if !overlap(clip.transform_rect(shape.bounds), Rect::new(-1.0, -1.0, 1.0, 1.0))
            || !clip.is_finite()
        {
            return;
        }
        let alpha_cutoff = match shape.alpha_mode {
            AlphaMode2d::Blend => -1.0,
            AlphaMode2d::Opaque => 0.0,
            AlphaMode2d::Mask(cutoff) => cutoff.max(0.0),
        };
        let (index, Paint { color, heights, detail, brush }) =
            (self.instances.len() as u32, paint());
        self.instances.push(Instance {
            clip_axes: axes(clip).into(),
            clip_origin: clip.translation,
            uv_axes: axes(shape.uv).into(),
            uv_origin: shape.uv.translation,
            color: color.into(),
            detail: detail.into(),
            heights,
            tile: shape.tile,
            mip_levels: shape.mip_levels,
            alpha_cutoff,
            shading,
        });
        let (source, batches) = (shape.source, &mut self.layer.batches);
        match batches.last_mut().filter(|last| (last.source, last.brush) == (source, brush)) {
            Some(last) => last.instances.end += 1,
            None => batches.push(Batch { source, brush, instances: index..index + 1 }),
        }
    }

    /// Shapes with a key must come from the back to the front.
    pub fn push_mask(&mut self, shape: &Shape, channel: usize, coverage: Coverage) {
        let (key, alpha) = match coverage {
            Coverage::Solid(key) => (key.filter(|_| !shape.has_own_material), 2.0),
            Coverage::AsDrawn => (None, shape.color.alpha()),
        };
        self.keeps_order |= key.is_some();
        // A tint for the night must not turn water into land.
        let tint = if shape.has_picture { Color::WHITE } else { shape.color };
        self.push(shape, self.clip_from_world, default(), || Paint {
            color: tint.to_linear().to_vec3().extend(alpha),
            heights: Vec3::Z,
            detail: key.map_or(Vec4::NEG_ONE, |key| key.oklab.extend(key.tolerance)),
            brush: Brush::Channel(channel % CHANNELS),
        });
    }

    /// `None` if nothing is on it.
    pub fn finish(mut self) -> Option<LayerPlan> {
        if !self.keeps_order {
            self.merge_batches();
        }
        (!self.layer.batches.is_empty()).then_some(self.layer)
    }

    /// Where the order does not matter, each source is one draw.
    fn merge_batches(&mut self) {
        let batches = &mut self.layer.batches;
        let mut by_source: HashMap<(Source, Brush), Vec<Range<u32>>> = default();
        batches.iter().for_each(|batch| {
            by_source.entry((batch.source, batch.brush)).or_default().push(batch.instances.clone())
        });
        if by_source.len() == batches.len() {
            return;
        }
        let first = batches[0].instances.start;
        let unsorted = self.instances.split_off(first as usize);
        batches.clear();
        for ((source, brush), ranges) in by_source {
            let start = self.instances.len() as u32;
            self.instances.extend(
                ranges.into_iter().flatten().map(|index| unsorted[(index - first) as usize]),
            );
            batches.push(Batch { source, brush, instances: start..self.instances.len() as u32 });
        }
    }
}
