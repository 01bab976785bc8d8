//! The program of the tutorial, `docs/tutorial.md`. Each step is one system.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

fn main() {
    let mut app = App::new();
    app.add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()));
    app.add_systems(Startup, spawn_lawn);
    app.add_systems(Startup, lean_a_sign);
    app.add_systems(Startup, mirror_a_rig);
    app.add_systems(Startup, plant_grass);
    app.add_systems(Startup, cast_a_shadow);
    app.add_systems(Startup, add_a_pond).add_systems(Update, poke);
    #[cfg(feature = "inspector")]
    app.add_plugins(AffineInspectorPlugin::default().hidden());
    app.run();
}

fn spawn_lawn(mut commands: Commands) {
    commands.spawn(Camera2d);
    commands.spawn(Sprite::from_color(Color::srgb(0.45, 0.68, 0.36), Vec2::splat(4000.0)));
}

fn lean_a_sign(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        Name::new("Sign"),
        Sprite::from_image(assets.load("sign.png")),
        Transform::from_xyz(-500.0, 220.0, 1.0),
        AffineTransform2d::from_shear_x(0.4).about(vec2(0.0, -65.0)),
    ));
}

fn mirror_a_rig(mut commands: Commands, assets: Res<AssetServer>) {
    for (x, facing) in [(-220.0, 1.0), (40.0, -1.0)] {
        commands.spawn((
            Sprite::from_image(assets.load("fox.png")),
            Transform::from_xyz(x, 200.0, 1.0).with_scale(vec3(facing, 1.0, 1.0)),
            children![
                (
                    Sprite::from_image(assets.load("flower.png")),
                    Transform::from_xyz(80.0, 0.0, 0.1)
                ),
                (Text2d::new("Fox"), Transform::from_xyz(0.0, 140.0, 0.1), Inherit2d::Position),
            ],
        ));
    }
}

fn plant_grass(mut commands: Commands, assets: Res<AssetServer>) {
    for index in 0..6 {
        let place = Transform::from_xyz(260.0 + 60.0 * index as f32, 245.0, 1.0);
        commands.spawn((Sprite::from_image(assets.load("reed.png")), place, Sway2d::default()));
    }
}

fn cast_a_shadow(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        Name::new("Tree"),
        Sprite::from_image(assets.load("tree.png")),
        Transform::from_xyz(-480.0, -50.0, 2.0),
        Caster2d::default(),
    ));
}

fn add_a_pond(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((
        Name::new("Pond"),
        Sprite::from_image(assets.load("pond.png")),
        Transform::from_xyz(200.0, -190.0, 0.5).with_scale(vec3(0.8, 0.8, 1.0)),
        Water2d::top_down(),
    ));
    commands.spawn((
        Name::new("Fox"),
        Sprite::from_image(assets.load("fox.png")),
        Transform::from_xyz(100.0, 10.0, 2.0).with_scale(vec3(0.6, 0.6, 1.0)),
        Caster2d::default(),
        Spring2d::default(),
    ));
}

fn poke(keys: Res<ButtonInput<KeyCode>>, mut fox: Single<&mut Spring2d>) {
    if keys.just_pressed(KeyCode::Space) {
        fox.bump(vec2(0.0, -0.3));
    }
}
