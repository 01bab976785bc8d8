//! The fields of one saved component or resource, by their kinds in the table.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::stored_marks::{MOST_COMPARED, StoredMarks};
use super::widgets::agreed;
use crate::inspector::actions::Action;
use crate::inspector::model::{Edit, Notice};
use crate::inspector::views::editor::{Input, NumberField, Unit, name_for_readers, number_field};
use crate::pose::access::{self, Owner};
use crate::pose::field::{Field, Value};
use crate::saved::{Kind, Property, PropertyId, SavedComponent};

/// The only colour that can be absent is a key for water.
const FIRST_COLOR: Srgba = Srgba::rgb(0.2, 0.5, 0.8);

/// What the user has done to one property.
#[derive(Clone, Copy)]
enum Change {
    Whole(Value),
    /// One of its numbers, which leaves each owner its others.
    Number(usize, Input),
    /// An `Option` becomes `Some`.
    Enable,
}

pub fn show(
    ui: &mut Ui,
    world: &World,
    component: SavedComponent,
    owners: &[Owner],
    marks: &mut StoredMarks,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let mut action = None;
    egui::Grid::new("properties").min_col_width(0.0).spacing([6.0, 3.0]).show(ui, |ui| {
        for id in component.properties().filter(|_| !owners.is_empty()) {
            let (field, property) = (Field::Property(id), id.describe());
            let compared = owners.iter().take(MOST_COMPARED);
            let values =
                Vec::from_iter(compared.filter_map(|&owner| access::read(world, owner, field)));
            marks.label(ui, property.label, &[field]).on_hover_text(property.tooltip);
            let name = format!("{} {}", component.describe().label, property.label);
            match ui.horizontal(|ui| edit(ui, &name, property, &values)).inner {
                Some(Ok(change)) => {
                    let edit = |&owner: &Owner| {
                        Some(Edit::of(owner, field, change.apply(world, owner, id)?))
                    };
                    action = Some(Action::Preview(owners.iter().filter_map(edit).collect()));
                }
                Some(Err(reason)) => {
                    action =
                        Some(Action::Notify(Some(Notice::Failed(format!("Refused: {reason}.")))))
                }
                None => {}
            }
            *has_open_menu |= property.kind == Kind::Color && ui.ctx().any_popup_open();
            ui.end_row();
        }
    });
    action
}

/// The first of the values is shown.
fn edit(
    ui: &mut Ui,
    name: &str,
    property: &Property,
    values: &[Value],
) -> Option<Result<Change, String>> {
    let &Property { kind, optional, least, most, .. } = property;
    let first = *values.first()?;
    let checkbox = |ui: &mut Ui, name: &str, is_on: fn(&Value) -> bool| {
        let state = agreed(values.iter().map(is_on));
        let mut is_checked = state == Some(true);
        let response =
            ui.add(egui::Checkbox::without_text(&mut is_checked).indeterminate(state.is_none()));
        name_for_readers(&response, name);
        response.changed().then_some(is_checked)
    };
    let is_set = optional
        .and_then(|_| checkbox(ui, &format!("Set {name}"), |value| *value != Value::Absent));
    let number = |ui: &mut Ui, name: &str, axis: Option<usize>| {
        let index = axis.unwrap_or(0);
        let value = first.numbers()[index];
        let is_mixed = values.iter().any(|other| {
            other.numbers().get(index).map(|other| other.to_bits()) != Some(value.to_bits())
        });
        let unit = if matches!(kind, Kind::Factor | Kind::Direction) {
            Unit::Factor
        } else {
            Unit::Length
        };
        Some(match number_field(ui, NumberField { name, axis, value, unit, is_mixed })? {
            Ok(Input::Typed(new)) if !(least..=most).contains(&new) => {
                Err(format!("enter a number from {least} to {most}"))
            }
            input => input.map(|input| Change::Number(index, input)).map_err(String::from),
        })
    };
    let change = match first {
        Value::Flag(_) => checkbox(ui, name, |value| *value == Value::Flag(true))
            .map(|flag| Ok(Change::Whole(Value::Flag(flag)))),
        Value::Integer(_) | Value::Number(_) => number(ui, name, None),
        Value::Vec2(_) => {
            number(ui, &format!("{name} x"), Some(0)).or(number(ui, &format!("{name} y"), Some(1)))
        }
        Value::Color(color) => {
            let mut color = color.to_linear().to_f32_array();
            let response = ui.color_edit_button_rgba_unmultiplied(&mut color);
            name_for_readers(&response, name);
            if values.iter().any(|value| *value != first) {
                ui.weak("mixed");
            }
            // A thousandth is finer than a screen shows, and reads well in a file.
            let color = Srgba::from(LinearRgba::from_f32_array(color))
                .to_f32_array()
                .map(|part| (part * 1e3).round() / 1e3);
            response
                .changed()
                .then(|| Ok(Change::Whole(Value::Color(Srgba::from_f32_array(color).into()))))
        }
        _ => {
            ui.weak(optional?.0);
            None
        }
    };
    change
        .or(is_set
            .map(|is_set| Ok(if is_set { Change::Enable } else { Change::Whole(Value::Absent) })))
}

impl Change {
    fn apply(self, world: &World, owner: Owner, id: PropertyId) -> Option<Value> {
        let &Property { kind, optional, least, most, .. } = id.describe();
        let now = match (access::read(world, owner, Field::Property(id))?, kind) {
            (Value::Absent, Kind::Point) => {
                Value::Vec2(found_feet(world, owner).unwrap_or_default())
            }
            (Value::Absent, Kind::Color) => Value::Color(FIRST_COLOR.into()),
            (Value::Absent, _) => Value::Number(optional?.1),
            (value, _) => value,
        };
        Some(match (self, now) {
            (Self::Whole(value), _) => value,
            (Self::Number(_, input), Value::Number(number)) => {
                Value::Number(input.apply(number).clamp(least, most))
            }
            (Self::Number(_, input), Value::Integer(number)) => {
                Value::Integer(input.apply(number as f32).clamp(least, most).round() as i32)
            }
            (Self::Number(axis, input), Value::Vec2(mut point)) => {
                point[axis] = input.apply(point[axis]).clamp(least, most);
                Value::Vec2(point)
            }
            _ => now,
        })
    }
}

#[cfg_attr(not(feature = "shadows"), expect(unused_variables))]
fn found_feet(world: &World, owner: Owner) -> Option<Vec2> {
    #[cfg(feature = "shadows")]
    return Some(crate::inspector::model::caster_feet::CasterFeet::of(world, owner?)?.feet);
    #[cfg(not(feature = "shadows"))]
    None
}
