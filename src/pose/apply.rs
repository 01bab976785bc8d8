//! The components by which a game says which poses to apply.

use bevy::asset::AssetPath;
use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::affine_pose::AffinePose;
use super::spawns;

/// Applies a pose when it has loaded, and what has changed in it each time it is reloaded. Spawn it
/// on any entity; the inspector is not needed. For a file that may not exist yet, use
/// [`ApplyPoseFile`].
///
/// An entity that appears later is posed once, as it appears. Your systems may change it after
/// that. A field that is deleted from the file gets the game's value back. Entries that match no
/// entity, or several, are kept in a [`PoseReport`](super::PoseReport) beside this component, and
/// logged once if they stay so.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn setup(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(ApplyAffinePose(assets.load("cellar.affine.ron")));
/// }
/// # App::new().add_systems(Startup, setup);
/// ```
#[derive(Component, Clone, Debug)]
#[component(on_insert = record_spawns)]
pub struct ApplyAffinePose(pub Handle<AffinePose>);

/// Applies a pose file from the game's assets, and says nothing if there is none yet.
///
/// A game with one pose file needs none of these, since the plugin applies `pose.affine.ron`. Spawn
/// one with each level that has a file of its own, and the inspector saves to that file. Once the
/// file is found, the entity gets an [`ApplyAffinePose`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn enter_cellar(mut commands: Commands) {
///     commands.spawn(ApplyPoseFile::new("cellar.affine.ron"));
/// }
/// # App::new().add_systems(Startup, enter_cellar);
/// ```
#[derive(Component, Clone, Debug)]
#[component(on_insert = record_spawns)]
pub struct ApplyPoseFile(pub(super) AssetPath<'static>);

impl ApplyPoseFile {
    /// `path` is what you would give to `AssetServer::load`.
    #[must_use]
    pub fn new(path: impl Into<AssetPath<'static>>) -> Self {
        Self(path.into())
    }
}

/// Starts recording at once, since a level is usually spawned together with its pose.
fn record_spawns(mut world: DeferredWorld, _: HookContext) {
    world.commands().queue(spawns::start_recording);
}
