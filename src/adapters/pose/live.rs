//! What the inspector tells the poses that the game applies, and what it asks of them.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use bevy::asset::AssetPath;
use bevy::prelude::*;

use super::apply::{LiveEdits, Progress, with_progress};
use super::follower::Mask;
use super::table::PoseTable;
use super::{AffinePose, AppliedByCode, ApplyAffinePose, ApplyPoseFile};

/// More saves than this do not fit into the time that one reload takes.
const MOST_SAVES: usize = 8;

/// The versions of a file that the inspector has lately written.
#[derive(Default)]
pub(super) struct Saves {
    file: PathBuf,
    versions: VecDeque<PoseTable>,
}

impl Saves {
    /// The reload of one save may arrive after the next save.
    pub fn is_outdated(&self, reloaded: &PoseTable) -> bool {
        self.versions.contains(reloaded)
            && AffinePose::load(&self.file).is_ok_and(|pose| PoseTable::from(&pose) != *reloaded)
    }
}

/// Gives `edits` to entities that appear from now on. Files leave the fields of `mask` alone.
pub(crate) fn set_edits(world: &mut World, edits: PoseTable, mask: Mask) {
    world.try_resource_scope(|world, mut live: Mut<LiveEdits>| {
        live.follower.adopt(world, edits);
        live.mask = mask;
    });
}

/// Each entity that applies a file, or will once it exists.
pub(crate) fn holders(world: &mut World) -> Vec<(Entity, AssetPath<'static>)> {
    let mut query = world.query::<(Entity, AnyOf<(&ApplyPoseFile, &ApplyAffinePose)>)>();
    let with_path = query.iter(world).filter_map(|(entity, (file, pose))| {
        Some((entity, file.map(|file| &file.0).or_else(|| pose?.0.path())?.clone()))
    });
    with_path.collect()
}

/// Whether the game applies some pose whose file we cannot know.
pub(crate) fn has_unknown_source(world: &mut World) -> bool {
    world.contains_resource::<AppliedByCode>()
        || world.query::<&ApplyAffinePose>().iter(world).any(|pose| pose.0.path().is_none())
}

/// What a holder applies, if it has loaded.
pub(crate) fn applied_by(world: &World, holder: Entity) -> Option<&PoseTable> {
    world.get::<super::PoseReport>(holder)?;
    world.get::<Progress>(holder).map(|progress| &progress.follower.table)
}

/// Gives a holder the file's new contents at once, so that a reload finds nothing new.
pub(crate) fn publish(world: &mut World, holder: Entity, file: &Path, table: &PoseTable) {
    if let Some(ApplyPoseFile(path)) = world.get(holder)
        && world.get::<ApplyAffinePose>(holder).is_none()
        && let Some(server) = world.get_resource::<AssetServer>()
    {
        // A browser only downloads the file, so the server would not find it.
        let is_on_disk = cfg!(not(target_family = "wasm"));
        let handle = if is_on_disk { server.load(path) } else { server.add(table.into()) };
        world.entity_mut(holder).insert(ApplyAffinePose(handle));
    }
    if let Some(id) = world.get::<ApplyAffinePose>(holder).map(|pose| pose.0.id())
        && let Some(mut assets) = world.get_resource_mut::<Assets<AffinePose>>()
    {
        _ = assets.insert(id, table.into());
    }
    let mask = world.get_resource::<LiveEdits>().map(|live| live.mask.clone()).unwrap_or_default();
    with_progress(world, holder, |world, progress| {
        let Progress { follower, saves, .. } = progress;
        saves.file = file.into();
        saves.versions.truncate(MOST_SAVES);
        saves.versions.push_front(follower.table.clone());
        let report = follower.switch_to(world, table.clone(), &mask);
        _ = world.get_entity_mut(holder).map(|mut holder| holder.insert(report).id());
    });
}
