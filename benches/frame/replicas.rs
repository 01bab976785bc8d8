//! Replicas, beside a game that spawns and syncs the copies by hand.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::scene::game_without_gpu;
use crate::timing::{medians, milliseconds};

const PIECES_OF_A_RIG: usize = 10;
const FRAMES_OF_A_WALK: u32 = 8;

#[derive(Component)]
struct Animated;

#[derive(Component)]
struct Follows(Entity);

pub fn report() {
    println!("\n## Replicas, in milliseconds a frame\n");
    println!("| Copies | Pieces | By hand | Ours | Ratio |\n|---|--:|--:|--:|--:|");
    for (name, is_moving, pieces) in
        [("Animated", true, 10_000), ("Animated", true, 100_000), ("Still", false, 10_000)]
    {
        let mut games = [true, false].map(|by_hand| game(pieces, is_moving, by_hand));
        let [by_hand, ours] =
            medians(61, || games.each_mut().map(|app| milliseconds(|| app.update())));
        println!("| {name} | {pieces} | {by_hand:.2} | {ours:.2} | {:.2} |", ours / by_hand);
    }
}

fn animate(pieces: Query<(&mut Transform, &mut Sprite), With<Animated>>) {
    for (mut transform, mut sprite) in pieces {
        transform.translation.x = -transform.translation.x;
        if let Some(atlas) = &mut sprite.texture_atlas {
            atlas.index = (atlas.index + 1) % FRAMES_OF_A_WALK as usize;
        }
    }
}

fn sync(
    sources: Query<(Ref<Transform>, Ref<Sprite>, Ref<Visibility>), Without<Follows>>,
    copies: Query<(&Follows, &mut Transform, &mut Sprite, &mut Visibility)>,
) {
    for (source, mut transform, mut sprite, mut visibility) in copies {
        let source = sources.get(source.0).unwrap();
        if source.0.is_changed() {
            *transform = *source.0;
        }
        if source.1.is_changed() {
            sprite.clone_from(&source.1);
        }
        if source.2.is_changed() {
            *visibility = *source.2;
        }
    }
}

fn game(pieces: usize, is_moving: bool, by_hand: bool) -> App {
    let mut app = game_without_gpu(|app| {
        _ = app.add_systems(Update, (animate.run_if(move || is_moving), sync).chain())
    });
    let world = app.world_mut();
    let image = world.add_asset(Image::default());
    let layout = world.add_asset(TextureAtlasLayout::from_grid(
        UVec2::splat(8),
        FRAMES_OF_A_WALK,
        1,
        None,
        None,
    ));
    let sprite = Sprite::from_atlas_image(image, layout.into());
    let group = (Transform::default(), Visibility::default());
    let village = world.spawn(group).id();
    let lake = world.spawn((group, AffineTransform2d::from_reflection(Dir2::X))).id();
    if !by_hand {
        world.entity_mut(lake).insert(Replica2d::of(village));
    }
    for rig in 0..pieces / PIECES_OF_A_RIG {
        let place =
            Transform::from_xyz((rig % 100) as f32 * 10.0 - 500.0, (rig / 100) as f32 * 3.0, 0.0);
        let root = world.spawn((place, Visibility::default(), ChildOf(village))).id();
        let twin_root =
            by_hand.then(|| world.spawn((place, Visibility::default(), ChildOf(lake))).id());
        for piece in 0..PIECES_OF_A_RIG {
            let place = Transform::from_xyz(1.0, piece as f32, 0.0);
            let source = world.spawn((Animated, sprite.clone(), place, ChildOf(root))).id();
            if let Some(twin_root) = twin_root {
                world.spawn((Follows(source), sprite.clone(), place, ChildOf(twin_root)));
            }
        }
    }
    app
}
