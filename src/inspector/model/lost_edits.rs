//! Notices when the game writes over an edit that has just been made.

use bevy::prelude::*;

use super::documents::Documents;
use super::step::WorldChange;
use crate::pose::field::{Field, Value};
use crate::pose::{access, game_values};

/// How long an edit is watched. A game may write only in some frames, as from `FixedUpdate`.
const FRAMES: u32 = 12;

#[derive(Default)]
pub struct LostEdits(Vec<Watched>);

struct Watched {
    change: WorldChange,
    /// What the game had written last.
    original: Value,
    frames_left: u32,
}

impl LostEdits {
    pub fn watch<'a>(&mut self, world: &World, changes: impl Iterator<Item = &'a WorldChange>) {
        self.0.extend(changes.filter_map(|&change| {
            let original = game_values::get(world, change.owner, change.field)?;
            Some(Watched { change, original, frames_left: FRAMES })
        }));
    }

    /// Marks the edits that the game has overwritten. Frames in which it is paused do not count.
    pub fn check(&mut self, world: &World, documents: &mut Documents, is_paused: bool) {
        self.0.retain_mut(|watched| {
            let WorldChange { owner, field, after, .. } = watched.change;
            let is_last_written = game_values::record(world, owner, field)
                .is_some_and(|record| record.ours == after.value);
            let (Some(now), true) = (access::read(world, owner, field), is_last_written) else {
                return false;
            };
            if now != after.value
                && watched.is_replaced_by(now)
                && let Some(target) = documents.listing().target_of(owner, field)
            {
                // If x or y is overwritten, mark both.
                let fields = if Field::XY.contains(&field) { &Field::XY[..] } else { &[field] };
                for &field in fields {
                    let edit = documents.current_mut().unsaved.entry((target.clone(), field));
                    edit.and_modify(|edit| edit.is_overwritten = true);
                }
                documents.is_dirty = true;
            }
            watched.frames_left -= u32::from(!is_paused);
            now == after.value && watched.frames_left > 0
        });
    }
}

impl Watched {
    /// Whether the game has undone the edit. An entity that moves on from its edited place keeps the
    /// edit, and one that jumps back to near its original place loses it.
    fn is_replaced_by(&self, now: Value) -> bool {
        let distance = |a: Value, b: Value| {
            a.numbers().iter().zip(b.numbers()).map(|(a, b)| (a - b).abs()).sum::<f32>()
        };
        let (before, ours) = (self.change.before.value, self.change.after.value);
        let jump = distance(now, ours);
        !self.change.field.is_in_transform()
            || distance(now, self.original) < jump / 2.0 && jump > distance(before, ours) / 4.0
    }
}
