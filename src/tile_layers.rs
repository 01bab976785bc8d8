//! Draws the layers of bevy_ecs_tilemap that that crate cannot: those that we shear, mirror, sway or
//! sort, and the copies in replicas.
//!
//! Such a layer is taken out of each camera's `VisibleEntities`, and its components stay as they are.

use core::any::TypeId;

use bevy::camera::visibility::{RenderLayers, VisibilitySystems, VisibleEntities};
use bevy::ecs::entity::EntityHashMap;
use bevy::math::{Affine3A, FloatOrd};
use bevy::prelude::*;
use bevy_ecs_tilemap::map::TilemapRenderSettings;

use crate::culling::ShearedForNow;
use crate::hierarchy::ancestors_in;
use crate::layers::render::tiles::{self, TileBatch, TileFrame, TileInstance};
use crate::left_out::LeftOut;
use crate::math::AffineTransform2d;
use crate::pieces::BeforeSorting;
use crate::pieces::boundary::Root;
use crate::pieces::geometry::{
    EVERYWHERE, MOST_TILES, Shape, TileLayer, TileQuery, is_lost_on_tiles, is_standard_tile_layer,
};
use crate::pieces::tile_rigs::TileRigs;
use crate::pieces::view::{CameraData, View};
use crate::propagation::UnderAffine;
use crate::replica::Replica2d;
use crate::world_space::GlobalTransformExt;

const TOO_MANY: &str = "is a tile layer with over 250,000 tiles in view. While that lasts, bevy_ecs_tilemap draws it, with no shear, mirror, sway, sorting or copy";

pub(crate) fn install(app: &mut App) {
    let systems = (plan.in_set(BeforeSorting), hide.after(VisibilitySystems::CheckVisibility));
    let systems = systems.distributive_run_if(any_with_component::<TilemapRenderSettings>);
    app.init_resource::<TileFrame>()
        .init_resource::<Redrawn>()
        .init_resource::<TileQuery>()
        .add_systems(PostUpdate, systems.ambiguous_with_all());
    tiles::install(app);
}

/// The layers that we draw in this frame, in order.
#[derive(Resource, Default)]
struct Redrawn(Vec<Entity>);

fn hide(redrawn: Res<Redrawn>, cameras: Query<&mut VisibleEntities, With<Camera2d>>) {
    for mut visible in cameras.into_iter().filter(|_| !redrawn.0.is_empty()) {
        let layers = visible.get_mut(TypeId::of::<TilemapRenderSettings>());
        layers.retain(|layer| redrawn.0.binary_search(layer).is_err());
    }
}

type Placed =
    (&'static GlobalTransform, &'static InheritedVisibility, Option<&'static RenderLayers>);

/// One picture of a layer: the layer itself, or its copy in a replica.
struct Showing<'w> {
    layer: EntityRef<'w>,
    global: &'w GlobalTransform,
    replica: Affine3A,
    tint: Color,
    render_layers: Option<&'w RenderLayers>,
}

fn plan(
    world: &mut World,
    layers: &mut QueryState<(Entity, Placed), With<TilemapRenderSettings>>,
    replicas: &mut QueryState<(&Replica2d, Placed)>,
    cameras: &mut QueryState<CameraData, With<Camera2d>>,
    mut planner: Local<Planner>,
) {
    world.resource_scope(|world, mut tiles: Mut<TileQuery>| tiles.0.update_archetypes(world));
    let mut redrawn = core::mem::take(&mut *world.resource_mut::<Redrawn>());
    planner.frame = core::mem::take(&mut *world.resource_mut::<TileFrame>());
    planner.frame.clear();
    redrawn.0.clear();
    planner.views.clear();
    planner.views.extend(cameras.iter(world).filter_map(|camera| View::new(world, camera)));
    planner.frame.may_be_needed = !world.resource::<UnderAffine>().is_unused()
        || !world.resource::<ShearedForNow>().0.is_empty();

    let (has_replicas, mut too_large) = (replicas.iter(world).next().is_some(), Vec::new());
    let mut by_source = EntityHashMap::<Vec<Showing>>::new();
    for (entity, (global, shown, render_layers)) in layers.iter(world) {
        let layer = world.entity(entity);
        if !shown.get() || !is_standard_tile_layer(layer) {
            continue;
        }
        let own =
            || Showing { layer, global, replica: default(), tint: Color::WHITE, render_layers };
        let rig = world.resource::<TileRigs>().layers.get(entity);
        if rig.is_some() || is_lost_because_of_us(world, entity, global) {
            let fits = rig.is_none_or(|rig| !rig.is_too_large) && planner.add(world, &own());
            if fits { &mut redrawn.0 } else { &mut too_large }.push(entity);
        }
        for source in ancestors_in(world, entity).take_while(|_| has_replicas) {
            by_source.entry(source).or_default().push(own());
            if world.get_entity(source).is_ok_and(|source| Root::Replica.leaves_out(source)) {
                break;
            }
        }
    }
    for (&Replica2d { source, tint }, (global, shown, render_layers)) in replicas.iter(world) {
        for own in by_source.get(&source).filter(|_| shown.get()).into_iter().flatten() {
            let (replica, render_layers) = (global.affine(), render_layers.or(own.render_layers));
            if !planner.add(world, &Showing { replica, tint, render_layers, ..*own }) {
                too_large.push(own.layer.id());
            }
        }
    }

    drop(by_source);
    redrawn.0.sort_unstable();
    *world.resource_mut::<Redrawn>() = redrawn;
    *world.resource_mut::<TileFrame>() = core::mem::take(&mut planner.frame);
    world.resource_scope(|world, mut left_out: Mut<LeftOut>| {
        too_large.iter().for_each(|&layer| left_out.report(world, layer, TOO_MANY));
    });
}

