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

#[derive(Clone, Copy, PartialEq)]
enum Guest {
    None,
    IdleEgui,
    Hidden,
    Open,
}

/// Two frames of 100,000 sprites differ by more than a hidden inspector costs. So what it adds is
/// measured among entities that are not drawn, each time after the sprites have emptied the caches.
pub fn report() {
    println!("\n## The inspector with {SIZE} entities, in milliseconds\n");
    println!("| Shape | Moving | Frame of sprites | Idle egui adds | Hidden adds | Open adds |");
    println!("|---|---|--:|--:|--:|--:|");
    for (shape, shape_name) in
        Shape::ALL.into_iter().filter(|&(shape, _)| shape != Shape::PlainRigs)
    {
        let mut sprites = game(shape, Guest::None, SIZE);
        let mut games = [Guest::None, Guest::IdleEgui, Guest::Hidden, Guest::Open]
            .map(|guest| game(shape, guest, 1));
        for (motion, motion_name) in [(Motion::One, "one"), (Motion::Churn, "churn")] {
            let frame = |scene: &mut Scene| {
                milliseconds(|| {
                    scene.change(motion);
                    scene.app.update();
                })
            };
            let [whole, egui, hidden, open] = medians(101, || {
                let [(whole, bare), (_, egui), (_, hidden), (_, open)] =
                    games.each_mut().map(|game| (frame(&mut sprites), frame(game)));
                [whole, egui - bare, hidden - bare, open - bare]
            });
            let share = 100.0 * hidden / whole;
            println!(
                "| {shape_name} | {motion_name} | {whole:.1} | {egui:.2} | {hidden:.2} ({share:.1}%) | {open:.2} |"
            );
        }
    }
}

/// The last `sprites` of the entities are drawn, and the very last is selected.
fn game(shape: Shape, guest: Guest, sprites: usize) -> Scene {
    let no_gpu = RenderPlugin {
        render_creation: WgpuSettings { backends: None, ..default() }.into(),
        ..default()
    };
    let plugins = DefaultPlugins.set(no_gpu).disable::<WinitPlugin>().disable::<LogPlugin>();
    let mut app = App::new();
    app.add_plugins((plugins, AffineTransform2dPlugin::default()));
    match guest {
        Guest::None => &mut app,
        Guest::IdleEgui => app.add_plugins(bevy_egui::EguiPlugin::default()),
        Guest::Hidden => app.add_plugins(AffineInspectorPlugin::default().hidden()),
        Guest::Open => app.add_plugins(AffineInspectorPlugin::default()),
    };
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
