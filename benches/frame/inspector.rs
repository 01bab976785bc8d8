//! What the inspector and egui add to a frame of `DefaultPlugins` with no GPU.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::scene::{Contender, Motion, Scene, Shape, game_without_gpu};
use crate::timing::{medians, milliseconds};

const SIZE: usize = 100_000;

const SHAPES: [Shape; 3] = [Shape::Roots, Shape::Rigs, Shape::OneRoot];

pub fn report() {
    println!("\n## The inspector with {SIZE} entities, in milliseconds\n");
    println!("| Entities | Frame | Hidden adds | Opening it adds |\n|---|--:|--:|--:|");
    for (name, sprites, motion) in [
        ("Not drawn", 1, Motion::One),
        ("Sprites", SIZE, Motion::One),
        ("Sprites, with churn", SIZE, Motion::Churn),
    ] {
        let mut games = SHAPES.map(|shape| game(shape, true, sprites));
        let hidden = cost_when_hidden(&mut games[0], motion);
        let mut round = 0;
        let [whole, open] = medians(61, || {
            round += 1;
            let game = &mut games[round % SHAPES.len()];
            let [closed, open] = [false, true].map(|visible| settled_frame(game, visible, motion));
            [closed, open - closed]
        });
        let share = 100.0 * hidden / whole;
        println!("| {name} | {whole:.1} | {hidden:.2} ({share:.1}%) | {open:.2} |");
    }
}

fn frame(game: &mut Scene, motion: Motion) -> f64 {
    milliseconds(|| {
        game.change(motion);
        game.app.update();
    })
}

fn settled_frame(game: &mut Scene, visible: bool, motion: Motion) -> f64 {
    game.app.world_mut().resource_mut::<AffineInspector>().visible = visible;
    medians(5, || [frame(game, motion)])[0]
}

/// Two like apps of sprites differ by more than this cost. So it is measured among entities that
/// are not drawn, over many freshly built apps, each time after `sprites` has emptied the caches.
fn cost_when_hidden(sprites: &mut Scene, motion: Motion) -> f64 {
    sprites.app.world_mut().resource_mut::<AffineInspector>().visible = false;
    let mut shapes = SHAPES.into_iter().cycle();
    medians(15, || {
        let shape = shapes.next().unwrap();
        let mut games = [false, true].map(|has_inspector| game(shape, has_inspector, 1));
        medians(15, || {
            let [bare, hidden] = games.each_mut().map(|game| {
                frame(sprites, motion);
                frame(game, motion)
            });
            [hidden - bare]
        })
    })[0]
}

/// The last `sprites` of the entities are drawn, and the very last is selected.
fn game(shape: Shape, has_inspector: bool, sprites: usize) -> Scene {
    let app = game_without_gpu(|app| {
        if has_inspector {
            app.add_plugins(AffineInspectorPlugin::default().hidden());
        }
    });
    let mut scene = Scene::in_app(app, Contender::Ours, shape, SIZE);
    let entities = scene.entities();
    let world = scene.app.world_mut();
    for (index, &entity) in entities.iter().enumerate() {
        let mut entity = world.entity_mut(entity);
        entity.insert(Name::new(format!("Node {index}")));
        if index >= SIZE - sprites {
            entity.insert(Sprite::sized(Vec2::ONE));
        }
    }
    if let Some(mut inspector) = world.get_resource_mut::<AffineInspector>() {
        inspector.selection = entities.last().copied();
    }
    scene
}
