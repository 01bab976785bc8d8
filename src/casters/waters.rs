//! Lists the waters that one camera sees, with their shapes.

use core::ops::Range;

use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::finder::Piece;
use super::reader::Reading;
use super::{Water, note_left_out};
use crate::pieces::Water2d;
use crate::pieces::boundary::Root;
use crate::pieces::geometry::is_tile_layer;

pub(crate) type WaterData = (Entity, &'static Water2d, Option<&'static Name>);

/// All waters, with their visible pieces.
pub(crate) struct Waters<'w> {
    waters: Vec<(Entity, Water2d, Range<usize>)>,
    pieces: Vec<Piece<'w>>,
    /// The y of the highest point that a side view could show.
    highest_caster: f32,
}

impl<'w> Waters<'w> {
    /// Call it once the casters are read.
    pub fn find(reading: &mut Reading<'w>, query: &mut QueryState<WaterData>) -> Self {
        let (world, mut waters, mut pieces) = (reading.world, Vec::new(), Vec::new());
        for (entity, &settings, name) in query.iter(world) {
            let start = pieces.len();
            reading.pieces.for_each(world, entity, Root::Water, |piece| {
                if piece.is_visible && piece.sprite.is_none() {
                    note_left_out(&mut reading.in_view.left_out, world, world.entity(piece.entity));
                }
                pieces.extend(piece.is_visible.then_some(piece));
            });
            let settings = reading.limits.of(entity, name).clamp(settings);
            waters.push((entity, settings, start..pieces.len()));
        }
        let has_side_view = waters.iter().any(|(_, settings, _)| settings.is_side_view);
        let shapes = reading.in_view.shapes.iter().take_while(|_| has_side_view);
        let tops = shapes.map(|placed| placed.bounds_under(default()).max.y);
        Self { waters, pieces, highest_caster: tops.fold(f32::NEG_INFINITY, f32::max) }
    }

    /// Replaces `reading.in_view.waters` by those in this part of the world.
    pub fn read(&self, reading: &mut Reading, view: Rect) {
        reading.in_view.waters.clear();
        for &(entity, settings, ref range) in &self.waters {
            let (pieces, start) = (&self.pieces[range.clone()], reading.in_view.shapes.len());
            pieces.iter().for_each(|piece| reading.add_piece(piece, view));
            let shapes = start..reading.in_view.shapes.len();
            if shapes.is_empty() {
                continue;
            }
            let own = &mut reading.in_view.shapes[start..];
            if !own.is_sorted_by_key(|placed| placed.z) {
                own.sort_by_cached_key(|placed| FloatOrd(placed.z));
            }
            let water = Water { shapes, settings, surface: None };
            if settings.is_side_view {
                // A surface that is higher than this mirrors nothing into the view.
                let highest = self.highest_caster.midpoint(view.max.y);
                let others = Vec::from_iter(self.other_parts(reading.world, entity));
                reading.add_pools(water, [&Vec::from_iter(pieces), &others], view, highest);
            } else {
                reading.in_view.waters.push(water);
            }
        }
    }

    /// LDtk spawns a layer whose tiles overlap as several of one name. A pool may run through them all.
    fn other_parts(&self, world: &World, water: Entity) -> impl Iterator<Item = &Piece<'w>> {
        let identity = |entity| {
            let layer = Some(world.entity(entity)).filter(|&layer| is_tile_layer(layer))?;
            Some((layer.get::<ChildOf>()?, layer.get::<Name>()?))
        };
        let own = identity(water);
        let others = self.waters.iter().take_while(move |_| own.is_some());
        let others = others.filter(move |&&(other, ..)| other != water && identity(other) == own);
        others.flat_map(|(.., range)| &self.pieces[range.clone()])
    }
}
