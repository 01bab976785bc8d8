//! A fox carries a torch between trees at night. Every shadow points away from it.
//!
//! Space draws the shadows on a grid, as for pixel art at four times its size.

#[path = "common/fox.rs"]
mod fox;

use bevy::camera::ScalingMode;
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;

const NIGHT: Color = Color::srgb(0.02, 0.03, 0.1);
const TREES: [[f32; 2]; 12] = [
    [-540., 150.],
    [-300., 190.],
    [-90., 230.],
    [150., 170.],
    [380., 210.],
    [560., 40.],
    [-150., -30.],
    [130., -50.],
    [-560., -150.],
    [-330., -300.],
    [40., -320.],
    [430., -270.],
];

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default(), fox::plugin))
        // A cast of zero turns the sun off. Its colour is still that of every shadow.
        .insert_resource(Sun2d { cast: Vec2::ZERO, color: NIGHT, ..default() })
        .insert_resource(ShadowStyle2d::default().with_softness(4.0).with_fade(380.0))
        .add_systems(Startup, setup)
        .add_systems(Update, (walk, flicker, light_up, toggle_pixel_art))
        .run();
}

#[derive(Component)]
#[require(Caster2d, YSort2d, Pusher2d)]
struct Walker;

/// It is darker the further it stands from the torch.
#[derive(Component)]
#[require(Caster2d, YSort2d, Anchor::BOTTOM_CENTER)]
struct Lit;

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    let scaling_mode = ScalingMode::AutoMax { max_width: 1280.0, max_height: 720.0 };
    commands.spawn((
        Camera2d,
        Projection::from(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_2d()
        }),
    ));
    let picture = |file: &'static str| Sprite::from_image(assets.load(file));
    let image_mode = SpriteImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 1.0 };
    let custom_size = Some(vec2(1280.0, 720.0));
    commands.spawn(Sprite {
        image_mode,
        custom_size,
        color: Color::srgb(0.24, 0.26, 0.62),
        ..picture("lawn.png")
    });

    let standing = |file, feet: Vec2, size: f32| {
        let place = Transform::from_translation(feet.extend(1.0)).with_scale(Vec3::splat(size));
        (picture(file), place, Lit)
    };
    for (index, feet) in TREES.map(Vec2::from).into_iter().enumerate() {
        commands.spawn((standing("tree.png", feet, 0.55), Sway2d::tree()));
        let beside = feet + 95.0 * Vec2::from_angle(2.4 * index as f32);
        commands.spawn((
            standing(["grass.png", "flower.png"][index % 2], beside, 0.6),
            Sway2d::default(),
        ));
    }

    // A lamp only casts shadows, so a sprite on the ground gives the light.
    let glow = Sprite {
        color: Color::srgba(0.9, 0.82, 0.36, 0.7),
        custom_size: Some(vec2(1700.0, 1250.0)),
        ..picture("glow.png")
    };
    commands
        .spawn((Lamp2d::default().with_reach(760.0).with_height(110.0).with_strength(1.0), glow));
    commands.spawn((Walker, fox::fox(&assets)));
}

fn walk(
    time: Res<Time>,
    mut fox: Single<&mut Transform, With<Walker>>,
    mut torch: Single<&mut Transform, (With<Lamp2d>, Without<Walker>)>,
) {
    let around = Vec2::from_angle(0.25 * time.elapsed_secs() - 0.6);
    let (feet, facing) = (around * vec2(330.0, 135.0) - vec2(0.0, 30.0), -around.y.signum());
    **fox =
        Transform::from_translation(feet.extend(1.0)).with_scale(vec3(0.45 * facing, 0.45, 1.0));
    torch.translation = (feet + vec2(34.0 * facing, -8.0)).extend(0.1);
}

fn flicker(time: Res<Time>, mut torch: Single<&mut Lamp2d>) {
    let seconds = time.elapsed_secs();
    torch.height = 110.0 + 3.0 * ops::sin(9.0 * seconds) + 2.0 * ops::sin(14.3 * seconds);
}

fn light_up(
    torch: Single<(&Lamp2d, &Transform)>,
    mut lit: Query<(&mut Sprite, &Transform), With<Lit>>,
) {
    for (mut sprite, place) in &mut lit {
        let distance = place.translation.xy().distance(torch.1.translation.xy());
        sprite.color =
            Color::WHITE.mix(&Color::srgb(0.2, 0.22, 0.5), (distance / torch.0.reach).min(1.0));
    }
}

fn toggle_pixel_art(keys: Res<ButtonInput<KeyCode>>, mut style: ResMut<ShadowStyle2d>) {
    if keys.just_pressed(KeyCode::Space) {
        (style.pixel_size, style.softness) =
            if style.pixel_size.is_some() { (None, 4.0) } else { (Some(4.0), 0.0) };
    }
}
