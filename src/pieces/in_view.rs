//! This frame's casters and waters, with their shapes in the world.

use core::ops::Range;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;

use super::feet::FoundFeet;
use super::ground::{Ground, upright};
use super::limits::Limits;
use super::view::{View, overlap};
use super::{Caster2d, Shadow2d, Water2d};
use crate::compat::renderer::has_sprite_material;
use crate::math::AffineTransform2d;
use crate::pieces::finder::{LeftOut, Piece, PieceFinder, Root};
use crate::pieces::geometry::{Pictures, Shape, describe, of_sprite};
use crate::world_space::GlobalTransformExt;

#[derive(Default)]
pub(crate) struct CastersInView {
    pub casters: Vec<Caster>,
    /// Those that a camera may see.
    pub waters: Vec<Water>,
    pub shapes: Vec<PlacedShape>,
    /// Pieces that are not shown as Bevy draws them, and why.
    pub left_out: Vec<(Entity, &'static str)>,
    /// The distinct ones, so that a shape needs only an index.
    layers: Vec<RenderLayers>,
}

pub(crate) struct PlacedShape {
    /// Its `place` leads into the world.
    pub shape: Shape,
    pub piece: Entity,
    pub z: f32,
    pub is_visible: bool,
    layers: usize,
}

pub(crate) struct Caster {
    pub entity: Entity,
    pub shapes: Range<usize>,
    pub ground: Ground,
    pub settings: Caster2d,
    /// It has only a `Shadow2d`, for which what is below the feet casts too.
    pub is_flat: bool,
}

pub(crate) struct Water {
    pub entity: Entity,
    pub shapes: Range<usize>,
    pub settings: Water2d,
}

impl CastersInView {
    pub fn layers_of(&self, shape: &PlacedShape) -> &RenderLayers {
        &self.layers[shape.layers]
    }

    /// Says which shapes the view's camera draws.
    pub fn shown_by(&self, view: &View) -> impl Fn(&PlacedShape) -> bool + use<> {
        let shared =
            Vec::from_iter(self.layers.iter().map(|layers| layers.intersects(&view.layers)));
        let (least, most) = (view.depths[0] - view.depth_gap, view.depths[1] + view.depth_gap);
        move |shape| shape.is_visible && shared[shape.layers] && (least..=most).contains(&shape.z)
    }

