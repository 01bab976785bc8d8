//! What a hierarchy draws, where its feet are, how large it is, and whether a camera can see it.
//!
//! Shadows, water, motion and sorting all ask that here. [`rigs`] keeps the answers between frames.
//! [`finder`] lists the pieces, which are the drawn entities at or below a root, and [`geometry`]
//! describes each as quads or a mesh. [`reader`] does both for the casters and waters near a camera.

mod casters;
mod changes;
pub(crate) mod colors;
mod copy_of;
pub(crate) mod depths;
pub(crate) mod drawn;
pub(crate) mod entity_table;
pub(crate) mod feet;
pub(crate) mod finder;
pub(crate) mod geometry;
pub(crate) mod ground;
pub(crate) mod in_view;
pub(crate) mod limits;
mod memory;
pub(crate) mod outlines;
pub(crate) mod reaches;
pub(crate) mod reader;
pub(crate) mod rest;
pub(crate) mod rigs;
pub(crate) mod sight;
pub(crate) mod upright;
pub(crate) mod view;
mod water;

use bevy::asset::AssetEventSystems;
use bevy::camera::CameraUpdateSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::picking::PickingSystems;
use bevy::prelude::*;
use bevy::sprite::update_text2d_layout;

pub use casters::{Caster2d, NoCast2d, Shadow2d};
pub use copy_of::CopyOf;
pub(crate) use copy_of::Stray;
pub use water::Water2d;

use crate::schedule::{AffineSystems, AroundPostUpdate, after_all_plugins, when_resource_exists};
use drawn::Drawn;
use geometry::KnownComponents;
use rigs::Rigs;

/// Brings the rigs up to date, and bends and sorts them. It runs on one thread within one system,
/// since each of its small steps would wake the threads of `PostUpdate`.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateRigs;

/// The parts of [`UpdateRigs`] that other modules fill.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RigSystems {
    /// Widens the [`sight::Sight`].
    Look,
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
            .init_resource::<sight::Sight>()
            .init_resource::<outlines::Outlines>()
            .init_resource::<depths::Depths>()
            .init_resource::<Drawn>()
            .init_resource::<KnownComponents>();
        app.edit_schedule(UpdateRigs, |schedule| {
            schedule.set_executor(SingleThreadedExecutor::new()).add_systems((
                (outlines::forget_changed, sight::look_around).chain().before(RigSystems::Look),
                changes::follow.after(RigSystems::Look).before(RigSystems::Move),
                drawn::show.after(RigSystems::Move),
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
            // With no rigs too, so that nothing of an unloaded level is kept.
            .add_systems(AroundPostUpdate, outlines::forget_changed.ambiguous_with_all());
        when_resource_exists::<Assets<ColorMaterial>>(app, depths::install);
        after_all_plugins(app, |app| {
            app.insert_resource(KnownComponents::find(app.world()).unwrap_or_default());
        });
    }
}

fn update_rigs(world: &mut World) {
    world.run_schedule(UpdateRigs);
}
