//! Size, depth, threads and allocations.

use std::any::TypeId;
use std::hash::{DefaultHasher, Hash, Hasher};

use bevy::camera::primitives::{Aabb, Frustum};
use bevy::camera::visibility::{VisibilityClass, VisibleEntities};

use bevy::prelude::*;

use crate::support::*;

fn touch_every(app: &mut App, step: usize) {
    let mut transforms = app.world_mut().query::<&mut Transform>();
    for mut transform in transforms.iter_mut(app.world_mut()).step_by(step) {
        transform.translation.y += 1.0;
    }
}

// Work that grew with the square of these sizes would not end in hours.

#[test]
fn a_chain_may_be_100_000_deep() {
    let mut app = app();
    let root = app.spawn(kx(1.0));
    let leaf = (0..100_000).fold(root, |parent, _| app.spawn((at(0.0, 1.0), ChildOf(parent))));
    app.update();
    assert_eq!(app.world_of(leaf).translation, vec2(100_000.0, 100_000.0));

    touch_every(&mut app, 1);
    app.update();
    assert_eq!(app.world_of(leaf).translation, vec2(200_000.0, 200_001.0));

    app.entity(leaf).insert(at(0.0, 3.0));
    app.update();
    assert_eq!(app.world_of(leaf).translation, vec2(200_001.0, 200_002.0));
}

#[test]
fn a_parent_may_have_a_million_children() {
    let mut app = app();
    let root = app.spawn(kx(1.0));
    let rows = (0..1_000_000).map(move |row| (at(0.0, row as f32), ChildOf(root)));
    app.world_mut().spawn_batch(rows);
    for shear in [1.0, 2.0] {
        app.entity(root).insert(kx(shear));
        app.update();
        let mut children = app.world_mut().query::<(&Transform, &GlobalTransform)>();
        let is_right = |(local, global): &(&Transform, &GlobalTransform)| {
            global.translation().x == shear * local.translation.y
        };
        assert_eq!(children.iter(app.world()).filter(is_right).count(), 1_000_001);
    }
}

/// Many small trees, and one that holds half of everything.
fn plant_forest(app: &mut App, count: usize) {
    let mut random = fastrand::Rng::with_seed(3);
    let mut nodes: Vec<Entity> = Vec::new();
    for index in 0..count {
        let node =
            app.spawn(turned(random.f32() * 360.0).with_translation(Vec3::splat(random.f32())));
        if index % 3 == 0 {
            app.entity(node).insert(kx(random.f32()));
        }
        let reach = if index < count / 2 { index } else { index % 20 };
        if reach > 0 {
            app.entity(node).insert(ChildOf(nodes[index - random.usize(1..=reach)]));
        }
        nodes.push(node);
    }
}

#[test]
fn results_are_the_same_bits_on_any_number_of_threads() {
    let Some(threads) = process::role() else {
        let digest = |threads| {
            let output = process::output_as(threads);
            output.split_once("digest ").unwrap().1.lines().next().unwrap().to_owned()
        };
        let [one, two, eight] = ["1", "2", "8"].map(digest);
        return assert_eq!([&one, &one], [&two, &eight]);
    };
    use_threads(threads.parse().unwrap());
    let mut digest = DefaultHasher::new();
    for mode in modes() {
        let mut app = app_with(mode);
        plant_forest(&mut app, 30_000);
        for step in [1, 100, 7, 1] {
            touch_every(&mut app, step);
            app.update();
            for global in app.world_mut().query::<&GlobalTransform>().iter(app.world()) {
                assert_ne!(*global, GlobalTransform::IDENTITY);
                global.affine().to_cols_array().map(f32::to_bits).hash(&mut digest);
            }
        }
    }
    println!("digest {}", digest.finish());
}

#[test]
fn threads_that_climb_one_chain_or_many_cycles_all_come_to_an_end() {
    if process::role().is_none() {
        return drop(process::output_as("eight"));
    }
    use_threads(8);
    let mut app = app();
    // Each is stored before its parent, so every thread has to climb.
    let links = Vec::from_iter((0..50_000).map(|_| app.spawn(at(0.0, 1.0))));
    for pair in links.windows(2).rev() {
        app.entity(pair[0]).insert(ChildOf(pair[1]));
    }
    app.entity(links[49_999]).insert(kx(1.0));
    let mut cycles = Vec::new();
    for length in (2..6).cycle().take(8000) {
        let ring = Vec::from_iter((0..length).map(|_| app.spawn(at(1.0, 0.0))));
        for (index, &link) in ring.iter().enumerate() {
            app.entity(link).insert(ChildOf(ring[(index + 1) % length]));
        }
        cycles.extend(ring);
    }
    app.update();
    for (above, &link) in links.iter().rev().enumerate() {
        assert_eq!(app.world_of(link).translation, vec2(above as f32, above as f32 + 1.0));
    }
    assert!(cycles.iter().all(|&link| app.world_of(link) == Affine::IDENTITY));
}

#[test]
fn a_steady_frame_on_one_thread_allocates_nothing() {
    if process::role().is_none() {
        return drop(process::output_as("alone"));
    }
    use_threads(1);
    let mut app = app();
    app.in_series();
    plant_forest(&mut app, 10_000);
    // Bevy's culling is left out, so that only ours is counted. The sprite is one that it drops.
    let lens =
        Mat4::from_translation(Vec3::Z / 2.0) * Mat4::from_scale(vec3(400.0, 9000.0, 2.0).recip());
    let frustum = Frustum(ViewFrustum::from_clip_from_world(&lens));
    let camera = app.spawn((Camera::default(), frustum));
    let bounds = Aabb::from_min_max(vec3(-50.0, -50.0, 0.0), vec3(50.0, 50.0, 0.0));
    let class = VisibilityClass([TypeId::of::<Sprite>()].into());
    let shown = (InheritedVisibility::VISIBLE, ViewVisibility::HIDDEN);
    let sprite = app.spawn((bounds, class, shown, at(475.0, 0.0), kx(-1.0)));

    let frame = |app: &mut App, step| {
        touch_every(app, step);
        app.entity(sprite).insert(ViewVisibility::HIDDEN);
        let count = allocation_counter::measure(|| app.world_mut().run_schedule(PostUpdate));
        let mut seen = app.world_mut().get_mut::<VisibleEntities>(camera).unwrap();
        assert!(seen.get_mut(TypeId::of::<Sprite>()).drain(..).eq([sprite]));
        count.count_total
    };
    let [first, _, _, all, few] = [1, 1, 100, 1, 100].map(|step| frame(&mut app, step));
    assert_eq!((all, few), (0, 0), "the first frame made {first}");
}
