//! Takes back a nudge if the game also moves the selection by the arrow keys.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::history::History;
use super::selection::Selection;

/// A game may react to a key this many frames late, as through physics.
const FRAMES: u32 = 12;

#[derive(Default)]
pub struct Nudges {
    /// Where each selected entity was after the inspector's last actions.
    positions: EntityHashMap<Vec2>,
    /// Counts down from the frame in which the game last moved the selection.
    moving: u32,
    /// The steps of history before and after the latest run of nudges, and a countdown.
    run: Option<(usize, usize, u32)>,
}

impl Nudges {
    pub fn is_game_moving_it(&self) -> bool {
        self.moving > 0
    }

    /// Returns true if it has taken back any nudges.
    pub fn check(&mut self, world: &mut World, history: &mut History) -> bool {
        let has_moved = self.positions.iter().any(|(&entity, &before)| {
            position(world, entity).is_some_and(|now| now.is_finite() && now != before)
        });
        self.moving = if has_moved { FRAMES } else { self.moving.saturating_sub(1) };
        self.run =
            self.run.and_then(|(first, last, left)| Some((first, last, left.checked_sub(1)?)));
        let run = self.run.take_if(|_| has_moved).filter(|&(_, last, _)| last == history.steps());
        run.inspect(|&(first, ..)| history.forget_after(world, first)).is_some()
    }

    pub fn note_nudge(&mut self, steps_before: usize, steps_after: usize) {
        let earlier = self.run.filter(|&(_, last, _)| last == steps_before);
        self.run = Some((earlier.map_or(steps_before, |run| run.0), steps_after, FRAMES));
    }

    /// Call it when the inspector has done all that it will in a frame.
    pub fn remember(&mut self, world: &World, selection: &Selection) {
        if selection.primary().is_none_or(|entity| !self.positions.contains_key(&entity)) {
            self.moving = 0;
        }
        self.positions.clear();
        self.positions
            .extend(selection.iter().filter_map(|entity| Some((entity, position(world, entity)?))));
    }
}

fn position(world: &World, entity: Entity) -> Option<Vec2> {
    world.get::<Transform>(entity).map(|transform| transform.translation.xy())
}
