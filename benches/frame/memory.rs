//! What our systems keep on the heap, and how often they allocate.

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::scene::{Contender, Motion, Scene, Shape};

const SIZE: usize = 100_000;

pub fn report() {
    println!("\n## Memory at {SIZE} nodes\n");
    println!(
        "| Shape | Our bytes per entity | Our allocations a frame | Stock's allocations a frame |\n|---|--:|--:|--:|"
    );
    for (shape, name) in Shape::ALL {
        let mut ours = App::new();
        ours.add_plugins(AffineTransform2dPlugin::default()).finish();
        let (bytes, ours) = measure(Scene::in_app(ours, Contender::Ours, shape, SIZE));
        let (_, stock) = measure(Scene::new(Contender::Stock, shape, SIZE));
        println!("| {name} | {:.1} | {ours} | {stock} |", bytes as f64 / SIZE as f64);
    }
}

/// The bytes that `PostUpdate` holds after every kind of motion, and its allocations in a steady frame.
fn measure(mut scene: Scene) -> (i64, u64) {
    scene.app.edit_schedule(PostUpdate, |schedule| {
        _ = schedule.set_executor(SingleThreadedExecutor::new())
    });
    let mut frame = |motion| {
        scene.change(motion);
        allocation_counter::measure(|| scene.app.world_mut().run_schedule(PostUpdate))
    };
    let bytes =
        Motion::ALL.repeat(3).into_iter().map(|(motion, _)| frame(motion).bytes_current).sum();
    let [_, all, few] =
        [Motion::All, Motion::All, Motion::OnePercent].map(|motion| frame(motion).count_total);
    (bytes, all.max(few))
}
