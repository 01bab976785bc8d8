//! What ends up in `GlobalTransform`, in both modes of the plugin.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::support::*;

/// A parent with an x-shear of 1, and its child at (0, 10).
fn sheared_families() -> impl Iterator<Item = (App, Entity, Entity)> {
    modes().into_iter().map(|mode| {
        let mut app = app_with(mode);
        let parent = app.spawn(kx(1.0));
        let child = app.spawn((at(0.0, 10.0), ChildOf(parent)));
        (app, parent, child)
    })
}

#[test]
fn a_child_is_sheared_before_the_first_update_runs() {
    for (mut app, _, child) in sheared_families() {
        app.add_systems(Update, move |globals: Query<&GlobalTransform>| {
            assert_eq!(globals.get(child).unwrap().translation(), vec3(10.0, 10.0, 0.0));
        });
        app.update();
    }
}

#[test]
fn idle_frames_change_and_flag_nothing() {
    for (mut app, _, child) in sheared_families() {
        app.in_series().frames(2);
        let flagged = last_change::<GlobalTransform>(&app, child);
        (0..10_000).for_each(|_| app.world_mut().run_schedule(PostUpdate));
        assert_eq!(app.world_of(child), kx(1.0).with_translation(vec2(10.0, 10.0)));
        assert_eq!(last_change::<GlobalTransform>(&app, child), flagged);
    }
}

#[test]
fn moving_a_leaf_flags_only_that_leaf() {
    let (mut app, parent, child) = sheared_families().next().unwrap();
    let leaf = app.spawn((at(1.0, 0.0), ChildOf(parent)));
    app.update();
    let flags =
        |app: &mut App| [parent, child, leaf].map(|e| last_change::<GlobalTransform>(app, e));
    let before = flags(&mut app);
    app.entity(leaf).insert(at(2.0, 0.0));
    app.entity(parent).insert(kx(1.0));
    app.update();
    let after = flags(&mut app);
    assert_eq!([0, 1, 2].map(|index| before[index] != after[index]), [false, false, true]);
}

#[test]
fn removing_the_affine_takes_the_shear_away() {
    for (mut app, parent, child) in sheared_families() {
        app.frames(3);
        app.entity(parent).remove::<Affine>();
        app.update();
        assert_eq!(app.world_of(child), Affine::from_translation(vec2(0.0, 10.0)));
    }
}

#[test]
fn a_child_that_is_enabled_later_is_sheared() {
    for (mut app, _, child) in sheared_families() {
        app.entity(child).insert(Disabled);
        app.frames(3);
        app.entity(child).remove::<Disabled>();
        app.update();
        assert_eq!(app.world_of(child).translation, vec2(10.0, 10.0));
    }
}

#[test]
fn a_games_own_sparse_disabling_component_is_honoured() {
    #[derive(Component)]
    #[component(storage = "SparseSet")]
    struct Frozen;

    let mut app = app();
    app.world_mut().register_disabling_component::<Frozen>();
    let parent = app.spawn(kx(1.0));
    let [awake, frozen] = [(); 2].map(|()| app.spawn((at(0.0, 10.0), ChildOf(parent))));
    app.entity(frozen).insert(Frozen);
    app.update();
    assert_eq!(app.world_of(awake).translation, vec2(10.0, 10.0));
    assert_eq!(app.world_of(frozen), Affine::IDENTITY);
    app.entity(frozen).remove::<Frozen>();
    app.update();
    assert_eq!(app.world_of(frozen).translation, vec2(10.0, 10.0));
}

#[test]
fn a_mirror_leaves_z_alone() {
    let mut app = app();
    let parent = app.spawn((Transform::from_xyz(0.0, 0.0, 1.0), scale(-3.0, 3.0)));
    let child = app.spawn((Transform::from_xyz(10.0, 5.0, 2.0), ChildOf(parent)));
    app.update();
    assert_eq!(app.read::<GlobalTransform>(child).translation(), vec3(-30.0, 15.0, 3.0));
}

#[test]
fn the_affine_acts_before_the_transform_which_is_never_written() {
    let mut app = app();
    let entity = app.spawn((turned(90.0), kx(1.0).with_translation(vec2(5.0, 0.0))));
    let spawned = last_change::<Transform>(&app, entity);
    app.frames(3);
    assert_matrix(app.world_of(entity), [0.0, 1.0, -1.0, 1.0, 0.0, 5.0]);
    assert_eq!(last_change::<Transform>(&app, entity), spawned);
}

#[test]
fn a_foreign_write_is_repaired_under_an_affine_and_kept_on_a_plain_loner() {
    for (mut app, _, child) in sheared_families() {
        let loner = app.spawn(at(1.0, 2.0));
        app.frames(2);
        for entity in [child, loner] {
            app.entity(entity).insert(GlobalTransform::from_xyz(7.0, 7.0, 0.0));
        }
        app.frames(2);
        assert_eq!(app.world_of(child).translation, vec2(10.0, 10.0));
        assert_eq!(app.world_of(loner).translation, vec2(7.0, 7.0));
        app.entity(loner).insert(at(3.0, 4.0));
        app.update();
        assert_eq!(app.world_of(loner).translation, vec2(3.0, 4.0));
    }
}

