//! Cards that flip on an easing curve, and squash as they land.

use std::f32::consts::PI;

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

/// Seconds from one flip of a card to its next.
const PERIOD: f32 = 2.4;
const BOTTOM_EDGE: Vec2 = Vec2::new(0.0, -140.0);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.1, 0.33, 0.3)))
        .add_systems(Startup, setup)
        .add_systems(Update, flip)
        .run();
}

#[derive(Component)]
#[require(AffineTransform2d, Sprite)]
struct Card {
    head_start: f32,
    face: Handle<Image>,
    back: Handle<Image>,
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    for index in 0..5 {
        let (face, back) = (assets.load("card_face.png"), assets.load("card_back.png"));
        let card = Card { head_start: (4 - index) as f32 * 0.83, face, back };
        commands.spawn((card, Transform::from_xyz(index as f32 * 240.0 - 480.0, 0.0, 0.0)));
    }
}

fn flip(time: Res<Time>, mut cards: Query<(&Card, &mut AffineTransform2d, &mut Sprite)>) {
    let squashed = AffineTransform2d::from_squash(Dir2::Y, 0.85).about(BOTTOM_EDGE);

    for (card, mut affine, mut sprite) in &mut cards {
        let flips = (time.elapsed_secs() + card.head_start) / PERIOD;
        // The turn takes the first 60% of the period, and the landing takes the rest.
        let (turning, landing) = (flips.fract() / 0.6, (flips.fract() - 0.6) / 0.4);
        let progress = EaseFunction::SineInOut.sample_clamped(turning);
        let tilt = Quat::from_rotation_x(0.35 * ops::sin(PI * progress));
        let turn = Quat::from_rotation_y(PI * (flips.floor() + progress));
        let sprung_back = EaseFunction::ElasticOut.sample(landing).unwrap_or(1.0);
        let squash = squashed.lerp(AffineTransform2d::IDENTITY, sprung_back);
        *affine = squash * AffineTransform2d::from_rotation_3d(tilt * turn);

        // Past edge-on the matrix is a mirror, and we are looking at the other side.
        sprite.image = if affine.is_mirrored() { &card.back } else { &card.face }.clone();
    }
}
