//! Bumps a spring, and picks the colour of water. Without their features, these do nothing.

#![cfg_attr(not(all(feature = "motion", feature = "shadows")), allow(unused_variables))]

use bevy::prelude::*;

use crate::inspector::model::{Model, Notice};
use crate::pose::access;
use crate::pose::field::{Field, Value};
use crate::saved::property;

pub fn bump(model: &Model, world: &mut World) {
    #[cfg(feature = "motion")]
    for entity in model.selection.iter() {
        if let Some(mut spring) = world.get_mut::<crate::Spring2d>(entity) {
            spring.bump(vec2(0.2, -0.3));
        }
    }
}

pub fn pick_key(model: &mut Model, world: &mut World, point: Vec2) {
    model.is_picking_key = false;
    let is_water = |&entity: &Entity| {
        let has = Field::Has(property!(water.color_key).component);
        access::read(world, Some(entity), has) == Some(Value::Flag(true))
    };
    let waters = Vec::from_iter(model.selection.iter().filter(is_water));
    let Some(color) = waters.iter().find_map(|&water| color_at(world, water, point)) else {
        let text = "The selected water has no colour there that can be read.";
        model.notice = Some(Notice::Failed(text.into()));
        return;
    };
    // A thousandth is finer than a screen shows, and reads well in a file.
    let color = color.to_srgba().to_vec3().map(|part| (part * 1e3).round() / 1e3);
    let (field, key) = (Field::Property(property!(water.color_key)), Srgba::from_vec3(color));
    let edits = waters.into_iter().map(|water| (Some(water), field, Value::Color(key.into())));
    model.history.set(world, edits.collect());
}

fn color_at(world: &mut World, water: Entity, point: Vec2) -> Option<Color> {
    #[cfg(feature = "shadows")]
    return crate::water::colors::color_at(world, water, point);
    #[cfg(not(feature = "shadows"))]
    None
}
