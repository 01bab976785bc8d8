//! The shaders and the pipelines.

use bevy::core_pipeline::core_2d::CORE_2D_DEPTH_FORMAT;
use bevy::mesh::{MeshVertexBufferLayoutRef, VertexBufferLayout};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::binding_types::{
    sampler, texture_2d, texture_2d_array, uniform_buffer,
};
use bevy::render::render_resource::*;
use bevy::sprite_render::{Mesh2dPipeline, Mesh2dPipelineKey};

use crate::layers::frame::{Brush, LayerKind, OverlayKind};
use crate::layers::gpu_data::{BlurPass, Instance, OverlayUniform};

/// They are plain WGSL, which every version of Bevy takes, but for the overlay's import of Bevy's tonemapping.
pub(crate) struct Shaders {
    /// For a plain texture, and for an array.
    shapes: [Handle<Shader>; 2],
    #[cfg(feature = "bevy_ecs_tilemap")]
    tiles: [Handle<Shader>; 2],
    blur: Handle<Shader>,
    overlay: Handle<Shader>,
}

impl Shaders {
    pub fn add_to(shaders: &mut Assets<Shader>) -> Self {
        let overlay = concat!(include_str!("overlay.wgsl"), include_str!("oklab.wgsl"));
        #[cfg(not(bevy_0_20))]
        let overlay = Shader::from_wgsl(
            [include_str!("tonemap_0_19.wgsl"), overlay].concat(),
            "bevy_affine2d/layer_overlay.wgsl",
        );
        #[cfg(bevy_0_20)]
        let overlay = Shader::from_wesl(
            [include_str!("tonemap_0_20.wesl"), overlay].concat(),
            "embedded://bevy_affine2d/layer_overlay.wesl",
        );
        let mut add = |source: String, name: &str| {
            shaders.add(Shader::from_wgsl(source, format!("bevy_affine2d/{name}.wgsl")))
        };
        let shapes = concat!(
            include_str!("shapes.wgsl"),
            include_str!("paint.wgsl"),
            include_str!("oklab.wgsl")
        );
        let images =
            [("image", include_str!("image.wgsl")), ("tileset", include_str!("tileset.wgsl"))];
        let mut for_both = |source: &str, name: &str| {
            images.map(|(kind, image)| add([image, source].concat(), &format!("{kind}_{name}")))
        };
        Self {
            shapes: for_both(shapes, "shapes"),
            #[cfg(feature = "bevy_ecs_tilemap")]
            tiles: for_both(include_str!("tiles.wgsl"), "tiles"),
            blur: add(include_str!("blur.wgsl").into(), "blur"),
            overlay: shaders.add(overlay),
        }
    }
}

