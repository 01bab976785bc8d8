//! Finds what one camera's shadows fall on.
//!
//! With one floor behind all casters there is nothing to find, and the shadows lie just behind the
//! casters. A ground that has casters in front of it makes a *level*, which shows their shadows
//! within the ground's shape. That ground is a `Ground2d`, a deck, or a floor between two casters.

use core::ops::Range;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{RenderLayers, VisibilityClass};
use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::Ground2d;
use crate::casters::finder::Piece;
use crate::casters::reader::Reading;
use crate::entity_table::EntityTable;
use crate::layers::frame::Coverage;
use crate::pieces::boundary::Root;
use crate::pieces::geometry::{is_tile_layer, rect_of};
use crate::pieces::tile_rigs::TileRigs;
use crate::pieces::view::{View, overlap};
use crate::pieces::{Caster2d, CopyOf};
use crate::world_space::GlobalTransformExt;

/// Each level has textures of its own. Of further grounds, only a `Ground2d` counts. It joins the rearmost level.
const MOST_LEVELS: usize = 6;
/// Of decks that lie above one another, only so many get a level each.
const MOST_DECKS: usize = 2;
/// The sprites at one z are a floor if together they are as large as this part of the view.
const SMALLEST_FLOOR: f32 = 1.0 / 16.0;

#[derive(Default)]
pub(crate) struct Levels {
    /// From the back to the front.
    pub levels: Vec<Level>,
    /// By caster: how many levels lie behind it. May be empty if there are none.
    pub behind: Vec<usize>,
}

pub(crate) struct Level {
    /// Of its shadows.
    pub z: f32,
    /// The z of its rearmost ground.
    pub back: f32,
    /// It has a `Ground2d`, so the shadows of what is in front of it fall nowhere but on grounds.
    pub is_marked: bool,
    /// Ranges of the frame's shapes.
    pub mask: Vec<(Range<usize>, Coverage)>,
    /// The z of the rearmost caster in front of it.
    front: f32,
}

#[derive(FromWorld)]
pub(crate) struct GroundFinder {
    pieces_of_casters: EntityTable<()>,
    marked: QueryState<(Entity, Has<Caster2d>), With<Ground2d>>,
    others: QueryState<
        (Entity, &'static GlobalTransform, Option<&'static Aabb>),
        (With<VisibilityClass>, Without<Caster2d>, Without<CopyOf>),
    >,
}

/// Where one caster lies among the grounds.
#[derive(Clone, Copy)]
struct CasterDepth {
    /// Its lowest z, or that of its sorted layer. Infinite if the camera does not draw it.
    back: f32,
    casts: bool,
    may_be_deck: bool,
}

struct Ground<'w> {
    /// The casters from this z on are in front of it.
    z: f32,
    kind: Kind<'w>,
}

enum Kind<'w> {
    Marked(Piece<'w>),
    /// An index into the casters.
    Deck(usize),
    Floor,
}

/// A piece between two casters that is no caster itself: its entity, its z and its area.
type Loose = (Entity, f32, f32);

impl GroundFinder {
    /// With `fixed_z`, all shadows lie there, and only a `Ground2d` counts.
    pub fn read(&mut self, reading: &mut Reading, view: &View, fixed_z: Option<f32>) -> Levels {
        let mut grounds = self.marked_grounds(reading, view);
        let (has_marked, mut loose) = (!grounds.is_empty(), Vec::new());
        let [least, most] = reading.in_view.caster_depths;
        let is_stacked = fixed_z.is_none() && least < most;
        if is_stacked && !has_marked {
            loose = self.loose_pieces(reading, view, least.next_up()..most.next_up());
            grounds.extend(floors(&loose, view));
        }
        if grounds.is_empty() && !(is_stacked && reading.in_view.has_flat_caster) {
            return default();
        }

        let casters = depths_of_casters(reading, view);
        let rearmost = rearmost_on_each(&[], casters.iter())[0];
        grounds.retain(|ground| has_marked || ground.z > rearmost);
        if fixed_z.is_some() {
            grounds.iter_mut().for_each(|ground| ground.z = f32::NEG_INFINITY);
        } else {
            add_decks(&mut grounds, &casters, rearmost);
        }
        let (mut levels, seen) = (group(grounds, &casters), view.bounds_in(default()));
        for (level, grounds) in &mut levels {
            level.fill_mask(reading, grounds, &loose, seen);
            let shapes = level.mask.iter().flat_map(|it| &reading.in_view.shapes[it.0.clone()]);
            let on_top = view.in_front_of(shapes.fold(level.back, |z, placed| z.max(placed.z)));
            let behind = view.behind(level.front);
            level.z = fixed_z.unwrap_or(if has_marked { on_top.min(behind) } else { behind });
        }
        let levels = Vec::from_iter(levels.into_iter().map(|(level, _)| level));
        let behind =
            casters.iter().map(|it| levels.partition_point(|level| level.front <= it.back));
        Levels { behind: behind.collect(), levels }
    }

