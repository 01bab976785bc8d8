//! The elementary matrices, each with what it does. The faint fox is the identity.

use std::f32::consts::{FRAC_PI_3, FRAC_PI_4};

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

const CELL: Vec2 = Vec2::new(254.0, 236.0);
/// The distance between grid lines.
const STEP: f32 = 16.0;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.09, 0.1, 0.16)))
        .add_systems(Startup, setup)
        .run();
}

fn exhibits() -> [(&'static str, AffineTransform2d); 15] {
    type Affine = AffineTransform2d;
    let (shear_x, shear_y) = (Affine::from_shear_x(0.6), Affine::from_shear_y(0.6));
    let (scale, turn) = (Affine::from_scale(vec2(1.5, 0.7)), Affine::from_rotation(FRAC_PI_4));
    [
        ("Translate by (30, 20)", Affine::from_translation(vec2(30.0, 20.0))),
        ("Reflect in the y axis", Affine::from_reflection(Dir2::Y)),
        ("Scale by (1.5, 0.7)", scale),
        ("Rotate about the feet", turn.about(vec2(0.0, -40.0))),
        ("Isometric top", Affine::from_isometric(CubeFace::Top)),
        ("Shear x by 0.6", shear_x),
        ("Shear y by 0.6", shear_y),
        ("Rx: 60 deg about x", Affine::from_rotation_3d(Quat::from_rotation_x(FRAC_PI_3))),
        ("Ry: 60 deg about y", Affine::from_rotation_3d(Quat::from_rotation_y(FRAC_PI_3))),
        ("Rz: 45 deg about z", Affine::from_rotation_3d(Quat::from_rotation_z(FRAC_PI_4))),
        ("Shear x * Shear y", shear_x * shear_y),
        ("Shear y * Shear x", shear_y * shear_x),
        ("Scale * Rz", scale * turn),
        ("Rz * Scale", turn * scale),
        ("Cast a shadow", Affine::from_shadow(vec2(0.8, -0.5))),
    ]
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let fox = |color| Sprite {
        image: assets.load("fox.png"),
        custom_size: Some(vec2(70.0, 84.0)),
        color,
        ..default()
    };
    let text = |text: String, size: f32, x, y| {
        (Text2d(text), TextFont::from_font_size(size), Transform::from_xyz(x, y, 5.0))
    };

    for (index, (title, affine)) in exhibits().into_iter().enumerate() {
        let center = CELL * vec2((index % 5) as f32 - 2.0, 1.0 - (index / 5) as f32);
        commands.spawn((
            Sprite::from_color(Color::srgb(0.15, 0.17, 0.26), CELL - 8.0),
            Transform::from_translation(center.extend(0.0)),
            children![
                text(title.into(), 16.0, 0.0, 98.0),
                (
                    text(format!("{affine:.2}"), 12.0, 0.0, -88.0),
                    TextColor(Color::srgb(1.0, 0.85, 0.5))
                ),
                (grid(), Transform::from_xyz(0.0, 12.0, 1.0), Visibility::default()),
                (fox(Color::WHITE.with_alpha(0.08)), Transform::from_xyz(0.0, 12.0, 2.0)),
                (fox(Color::WHITE), Transform::from_xyz(0.0, 12.0, 3.0), affine),
            ],
        ));
    }
}

fn grid() -> impl Bundle {
    let lines = (-4..=4).flat_map(|step| {
        let color = Color::WHITE.with_alpha(if step == 0 { 0.25 } else { 0.03 });
        [Vec2::X, Vec2::Y].map(|along| {
            let place = along.yx() * STEP * step as f32 + 0.5;
            (
                Sprite::from_color(color, along * 8.0 * STEP + along.yx()),
                Transform::from_translation(place.extend(0.0)),
            )
        })
    });
    Children::spawn(SpawnIter(lines))
}
