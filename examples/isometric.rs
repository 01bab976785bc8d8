//! Avian simulates a plain top-down table, and one affine on its root draws it isometrically.
//!
//! Click the floor to add a ball.

use avian2d::prelude::*;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

const TILE: f32 = 64.0;
/// Half the width of the floor.
const REACH: f32 = 4.0 * TILE;
const RADIUS: f32 = 24.0;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .add_plugins(PhysicsPlugins::default().with_length_unit(TILE))
        .insert_resource(ClearColor(Color::srgb(0.12, 0.14, 0.24)))
        .add_systems(Startup, setup)
        .add_systems(Update, (tilt_table, spawn_on_click))
        .run();
}

#[derive(Component)]
struct Level;

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn((
        Text2d::new("Click the floor to add a ball"),
        Transform::from_xyz(0.0, 325.0, 0.0),
    ));

    // The root's `Transform` is the identity, so its local plane is the plane of the physics.
    let view = AffineTransform2d::from_scale(Vec2::splat(1.15))
        * AffineTransform2d::from_dimetric(CubeFace::Top);
    let level = commands.spawn((Level, view, Visibility::default())).id();

    for index in 0..64 {
        let cell = IVec2::new(index % 8, index / 8);
        let color = Color::hsl(165.0, 0.3, if cell.element_sum() % 2 == 0 { 0.55 } else { 0.49 });
        let place =
            Transform::from_translation(((cell.as_vec2() + 0.5) * TILE - REACH).extend(0.0));
        commands.spawn((
            Sprite { image: assets.load("tile.png"), color, ..default() },
            place,
            ChildOf(level),
        ));
    }

    let wall = |size: Vec2, at: Vec2| {
        let sprite = Sprite::from_color(Color::srgb(0.98, 0.9, 0.76), size);
        let body = (RigidBody::Static, Collider::rectangle(size.x, size.y));
        (sprite, body, Transform::from_translation(at.extend(1.0)), ChildOf(level))
    };
    for side in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
        commands.spawn(wall(side.perp().abs() * (2.0 * REACH + 16.0) + 16.0, side * (REACH + 8.0)));
    }
    // This wall's own affine is meant physically, so its collider opts in.
    commands.spawn((
        wall(vec2(24.0, 170.0), Vec2::ZERO),
        AffineTransform2d::from_shear_x(0.5),
        ColliderFollowsAffine,
    ));

    for number in 1..=7 {
        let at = Vec2::from_angle(number as f32 * 0.9) * 180.0;
        commands.spawn((ball(number, at, &assets), LinearVelocity(at.perp()), ChildOf(level)));
    }
}

fn ball(number: usize, at: Vec2, assets: &AssetServer) -> impl Bundle {
    let color = Color::hsl(number as f32 * 47.0 % 360.0, 0.9, 0.66);
    (
        Sprite {
            image: assets.load("ball.png"),
            color,
            custom_size: Some(Vec2::splat(2.0 * RADIUS)),
            ..default()
        },
        Transform::from_translation(at.extend(2.0)),
        (RigidBody::Dynamic, Collider::circle(RADIUS), Restitution::new(0.9), SleepingDisabled),
        // The label goes with the ball, but neither turns nor slants. Its translation runs
        // straight up the screen, however the ball rolls.
        children![(
            Text2d(format!(" {number} ")),
            TextBackgroundColor(Color::srgb(0.12, 0.14, 0.24)),
            Transform::from_xyz(0.0, 32.0, 1.0),
            Inherit2d::Origin,
        )],
    )
}

fn tilt_table(time: Res<Time>, mut gravity: ResMut<Gravity>) {
    gravity.0 = Vec2::from_angle(0.8 * time.elapsed_secs()) * 60.0;
}

fn spawn_on_click(
    buttons: Res<ButtonInput<MouseButton>>,
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    level: Single<Entity, With<Level>>,
    balls: Query<(), With<Restitution>>,
    helper: AffineHelper,
    assets: Res<AssetServer>,
    mut commands: Commands,
) -> Result {
    if let Some(cursor) = window.cursor_position()
        && buttons.just_pressed(MouseButton::Left)
    {
        let drawn_at = camera.0.viewport_to_world_2d(camera.1, cursor)?;
        let on_floor = helper.point_to_local(*level, drawn_at)?;
        if on_floor.abs().max_element() < REACH - RADIUS {
            commands.spawn((ball(balls.count() + 1, on_floor, &assets), ChildOf(*level)));
        }
    }
    Ok(())
}
