//! The nine shapes of Bevy's `transform_hierarchy` stress test, and two of our own.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use fastrand::Rng;

use crate::scene::{SHEAR, pose};
use crate::timing::{milliseconds, with_better_setting};

/// It moves in every frame. As in Bevy's test, this splits the nodes among more tables.
#[derive(Component)]
struct Mover;

/// Each node's parent, which comes before it, and whether the node moves.
type Nodes = Vec<(Option<usize>, bool)>;

const SCENES: [(&str, fn() -> Nodes); 11] = [
    ("`large_tree`", || half_moving(tapering_tree(18, 8), 1, usize::MAX)),
    ("`wide_tree`", || half_moving(full_tree(3, 500), 1, usize::MAX)),
    ("`deep_tree`", || half_moving(tapering_tree(25, 2), 1, usize::MAX)),
    ("`update_leaves`", || half_moving(full_tree(18, 2), 17, 17)),
    ("`update_shallow`", || half_moving(full_tree(18, 2), 1, 8)),
    ("`humanoids_active`", || humanoids(4000, 4000)),
    ("`humanoids_inactive`", || humanoids(4000, 10)),
    ("`humanoids_mixed`", || humanoids(4000, 2000)),
    ("`chain`", || half_moving(full_tree(2500, 1), 1, usize::MAX)),
    ("200 humanoids", || humanoids(200, 200)),
    ("100,000 roots", || vec![(None, true); 100_000]),
];

pub fn report() {
    println!("\n## Bevy's stress shapes, in milliseconds a frame\n");
    println!("| Scene | Nodes | Stock | Ours | Ratio | With no shear |\n|---|--:|--:|--:|--:|--:|");
    for (name, make) in SCENES {
        let nodes = make();
        let mut apps = [None, Some(true), Some(false)].map(|is_sheared| game(&nodes, is_sheared));
        let rounds = (4_000_000 / nodes.len()).clamp(15, 400) | 1;
        let [stock, ours, plain] = with_better_setting(rounds, |setting| {
            apps.each_mut().map(|app| {
                let world = app.world_mut();
                world.insert_resource(setting());
                let mut movers = world.query_filtered::<&mut Transform, With<Mover>>();
                movers.iter_mut(world).for_each(|mut mover| mover.translation.x += 0.5);
                milliseconds(|| app.update())
            })
        });
        let (count, ratio, plain) = (nodes.len(), ours / stock, plain / stock);
        println!("| {name} | {count} | {stock:.3} | {ours:.3} | {ratio:.2} | {plain:.2} |");
    }
}

/// With `None`, the game does not have our plugin.
fn game(nodes: &Nodes, is_sheared: Option<bool>) -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin));
    if is_sheared.is_some() {
        app.add_plugins(AffineTransform2dPlugin::default());
    }
    app.finish();
    let mut entities = Vec::with_capacity(nodes.len());
    for (index, &(parent, moves)) in nodes.iter().enumerate() {
        let mut entity = app.world_mut().spawn(pose(index));
        if moves {
            entity.insert(Mover);
        }
        if is_sheared == Some(true) {
            entity.insert(SHEAR);
        }
        if let Some(parent) = parent {
            entity.insert(ChildOf(entities[parent]));
        }
        entities.push(entity.id());
    }
    app
}

/// Half of the nodes between these depths move.
fn half_moving(parents: Vec<Option<usize>>, shallowest: usize, deepest: usize) -> Nodes {
    let (mut depths, mut random) = (Vec::new(), Rng::with_seed(1));
    let with_motion = |parent: Option<usize>| {
        let depth = parent.map_or(0, |parent| depths[parent] + 1);
        depths.push(depth);
        (parent, (shallowest..=deepest).contains(&depth) && random.bool())
    };
    parents.into_iter().map(with_motion).collect()
}

/// A level at a time.
fn full_tree(levels: u32, width: usize) -> Vec<Option<usize>> {
    let count = (0..levels).map(|level| width.pow(level)).sum();
    (0..count).map(|index: usize| Some(index.checked_sub(1)? / width)).collect()
}

/// Depth first. Each child's subtree is a level lower than that of the child before it.
fn tapering_tree(height: usize, width: usize) -> Vec<Option<usize>> {
    let (mut parents, mut waiting) = (Vec::new(), vec![(None, height)]);
    while let Some((parent, height)) = waiting.pop() {
        let node = Some(parents.len());
        parents.push(parent);
        waiting.extend((height.saturating_sub(width)..height).map(|lower| (node, lower)));
    }
    parents
}

/// Skeletons of 67 bones below a root that stands still.
fn humanoids(count: usize, moving: usize) -> Nodes {
    let mut nodes = Nodes::new();
    for index in 0..count {
        let root = nodes.len();
        nodes.push((None, false));
        let mut limb = |from: usize, bones: usize| {
            (0..bones).fold(from, |parent, _| {
                nodes.push((Some(parent), index < moving));
                nodes.len() - 1
            })
        };
        let hips = limb(root, 1);
        let chest = limb(hips, 3);
        let head = limb(chest, 2);
        (0..3).for_each(|_| _ = limb(head, 1));
        for _ in 0..2 {
            let hand = limb(chest, 4);
            (0..5).for_each(|_| _ = limb(hand, 4));
        }
        (0..2).for_each(|_| _ = limb(hips, 5));
    }
    nodes
}
