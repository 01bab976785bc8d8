//! A frame of 5,000 moving bodies, over the same game without us.

use std::time::Duration;

use avian2d::prelude as avian;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude as rapier;

use crate::scene::SHEAR;
use crate::timing::{medians, milliseconds};

const BODIES: usize = 5000;

#[derive(Clone, Copy, PartialEq)]
enum Affines {
    None,
    Elsewhere,
    OnTheRoot,
}

pub fn report() {
    println!("\n## {BODIES} bodies, in milliseconds a frame\n");
    println!("| Engine | Affines | Without us | With us | Ratio |\n|---|---|--:|--:|--:|");
    for engine in ["Avian", "Rapier"] {
        for (affines, name) in [
            (Affines::None, "None"),
            (Affines::Elsewhere, "One, on something else"),
            (Affines::OnTheRoot, "All under an isometric root"),
        ] {
            let mut games = [false, true].map(|has_us| game(engine == "Avian", has_us, affines));
            let [stock, ours] =
                medians(301, || games.each_mut().map(|app| milliseconds(|| app.update())));
            println!("| {engine} | {name} | {stock:.2} | {ours:.2} | {:.2} |", ours / stock);
        }
    }
}

/// The bodies fall side by side and never touch, which is the least work for an engine.
fn game(is_avian: bool, has_us: bool, affines: Affines) -> App {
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
        Affines::OnTheRoot => {
            Some(world.spawn(AffineTransform2d::from_isometric(CubeFace::Top)).id())
        }
    };
    for index in 0..BODIES {
        let mut body = world.spawn(Transform::from_xyz(
            (index % 100) as f32 * 3.0,
            (index / 100) as f32 * 3.0,
            0.0,
        ));
        if let Some(root) = root {
            body.insert(ChildOf(root));
        }
        if is_avian {
            body.insert((avian::RigidBody::Dynamic, avian::Collider::circle(0.5)));
        } else {
            body.insert((rapier::RigidBody::Dynamic, rapier::Collider::ball(0.5)));
        }
    }
    app
}
