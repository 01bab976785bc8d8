//! A jointed rig, and its image in a line that the pointer moves.
//!
//! One replica mirrors every joint, and the pieces keep their draw order.

#[path = "common/fox.rs"]
mod fox;

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

/// The mirror passes through this point and the pointer.
const HINGE: Vec2 = Vec2::new(0.0, -260.0);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default(), fox::plugin))
        .insert_resource(ClearColor(Color::srgb(0.16, 0.19, 0.33)))
        .add_systems(Startup, setup)
        .add_systems(Update, follow_pointer)
        .run();
}

#[derive(Component)]
#[require(AffineTransform2d)]
struct MirrorWorld;

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let hint = Text2d::new("Move the pointer to turn the mirror");
    commands.spawn((hint, Transform::from_xyz(0.0, 320.0, 5.0)));

    let stance = (
        Transform::from_xyz(-200.0, -170.0, 1.0).with_scale(Vec3::splat(1.5)),
        Visibility::default(),
    );
    let fox = commands.spawn((stance, fox::fox(&assets))).id();
    commands.spawn((MirrorWorld, Replica2d::of(fox)));
}

fn follow_pointer(
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut mirror: Single<&mut AffineTransform2d, With<MirrorWorld>>,
    mut gizmos: Gizmos,
) {
    let (camera, view) = *camera;
    let pointer =
        window.cursor_position().and_then(|cursor| camera.viewport_to_world_2d(view, cursor).ok());
    let pointer = pointer.unwrap_or(vec2(90.0, 200.0));

    // With the pointer on the hinge there is no line, and the image stays as it was.
    if let Ok(reflection) = AffineTransform2d::from_reflection_through(HINGE, pointer) {
        **mirror = reflection;
    }
    let (reach, glass) =
        ((pointer - HINGE).normalize_or_zero() * 2000.0, Color::srgb(0.6, 0.9, 1.0));
    gizmos.line_2d(HINGE - reach, HINGE + reach, glass);
    gizmos.circle_2d(HINGE, 7.0, glass);
}
