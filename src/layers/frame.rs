//! What the renderer is to draw in this frame. The shaders read the instances as they are laid out here.

use core::ops::Range;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::sprite_render::AlphaMode2d;
use bytemuck::{Pod, Zeroable};

use super::grid::{Grid, View, overlap};
use crate::adapters::replica::geometry::{Shape, Source};
use crate::math::AffineTransform2d;

#[derive(Resource, Default)]
pub(super) struct Frame {
    pub views: Vec<ViewFrame>,
    pub instances: Vec<Instance>,
}

impl Frame {
    pub fn clear(&mut self) {
        self.views.clear();
        self.instances.clear();
    }
}

pub(super) struct ViewFrame {
    pub camera: Entity,
    pub layers: Vec<Layer>,
    pub overlays: Vec<Overlay>,
}

impl ViewFrame {
    pub fn new(camera: Entity) -> Self {
        Self { camera, layers: Vec::new(), overlays: Vec::new() }
    }

    pub fn add(&mut self, layer: Layer) -> usize {
        self.layers.push(layer);
        self.layers.len() - 1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum LayerKind {
    /// The strength of shadows, and of their firm part at the feet. Overlaps take the greater.
    Shadows,
    /// Premultiplied colour, and in a second texture the height of what is seen.
    Reflection { is_hdr: bool },
    /// Where there is water. Waters that overlap have different channels.
    Water,
}

pub(super) struct Layer {
    pub kind: LayerKind,
    pub size: UVec2,
    pub is_multisampled: bool,
    pub batches: Vec<Batch>,
    /// For each pass: the step from tap to tap in texture coordinates, the taps to each side, and
    /// the standard deviation in steps.
    pub blur: Option<[Vec4; 2]>,
}

#[derive(Clone)]
pub(super) struct Batch {
    pub source: Source,
    pub instances: Range<u32>,
}

/// One shape in one layer.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Instance {
    clip_axes: [f32; 4],
    /// The translations of both matrices.
    origins: [f32; 4],
    uv_axes: [f32; 4],
    color: [f32; 4],
    /// The height above the ground as a function of x, y and 1. Then the layer of an array texture.
    heights_and_tile: [f32; 4],
    /// The alpha cutoff or −1, and the three of [`Shading`].
    options: [f32; 4],
}

/// How a shape is painted into a layer.
#[derive(Clone, Copy)]
pub(super) struct Shading {
    /// One over the height that has faded out.
    pub fade: f32,
    /// One over the height up to which a shadow is firm. If negative, what is below the ground casts too.
    pub firmness: f32,
    /// How far apart the four taps are, in texels.
    pub spread: f32,
}

/// One item of Bevy's transparent phase, which lays a layer on the picture.
pub(super) struct Overlay {
    /// It is unique within the view.
    pub key: Entity,
    pub z: f32,
    pub layer: usize,
    /// The layer that has the water's shape.
    pub water: Option<usize>,
    pub instance: OverlayInstance,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct OverlayInstance {
    /// A corner of the quad, and its two edges.
    pub clip: [[f32; 4]; 3],
    /// The same three, each in the layer's texture coordinates and then in the water layer's.
    pub uv: [[f32; 4]; 3],
    /// The world's y at that corner and along those edges, from the mirror line. Then 1 for a side view.
    pub y: [f32; 4],
    pub color: [f32; 4],
    /// Picks the water's channel.
    pub channel: [f32; 4],
    /// One unit of the world's x in the layer's texture coordinates, the ripple, and the pixel size or 0.
    pub ripple: [f32; 4],
    /// The phases of two waves, the factor of fading, and the camera's `CompositingSpace`.
    pub waves: [f32; 4],
}

impl OverlayInstance {
    /// Covers a rectangle of the view's pixels at a depth. `uv` and `water_uv` act on the world.
    pub fn covering(
        view: &View,
        pixels: Rect,
        z: f32,
        [uv, water_uv]: [AffineTransform2d; 2],
        mirror: f32,
    ) -> Self {
        let quad = view.world_from_pixel
            * AffineTransform2d::from_scale(pixels.size()).with_translation(pixels.min);
        let columns =
            |matrix: AffineTransform2d| [matrix.translation, matrix.x_axis, matrix.y_axis];
        let [corner, x, y] = columns(quad);
        let clip =
            [corner.extend(z).extend(1.0), x.extend(0.0).extend(0.0), y.extend(0.0).extend(0.0)];
        let (uv, water_uv) = (columns(uv * quad), columns(water_uv * quad));
        Self {
            clip: clip.map(|column| (view.clip_from_world * column).into()),
            uv: core::array::from_fn(|index| join(uv[index], water_uv[index])),
            y: [corner.y - mirror, x.y, y.y, 0.0],
            ..default()
        }
    }
}

#[inline(always)]
fn join(a: Vec2, b: Vec2) -> [f32; 4] {
    [a.x, a.y, b.x, b.y]
}

/// Adds the instances of one layer to the frame's.
pub(super) struct LayerBuilder<'a> {
    instances: &'a mut Vec<Instance>,
    clip_from_world: AffineTransform2d,
    layer: Layer,
}

impl<'a> LayerBuilder<'a> {
    pub fn new(
        instances: &'a mut Vec<Instance>,
        kind: LayerKind,
        grid: Grid,
        is_multisampled: bool,
    ) -> Self {
        let layer = Layer {
            kind,
            size: grid.size.as_uvec2(),
            is_multisampled,
            batches: Vec::new(),
            blur: None,
        };
        let mut clip_from_world = grid.clip_from_world();
        // On a grid, an edge that runs through the middles of texels must not flicker between them.
        if !is_multisampled && kind != LayerKind::Water {
            clip_from_world.translation += vec2(0.02, 0.02) / grid.size;
        }
        Self { instances, clip_from_world, layer }
    }

