//! Draws the shapes into the layers, and blurs them.

use core::ops::Range;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::mesh::allocator::MeshAllocator;
use bevy::render::mesh::{RenderMesh, RenderMeshBufferInfo};
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_phase::TrackedRenderPass;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, RenderDevice, ViewQuery};
use bevy::render::sync_world::MainEntity;
use bevy::render::texture::GpuImage;

use super::Buffers;
use super::bind_groups::BindGroups;
use super::pipelines::{LayerPipelines, MeshKey, PipelineKey};
use super::textures::{LayerSampler, LayerTextures, Textures};
use crate::layers::frame::{Batch, Frame, LayerPlan};

#[derive(Resource, Default)]
pub(crate) struct LayerDraws {
    /// By view and by layer, as in the frame.
    views: Vec<Vec<Draws>>,
    images: ImageGroups,
}

pub(super) type ImageGroups = BindGroups<(TextureViewId, SamplerId)>;

impl ImageGroups {
    /// The image's group, and whether it is an array. `None` if our shaders cannot read it.
    pub fn of(
        &mut self,
        image: &GpuImage,
        device: &RenderDevice,
        pipelines: &Pipelines,
    ) -> Option<(BindGroup, bool)> {
        let is_array = is_array(image, device)?;
        let group = self.get((image.texture_view.id(), image.sampler.id()), || {
            let layout = &pipelines.layers.image_layouts[usize::from(is_array)];
            device.create_bind_group(
                "affine image",
                &pipelines.cache.get_bind_group_layout(layout),
                &BindGroupEntries::sequential((&image.texture_view, &image.sampler)),
            )
        });
        Some((group, is_array))
    }
}

struct Draws {
    batches: Vec<(Batch, CachedRenderPipelineId, BindGroup)>,
    /// With the index of its first pass.
    blur: Option<(CachedRenderPipelineId, u32)>,
}

#[derive(SystemParam)]
pub(crate) struct Pipelines<'w> {
    pub cache: Res<'w, PipelineCache>,
    pub layers: ResMut<'w, LayerPipelines>,
    specialized: ResMut<'w, SpecializedRenderPipelines<LayerPipelines>>,
}

impl Pipelines<'_> {
    pub fn get(&mut self, key: PipelineKey) -> CachedRenderPipelineId {
        self.specialized.specialize(&self.cache, &self.layers, key)
    }
}

pub(crate) fn queue(
    frame: Res<Frame>,
    (images, meshes): (Res<RenderAssets<GpuImage>>, Res<RenderAssets<RenderMesh>>),
    device: Res<RenderDevice>,
    mut pipelines: Pipelines,
    (mut draws, mut buffers): (ResMut<LayerDraws>, ResMut<Buffers>),
) {
    buffers.blurs.clear();
    let LayerDraws { views, images: bound } = &mut *draws;
    let mut of_batch = |layer: &LayerPlan, batch: &Batch, pipelines: &mut Pipelines| {
        let (group, is_array) = bound.of(images.get(batch.source.image)?, &device, pipelines)?;
        let mesh = match batch.source.mesh {
            Some(mesh) => Some(
                meshes.get(mesh).filter(|mesh| mesh.layout.0.contains(Mesh::ATTRIBUTE_POSITION))?,
            ),
            None => None,
        };
        let mesh = mesh.map(|mesh| MeshKey {
            layout: mesh.layout.clone(),
            topology: mesh.primitive_topology(),
            index_format: mesh.index_format(),
        });
        let key = PipelineKey::Shapes {
            kind: layer.kind,
            samples: layer.samples(),
            is_array,
            brush: batch.brush,
            mesh,
        };
        Some((batch.clone(), pipelines.get(key), group))
    };
    let mut of_layer = |layer: &LayerPlan| Draws {
        batches: layer
            .batches
            .iter()
            .filter_map(|batch| of_batch(layer, batch, &mut pipelines))
            .collect(),
        blur: layer.blur.map(|passes| {
            let [first, _] = passes.map(|pass| buffers.blurs.push(pass));
            (pipelines.get(PipelineKey::Blur), first as u32)
        }),
    };
    *views =
        frame.views.iter().map(|view| view.layers.iter().map(&mut of_layer).collect()).collect();
    bound.drop_unused();
}

fn is_array(image: &GpuImage, device: &RenderDevice) -> Option<bool> {
    let texture = &image.texture_descriptor;
    let is_filterable = texture.format.sample_type(None, Some(device.features()))
        == Some(TextureSampleType::Float { filterable: true });
    let is_readable = is_filterable
        && texture.dimension == TextureDimension::D2
        && texture.usage.contains(TextureUsages::TEXTURE_BINDING);
    match image.texture_view_descriptor.as_ref().and_then(|view| view.dimension) {
        _ if !is_readable => None,
        None => Some(texture.size.depth_or_array_layers > 1),
        Some(TextureViewDimension::D2) => Some(false),
        Some(TextureViewDimension::D2Array) => Some(true),
        Some(_) => None,
    }
}

