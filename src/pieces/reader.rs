//! Lists the casters and the waters that can reach a camera, with their shapes.
//!
//! A caster of plain sprites that is drawn as it was is copied from the last frame's list.

use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::depths::Depths;
use super::finder::{Piece, PieceFinder, Root};
use super::geometry::{EVERYWHERE, Pictures, bounds_of, describe};
use super::ground::Ground;
use super::in_view::{Caster, CastersInView, Water, note_left_out};
use super::limits::Limits;
use super::outlines::{ColorKey, Outlines};
use super::rigs::Rigs;
use super::upright::upright;
use super::view::overlap;
use super::{Caster2d, Shadow2d, Water2d};
use crate::math::AffineTransform2d;
use crate::messages::entity_label;
use crate::saved::property;
use crate::world_space::GlobalTransformExt;

const COMPRESSED: &str = "has a compressed image, whose texels cannot be read. It stands on the bottom of its rectangle unless you set `Caster2d::feet`";
const ALL_WALL: &str = "has no piece that is taller than its `Caster2d::wall`, and so casts as a figure. The wall is the part of the picture below the roof";
/// A surface is looked for in at most this many bands of a piece, from the top down.
const MOST_BANDS: f32 = 1024.0;

type CasterData = (
    &'static Caster2d,
    &'static Transform,
    Option<&'static AffineTransform2d>,
    &'static GlobalTransform,
    Option<&'static Name>,
);

pub(crate) struct CasterReader {
    pieces: PieceFinder,
    casters: QueryState<CasterData>,
    shadows_2d:
        QueryState<(Entity, &'static Shadow2d, &'static GlobalTransform), Without<Caster2d>>,
    waters: QueryState<(Entity, &'static Water2d, Option<&'static Name>)>,
    last_frame: CastersInView,
    has_advised_on_feet: bool,
}

/// What one frame's reading needs.
pub(crate) struct Reading<'a> {
    pub world: &'a World,
    pub pictures: Pictures<'a>,
    /// Each camera's rectangle of the world.
    pub views: &'a [Rect],
    /// The part of the world from which a caster's tiles can reach those.
    pub clip_of: &'a dyn Fn(&Caster) -> Rect,
    pub limits: &'a mut Limits,
    pub outlines: &'a mut Outlines,
    pub depths: &'a mut Depths,
    pub in_view: &'a mut CastersInView,
}

impl FromWorld for CasterReader {
    fn from_world(world: &mut World) -> Self {
        Self {
            pieces: PieceFinder::from_world(world),
            casters: world.query(),
            shadows_2d: world.query_filtered(),
            waters: world.query(),
            last_frame: default(),
            has_advised_on_feet: false,
        }
    }
}

impl CasterReader {
    /// `reading.in_view` holds the last frame's list, and gets this one's.
    pub fn read(&mut self, mut reading: Reading, rigs: &mut Rigs) {
        core::mem::swap(reading.in_view, &mut self.last_frame);
        reading.in_view.clear();
        self.pieces.update(reading.world);
        self.read_casters(&mut reading, rigs);
        self.read_shadows_2d(&mut reading);
        self.read_waters(&mut reading);
    }

    fn read_casters(&mut self, reading: &mut Reading, rigs: &mut Rigs) {
        let casters = self.casters.query(reading.world);
        // We hear only of Bevy's own `Disabled`.
        let can_keep = reading.world.resource::<DefaultQueryFilters>().disabling_ids().count() <= 1;
        for &entity in &rigs.near {
            let Some(rig) = rigs.roots.get_mut(entity) else {
                continue;
            };
            let kept = rig.described.take().and_then(|it| self.last_frame.casters.get(it as usize));
            if let Some(kept) = kept.filter(|kept| kept.entity == entity) {
                rig.described = reading.in_view.copy_caster(&self.last_frame, kept);
                continue;
            }
            let Ok((&settings, transform, affine, global, name)) = casters.get(entity) else {
                continue;
            };
            let mut settings = reading.limits.of(entity, name).caster(settings);
            let stance = rig.stance.as_ref();
            if let Some(stance) = stance {
                let is_guessed = stance.is_compressed && settings.feet.is_none();
                // A sprite that waits for its image is one unit tall.
                let is_all_wall = stance.tallest > 1.0 && settings.wall >= Some(stance.tallest);
                reading.in_view.left_out.extend(is_guessed.then_some((entity, COMPRESSED)));
                reading.in_view.left_out.extend(is_all_wall.then_some((entity, ALL_WALL)));
            }
            let feet = settings.feet.or(stance.map(|stance| stance.feet)).unwrap_or_default();
            let (plane, drawn) = (upright(transform, affine, global, feet), global.to_affine_2d());
            let ground = Ground::under(plane, drawn, feet, settings.height);
            settings.wall = settings.wall.map(|wall| wall * drawn.y_axis.length());
            let caster = Caster { entity, shapes: 0..0, ground, settings, is_shadow_2d: false };
            rig.described = reading.add_caster(&mut self.pieces, caster).filter(|_| can_keep);
        }
    }

