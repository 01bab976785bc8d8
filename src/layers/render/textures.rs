//! The layers' textures. They come from Bevy's cache, which frees them when they are no longer asked for.

use bevy::prelude::*;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use bevy::render::texture::TextureCache;

use crate::compat::renderer::TRANSIENT_ATTACHMENT;
use crate::layers::frame::{Frame, LayerPlan};

/// By view and by layer, as in the frame.
#[derive(Resource, Default)]
pub(crate) struct LayerTextures(pub Vec<Vec<Textures>>);

pub(crate) struct Textures {
    /// One for each of the layer's formats.
    pub finished: Vec<TextureView>,
    /// What is drawn into, if that is not `finished`.
    pub multisampled: Vec<TextureView>,
    /// Holds the layer between the two passes of its blur.
    pub half_blurred: Option<TextureView>,
}

impl LayerPlan {
    pub(crate) fn samples(&self) -> u32 {
        if self.is_multisampled { 4 } else { 1 }
    }
}

pub(crate) fn prepare(
    frame: Res<Frame>,
    device: Res<RenderDevice>,
    mut cache: ResMut<TextureCache>,
    mut textures: ResMut<LayerTextures>,
) {
    let mut of_layer = |layer: &LayerPlan| {
        let mut get = |format: TextureFormat, sample_count: u32| {
            let read = if sample_count == 1 {
                TextureUsages::TEXTURE_BINDING
            } else {
                // Its samples are never stored, so a GPU that draws in tiles gives them no memory.
                TRANSIENT_ATTACHMENT
            };
            let descriptor = TextureDescriptor {
                label: Some("affine layer"),
                size: Extent3d {
                    width: layer.size.x,
                    height: layer.size.y,
                    depth_or_array_layers: 1,
                },
                mip_level_count: 1,
                sample_count,
                dimension: TextureDimension::D2,
                format,
                usage: TextureUsages::RENDER_ATTACHMENT | read,
                view_formats: &[],
            };
            cache.get(&device, descriptor).default_view
        };
        let formats = layer.kind.formats();
        Textures {
            finished: formats.iter().map(|&format| get(format, 1)).collect(),
            multisampled: formats
                .iter()
                .filter(|_| layer.is_multisampled)
                .map(|&format| get(format, layer.samples()))
                .collect(),
            half_blurred: layer.blur.map(|_| get(formats[0], 1)),
        }
    };
    textures.0 =
        frame.views.iter().map(|view| view.layers.iter().map(&mut of_layer).collect()).collect();
}

#[derive(Resource)]
pub(crate) struct LayerSampler(pub Sampler);

impl FromWorld for LayerSampler {
    fn from_world(world: &mut World) -> Self {
        Self(world.resource::<RenderDevice>().create_sampler(&SamplerDescriptor {
            mag_filter: FilterMode::Linear,
            min_filter: FilterMode::Linear,
            ..default()
        }))
    }
}
