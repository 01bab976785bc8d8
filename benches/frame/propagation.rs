//! Whole frames of a headless app: stock Bevy, the nested workaround, and us.

use std::hint::black_box;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::scene::{Contender, Motion, SHEAR, Scene, Shape, pose};
use crate::timing::{milliseconds, with_better_setting};

pub fn report(size: usize) {
    println!("\n## {size} nodes, in milliseconds a frame\n");
    println!(
        "| Shape | Moving | Stock | Nested | Ours | Ours / stock | Floor |\n|---|---|--:|--:|--:|--:|--:|"
    );
    let rounds = (4_000_000 / size).clamp(11, 400) | 1;
    for (shape, shape_name) in Shape::ALL {
        let contenders = [Contender::Stock, Contender::Nested, Contender::Ours];
        let mut scenes = contenders.map(|contender| Scene::new(contender, shape, size));
        let mut packed = Packed::new(shape, size);
        for (motion, motion_name) in Motion::ALL {
            let [stock, nested, ours, floor] = with_better_setting(rounds, |setting| {
                scenes.iter_mut().for_each(|scene| _ = scene.app.insert_resource(setting()));
                let [(stock, _), (nested, _), (ours, edits)] =
                    scenes.each_mut().map(|scene| frame(scene, motion));
                let floor =
                    if motion == Motion::All { milliseconds(|| packed.propagate()) } else { edits };
                [stock, nested, ours, floor]
            });
            let floor = if floor > 0.0 { format!("{floor:.3}") } else { String::new() };
            let ratio = ours / stock;
            println!(
                "| {shape_name} | {motion_name} | {stock:.3} | {nested:.3} | {ours:.3} | {ratio:.2} | {floor} |"
            );
        }
    }
}

/// The frame's time, and the part of it that is edits. Only churn is timed with its edits, where
/// hooks and caches would pay their cost.
fn frame(scene: &mut Scene, motion: Motion) -> (f64, f64) {
    let editing = milliseconds(|| scene.change(motion));
    let edits = if motion == Motion::Churn { editing } else { 0.0 };
    (edits + milliseconds(|| scene.app.update()), edits)
}

/// The same products on one thread with no ECS: parents come first, and nothing is tracked.
struct Packed {
    locals: Vec<(Transform, Option<AffineTransform2d>, Option<u32>)>,
    worlds: Vec<Affine3A>,
}

impl Packed {
    fn new(shape: Shape, size: usize) -> Self {
        let local = |index| {
            (
                pose(index),
                shape.is_sheared(index).then_some(SHEAR),
                shape.parent(index).map(|parent| parent as u32),
            )
        };
        Self { locals: (0..size).map(local).collect(), worlds: vec![default(); size] }
    }

    fn propagate(&mut self) {
        for (index, (transform, affine, parent)) in self.locals.iter().enumerate() {
            let mut local = transform.compute_affine();
            if let Some(affine) = affine {
                let Mat3A { x_axis, y_axis, .. } = local.matrix3;
                let along = |column: Vec2| x_axis * column.x + y_axis * column.y;
                local.translation += along(affine.translation);
                (local.matrix3.x_axis, local.matrix3.y_axis) =
                    (along(affine.x_axis), along(affine.y_axis));
            }
            self.worlds[index] =
                parent.map_or(local, |parent| self.worlds[parent as usize] * local);
        }
        black_box(&self.worlds);
    }
}
