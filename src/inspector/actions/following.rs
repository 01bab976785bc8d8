//! Keeps up with the game's choice of file, and with locked entities as they come.

use std::path::{Path, PathBuf};

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceId;
use bevy::prelude::*;

use super::files::{full_path, open_document};
use crate::inspector::model::{AffineInspector, Model};
use crate::pose::arrivals::Arrivals;
use crate::pose::document::Source;
use crate::pose::plugin::{ApplyPoses, PoseSystems};
use crate::pose::spawns::{self, Namesakes};

/// It acts while the inspector is hidden too, so that the edits of one level do not reach the next.
pub struct FollowGamePlugin;

impl Plugin for FollowGamePlugin {
    fn build(&self, app: &mut App) {
        let follow = |world: &mut World| {
            Model::scope(world, |model, world| {
                follow_game(model, world);
                model.history.edits.documents.locked.update(world, &world.resource::<Arrivals>().0);
            });
        };
        app.init_resource::<Model>().init_resource::<Namesakes>();
        app.add_systems(ApplyPoses, follow.after(PoseSystems::Prepare).before(PoseSystems::Apply));
        spawns::start_recording(app.world_mut());
    }
}

/// The game's asset folder, as `AssetPlugin` has it.
#[derive(Resource)]
pub struct AssetFolder(pub PathBuf);

fn asset_folder(world: &World) -> &Path {
    world.get_resource::<AssetFolder>().map_or("assets".as_ref(), |folder| &folder.0)
}

/// The line of Rust that makes a game apply the file.
pub fn line_that_applies(world: &World, source: &Source) -> String {
    match source {
        Source::AssetFile(asset) => {
            format!("commands.spawn(ApplyPoseFile::new({:?}));", asset.to_string())
        }
        _ => {
            let setting = &world.resource::<AffineInspector>().pose_path;
            format!("commands.spawn(ApplyAffinePose(assets.add(AffinePose::load({setting:?})?)));")
        }
    }
}

/// Makes the file that `pose_path` names the current document. Unless the game has set `pose_path`,
/// that is the file that the game applies.
pub fn follow_game(model: &mut Model, world: &mut World) {
    let poses = &model.history.edits.documents.poses;
    let setting = &world.resource::<AffineInspector>().pose_path;
    if model
        .followed
        .as_ref()
        .is_some_and(|(path, of_game)| (path, of_game) == (setting, &poses.of_game))
    {
        return;
    }
    // Only the game knows where another source of assets lies.
    let games_files = Vec::from_iter(poses.of_game.iter().filter_map(|source| match source {
        Source::AssetFile(asset) if *asset.source() == AssetSourceId::Default => {
            Some((source, asset.path()))
        }
        _ => None,
    }));
    let (folder, mut setting) = (asset_folder(world).to_owned(), setting.clone());
    if model.automatic_path.as_ref() == Some(&setting)
        || setting == AffineInspector::default().pose_path
    {
        let current = games_files.iter().find(|(it, _)| poses.edited.as_ref() == Some(it));
        let usual =
            || model.automatic_path.clone().unwrap_or_else(|| folder.join("pose.affine.ron"));
        setting = current.or(games_files.first()).map_or_else(usual, |(_, file)| folder.join(file));
        model.automatic_path = Some(setting.clone());
    }
    // A path that the game also gives to the asset server is that asset.
    let is_asset = games_files.iter().any(|&(_, file)| file == setting);
    let path = full_path(&if is_asset { folder.join(&setting) } else { setting.clone() });
    let source = match path.strip_prefix(full_path(&folder)) {
        Ok(asset) => {
            let asset = PathBuf::from(asset.to_string_lossy().replace('\\', "/"));
            Source::AssetFile(AssetPath::from(asset))
        }
        Err(_) => Source::OtherFile(path.clone()),
    };
    model.followed = Some((setting.clone(), poses.of_game.clone()));
    let is_new = poses.edited.as_ref() != Some(&source);
    let settings = world.resource_mut::<AffineInspector>();
    settings.map_unchanged(|it| &mut it.pose_path).set_if_neq(setting);
    if is_new {
        model.history.commit(world);
        model.notice = None;
        model.history.edits.documents.poses.edited = Some(source);
        open_document(model, world, path);
    }
}
