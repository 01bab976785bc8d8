//! A game whose frame is the main world, extraction and the render world's preparation. Nothing is
//! drawn unless [`Draws`] is there, but it needs a Vulkan driver to prepare for.

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::{Render, RenderApp, RenderPlugin, RenderSystems};
use bevy_affine2d::prelude::*;

use crate::timing::milliseconds;

pub const SCREEN: Vec2 = Vec2::new(1280.0, 720.0);

/// A resource of the render world.
#[derive(Resource)]
pub struct Draws;

pub fn rendered_game() -> App {
    rendered_game_with(())
}

pub fn rendered_game_with<M>(more: impl bevy::app::Plugins<M>) -> App {
    let plugins = DefaultPlugins
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .disable::<PipelinedRenderingPlugin>()
        .disable::<bevy::winit::WinitPlugin>()
        .disable::<bevy::log::LogPlugin>();
    let mut app = App::new();
    app.add_plugins((plugins, AffineTransform2dPlugin::default())).add_plugins(more);
    while app.plugins_state() == bevy::app::PluginsState::Adding {
        std::thread::yield_now();
    }
    app.finish();
    app.cleanup();
    let draws = RenderSystems::Render.run_if(resource_exists::<Draws>);
    app.sub_app_mut(RenderApp).configure_sets(Render, draws);
    let UVec2 { x, y } = SCREEN.as_uvec2();
    let target = Image::new_target_texture(x, y, TextureFormat::Rgba8UnormSrgb, None);
    let target = app.world_mut().add_asset(target);
    app.world_mut().spawn((Camera2d, RenderTarget::Image(target.into())));
    app
}

pub fn insert_if(mut entity: EntityWorldMut, condition: bool, bundle: impl Bundle) -> Entity {
    if condition {
        entity.insert(bundle);
    }
    entity.id()
}

pub fn frame(app: &mut App) -> f64 {
    let time = milliseconds(|| app.update());
    wait_for_gpu(app);
    time
}

/// Or the frames' uploads would pile up.
pub fn wait_for_gpu(app: &App) {
    app.world().resource::<RenderQueue>().submit([]);
    _ = app.world().resource::<RenderDevice>().poll(PollType::wait_indefinitely());
}
