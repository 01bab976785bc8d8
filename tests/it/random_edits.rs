//! Long seeded runs of edits, against an `f64` product and against stock Bevy.

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::math::{DMat4, DVec2, DVec3, DVec4};
use bevy::prelude::*;
use bevy::transform::systems::*;
use bevy_affine2d::prelude::*;
use fastrand::Rng;

use crate::support::*;

/// Bevy's pass again, as physics crates run it.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Rerun;

/// One seed gives the same edits in any app, since entities are chosen by their place in `nodes`.
struct Editor {
    app: App,
    random: Rng,
    nodes: Vec<Entity>,
    makes_gaps: bool,
}

impl Editor {
    fn new(mut app: App, seed: u64, makes_gaps: bool) -> Self {
        let pass = (mark_dirty_trees, propagate_parent_transforms, sync_simple_transforms);
        app.add_systems(Rerun, pass.chain()).in_series();
        Self { app, random: Rng::with_seed(seed), nodes: Vec::new(), makes_gaps }
    }

    /// Trees of 30, in which children come before their parents as often as after.
    fn plant_forest(&mut self, count: usize) {
        let Self { app, random, nodes, .. } = self;
        nodes.extend((0..count).map(|_| app.spawn(turned(random.f32() * 360.0))));
        random.shuffle(nodes);
        for index in (0..count).filter(|index| index % 30 > 0) {
            let parent = nodes[index - random.usize(1..=index % 30)];
            app.entity(nodes[index]).insert(ChildOf(parent));
        }
    }

    fn frame(&mut self) {
        for _ in 0..self.random.usize(0..8) {
            self.edit();
        }
        self.app.update();
    }

    fn edit(&mut self) {
        let random = &mut self.random;
        let [x, y, z, a, b, c] = [(); 6].map(|()| random.f32() * 2.0 - 1.0);
        let rotation = match random.u8(0..5) {
            0 => Quat::from_euler(EulerRot::XYZ, a * 0.5, b * 0.5, c * 3.0),
            _ => Quat::from_rotation_z(c * 3.0),
        };
        let scale = 1.0 + 0.2 * vec3(a, b, c);
        let transform = Transform { translation: vec3(x, y, z) * 10.0, rotation, scale };
        let affine = Affine::from_cols_array([1f32.copysign(z), 0.5 * a, 0.5 * b, 1.0, x, y]);

        let world = self.app.world_mut();
        let (Some(&node), Some(&other)) = (random.choice(&self.nodes), random.choice(&self.nodes))
        else {
            return self.nodes.push(world.spawn(transform).id());
        };
        let would_loop = chain(world, other).contains(&node);
        let mut entity = world.entity_mut(node);
        match (random.u8(0..32), self.makes_gaps) {
            (0, _) => self.nodes.push(world.spawn(transform).id()),
            (1..=4, _) => self.nodes.push(world.spawn((transform, ChildOf(node))).id()),
            (5..=9, _) => _ = entity.insert(transform),
            (10..=11, _) => _ = entity.insert(affine),
            (12..=14, _) => _ = entity.remove::<Affine>(),
            (15, _) => _ = entity.insert(Inherit2d::Position),
            (16, _) => _ = entity.insert(Inherit2d::Direction),
            (17, _) => _ = entity.insert(Inherit2d::Origin),
            (18..=19, _) => _ = entity.remove::<Inherit2d>(),
            (20..=21, _) if !would_loop => _ = entity.insert(ChildOf(other)),
            (22, _) => _ = entity.remove::<ChildOf>(),
            (23, _) => {
                entity.despawn();
                self.nodes.retain(|&node| world.get_entity(node).is_ok());
            }
            (24, _) if self.nodes.len() > 1 => world.run_schedule(Rerun),
            (25, true) => _ = entity.insert(Disabled),
            (26, true) => _ = entity.remove::<Transform>(),
            (27..=28, true) => {
                for &node in self.nodes.iter().skip(random.usize(0..3)).step_by(3) {
                    let mut entity = world.entity_mut(node);
                    entity.remove::<Disabled>().insert_if_new(transform);
                    // Bevy misses a move made while disabled, and so do we for a plain loner.
                    if !(entity.contains::<ChildOf>()
                        || entity.contains::<Children>()
                        || entity.contains::<Affine>())
                    {
                        entity.get_mut::<Transform>().unwrap().set_changed();
                    }
                }
            }
            _ => {}
        }
    }
}

