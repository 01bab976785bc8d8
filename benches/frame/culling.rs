//! Our correction, beside Bevy's own culling of the same 100,000 sprites.

use std::time::Instant;

use bevy::camera::CameraProjection;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{
    VisibilityPlugin, VisibilitySystems, check_visibility_cpu_culling, check_visibility_gpu_culling,
};
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::mesh::MeshPlugin;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::timing::medians;

const VIEW: Vec2 = Vec2::new(1280.0, 720.0);

#[derive(Clone, Copy, PartialEq)]
enum Shear {
    None,
    Each,
    OfParent,
}

#[derive(Resource)]
struct Laps([Instant; 3]);

fn lap<const INDEX: usize>(mut laps: ResMut<Laps>) {
    laps.0[INDEX] = Instant::now();
}

pub fn report() {
    println!("\n## Culling 100000 sprites, in milliseconds\n");
    println!("| Shear | In view | Bevy's | Ours | Added |\n|---|---|--:|--:|--:|");
    for (shear, name) in
        [(Shear::None, "None"), (Shear::Each, "On each"), (Shear::OfParent, "On their parent")]
    {
        for percent in [100.0, 10.0] {
            let mut app = scene(shear, percent / 100.0);
            let [bevy, ours] = medians(61, || {
                app.update();
                let [start, middle, end] = app.world().resource::<Laps>().0;
                [middle - start, end - middle].map(|lap| lap.as_secs_f64() * 1000.0)
            });
            println!(
                "| {name} | {percent}% | {bevy:.3} | {ours:.3} | {:+.1}% |",
                100.0 * ours / bevy
            );
        }
    }
}

fn scene(shear: Shear, share_in_view: f32) -> App {
    let mut app = App::new();
    let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
    app.add_plugins((MinimalPlugins, TransformPlugin, assets, MeshPlugin, VisibilityPlugin));
    app.add_plugins(AffineTransform2dPlugin::default()).insert_resource(Laps([Instant::now(); 3]));
    app.add_systems(
        PostUpdate,
        (
            lap::<0>.after(check_visibility_gpu_culling).before(check_visibility_cpu_culling),
            lap::<1>.after(check_visibility_cpu_culling).before(AffineSystems::Cull),
            lap::<2>.after(AffineSystems::Cull),
        )
            .in_set(VisibilitySystems::CheckVisibility),
    );
    // Nothing else may run between the laps.
    app.edit_schedule(PostUpdate, |schedule| {
        _ = schedule.set_executor(SingleThreadedExecutor::new())
    });

    let world = app.world_mut();
    let mut lens = OrthographicProjection::default_2d();
    lens.update(VIEW.x, VIEW.y);
    world.spawn((Camera::default(), lens.compute_frustum(&GlobalTransform::IDENTITY)));
    let mirror =
        AffineTransform2d::from_reflection(Dir2::Y) * AffineTransform2d::from_shear_x(-0.2);
    let parent =
        (shear == Shear::OfParent).then(|| world.spawn((mirror, Visibility::default())).id());
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100_000 {
        let place = (vec2(random.f32(), random.f32()) - 0.5) * VIEW / share_in_view.sqrt();
        let bounds = Aabb::from_min_max(vec3(-16.0, -16.0, 0.0), vec3(16.0, 16.0, 0.0));
        let mut sprite = world.spawn((
            Sprite::default(),
            bounds,
            Transform::from_translation(place.extend(0.0)),
        ));
        if let Some(parent) = parent {
            sprite.insert(ChildOf(parent));
        } else if shear == Shear::Each {
            sprite.insert(AffineTransform2d::from_shear_x(2.0 * random.f32() - 1.0));
        }
    }
    app
}
