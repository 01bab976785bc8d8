//! A meadow in which every tuft is sheared anew in every frame, with the cost on screen.
//!
//! `cargo run --release --example stress -- 100000` sets the count. Up and Down double and halve it.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy::window::PresentMode;
use bevy_affine2d::prelude::*;

const FIELD: Vec2 = Vec2::new(1320.0, 760.0);

fn main() {
    let count = std::env::args().nth(1).map_or(Ok(10_000), |count| count.parse());
    let Ok(count) = count else {
        return eprintln!("The argument is the number of tufts, such as 100000.");
    };
    let window = Window { present_mode: PresentMode::AutoNoVsync, ..default() };
    App::new()
        .add_plugins(DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() }))
        .add_plugins(AffineTransform2dPlugin::default())
        .insert_resource(ClearColor(Color::srgb(0.13, 0.3, 0.22)))
        .insert_resource(Count(count))
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            (change_count, plant.run_if(resource_changed::<Count>), blow_wind, report).chain(),
        )
        .run();
}

#[derive(Resource)]
struct Count(u32);

#[derive(Component)]
#[require(AffineTransform2d)]
struct Tuft;

fn setup(mut commands: Commands) {
    commands.spawn(Camera2d);
    let corner = Node { margin: px(12).all(), padding: px(10).all(), ..default() };
    commands.spawn((
        corner,
        BackgroundColor(Color::BLACK.with_alpha(0.85)),
        children![Text::default()],
    ));
}

fn change_count(keys: Res<ButtonInput<KeyCode>>, mut count: ResMut<Count>) {
    if keys.just_pressed(KeyCode::ArrowUp) {
        count.0 = count.0.saturating_mul(2).max(1);
    } else if keys.just_pressed(KeyCode::ArrowDown) {
        count.0 /= 2;
    }
}

fn plant(
    count: Res<Count>,
    old: Query<Entity, With<Tuft>>,
    assets: Res<AssetServer>,
    mut commands: Commands,
) {
    for tuft in &old {
        commands.entity(tuft).despawn();
    }
    // More tufts are smaller, so that the work of filling pixels stays the same.
    let size = (FIELD.element_product() / count.0 as f32).sqrt() * 2.2;
    let (image, mut random) = (assets.load("grass.png"), fastrand::Rng::with_seed(1));
    commands.spawn_batch((0..count.0).map(move |_| {
        let place = (vec2(random.f32(), random.f32()) - 0.5) * FIELD;
        let sprite =
            Sprite { image: image.clone(), custom_size: Some(Vec2::splat(size)), ..default() };
        (Tuft, sprite, Anchor::BOTTOM_CENTER, Transform::from_translation(place.extend(-place.y)))
    }));
}

fn blow_wind(time: Res<Time>, mut tufts: Query<(&Transform, &mut AffineTransform2d), With<Tuft>>) {
    tufts.par_iter_mut().for_each(|(transform, mut affine)| {
        let along_wind = transform.translation.xy().dot(vec2(0.012, 0.006));
        *affine = AffineTransform2d::from_shear_x(ops::sin(2.0 * time.elapsed_secs() - along_wind));
    });
}

fn report(
    count: Res<Count>,
    time: Res<Time<Real>>,
    mut smoothed: Local<f32>,
    mut text: Single<&mut Text>,
) {
    *smoothed = smoothed.lerp(time.delta_secs(), (4.0 * time.delta_secs()).min(1.0));
    text.0 = format!(
        "{} sheared sprites\n{:.1} ms a frame\nUp, Down: double, halve",
        count.0,
        *smoothed * 1000.0
    );
}
