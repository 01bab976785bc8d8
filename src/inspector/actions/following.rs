//! Keeps up with the game's choice of file, with what applies it, and with entities as they come.

use std::path::{Path, PathBuf};

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceId;
use bevy::prelude::*;

use super::files::{full_path, open_document};
use crate::inspector::model::{AffineInspector, Model, appliers};
use crate::pose::arrivals::Arrivals;
use crate::pose::plugin::{ApplyPoses, PoseEditor, PoseSystems};
use crate::pose::spawns;

/// It acts while the inspector is hidden too: edits outlive a respawn, and those of one level must
/// not reach the next.
pub struct FollowGamePlugin;

impl Plugin for FollowGamePlugin {
    fn build(&self, app: &mut App) {
        let has_work = |editor: Res<PoseEditor>| editor.needs_arrivals;
        let before = |world: &mut World| with_model(world, follow_game);
        let after = |world: &mut World| {
            with_model(world, |model, world| {
                world.resource_scope(|world, arrivals: Mut<Arrivals>| {
                    model.history.edits.documents.follow_arrivals(world, &arrivals.0);
                });
            });
        };
        let is_due =
            |editor: Res<PoseEditor>, model: Res<Model>, settings: Res<AffineInspector>| {
                editor.needs_arrivals
                    || model.history.edits.documents.is_open()
                    || settings.is_changed()
            };
        let before = before.run_if(is_due).after(PoseSystems::Prepare).before(PoseSystems::Apply);
        app.init_resource::<Model>().init_resource::<PoseEditor>();
        app.add_systems(ApplyPoses, (before, after.run_if(has_work).after(PoseSystems::Apply)));
        spawns::start_recording(app.world_mut());
    }
}

fn with_model(world: &mut World, step: impl FnOnce(&mut Model, &mut World)) {
    world.try_resource_scope(|world, mut model: Mut<Model>| step(&mut model, world));
}

/// The game's asset folder, as `AssetPlugin` has it.
#[derive(Resource)]
pub struct AssetFolder(pub PathBuf);

pub fn asset_folder(world: &World) -> PathBuf {
    full_path(world.get_resource::<AssetFolder>().map_or("assets".as_ref(), |folder| &folder.0))
}

/// The line of Rust that makes a game apply the file.
pub fn line_that_applies(world: &World, file: &Path) -> String {
    match file.strip_prefix(asset_folder(world)) {
        Ok(asset) => {
            let asset = asset.to_string_lossy().replace('\\', "/");
            format!("commands.spawn(ApplyPoseFile::new({asset:?}));")
        }
        Err(_) => {
            let setting = &world.resource::<AffineInspector>().pose_path;
            format!("commands.spawn(ApplyAffinePose(assets.add(AffinePose::load({setting:?})?)));")
        }
    }
}

/// Makes the file that `pose_path` names the current document. Says whether that is news.
fn follow_path(model: &mut Model, world: &mut World) -> bool {
    let setting = &world.resource::<AffineInspector>().pose_path;
    if model.followed_path.as_ref() == Some(setting) {
        return false;
    }
    let path = full_path(model.followed_path.insert(setting.clone()));
    model.history.commit(world);
    model.notice = None;
    let known = model.history.edits.documents.all.iter().position(|document| document.path == path);
    let new = known.is_none().then(|| open_document(model, world, path));
    let documents = &mut model.history.edits.documents;
    documents.current_id = known.unwrap_or(documents.all.len());
    documents.all.extend(new);
    true
}

/// Catches up with what the game has done with the files: their appliers come and go, and reload them.
pub fn follow_game(model: &mut Model, world: &mut World) {
    let mut has_news = follow_path(model, world);
    let (folder, documents) = (asset_folder(world), &mut model.history.edits.documents);
    // Only the game knows where another source of assets lies.
    let file = |asset: AssetPath| {
        (*asset.source() == AssetSourceId::Default).then(|| folder.join(asset.path()))
    };
    let all = Vec::from_iter(
        appliers::all(world).into_iter().map(|(applier, asset)| (applier, asset.and_then(file))),
    );
    for document in &mut documents.all {
        let own = all.iter().filter(|(_, file)| file.as_ref() == Some(&document.path));
        let own =
            Vec::from_iter(own.map(|&(applier, _)| (applier, appliers::stage(world, applier))));
        if own != document.appliers {
            (document.appliers, has_news) = (own, true);
            if let Some(file) =
                document.loaded_by().and_then(|(applier, _)| appliers::file_of(world, applier))
            {
                document.contents = file.clone();
            }
        }
    }
    documents.is_applied =
        !documents.current().appliers.is_empty() || all.iter().any(|(_, file)| file.is_none());
    if has_news {
        documents.publish_to_newcomers(world);
    }
}
