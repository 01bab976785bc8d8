//! Lays the layers on the picture, each at its depth among the game's sprites.

use bevy::camera::CompositingSpace;
use bevy::core_pipeline::core_2d::Transparent2d;
use bevy::ecs::system::SystemParamItem;
use bevy::ecs::system::lifetimeless::SRes;
use bevy::math::FloatOrd;
use bevy::prelude::*;
use bevy::render::render_phase::*;
use bevy::render::render_resource::{
    BindGroup, BindGroupEntries, BufferId, CachedRenderPipelineId, PipelineCache, TextureView,
    TextureViewId,
};
use bevy::render::renderer::RenderDevice;
use bevy::render::sync_world::MainEntity;
use bevy::render::view::ExtractedView;
use bevy::sprite_render::{Mesh2dPipeline, SetMesh2dViewBindGroup, ViewKeyCache};

use super::Buffers;
use super::bind_groups::BindGroups;
use super::passes::Pipelines;
use super::pipelines::{LayerPipelines, PipelineKey};
use super::textures::{LayerSampler, LayerTextures};
use crate::compat::renderer::{SpaceOfView, compositing_space};
use crate::layers::frame::Frame;
use crate::layers::gpu_data::OverlayUniform;

pub(crate) type DrawOverlay = (SetItemPipeline, SetMesh2dViewBindGroup<0>, DrawQuad);

/// In the order in which they were queued.
#[derive(Resource, Default)]
pub(crate) struct QueuedOverlays {
    /// The view, the layer and its mask.
    layers: Vec<(usize, usize, Option<usize>)>,
    /// Into the buffer of uniforms.
    offsets: Vec<u32>,
    textures: Vec<BindGroup>,
    bound: BindGroups<([TextureViewId; 3], BufferId)>,
}

pub(crate) fn queue(
    frame: Res<Frame>,
    cameras: Query<(&ExtractedView, &Msaa, SpaceOfView)>,
    functions: Res<DrawFunctions<Transparent2d>>,
    mut phases: ResMut<ViewSortedRenderPhases<Transparent2d>>,
    (mut pipelines, meshes, view_keys): (Pipelines, Res<Mesh2dPipeline>, Res<ViewKeyCache>),
    (mut queued, mut buffers): (ResMut<QueuedOverlays>, ResMut<Buffers>),
) {
    queued.layers.clear();
    queued.offsets.clear();
    buffers.overlays.clear();
    for (view, msaa, space) in &cameras {
        let main_entity = view.retained_view_entity.main_entity;
        let index = frame.views.iter().position(|planned| planned.camera == main_entity.id());
        let Some((index, phase)) = index.zip(phases.get_mut(&view.retained_view_entity)) else {
            continue;
        };
        let Some(&view_key) = view_keys.get(&main_entity) else {
            continue;
        };
        pipelines.layers.learn_view(view_key, &meshes);
        for overlay in &frame.views[index].overlays {
            let compositing_space = match compositing_space(space) {
                Some(CompositingSpace::Srgb) => OverlayUniform::SRGB,
                Some(CompositingSpace::Oklab) => OverlayUniform::OKLAB,
                _ => OverlayUniform::LINEAR,
            };
            queued.offsets.push(
                buffers.overlays.push(&OverlayUniform { compositing_space, ..overlay.uniform }),
            );
            queued.layers.push((index, overlay.layer, overlay.mask));
            let key = PipelineKey::Overlay {
                kind: overlay.kind,
                view: view_key,
                format: view.target_format,
                samples: msaa.samples(),
            };
            let (number, draw) = (queued.layers.len() - 1, functions.read().id::<DrawOverlay>());
            phase.add_transient(phase_item(
                number,
                main_entity,
                overlay.z,
                pipelines.get(key),
                draw,
            ));
        }
    }
}

/// An item that stands for no entity. Its number must be unique within the view.
pub(super) fn phase_item(
    number: usize,
    camera: MainEntity,
    z: f32,
    pipeline: CachedRenderPipelineId,
    draw_function: DrawFunctionId,
) -> Transparent2d {
    Transparent2d {
        sort_key: FloatOrd(z),
        entity: (Entity::from_raw_u32(number as u32).unwrap_or(Entity::PLACEHOLDER), camera),
        pipeline,
        draw_function,
        batch_range: 0..1,
        // Inverted, so that Bevy's sprites never take it for an index of theirs.
        extracted_index: !number,
        extra_index: PhaseItemExtraIndex::None,
        indexed: false,
    }
}

pub(crate) fn bind(
    mut queued: ResMut<QueuedOverlays>,
    (textures, buffers): (Res<LayerTextures>, Res<Buffers>),
    (device, cache, pipelines): (Res<RenderDevice>, Res<PipelineCache>, Res<LayerPipelines>),
    sampler: Res<LayerSampler>,
) {
    let Some((uniforms, buffer)) = buffers.overlays.binding().zip(buffers.overlays.buffer()) else {
        return;
    };
    let QueuedOverlays { layers, textures: groups, bound, .. } = &mut *queued;
    let bind = |&(view, layer, mask): &(usize, usize, Option<usize>)| {
        let (own, shape) =
            (&textures.0[view][layer].finished, &textures.0[view][mask.unwrap_or(layer)].finished);
        let views @ [color, heights, shape] = [&own[0], &own[own.len() - 1], &shape[0]];
        bound.get((views.map(TextureView::id), buffer.id()), || {
            device.create_bind_group(
                "affine overlay",
                &cache.get_bind_group_layout(&pipelines.overlay_layout),
                &BindGroupEntries::sequential((
                    color,
                    heights,
                    shape,
                    &sampler.0,
                    uniforms.clone(),
                )),
            )
        })
    };
    *groups = layers.iter().map(bind).collect();
    bound.drop_unused();
}

pub(crate) struct DrawQuad;

impl RenderCommand<Transparent2d> for DrawQuad {
    type Param = SRes<QueuedOverlays>;
    type ViewQuery = ();
    type ItemQuery = ();

    fn render<'w>(
        item: &Transparent2d,
        (): (),
        _: Option<()>,
        queued: SystemParamItem<'w, '_, Self::Param>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let (index, queued) = (!item.extracted_index, queued.into_inner());
        let Some((textures, &offset)) = queued.textures.get(index).zip(queued.offsets.get(index))
        else {
            return RenderCommandResult::Skip;
        };
        pass.set_bind_group(1, textures, &[offset]);
        pass.draw(0..4, 0..1);
        RenderCommandResult::Success
    }
}
