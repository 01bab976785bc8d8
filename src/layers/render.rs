//! Draws a [`Frame`] in the render world: the layers before a camera's main pass, and the overlays
//! as items of its transparent phase.

mod bind_groups;
mod overlays;
mod passes;
mod pipelines;
mod textures;
#[cfg(feature = "bevy_ecs_tilemap")]
pub(crate) mod tiles;

use bevy::core_pipeline::core_2d::Transparent2d;
use bevy::core_pipeline::{Core2d, Core2dSystems};
use bevy::prelude::*;
use bevy::render::render_phase::AddRenderCommand;
use bevy::render::render_resource::{
    BufferUsages, DynamicUniformBuffer, RawBufferVec, SpecializedRenderPipelines,
};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::{GpuResourceAppExt, MainWorld, Render, RenderApp, RenderSystems};

use super::frame::Frame;
use super::gpu_data::{BlurPass, Instance, OverlayUniform};
use pipelines::{LayerPipelines, Shaders};

pub(crate) fn install(app: &mut App) {
    if app.get_sub_app(RenderApp).is_none() {
        return;
    }
    let shaders = Shaders::add_to(&mut app.world_mut().resource_mut());
    // What holds something of the device is made again when a lost device is replaced.
    app.sub_app_mut(RenderApp)
        .insert_resource(LayerPipelines::new(shaders))
        .init_gpu_resource::<SpecializedRenderPipelines<LayerPipelines>>()
        .init_resource::<Frame>()
        .init_gpu_resource::<Buffers>()
        .init_gpu_resource::<passes::LayerDraws>()
        .init_gpu_resource::<textures::LayerTextures>()
        .init_gpu_resource::<overlays::QueuedOverlays>()
        .init_gpu_resource::<textures::LayerSampler>()
        .add_render_command::<Transparent2d, overlays::DrawOverlay>()
        .add_systems(ExtractSchedule, extract.ambiguous_with_all())
        .add_systems(
            Render,
            (
                (overlays::queue, passes::queue).in_set(RenderSystems::Queue),
                (textures::prepare, write_buffers).in_set(RenderSystems::PrepareResources),
                overlays::bind.in_set(RenderSystems::PrepareBindGroups),
            )
                .ambiguous_with_all(),
        )
        .add_systems(
            Core2d,
            passes::draw_layers.before(Core2dSystems::MainPass).ambiguous_with_all(),
        );
}

/// The main world plans each frame anew, so it gets the last one's buffers to fill.
fn extract(mut main_world: ResMut<MainWorld>, mut frame: ResMut<Frame>) {
    frame.clear();
    if let Some(mut planned) = main_world.get_resource_mut::<Frame>() {
        core::mem::swap(&mut *planned, &mut *frame);
    }
}

#[derive(Resource)]
struct Buffers {
    instances: RawBufferVec<Instance>,
    overlays: DynamicUniformBuffer<OverlayUniform>,
    blurs: RawBufferVec<BlurPass>,
}

impl Default for Buffers {
    fn default() -> Self {
        let usage = BufferUsages::VERTEX;
        Self {
            instances: RawBufferVec::new(usage),
            overlays: default(),
            blurs: RawBufferVec::new(usage),
        }
    }
}

fn write_buffers(
    mut frame: ResMut<Frame>,
    mut buffers: ResMut<Buffers>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    core::mem::swap(buffers.instances.values_mut(), &mut frame.instances);
    // What does not fit is not drawn.
    buffers
        .instances
        .truncate((device.limits().max_buffer_size / size_of::<Instance>() as u64) as usize);
    buffers.instances.write_buffer(&device, &queue);
    buffers.overlays.write_buffer(&device, &queue);
    buffers.blurs.write_buffer(&device, &queue);
}
