//! The plugin and its system sets.

use bevy::app::MainScheduleOrder;
use bevy::camera::visibility::{VisibilitySystems, check_visibility_cpu_culling};
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;

use crate::compose::Inherit2d;
use crate::math::{AffineParts2d, AffineTransform2d};
use crate::{culling, propagation};

/// Propagates [`AffineTransform2d`] and [`Inherit2d`] into `GlobalTransform`, and keeps sheared
/// things from being culled while they are on screen.
///
/// It needs no renderer, window or assets, and may come before or after `DefaultPlugins`. By
/// default its one pass replaces Bevy's transform propagation for the whole game. Plain entities
/// get the same values, and systems ordered against Bevy's keep their place.
#[derive(Clone, Debug, Default)]
pub struct AffineTransform2dPlugin {
    keep_bevy_propagation: bool,
}

impl AffineTransform2dPlugin {
    /// Leaves Bevy's propagation on, and confines ours to entities at or below an
    /// [`AffineTransform2d`] or an [`Inherit2d`].
    ///
    /// The results are the same, but slower. Choose it if another crate writes the
    /// `GlobalTransform`s of plain hierarchies itself.
    #[must_use]
    pub const fn keep_bevy_propagation(mut self) -> Self {
        self.keep_bevy_propagation = true;
        self
    }

    /// The steps that depend on which other plugins there are. Each happens only once.
    fn adapt_to_game(&self, world: &mut World) {
        propagation::install(world, self.keep_bevy_propagation);
        #[cfg(feature = "avian2d")]
        crate::physics::install(world);
    }
}

/// System sets to order against.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AffineSystems {
    /// Writes `GlobalTransform`, in `PostStartup` and `PostUpdate`. It spans
    /// `TransformSystems::Propagate`, so ordering against either has the same effect.
    Propagate,
    /// Corrects culling, in `PostUpdate`, inside `VisibilitySystems::CheckVisibility`.
    Cull,
}

/// Runs before `PreStartup`, for apps that are updated without `App::finish`, as tests often are.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct AdaptToGame;

impl Plugin for AffineTransform2dPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<AffineTransform2d>()
            .register_type::<AffineParts2d>()
            .register_type::<Inherit2d>()
            .configure_sets(
                PostStartup,
                TransformSystems::Propagate.in_set(AffineSystems::Propagate),
            )
            .configure_sets(
                PostUpdate,
                TransformSystems::Propagate.in_set(AffineSystems::Propagate),
            )
            .configure_sets(
                PostUpdate,
                AffineSystems::Cull
                    .in_set(VisibilitySystems::CheckVisibility)
                    .after(AffineSystems::Propagate)
                    .after(check_visibility_cpu_culling),
            )
            .add_systems(
                PostUpdate,
                culling::correct_culling.run_if(culling::is_needed).in_set(AffineSystems::Cull),
            );
        #[cfg(feature = "avian2d")]
        app.register_type::<crate::physics::ColliderFollowsAffine>();
        #[cfg(feature = "serde")]
        crate::pose::install(app);

        if app.is_plugin_added::<TransformPlugin>() {
            propagation::install(app.world_mut(), self.keep_bevy_propagation);
        }
        let plugin = self.clone();
        app.add_systems(AdaptToGame, move |world: &mut World| plugin.adapt_to_game(world));
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_startup_before(PreStartup, AdaptToGame);
        }
    }

    fn finish(&self, app: &mut App) {
        self.adapt_to_game(app.world_mut());
        #[cfg(feature = "serde")]
        crate::pose::install(app);
    }
}