#[derive(Resource)]
pub(crate) struct LayerPipelines {
    shaders: Shaders,
    /// For a plain texture, and for an array.
    pub image_layouts: [BindGroupLayoutDescriptor; 2],
    pub overlay_layout: BindGroupLayoutDescriptor,
    /// Bevy's own pipeline for a mesh in each kind of view. An overlay takes its view bindings and
    /// its shader definitions, and so is tonemapped as the sprites are.
    views: HashMap<Mesh2dPipelineKey, RenderPipelineDescriptor>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum PipelineKey {
    Shapes {
        kind: LayerKind,
        samples: u32,
        is_array: bool,
        brush: Brush,
        mesh: Option<MeshKey>,
    },
    #[cfg(feature = "bevy_ecs_tilemap")]
    Tiles {
        is_array: bool,
        format: TextureFormat,
        samples: u32,
    },
    Blur,
    Overlay {
        kind: OverlayKind,
        view: Mesh2dPipelineKey,
        format: TextureFormat,
        samples: u32,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct MeshKey {
    pub layout: MeshVertexBufferLayoutRef,
    pub topology: PrimitiveTopology,
    pub index_format: Option<IndexFormat>,
}

impl LayerKind {
    pub(crate) fn formats(self) -> &'static [TextureFormat] {
        use TextureFormat::*;
        match self {
            Self::Shadows => &[Rg8Unorm],
            Self::Reflection { is_hdr: false } => &[Rgba8UnormSrgb, R8Unorm],
            Self::Reflection { is_hdr: true } => &[Rgba16Float, R8Unorm],
            Self::Mask => &[Rgba8Unorm],
        }
    }
}

impl LayerPipelines {
    pub fn new(shaders: Shaders) -> Self {
        let (float, filtering) =
            (TextureSampleType::Float { filterable: true }, sampler(SamplerBindingType::Filtering));
        let stage = ShaderStages::FRAGMENT;
        let image = |texture| {
            BindGroupLayoutDescriptor::new(
                "affine image",
                &BindGroupLayoutEntries::sequential(stage, (texture, filtering)),
            )
        };
        let layer = texture_2d(float);
        let uniform =
            uniform_buffer::<OverlayUniform>(true).visibility(ShaderStages::VERTEX_FRAGMENT);
        let overlay =
            BindGroupLayoutEntries::sequential(stage, (layer, layer, layer, filtering, uniform));
        Self {
            shaders,
            image_layouts: [texture_2d(float), texture_2d_array(float)].map(image),
            overlay_layout: BindGroupLayoutDescriptor::new("affine overlay", &overlay),
            views: default(),
        }
    }

    pub fn learn_view(&mut self, key: Mesh2dPipelineKey, meshes: &Mesh2dPipeline) {
        self.views.entry(key).or_insert_with(|| {
            let quad =
                Mesh::from(Rectangle::default()).get_mesh_vertex_buffer_layout(&mut default());
            meshes.specialize(key, &quad).unwrap_or_default()
        });
    }
}

impl SpecializedRenderPipeline for LayerPipelines {
    type Key = PipelineKey;

    fn specialize(&self, key: PipelineKey) -> RenderPipelineDescriptor {
        match key {
            PipelineKey::Shapes { kind, samples, is_array, brush, mesh } => {
                let greater = BlendComponent {
                    operation: BlendOperation::Max,
                    src_factor: BlendFactor::One,
                    dst_factor: BlendFactor::One,
                };
                let greater = BlendState { color: greater, alpha: greater };
                let (fragment, blend) = match kind {
                    LayerKind::Shadows if brush == Brush::Block => ("block_shadow", greater),
                    LayerKind::Shadows => ("shadow", greater),
                    LayerKind::Mask => ("mask", BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                    LayerKind::Reflection { .. } => {
                        ("reflection", BlendState::PREMULTIPLIED_ALPHA_BLENDING)
                    }
                };
                let (shader, layout) = (
                    &self.shaders.shapes[usize::from(is_array)],
                    &self.image_layouts[usize::from(is_array)],
                );
                let mut pipeline = quads(
                    Instance::ATTRIBUTES,
                    shader,
                    layout,
                    fragment,
                    kind.formats(),
                    Some(blend),
                    samples,
                );
                if let Some(mesh) = mesh {
                    draw_mesh_instead(&mut pipeline, &mesh);
                } else if brush == Brush::Block {
                    pipeline.vertex.entry_point = Some("block".into());
                }
                if let (Brush::Channel(channel), Some(fragment)) = (brush, &mut pipeline.fragment) {
                    let mask = [ColorWrites::RED, ColorWrites::GREEN, ColorWrites::BLUE][channel];
                    fragment.targets.iter_mut().flatten().for_each(|it| it.write_mask = mask);
                }
                pipeline
            }
            #[cfg(feature = "bevy_ecs_tilemap")]
            PipelineKey::Tiles { is_array, format, samples } => RenderPipelineDescriptor {
                depth_stencil: Some(behind_opaque_meshes()),
                ..quads(
                    super::tiles::TileInstance::ATTRIBUTES,
                    &self.shaders.tiles[usize::from(is_array)],
                    &self.image_layouts[usize::from(is_array)],
                    "tile",
                    &[format],
                    Some(BlendState::ALPHA_BLENDING),
                    samples,
                )
            },
            PipelineKey::Blur => quads(
                BlurPass::ATTRIBUTES,
                &self.shaders.blur,
                &self.image_layouts[0],
                "blur",
                LayerKind::Shadows.formats(),
                None,
                1,
            ),
            PipelineKey::Overlay { kind, view, format, samples } => {
                let (fragment, blend) = (
                    if kind == OverlayKind::Reflection { "reflection" } else { "shadow" },
                    Some(BlendState::ALPHA_BLENDING),
                );
                let mut pipeline = quads(
                    &[],
                    &self.shaders.overlay,
                    &self.overlay_layout,
                    fragment,
                    &[format],
                    blend,
                    samples,
                );
                if let Some(bevys) = self.views.get(&view) {
                    pipeline.layout.splice(..0, bevys.layout.first().cloned());
                    pipeline.vertex.shader_defs.clone_from(&bevys.vertex.shader_defs);
                    if let Some(fragment) = &mut pipeline.fragment {
                        fragment.shader_defs.clone_from(&bevys.vertex.shader_defs);
                    }
                }
                RenderPipelineDescriptor { depth_stencil: Some(behind_opaque_meshes()), ..pipeline }
            }
        }
    }
}

/// The depth test of Bevy's transparent sprites.
fn behind_opaque_meshes() -> DepthStencilState {
    DepthStencilState {
        format: CORE_2D_DEPTH_FORMAT,
        depth_write_enabled: Some(false),
        depth_compare: Some(CompareFunction::GreaterEqual),
        stencil: default(),
        bias: default(),
    }
}

/// Draws four corners for each instance.
fn quads(
    attributes: &[VertexFormat],
    shader: &Handle<Shader>,
    layout: &BindGroupLayoutDescriptor,
    fragment: &'static str,
    formats: &[TextureFormat],
    blend: Option<BlendState>,
    samples: u32,
) -> RenderPipelineDescriptor {
    let instances =
        VertexBufferLayout::from_vertex_formats(VertexStepMode::Instance, attributes.to_vec());
    let buffers = Vec::from_iter((!attributes.is_empty()).then_some(instances));
    let targets = formats
        .iter()
        .map(|&format| Some(ColorTargetState { format, blend, write_mask: ColorWrites::ALL }))
        .collect();
    RenderPipelineDescriptor {
        label: Some(format!("affine {fragment}").into()),
        layout: vec![layout.clone()],
        vertex: VertexState {
            shader: shader.clone(),
            entry_point: Some("quad".into()),
            buffers,
            ..default()
        },
        fragment: Some(FragmentState {
            shader: shader.clone(),
            entry_point: Some(fragment.into()),
            targets,
            ..default()
        }),
        primitive: PrimitiveState { topology: PrimitiveTopology::TriangleStrip, ..default() },
        multisample: MultisampleState { count: samples, ..default() },
        ..default()
    }
}

fn draw_mesh_instead(pipeline: &mut RenderPipelineDescriptor, mesh: &MeshKey) {
    let layout = &mesh.layout.0;
    let wanted = [
        (Mesh::ATTRIBUTE_POSITION, 12, "mesh"),
        (Mesh::ATTRIBUTE_UV_0, 13, "_with_uv"),
        (Mesh::ATTRIBUTE_COLOR, 14, "_with_color"),
    ];
    let present = wanted.iter().filter(|(attribute, ..)| layout.contains(attribute.id));
    let attributes = Vec::from_iter(
        present.clone().map(|(attribute, location, _)| attribute.at_shader_location(*location)),
    );
    pipeline.vertex.buffers.extend(layout.get_layout(&attributes));
    pipeline.vertex.entry_point = Some(present.map(|&(.., name)| name).collect::<String>().into());
    pipeline.primitive.topology = mesh.topology;
    pipeline.primitive.strip_index_format = mesh.index_format.filter(|_| mesh.topology.is_strip());
}
