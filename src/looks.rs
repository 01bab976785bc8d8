//! Sets up shadows, water and replicas, and runs the steps of a frame in their order.
//!
//! Once a frame, the casters are listed with their shapes in the world. For each camera, so are the
//! waters and the grounds, and [`shadows`] and [`water`] turn them all into layers of the [`Frame`].

mod visible_area;

use bevy::prelude::*;

use crate::casters::CastersInView;
use crate::casters::finder::PieceFinder;
use crate::casters::reader::{CasterReader, Reading};
use crate::casters::waters::{WaterData, Waters};
use crate::layers::frame::{Frame, ViewFrame};
use crate::layers::render;
use crate::left_out::LeftOut;
use crate::pieces::depths::Depths;
use crate::pieces::geometry::Pictures;
use crate::pieces::outlines::Outlines;
use crate::pieces::rigs::Rigs;
use crate::pieces::view::{CameraData, View};
use crate::pieces::{
    BeforeSorting, Caster2d, CopyOf, NoCast2d, RigSystems, UpdateRigs, Water2d, rigs,
};
use crate::replica::{self, Replica2d};
use crate::saved::Limits;
use crate::schedule::when_resource_exists;
use crate::shadows::grounds::GroundFinder;
use crate::shadows::lights::{LampData, Lights};
use crate::shadows::{self, Ground2d, Lamp2d, ShadowStyle2d, Sun2d};
use crate::water;

/// Does nothing without Bevy's sprite renderer, which may come before or after it.
pub(crate) struct LooksPlugin;

impl Plugin for LooksPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<(Replica2d, shadows::stored::Shadow2d, Sun2d, CopyOf)>()
            .register_type::<(Caster2d, NoCast2d, Ground2d, Lamp2d, ShadowStyle2d, Water2d)>()
            .init_resource::<Sun2d>()
            .init_resource::<ShadowStyle2d>();
        rigs::track::<Caster2d>(app, 1.0);
        when_resource_exists::<Assets<ColorMaterial>>(app, |app| {
            replica::install(app);
            install_layers(app);
            #[cfg(feature = "bevy_ecs_tilemap")]
            crate::tile_layers::install(app);
        });
    }
}

fn install_layers(app: &mut App) {
    let plan = plan_frame.run_if(is_needed).in_set(BeforeSorting);
    app.init_resource::<Frame>()
        .add_systems(UpdateRigs, visible_area::widen.in_set(RigSystems::WidenVisibleArea))
        .add_systems(PostUpdate, plan.ambiguous_with_all());
    render::install(app);
}

/// One more run clears up after the last caster. Water alone may need a warning.
fn is_needed(
    subjects: Query<(), Or<(With<Caster2d>, With<Water2d>)>>,
    mut were_any: Local<bool>,
) -> bool {
    core::mem::replace(&mut *were_any, !subjects.is_empty()) || *were_any
}

