//! What a game sees of casters, lamps and water, without a renderer.

use bevy::prelude::*;
use bevy::scene::{WorldSceneExt, bsn};
use bevy_affine2d::prelude::*;

use crate::support::*;

fn game() -> App {
    let mut app = headless_game();
    app.start().in_series().spawn(Camera2d);
    app
}

#[test]
fn a_caster_spawns_nothing_and_lets_go_of_its_image() {
    let mut app = game();
    app.frames(2);
    let before = app.world().entities().count_spawned();
    let image: Handle<Image> = app.asset(Image::default());
    let (id, hero) = (image.id(), app.spawn((Sprite::from_image(image), Caster2d::default())));
    app.frames(3);
    assert_eq!(app.world().entities().count_spawned(), before + 1);
    app.entity(hero).despawn();
    app.frames(3);
    assert!(!app.world().resource::<Assets<Image>>().contains(id));
}

#[test]
fn they_can_be_written_in_bsn() {
    let mut app = game();
    let scene = bsn! {
        #Candle
        Caster2d { height: 2.0 }
        Lamp2d { reach: 50.0 }
        Children [Replica2d { source: #Candle } NoCast2d Water2d { ripple: 1.0 }]
    };
    let candle = app.world_mut().spawn_scene(scene).unwrap().id();
    let child = app.world().get::<Children>(candle).unwrap()[0];
    assert_eq!(app.read::<Caster2d>(candle), Caster2d::default().with_height(2.0));
    assert_eq!(app.read::<Lamp2d>(candle), Lamp2d::default().with_reach(50.0));
    assert_eq!(app.read::<Replica2d>(child), Replica2d::of(candle));
    assert_eq!(app.read::<Water2d>(child), Water2d::top_down().with_ripple(1.0));
}

#[test]
fn tiled_water_and_a_bad_border_add_nothing_to_the_log_as_frames_go_by() {
    let mut app = game();
    let image = app.asset(crate::feet_pixels::art(16, 16, |_, _| true));
    let tiled = SpriteImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 1.0 };
    let sliced =
        SpriteImageMode::Sliced(TextureSlicer { border: BorderRect::all(9.0), ..default() });
    let [lake, frame] = [tiled, sliced].map(|image_mode| Sprite {
        image: image.clone(),
        image_mode,
        custom_size: Some(vec2(1280.0, 240.0)),
        ..default()
    });
    app.spawn((lake, Water2d::side_view()));
    app.spawn((frame, Caster2d::default()));
    app.frames(3);
    let before = log::own_lines_with("");
    app.frames(3);
    assert_eq!(log::own_lines_with(""), before);
}
