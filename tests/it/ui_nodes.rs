//! `UiAffine` without a renderer: what the game sees of it, and how it is stored.

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::support::*;

fn with_camera(mut app: App) -> App {
    app.start().in_series();
    app.spawn((Camera2d, IsDefaultUiCamera, RenderTarget::None { size: uvec2(800, 600) }));
    app
}

fn sized(width: f32, height: f32) -> Node {
    Node { width: px(width), height: px(height), flex_shrink: 0.0, ..default() }
}

fn matrix(app: &App, node: Entity) -> Affine {
    app.read::<UiGlobalTransform>(node).affine().into()
}

/// What can be seen of a node: its matrix and its clip, and whether each was flagged in this frame.
fn observe(app: &mut App, node: Entity, since: u32) -> (Affine, bool, Option<(String, bool)>) {
    let clip = app.world().get::<CalculatedClip>(node).map(|clip| format!("{clip:?}"));
    let clip = clip.map(|clip| (clip, last_change::<CalculatedClip>(app, node) >= since));
    (matrix(app, node), last_change::<UiGlobalTransform>(app, node) >= since, clip)
}

#[test]
fn a_changing_ui_has_bevys_layout_and_is_flagged_only_where_it_changes() {
    let mut stock = App::new();
    stock.add_plugins(headless_plugins());
    let mut apps = [stock, headless_game()].map(with_camera);
    let mut random = fastrand::Rng::with_seed(3);
    let mut nodes: Vec<[Entity; 2]> = Vec::new();
    let mut last = std::collections::HashMap::new();
    let (mut still, mut shaped_frames) = (0, 0);
    for _ in 0..400 {
        let (pick, number) = (random.choice(&nodes).copied(), random.f32());
        match (pick, random.u8(..8)) {
            (None, _) | (_, 0) => {
                let overflow =
                    [Overflow::visible(), Overflow::clip(), Overflow::clip_y()][random.usize(..3)];
                let node = Node { overflow, ..sized(50.0 + 99.0 * number, 60.0) };
                let new = apps.each_mut().map(|app| app.spawn(node.clone()));
                for (side, parent) in
                    pick.filter(|_| number > 0.2).into_iter().flatten().enumerate()
                {
                    apps[side].entity(new[side]).insert(ChildOf(parent));
                }
                nodes.push(new);
            }
            (Some(node), 1) => {
                _ = apps[1]
                    .entity(node[1])
                    .insert(UiAffine(kx(number) * turn(random.u8(..2).into())))
            }
            (Some(node), 2 | 3) => _ = apps[1].entity(node[1]).remove::<UiAffine>(),
            (Some(node), 4) => {
                for side in 0..2 {
                    apps[side]
                        .entity(node[side])
                        .insert(UiTransform::from_xy(px(9.0 * number), px(0)));
                }
            }
            _ => {}
        }
        let since = apps.each_mut().map(|app| app.world().read_change_tick().get());
        apps.iter_mut().for_each(App::update);

        for &[plain, ours] in &nodes {
            assert_eq!(apps[0].read::<ComputedNode>(plain), apps[1].read::<ComputedNode>(ours));
            let world = apps[1].world();
            let mut chain =
                std::iter::successors(Some(ours), |&node| world.get(node).map(ChildOf::parent));
            let is_shaped = chain.any(|node| world.get::<UiAffine>(node).is_some());
            let (bevys, seen) =
                (observe(&mut apps[0], plain, since[0]), observe(&mut apps[1], ours, since[1]));
            let clip = |clip: &Option<(String, bool)>| clip.clone().map(|clip| clip.0);
            if !is_shaped {
                assert_eq!((seen.0, clip(&seen.2)), (bevys.0, clip(&bevys.2)));
            }
            let Some((before, was_shaped)) = last.insert(ours, (seen.clone(), is_shaped)) else {
                continue;
            };
            if !is_shaped && !was_shaped {
                assert_eq!(seen, bevys);
            }
            assert!(seen.1 || seen.0 == before.0, "a change was not flagged");
            if seen.0 == before.0 && !bevys.1 {
                assert!(!seen.1, "a still node was flagged");
                still += usize::from(is_shaped);
            }
            shaped_frames += usize::from(is_shaped);
        }
    }
    assert!(still > 500 && shaped_frames > still, "{still} of {shaped_frames}");

    apps[1].frames(2);
    let since = apps[1].world().read_change_tick().get();
    apps[1].update();
    for [_, ours] in nodes {
        assert!(
            !observe(&mut apps[1], ours, since).2.is_some_and(|clip| clip.1),
            "a still clip was flagged"
        );
    }
}

