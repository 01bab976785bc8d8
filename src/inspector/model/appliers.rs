//! The entities that apply a pose file in the game, and what the inspector tells them.

use std::collections::VecDeque;
use std::path::Path;

use bevy::asset::{AssetPath, AssetServerMode};
use bevy::prelude::*;

use super::document::Document;
use crate::pose::apply::{Progress, with_progress};
use crate::pose::follower::Follower;
use crate::pose::table::PoseTable;
use crate::pose::{AffinePose, AppliedByCode, ApplyAffinePose, ApplyPoseFile};

/// More saves than this do not fit into the time that one reload takes.
const MOST_SAVES: usize = 8;

/// Each entity that applies a pose, or will once its file exists. `None` for a pose that is no file.
pub fn all(world: &mut World) -> Vec<(Entity, Option<AssetPath<'static>>)> {
    let list = |appliers: Query<(Entity, AnyOf<(&ApplyPoseFile, &ApplyAffinePose)>)>| {
        Vec::from_iter(appliers.iter().map(|(entity, (file, pose))| {
            (entity, file.map(|file| &file.0).or_else(|| pose?.0.path()).cloned())
        }))
    };
    let mut all = world.run_system_cached(list).unwrap_or_default();
    all.extend(world.contains_resource::<AppliedByCode>().then_some((Entity::PLACEHOLDER, None)));
    all
}

/// How far an applier has got with its file. Each reload gives a new value.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Looking,
    Loading,
    Loaded { version: u32 },
}

pub fn stage(world: &World, applier: Entity) -> Stage {
    match world.get::<ApplyAffinePose>(applier).and(world.get::<Progress>(applier)) {
        None => Stage::Looking,
        Some(Progress { file: None, .. }) => Stage::Loading,
        Some(&Progress { version, .. }) => Stage::Loaded { version },
    }
}

pub fn file_of(world: &World, applier: Entity) -> Option<&PoseTable> {
    world.get::<Progress>(applier)?.file.as_ref()
}

fn with_own_progress(
    world: &mut World,
    applier: Entity,
    step: impl FnOnce(&mut World, &mut Progress),
) {
    if let Some(asset) = world.get::<ApplyAffinePose>(applier).map(|pose| pose.0.id()) {
        with_progress(world, applier, |world, progress| {
            progress.follow_asset(asset);
            step(world, progress);
        });
    }
}

/// Has the document's appliers treat its unsaved edits as part of their file. Unless `writes`, the
/// entities that are there keep their values.
pub fn give_edits(world: &mut World, document: &Document, writes: bool) {
    for &(applier, _) in &document.appliers {
        with_own_progress(world, applier, |world, progress| {
            progress.edits = document.edits().map(|(key, value)| (key.clone(), value)).collect();
            if !writes && let Some(table) = progress.edited_file() {
                progress.follower.adopt(world, table);
            }
            progress.apply(world, applier);
        });
    }
}

/// The versions of a file that the inspector has lately read or written.
#[derive(Clone, Default)]
pub struct RecentVersions(VecDeque<std::sync::Arc<PoseTable>>);

impl RecentVersions {
    pub fn push(&mut self, table: PoseTable) {
        self.0.truncate(MOST_SAVES);
        self.0.push_front(table.into());
    }

    /// Whether a reload is of an earlier save, and has arrived only after the next one.
    fn is_outdated(&self, file: &Path, reloaded: &PoseTable) -> bool {
        self.0.iter().any(|version| **version == *reloaded)
            && AffinePose::load(file).is_ok_and(|pose| pose.table != *reloaded)
    }
}

/// Gives the document's appliers its contents at once, so that a reload finds nothing new. One that
/// had no file takes over `follower`, so that the entities which that has posed are not posed again.
pub fn give_contents(world: &mut World, document: &Document, follower: &mut Follower) {
    let pose = || AffinePose::new(document.contents.clone());
    for &(applier, _) in &document.appliers {
        if let Some(ApplyPoseFile(path)) = world.get(applier)
            && world.get::<ApplyAffinePose>(applier).is_none()
            && let Some(server) = world.get_resource::<AssetServer>()
        {
            // The server would find neither a browser's download nor a file that is not processed yet.
            let is_found =
                cfg!(not(target_family = "wasm")) && server.mode() == AssetServerMode::Unprocessed;
            let handle = if is_found { server.load(path) } else { server.add(pose()) };
            world.entity_mut(applier).insert(ApplyAffinePose(handle));
        }
        if let Some(id) = world.get::<ApplyAffinePose>(applier).map(|pose| pose.0.id())
            && let Some(mut assets) = world.get_resource_mut::<Assets<AffinePose>>()
        {
            _ = assets.insert(id, pose());
        }
        with_own_progress(world, applier, |_, progress| {
            if progress.file.is_none() {
                progress.follower = core::mem::take(follower);
            }
            progress.set_file(document.contents.clone());
            let (versions, file) = (document.versions.clone(), document.path.clone());
            progress.is_outdated =
                Some(Box::new(move |reloaded| versions.is_outdated(&file, reloaded)));
        });
    }
}
