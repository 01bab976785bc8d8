//! A top-down pond with an island. The fox walks round it and jumps, and the water shows all of it.
//!
//! The arrow keys take over, and Space jumps.

#[path = "common/fox.rs"]
mod fox;

use bevy::camera::ScalingMode;
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;

const TREES: [[f32; 2]; 6] =
    [[-300., 150.], [-140., 172.], [120., 22.], [330., 180.], [-540., 60.], [540., -200.]];

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default(), fox::plugin))
        .insert_resource(Sun2d { color: Color::srgba(0.02, 0.1, 0.2, 0.4), ..default() })
        .insert_resource(ShadowStyle2d::default().with_softness(3.0))
        .add_systems(Startup, setup)
        .add_systems(Update, walk)
        .run();
}

#[derive(Component, Default)]
#[require(Caster2d, YSort2d, Spring2d, Pusher2d)]
struct Walker {
    feet: Vec2,
    jump_speed: f32,
    is_steered: bool,
}

fn standing(feet: Vec2, size: f32) -> Transform {
    Transform::from_translation(feet.extend(3.0)).with_scale(vec3(size, size.abs(), 1.0))
}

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
    commands.spawn(Sprite {
        image_mode,
        custom_size: Some(vec2(1280.0, 720.0)),
        ..picture("lawn.png")
    });
    commands.spawn((picture("bank.png"), Transform::from_xyz(0.0, -50.0, 1.0)));
    // The island is a hole in the picture, so nothing is reflected there.
    commands.spawn((
        picture("pond.png"),
        Transform::from_xyz(0.0, -50.0, 2.0),
        Water2d::top_down(),
    ));

    let plant =
        |file| (picture(file), Anchor::BOTTOM_CENTER, Caster2d::default(), YSort2d::default());
    for feet in TREES {
        commands.spawn((plant("tree.png"), Sway2d::tree(), standing(feet.into(), 0.62)));
    }
    for index in 0..30 {
        let feet = Vec2::from_angle(2.4 * index as f32)
            * vec2(440.0, 205.0)
            * (1.0 + 0.1 * (index % 4) as f32);
        let file = ["reed.png", "grass.png", "flower.png", "grass.png"][index % 4];
        commands.spawn((plant(file), Sway2d::default(), standing(feet - Vec2::Y * 50.0, 0.6)));
    }
    commands.spawn((Walker::default(), fox::fox(&assets)));
}

fn walk(
    time: Res<Time>,
    keys: Res<ButtonInput<KeyCode>>,
    fox: Single<(&mut Walker, &mut Caster2d, &mut Transform)>,
) {
    let (mut walker, mut caster, mut transform) = fox.into_inner();
    let (seconds, step) = (time.elapsed_secs(), time.delta_secs());
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let steering = vec2(
        axis(KeyCode::ArrowLeft, KeyCode::ArrowRight),
        axis(KeyCode::ArrowDown, KeyCode::ArrowUp),
    );
    walker.is_steered |= steering != Vec2::ZERO;

    let on_the_shore =
        Vec2::from_angle(1.75 - 0.2 * seconds) * vec2(410.0, 175.0) - vec2(0.0, 50.0);
    let way = if walker.is_steered { steering * 160.0 * step } else { on_the_shore - walker.feet };
    walker.feet += way;
    let wants_to_jump = keys.pressed(KeyCode::Space) || !walker.is_steered && seconds % 3.0 > 2.7;
    walker.jump_speed = if wants_to_jump && caster.height == 0.0 {
        330.0
    } else {
        walker.jump_speed - 900.0 * step
    };

    // The fox is drawn higher, and `height` tells its shadow and its reflection where the ground is.
    caster.height = (caster.height + walker.jump_speed * step).max(0.0);
    let facing = if way.x == 0.0 { transform.scale.x } else { way.x };
    *transform = standing(walker.feet, 0.5 * facing.signum());
    transform.translation.y += caster.height;
}
