//! Pose files as Bevy assets.

use core::time::Duration;

use bevy::asset::io::{AssetReaderError, Reader};
use bevy::asset::{AssetLoader, AssetPath, AssetServerMode, AsyncReadExt, LoadContext};
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::apply::Progress;
use super::format::MAX_BYTES;
use super::{AffinePose, ApplyAffinePose, PoseError, PoseReport};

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
#[component(on_insert = super::apply::record_spawns)]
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
    pub fn is_under_way(&self) -> bool {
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

/// Any other fault is left for the asset server to report.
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

pub(crate) fn register(app: &mut App) {
    app.init_asset::<AffinePose>().register_asset_loader(PoseLoader);
}

#[derive(TypePath)]
#[type_path = "bevy_affine2d"]
struct PoseLoader;

impl AssetLoader for PoseLoader {
    type Asset = AffinePose;
    type Settings = ();
    type Error = PoseError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        _context: &mut LoadContext<'_>,
    ) -> Result<AffinePose, PoseError> {
        let mut bytes = Vec::new();
        reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).await?;
        let pose = AffinePose::from_bytes(&bytes)?;
        #[cfg(target_family = "wasm")]
        let pose = AffinePose { source: bytes, ..pose };
        Ok(pose)
    }

    fn extensions(&self) -> &[&str] {
        &["affine.ron"]
    }
}
