//! The plugin among other plugins and their systems.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use bevy::ecs::schedule::{LogLevel, NodeId, ScheduleBuildSettings, ScheduleConfigs};
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;
use bevy::transform::systems::*;
use bevy_affine2d::prelude::*;

use crate::support::*;

type Order = fn(ScheduleConfigs<ScheduleSystem>) -> ScheduleConfigs<ScheduleSystem>;

/// Fails to build if two systems that share data have no order.
fn forbid_ambiguity(app: &mut App) {
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        let settings = ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..default() };
        schedule.set_build_settings(settings);
    }
}

#[test]
fn other_systems_keep_their_order_whichever_name_they_use() {
    let orders: [(Order, Order); 5] = [
        (|s| s.before(TransformSystems::Propagate), |s| s.after(TransformSystems::Propagate)),
        (|s| s.before(AffineSystems::Propagate), |s| s.after(AffineSystems::Propagate)),
        (|s| s.before(mark_dirty_trees), |s| s.after(sync_simple_transforms)),
        (|s| s.before(mark_dirty_trees), |s| s.after(propagate_parent_transforms)),
        (|s| s.before(propagate_parent_transforms), |s| s.after(propagate_parent_transforms)),
    ];
    for (index, (before, after)) in orders.into_iter().enumerate() {
        for mode in modes() {
            let mut app = app_with(mode);
            let parent = app.spawn(kx(0.0));
            let child = app.spawn((at(0.0, 10.0), ChildOf(parent)));
            let seen = Arc::new(Mutex::new(Vec::new()));
            let notes = Arc::clone(&seen);
            let write = |mut affine: Single<&mut Affine>| affine.y_axis.x += 1.0;
            let read = move |globals: Query<&GlobalTransform>| {
                notes.lock().unwrap().push(globals.get(child).unwrap().translation().x);
            };
            app.add_systems(PostUpdate, (after(read.into_configs()), before(write.into_configs())));
            if index != 3 && index != 4 {
                // Bevy's own last system follows the middle one, so those readers race with it.
                forbid_ambiguity(&mut app);
            }
            app.frames(3);
            assert_eq!(*seen.lock().unwrap(), [10.0, 20.0, 30.0], "order {index}");
        }
    }
}

/// The names of each two systems that share data and have no order.
fn ambiguities(mut app: App) -> Vec<[String; 2]> {
    app.start();
    let world = app.world_mut();
    let mut schedules = world.remove_resource::<Schedules>().unwrap();
    let mut lookup = Schedules::new();
    lookup.ignored_scheduling_ambiguities = schedules.ignored_scheduling_ambiguities.clone();
    world.insert_resource(lookup);
    let mut pairs = Vec::new();
    for (_, schedule) in schedules.iter_mut() {
        schedule.initialize(world).unwrap();
        let names: HashMap<_, _> =
            schedule.systems().unwrap().map(|(key, system)| (key, system.name())).collect();
        let conflicts = schedule.graph().conflicting_systems().iter();
        pairs.extend(conflicts.map(|(a, b, _)| [a, b].map(|key| names[key].to_string())));
    }
    pairs
}

#[test]
fn we_add_no_ambiguity_to_bevys_default_plugins() {
    let game = |plugin: Option<AffineTransform2dPlugin>| {
        let mut app = App::new();
        app.add_plugins(headless_plugins());
        plugin.map(|plugin| app.add_plugins(plugin));
        ambiguities(app).len()
    };
    let stock = game(None);
    for mode in modes() {
        let ours = game(Some(mode.clone()));
        assert!(ours <= stock, "{mode:?} has {ours}, and Bevy alone {stock}");
    }
}

/// Whether each system with the first name is ordered before each with the second, whatever either
/// has declared about ambiguity.
fn is_ordered(schedule: &Schedule, [first, second]: [&str; 2]) -> bool {
    let (hierarchy, order) =
        (schedule.graph().hierarchy().graph(), schedule.graph().dependency().graph());
    let named = |name: &str| {
        let found = schedule
            .systems()
            .unwrap()
            .filter(|(_, system)| system.name().to_string().contains(name));
        let found = Vec::from_iter(found.map(|(key, _)| NodeId::System(key)));
        assert!(!found.is_empty(), "no system is called {name}");
        found
    };
    named(first).into_iter().all(|start| {
        // A node is either finished, and its sets' successors wait for it, or waiting, with all in it.
        let (mut stack, mut seen) = (vec![(start, false)], HashSet::new());
        while let Some((node, waits)) = stack.pop() {
            if !seen.insert((node, waits)) {
                continue;
            }
            if waits {
                stack.extend(hierarchy.neighbors(node).map(|member| (member, true)));
                stack.extend(node.is_system().then_some((node, false)));
            } else {
                stack.extend(
                    hierarchy.all_edges().filter(|edge| edge.1 == node).map(|edge| (edge.0, false)),
                );
                stack.extend(order.neighbors(node).map(|later| (later, true)));
            }
        }
        named(second).into_iter().all(|end| seen.contains(&(end, true)))
    })
}