/// The entity first, the root last.
fn chain(world: &World, entity: Entity) -> Vec<Entity> {
    std::iter::successors(Some(entity), |&link| world.get(link).map(ChildOf::parent)).collect()
}

fn is_plain(world: &World, entity: Entity) -> bool {
    world.get::<Affine>(entity).is_none() && world.get::<Inherit2d>(entity).is_none()
}

/// The rule from the manual, in 4×4 matrices. `None` at or below a gap.
fn expected_world(world: &World, entity: Entity) -> Option<DMat4> {
    let mut parent: Option<DMat4> = None;
    for link in chain(world, entity).into_iter().rev().map(|link| world.entity(link)) {
        let transform = link.get::<Transform>().filter(|_| !link.contains::<Disabled>())?;
        let (position, rotation) =
            (transform.translation.as_dvec3(), transform.rotation.as_dquat());
        let affine = link.get::<Affine>().copied().unwrap_or_default();
        let flat = |v: DVec2| v.extend(0.0).extend(0.0);
        let [x, y, t] =
            [affine.x_axis, affine.y_axis, affine.translation].map(|v| flat(v.as_dvec2()));
        let own = DMat4::from_scale_rotation_translation(
            transform.scale.as_dvec3(),
            rotation,
            DVec3::ZERO,
        ) * DMat4::from_cols(x, y, DVec4::Z, t + DVec4::W);
        let above = parent.unwrap_or_default();
        let mut result = above * DMat4::from_translation(position) * own;

        let frame = match link.get::<Inherit2d>().filter(|_| parent.is_some()) {
            Some(Inherit2d::Position | Inherit2d::Origin) => Some(DMat4::IDENTITY),
            Some(Inherit2d::Direction) => {
                let heading = (rotation * DVec3::X).xy();
                let hand = above.x_axis.xy().perp_dot(above.y_axis.xy()).signum();
                Some(
                    DMat4::from_rotation_z((above * flat(heading)).xy().to_angle())
                        * DMat4::from_scale(DVec3::new(1.0, hand, 1.0))
                        * DMat4::from_rotation_z(-heading.to_angle()),
                )
            }
            _ => None,
        };
        if let Some(frame) = frame {
            let mut w_axis = above * position.extend(1.0);
            if link.get() == Some(&Inherit2d::Origin) {
                (w_axis.x, w_axis.y) = (above.w_axis.xy() + position.xy()).into();
            }
            result = DMat4 {
                z_axis: result.z_axis,
                ..DMat4 { z_axis: above.z_axis, w_axis, ..frame } * own
            };
        }
        parent = Some(result);
    }
    parent
}

/// Bevy's own pass, where it is kept, misses some changes made to or above a disabled entity. A
/// stock app that has had the same edits shows where.
fn is_under_a_miss_of_bevys(ours: &Editor, stock: &Editor, entity: Entity) -> bool {
    let world = ours.app.world();
    chain(world, entity).into_iter().rev().take_while(|&link| is_plain(world, link)).any(|link| {
        let twin = stock.nodes[ours.nodes.iter().position(|&node| node == link).unwrap()];
        let stored = stock.app.read::<GlobalTransform>(twin).to_matrix().as_dmat4();
        !stored.abs_diff_eq(expected_world(world, link).unwrap(), 5e-3)
    })
}

