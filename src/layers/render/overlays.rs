//! Lays the layers on the picture, each at its depth among the game's sprites.

use bevy::camera::CompositingSpace;
use bevy::core_pipeline::core_2d::Transparent2d;
use bevy::ecs::system::SystemParamItem;
use bevy::ecs::system::lifetimeless::SRes;
use bevy::math::FloatOrd;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_phase::*;
use bevy::render::render_resource::{BindGroup, BindGroupEntries, PipelineCache, Sampler};
use bevy::render::renderer::RenderDevice;
use bevy::render::view::ExtractedView;

use super::Buffers;
use super::passes::Pipelines;
use super::pipelines::{LayerPipelines, PipelineKey};
use super::textures::{LayerTextures, linear_sampler};
use crate::adapters::replica::layers::frame::Frame;
use crate::compat::replica::{SpaceOfView, compositing_space};

pub(super) type DrawOverlay = (SetItemPipeline, DrawQuad);

/// In the order of their instances.
#[derive(Resource, Default)]
pub(super) struct QueuedOverlays {
    /// The view, the layer and the water's layer.
    layers: Vec<(usize, usize, Option<usize>)>,
    textures: Vec<BindGroup>,
}

pub(super) fn queue(
    frame: Res<Frame>,
    cameras: Query<(&ExtractedView, &Msaa, SpaceOfView)>,
    functions: Res<DrawFunctions<Transparent2d>>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent2d>>,
    mut pipelines: Pipelines,
    (mut queued, mut buffers): (ResMut<QueuedOverlays>, ResMut<Buffers>),
) {
    queued.layers.clear();
    buffers.overlays.clear();
    for (view, msaa, space) in &cameras {
        let main_entity = view.retained_view_entity.main_entity;
        let index = frame.views.iter().position(|planned| planned.camera == main_entity.id());
        let Some((index, phase)) = index.zip(phases.get_mut(&view.retained_view_entity)) else {
            continue;
        };
        for overlay in &frame.views[index].overlays {
            let mut instance = overlay.instance;
            instance.waves[3] = match compositing_space(space) {
                Some(CompositingSpace::Srgb) => 1.0,
                Some(CompositingSpace::Oklab) => 2.0,
                _ => 0.0,
            };
            queued.layers.push((index, overlay.layer, overlay.water));
            let key = PipelineKey::Overlay {
                is_water: overlay.water.is_some(),
                format: view.target_format,
                samples: msaa.samples(),
            };
            phase.add_transient(Transparent2d {
                sort_key: FloatOrd(overlay.z),
                // With the water as its main entity, it would take the place of the water's own item.
                entity: (overlay.key, main_entity),
                pipeline: pipelines.get(key),
                draw_function: functions.read().id::<DrawOverlay>(),
                batch_range: 0..1,
                // Inverted, so that Bevy's sprites never take it for an index of theirs.
                extracted_index: !buffers.overlays.push(instance),
                extra_index: PhaseItemExtraIndex::None,
                indexed: false,
            });
        }
    }
}

pub(super) fn bind(
    mut queued: ResMut<QueuedOverlays>,
    textures: Res<LayerTextures>,
    (device, cache, pipelines): (Res<RenderDevice>, Res<PipelineCache>, Res<LayerPipelines>),
    mut sampler: Local<Option<Sampler>>,
) {
    let mut made = HashMap::new();
    let mut bind = |(view, layer, water): (usize, usize, Option<usize>)| {
        let (own, shape) =
            (&textures.0[view][layer].finished, &textures.0[view][water.unwrap_or(layer)].finished);
        let sampler = &*sampler.get_or_insert_with(|| linear_sampler(&device));
        let entries =
            BindGroupEntries::sequential((&own[0], &own[own.len() - 1], &shape[0], sampler));
        device.create_bind_group(
            "affine overlay",
            &cache.get_bind_group_layout(&pipelines.overlay_layout),
            &entries,
        )
    };
    queued.textures = queued
        .layers
        .iter()
        .map(|&layers| made.entry(layers).or_insert_with(|| bind(layers)).clone())
        .collect();
}

pub(super) struct DrawQuad;

impl RenderCommand<Transparent2d> for DrawQuad {
    type Param = (SRes<QueuedOverlays>, SRes<Buffers>);
    type ViewQuery = ();
    type ItemQuery = ();

    fn render<'w>(
        item: &Transparent2d,
        (): (),
        _: Option<()>,
        (queued, buffers): SystemParamItem<'w, '_, Self::Param>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let index = !item.extracted_index;
        let (Some(textures), Some(instances)) =
            (queued.into_inner().textures.get(index), buffers.into_inner().overlays.buffer())
        else {
            return RenderCommandResult::Skip;
        };
        pass.set_bind_group(0, textures, &[]);
        pass.set_vertex_buffer(0, instances.slice(..));
        pass.draw(0..4, index as u32..index as u32 + 1);
        RenderCommandResult::Success
    }
}