    /// In view or not, so that a shadow does not reach the sky when the ground has left the screen.
    fn marked_grounds<'w>(&mut self, reading: &mut Reading<'w>, view: &View) -> Vec<Ground<'w>> {
        let mut grounds = Vec::new();
        for (root, is_caster) in self.marked.iter(reading.world) {
            reading.pieces.for_each(reading.world, root, Root::Ground, |piece| {
                // A ground that casts does not shade itself.
                let z = if is_caster { piece.z().next_up() } else { piece.z() };
                if is_drawn(&piece, view) {
                    grounds.push(Ground { z, kind: Kind::Marked(piece) });
                }
            });
        }
        grounds
    }

    /// Those in view between two depths, from the back to the front.
    fn loose_pieces(&mut self, reading: &Reading, view: &View, between: Range<f32>) -> Vec<Loose> {
        let (world, seen) = (reading.world, view.bounds_in(default()));
        let area_in_view = |entity, global: &GlobalTransform, aabb: Option<&Aabb>| match aabb {
            Some(aabb) => {
                let bounds = global.to_affine_2d().transform_rect(rect_of(aabb));
                overlap(bounds, seen).then_some(bounds.size().element_product())
            }
            // A layer that sways or is sorted stands up.
            None if world.resource::<TileRigs>().layers.contains(entity) => None,
            None => Some(if is_tile_layer(world.entity(entity)) { f32::INFINITY } else { 0.0 }),
        };
        let in_view = self.others.iter(world).filter_map(|(entity, global, aabb)| {
            let z = Some(global.translation().z).filter(|z| between.contains(z))?;
            let is_sorted = reading.depths.back_of_layer(z) != z;
            Some((entity, z, area_in_view(entity, global, aabb).filter(|_| !is_sorted)?))
        });
        let mut loose = Vec::from_iter(in_view);
        self.pieces_of_casters.clear();
        for caster in reading.in_view.casters.iter().take_while(|_| !loose.is_empty()) {
            let shapes = &reading.in_view.shapes[caster.shapes.clone()];
            shapes.iter().for_each(|placed| self.pieces_of_casters.insert(placed.piece, ()));
        }
        loose.retain(|&(entity, ..)| {
            !self.pieces_of_casters.contains(entity)
                && reading.pieces.get(world, entity).is_some_and(|piece| is_drawn(&piece, view))
        });
        loose.sort_by_key(|&(_, z, _)| FloatOrd(z));
        loose
    }
}

fn is_drawn(piece: &Piece, view: &View) -> bool {
    let layers: &RenderLayers = piece.layers.unwrap_or_default();
    piece.is_visible && layers.intersects(&view.layers) && view.drawn_depths().contains(&piece.z())
}

fn depths_of_casters(reading: &Reading, view: &View) -> Vec<CasterDepth> {
    let is_shown = reading.in_view.shown_by(view);
    Vec::from_iter(reading.in_view.casters.iter().map(|caster| {
        let shapes = reading.in_view.shapes[caster.shapes.clone()].iter().filter(|it| is_shown(it));
        let own_back = shapes.fold(f32::INFINITY, |back, placed| back.min(placed.z));
        let back = reading.depths.back_of_layer(own_back);
        let casts = caster.settings.shadow > 0.0 && back.is_finite();
        CasterDepth { back, casts, may_be_deck: caster.is_flat() && back == own_back }
    }))
}

