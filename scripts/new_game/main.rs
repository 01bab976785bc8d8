//! The game that `scripts/package` builds outside the checkout, with no features of ours and with
//! Bevy's serial propagation and `track_location`.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

fn main() {
    let stock = plain_worlds(None);
    let replacing = AffineTransform2dPlugin::default();
    for plugin in [replacing.clone(), replacing.keep_bevy_propagation()] {
        let mut app = game(Some(plugin.clone()));
        let parent = app.world_mut().spawn(AffineTransform2d::from_shear_x(1.0)).id();
        let child =
            app.world_mut().spawn((Transform::from_xyz(0.0, 10.0, 0.0), ChildOf(parent))).id();
        app.update();
        assert_eq!(
            app.world().get(child).map(GlobalTransform::translation),
            Some(vec3(10.0, 10.0, 0.0))
        );
        assert!(plain_worlds(Some(plugin)) == stock, "a plain entity differs from stock Bevy's");
    }
    let mut app = game(Some(AffineTransform2dPlugin::default()));
    let moved = app.world_mut().spawn(Transform::from_xyz(1.0, 0.0, 0.0)).id();
    app.update();
    let writer = app.world().entity(moved).get_ref::<GlobalTransform>().and_then(|global| global.changed_by().into_option());
    assert!(writer.is_some_and(|place| place.file().contains("propagation")), "{writer:?}");
    println!("The child is sheared, and plain entities match stock Bevy.");
}

fn game(plugin: Option<AffineTransform2dPlugin>) -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin));
    if let Some(plugin) = plugin {
        app.add_plugins(plugin);
    }
    app
}

/// The bits of every world matrix, in every frame of a forest that moves and is regrafted.
fn plain_worlds(plugin: Option<AffineTransform2dPlugin>) -> Vec<[u32; 12]> {
    let mut app = game(plugin);
    let nodes: Vec<Entity> =
        (0..500).map(|_| app.world_mut().spawn(Transform::default()).id()).collect();
    let mut worlds = Vec::new();
    for frame in 1..100 {
        for index in (frame..nodes.len()).step_by(frame + 1) {
            let wobble = Vec3::new(index as f32, frame as f32, 0.5).map(f32::sin);
            let rotation = Quat::from_scaled_axis(wobble);
            let mut node = app.world_mut().entity_mut(nodes[index]);
            match (index / (frame + 1) + frame) % 5 {
                0 => node.remove::<ChildOf>(),
                1 | 2 => node.insert(ChildOf(nodes[frame * 7 % index])),
                _ => node.insert(Transform {
                    translation: wobble,
                    rotation,
                    scale: 1.0 + 0.1 * wobble,
                }),
            };
        }
        app.update();
        let globals = nodes.iter().filter_map(|&node| app.world().get::<GlobalTransform>(node));
        worlds.extend(globals.map(|global| global.affine().to_cols_array().map(f32::to_bits)));
    }
    worlds
}
