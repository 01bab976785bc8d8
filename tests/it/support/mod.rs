//! What the tests share.

pub mod compat;
pub mod desktop;
pub mod log;
pub mod process;
pub mod studio;

use bevy::camera::{RenderTarget, ScalingMode};
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::settings::WgpuSettings;
use bevy::winit::WinitPlugin;
use bevy_affine2d::prelude::*;

pub type Affine = AffineTransform2d;

pub fn kx(factor: f32) -> Affine {
    Affine::from_shear_x(factor)
}

pub fn scale(x: f32, y: f32) -> Affine {
    Affine::from_scale(vec2(x, y))
}

pub fn turn(degrees: f32) -> Affine {
    Affine::from_rotation(degrees.to_radians())
}

pub fn at(x: f32, y: f32) -> Transform {
    Transform::from_xyz(x, y, 0.0)
}

pub fn turned(degrees: f32) -> Transform {
    Transform::from_rotation(Quat::from_rotation_z(degrees.to_radians()))
}

/// Four numbers leave the translation at zero.
#[track_caller]
pub fn assert_matrix<const N: usize>(actual: Affine, expected: [f32; N]) {
    let expected = std::array::from_fn(|index| expected.get(index).copied().unwrap_or(0.0));
    assert_same(actual, Affine::from_cols_array(expected));
}

#[track_caller]
pub fn assert_same(actual: Affine, expected: Affine) {
    let pairs = actual.to_cols_array().into_iter().zip(expected.to_cols_array());
    let close = pairs.into_iter().all(|(a, b)| (a - b).abs() <= 2e-4 + 1e-5 * b.abs());
    assert!(close, "got\n{actual}\nexpected\n{expected}");
}

#[track_caller]
pub fn assert_point(actual: Vec2, x: f32, y: f32) {
    assert!(actual.abs_diff_eq(vec2(x, y), 1e-3), "got {actual}, expected [{x}, {y}]");
}

/// Both ways to set up the plugin.
pub fn modes() -> [AffineTransform2dPlugin; 2] {
    [default(), AffineTransform2dPlugin::default().keep_bevy_propagation()]
}

pub fn stock_app() -> App {
    log::capture();
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin));
    app
}

pub fn app_with(plugin: AffineTransform2dPlugin) -> App {
    let mut app = stock_app();
    app.add_plugins(plugin);
    app
}

pub fn app() -> App {
    app_with(default())
}

/// `DefaultPlugins` with a window of 800 by 600 that is never opened.
pub fn windowless_plugins() -> bevy::app::PluginGroupBuilder {
    log::capture();
    let window = Window { resolution: (800, 600).into(), ..default() };
    DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() })
        .disable::<WinitPlugin>()
        .disable::<LogPlugin>()
        .disable::<PipelinedRenderingPlugin>()
}

/// The same, with no GPU either.
pub fn headless_plugins() -> bevy::app::PluginGroupBuilder {
    let no_backends = WgpuSettings { backends: None, ..default() };
    windowless_plugins().set(RenderPlugin { render_creation: no_backends.into(), ..default() })
}

pub fn headless_game() -> App {
    let mut app = App::new();
    app.add_plugins((headless_plugins(), AffineTransform2dPlugin::default()));
    app
}

/// A camera that shows 800 by 600 units, whatever it draws to.
pub fn camera_on(target: RenderTarget) -> impl Bundle {
    let scaling_mode = ScalingMode::Fixed { width: 800.0, height: 600.0 };
    let projection =
        OrthographicProjection { scaling_mode, ..OrthographicProjection::default_2d() };
    (Camera2d, Projection::from(projection), target)
}

pub trait AppExt {
    fn spawn(&mut self, bundle: impl Bundle) -> Entity;
    fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_>;
    fn read<C: Component + Clone>(&self, entity: Entity) -> C;
    fn world_of(&self, entity: Entity) -> Affine;
    fn asset<A: Asset>(&mut self, asset: impl Into<A>) -> Handle<A>;
    fn start(&mut self) -> &mut Self;
    fn frames(&mut self, count: usize);
    /// Runs each schedule's systems one after another, which is quicker for thousands of frames.
    fn in_series(&mut self) -> &mut Self;
    /// For work that other threads do.
    fn update_until(&mut self, what: &str, done: impl FnMut(&mut World) -> bool);
}

impl AppExt for App {
    fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world_mut().entity_mut(entity)
    }

    #[track_caller]
    fn read<C: Component + Clone>(&self, entity: Entity) -> C {
        self.world().get::<C>(entity).unwrap().clone()
    }

    fn world_of(&self, entity: Entity) -> Affine {
        self.read::<GlobalTransform>(entity).to_affine_2d()
    }

    fn asset<A: Asset>(&mut self, asset: impl Into<A>) -> Handle<A> {
        self.world_mut().resource_mut::<Assets<A>>().add(asset)
    }

    fn start(&mut self) -> &mut Self {
        process::wait_for("the plugins", || {
            self.plugins_state() != bevy::app::PluginsState::Adding
        });
        self.finish();
        self.cleanup();
        self
    }

    fn frames(&mut self, count: usize) {
        (0..count).for_each(|_| self.update());
    }

    fn in_series(&mut self) -> &mut Self {
        for (_, schedule) in self.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        self
    }

    #[track_caller]
    fn update_until(&mut self, what: &str, mut done: impl FnMut(&mut World) -> bool) {
        process::wait_for(what, || {
            self.update();
            done(self.world_mut())
        });
    }
}

pub fn last_change<C: Component>(app: &App, entity: Entity) -> u32 {
    app.world().entity(entity).get_ref::<C>().unwrap().last_changed().get()
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..default() }
}

/// The compute pool is global, so this needs a process of its own.
pub fn use_threads(count: usize) {
    use bevy::tasks::{ComputeTaskPool, TaskPoolBuilder};
    let pool = ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(count).build());
    assert_eq!(pool.thread_num(), count);
}
