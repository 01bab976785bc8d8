//! Keeps the game's numbers within the table's ranges, and warns once of each component that is not.
//!
//! A number that is out of range becomes the nearest in range. NaN, a bad point or colour, and an
//! `Option` that is out of range become the field's default.

use core::fmt;

use bevy::platform::collections::HashSet;
use bevy::prelude::*;

use super::{Property, PropertyId, SavedComponent};
use crate::messages::entity_label;

/// A prefab with a bad value must not fill the log.
const MOST_WARNINGS: usize = 64;

/// Remembers which components have had their warning.
#[derive(Default)]
pub(crate) struct Limits {
    reported: HashSet<(Option<Entity>, SavedComponent)>,
}

/// Checks the fields of one component or resource.
pub(crate) struct Check<'a> {
    limits: &'a mut Limits,
    owner: Option<Entity>,
    name: Option<&'a Name>,
}

/// A saved component or resource. `saved_fields!` implements this.
pub(crate) trait Clamp {
    fn clamp(self, check: &mut Check) -> Self;
}

impl Limits {
    #[inline(always)]
    pub fn of<'a>(&'a mut self, owner: Entity, name: Option<&'a Name>) -> Check<'a> {
        Check { limits: self, owner: Some(owner), name }
    }

    pub fn of_resource(&mut self) -> Check<'_> {
        Check { limits: self, owner: None, name: None }
    }
}

impl Check<'_> {
    /// The settings, with every field in its range.
    #[inline(always)]
    pub fn clamp<T: Clamp>(&mut self, settings: T) -> T {
        settings.clamp(self)
    }

    /// `None` if the field is to have its default.
    #[inline(always)]
    pub fn field<T: FieldValue>(&mut self, id: PropertyId, value: T) -> Option<T> {
        let &Property { name, least, most, .. } = id.describe();
        if value.is_within(least, most) {
            return Some(value);
        }
        self.report(id.component, name, &value, [least, most]);
        value.nearest_within(least, most)
    }

    #[cold]
    pub fn report(
        &mut self,
        component: SavedComponent,
        field: &str,
        value: &dyn fmt::Debug,
        [least, most]: [f32; 2],
    ) {
        let reported = &mut self.limits.reported;
        if reported.len() < MOST_WARNINGS && reported.insert((self.owner, component)) {
            let name = component.describe().type_name;
            let owner =
                self.owner.map(|owner| format!(" of entity {}", entity_label(owner, self.name)));
            warn!(
                "`{name}::{field}`{} is out of range: it is {value:?}, and must be from {least} to {most}.",
                owner.unwrap_or_default()
            );
        }
    }
}

/// The type of a saved field.
pub(crate) trait FieldValue: Copy + fmt::Debug {
    fn is_within(self, _least: f32, _most: f32) -> bool {
        true
    }

    fn nearest_within(self, _least: f32, _most: f32) -> Option<Self> {
        None
    }
}

impl FieldValue for bool {}

impl FieldValue for i32 {}

impl FieldValue for f32 {
    fn is_within(self, least: f32, most: f32) -> bool {
        (least..=most).contains(&self)
    }

    fn nearest_within(self, least: f32, most: f32) -> Option<Self> {
        (!self.is_nan()).then(|| self.clamp(least, most))
    }
}

impl FieldValue for Vec2 {
    fn is_within(self, least: f32, most: f32) -> bool {
        self.x.is_within(least, most) && self.y.is_within(least, most)
    }
}

impl FieldValue for Color {
    fn is_within(self, least: f32, most: f32) -> bool {
        self.to_linear().to_f32_array().iter().all(|part| part.is_within(least, most))
    }
}

impl<T: FieldValue> FieldValue for Option<T> {
    fn is_within(self, least: f32, most: f32) -> bool {
        self.is_none_or(|value| value.is_within(least, most))
    }
}
