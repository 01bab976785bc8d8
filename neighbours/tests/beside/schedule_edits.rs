//! We wrap an engine's systems, all of them, and none of the game's.

use avian2d::prelude::*;
use bevy::ecs::schedule::{ScheduleCleanupPolicy, ScheduleLabel};
use bevy::prelude::*;
use bevy_rapier2d::plugin::systems::apply_scale;
use bevy_rapier2d::prelude as rapier;

use crate::engine::*;
use crate::support::*;

#[derive(Resource, Default)]
struct Seen(Vec<Vec2>);

#[test]
fn every_system_that_we_wrap_is_found_once() {
    for engine in Engine::BOTH {
        for schedule in engine.schedules() {
            let mut app = headless_game();
            engine.add_to(&mut app, schedule);
            match engine {
                Engine::Avian => app.add_plugins((PhysicsDebugPlugin, PhysicsPickingPlugin)),
                Engine::Rapier => app.add_plugins((
                    rapier::RapierDebugRenderPlugin::default(),
                    rapier::RapierPickingPlugin,
                )),
            };
            app.start().in_series().frames(3);
            assert_eq!(
                log::own_lines_with("bevy_affine2d expects"),
                [""; 0],
                "{engine:?} in {schedule:?}"
            );
        }
    }
}

#[test]
fn a_system_that_is_missing_or_doubled_is_reported_by_name() {
    let mut missing = app();
    Engine::Rapier.add_to(&mut missing, PostUpdate.intern());
    missing
        .remove_systems_in_set(PostUpdate, apply_scale, ScheduleCleanupPolicy::RemoveSystemsOnly)
        .unwrap();
    missing.start().in_series().frames(4);
    assert_eq!(log::own_lines_with("apply_scale` once, and found it 0 times").len(), 1);

    let mut doubled = app();
    Engine::Rapier.add_to(&mut doubled, PostUpdate.intern());
    doubled.add_systems(Last, apply_scale).start().in_series().frames(4);
    assert_eq!(log::own_lines_with("apply_scale` once, and found it 2 times").len(), 1);
}

#[test]
fn a_set_of_the_games_that_has_an_engines_name_sees_the_shear() {
    #[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
    struct Writeback;
    let look = |body: Single<&GlobalTransform, With<rapier::Collider>>, mut seen: ResMut<Seen>| {
        seen.0.push(body.translation().xy())
    };
    let mut app = Engine::Rapier.app();
    app.init_resource::<Seen>().add_systems(Last, look.in_set(Writeback));
    let root = app.spawn(kx(1.0));
    Engine::Rapier.block(app.world_mut(), Body::Fixed, Vec2::ONE, (at(0.0, 5.0), ChildOf(root)));
    app.frames(3);
    assert_eq!(app.world().resource::<Seen>().0, [vec2(5.0, 5.0); 3]);
}

#[test]
fn the_games_systems_run_and_see_the_shear_whatever_they_read() {
    type Aim<'a> =
        (&'a mut RayCaster, &'a ChildOf, &'a GlobalTransform, Option<(&'a Position, &'a Rotation)>);
    type Outline<'a> =
        (&'a Collider, &'a GlobalTransform, Option<(&'a DebugRender, &'a ColliderOf)>);
    let aim = |eye: Single<Aim>, mut seen: ResMut<Seen>| seen.0.push(eye.2.translation().xy());
    let outline = |wall: Single<Outline>, _: Gizmos<PhysicsGizmos>, mut seen: ResMut<Seen>| {
        seen.0.push(wall.1.translation().xy())
    };
    let mut app = headless_game();
    Engine::Avian.add_to(&mut app, PostUpdate.intern());
    app.add_plugins(PhysicsDebugPlugin).init_resource::<Seen>();
    app.add_systems(PostUpdate, (aim, outline).after(TransformSystems::Propagate));
    let root = app.start().in_series().spawn(kx(1.0));
    app.spawn((RayCaster::default(), at(0.0, 5.0), ChildOf(root)));
    app.spawn((Collider::circle(1.0), at(0.0, 5.0), ChildOf(root)));
    app.frames(3);
    assert_eq!(app.world().resource::<Seen>().0, [vec2(5.0, 5.0); 6]);
    assert_eq!(log::own_lines_with("bevy_affine2d expects"), [""; 0]);
}

#[test]
fn rapier_is_adapted_in_a_schedule_that_is_made_late() {
    use rapier::PhysicsSet::*;
    #[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
    struct Rollback;
    type Plugin = rapier::RapierPhysicsPlugin<()>;

    let mut app = app();
    app.add_plugins(Plugin::default().with_default_system_setup(false))
        .init_resource::<rapier::TimestepMode>();
    app.start().frames(2);
    app.add_systems(
        Rollback,
        [SyncBackend, StepSimulation, Writeback]
            .map(Plugin::get_systems)
            .into_iter()
            .reduce(|a, b| (a, b).chain())
            .unwrap(),
    );
    app.update();
    app.add_systems(Update, |world: &mut World| world.run_schedule(Rollback));
    let wall = Engine::Rapier.block(
        app.world_mut(),
        Body::Fixed,
        Vec2::ONE,
        (at(3.0, 0.0), Affine::from_shear_y(0.5)),
    );
    app.frames(8);
    assert_eq!(app.read::<Transform>(wall), at(3.0, 0.0));
    assert_eq!(Engine::Rapier.cast(&mut app, vec2(3.2, 5.0), Dir2::NEG_Y), Some((4.5, Vec2::Y)));
}
