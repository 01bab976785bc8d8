//! Shadows and reflections, beside a game that syncs tinted sprites by hand.

use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_affine2d::prelude::*;

use crate::rendered::{frame, rendered_game};
use crate::timing::medians;

const FRAMES_OF_A_WALK: u32 = 8;

#[derive(Component)]
struct Animated;

/// The source, and where the copy's middle is from the source's.
#[derive(Component)]
struct Follows(Entity, Vec3);

#[derive(Clone, Copy, PartialEq)]
enum Casting {
    Shadows,
    /// With this many waters.
    ShadowsAndWater(usize),
}

pub fn report() {
    println!("\n## Animated casters, in milliseconds a frame\n");
    println!("| Casters | With | By hand | Ours | Ratio |\n|--:|---|--:|--:|--:|");
    for (name, casting, casters) in [
        ("A shadow", Casting::Shadows, 10_000),
        ("A shadow", Casting::Shadows, 100_000),
        ("A shadow and a reflection", Casting::ShadowsAndWater(1), 10_000),
        ("The same, in 100 puddles", Casting::ShadowsAndWater(100), 10_000),
    ] {
        let mut games = [true, false].map(|by_hand| game(casters, casting, by_hand));
        let [by_hand, ours] = medians(41, || games.each_mut().map(frame));
        println!("| {casters} | {name} | {by_hand:.2} | {ours:.2} | {:.2} |", ours / by_hand);
    }
}

fn animate(casters: Query<(&mut Transform, &mut Sprite), With<Animated>>) {
    for (mut transform, mut sprite) in casters {
        transform.translation.x = -transform.translation.x;
        if let Some(atlas) = &mut sprite.texture_atlas {
            atlas.index = (atlas.index + 1) % FRAMES_OF_A_WALK as usize;
        }
    }
}

fn sync(
    sources: Query<(&Transform, &Sprite), Without<Follows>>,
    copies: Query<(&Follows, &mut Transform, &mut Sprite)>,
) {
    for (follows, mut transform, mut sprite) in copies {
        let source = sources.get(follows.0).unwrap();
        transform.translation = source.0.translation + follows.1;
        sprite.texture_atlas.clone_from(&source.1.texture_atlas);
    }
}

fn game(casters: usize, casting: Casting, by_hand: bool) -> App {
    let mut app = rendered_game();
    app.add_systems(Update, (animate, sync).chain());
    let world = app.world_mut();
    let sheet =
        Image::new_target_texture(8 * FRAMES_OF_A_WALK, 8, TextureFormat::Rgba8UnormSrgb, None);
    let layout = TextureAtlasLayout::from_grid(UVec2::splat(8), FRAMES_OF_A_WALK, 1, None, None);
    let sprite = Sprite::from_atlas_image(world.add_asset(sheet), world.add_asset(layout).into());
    let waters = if let Casting::ShadowsAndWater(count) = casting { count } else { 0 };
    for index in 0..waters {
        let side = waters.isqrt();
        let size = vec2(1280.0, 720.0) / side as f32;
        let place =
            (vec2((index % side) as f32, (index / side) as f32) + 0.5) * size - vec2(640.0, 360.0);
        let mut water =
            world.spawn((Sprite::sized(size), Transform::from_translation(place.extend(-3.0))));
        if !by_hand {
            water.insert(Water2d::top_down());
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..casters {
        let y = 680.0 * (random.f32() - 0.5);
        let place = Transform::from_xyz(1200.0 * (random.f32() - 0.5), y, 1.0 - y / 1000.0);
        let mut caster = world.spawn((Animated, sprite.clone(), place));
        let source = caster.id();
        if by_hand {
            let shadow = (
                Sprite { color: Color::BLACK, ..sprite.clone() },
                AffineTransform2d::from_shadow(Sun2d::default().cast),
            );
            world.spawn((shadow, Follows(source, vec3(2.4, -5.2, -1.0))));
            if waters > 0 {
                world.spawn((
                    Sprite { flip_y: true, ..sprite.clone() },
                    Follows(source, vec3(0.0, -8.0, -2.0)),
                ));
            }
        } else {
            caster.insert(Caster2d::default());
        }
    }
    app
}
