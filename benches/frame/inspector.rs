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

pub fn report() {
    println!("\n## The inspector with {SIZE} sprites, in milliseconds\n");
    println!("| Shape | Moving | Frame without | Hidden adds | Open adds |\n|---|---|--:|--:|--:|");
    for (shape, shape_name) in
        Shape::ALL.into_iter().filter(|&(shape, _)| shape != Shape::PlainRigs)
    {
        let inspector = AffineInspectorPlugin::default();
        let mut scenes = [None, Some(inspector.clone().hidden()), Some(inspector)]
            .map(|plugin| game(shape, plugin));
        for (motion, motion_name) in [(Motion::OnePercent, "1%"), (Motion::Churn, "churn")] {
            let [bare, hidden, open] = medians(201, || {
                let [bare, hidden, open] = scenes.each_mut().map(|scene| {
                    milliseconds(|| {
                        scene.change(motion);
                        scene.app.update();
                    })
                });
                [bare, hidden - bare, open - bare]
            });
            let share = 100.0 * hidden / bare;
            println!(
                "| {shape_name} | {motion_name} | {bare:.2} | {hidden:.2} ({share:.1}%) | {open:.2} |"
            );
        }
    }
}

fn game(shape: Shape, inspector: Option<AffineInspectorPlugin>) -> Scene {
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
        world
            .entity_mut(entity)
            .insert((Name::new(format!("Node {index}")), Sprite::sized(Vec2::ONE)));
    }
    if let Some(mut inspector) = world.get_resource_mut::<AffineInspector>() {
        inspector.selection = entities.last().copied();
    }
    scene
}
