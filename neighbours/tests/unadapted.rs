//! A physics engine whose feature is off gets one warning.

#![cfg(not(feature = "adapters"))]

#[path = "../../tests/it/support/log.rs"]
#[allow(dead_code, reason = "shared with the crate's own tests")]
mod log;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;

fn warnings<M>(
    engine: impl bevy::app::Plugins<M>,
    body: impl Bundle + Clone,
    name: &'static str,
    registers_types: bool,
) -> Vec<String> {
    log::capture();
    let mut app = App::new();
    if !registers_types {
        app.insert_resource(AppTypeRegistry::default());
    }
    app.add_plugins((MinimalPlugins, TransformPlugin, AffineTransform2dPlugin::default()))
        .add_plugins(engine)
        .insert_resource(TimeUpdateStrategy::FixedTimesteps(1))
        .finish();
    let lean = AffineTransform2d::from_shear_x(0.5);
    let body = (Name::new(name), Transform::default(), body);
    app.world_mut().spawn((body.clone(), children![lean]));
    (0..4).for_each(|_| app.update());
    assert_eq!(log::lines_with(name), [""; 0], "an affine on a child sprite does no harm");
    app.world_mut().spawn((lean, children![body.clone(), body]));
    (0..4).for_each(|_| app.update());
    log::lines_with(name)
}

#[test]
fn avian() {
    use avian2d::prelude::*;
    for (name, registers_types) in [("Avian wall", true), ("Unreflected wall", false)] {
        let lines = warnings(PhysicsPlugins::default(), RigidBody::Static, name, registers_types);
        assert!(matches!(&lines[..], [line] if line.contains("feature `avian2d`")), "{lines:?}");
    }
}

#[test]
fn rapier() {
    use bevy_rapier2d::prelude::*;
    let lines =
        warnings(RapierPhysicsPlugin::<()>::default(), RigidBody::Fixed, "Rapier wall", true);
    assert!(matches!(&lines[..], [line] if line.contains("feature `rapier2d`")), "{lines:?}");
}

#[test]
fn a_tile_layer_as_water() {
    use bevy_ecs_tilemap::prelude::*;
    log::capture();
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin));
    app.init_asset::<Image>().init_asset::<TextureAtlasLayout>().init_asset::<ColorMaterial>();
    app.add_plugins(AffineTransform2dPlugin::default()).register_type::<TilemapGridSize>().finish();
    let layer = TilemapBundle { inherited_visibility: InheritedVisibility::VISIBLE, ..default() };
    app.world_mut().spawn((Name::new("River layer"), layer, Water2d::top_down()));
    (0..4).for_each(|_| app.update());
    log::assert_one_line("River layer", "feature `bevy_ecs_tilemap`");
}