#[test]
fn nested_affines_compose_about_each_centre() {
    let mut app = with_camera(headless_game());
    let panel = app.spawn((sized(200.0, 100.0), UiAffine(kx(0.5))));
    let label = app.spawn((sized(40.0, 20.0), UiAffine(kx(-0.5)), ChildOf(panel)));
    app.update();
    // On the screen y is down. The label's centre is 40 above the panel's, and slides by 20.
    assert_matrix(matrix(&app, panel), [1.0, 0.0, -0.5, 1.0, 100.0, 50.0]);
    assert_matrix(matrix(&app, label), [1.0, 0.0, 0.0, 1.0, 40.0, 10.0]);
}

#[test]
fn a_collapsed_or_nan_node_holds_no_point_and_nan_is_reported_once() {
    log::capture();
    let mut app = with_camera(headless_game());
    let panel = app.spawn((Name::new("Broken panel"), sized(200.0, 100.0)));
    let child = app.spawn((sized(200.0, 100.0), ChildOf(panel)));
    for (affine, is_hit) in [(scale(0.0, 1.0), false), (kx(f32::NAN), false), (kx(0.5), true)] {
        app.entity(panel).insert(UiAffine(affine));
        app.frames(3);
        for node in [panel, child] {
            assert!(matrix(&app, node).is_finite());
            assert_eq!(
                app.read::<ComputedNode>(node).contains_point(app.read(node), vec2(100.0, 50.0)),
                is_hit
            );
        }
    }
    assert_eq!(log::lines_with("Broken panel").len(), 1);
}

#[test]
fn it_eases_and_can_be_written_in_bsn() {
    let curve = EasingCurve::new(UiAffine::default(), UiAffine(kx(1.0)), EaseFunction::QuadraticIn);
    assert_same(curve.sample_clamped(0.5).0, kx(0.25));

    let mut app = with_camera(headless_game());
    let scene = bsn! { Node { width: px(20), height: px(10) } UiAffine({ kx(1.0) }) };
    let node = app.world_mut().spawn_scene(scene).unwrap().id();
    app.update();
    assert_matrix(matrix(&app, node), [1.0, 0.0, -1.0, 1.0, 10.0, 5.0]);
}

#[test]
#[cfg(feature = "animation")]
fn a_clip_plays_on_it_and_shows_in_the_same_frame() {
    use bevy::animation::{AnimatedBy, AnimationTargetId};

    let mut app = with_camera(headless_game());
    let step = std::time::Duration::from_millis(100);
    app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(step));
    let target = AnimationTargetId::from_name(&Name::new("Button"));
    let mut clip = AnimationClip::default();
    let keyframes = AnimatableKeyframeCurve::new([(0.0, kx(0.0)), (1.0, kx(2.0))]).unwrap();
    clip.add_curve_to_target(target, AnimatableCurve::new(AffineProperty, keyframes));
    let (graph, index) = AnimationGraph::from_clip(app.asset(clip));
    let (graph, mut player) = (AnimationGraphHandle(app.asset(graph)), AnimationPlayer::default());
    player.play(index);
    let node = app.spawn((sized(20.0, 10.0), UiAffine::default(), target, player, graph));
    app.entity(node).insert(AnimatedBy(node));
    // The first frame has no duration.
    app.frames(6);
    assert_matrix(matrix(&app, node), [1.0, 0.0, -1.0, 1.0, 10.0, 5.0]);
}

