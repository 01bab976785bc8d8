//! A jointed fox that walks on the spot, with its feet at its root's origin.

use bevy::prelude::*;
use bevy::sprite::Anchor;

/// Animates every fox.
pub fn plugin(app: &mut App) {
    app.add_systems(Update, walk);
}

/// Swings about its rest angle, in time with the steps.
#[derive(Component)]
struct Joint {
    rest: f32,
    swing: f32,
    phase: f32,
}

/// A fox, as the children of an entity.
pub fn fox(assets: &AssetServer) -> impl Bundle + use<> {
    // The anchor is where the piece is jointed, and `at` is that place on its parent.
    let piece =
        |name: &str, file: &str, anchor: [f32; 2], at: [f32; 3], [rest, swing, phase]: [f32; 3]| {
            (
                Name::new(name.to_owned()),
                Sprite::from_image(assets.load(format!("fox/{file}.png"))),
                Anchor(anchor.into()),
                Transform::from_translation(at.into()),
                Joint { rest, swing, phase },
            )
        };
    children![
        piece("Far leg", "leg", [-0.18, 0.4], [10.0, 57.0, 0.1], [0.0, -0.45, 0.0]),
        piece("Near leg", "leg", [-0.18, 0.4], [-10.0, 57.0, 0.2], [0.0, 0.45, 0.0]),
        (
            piece("Body", "body", [0.07, -0.36], [0.0, 58.0, 0.4], [-0.03, 0.03, 1.0]),
            children![
                piece("Tail", "tail", [0.45, -0.38], [-18.0, 8.0, -0.35], [0.1, 0.14, 2.0]),
                piece("Scarf", "scarf", [0.48, 0.1], [-20.0, 74.0, -0.05], [0.0, 0.2, 3.0]),
                piece("Head", "head", [-0.06, -0.38], [0.0, 82.0, 0.2], [0.05, 0.05, 2.0]),
                piece("Near arm", "arm", [0.0, 0.33], [-6.0, 56.0, 0.1], [-0.1, -0.5, 0.0]),
                (
                    piece("Far arm", "arm", [0.0, 0.33], [22.0, 54.0, -0.1], [1.55, 0.12, 0.5]),
                    children![piece(
                        "Lantern",
                        "lantern",
                        [0.0, 0.5],
                        [0.0, -42.0, -0.02],
                        [-1.52, 0.2, 2.5]
                    )],
                ),
            ],
        ),
    ]
}

fn walk(time: Res<Time>, mut joints: Query<(&Joint, &mut Transform)>) {
    for (joint, mut transform) in &mut joints {
        let beat = ops::sin(4.5 * time.elapsed_secs() + joint.phase);
        transform.rotation = Quat::from_rotation_z(joint.rest + joint.swing * beat);
    }
}
