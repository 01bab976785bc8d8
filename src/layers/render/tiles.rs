//! Draws batches of tiles straight onto the picture, each at its depth among the game's sprites.

use core::ops::Range;

use bevy::core_pipeline::core_2d::Transparent2d;
use bevy::ecs::system::SystemParamItem;
use bevy::ecs::system::lifetimeless::SRes;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_phase::*;
use bevy::render::render_resource::VertexFormat::{Float32x4, Uint32};
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::render::view::ExtractedView;
use bevy::render::{GpuResourceAppExt, MainWorld, Render, RenderApp, RenderSystems};
use bytemuck::{Pod, Zeroable};

use super::overlays::phase_item;
use super::passes::{ImageGroups, Pipelines};
use super::pipelines::PipelineKey;

/// The items' numbers begin here, clear of those of the overlays.
const FIRST_ITEM: usize = 1 << 24;

#[derive(Resource, Default)]
pub(crate) struct TileFrame {
    pub instances: Vec<TileInstance>,
    pub batches: Vec<TileBatch>,
    /// A layer may be sheared in any later frame, and must not vanish while its shader is compiled.
    pub may_be_needed: bool,
}

impl TileFrame {
    pub fn clear(&mut self) {
        self.instances.clear();
        self.batches.clear();
        self.may_be_needed = false;
    }
}

pub(crate) struct TileBatch {
    pub camera: Entity,
    pub z: f32,
    pub image: AssetId<Image>,
    pub instances: Range<u32>,
}

/// One tile, as in `tiles.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TileInstance {
    /// In the camera's clip space, in the order in which the picture is read.
    pub corners: [[f32; 4]; 4],
    /// The least and the greatest texture coordinates.
    pub frame: [f32; 4],
    pub color: [f32; 4],
    /// The layer of an array texture.
    pub tile: u32,
}

impl TileInstance {
    pub const ATTRIBUTES: &[VertexFormat] =
        &[Float32x4, Float32x4, Float32x4, Float32x4, Float32x4, Float32x4, Uint32];
}

pub(crate) fn install(app: &mut App) {
    if let Some(renderer) = app.get_sub_app_mut(RenderApp) {
        renderer
            .init_resource::<TileFrame>()
            .init_gpu_resource::<QueuedTiles>()
            .add_render_command::<Transparent2d, DrawTiles>()
            .add_systems(ExtractSchedule, extract.ambiguous_with_all())
            .add_systems(Render, queue.in_set(RenderSystems::Queue).ambiguous_with_all());
    }
}

fn extract(mut main_world: ResMut<MainWorld>, mut frame: ResMut<TileFrame>) {
    frame.clear();
    core::mem::swap(&mut *main_world.resource_mut(), &mut *frame);
}

#[derive(Resource)]
struct QueuedTiles {
    instances: RawBufferVec<TileInstance>,
    /// In the order in which they were queued.
    draws: Vec<(BindGroup, Range<u32>)>,
    images: ImageGroups,
}

impl Default for QueuedTiles {
    fn default() -> Self {
        let instances = RawBufferVec::new(BufferUsages::VERTEX);
        Self { instances, draws: Vec::new(), images: default() }
    }
}

fn queue(
    (mut frame, queued): (ResMut<TileFrame>, ResMut<QueuedTiles>),
    cameras: Query<(&ExtractedView, &Msaa)>,
    functions: Res<DrawFunctions<Transparent2d>>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent2d>>,
    (mut pipelines, images): (Pipelines, Res<RenderAssets<GpuImage>>),
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
) {
    let QueuedTiles { instances, draws, images: bound } = queued.into_inner();
    core::mem::swap(instances.values_mut(), &mut frame.instances);
    // What does not fit is not drawn.
    instances
        .truncate((device.limits().max_buffer_size / size_of::<TileInstance>() as u64) as usize);
    instances.write_buffer(&device, &queue);
    draws.clear();
    let draw_function = functions.read().id::<DrawTiles>();
    for (view, msaa) in &cameras {
        let Some(phase) = phases.get_mut(&view.retained_view_entity) else {
            continue;
        };
        let (format, samples) = (view.target_format, msaa.samples());
        let key = |is_array| PipelineKey::Tiles { is_array, format, samples };
        if frame.may_be_needed {
            pipelines.get(key(false));
        }
        let camera = view.retained_view_entity.main_entity;
        for batch in frame.batches.iter().filter(|batch| batch.camera == camera.id()) {
            let is_uploaded = batch.instances.end as usize <= instances.len();
            let image = images.get(batch.image).filter(|_| is_uploaded);
            if let Some((group, is_array)) = image.and_then(|it| bound.of(it, &device, &pipelines))
            {
                let (number, pipeline) = (FIRST_ITEM + draws.len(), pipelines.get(key(is_array)));
                phase.add_transient(phase_item(number, camera, batch.z, pipeline, draw_function));
                draws.push((group, batch.instances.clone()));
            }
        }
    }
    bound.drop_unused();
}

type DrawTiles = (SetItemPipeline, DrawBatch);

struct DrawBatch;

impl RenderCommand<Transparent2d> for DrawBatch {
    type Param = SRes<QueuedTiles>;
    type ViewQuery = ();
    type ItemQuery = ();

    fn render<'w>(
        item: &Transparent2d,
        (): (),
        _: Option<()>,
        queued: SystemParamItem<'w, '_, Self::Param>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let queued = queued.into_inner();
        let draw = queued.draws.get(!item.extracted_index - FIRST_ITEM);
        let Some(((image, instances), buffer)) = draw.zip(queued.instances.buffer()) else {
            return RenderCommandResult::Skip;
        };
        pass.set_bind_group(0, image, &[]);
        pass.set_vertex_buffer(0, buffer.slice(..));
        pass.draw(0..4, instances.clone());
        RenderCommandResult::Success
    }
}