#[test]
fn every_frame_matches_the_f64_product() {
    for (seed, mode) in (0..).zip(modes()) {
        let mut editor = Editor::new(app_with(mode.clone()), seed, true);
        let mut stock = Editor::new(stock_app(), seed, true);
        let mut checked = 0;
        for frame in 0..1500 {
            editor.frame();
            stock.frame();
            for &node in &editor.nodes {
                let Some(expected) = expected_world(editor.app.world(), node) else { continue };
                if seed == 1 && is_under_a_miss_of_bevys(&editor, &stock, node) {
                    continue;
                }
                let actual = editor.app.read::<GlobalTransform>(node).to_matrix().as_dmat4();
                let close = actual.abs_diff_eq(expected, 5e-3);
                assert!(
                    close,
                    "{mode:?}, seed {seed}, frame {frame}, {node}:\n{actual}\n{expected}"
                );
                checked += 1;
            }
        }
        assert!(checked > 10_000, "only {checked} comparisons");
    }
}

#[test]
fn a_forest_that_threads_share_matches_bevy_and_the_f64_product() {
    use bevy::transform::components::TransformTreeChanged;

    let Some(threads) = process::role() else {
        return ["1", "2", "8"].into_iter().for_each(|threads| drop(process::output_as(threads)));
    };
    use_threads(threads.parse().unwrap());
    let mut editors = [app(), stock_app()].map(|app| Editor::new(app, 5, false));
    editors.iter_mut().for_each(|editor| editor.plant_forest(30_000));
    let (mut plain, mut sheared) = (0, 0);
    for step in [1, 1000, 50, 2] {
        let since = editors.each_mut().map(|editor| {
            (0..400).for_each(|_| editor.edit());
            let since = editor.app.world_mut().increment_change_tick().get();
            for &node in editor.nodes.iter().step_by(step) {
                editor.app.entity(node).get_mut::<Transform>().unwrap().translation.y += 1.0;
            }
            editor.app.update();
            since
        });
        let world = editors[0].app.world();
        for (index, &node) in editors[0].nodes.iter().enumerate().step_by(3) {
            let [ours, stock] = [0, 1].map(|side| {
                let Editor { app, nodes, .. } = &editors[side];
                let is_flagged =
                    last_change::<TransformTreeChanged>(app, nodes[index]) > since[side];
                (app.read::<GlobalTransform>(nodes[index]).to_matrix(), is_flagged)
            });
            assert_eq!(ours.1, stock.1, "the flag of {node}, with one in {step} moving");
            if chain(world, node).iter().all(|&link| is_plain(world, link)) {
                let [ours, stock] = [ours, stock].map(|it| it.0.to_cols_array().map(f32::to_bits));
                assert_eq!(ours, stock, "{node}, with one in {step} moving");
                plain += 1;
            } else {
                assert!(ours.0.as_dmat4().abs_diff_eq(expected_world(world, node).unwrap(), 5e-3));
                sheared += 1;
            }
        }
    }
    assert!(plain > 10_000 && sheared > 300, "only {plain} and {sheared} comparisons");
}

#[test]
fn plain_entities_get_the_very_bits_that_stock_bevy_gives() {
    for mode in modes() {
        let mut editors = [app_with(mode), stock_app()].map(|app| Editor::new(app, 7, false));
        let mut checked = 0;
        for frame in 0..1500 {
            editors.iter_mut().for_each(Editor::frame);
            let [ours, stock] = &editors;
            let world = ours.app.world();
            let bits = |editor: &Editor, index: usize| {
                let global = editor.app.read::<GlobalTransform>(editor.nodes[index]);
                global.affine().to_cols_array().map(f32::to_bits)
            };
            for (index, &node) in ours.nodes.iter().enumerate() {
                if chain(world, node).iter().all(|&link| is_plain(world, link)) {
                    assert_eq!(bits(ours, index), bits(stock, index), "frame {frame}, {node}");
                    checked += 1;
                }
            }
        }
        assert!(checked > 10_000, "only {checked} comparisons");
    }
}
