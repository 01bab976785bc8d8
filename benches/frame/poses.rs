//! How the work on pose files grows: each case beside the same at a tenth of its size.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::scene::game_without_gpu;
use crate::timing::{medians, milliseconds};

pub fn report() {
    println!("\n## Pose files, in milliseconds\n");
    println!("| Work | 1,000 | 10,000 | Ratio |\n|---|--:|--:|--:|");
    let row = |name: &str, [small, large]: [f64; 2]| {
        println!("| {name} | {small:.3} | {large:.3} | {:.1} |", large / small)
    };
    row(
        "Load and apply that many `at` entries",
        medians(15, || [1000, 10_000].map(|count| load_and_apply(count, file(count), tree))),
    );
    let with_id = |index| (tree(index), PoseId::new(format!("tree {index}")));
    row(
        "The same with ids",
        medians(15, || {
            [1000, 10_000].map(|count| load_and_apply(count, file_with_ids(count), with_id))
        }),
    );
    row(
        "Record the spawn of a UI list with twice that many rows",
        medians(9, || [2000, 20_000].map(record_list)),
    );
    let for_all =
        "(format: 3, entities: [(path: [\"Tree\"], all: true, affine: (y_axis: (0.5, 1.0)))])";
    row("Pose one newcomer among that many, by `all`", newcomer(|_| for_all.into()));
    row("The same, by `at`", newcomer(file));
}

/// In long columns, as in an orchard.
fn place(index: usize) -> Vec2 {
    vec2((index % 4) as f32, (index / 4) as f32) * 16.0
}

fn tree(index: usize) -> (Name, Transform) {
    (Name::new("Tree"), Transform::from_translation(place(index).extend(0.0)))
}

fn file(count: usize) -> String {
    let entry = |Vec2 { x, y }| {
        format!("(path: [\"Tree\"], at: ({x:?}, {y:?}), affine: (y_axis: (0.5, 1.0))),\n")
    };
    format!("(format: 4, entities: [\n{}])", String::from_iter((0..count).map(place).map(entry)))
}

fn file_with_ids(count: usize) -> String {
    let entry =
        |index| format!("(path: [\"Tree\"], id: \"tree {index}\", transform: (offset: (4, 0))),\n");
    format!("(format: 5, entities: [\n{}])", String::from_iter((0..count).map(entry)))
}

fn record_list(rows: usize) -> f64 {
    let mut app = game_without_gpu(|_| {});
    let pose = app.world_mut().add_asset(AffinePose::from_bytes(file(1).as_bytes()).unwrap());
    app.world_mut().spawn(ApplyAffinePose(pose));
    (0..3).for_each(|_| app.update());
    let list = app.world_mut().spawn(Node::default()).id();
    app.world_mut().spawn_batch((0..rows).map(|_| (Node::default(), ChildOf(list))));
    milliseconds(|| apply_poses(&mut app))
}

fn load_and_apply<B: Bundle<Effect: bevy::ecs::bundle::NoBundleEffect>>(
    count: usize,
    text: String,
    tree: impl Fn(usize) -> B,
) -> f64 {
    let mut world = World::new();
    world.spawn_batch((0..count).map(tree));
    milliseconds(|| {
        assert_eq!(
            AffinePose::from_bytes(text.as_bytes()).unwrap().apply(&mut world).matched,
            count
        )
    })
}

/// What a respawn adds to a frame.
fn newcomer(file: impl Fn(usize) -> String) -> [f64; 2] {
    let mut games = [1000, 10_000].map(|count| {
        let mut app = game_without_gpu(|_| {});
        let world = app.world_mut();
        let pose = world.add_asset(AffinePose::from_bytes(file(count).as_bytes()).unwrap());
        world.spawn(ApplyAffinePose(pose));
        let first = Vec::from_iter(world.spawn_batch((0..count).map(tree)))[0];
        (0..3).for_each(|_| app.update());
        (app, first)
    });
    medians(301, || {
        games.each_mut().map(|(app, first)| {
            app.update();
            let still = milliseconds(|| apply_poses(app));
            app.world_mut().despawn(*first);
            *first = app.world_mut().spawn(tree(0)).id();
            let time = milliseconds(|| apply_poses(app)) - still;
            assert!(app.world().get::<AffineTransform2d>(*first).is_some());
            time
        })
    })
}

/// The rest of a frame would hide what is measured. The schedule is private, so it goes by its name.
fn apply_poses(app: &mut App) {
    let labels = &app.world().resource::<bevy::app::MainScheduleOrder>().labels;
    let label = *labels.iter().find(|label| format!("{label:?}") == "ApplyPoses").unwrap();
    app.world_mut().run_schedule(label);
}