    /// The matrix that `push` takes, for one that moves shapes within the world.
    #[inline(always)]
    pub fn onto_layer(&self, matrix: AffineTransform2d) -> AffineTransform2d {
        self.clip_from_world * matrix
    }

    /// Says whether the shape is on the layer. `paint` gives its colour, and only then.
    #[inline(always)]
    pub fn push(
        &mut self,
        shape: &Shape,
        matrix: AffineTransform2d,
        heights: Vec3,
        shading: Shading,
        paint: impl FnOnce() -> Vec4,
    ) -> bool {
        let clip = matrix * shape.place;
        if !overlap(clip.transform_rect(shape.bounds), Rect::new(-1.0, -1.0, 1.0, 1.0))
            || !clip.is_finite()
        {
            return false;
        }
        let cutoff = match shape.alpha_mode {
            AlphaMode2d::Blend => -1.0,
            AlphaMode2d::Opaque => 0.0,
            AlphaMode2d::Mask(cutoff) => cutoff.max(0.0),
        };
        let index = self.instances.len() as u32;
        self.instances.push(Instance {
            clip_axes: join(clip.x_axis, clip.y_axis),
            origins: join(clip.translation, shape.uv.translation),
            uv_axes: join(shape.uv.x_axis, shape.uv.y_axis),
            color: paint().into(),
            heights_and_tile: heights.extend(shape.tile.into()).into(),
            options: [cutoff, shading.fade, shading.firmness, shading.spread],
        });
        match self.layer.batches.last_mut().filter(|last| last.source == shape.source) {
            Some(last) => last.instances.end += 1,
            None => {
                self.layer.batches.push(Batch { source: shape.source, instances: index..index + 1 })
            }
        }
        true
    }

    /// `None` if nothing is on it.
    pub fn finish(mut self) -> Option<Layer> {
        if !matches!(self.layer.kind, LayerKind::Reflection { .. }) {
            self.merge_batches();
        }
        (!self.layer.batches.is_empty()).then_some(self.layer)
    }

    /// Where the order does not matter, each source is one draw.
    fn merge_batches(&mut self) {
        let batches = &mut self.layer.batches;
        let mut by_source: HashMap<Source, Vec<Range<u32>>> = default();
        batches.iter().for_each(|batch| {
            by_source.entry(batch.source).or_default().push(batch.instances.clone())
        });
        if by_source.len() == batches.len() {
            return;
        }
        let first = batches[0].instances.start;
        let unsorted = self.instances.split_off(first as usize);
        batches.clear();
        for (source, ranges) in by_source {
            let start = self.instances.len() as u32;
            self.instances.extend(
                ranges.into_iter().flatten().map(|index| unsorted[(index - first) as usize]),
            );
            batches.push(Batch { source, instances: start..self.instances.len() as u32 });
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy::camera::{CameraProjection, RenderTargetInfo};

    use super::*;
    use crate::prelude::*;

    #[test]
    fn an_image_is_one_draw_puddles_share_layers_and_what_is_out_of_view_is_left_out() {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin));
        app.init_asset::<Image>().init_asset::<TextureAtlasLayout>().init_asset::<ColorMaterial>();
        app.add_plugins(AffineTransform2dPlugin::default());
        let (world, mut camera) = (app.world_mut(), Camera::default());
        let mut projection = OrthographicProjection::default_2d();
        projection.update(800.0, 600.0);
        camera.computed.clip_from_view = projection.get_clip_from_view();
        camera.computed.target_info =
            Some(RenderTargetInfo { physical_size: uvec2(800, 600), scale_factor: 1.0 });
        world.spawn((Camera2d, camera));
        let images: [Handle<Image>; 2] = [(); 2].map(|()| world.add_asset(Image::default()));
        let square = |index: usize, y: f32| {
            let sprite = Sprite {
                image: images[index % 2].clone(),
                custom_size: Some(Vec2::splat(4.0)),
                ..default()
            };
            (
                sprite,
                Transform::from_xyz(7.0 * index as f32 - 350.0, y, 0.0),
                InheritedVisibility::VISIBLE,
            )
        };
        for index in 0..100 {
            world.spawn((square(index, 0.0), Caster2d::default()));
            world.spawn((square(index, 5000.0), Caster2d::default()));
            world.spawn((square(index, -4.0), Water2d::top_down()));
        }
        app.update();
        let frame = app.world().resource::<Frame>();
        let [reflections, water, shadows] = &frame.views[0].layers[..] else {
            panic!("expected three layers")
        };
        assert_eq!([water.batches.len(), shadows.batches.len()], [2, 2]);
        assert_eq!(
            (reflections.size.y, frame.instances.len(), frame.views[0].overlays.len()),
            (64, 300, 101)
        );
    }
}
