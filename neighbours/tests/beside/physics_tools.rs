//! Each engine's picking and debug outlines land on what is drawn.

use bevy::picking::hover::HoverMap;
use bevy::picking::pointer::{Location, PointerId, PointerLocation};
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowRef};
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude as rapier;

use crate::engine::*;
use crate::support::studio::*;
use crate::support::*;

/// Three squares of 100: under an isometric root, slanted for real, and plain.
fn squares(engine: Engine, app: &mut App) -> [(Entity, Affine); 3] {
    let root = app.spawn((isometric(), Visibility::default()));
    let world = app.world_mut();
    let (size, shown, slant) =
        (Vec2::splat(100.0), Visibility::default(), Affine::from_shear_y(0.5));
    let shift = |x, y| Affine::from_translation(vec2(x, y));
    [
        (
            engine.block(world, Body::Fixed, size, (at(200.0, 0.0), shown, ChildOf(root))),
            isometric() * shift(200.0, 0.0),
        ),
        (
            engine.block(
                world,
                Body::Fixed,
                size,
                (at(-200.0, 0.0), shown, slant, ColliderFollowsAffine),
            ),
            shift(-200.0, 0.0) * slant,
        ),
        (engine.block(world, Body::Fixed, size, (at(0.0, -200.0), shown)), shift(0.0, -200.0)),
    ]
}

/// How far a point is outside the square, in the square's own units.
fn outside(drawn: Affine, point: Vec2) -> f32 {
    drawn.try_inverse().unwrap().transform_point(point).abs().max_element() - 50.0
}

#[test]
fn a_click_hits_what_is_drawn_there() {
    for engine in Engine::BOTH {
        let mut app = headless_game();
        engine.add_to(&mut app, engine.schedules()[0]);
        match engine {
            Engine::Avian => app.add_plugins(avian2d::prelude::PhysicsPickingPlugin),
            Engine::Rapier => app.add_plugins(rapier::RapierPickingPlugin),
        };
        app.start().spawn(Camera2d);
        let squares = squares(engine, &mut app);
        let window = app
            .world_mut()
            .query_filtered::<Entity, With<PrimaryWindow>>()
            .single(app.world())
            .unwrap();
        let target = bevy::camera::NormalizedRenderTarget::Window(
            WindowRef::Primary.normalize(Some(window)).unwrap(),
        );
        let id = PointerId::Touch(1);
        let pointer = app.spawn(id);
        app.frames(4);
        let near = [(0.0, 0.0), (45.0, 45.0), (-45.0, 45.0), (56.0, 0.0), (40.0, -56.0)];
        let points = squares
            .iter()
            .flat_map(|(_, drawn)| near.map(|point| drawn.transform_point(point.into())));
        // The last is where the first square lies in the plane of the physics.
        for point in points.chain([vec2(200.0, 0.0)]) {
            let position = vec2(400.0 + point.x, 300.0 - point.y);
            app.entity(pointer)
                .insert(PointerLocation::new(Location { target: target.clone(), position }));
            app.frames(2);
            let hovered = &app.world().resource::<HoverMap>()[&id];
            for (square, drawn) in squares {
                assert_eq!(
                    hovered.contains_key(&square),
                    outside(drawn, point) < 0.0,
                    "{engine:?} at {point}"
                );
                hovered
                    .get(&square)
                    .inspect(|hit| assert!(hit.position.unwrap().xy().distance(point) < 0.01));
            }
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn outlines_run_round_what_is_drawn() {
    for engine in Engine::BOTH {
        let mut studio = Studio::with(|app| {
            engine.add_to(app, engine.schedules()[0]);
            if engine == Engine::Avian {
                let style = avian2d::prelude::PhysicsGizmos::colliders(Color::WHITE);
                app.add_plugins(avian2d::prelude::PhysicsDebugPlugin)
                    .insert_gizmo_config(style, default());
            } else {
                app.add_plugins(rapier::RapierDebugRenderPlugin {
                    mode: rapier::DebugRenderMode::COLLIDER_SHAPES,
                    ..default()
                });
            }
        });
        let squares = squares(engine, &mut studio.app);
        let mut lit = [0; 3];
        for (column, row, _) in
            studio.photograph().enumerate_pixels().filter(|(.., pixel)| pixel.0 != BLACK)
        {
            let point = vec2(column as f32 - 399.5, 299.5 - row as f32);
            let square = squares.iter().position(|&(_, drawn)| outside(drawn, point).abs() < 3.0);
            lit[square.unwrap_or_else(|| panic!("{engine:?} draws at {point}"))] += 1;
        }
        assert!(lit.iter().all(|&count| count > 500), "{engine:?}: {lit:?}");
    }
}
