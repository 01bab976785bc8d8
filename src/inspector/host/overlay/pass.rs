//! The overlay's render pass.

use core::ops::Range;

use bevy::core_pipeline::upscaling::upscaling;
use bevy::core_pipeline::{Core2d, Core3d};
use bevy::mesh::VertexBufferLayout;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::extract_resource::{ExtractResource, ExtractResourcePlugin};
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::binding_types::{sampler, texture_2d};
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, ViewQuery};
use bevy::render::sync_world::MainEntity;
use bevy::render::texture::GpuImage;
use bevy::render::view::ViewTarget;
use bevy::render::{GpuResourceAppExt, RenderApp};
use bytemuck::{Pod, Zeroable};

/// As in `overlay.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec2,
    pub uv: Vec2,
    pub tint: [f32; 4],
    /// The corners of the rectangle that it is cut to, in pixels.
    pub clip_min: Vec2,
    pub clip_max: Vec2,
}

#[derive(Resource, ExtractResource, Clone, Default)]
#[cfg_attr(bevy_0_20, extract_app(RenderApp))]
pub struct Triangles {
    /// They are drawn after this camera.
    pub camera: Option<Entity>,
    pub vertices: Vec<Vertex>,
    pub runs: Vec<(AssetId<Image>, Range<u32>)>,
}

#[derive(Resource)]
struct OverlayShader(Handle<Shader>);

#[derive(Resource, Default, Deref, DerefMut)]
struct OverlayPipelines(HashMap<TextureFormat, CachedRenderPipelineId>);

pub fn install(app: &mut App) {
    let Some(mut shaders) = app.world_mut().get_resource_mut::<Assets<Shader>>() else {
        return;
    };
    let shader =
        shaders.add(Shader::from_wgsl(include_str!("overlay.wgsl"), "bevy_affine2d/overlay.wgsl"));
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.insert_resource(OverlayShader(shader)).init_gpu_resource::<OverlayPipelines>();
        render_app
            .add_systems(Core2d, draw.after(upscaling))
            .add_systems(Core3d, draw.after(upscaling));
        app.init_resource::<Triangles>().add_plugins(ExtractResourcePlugin::<Triangles>::default());
    }
}

fn layout() -> BindGroupLayoutDescriptor {
    let entries = (
        texture_2d(TextureSampleType::Float { filterable: true }),
        sampler(SamplerBindingType::Filtering),
    );
    BindGroupLayoutDescriptor::new(
        "inspector overlay",
        &BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, entries),
    )
}

fn pipeline(shader: &Handle<Shader>, format: TextureFormat) -> RenderPipelineDescriptor {
    use VertexFormat::{Float32x2, Float32x4};
    let attributes = [Float32x2, Float32x2, Float32x4, Float32x2, Float32x2];
    let buffers = vec![VertexBufferLayout::from_vertex_formats(VertexStepMode::Vertex, attributes)];
    let blend = Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING);
    let targets = vec![Some(ColorTargetState { format, blend, write_mask: ColorWrites::ALL })];
    RenderPipelineDescriptor {
        label: Some("inspector overlay".into()),
        layout: vec![layout()],
        vertex: VertexState { shader: shader.clone(), buffers, ..default() },
        fragment: Some(FragmentState { shader: shader.clone(), targets, ..default() }),
        ..default()
    }
}

fn draw(
    view: ViewQuery<(&ViewTarget, &MainEntity)>,
    triangles: If<Res<Triangles>>,
    shader: Res<OverlayShader>,
    cache: Res<PipelineCache>,
    images: Res<RenderAssets<GpuImage>>,
    mut pipelines: ResMut<OverlayPipelines>,
    mut context: RenderContext,
) {
    let (target, camera) = view.into_inner();
    let is_due = triangles.camera == Some(camera.id()) && !triangles.vertices.is_empty();
    let Some(format) = target.out_texture_view_format().filter(|_| is_due) else {
        return;
    };
    let id = pipelines
        .entry(format)
        .or_insert_with(|| cache.queue_render_pipeline(pipeline(&shader.0, format)));
    let Some(pipeline) = cache.get_render_pipeline(*id) else {
        return;
    };
    let device = context.render_device().clone();
    let vertices = device.create_buffer_with_data(&BufferInitDescriptor {
        label: Some("inspector overlay"),
        contents: bytemuck::cast_slice(&triangles.vertices),
        usage: BufferUsages::VERTEX,
    });
    let mut pass = context.command_encoder().begin_render_pass(&RenderPassDescriptor {
        label: Some("inspector overlay"),
        color_attachments: &[target.out_texture_color_attachment(None)],
        ..default()
    });
    pass.set_pipeline(pipeline);
    pass.set_vertex_buffer(0, *vertices.slice(..));
    let layout = cache.get_bind_group_layout(&layout());
    let mut bound = None;
    for (image, range) in &triangles.runs {
        let Some(texture) = images.get(*image) else {
            continue;
        };
        if bound.replace(image) != Some(image) {
            let entries = BindGroupEntries::sequential((&texture.texture_view, &texture.sampler));
            pass.set_bind_group(0, &device.create_bind_group(None, &layout, &entries), &[]);
        }
        pass.draw(range.clone(), 0..1);
    }
}
