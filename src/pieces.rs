//! What a hierarchy draws, where its feet are, how large it is, and whether a camera can see it.
//!
//! A *piece* is an entity that Bevy draws. A *rig* is an entity that casts, bends or is sorted,
//! with its descendants. [`geometry`] describes a piece as quads or a mesh, and [`rigs`] keeps each
//! rig's size and feet between frames. Shadows, water, motion, sorting and the inspector use both.
//!
//! `Caster2d`, `Water2d` and `CopyOf` are defined here because they mark a rig's [`boundary`].

pub(crate) mod boundary;
mod casters;
mod changes;
pub(crate) mod circle_grid;
mod copy_of;
pub(crate) mod depths;
pub(crate) mod drawn;
mod first_frame;
pub(crate) mod geometry;
pub(crate) mod outlines;
pub(crate) mod rest_pose;
pub(crate) mod rest_shape;
pub(crate) mod rigs;
pub(crate) mod tile_rigs;
pub(crate) mod upright;
pub(crate) mod view;
pub(crate) mod visible_area;
mod water;

use bevy::asset::AssetEventSystems;
use bevy::camera::CameraUpdateSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::ecs::schedule::{MultiThreadedExecutor, ScheduleLabel, SingleThreadedExecutor};
use bevy::picking::PickingSystems;
use bevy::prelude::*;
use bevy::sprite::update_text2d_layout;
use bevy::tasks::ComputeTaskPool;

pub use casters::{Caster2d, NoCast2d};
pub use copy_of::CopyOf;
pub(crate) use copy_of::Stray;
pub use water::Water2d;

use crate::schedule::{AffineSystems, AroundPostUpdate, after_all_plugins, when_resource_exists};
use crate::world_space::BeforeReparenting;
use drawn::Drawn;
use geometry::KnownComponents;
use rigs::Rigs;

/// With so many entities to bend and sort, it pays to bend them on one thread while another sorts them.
const CROWD: usize = 4096;

/// Brings the rigs up to date, and bends and sorts them. It runs within one system, and for few rigs
/// on one thread, since each of its small steps would wake the threads of `PostUpdate`.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateRigs;

/// The parts of [`UpdateRigs`] that other modules fill.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RigSystems {
    /// Widens the [`visible_area::VisibleArea`] by what shadows and copies can bring into view.
    WidenVisibleArea,
    /// Fills in [`drawn::Drawn`], from rigs that are measured and at rest.
    Move,
}

/// After the pieces are placed as they are drawn, and before Bevy culls and sorts them.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BeforeSorting;

pub(crate) struct PiecesPlugin;

impl Plugin for PiecesPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Rigs>()
            .init_resource::<visible_area::VisibleArea>()
            .init_resource::<outlines::Outlines>()
            .init_resource::<depths::Depths>()
            .init_resource::<Drawn>()
            .init_resource::<tile_rigs::TileRigs>()
            .init_resource::<tile_rigs::TileRoots>()
            .init_resource::<KnownComponents>();
        app.edit_schedule(UpdateRigs, |schedule| {
            schedule.set_executor(SingleThreadedExecutor::new()).add_systems((
                (outlines::forget_changed, visible_area::reset_to_cameras)
                    .chain()
                    .before(RigSystems::WidenVisibleArea),
                changes::refresh_rigs.after(RigSystems::WidenVisibleArea).before(RigSystems::Move),
                drawn::show.after(RigSystems::Move),
                #[cfg(feature = "bevy_ecs_tilemap")]
                (
                    tile_rigs::listing::put_at_rest.before(RigSystems::WidenVisibleArea),
                    tile_rigs::listing::list_tiles
                        .after(changes::refresh_rigs)
                        .before(RigSystems::Move),
                )
                    .ambiguous_with_all(),
            ));
        });
        // Bevy knows what is hidden, how large a mesh is and what a camera sees only after propagation.
        let motion = AffineSystems::Motion
            .after(AffineSystems::Propagate)
            .after(update_text2d_layout)
            .after(AssetEventSystems)
            .after(CameraUpdateSystems)
            .after(VisibilitySystems::UpdateFrusta)
            .after(VisibilitySystems::VisibilityPropagate)
            .after(VisibilitySystems::CalculateBounds);
        let copies =
            BeforeSorting.after(AffineSystems::Motion).before(VisibilitySystems::CheckVisibility);
        let is_needed = |rigs: Res<Rigs>, drawn: Res<Drawn>| rigs.is_in_use() || drawn.is_in_use();
        let update = update_rigs.run_if(is_needed).in_set(AffineSystems::Motion);
        let put_back = drawn::put_back.run_if(|drawn: Res<Drawn>| drawn.is_in_use());
        let put_back = put_back.after(PickingSystems::Backend).before(PickingSystems::Hover);
        app.configure_sets(PostUpdate, (motion, copies))
            .add_systems(PostUpdate, update.ambiguous_with_all())
            .add_systems(PreUpdate, put_back.ambiguous_with_all())
            // This also runs when there are no rigs, so that an unloaded level leaves no outlines behind.
            .add_systems(AroundPostUpdate, outlines::forget_changed.ambiguous_with_all())
            .add_systems(AroundPostUpdate, drawn::show_again.ambiguous_with_all())
            .insert_resource(BeforeReparenting(drawn::put_back_early));
        when_resource_exists::<Assets<ColorMaterial>>(app, depths::install);
        after_all_plugins(app, |app| {
            app.insert_resource(KnownComponents::find(app.world()).unwrap_or_default());
            if let Some(images) = app.get_added_plugins::<ImagePlugin>().first() {
                let sampler = images.default_sampler.clone();
                app.world_mut().resource_mut::<outlines::Outlines>().default_sampler = sampler;
            }
        });
    }
}

fn update_rigs(world: &mut World, mut is_shared: Local<bool>) {
    let has_threads = ComputeTaskPool::try_get().is_some_and(|pool| pool.thread_num() > 1);
    let is_worth_it = has_threads && world.resource::<Drawn>().len() > CROWD;
    world.schedule_scope(UpdateRigs, |world, schedule| {
        match (core::mem::replace(&mut *is_shared, is_worth_it), is_worth_it) {
            (false, true) => _ = schedule.set_executor(MultiThreadedExecutor::new()),
            (true, false) => _ = schedule.set_executor(SingleThreadedExecutor::new()),
            _ => {}
        }
        schedule.run(world);
    });
}