fn floors<'w>(loose: &[Loose], view: &View) -> impl Iterator<Item = Ground<'w>> {
    let smallest = SMALLEST_FLOOR * view.bounds_in(default()).size().element_product();
    loose.chunk_by(|a, b| a.1 == b.1).filter_map(move |pieces| {
        let (z, area) = (pieces[0].1, pieces.iter().map(|&(.., area)| area).sum::<f32>());
        (area >= smallest).then_some(Ground { z, kind: Kind::Floor })
    })
}

/// A deck is a flat caster with no figure between it and the ground behind it.
fn add_decks(grounds: &mut Vec<Ground>, casters: &[CasterDepth], rearmost: f32) {
    grounds.sort_by_key(|ground| FloatOrd(ground.z));
    let figures = rearmost_on_each(grounds, casters.iter().filter(|it| !it.may_be_deck));
    let decks = Vec::from_iter(casters.iter().enumerate().filter(|(_, it)| {
        let figure = || figures[grounds.partition_point(|ground| ground.z <= it.back)];
        it.may_be_deck && (rearmost..figure()).contains(&it.back)
    }));
    grounds.extend(
        decks.iter().map(|&(index, it)| Ground { z: it.back.next_up(), kind: Kind::Deck(index) }),
    );
}

/// The z of the rearmost caster behind all these sorted grounds, and then between each and the next.
fn rearmost_on_each<'a>(
    grounds: &[Ground],
    casters: impl Iterator<Item = &'a CasterDepth>,
) -> Vec<f32> {
    let mut rearmost = vec![f32::INFINITY; grounds.len() + 1];
    for caster in casters.filter(|it| it.casts) {
        let z = &mut rearmost[grounds.partition_point(|ground| ground.z <= caster.back)];
        *z = z.min(caster.back);
    }
    rearmost
}

/// Grounds with no caster between them share a level.
fn group<'w>(mut grounds: Vec<Ground<'w>>, casters: &[CasterDepth]) -> Vec<(Level, Vec<Kind<'w>>)> {
    grounds.sort_by_key(|ground| FloatOrd(ground.z));
    let fronts = rearmost_on_each(&grounds, casters.iter());
    let (mut levels, mut decks, mut is_full) = (Vec::new(), 0, false);
    for (Ground { z, kind }, &front) in grounds.into_iter().zip(&fronts[1..]).rev() {
        let (is_deck, is_marked) = (matches!(kind, Kind::Deck(_)), matches!(kind, Kind::Marked(_)));
        let needs_a_level = front.is_finite() && !(is_deck && decks >= MOST_DECKS);
        is_full |= needs_a_level && levels.len() == MOST_LEVELS;
        if needs_a_level && !is_full {
            let level = Level { z, back: z, is_marked, mask: Vec::new(), front };
            levels.push((level, Vec::new()));
            decks = if is_deck { decks + 1 } else { 0 };
        }
        if let Some((level, kinds)) = levels.last_mut().filter(|_| is_marked || !is_full) {
            level.back = if is_deck { z.next_down() } else { z };
            level.is_marked |= is_marked;
            kinds.push(kind);
        }
    }
    levels.reverse();
    levels
}

impl Level {
    /// A rug on a floor or a deck is shaded too, so all loose pieces up to the casters count.
    fn fill_mask(&mut self, reading: &mut Reading, grounds: &[Kind], loose: &[Loose], seen: Rect) {
        let start = reading.in_view.shapes.len();
        for ground in grounds {
            match ground {
                Kind::Marked(piece) => reading.add_piece(piece, seen),
                Kind::Deck(index) => {
                    self.mask
                        .push((reading.in_view.casters[*index].shapes.clone(), Coverage::AsDrawn));
                }
                Kind::Floor => {}
            }
        }
        let middle = reading.in_view.shapes.len();
        for &(entity, ..) in loose.iter().filter(|(_, z, _)| (self.back..=self.front).contains(z)) {
            if let Some(piece) = reading.pieces.get(reading.world, entity) {
                reading.add_piece(&piece, seen);
            }
        }
        self.mask.push((start..middle, Coverage::Solid(None)));
        self.mask.push((middle..reading.in_view.shapes.len(), Coverage::AsDrawn));
    }
}
