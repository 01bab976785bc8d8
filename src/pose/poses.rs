//! Every pose in the game, and which of them are applied now.

use core::time::Duration;
use std::collections::BTreeSet;

use bevy::asset::AssetPath;
use bevy::ecs::message::MessageCursor;
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexMap;

use super::affine_pose::AffinePose;
use super::apply::{ApplyAffinePose, ApplyPoseFile};
use super::arrivals::Arrivals;
use super::document::{Document, Source};
use super::field::Field;
use super::game_values;
use super::loading::Loading;
use super::report::PoseReport;

#[derive(Resource, Default)]
pub(crate) struct Poses {
    /// Those that are applied, and those that the inspector has opened.
    pub documents: IndexMap<Source, Document, FixedHasher>,
    /// What the game's appliers ask for, or else the plugin's default file.
    pub of_game: Vec<Source>,
    /// The one that the inspector edits, which is applied too.
    pub edited: Option<Source>,
    /// The inspector has locks, which follow entities as entries do.
    pub has_locks: bool,
    pub default_file: Option<AssetPath<'static>>,
    /// The game has no applier, and its default file is missing. Then there is nothing to do.
    pub(super) is_idle: bool,
}

impl Poses {
    pub fn applied(&self) -> impl Iterator<Item = &Document> {
        self.documents.values().filter(|document| document.is_applied)
    }

    pub(super) fn needs_arrivals(&self) -> bool {
        self.has_locks || self.applied().any(|it| it.follower.table.entries().next().is_some())
    }

    pub(super) fn needs_spawns(&self, server: Option<&AssetServer>) -> bool {
        self.documents.values().any(|it| it.loading.is_pending(server))
            || self.applied().any(|it| it.needs_spawns)
    }
}

pub(super) fn find_sources(
    appliers: Query<(Entity, AnyOf<(Ref<ApplyPoseFile>, &ApplyAffinePose)>)>,
    (server, time): (Option<Res<AssetServer>>, Option<Res<Time<Real>>>),
    poses: ResMut<Poses>,
    mut commands: Commands,
) {
    let Poses { documents, of_game, default_file, is_idle, .. } = poses.into_inner();
    of_game.clear();
    documents.values_mut().for_each(|document| document.appliers.clear());
    for (entity, (file, pose)) in &appliers {
        let source = match (&file, pose) {
            (Some(file), _) => Source::AssetFile(file.0.clone()),
            (_, Some(ApplyAffinePose(handle))) => {
                handle.path().cloned().map_or(Source::Asset(handle.id()), Source::AssetFile)
            }
            _ => continue,
        };
        let document = documents.entry(source.clone()).or_default();
        document.appliers.push(entity);
        of_game.extend((!of_game.contains(&source)).then_some(source));
        match (file, document.loading.handle(), pose) {
            (Some(file), ..) if file.is_changed() => {
                commands.entity(entity).try_remove::<(ApplyAffinePose, PoseReport)>();
                if let Loading::Missing { .. } = document.loading {
                    document.loading = default();
                }
            }
            (Some(_), Some(handle), None) => {
                commands.entity(entity).try_insert(ApplyAffinePose(handle.clone()));
            }
            (None, None, Some(pose)) => document.loading = Loading::of(pose.0.clone()),
            _ => {}
        }
    }
    let is_default = appliers.is_empty();
    if is_default && server.is_some() {
        of_game.extend(default_file.clone().map(Source::AssetFile));
    }
    let now = time.map_or(Duration::ZERO, |time| time.elapsed());
    for source in of_game.iter() {
        if let (Source::AssetFile(path), Some(server)) = (source, &server) {
            documents
                .entry(source.clone())
                .or_default()
                .loading
                .search(server, path, is_default, now);
        }
    }
    let is_missing = |source: &Source| matches!(documents[source].loading, Loading::Missing { .. });
    *is_idle = is_default && of_game.iter().all(is_missing);
}

pub(super) fn apply_poses(
    world: &mut World,
    mut events: Local<MessageCursor<AssetEvent<AffinePose>>>,
    mut posed_fields: Local<BTreeSet<Field>>,
) {
    let events: Vec<_> =
        world.get_resource().map_or(Vec::new(), |queue| events.read(queue).copied().collect());
    let arrivals = core::mem::take(&mut world.resource_mut::<Arrivals>().0);
    world.resource_scope(|world, poses: Mut<Poses>| {
        let poses = poses.into_inner();
        poses.documents.retain(|source, document| {
            let is_of_game = poses.of_game.contains(source);
            if !is_of_game {
                document.loading = default();
            }
            if is_of_game || poses.edited.as_ref() == Some(source) {
                document.update(world, &arrivals, &events);
            } else {
                document.stop_applying();
            }
            document.is_applied || document.path.is_some()
        });
        // A level's entities are despawned with it, but resources such as the sun stay. So when the
        // game switches to other files, each field that none of them sets gets the game's value back.
        if poses.applied().any(|it| !it.appliers.is_empty() || it.loading.has_loaded()) {
            let resources = poses.applied().map(|it| it.follower.table.entry(&None));
            let now = resources.flat_map(|entry| entry.keys().copied()).collect();
            for &field in core::mem::replace(&mut *posed_fields, now).difference(&posed_fields) {
                game_values::set(world, None, field, None);
            }
        }
    });
    world.resource_mut::<Arrivals>().0 = arrivals;
}