    /// On screen or off, since each has its `CopyOf` entities.
    fn read_shadows_2d(&mut self, reading: &mut Reading) {
        let world = reading.world;
        let settings = Caster2d::default().with_thickness(0.0).with_reflection(false);
        for (entity, shadow, global) in self.shadows_2d.iter(world) {
            if shadow.feet == Vec2::ZERO && !self.has_advised_on_feet {
                self.has_advised_on_feet = advise_on_feet(world.entity(entity));
            }
            let mut check = reading.limits.of(entity, world.get(entity));
            if let Some(feet) = check.point(property!(shadow.feet), shadow.feet) {
                let origin = global.to_affine_2d().transform_point(feet);
                let ground = Ground { origin, slope: 0.0, lean: 0.0 };
                let caster = Caster { entity, shapes: 0..0, ground, settings, is_shadow_2d: true };
                reading.add_caster(&mut self.pieces, caster);
            }
        }
    }

    fn read_waters(&mut self, reading: &mut Reading) {
        let (world, mut pieces) = (reading.world, Vec::new());
        for (entity, &settings, name) in self.waters.iter(world) {
            let settings = reading.limits.of(entity, name).water(settings);
            let start = reading.in_view.shapes.len();
            pieces.clear();
            self.pieces.for_each(world, entity, Root::Water, |piece| {
                let entity = world.entity(piece.entity);
                if piece.sprite.is_none() {
                    note_left_out(&mut reading.in_view.left_out, world, entity);
                }
                let own = bounds_of(entity);
                let bounds = own.map(|own| piece.global.to_affine_2d().transform_rect(own));
                for &view in reading.views.iter().filter(|_| piece.is_visible) {
                    if bounds.is_none_or(|bounds| overlap(bounds, view)) {
                        reading.in_view.add(world, reading.pictures, &piece, || view);
                        reading.depths.note(piece.entity, piece.global.translation().z);
                    }
                }
                // The surface may be out of view.
                let may_be_surface = settings.is_side_view && piece.is_visible;
                pieces.extend(may_be_surface.then_some((piece, bounds)));
            });
            let shapes = start..reading.in_view.shapes.len();
            if !shapes.is_empty() {
                let highest = |top, (piece, bounds): &(Piece, Option<Rect>)| {
                    reading.surface_above(top, piece, *bounds, settings.key())
                };
                let surface = Some(pieces.iter().fold(f32::NEG_INFINITY, highest));
                let surface = surface.filter(|_| settings.is_side_view);
                reading.in_view.waters.push(Water { entity, shapes, settings, surface });
            }
        }
    }
}

impl Reading<'_> {
    /// Returns its index if its shapes hold until one of its sprites changes.
    #[inline(always)]
    fn add_caster(&mut self, pieces: &mut PieceFinder, caster: Caster) -> Option<u32> {
        let (start, mut lasts) = (self.in_view.shapes.len(), true);
        pieces.for_each(self.world, caster.entity, Root::Caster, |piece| {
            if piece.is_visible || caster.is_shadow_2d {
                let clip =
                    || if caster.is_shadow_2d { EVERYWHERE } else { (self.clip_of)(&caster) };
                let is_loaded = self.in_view.add(self.world, self.pictures, &piece, clip).is_some();
                let is_whole = piece.sprite.is_some_and(|(it, _)| !it.image_mode.uses_slices());
                lasts &= is_loaded && is_whole && piece.is_plain;
                // Or one that has moved forward would be drawn at its old depth, below its shadow.
                self.depths.note(piece.entity, piece.global.translation().z);
            }
        });
        self.in_view.finish_caster(&caster, start).filter(|_| lasts)
    }

    /// The y of a piece's highest water, or `top` if that is higher. Of its tiles, only those above
    /// and below the cameras count.
    fn surface_above(
        &mut self,
        mut top: f32,
        piece: &Piece,
        bounds: Option<Rect>,
        key: Option<ColorKey>,
    ) -> f32 {
        let (world, matrix) = (self.world, piece.global.to_affine_2d());
        let views = self.views.iter().fold(Rect::EMPTY, |all, &view| all.union(view));
        let Some(inverse) = matrix.try_inverse() else {
            return top;
        };
        let bounds = bounds.unwrap_or(EVERYWHERE);
        let bands = (4.0 * bounds.height() / views.height()).ceil().clamp(1.0, MOST_BANDS);
        let bands = if bounds == EVERYWHERE { 1.0 } else { bands };
        for band in 0..bands as u32 {
            let edge = |band: u32| bounds.max.y - bounds.height() * band as f32 / bands;
            if top >= edge(band) {
                break;
            }
            let clip = Rect::new(views.min.x, edge(band + 1), views.max.x, edge(band));
            describe(world, world.entity(piece.entity), inverse.transform_rect(clip), |shape| {
                let matrix = matrix * shape.place;
                if matrix.transform_rect(shape.bounds).max.y > top {
                    let raise = |corner| top = top.max(matrix.transform_point(corner).y);
                    self.outlines.for_each_corner(world, &shape, key, raise);
                }
            });
        }
        top
    }
}

/// Says whether it did.
fn advise_on_feet(entity: EntityRef) -> bool {
    let is_centred = entity.contains::<Sprite>() && entity.get() == Some(&Anchor::CENTER);
    if is_centred {
        warn!(
            "The Shadow2d of entity {} starts at the middle of its sprite. Set its `feet`, or use \
             Caster2d, which finds them.",
            entity_label(entity.id(), entity.get()),
        );
    }
    is_centred
}