#[test]
fn a_subtree_below_a_gap_waits_until_the_gap_closes() {
    for (mut app, parent, child) in sheared_families() {
        let leaf = app.spawn((at(0.0, 1.0), ChildOf(child)));
        app.update();
        app.entity(child).remove::<Transform>();
        app.entity(parent).insert(kx(2.0));
        app.frames(3);
        assert_eq!(app.world_of(leaf).translation, vec2(11.0, 11.0));
        app.entity(child).insert(at(0.0, 10.0));
        app.update();
        assert_eq!(app.world_of(leaf).translation, vec2(22.0, 11.0));
    }
}

#[test]
fn an_affine_that_is_not_finite_counts_as_the_identity_and_is_reported_once() {
    for (index, (mut app, parent, child)) in sheared_families().enumerate() {
        let name = format!("Broken reed {index}");
        app.entity(parent).insert(Name::new(name.clone()));
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
            app.entity(parent).insert(kx(bad));
            app.frames(2);
            assert_eq!(app.world_of(child).translation, vec2(0.0, 10.0));
            assert_eq!(app.read::<Affine>(parent).y_axis.x.to_bits(), bad.to_bits());
        }
        assert_eq!(log::lines_with(&name).len(), 1);
        app.entity(parent).insert(kx(1.0));
        app.update();
        assert_eq!(app.world_of(child).translation, vec2(10.0, 10.0));
    }
}

#[test]
fn a_scene_recovers_from_a_cycle_of_parents() {
    // Bevy's own pass is not ours to keep out of a cycle.
    let (mut app, parent, child) = sheared_families().next().unwrap();
    let leaf = app.spawn((at(0.0, 1.0), ChildOf(child)));
    let bystander = app.spawn(Transform::default());
    app.update();
    app.entity(parent).insert((ChildOf(child), kx(2.0)));
    app.entity(leaf).insert(at(0.0, 2.0));
    app.entity(bystander).insert(at(4.0, 0.0));
    app.frames(3);
    assert_eq!(app.world_of(bystander).translation, vec2(4.0, 0.0));
    app.entity(parent).remove::<ChildOf>();
    app.update();
    assert_eq!(app.world_of(leaf).translation, vec2(24.0, 12.0));
}

#[test]
fn keeping_bevys_pass_leaves_plain_hierarchies_to_it() {
    let mut app = app_with(AffineTransform2dPlugin::default().keep_bevy_propagation());
    let root = app.spawn(Transform::default());
    let plain = app.spawn((at(1.0, 0.0), ChildOf(root)));
    app.frames(3);
    app.entity(plain).insert(GlobalTransform::from_xyz(7.0, 7.0, 0.0));
    app.update();
    assert_eq!(app.world_of(plain).translation, vec2(7.0, 7.0));
}

#[test]
fn a_move_flags_the_tree_above_it_and_an_affine_does_not() {
    use bevy::transform::components::TransformTreeChanged;
    for (mut app, root, child) in sheared_families() {
        let [leaf, sibling] =
            [child, root].map(|parent| app.spawn((at(0.0, 0.0), ChildOf(parent))));
        let mut flagged_by = |edit: &dyn Fn(&mut App)| {
            app.update();
            let flags = |app: &App| {
                [root, child, leaf, sibling].map(|e| last_change::<TransformTreeChanged>(app, e))
            };
            let before = flags(&app);
            edit(&mut app);
            app.update();
            [0, 1, 2, 3].map(|index| flags(&app)[index] != before[index])
        };
        assert_eq!(
            flagged_by(&|app| _ = app.entity(leaf).insert(at(1.0, 0.0))),
            [true, true, true, false]
        );
        assert_eq!(flagged_by(&|app| _ = app.entity(child).insert(kx(2.0))), [false; 4]);
    }
}

#[test]
fn a_foreign_write_on_a_plain_child_stays_until_its_tree_moves() {
    for mode in modes() {
        let mut app = app_with(mode);
        let (root, elsewhere) = (app.spawn(at(1.0, 0.0)), app.spawn(kx(1.0)));
        let [child, sibling] = [(); 2].map(|()| app.spawn((at(0.0, 1.0), ChildOf(root))));
        app.update();
        app.entity(child).insert(GlobalTransform::from_xyz(7.0, 7.0, 0.0));
        app.entity(elsewhere).insert(at(1.0, 1.0));
        app.frames(3);
        assert_eq!(app.world_of(child).translation, vec2(7.0, 7.0));
        app.entity(sibling).insert(at(0.0, 2.0));
        app.update();
        assert_eq!(app.world_of(child).translation, vec2(1.0, 1.0));
    }
}

#[test]
fn a_global_transform_that_arrives_late_is_computed_at_once() {
    for mode in modes() {
        let mut app = app_with(mode);
        let root = app.spawn(at(1.0, 0.0));
        let [child, loner] = [app.spawn((at(0.0, 1.0), ChildOf(root))), app.spawn(at(1.0, 1.0))];
        for entity in [child, loner] {
            app.entity(entity).remove::<GlobalTransform>();
            app.frames(3);
            app.entity(entity).insert(GlobalTransform::from_xyz(7.0, 7.0, 0.0));
            app.update();
            assert_eq!(app.world_of(entity).translation, vec2(1.0, 1.0));
        }
    }
}
