//! Levels that are larger than the screen, with 100 walkers and a moving camera.

use std::time::Duration;

use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::sprite::Anchor;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;

use crate::rendered::{Draws, SCREEN, frame, insert_if, rendered_game, wait_for_gpu};
use crate::timing::{medians, milliseconds};

const WALKERS: usize = 100;
const ROUNDS: usize = 101;

#[derive(Component)]
struct Walker(Vec2);

/// What this is the shadow of.
#[derive(Component)]
struct Follows(Entity);

#[derive(Component)]
struct SwaysByHand;

pub fn report_trees() {
    println!("\n## Still trees with shadows, in milliseconds a frame\n");
    println!(
        "| Trees | Screens | By hand | Ours | Ratio | With no shadows |\n|--:|--:|--:|--:|--:|--:|"
    );
    for (trees, screens) in [(10_000, 1), (5000, 10), (50_000, 100)] {
        let dresses: [fn(&mut EntityWorldMut); 3] =
            [shadow_by_hand, |it| _ = it.insert(Caster2d::default()), |_| {}];
        let mut games = dresses.map(|dress| level(trees, screens, 16, dress));
        let [by_hand, ours, none] = medians(ROUNDS, || games.each_mut().map(frame));
        println!(
            "| {trees} | {screens} | {by_hand:.2} | {ours:.2} | {:.2} | {:.2} |",
            ours / by_hand,
            none / by_hand
        );
    }
}

pub fn report_plants() {
    println!("\n## Swaying, sorted plants, in milliseconds a frame\n");
    println!(
        "| Plants | Screens | By hand | Ours | Ratio | With no motion |\n|--:|--:|--:|--:|--:|--:|"
    );
    for (plants, screens) in [(10_000, 1), (50_000, 100)] {
        let mut games = [motion_by_hand, our_motion, |_: &mut EntityWorldMut| {}]
            .map(|dress| level(plants, screens, 16, dress));
        games[0].add_systems(Update, (sway_by_hand, sort_by_hand.after(walk)));
        let [by_hand, ours, none] = medians(ROUNDS, || games.each_mut().map(frame));
        let [ratio, floor] = [ours, none].map(|time| time / by_hand);
        println!("| {plants} | {screens} | {by_hand:.2} | {ours:.2} | {ratio:.2} | {floor:.2} |");
    }
}

pub fn report_blocks() {
    println!("\n## 200 casters of 64 by 64, in milliseconds a frame\n");
    println!("| Counted | No shadows | Figures | Blocks | Ratio |\n|---|--:|--:|--:|--:|");
    let dresses: [fn(&mut EntityWorldMut); 3] = [
        |_| {},
        |it| _ = it.insert(Caster2d::default()),
        |it| _ = it.insert(Caster2d::block(28.0)),
    ];
    let mut games = dresses.map(|dress| level(200 - WALKERS, 1, 64, dress));
    let [none, figures, blocks] = medians(ROUNDS, || games.each_mut().map(frame));
    println!("| As above | {none:.2} | {figures:.2} | {blocks:.2} | {:.2} |", blocks / figures);
    games.iter_mut().for_each(|app| _ = app.sub_app_mut(RenderApp).insert_resource(Draws));
    let drawn = |app: &mut App| milliseconds(|| (app.update(), wait_for_gpu(app)).1);
    let [none, figures, blocks] = medians(21, || games.each_mut().map(drawn));
    println!(
        "| With the drawing | {none:.2} | {figures:.2} | {blocks:.2} | {:.2} |",
        blocks / figures
    );
}

/// A square level of about this many screens. The walkers start in view.
pub fn level(plants: usize, screens: usize, side: u32, dress: fn(&mut EntityWorldMut)) -> App {
    let mut app = rendered_game();
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 60.0)));
    app.add_systems(Update, (pan, (walk, follow).chain()));
    let world = app.world_mut();
    let image = world.add_asset(disc(side));
    let mut random = fastrand::Rng::with_seed(1);
    for index in 0..plants + WALKERS {
        let size = (SCREEN - 60.0) * if index < WALKERS { 1.0 } else { (screens as f32).sqrt() };
        let place = (vec2(random.f32(), random.f32()) - 0.5) * size;
        let sprite = (Sprite::from_image(image.clone()), Anchor::BOTTOM_CENTER);
        let entity =
            world.spawn((sprite, Transform::from_translation(place.extend(depth(place.y)))));
        let entity = insert_if(entity, index < WALKERS, Walker(Vec2::from_angle(index as f32)));
        dress(&mut world.entity_mut(entity));
    }
    app
}

pub fn disc(side: u32) -> Image {
    let radius = side as f32 / 2.0;
    let texel = |x, y| {
        image::Rgba([255 * u8::from((uvec2(x, y).as_vec2() + 0.5 - radius).length() < radius); 4])
    };
    Image::from_dynamic(image::RgbaImage::from_fn(side, side, texel).into(), true, default())
}

fn depth(y: f32) -> f32 {
    500.0 - y / 100.0
}

fn pan(time: Res<Time>, mut camera: Single<&mut Transform, With<Camera>>) {
    camera.translation = (Vec2::from_angle(3.0 * time.elapsed_secs()) * 20.0).extend(0.0);
}

fn walk(time: Res<Time>, walkers: Query<(&Walker, &mut Transform)>) {
    let step = Vec2::from_angle(2.0 * time.elapsed_secs()) * 60.0 * time.delta_secs();
    for (Walker(heading), mut transform) in walkers {
        transform.translation += heading.rotate(step).extend(0.0);
    }
}

fn shadow_by_hand(entity: &mut EntityWorldMut) {
    let sprite = Sprite { color: Color::BLACK, ..entity.get::<Sprite>().unwrap().clone() };
    let place =
        Transform::from_translation(entity.get::<Transform>().unwrap().translation.with_z(0.0));
    let shadow = (
        sprite,
        Anchor::BOTTOM_CENTER,
        place,
        AffineTransform2d::from_shadow(Sun2d::default().cast),
    );
    let source = Follows(entity.id());
    entity.world_scope(|world| world.spawn((shadow, source)).id());
}

fn follow(
    sources: Query<&Transform, Without<Follows>>,
    shadows: Query<(&Follows, &mut Transform)>,
) {
    for (follows, mut transform) in shadows {
        transform.translation = sources.get(follows.0).unwrap().translation.with_z(0.0);
    }
}

fn motion_by_hand(entity: &mut EntityWorldMut) {
    if !entity.contains::<Walker>() {
        entity.insert((SwaysByHand, AffineTransform2d::IDENTITY));
    }
}

fn sway_by_hand(
    time: Res<Time>,
    plants: Query<(&Transform, &mut AffineTransform2d), With<SwaysByHand>>,
) {
    for (place, mut affine) in plants {
        let gust = ops::sin(2.0 * time.elapsed_secs() - place.translation.x / 100.0);
        *affine = AffineTransform2d::from_shear_x(0.3 * gust);
    }
}

fn sort_by_hand(walkers: Query<(&mut Transform, &mut Sprite), With<Walker>>) {
    for (mut transform, mut sprite) in walkers {
        transform.translation.z = depth(transform.translation.y);
        sprite.set_changed();
    }
}

fn our_motion(entity: &mut EntityWorldMut) {
    entity.insert(YSort2d::default()).get_mut::<Transform>().unwrap().translation.z = 1.0;
    match entity.contains::<Walker>() {
        true => entity.insert((Spring2d::default(), Pusher2d::default())),
        false => entity.insert(Sway2d::default()),
    };
}
