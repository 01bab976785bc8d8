//! Shadows that follow a moving sun, and grass that leans in the wind.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;

const HORIZON: f32 = 70.0;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.56, 0.79, 0.9)))
        .add_systems(Startup, setup)
        .add_systems(Update, (move_sun, blow_wind))
        .run();
}

#[derive(Component)]
struct Sun;

#[derive(Component)]
#[require(AffineTransform2d)]
struct Grass;

fn move_sun(time: Res<Time>, mut sun: Single<&mut Transform, With<Sun>>, mut light: ResMut<Sun2d>) {
    // Zero at noon. The lower the sun, the longer the shadows, which point away from it.
    let hour = -ops::cos(0.25 * time.elapsed_secs());
    sun.translation = vec3(560.0 * hour, HORIZON + 240.0 - 130.0 * hour * hour, -2.0);
    light.cast = vec2(-1.1 * hour, -0.35 - 0.3 * hour * hour);
}

fn blow_wind(time: Res<Time>, mut grass: Query<(&Transform, &mut AffineTransform2d), With<Grass>>) {
    for (transform, mut affine) in &mut grass {
        let gust = ops::sin(2.5 * time.elapsed_secs() - transform.translation.x / 150.0);
        *affine = AffineTransform2d::from_shear_x(0.3 + 0.4 * gust);
    }
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let disc = Sprite {
        image: assets.load("glow.png"),
        custom_size: Some(Vec2::splat(260.0)),
        ..default()
    };
    commands.spawn((Sun, disc.clone(), children![disc.clone(), disc]));
    let ground = Sprite::from_color(Color::srgb(0.6, 0.77, 0.38), Vec2::splat(4000.0));
    commands.spawn((ground, Anchor::TOP_CENTER, Transform::from_xyz(0.0, HORIZON, -1.0)));

    // With the anchor at the feet, the origin is on the ground, and a shear leaves it there.
    let upright =
        |file: &'static str| (Sprite::from_image(assets.load(file)), Anchor::BOTTOM_CENTER);
    for (file, x, y) in
        [("tree.png", -340.0, 10.0), ("fox.png", -130.0, -70.0), ("tree.png", 330.0, 30.0)]
    {
        commands.spawn((upright(file), Transform::from_xyz(x, y, 1.0), Shadow2d::default()));
    }
    for index in 0..90 {
        let (x, y) = (index as f32 * 15.0 - 670.0, (index * 37 % 100) as f32 - 365.0);
        let file = if index % 7 == 0 { "flower.png" } else { "grass.png" };
        commands.spawn((Grass, upright(file), Transform::from_xyz(x, y, -y)));
    }
}