/// A layer that the game has mirrored by its `Transform`s alone is none of our business.
fn is_lost_because_of_us(world: &World, layer: Entity, global: &GlobalTransform) -> bool {
    is_lost_on_tiles(global.to_affine_2d())
        && (world.resource::<UnderAffine>().contains(layer)
            || world.resource::<ShearedForNow>().0.contains(&layer))
}

#[derive(Default)]
struct Planner {
    frame: TileFrame,
    views: Vec<View>,
    cells: Vec<UVec2>,
    /// With each one's z and image.
    tiles: Vec<(f32, AssetId<Image>, TileInstance)>,
}

impl Planner {
    /// Adds nothing, and returns false, if a camera sees too many tiles.
    fn add(&mut self, world: &World, showing: &Showing) -> bool {
        let Self { frame, views, cells, tiles } = self;
        let Some(layer) = TileLayer::of(world, showing.layer) else {
            return true;
        };
        let (instances, batches) = (frame.instances.len(), frame.batches.len());
        let plane = AffineTransform2d::from_xy_of(showing.replica * showing.global.affine());
        let render_layers = showing.render_layers.unwrap_or_default();
        for view in views.iter().filter(|view| view.layers.intersects(render_layers)) {
            // Under a tilt or a perspective, what is seen depends on z.
            let seen = if view.depths[0].is_finite() { view.pixels() } else { EVERYWHERE };
            cells.clear();
            cells.extend(layer.cells_in(view.pixel_from_world * plane, seen).take(MOST_TILES + 1));
            if cells.len() > MOST_TILES {
                frame.instances.truncate(instances);
                frame.batches.truncate(batches);
                return false;
            }
            let clip_from_layer =
                view.clip_from_world * Mat4::from(showing.replica * showing.global.affine());
            let clip_per_z = view.clip_from_world * showing.replica.z_axis.extend(0.0);
            let drawn = cells.iter().filter_map(|&cell| layer.drawn_tile(cell));
            tiles.extend(drawn.map(|(shape, bend)| {
                showing.instance((&clip_from_layer, clip_per_z), &shape, bend)
            }));
            if !tiles.is_sorted_by_key(|&(z, ..)| z) {
                tiles.sort_by_cached_key(|&(z, ..)| FloatOrd(z));
            }
            for batch in tiles.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let (&(z, image, _), start) = (&batch[0], frame.instances.len() as u32);
                frame.instances.extend(batch.iter().map(|&(.., instance)| instance));
                let instances = start..frame.instances.len() as u32;
                frame.batches.push(TileBatch { camera: view.camera, z, image, instances });
            }
            tiles.clear();
        }
        true
    }
}

impl Showing<'_> {
    #[inline(always)]
    fn instance(
        &self,
        (clip_from_layer, clip_per_z): (&Mat4, Vec4),
        shape: &Shape,
        bend: AffineTransform2d,
    ) -> (f32, AssetId<Image>, TileInstance) {
        let own = self.global.translation_vec3a();
        let z = shape.z.unwrap_or(own.z);
        let origin = clip_from_layer.w_axis + clip_per_z * (z - own.z);
        // A corner is found within the layer first. So neighbours share it to the last bit, and no
        // seam opens.
        let corner = |x: f32, y: f32| {
            let Vec2 { x, y } = bend.transform_point(shape.place.transform_point(vec2(x, y)));
            (origin + clip_from_layer.x_axis * x + clip_from_layer.y_axis * y).to_array()
        };
        let frame = shape.frame(Vec2::ONE);
        let instance = TileInstance {
            corners: [corner(-0.5, 0.5), corner(0.5, 0.5), corner(-0.5, -0.5), corner(0.5, -0.5)],
            frame: Vec4::from((frame.min, frame.max)).into(),
            color: crate::replica::tinted(shape.color, self.tint).to_linear().to_f32_array(),
            tile: shape.tile.into(),
        };
        (self.replica.transform_point3a(own.with_z(z)).z, shape.source.image, instance)
    }
}
