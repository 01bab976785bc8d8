//! A small game with a title screen, a HUD, respawning enemies and a following camera, to try the
//! inspector in. Pause with F4, lean a slime, choose "Apply to all" and save: they lean from then on.

use bevy::prelude::*;
use bevy::ui_widgets::{Activate, Button};
use bevy_affine2d::prelude::*;

const SLIMES: usize = 6;
const SPEED: f32 = 260.0;

#[derive(States, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Screen {
    #[default]
    Title,
    Playing,
}

#[derive(Component)]
struct Hero;

#[derive(Component)]
struct Slime;

#[derive(Component)]
struct Score(u32);

fn main() -> AppExit {
    let affines = AffineTransform2dPlugin::default().with_pose_file("slimes.affine.ron");
    App::new()
        .add_plugins((DefaultPlugins, affines, AffineInspectorPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.42, 0.62, 0.36)))
        .init_state::<Screen>()
        .add_systems(OnEnter(Screen::Title), show_title)
        .add_systems(OnEnter(Screen::Playing), start)
        .add_systems(
            Update,
            (walk.run_if(not(inspector_wants_keyboard)), chase, respawn, follow)
                .chain()
                .run_if(in_state(Screen::Playing)),
        )
        .run()
}

fn show_title(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera2d, DespawnOnExit(Screen::Title)));
    commands.spawn((
        Sprite::from_image(assets.load("fox.png")),
        Transform::from_xyz(0.0, 160.0, 0.0),
        DespawnOnExit(Screen::Title),
    ));
    let node =
        Node { margin: UiRect::all(auto()), padding: UiRect::axes(px(40), px(14)), ..default() };
    commands
        .spawn((
            Button,
            node,
            BackgroundColor(Color::srgb(0.1, 0.2, 0.15)),
            children![Text::new("Play")],
            DespawnOnExit(Screen::Title),
        ))
        .observe(|_: On<Activate>, mut next: ResMut<NextState<Screen>>| next.set(Screen::Playing));
}

fn start(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn((
        Hero,
        Sprite::from_image(assets.load("fox.png")),
        Transform::from_xyz(0.0, 0.0, 2.0),
    ));
    commands.spawn((
        Score(0),
        Text::new("Walk with WASD"),
        Node { margin: UiRect::all(px(16)), ..default() },
    ));
    let field =
        commands.spawn((Name::new("Field"), Transform::default(), Visibility::default())).id();
    for index in 0..120 {
        let at = Vec2::from_angle(index as f32 * 2.4) * 110.0 * (index as f32 + 1.0).sqrt();
        let picture = assets.load(if index % 3 == 0 { "flower.png" } else { "grass.png" });
        commands.spawn((
            Sprite::from_image(picture),
            Transform::from_translation(at.extend(0.0)),
            ChildOf(field),
        ));
    }
}

fn walk(
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut hero: Single<&mut Transform, With<Hero>>,
) {
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let way = vec3(axis(KeyCode::KeyA, KeyCode::KeyD), axis(KeyCode::KeyS, KeyCode::KeyW), 0.0);
    hero.translation += way.normalize_or_zero() * SPEED * time.delta_secs();
}

fn chase(
    time: Res<Time>,
    hero: Single<&Transform, With<Hero>>,
    slimes: Query<(Entity, &mut Transform), (With<Slime>, Without<Hero>)>,
    mut score: Single<(&mut Score, &mut Text)>,
    mut commands: Commands,
) {
    for (slime, mut transform) in slimes {
        let gap = (hero.translation - transform.translation).with_z(0.0);
        transform.translation += gap.normalize_or_zero() * 25.0 * time.delta_secs();
        if gap.length() < 70.0 {
            commands.entity(slime).despawn();
            score.0.0 += 1;
            score.1.0 = format!("Caught: {}", score.0.0);
        }
    }
}

fn respawn(
    slimes: Query<(), With<Slime>>,
    hero: Single<&Transform, With<Hero>>,
    assets: Res<AssetServer>,
    mut spawned: Local<f32>,
    mut commands: Commands,
) {
    for _ in slimes.count()..SLIMES {
        *spawned += 1.0;
        let at = hero.translation.xy() + Vec2::from_angle(*spawned * 2.4) * 290.0;
        let sprite = Sprite {
            color: Color::srgb(0.6, 0.7, 1.0),
            ..Sprite::from_image(assets.load("ball.png"))
        };
        commands.spawn((
            Slime,
            Name::new("Slime"),
            sprite,
            Transform::from_translation(at.extend(1.0)),
        ));
    }
}

fn follow(
    time: Res<Time>,
    hero: Single<&Transform, With<Hero>>,
    mut camera: Single<&mut Transform, (With<Camera>, Without<Hero>)>,
) {
    camera.translation.smooth_nudge(&hero.translation.with_z(0.0), 4.0, time.delta_secs());
}
