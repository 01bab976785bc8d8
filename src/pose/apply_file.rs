//! Applies a pose file that may not exist yet.

use core::time::Duration;

use bevy::asset::io::AssetReaderError;
use bevy::asset::{AssetPath, AssetServerMode};
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::apply::{ApplyAffinePose, Progress, record_spawns};
use super::report::PoseReport;

/// How often to look for a missing file, in a game that watches its assets.
const LOOK_AGAIN: Duration = Duration::from_secs(1);

/// Applies a pose file from the game's assets, and says nothing if there is none yet.
///
/// This is the line that makes what the inspector saves come back at the next start. Once the file
/// is found, the entity gets an [`ApplyAffinePose`], which does the rest.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn setup(mut commands: Commands) {
///     commands.spawn(ApplyPoseFile::new("pose.affine.ron"));
/// }
/// # App::new().add_systems(Startup, setup);
/// ```
#[derive(Component, Clone, Debug)]
#[require(Search)]
#[component(on_insert = record_spawns)]
pub struct ApplyPoseFile(pub(crate) AssetPath<'static>);

impl ApplyPoseFile {
    /// `path` is what you would give to `AssetServer::load`.
    #[must_use]
    pub fn new(path: impl Into<AssetPath<'static>>) -> Self {
        Self(path.into())
    }
}

#[derive(Component, Default)]
pub(super) struct Search {
    exists: Option<Task<bool>>,
    /// The file was missing once, so the game need not record spawns whenever it looks again.
    is_repeated: bool,
    next_try: Option<Duration>,
}

impl Search {
    pub fn is_first_look(&self) -> bool {
        self.exists.is_some() && !self.is_repeated
    }
}

/// The asset server logs an error for a file that is missing, so look first.
pub(super) fn load_files_that_exist(
    files: Query<(Entity, Ref<ApplyPoseFile>, &mut Search)>,
    server: If<Res<AssetServer>>,
    time: Option<Res<Time<Real>>>,
    mut commands: Commands,
) {
    let now = time.map_or(Duration::ZERO, |time| time.elapsed());
    for (entity, file, mut search) in files {
        if file.is_changed() {
            commands.entity(entity).try_remove::<(ApplyAffinePose, Progress, PoseReport)>();
        }
        if file.is_changed() || search.next_try.is_some_and(|time| time <= now) {
            let look = exists(server.clone(), file.0.clone());
            *search = Search {
                exists: Some(IoTaskPool::get().spawn(look)),
                is_repeated: !file.is_changed(),
                next_try: None,
            };
        }
        match search.exists.as_mut().and_then(check_ready) {
            Some(true) => {
                _ = commands.entity(entity).try_insert(ApplyAffinePose(server.load(&file.0)))
            }
            Some(false) => {
                search.next_try = server.watching_for_changes().then_some(now + LOOK_AGAIN)
            }
            None => continue,
        }
        search.exists = None;
    }
}

/// False only if the file is not found. The asset server reports any other fault.
async fn exists(server: AssetServer, path: AssetPath<'static>) -> bool {
    let Ok(source) = server.get_source(path.source()) else {
        return true;
    };
    // A game that ships processed assets has no others.
    let reader = match server.mode() {
        AssetServerMode::Processed => source.processed_reader().unwrap_or(source.reader()),
        AssetServerMode::Unprocessed => source.reader(),
    };
    !matches!(reader.read(path.path()).await, Err(AssetReaderError::NotFound(_)))
}
