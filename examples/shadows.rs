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
        .add_systems(Update, (cast_shadows, blow_wind))
        .run();
}

#[derive(Component)]
struct Sun;

#[derive(Component)]
#[require(AffineTransform2d)]
struct Shadow;

#[derive(Component)]
#[require(AffineTransform2d)]
struct Grass;

fn cast_shadows(
    time: Res<Time>,
    mut sun: Single<&mut Transform, With<Sun>>,
    mut shadows: Query<&mut AffineTransform2d, With<Shadow>>,
) {
    // Zero at noon. The lower the sun, the longer the shadows, which point away from it.
    let hour = -ops::cos(0.25 * time.elapsed_secs());
    sun.translation = vec3(560.0 * hour, HORIZON + 240.0 - 130.0 * hour * hour, -2.0);
    for mut shadow in &mut shadows {
        *shadow = AffineTransform2d::from_shadow(vec2(-1.1 * hour, -0.35 - 0.3 * hour * hour));
    }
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
    let upright = |file: String, color| {
        (Sprite { image: assets.load(file), color, ..default() }, Anchor::BOTTOM_CENTER)
    };
    for (file, x, y) in [("tree", -340.0, 10.0), ("fox", -30.0, -70.0), ("tree", 330.0, 30.0)] {
        let silhouette = upright(format!("silhouettes/{file}.png"), Color::srgb(0.36, 0.56, 0.35));
        commands.spawn((
            upright(format!("{file}.png"), Color::WHITE),
            Transform::from_xyz(x, y, 1.0),
            children![(Shadow, silhouette, Transform::from_xyz(0.0, 0.0, -1.0))],
        ));
    }
    for index in 0..90 {
        let (x, y) = (index as f32 * 15.0 - 670.0, (index * 37 % 100) as f32 - 365.0);
        let file = if index % 7 == 0 { "flower.png" } else { "grass.png" };
        commands.spawn((Grass, upright(file.into(), Color::WHITE), Transform::from_xyz(x, y, -y)));
    }
}
