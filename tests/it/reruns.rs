//! Games that run Bevy's three systems again, or put systems of their own between them.

use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use bevy::transform::components::TransformTreeChanged;
use bevy::transform::systems::*;
use fastrand::Rng;

use crate::support::*;

#[derive(Resource, Default)]
struct Seen(Vec<Vec2>);

#[test]
fn a_rerun_keeps_the_shear_in_any_schedule() {
    for label in [PostUpdate.intern(), FixedUpdate.intern(), Last.intern()] {
        for (mode, flags_nothing) in modes().into_iter().zip([true, false]) {
            let mut app = app_with(mode);
            let root = app.spawn(Affine::from_cols_array([1.0, 0.5, -1.0, 0.5, 0.0, 0.0]));
            let [tile, mover] = [(); 2].map(|()| app.spawn((at(10.0, 4.0), ChildOf(root))));
            let walk = move |mut all: Query<&mut Transform>| {
                all.get_mut(mover).unwrap().translation.x += 1.0
            };
            let look = move |all: Query<&GlobalTransform>, mut seen: ResMut<Seen>| {
                seen.0.push(all.get(tile).unwrap().translation().xy())
            };
            let rerun =
                (walk, mark_dirty_trees, propagate_parent_transforms, sync_simple_transforms, look);
            app.add_systems(label, rerun.chain().after(TransformSystems::Propagate));
            app.init_resource::<Seen>()
                .insert_resource(bevy::time::TimeUpdateStrategy::FixedTimesteps(1));
            app.start().frames(3);
            let flagged = last_change::<GlobalTransform>(&app, tile);
            app.frames(3);
            let seen = &app.world().resource::<Seen>().0;
            assert!(
                seen.len() >= 5 && seen.iter().all(|&point| point == vec2(6.0, 7.0)),
                "{label:?}: {seen:?}"
            );
            assert!(!flags_nothing || last_change::<GlobalTransform>(&app, tile) == flagged);
        }
    }
}

/// Moves some entities, and notes what it sees of all.
#[derive(Resource)]
struct Meddler {
    random: Rng,
    nodes: Vec<Entity>,
    seen: Vec<(GlobalTransform, bool)>,
}

fn meddle(
    mut meddler: ResMut<Meddler>,
    mut nodes: Query<(&mut Transform, &GlobalTransform, Ref<TransformTreeChanged>)>,
) {
    let Meddler { random, nodes: all, seen } = &mut *meddler;
    seen.extend(
        all.iter()
            .flat_map(|&node| nodes.get(node))
            .map(|(_, global, flag)| (*global, flag.is_changed())),
    );
    if random.bool() {
        nodes.get_mut(*random.choice(&*all).unwrap()).unwrap().0.translation.x += random.f32();
    }
}

#[test]
fn a_system_between_two_of_bevys_sees_what_it_would_in_bevy() {
    let setups: [fn(&mut App) -> &mut App; 3] = [
        |app| {
            app.add_systems(
                PostUpdate,
                meddle.after(propagate_parent_transforms).before(sync_simple_transforms),
            )
        },
        |app| {
            app.add_systems(
                PostUpdate,
                meddle.after(mark_dirty_trees).before(propagate_parent_transforms),
            )
        },
        // As Rapier does it, with no marking.
        |app| {
            app.add_systems(
                Update,
                (meddle, sync_simple_transforms, propagate_parent_transforms, meddle).chain(),
            )
        },
    ];
    for (index, setup) in setups.into_iter().enumerate() {
        let [ours, kept] = modes().map(app_with);
        let [ours, kept, stock] = [ours, kept, stock_app()].map(|mut app| {
            let (mut random, mut nodes) = (Rng::with_seed(5), Vec::new());
            for _ in 0..24 {
                let node = app.spawn(at(random.f32(), 1.0));
                if let Some(&parent) = random.choice(&nodes).filter(|_| random.u8(..4) > 0) {
                    app.entity(node).insert(ChildOf(parent));
                }
                nodes.push(node);
            }
            nodes.push(app.spawn(at(0.0, 0.0)));
            setup(&mut app).insert_resource(Meddler { random, nodes, seen: Vec::new() });
            app.start().in_series().frames(300);
            app.world_mut().remove_resource::<Meddler>().unwrap().seen
        });
        for seen in [ours, kept] {
            assert_eq!(seen.iter().zip(&stock).position(|(a, b)| a != b), None, "set-up {index}");
        }
    }
}

#[test]
fn a_tool_may_initialise_or_build_the_schedule_before_the_plugins_are_finished() {
    for (builds, mode) in
        [false, true].into_iter().flat_map(|builds| modes().map(|mode| (builds, mode)))
    {
        let mut app = App::new();
        app.add_plugins((mode, MinimalPlugins, TransformPlugin));
        app.world_mut().schedule_scope(PostUpdate, |world, schedule| match builds {
            true => _ = schedule.initialize(world).unwrap(),
            false => schedule.graph_mut().initialize(world),
        });
        app.start().update();
        let parent = app.spawn(kx(1.0));
        let child = app.spawn((at(0.0, 10.0), ChildOf(parent)));
        app.update();
        assert_eq!(app.world_of(child).translation, vec2(10.0, 10.0));
    }
}

#[test]
fn one_of_bevys_systems_that_is_missing_is_reported() {
    let mut whole = app();
    whole.start().update();
    assert_eq!(log::own_lines_with("expects Bevy's"), [""; 0]);

    let mut app = app();
    let policy = bevy::ecs::schedule::ScheduleCleanupPolicy::RemoveSystemsOnly;
    app.remove_systems_in_set(PostUpdate, sync_simple_transforms, policy).unwrap();
    app.start().update();
    let root = app.spawn(kx(1.0));
    app.update();
    assert_eq!(app.world_of(root), kx(1.0));
    assert_eq!(log::own_lines_with("expects Bevy's `sync_simple_transforms` once").len(), 1);
}

#[test]
fn a_sparse_disabling_component_costs_no_memory_to_speak_of() {
    #[derive(Component)]
    #[component(storage = "SparseSet")]
    struct Frozen;

    let mut app = app();
    app.world_mut().register_disabling_component::<Frozen>();
    let all = Vec::from_iter((0..50_000).map(|_| app.spawn(at(1.0, 0.0))));
    app.start().in_series().frames(2);
    app.entity(all[7]).insert((Frozen, at(2.0, 0.0)));
    app.entity(all[8]).insert(at(3.0, 0.0));
    let used = allocation_counter::measure(|| app.world_mut().run_schedule(PostUpdate));
    assert!(used.bytes_total < 100_000, "{used:?}");
    assert_eq!([7, 8].map(|index| app.world_of(all[index]).translation.x), [1.0, 3.0]);
}