#[test]
#[cfg(feature = "serde")]
fn a_pose_reaches_a_node_but_one_with_a_transform_is_for_its_namesake_in_the_world() {
    let mut world = World::new();
    let [label, menu] =
        ["Hero", "Menu"].map(|name| world.spawn((Name::new(name), Node::default())).id());
    let hero = world.spawn((Name::new("Hero"), Transform::default())).id();
    let text = r#"(format: 5, entities: [
        (path: ["Hero"], transform: (x: 5), affine: (y_axis: (0.5, 1))),
        (path: ["Menu"], affine: (y_axis: (0.5, 1))),
    ])"#;
    let pose: AffinePose = text.parse().unwrap();
    assert!(pose.apply(&mut world).is_complete());
    assert_eq!((world.get(hero), world.get(menu)), (Some(&kx(0.5)), Some(&UiAffine(kx(0.5)))));
    assert!(world.get::<UiAffine>(label).is_none() && world.get::<Transform>(menu).is_none());
}

#[test]
#[cfg(feature = "inspector")]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn a_real_click_counts_inside_a_slanted_button_and_not_just_outside() {
    use crate::player::*;

    if process::role().is_some() {
        let resolution =
            bevy::window::WindowResolution::new(640, 360).with_scale_factor_override(2.0);
        let mut app = game(Window { resolution, ..default() }, |_| ());
        app.add_plugins(AffineTransform2dPlugin::default())
            .insert_resource(UiScale(0.75))
            .spawn(Camera2d);
        let node = Node { left: px(100), top: px(60), ..sized(100.0, 60.0) };
        let affine = UiAffine(kx(1.0).with_translation(vec2(20.0, 0.0)));
        let button = app.spawn((compat::button(), node, BackgroundColor(Color::BLACK), affine));
        let count = |_: compat::OnPress, mut report: ResMut<Report>| report.presses += 100;
        app.entity(button).observe(count);
        return assert!(app.run().is_success());
    }
    let mut player = Player(desktop::Desktop::new());
    player.start("game");
    // It is 150 by 90 pixels about (255, 135). 40 above the centre it runs from 220 to 370.
    player.0.wait_to_see("the button", |screen| screen[(365, 95)].0 == [0, 0, 0]);
    let mut clicks = 0;
    for (x, y, is_inside) in
        [(365, 95, true), (375, 95, false), (215, 95, false), (145, 175, true), (295, 175, false)]
    {
        let report = player.does(&format!("mousemove {x} {y}, mousedown 1, mouseup 1"));
        clicks += u32::from(is_inside);
        assert_eq!((report.buttons, report.presses / 100), (clicks, clicks), "at ({x}, {y})");
    }
}

#[test]
fn a_scrollbars_thumb_stays_on_its_track() {
    use bevy::ui_widgets::{ControlOrientation, Scrollbar, ScrollbarThumb};
    let mut app = with_camera(headless_game());
    let panel = app.spawn((sized(110.0, 200.0), UiAffine(kx(0.4))));
    let list = Node {
        overflow: Overflow::scroll_y(),
        flex_direction: FlexDirection::Column,
        ..sized(100.0, 200.0)
    };
    let list = app.spawn((list, ChildOf(panel), children![sized(100.0, 400.0)]));
    let track = app.spawn((
        sized(10.0, 200.0),
        Scrollbar::new(list, ControlOrientation::Vertical, 8.0),
        ChildOf(panel),
    ));
    let thumb = app.spawn((ScrollbarThumb::default(), ChildOf(track)));
    app.frames(3);
    let flagged = last_change::<UiGlobalTransform>(&app, thumb);
    app.frames(2);
    // The thumb is the upper half of the track, so its middle is 50 above the panel's.
    assert_matrix(matrix(&app, thumb), [1.0, 0.0, -0.4, 1.0, 105.0 + 0.4 * 50.0, 50.0]);
    assert_eq!(last_change::<UiGlobalTransform>(&app, thumb), flagged);
}
