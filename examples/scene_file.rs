//! Loads affines from a Bevy scene file, and a saved pose on top of it.
//!
//! With Bevy's `file_watcher` feature, edits to either file show while the example runs.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.16, 0.19, 0.33)))
        .add_systems(Startup, setup)
        .add_systems(Update, add_pictures)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn(DynamicWorldRoot(assets.load("cube.scn.ron")));
    commands.spawn(ApplyAffinePose(assets.load("cube.affine.ron")));
}

/// The scene holds names and matrices. The pictures are chosen here.
fn add_pictures(
    added: Query<(Entity, &Name), Added<Name>>,
    assets: Res<AssetServer>,
    mut commands: Commands,
) {
    let face = |brightness: f32| Sprite {
        image: assets.load("card_back.png"),
        rect: Some(Rect::new(12.0, 52.0, 188.0, 228.0)),
        custom_size: Some(Vec2::splat(200.0)),
        color: Color::srgb(brightness, brightness, brightness),
        ..default()
    };
    for (entity, name) in &added {
        let mut entity = commands.entity(entity);
        match name.as_str() {
            "Top" => entity.insert(face(1.5)),
            "Left" => entity.insert(face(1.15)),
            "Right" => entity.insert(face(0.8)),
            "Fox" => entity.insert(Sprite::from_image(assets.load("fox.png"))),
            _ => entity.insert(Visibility::default()),
        };
    }
}
