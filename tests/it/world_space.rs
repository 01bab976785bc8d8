//! Reading and editing in world space.

use std::f32::consts::FRAC_1_SQRT_2 as HALF_ROOT;

use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use proptest::prelude::*;

use crate::support::*;

/// `Transform · affine`.
fn local_product(app: &App, entity: Entity) -> Affine {
    let plain = GlobalTransform::from(app.read::<Transform>(entity)).to_affine_2d();
    plain * app.world().get::<Affine>(entity).copied().unwrap_or_default()
}

fn family(parent: impl Bundle, child: impl Bundle) -> (App, Entity, Entity) {
    let mut app = app();
    let parent = app.spawn(parent);
    let child = app.spawn((child, ChildOf(parent)));
    (app, parent, child)
}

#[test]
fn the_helper_answers_in_the_frame_of_the_spawn() {
    let (mut app, parent, child) = family((at(100.0, 0.0), kx(1.0)), at(0.0, 10.0));
    let label = app.spawn((at(0.0, 10.0), Inherit2d::Position, ChildOf(parent)));
    let check = move |helper: AffineHelper| {
        assert_matrix(helper.world_affine(child).unwrap(), [1.0, 0.0, 1.0, 1.0, 110.0, 10.0]);
        assert_point(helper.point_to_world(child, Vec2::Y).unwrap(), 111.0, 11.0);
        assert_point(helper.point_to_local(child, vec2(111.0, 11.0)).unwrap(), 0.0, 1.0);
        assert_point(helper.vector_to_world(child, Vec2::Y).unwrap(), 1.0, 1.0);
        assert_point(helper.vector_to_local(child, Vec2::Y).unwrap(), -1.0, 1.0);
        assert_point(helper.point_to_world(label, Vec2::Y).unwrap(), 110.0, 11.0);
    };
    app.world_mut().run_system_once(check).unwrap();
}

#[test]
fn reparenting_adds_an_affine_only_when_transform_cannot_hold_the_result() {
    let mut app = app();
    let stretched = app.spawn(scale(2.0, 1.0));
    let [slanted, level] = [45.0, 90.0].map(|degrees| app.spawn(turned(degrees)));
    for child in [slanted, level] {
        app.entity(child).set_parent_in_place_affine(stretched);
    }
    assert_matrix(local_product(&app, slanted), [0.3536, HALF_ROOT, -0.3536, HALF_ROOT]);
    assert_matrix(local_product(&app, level), [0.0, 1.0, -0.5, 0.0]);
    assert!(app.entity(slanted).contains::<Affine>() && !app.entity(level).contains::<Affine>());
    let rest = app.read::<Affine>(slanted);
    assert_same(rest, kx(rest.y_axis.x));
}

#[test]
fn a_child_is_detached_in_the_frame_of_its_spawn() {
    let mut app = app();
    let mut commands = app.world_mut().commands();
    let parent = commands.spawn(at(100.0, 0.0)).id();
    let child =
        commands.spawn((at(10.0, 0.0), ChildOf(parent))).remove_parent_in_place_affine().id();
    app.world_mut().flush();
    assert_eq!(app.read::<Transform>(child), at(110.0, 0.0));
    assert!(!app.entity(child).contains::<ChildOf>());
}

#[test]
fn setting_the_world_matrix_undoes_the_parent_and_keeps_z() {
    let (mut app, _, child) = family(kx(1.0), Transform::from_xyz(3.0, 4.0, 5.0));
    app.entity(child).set_world_affine(Affine::IDENTITY);
    assert_matrix(local_product(&app, child), [1.0, 0.0, -1.0, 1.0]);
    assert_eq!(app.read::<Transform>(child).translation.z, 5.0);
}

#[test]
fn looking_at_a_point_aims_the_drawn_axis_and_settles() {
    let (mut app, _, child) = family(kx(1.0), Transform::default());
    app.entity(child).look_at_world(vec2(30.0, 40.0));
    app.update();
    assert!((app.world_of(child).x_axis.to_angle().to_degrees() - 53.130).abs() < 1e-3);
    let aimed = app.read::<Transform>(child);
    app.entity(child).look_at_world(vec2(30.0, 40.0)).look_at_world(Vec2::ZERO);
    assert_eq!(app.read::<Transform>(child), aimed);
}

