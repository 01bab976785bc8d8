//! Loads pose files as Bevy assets.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext};
use bevy::prelude::*;

use super::affine_pose::AffinePose;
use super::error::PoseError;
use super::format::MAX_BYTES;

#[derive(TypePath)]
#[type_path = "bevy_affine2d"]
pub(super) struct PoseLoader;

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
