//! Physics is right without the engines' features. `scripts/test` builds this with the default ones.

#![allow(dead_code, reason = "the modules are shared with other tests")]

#[path = "beside/engine.rs"]
mod engine;
#[path = "beside/lifecycle.rs"]
mod lifecycle;
#[path = "beside/physics.rs"]
mod physics;
#[path = "beside/seeded_physics.rs"]
mod seeded_physics;
#[path = "../../tests/it/support/mod.rs"]
mod support;

#[test]
#[cfg(not(bevy_0_20))]
#[cfg(not(feature = "adapters"))]
fn a_tile_layer_as_water_or_in_a_mirror_gets_one_warning() {
    use bevy::prelude::*;
    use bevy_affine2d::prelude::*;
    use bevy_ecs_tilemap::prelude::*;
    use support::*;
    let mut app = stock_app();
    app.add_plugins(AssetPlugin::default());
    app.init_asset::<Image>().init_asset::<TextureAtlasLayout>().init_asset::<ColorMaterial>();
    app.add_plugins(AffineTransform2dPlugin::default()).register_type::<TilemapGridSize>().finish();
    let layer = TilemapBundle { inherited_visibility: InheritedVisibility::VISIBLE, ..default() };
    app.spawn((Name::new("River layer"), layer, Water2d::top_down()));
    app.spawn((Name::new("Mirrored layer"), TilemapBundle::default(), scale(-1.0, 1.0)));
    app.frames(4);
    log::assert_one_line("Mirrored layer", "feature `bevy_ecs_tilemap`");
    log::assert_one_line("River layer", "feature `bevy_ecs_tilemap`");
}
