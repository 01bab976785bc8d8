//! A frame of moving bodies, over the same game without us.

use std::time::Duration;

use avian2d::prelude as avian;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude as rapier;

use crate::scene::SHEAR;
use crate::timing::{milliseconds, with_better_setting};

#[derive(Clone, Copy)]
struct Scene {
    name: &'static str,
    bodies: usize,
    /// One in this many falls, and the rest are fixed.
    moving: usize,
    have_children: bool,
    tiles: usize,
}

const FALLING: Scene =
    Scene { name: "5,000 falling", bodies: 5000, moving: 1, have_children: false, tiles: 0 };
const MIXED: Scene = Scene {
    name: "5,000 with a child, a fifth falling",
    moving: 5,
    have_children: true,
    ..FALLING
};
const LEVEL: Scene =
    Scene { name: "200 among 20,000 tiles", bodies: 200, tiles: 20_000, ..FALLING };

#[derive(Clone, Copy, PartialEq)]
enum Affines {
    None,
    Elsewhere,
    NoneOnTheRoot,
    OnTheRoot,
}

pub fn report() {
    println!("\n## Bodies, in milliseconds a frame\n");
    println!(
        "| Engine | Bodies | Affines | Without us | With us | Ratio |\n|---|---|---|--:|--:|--:|"
    );
    for engine in ["Avian", "Rapier"] {
        for (scene, affines, name) in [
            (FALLING, Affines::None, "None"),
            (FALLING, Affines::Elsewhere, "One, on something else"),
            (FALLING, Affines::OnTheRoot, "An isometric root"),
            (MIXED, Affines::OnTheRoot, "An isometric root"),
            (LEVEL, Affines::NoneOnTheRoot, "None"),
            (LEVEL, Affines::OnTheRoot, "An isometric root"),
        ] {
            let mut games =
                [false, true].map(|has_us| game(engine == "Avian", has_us, scene, affines));
            let [stock, ours] = with_better_setting(151, |setting| {
                games.each_mut().map(|app| {
                    app.insert_resource(setting());
                    milliseconds(|| app.update())
                })
            });
            println!(
                "| {engine} | {} | {name} | {stock:.2} | {ours:.2} | {:.2} |",
                scene.name,
                ours / stock
            );
        }
    }
}

/// The bodies fall side by side and never touch, which is the least work for an engine.
fn game(is_avian: bool, has_us: bool, scene: Scene, affines: Affines) -> App {
    let mut app = App::new();
    let one_step = TimeUpdateStrategy::ManualDuration(Duration::from_micros(15_625));
    app.add_plugins((MinimalPlugins, TransformPlugin)).insert_resource(one_step);
    if is_avian {
        app.add_plugins(avian::PhysicsPlugins::default());
    } else {
        app.add_plugins(rapier::RapierPhysicsPlugin::<()>::default());
    }
    if has_us {
        app.add_plugins(AffineTransform2dPlugin::default());
    }
    app.finish();

    let world = app.world_mut();
    let root = match affines {
        Affines::None => None,
        Affines::Elsewhere => {
            world.spawn(SHEAR);
            None
        }
        Affines::NoneOnTheRoot => Some(world.spawn(Transform::IDENTITY).id()),
        Affines::OnTheRoot => {
            Some(world.spawn(AffineTransform2d::from_isometric(CubeFace::Top)).id())
        }
    };
    for index in 0..scene.bodies + scene.tiles {
        let mut body = world.spawn(Transform::from_xyz(
            (index % 100) as f32 * 3.0,
            (index / 100) as f32 * 3.0,
            0.0,
        ));
        if let Some(root) = root {
            body.insert(ChildOf(root));
        }
        if index >= scene.bodies {
            continue;
        }
        if scene.have_children {
            body.with_child(Transform::from_xyz(0.0, 1.0, 0.0));
        }
        let falls = index % scene.moving == 0;
        if is_avian {
            let kind = if falls { avian::RigidBody::Dynamic } else { avian::RigidBody::Static };
            body.insert((kind, avian::Collider::circle(0.5)));
        } else {
            let kind = if falls { rapier::RigidBody::Dynamic } else { rapier::RigidBody::Fixed };
            body.insert((kind, rapier::Collider::ball(0.5)));
        }
    }
    app
}
