//! The smallest use: one plugin, and one component beside a sprite.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.62, 0.8, 0.82)))
        .add_systems(Startup, setup)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    let fox = Sprite::from_image(assets.load("fox.png"));
    commands.spawn(Camera2d);
    commands.spawn((fox.clone(), Transform::from_xyz(-320.0, 0.0, 0.0)));
    commands.spawn((fox.clone(), AffineTransform2d::from_shear_x(0.5)));
    commands.spawn((
        fox,
        Transform::from_xyz(320.0, 0.0, 0.0),
        AffineTransform2d::from_reflection(Dir2::Y),
    ));
}