#[test]
fn a_failed_edit_names_the_entity_and_the_cause_and_changes_nothing() {
    use WorldSpaceErrorKind::*;
    let (mut app, flat, child) = family((Name::new("Flat"), scale(0.0, 1.0)), at(1.0, 2.0));
    let (free, gone, bare) = (app.spawn(at(1.0, 2.0)), app.spawn(()), app.spawn(()));
    let world = app.world_mut();
    world.despawn(gone);
    let outcomes = [
        (world.try_set_parent_in_place(free, flat), flat, Collapsed),
        (world.try_set_world_position(child, Vec2::ONE), flat, Collapsed),
        (world.try_set_world_affine(child, kx(1.0)), flat, Collapsed),
        (world.try_look_at_world(child, Vec2::ONE), flat, Collapsed),
        (world.try_set_parent_in_place(flat, child), flat, Cycle),
        (world.try_set_parent_in_place(free, free), free, Cycle),
        (world.try_set_parent_in_place(free, gone), gone, Missing),
        (world.try_remove_parent_in_place(gone), gone, Missing),
        (world.try_set_parent_in_place(free, bare), bare, NoTransform),
        (world.try_set_world_position(free, Vec2::NAN), free, NotFinite),
        (world.try_set_world_affine(free, kx(f32::INFINITY)), free, NotFinite),
        (world.try_look_at_world(free, Vec2::NAN), free, NotFinite),
    ];
    assert!(outcomes[0].0.as_ref().unwrap_err().to_string().starts_with("entity \"Flat\""));
    for (outcome, entity, kind) in outcomes {
        assert_eq!(outcome.map_err(|error| (error.entity, error.kind)), Err((entity, kind)));
    }
    for entity in [free, child] {
        assert_eq!(
            (app.read::<Transform>(entity), app.world().get::<Affine>(entity)),
            (at(1.0, 2.0), None)
        );
    }
    assert!(!app.entity(free).contains::<ChildOf>() && !app.entity(flat).contains::<ChildOf>());
}

#[test]
fn commands_log_their_errors_and_survive_a_despawn_or_a_cycle() {
    let (mut app, parent, child) =
        family(Transform::default(), (Name::new("Lost kite"), at(1.0, 2.0)));
    app.entity(parent).insert(ChildOf(child));
    let doomed = app.spawn(at(0.0, 0.0));
    let mut commands = app.world_mut().commands();
    commands.entity(child).set_world_position(Vec2::ZERO);
    commands.entity(doomed).despawn();
    commands.entity(doomed).set_parent_in_place_affine(child);
    app.world_mut().flush();
    log::assert_one_line("Lost kite", "cycle");
    assert_eq!(app.read::<Transform>(child), at(1.0, 2.0));
}

#[test]
fn reparenting_leaves_the_games_own_affine_alone() {
    for own in [scale(-1.0, 1.0), kx(0.3).about(vec2(0.0, -9.0)), scale(0.0, 1.0)] {
        let mut app = app();
        let platform = app.spawn(turned(30.0).with_translation(vec3(4.0, 5.0, 0.0)));
        let hero = app.spawn((at(10.0, 0.0), own));
        let spawned = last_change::<Affine>(&app, hero);
        app.entity(hero).set_parent_in_place_affine(platform);
        app.update();
        assert_eq!(last_change::<Affine>(&app, hero), spawned);
        assert!(app.read::<Transform>(hero).scale.abs_diff_eq(Vec3::ONE, 1e-5));
        assert_same(app.world_of(hero), Affine::from_translation(vec2(10.0, 0.0)) * own);
    }
}

