//! The plugin, which is a list of smaller ones.

use bevy::prelude::*;

use crate::compose::Inherit2d;
use crate::culling::CullingPlugin;
use crate::math::{AffineParts2d, AffineTransform2d};
use crate::other_crates::OtherCratesPlugin;
use crate::propagation::PropagationPlugin;
use crate::schedule::SetupPlugin;

/// Propagates [`AffineTransform2d`] and [`Inherit2d`] into `GlobalTransform`, and keeps sheared
/// things from being culled while they are on screen.
///
/// It needs no renderer, window or assets, and may come before or after `DefaultPlugins`. By
/// default its one pass replaces Bevy's transform propagation for the whole game. Plain entities
/// get the same values, and systems ordered against Bevy's keep their place.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// App::new().add_plugins((MinimalPlugins, TransformPlugin, AffineTransform2dPlugin::default()));
/// ```
#[derive(Clone, Debug, Default)]
pub struct AffineTransform2dPlugin {
    keep_bevy_propagation: bool,
    #[cfg(feature = "serde")]
    pose_file: PoseFile,
}

#[cfg(feature = "serde")]
#[derive(Clone, Debug)]
struct PoseFile(Option<bevy::asset::AssetPath<'static>>);

#[cfg(feature = "serde")]
impl Default for PoseFile {
    fn default() -> Self {
        Self(Some("pose.affine.ron".into()))
    }
}

impl AffineTransform2dPlugin {
    /// Leaves Bevy's propagation on. This crate then computes only the entities at or below an
    /// [`AffineTransform2d`] or an [`Inherit2d`].
    ///
    /// The results are the same, but slower. Choose it if another crate writes the
    /// `GlobalTransform`s of plain hierarchies itself.
    #[must_use]
    pub const fn keep_bevy_propagation(mut self) -> Self {
        self.keep_bevy_propagation = true;
        self
    }

    /// Chooses the pose file that is applied while the game has spawned no
    /// [`ApplyPoseFile`](crate::ApplyPoseFile) or [`ApplyAffinePose`](crate::ApplyAffinePose). The
    /// inspector saves to it. By default it is the asset `pose.affine.ron`, which need not exist.
    #[cfg(feature = "serde")]
    #[must_use]
    pub fn with_pose_file(mut self, path: impl Into<bevy::asset::AssetPath<'static>>) -> Self {
        self.pose_file.0 = Some(path.into());
        self
    }

    /// Applies no pose file by default, and does not look for one.
    #[cfg(feature = "serde")]
    #[must_use]
    pub fn without_pose_file(mut self) -> Self {
        self.pose_file.0 = None;
        self
    }
}

impl Plugin for AffineTransform2dPlugin {
    fn build(&self, app: &mut App) {
        add_once(app, CommonPlugins);
        app.add_plugins(PropagationPlugin { keep_bevy_pass: self.keep_bevy_propagation });
        #[cfg(feature = "serde")]
        app.world_mut()
            .resource_mut::<crate::pose::poses::Poses>()
            .default_file
            .clone_from(&self.pose_file.0);
    }
}

/// All that has no settings. The inspector adds it too, before it can know whether the game will
/// add [`AffineTransform2dPlugin`].
pub(crate) struct CommonPlugins;

impl Plugin for CommonPlugins {
    fn build(&self, app: &mut App) {
        app.register_type::<(AffineTransform2d, AffineParts2d, Inherit2d)>().add_plugins((
            SetupPlugin,
            CullingPlugin,
            OtherCratesPlugin,
            crate::world_space::ReparentingPlugin,
            crate::physics::PhysicsPlugin,
            #[cfg(feature = "serde")]
            crate::pose::plugin::PosePlugin,
            #[cfg(any(
                feature = "inspector",
                feature = "shadows",
                feature = "motion",
                feature = "y_sort"
            ))]
            crate::pieces::PiecesPlugin,
            #[cfg(feature = "motion")]
            crate::motion::MotionPlugin,
            #[cfg(feature = "y_sort")]
            crate::y_sort::YSortPlugin,
            #[cfg(feature = "shadows")]
            crate::looks::LooksPlugin,
            #[cfg(feature = "ui")]
            crate::ui::UiAffinePlugin,
        ));
    }
}

pub(crate) fn add_once<P: Plugin>(app: &mut App, plugin: P) {
    if !app.is_plugin_added::<P>() {
        app.add_plugins(plugin);
    }
}