#[derive(SystemParam)]
pub(crate) struct Painter<'w> {
    buffers: Res<'w, Buffers>,
    cache: Res<'w, PipelineCache>,
    pipelines: Res<'w, LayerPipelines>,
    meshes: Res<'w, RenderAssets<RenderMesh>>,
    allocator: Res<'w, MeshAllocator>,
    sampler: Res<'w, LayerSampler>,
}

pub(crate) fn draw_layers(
    view: ViewQuery<&MainEntity>,
    (frame, draws, textures): (Res<Frame>, Res<LayerDraws>, Res<LayerTextures>),
    painter: Painter,
    mut context: RenderContext,
) {
    let camera = view.into_inner().id();
    let views = frame.views.iter().zip(draws.views.iter().zip(&textures.0));
    for (_, (draws, textures)) in views.filter(|(view, _)| view.camera == camera) {
        for (draws, textures) in draws.iter().zip(textures) {
            painter.draw_shapes(&mut context, draws, textures);
            painter.blur(&mut context, draws, textures);
        }
    }
}

impl Painter<'_> {
    fn draw_shapes(
        &self,
        context: &mut RenderContext,
        draws: &Draws,
        textures: &Textures,
    ) -> Option<()> {
        let attach = |(index, finished)| match textures.multisampled.get(index) {
            Some(samples) => attachment(samples, Some(finished)),
            None => attachment(finished, None),
        };
        let mut pass =
            begin(context, &Vec::from_iter(textures.finished.iter().enumerate().map(attach)));
        pass.set_vertex_buffer(0, self.buffers.instances.buffer()?.slice(..));
        for (batch, pipeline, image) in &draws.batches {
            let is_uploaded = batch.instances.end as usize <= self.buffers.instances.len();
            if let Some(pipeline) =
                self.cache.get_render_pipeline(*pipeline).filter(|_| is_uploaded)
            {
                pass.set_render_pipeline(pipeline);
                pass.set_bind_group(0, image, &[]);
                match batch.source.mesh {
                    Some(mesh) => _ = self.draw_mesh(&mut pass, mesh, batch.instances.clone()),
                    None => pass.draw(0..4, batch.instances.clone()),
                }
            }
        }
        Some(())
    }

    fn draw_mesh<'a>(
        &'a self,
        pass: &mut TrackedRenderPass<'a>,
        mesh: AssetId<Mesh>,
        instances: Range<u32>,
    ) -> Option<()> {
        let vertices = self.allocator.mesh_vertex_slice(&mesh)?;
        pass.set_vertex_buffer(1, vertices.buffer.slice(..));
        match self.meshes.get(mesh)?.buffer_info {
            RenderMeshBufferInfo::Indexed { count, index_format } => {
                let indices = self.allocator.mesh_index_slice(&mesh)?;
                pass.set_index_buffer(indices.buffer.slice(..), index_format);
                pass.draw_indexed(
                    indices.range.start..indices.range.start + count,
                    vertices.range.start as i32,
                    instances,
                );
            }
            RenderMeshBufferInfo::NonIndexed => pass.draw(vertices.range, instances),
        }
        Some(())
    }

    fn blur(&self, context: &mut RenderContext, draws: &Draws, textures: &Textures) -> Option<()> {
        let (pipeline, first) = draws.blur?;
        let (pipeline, passes) =
            (self.cache.get_render_pipeline(pipeline)?, self.buffers.blurs.buffer()?);
        let (layer, between) = (textures.finished.first()?, textures.half_blurred.as_ref()?);
        let device = context.render_device().clone();
        let sampler = &self.sampler.0;
        let layout = self.cache.get_bind_group_layout(&self.pipelines.image_layouts[0]);
        for (index, (from, to)) in (first..).zip([(layer, between), (between, layer)]) {
            let image = device.create_bind_group(
                "affine blur",
                &layout,
                &BindGroupEntries::sequential((from, sampler)),
            );
            let mut pass = begin(context, &[attachment(to, None)]);
            pass.set_render_pipeline(pipeline);
            pass.set_bind_group(0, &image, &[]);
            pass.set_vertex_buffer(0, passes.slice(..));
            pass.draw(0..4, index..index + 1);
        }
        Some(())
    }
}

fn attachment<'a>(
    view: &'a TextureView,
    resolved: Option<&'a TextureView>,
) -> Option<RenderPassColorAttachment<'a>> {
    let store = if resolved.is_some() { StoreOp::Discard } else { StoreOp::Store };
    let ops = Operations { load: LoadOp::Clear(default()), store };
    Some(RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: resolved.map(|view| &**view),
        ops,
    })
}

fn begin<'a>(
    context: &'a mut RenderContext,
    color_attachments: &[Option<RenderPassColorAttachment>],
) -> TrackedRenderPass<'a> {
    context.begin_tracked_render_pass(RenderPassDescriptor {
        label: Some("affine layer"),
        color_attachments,
        ..default()
    })
}