    /// `None` while the piece is loading.
    #[inline(always)]
    fn add(&mut self, world: &World, pictures: Pictures, piece: &Piece) -> Option<()> {
        let layers = piece.layers.map_or(0, |layers| {
            self.layers.iter().position(|known| known == layers).unwrap_or_else(|| {
                self.layers.push(layers.clone());
                self.layers.len() - 1
            })
        });
        let (matrix, z) = (piece.global.to_affine_2d(), piece.global.translation().z);
        let shapes = &mut self.shapes;
        let emit = |shape: Shape| {
            let shape = Shape { place: matrix * shape.place, ..shape };
            shapes.push(PlacedShape {
                shape,
                piece: piece.entity,
                z,
                is_visible: piece.is_visible && z.is_finite(),
                layers,
            });
        };
        if let Some((sprite, &anchor)) = piece.sprite.filter(|_| piece.is_plain) {
            return of_sprite(pictures, sprite, anchor, emit);
        }
        let entity = world.get_entity(piece.entity).ok()?;
        self.left_out
            .extend(entity.contains::<Mesh3d>().then_some((piece.entity, LeftOut::NOT_2D)));
        self.left_out.extend(
            has_sprite_material(world, entity).then_some((piece.entity, LeftOut::SPRITE_MATERIAL)),
        );
        describe(world, entity, emit)
    }
}

pub(crate) struct CasterReader {
    pieces: PieceFinder,
    casters: QueryState<(Entity, &'static Caster2d, &'static Transform, &'static GlobalTransform)>,
    flat_casters:
        QueryState<(Entity, &'static Shadow2d, &'static GlobalTransform), Without<Caster2d>>,
    waters: QueryState<(Entity, &'static Water2d)>,
}

impl FromWorld for CasterReader {
    fn from_world(world: &mut World) -> Self {
        Self {
            pieces: PieceFinder::from_world(world),
            casters: world.query(),
            flat_casters: world.query_filtered(),
            waters: world.query(),
        }
    }
}

impl CasterReader {
    pub fn read(
        &mut self,
        world: &mut World,
        views: &[View],
        limits: &mut Limits,
        in_view: &mut CastersInView,
    ) {
        let CastersInView { casters, waters, shapes, left_out, layers } = in_view;
        casters.clear();
        waters.clear();
        shapes.clear();
        left_out.clear();
        *layers = vec![RenderLayers::default()];
        self.pieces.update(world);
        world.resource_scope(|world, mut feet: Mut<FoundFeet>| {
            if let Some(pictures) = Pictures::of(world) {
                self.read_casters(world, pictures, &mut feet, limits, in_view);
                self.read_flat_casters(world, pictures, limits, in_view);
                self.read_waters(world, pictures, views, limits, in_view);
            }
        });
    }

    fn read_casters(
        &mut self,
        world: &World,
        pictures: Pictures,
        found: &mut FoundFeet,
        limits: &mut Limits,
        in_view: &mut CastersInView,
    ) {
        let casters = self.casters.iter(world);
        found.start_frame(world, casters.len());
        for (entity, &settings, transform, global) in casters {
            let settings = limits.check(world, Some(entity)).caster(settings);
            let (start, mut pieces, mut is_loaded) = (in_view.shapes.len(), 0u64, true);
            self.pieces.for_each(world, entity, Root::Caster, |piece| {
                let mixed = piece.entity.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15);
                pieces = pieces.wrapping_add(mixed ^ (mixed >> 29));
                is_loaded &= !piece.is_visible || in_view.add(world, pictures, &piece).is_some();
            });
            let shapes = start..in_view.shapes.len();
            let feet = settings.feet.or_else(|| found.get_if_same(entity, pieces)).or_else(|| {
                let inverse = global.to_affine_2d().try_inverse()?;
                let placed = in_view.shapes[shapes.clone()].iter().map(|placed| {
                    (
                        &placed.shape,
                        inverse * placed.shape.place,
                        world.get::<Text2d>(placed.piece).is_some(),
                    )
                });
                found.measure(world, entity, is_loaded.then_some(pieces), placed)
            });
            if let Some(feet) = feet.filter(|_| !shapes.is_empty()) {
                let ground =
                    Ground::under(upright(world, entity, transform, global), feet, settings.height);
                in_view.casters.push(Caster { entity, shapes, ground, settings, is_flat: false });
            }
        }
    }

    fn read_flat_casters(
        &mut self,
        world: &World,
        pictures: Pictures,
        limits: &mut Limits,
        in_view: &mut CastersInView,
    ) {
        let settings = Caster2d::default().with_thickness(0.0).with_reflection(false);
        for (entity, &shadow, global) in self.flat_casters.iter(world) {
            let Some(feet) = limits.check(world, Some(entity)).shadow(shadow) else {
                continue;
            };
            let start = in_view.shapes.len();
            self.pieces.for_each(world, entity, Root::Caster, |piece| {
                _ = in_view.add(world, pictures, &piece)
            });
            let ground = Ground {
                origin: global.to_affine_2d().transform_point(feet),
                slope: 0.0,
                lean: 0.0,
            };
            in_view.casters.push(Caster {
                entity,
                shapes: start..in_view.shapes.len(),
                ground,
                settings,
                is_flat: true,
            });
        }
    }

    fn read_waters(
        &mut self,
        world: &World,
        pictures: Pictures,
        views: &[View],
        limits: &mut Limits,
        in_view: &mut CastersInView,
    ) {
        let is_in_view = |piece: &Piece| {
            let Some(aabb) = world.get::<Aabb>(piece.entity) else {
                return true;
            };
            let bounds =
                Rect::from_center_half_size(aabb.center.xy(), aabb.half_extents.xy().abs());
            let seen = |view: &View| {
                (view.pixel_from_world * piece.global.to_affine_2d()).transform_rect(bounds)
            };
            views.iter().any(|view| overlap(seen(view), view.pixels()))
        };
        for (entity, &settings) in self.waters.iter(world) {
            let settings = limits.check(world, Some(entity)).water(settings);
            let (mut pieces, mut is_seen) = (Vec::new(), false);
            self.pieces.for_each(world, entity, Root::Water, |piece| {
                let is_piece_seen = piece.is_visible && is_in_view(&piece);
                is_seen |= is_piece_seen;
                // The top edge may be out of view.
                pieces.extend((is_piece_seen || settings.is_side_view).then_some(piece));
            });
            if is_seen {
                let start = in_view.shapes.len();
                pieces.iter().for_each(|piece| _ = in_view.add(world, pictures, piece));
                in_view.waters.push(Water {
                    entity,
                    shapes: start..in_view.shapes.len(),
                    settings,
                });
            }
        }
    }
}

impl PlacedShape {
    /// Its bounds after a matrix that acts on the world.
    #[inline(always)]
    pub fn bounds_under(&self, matrix: AffineTransform2d) -> Rect {
        (matrix * self.shape.place).transform_rect(self.shape.bounds)
    }
}
