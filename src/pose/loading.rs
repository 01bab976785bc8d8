//! Gets a pose from the game's assets: looks for its file, loads it, and notices reloads.

use core::time::Duration;

use bevy::asset::io::AssetReaderError;
use bevy::asset::{AssetPath, AssetServerMode};
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{IoTaskPool, Task};

use super::affine_pose::AffinePose;

/// How often to look for a missing file, in a game that watches its assets.
const LOOK_AGAIN: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) enum Loading {
    #[default]
    NotStarted,
    Looking {
        exists: Task<bool>,
        is_first_look: bool,
    },
    Missing {
        next_look: Option<Duration>,
    },
    Found {
        handle: Handle<AffinePose>,
        /// The asset has been read at least once.
        has_loaded: bool,
        /// The asset has changed since it was last read.
        is_modified: bool,
    },
}

impl Loading {
    pub fn of(handle: Handle<AffinePose>) -> Self {
        Self::Found { handle, has_loaded: false, is_modified: true }
    }

    pub fn handle(&self) -> Option<&Handle<AffinePose>> {
        if let Self::Found { handle, .. } = self { Some(handle) } else { None }
    }

    pub fn has_loaded(&self) -> bool {
        matches!(self, Self::Found { has_loaded: true, .. })
    }

    /// Whether a pose is on its way, which may need to know where entities were spawned.
    pub fn is_pending(&self, server: Option<&AssetServer>) -> bool {
        match self {
            Self::NotStarted | Self::Missing { .. } => false,
            Self::Looking { is_first_look, .. } => *is_first_look,
            Self::Found { handle, has_loaded, .. } => {
                !has_loaded && !server.is_some_and(|it| it.load_state(handle).is_failed())
            }
        }
    }

    /// The asset server logs an error for a file that is missing, so this looks first. The plugin's
    /// default file gets only one look.
    pub fn search(
        &mut self,
        server: &AssetServer,
        path: &AssetPath<'static>,
        is_default: bool,
        now: Duration,
    ) {
        let is_first_look = matches!(self, Self::NotStarted);
        if is_first_look || matches!(self, Self::Missing { next_look: Some(time) } if *time <= now)
        {
            let look = exists(server.clone(), path.clone(), is_default);
            *self = match IoTaskPool::try_get() {
                Some(pool) => Self::Looking { exists: pool.spawn(look), is_first_look },
                None => Self::Missing { next_look: None },
            };
        }
        if let Self::Looking { exists, .. } = self
            && let Some(is_there) = check_ready(exists)
        {
            let next_look =
                (server.watching_for_changes() && !is_default).then_some(now + LOOK_AGAIN);
            *self =
                if is_there { Self::of(server.load(path)) } else { Self::Missing { next_look } };
        }
    }

    /// The asset, if it is new or one of the events says that it has changed.
    pub fn take_news<'w>(
        &mut self,
        world: &'w World,
        events: &[AssetEvent<AffinePose>],
    ) -> Option<&'w AffinePose> {
        let Self::Found { handle, has_loaded, is_modified } = self else {
            return None;
        };
        *is_modified |= events.iter().any(|event| event.is_modified(&*handle));
        let pose = world.get_resource::<Assets<AffinePose>>()?.get(&*handle)?;
        *has_loaded = true;
        core::mem::take(is_modified).then_some(pose)
    }
}

/// Web hosts refuse a missing file in many ways, and a game that never asked for the default file
/// must get no error. For any other file, the asset server reports such a fault.
async fn exists(server: AssetServer, path: AssetPath<'static>, is_default: bool) -> bool {
    let Ok(source) = server.get_source(path.source()) else {
        return true;
    };
    // A game that ships processed assets has no others.
    let reader = match server.mode() {
        AssetServerMode::Processed => source.processed_reader().unwrap_or(source.reader()),
        AssetServerMode::Unprocessed => source.reader(),
    };
    match reader.read(path.path()).await {
        Err(AssetReaderError::NotFound(_)) => false,
        Err(AssetReaderError::HttpError(_)) => !is_default,
        _ => true,
    }
}
