//! Pause, single steps and slow motion, through virtual time.

use bevy::prelude::*;

use crate::replaced_value::ReplacedValue;

#[derive(Default)]
pub struct Clock {
    paused: Option<ReplacedValue<bool>>,
    speed: Option<ReplacedValue<f64>>,
    is_stepping: bool,
}

impl Clock {
    /// A step counts as paused.
    pub fn is_paused(&self, world: &World) -> bool {
        self.is_stepping || world.get_resource::<Time<Virtual>>().is_some_and(Time::is_paused)
    }

    pub fn set_paused(&mut self, world: &mut World, paused: bool) {
        self.is_stepping = false;
        if let Some(mut time) = world.get_resource_mut::<Time<Virtual>>() {
            self.paused = Some(ReplacedValue::new(self.paused, time.is_paused(), paused));
            if paused { time.pause() } else { time.unpause() }
        }
    }

    pub fn set_speed(&mut self, world: &mut World, speed: f64) {
        if let Some(mut time) = world.get_resource_mut::<Time<Virtual>>() {
            self.speed = Some(ReplacedValue::new(self.speed, time.relative_speed_f64(), speed));
            time.set_relative_speed_f64(speed);
        }
    }

    /// Lets time run for the next frame.
    pub fn step(&mut self, world: &mut World) {
        self.set_paused(world, false);
        self.is_stepping = true;
    }

    pub fn end_step(&mut self, world: &mut World) {
        if self.is_stepping {
            self.set_paused(world, true);
        }
    }

    pub fn restore(&mut self, world: &mut World) {
        if let Some(time) = world.get_resource::<Time<Virtual>>() {
            let paused =
                self.paused.map(|ours| ReplacedValue::original_value(Some(ours), time.is_paused()));
            let speed = self
                .speed
                .map(|ours| ReplacedValue::original_value(Some(ours), time.relative_speed_f64()));
            paused.into_iter().for_each(|paused| self.set_paused(world, paused));
            speed.into_iter().for_each(|speed| self.set_speed(world, speed));
        }
        *self = Self::default();
    }
}
