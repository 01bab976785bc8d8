//! What the inspector and egui add to a frame of `DefaultPlugins` with no GPU.

use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::settings::WgpuSettings;
use bevy::winit::WinitPlugin;
use bevy_affine2d::prelude::*;

use crate::scene::{Contender, Motion, Scene, Shape};
use crate::timing::{medians, milliseconds};

const SIZE: usize = 100_000;

/// Two like apps of 100,000 sprites differ by more than a hidden inspector costs. So what it adds
/// is measured among entities that are not drawn, each time after a frame of the sprites has
/// emptied the caches, and over many freshly built apps.
pub fn report() {
    println!("\n## The inspector with {SIZE} entities, in milliseconds\n");
    println!("| Moving | Frame of sprites | Hidden adds | Open adds |\n|---|--:|--:|--:|");
    let mut sprites = game(Shape::Rigs, None, SIZE);
    for (motion, name) in [(Motion::One, "one"), (Motion::Churn, "churn")] {
        let frame = |scene: &mut Scene| {
            milliseconds(|| {
                scene.change(motion);
                scene.app.update();
            })
        };
        let mut build = 0;
        let [whole, hidden, open] = medians(15, || {
            build += 1;
            let shape = [Shape::Roots, Shape::Rigs, Shape::OneRoot][build % 3];
            let open = AffineInspectorPlugin::default();
            let mut games = [None, Some(open.clone().hidden()), Some(open)]
                .map(|inspector| game(shape, inspector, 1));
            medians(21, || {
                let [(whole, bare), (_, hidden), (_, open)] =
                    games.each_mut().map(|game| (frame(&mut sprites), frame(game)));
                [whole, hidden - bare, open - bare]
            })
        });
        let share = 100.0 * hidden / whole;
        println!("| {name} | {whole:.1} | {hidden:.2} ({share:.1}%) | {open:.2} |");
    }
}

/// The last `sprites` of the entities are drawn, and the very last is selected.
fn game(shape: Shape, inspector: Option<AffineInspectorPlugin>, sprites: usize) -> Scene {
    let no_gpu = RenderPlugin {
        render_creation: WgpuSettings { backends: None, ..default() }.into(),
        ..default()
    };
    let plugins = DefaultPlugins.set(no_gpu).disable::<WinitPlugin>().disable::<LogPlugin>();
    let mut app = App::new();
    app.add_plugins((plugins, AffineTransform2dPlugin::default()));
    if let Some(inspector) = inspector {
        app.add_plugins(inspector);
    }
    app.finish();
    app.cleanup();
    app.world_mut().spawn(Camera2d);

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