#[test]
fn the_choice_of_flipped_axis_survives_any_parent_and_the_way_back() {
    let parents = [Affine::IDENTITY, scale(-1.0, 1.0), turn(20.0) * scale(1.0, -1.0), kx(0.7)];
    for signs in [vec3(-1.0, 1.0, 1.0), vec3(1.0, -1.0, 1.0), vec3(-1.0, -1.0, 1.0), Vec3::ONE] {
        for above in parents {
            let mut app = app();
            let start = turned(120.0).with_scale(signs);
            let (parent, child) = (app.spawn(above), app.spawn(start));
            let is_as_at_first = |now: Transform| {
                now.scale.abs_diff_eq(signs, 1e-4)
                    && now.rotation.angle_between(start.rotation) < 2e-3
            };
            app.entity(child).set_parent_in_place_affine(parent);
            assert!(above != Affine::IDENTITY || is_as_at_first(app.read(child)));
            app.entity(child).remove_parent_in_place_affine();
            assert!(is_as_at_first(app.read(child)), "{signs} under\n{above}");
            assert_eq!(
                app.world().get::<Affine>(child).copied().unwrap_or_default(),
                Affine::IDENTITY
            );
        }
    }
}

#[test]
fn a_parent_whose_z_scale_is_zero_takes_children() {
    let mut app = app();
    let parent = app.spawn(Transform::from_scale(vec3(2.0, 2.0, 0.0)));
    let child = app.spawn(Transform::from_xyz(10.0, 0.0, 3.0));
    app.world_mut().try_set_parent_in_place(child, parent).unwrap();
    assert_eq!(
        app.read::<Transform>(child),
        Transform::from_xyz(5.0, 0.0, 3.0).with_scale(vec3(0.5, 0.5, 1.0))
    );
}

#[test]
fn under_origin_a_child_follows_only_where_its_parent_is() {
    let above = turned(90.0).with_translation(vec3(1.0, 2.0, 3.0)).with_scale(Vec3::splat(2.0));
    let (mut app, _, bar) =
        family((above, kx(1.0)), (Transform::from_xyz(0.0, 40.0, 1.0), Inherit2d::Origin));
    app.update();
    assert_matrix(app.world_of(bar), [1.0, 0.0, 0.0, 1.0, 1.0, 42.0]);
    assert!((app.read::<GlobalTransform>(bar).translation().z - 5.0).abs() < 1e-5);
}

fn pose() -> impl Strategy<Value = (Transform, Affine)> {
    let numbers = proptest::array::uniform8(-1f32..1.0);
    numbers.prop_map(|[x, y, z, angle, width, height, shear, offset]| {
        let scale = vec3(width.signum() * 0.5 + width, height.signum() * 0.5 + height, 1.0);
        let transform =
            turned(angle * 180.0).with_translation(vec3(x, y, z) * 20.0).with_scale(scale);
        (transform, kx(shear).with_translation(Vec2::splat(offset)))
    })
}

fn inheritance() -> impl Strategy<Value = Inherit2d> {
    proptest::sample::select(
        &[Inherit2d::All, Inherit2d::Direction, Inherit2d::Position, Inherit2d::Origin][..],
    )
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn nothing_moves_when_the_parent_changes(old in pose(), new in pose(), own in pose(), inherit in inheritance()) {
        let (mut app, _, child) = family(old, (own, inherit));
        let new = app.spawn(new);
        let seen = |app: &mut App| {
            app.update();
            app.read::<GlobalTransform>(child).affine()
        };
        let before = seen(&mut app);
        app.entity(child).set_parent_in_place_affine(new);
        prop_assert_eq!(app.read::<ChildOf>(child).parent(), new);
        prop_assert!(seen(&mut app).abs_diff_eq(before, 1e-3));
        app.entity(child).remove_parent_in_place_affine();
        prop_assert!(seen(&mut app).abs_diff_eq(before, 1e-3));
    }

    #[test]
    fn edits_reach_their_goal_under_any_parent(parent in pose(), own in pose(), goal in pose(), inherit in inheritance()) {
        let (mut app, _, child) = family(parent, (own, inherit));
        app.entity(child).set_world_position(vec2(7.0, -9.0));
        app.update();
        assert_point(app.world_of(child).translation, 7.0, -9.0);

        let target = vec2(300.0, 400.0);
        app.entity(child).look_at_world(target);
        app.update();
        let world = app.world_of(child);
        prop_assert!(world.x_axis.normalize().abs_diff_eq((target - world.translation).normalize(), 1e-3));

        let goal = GlobalTransform::from(goal.0).to_affine_2d() * goal.1;
        app.entity(child).set_world_affine(goal);
        app.update();
        assert_same(app.world_of(child), goal);
    }
}