#[test]
#[cfg(all(feature = "shadows", feature = "ui"))]
fn our_systems_are_ordered_against_those_whose_results_they_use() {
    let mut app = headless_game();
    app.start().world_mut().schedule_scope(PostUpdate, |world, schedule| {
        schedule.initialize(world).unwrap();
        for pair in [
            ["ui::walk::restore", "ui_layout_system"],
            ["ui_layout_system", "ui::walk::compose"],
            ["ui::walk::compose", "update_clipping"],
            ["bevy_affine2d::propagation", "check_visibility_cpu_culling"],
            ["check_visibility_cpu_culling", "culling::correct"],
            ["update_text2d_layout", "sync_copies"],
            ["sync_copies", "place_copies"],
            ["bevy_affine2d::propagation", "place_copies"],
            ["bevy_affine2d::propagation", "plan_frame"],
            ["bevy_affine2d::propagation", "update_rigs"],
            ["update_rigs", "plan_frame"],
            ["update_rigs", "place_copies"],
            ["plan_frame", "check_visibility_cpu_culling"],
            ["place_copies", "check_visibility_cpu_culling"],
        ] {
            assert!(is_ordered(schedule, pair), "{pair:?}");
            assert!(!is_ordered(schedule, [pair[1], pair[0]]));
        }
    });
}

#[test]
#[cfg(feature = "inspector")]
fn no_system_of_the_inspector_is_ambiguous() {
    let mut app = headless_game();
    app.add_plugins(AffineInspectorPlugin::default());
    let mut pairs = ambiguities(app);
    pairs.retain(|pair| pair.iter().any(|name| name.contains("bevy_affine2d::inspector")));
    assert!(pairs.is_empty(), "{pairs:#?}");
}

#[test]
#[cfg(feature = "inspector")]
fn a_second_version_of_bevy_egui_is_reported_once() {
    struct OtherEgui;
    impl Plugin for OtherEgui {
        fn build(&self, _: &mut App) {}
        fn name(&self) -> &str {
            "bevy_egui::EguiPlugin"
        }
    }
    log::capture();
    let mut app = headless_game();
    app.add_plugins((AffineInspectorPlugin::default(), OtherEgui)).start().frames(3);
    assert_eq!(log::lines_with("another version of bevy_egui").len(), 1);
}

#[test]
fn the_plugin_may_come_before_or_after_the_others_or_without_them() {
    let setups: [fn(&mut App, AffineTransform2dPlugin) -> &mut App; 5] = [
        |app, ours| app.add_plugins((ours, headless_plugins())).start(),
        |app, ours| app.add_plugins((headless_plugins(), ours)).start(),
        |app, ours| app.add_plugins((MinimalPlugins, ours)).start(),
        |app, ours| app.add_plugins((ours, MinimalPlugins, TransformPlugin)),
        |app, ours| app.add_plugins(ours),
    ];
    for (setup, mode) in setups.into_iter().flat_map(|setup| modes().map(|mode| (setup, mode))) {
        let mut app = App::new();
        setup(&mut app, mode);
        let root = app.spawn(at(5.0, 0.0));
        let parent = app.spawn((kx(1.0), ChildOf(root)));
        let child = app.spawn((at(0.0, 10.0), ChildOf(parent)));
        app.update();
        assert_eq!(app.world_of(child).translation, vec2(15.0, 10.0));
    }
}

#[test]
fn bevy_ui_lays_out_as_before() {
    let mut app = headless_game();
    app.start().spawn(Camera2d);
    app.spawn(kx(1.0));
    let row = app.spawn(Node { width: percent(100), padding: px(20).all(), ..default() });
    let cell = Node { width: px(100), height: px(40), ..default() };
    let [_, second] = [(); 2].map(|()| app.spawn((cell.clone(), ChildOf(row))));
    app.frames(2);
    assert_eq!(app.read::<ComputedNode>(row).size().x, 800.0);
    assert_eq!(app.read::<UiGlobalTransform>(second).translation, vec2(170.0, 40.0));
}
