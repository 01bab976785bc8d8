//! Shadows and water, which are drawn into textures of our own and then laid on the picture.
//!
//! Once a frame, [`scene`] lists the casters and the waters with their shapes in the world. For each
//! camera, [`shadows`] and [`reflections`] turn those in view into a [`frame`]: instances, the
//! layers that they are drawn into, and the overlays that show the layers. [`render`] draws that,
//! and knows nothing else.

mod feet;
mod frame;
mod grid;
mod ground;
mod lights;
mod limits;
mod markers;
mod reflections;
mod render;
mod scene;
mod shadows;
mod sorting;

use bevy::asset::AssetEventSystems;
use bevy::camera::CameraUpdateSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::prelude::*;

#[cfg(feature = "inspector")]
pub(crate) use ground::Footing;

use super::pieces::LeftOut;
use super::{BeforeSorting, Caster2d, Shadow2d};
use frame::{Frame, ViewFrame};
use grid::{CameraData, View};
use lights::{LampData, Lights};
use limits::Limits;
use markers::ShadowMarkers;
use scene::{Scene, SceneReader};
use sorting::Depths;

pub(super) fn install(app: &mut App) {
    app.init_resource::<Frame>()
        .init_resource::<ShadowMarkers>()
        .init_resource::<feet::FoundFeet>();
    let plan = plan_frame
        .run_if(is_needed)
        .in_set(BeforeSorting)
        .after(AssetEventSystems)
        .after(CameraUpdateSystems)
        .after(VisibilitySystems::UpdateFrusta);
    app.add_systems(PostUpdate, plan.ambiguous_with_all());
    render::install(app);
}

/// One more run clears up after the last caster.
fn is_needed(
    casters: Query<(), Or<(With<Caster2d>, With<Shadow2d>)>>,
    mut were_any: Local<bool>,
) -> bool {
    core::mem::replace(&mut *were_any, !casters.is_empty()) || *were_any
}

fn plan_frame(
    world: &mut World,
    cameras: &mut QueryState<CameraData, With<Camera2d>>,
    lamps: &mut QueryState<LampData>,
    (mut reader, mut scene, mut limits): (Local<SceneReader>, Local<Scene>, Local<Limits>),
    mut depths: Local<Depths>,
) {
    let views = Vec::from_iter(cameras.iter(world).filter_map(|camera| View::new(world, camera)));
    let lights = Lights::new(world, lamps.iter(world), &mut limits);
    reader.read(world, &views, &mut limits, &mut scene);
    depths.flag_changes(world, &scene);

    let mut frame = core::mem::take(&mut *world.resource_mut::<Frame>());
    frame.clear();
    let seconds = world.get_resource::<Time<Virtual>>().map_or(0.0, Time::elapsed_secs_f64);
    let mut unreflected = Vec::new();
    for view in &views {
        let mut planned = ViewFrame::new(view.camera);
        // At equal depth, a shadow falls on the reflection.
        reflections::plan(
            view,
            &scene,
            seconds,
            &mut frame.instances,
            &mut planned,
            &mut unreflected,
        );
        shadows::plan(view, &scene, &lights, &mut frame.instances, &mut planned);
        frame.views.extend((!planned.overlays.is_empty()).then_some(planned));
    }
    *world.resource_mut::<Frame>() = frame;

    world.resource_scope(|world, mut left_out: Mut<LeftOut>| {
        let reason =
            "has a material of its own, which water cannot reflect: use a Replica2d for it";
        unreflected.iter().for_each(|&entity| left_out.report(world, entity, reason));
        scene.left_out.iter().for_each(|&(entity, reason)| left_out.report(world, entity, reason));
    });
    world.resource_scope(|world, mut markers: Mut<ShadowMarkers>| {
        markers.sync(world, &scene, &lights)
    });
}