fn plan_frame(
    world: &mut World,
    cameras: &mut QueryState<CameraData, With<Camera2d>>,
    (lamps, waters): (&mut QueryState<LampData>, &mut QueryState<WaterData>),
    (mut reader, mut grounds): (Local<CasterReader>, Local<GroundFinder>),
    (mut pieces, mut in_view): (Local<PieceFinder>, Local<CastersInView>),
    (mut lights, mut limits): (Local<Lights>, Local<Limits>),
) {
    lights.update(world, lamps, world.resource::<Rigs>().near_bounds, &mut limits);
    let mut depths = core::mem::take(&mut *world.resource_mut::<Depths>());
    let mut frame = core::mem::take(&mut *world.resource_mut::<Frame>());
    frame.clear();
    let seconds = world.get_resource::<Time<Virtual>>().map_or(0.0, Time::elapsed_secs_f64);
    let mut unreflected = Vec::new();
    world.resource_scope(|world, mut outlines: Mut<Outlines>| {
        let mut reading = Reading {
            world,
            pictures: Pictures::of(world)?,
            pieces: &mut pieces,
            clip_of: &|caster| visible_area::clip_of(world, caster, &lights),
            limits: &mut limits,
            outlines: &mut outlines,
            depths: &mut depths,
            in_view: &mut in_view,
        };
        reader.read(&mut reading, world.resource());
        let waters = Waters::find(&mut reading, waters);
        for view in cameras.iter(world).filter_map(|camera| View::new(world, camera)) {
            waters.read(&mut reading, view.bounds_in(default()));
            let levels = grounds.read(&mut reading, &view, lights.sun.z);
            let (in_view, instances) = (&*reading.in_view, &mut frame.instances);
            let mut planned = ViewFrame::new(view.camera);
            // At equal depth, a shadow falls on the reflection.
            water::plan(&view, in_view, seconds, instances, &mut planned, &mut unreflected);
            let depths = (&*reading.depths, &levels);
            shadows::plan(&view, in_view, &lights, depths, instances, &mut planned);
            frame.views.extend((!planned.overlays.is_empty()).then_some(planned));
        }
        Some(())
    });
    *world.resource_mut::<Depths>() = depths;
    *world.resource_mut::<Frame>() = frame;

    world.resource_scope(|world, mut left_out: Mut<LeftOut>| {
        let reason =
            "has a material of its own, which water cannot reflect: use a Replica2d for it";
        unreflected.iter().for_each(|&entity| left_out.report(world, entity, reason));
        in_view
            .left_out
            .iter()
            .for_each(|&(entity, reason)| left_out.report(world, entity, reason));
    });
}

#[cfg(test)]
mod tests {
    use bevy::camera::{CameraProjection, RenderTargetInfo};

    use super::*;
    use crate::prelude::*;

    #[test]
    fn an_image_is_one_draw_puddles_share_layers_and_what_is_out_of_view_is_left_out() {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin));
        app.init_asset::<Image>().init_asset::<TextureAtlasLayout>().init_asset::<ColorMaterial>();
        app.add_plugins(AffineTransform2dPlugin::default());
        let (world, mut camera) = (app.world_mut(), Camera::default());
        let mut projection = OrthographicProjection::default_2d();
        projection.update(800.0, 600.0);
        camera.computed.clip_from_view = projection.get_clip_from_view();
        camera.computed.target_info =
            Some(RenderTargetInfo { physical_size: uvec2(800, 600), scale_factor: 1.0 });
        let camera = world.spawn((Camera2d, camera, Msaa::default())).id();
        let images: [Handle<Image>; 2] = [(); 2].map(|()| world.add_asset(Image::default()));
        let square = |index: usize, y: f32| {
            let sprite = Sprite {
                image: images[index % 2].clone(),
                custom_size: Some(Vec2::splat(4.0)),
                ..default()
            };
            (
                sprite,
                Transform::from_xyz(7.0 * index as f32 - 350.0, y, 0.0),
                InheritedVisibility::VISIBLE,
            )
        };
        for index in 0..100 {
            world.spawn((square(index, 0.0), Caster2d::default()));
            world.spawn((square(index, 5000.0), Caster2d::default()));
            world.spawn((square(index, -4.0), Water2d::top_down()));
        }
        app.update();
        let frame = app.world().resource::<Frame>();
        let [reflections, water, shadows] = &frame.views[0].layers[..] else {
            panic!("expected three layers")
        };
        assert_eq!([water.batches.len(), shadows.batches.len()], [2, 2]);
        assert_eq!(
            (reflections.size.y, frame.instances.len(), frame.views[0].overlays.len()),
            (64, 300, 101)
        );

        let is_multisampled = |app: &App| {
            app.world().resource::<Frame>().views[0]
                .layers
                .iter()
                .any(|layer| layer.is_multisampled)
        };
        assert!(is_multisampled(&app));
        app.world_mut().entity_mut(camera).insert(Msaa::Off);
        app.update();
        assert!(!is_multisampled(&app));
    }
}
