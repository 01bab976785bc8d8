//! The components and resources of shadows and water. Their fields come from [`Part::properties`].

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::overrides::{MOST_COMPARED, OverrideMarks};
use crate::adapters::pose::access::{self, Owner};
use crate::adapters::pose::field::{Field, Kind, Part, Value};
use crate::adapters::replica::Footing;
use crate::inspector::actions::Action;
use crate::inspector::model::{Edit, Model, Notice};
use crate::inspector::views::editor::{Fields, Unit, name_for_readers};

/// It also goes before the name of each field.
const fn title(part: Part) -> &'static str {
    match part {
        Part::Caster => "Caster2d",
        Part::Shadow => "Shadow2d",
        Part::NoCast => "NoCast2d",
        Part::Water => "Water2d",
        Part::Lamp => "Lamp2d",
        Part::Sun => "Sun",
        Part::ShadowStyle => "Shadow style",
    }
}

pub fn show_components(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let mut marks = OverrideMarks::of_selection(model, world);
    let has = |owner: Owner, part| {
        access::read(world, owner, Field::Has(part)) == Some(Value::Flag(true))
    };
    let count =
        |part| marks.owners.iter().take(MOST_COMPARED).filter(|&&owner| has(owner, part)).count();
    let (counts, all) =
        (Part::COMPONENTS.map(|part| (part, count(part))), marks.owners.len().min(MOST_COMPARED));
    let mut action = None;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        // `Caster2d` does all that `Shadow2d` does, so that is only ever removed.
        for (part, count) in
            counts.into_iter().filter(|&(part, count)| part != Part::Shadow || count > 0)
        {
            marks.mark(ui, title(part), &[Field::Has(part)]);
            let hint = if count == all { "Remove it" } else { "Add it" };
            let button = ui.add(egui::Button::new(title(part)).selected(count > 0));
            if button.on_hover_text(hint).clicked() {
                action = Some(Action::SetPart(part, count < all));
            }
        }
    });
    for (part, _) in counts.into_iter().filter(|&(_, count)| count > 0) {
        let owners = Vec::from_iter(marks.owners.iter().copied().filter(|&owner| has(owner, part)));
        action = properties(ui, world, part, &owners, &mut marks, has_open_menu).or(action);
    }
    action.or(marks.action)
}

pub fn show_resources(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let (mut marks, mut action) = (OverrideMarks::of(model, world, vec![None]), None);
    for part in Part::RESOURCES {
        let section = egui::CollapsingHeader::new(title(part)).show_unindented(ui, |ui| {
            properties(ui, world, part, &[None], &mut marks, has_open_menu)
        });
        action = section.body_returned.flatten().or(action);
    }
    action.or(marks.action)
}

/// What the user has done to one property.
#[derive(Clone, Copy)]
enum Change {
    Whole(Value),
    /// One number of a point, which leaves each owner its other.
    Axis(usize, f32),
    /// An `Option` becomes `Some`.
    Enable,
}

fn properties(
    ui: &mut Ui,
    world: &World,
    part: Part,
    owners: &[Owner],
    marks: &mut OverrideMarks,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let (mut fields, mut edits) = (Fields::default(), Vec::new());
    egui::Grid::new(part.key()).min_col_width(0.0).spacing([6.0, 3.0]).show(ui, |ui| {
        for (field, &(name, kind)) in part.fields().zip(part.properties()) {
            let values = Vec::from_iter(
                owners
                    .iter()
                    .take(MOST_COMPARED)
                    .filter_map(|&owner| access::read(world, owner, field)),
            );
            marks.label(ui, name, &[field]);
            let name = format!("{} {name}", title(part));
            let change = ui.horizontal(|ui| property(ui, &mut fields, &name, kind, &values)).inner;
            *has_open_menu |= kind == Kind::Color && ui.ctx().any_popup_open();
            ui.end_row();
            let edit = |&owner: &Owner| {
                Some(Edit::of(owner, field, change?.apply(world, owner, field, kind)?))
            };
            edits.extend(change.iter().flat_map(|_| owners).filter_map(edit));
        }
    });
    match fields.outcome() {
        Err(refusal) => Some(Action::Notify(Some(Notice::Failed(refusal)))),
        Ok(_) => (!edits.is_empty()).then_some(Action::Preview(edits)),
    }
}

/// The first of the values is shown.
fn property(
    ui: &mut Ui,
    fields: &mut Fields,
    name: &str,
    kind: Kind,
    values: &[Value],
) -> Option<Change> {
    let first = *values.first()?;
    let checkbox = |ui: &mut Ui, name: &str, is_on: fn(&Value) -> bool| {
        let (mut is_checked, is_mixed) =
            (is_on(&first), values.iter().any(|value| is_on(value) != is_on(&first)));
        let response =
            ui.add(egui::Checkbox::without_text(&mut is_checked).indeterminate(is_mixed));
        name_for_readers(&response, name);
        response.changed().then_some(is_checked)
    };
    let mut change = None;
    if matches!(kind, Kind::OptionalLength | Kind::OptionalPoint) {
        let is_set = checkbox(ui, &format!("Set {name}"), |value| *value != Value::Absent);
        change =
            is_set.map(|is_set| if is_set { Change::Enable } else { Change::Whole(Value::Absent) });
    }
    let unit =
        if matches!(kind, Kind::Factor | Kind::Direction) { Unit::Factor } else { Unit::Length };
    let mut number = |ui: &mut Ui, name: String, index: usize| {
        let mut value = first.numbers()[index];
        let differs = |other: &Value| {
            other.numbers().get(index).is_none_or(|other| other.to_bits() != value.to_bits())
        };
        fields.mixed.extend(values.iter().any(differs).then(|| name.clone()));
        fields.number(ui, &name, &mut value, unit).then_some(value)
    };
    match first {
        Value::Flag(_) => checkbox(ui, name, |value| *value == Value::Flag(true))
            .map(|flag| Change::Whole(Value::Flag(flag))),
        Value::Number(_) => {
            number(ui, name.into(), 0).map(|value| Change::Whole(Value::Number(value)))
        }
        Value::Vec2(_) => {
            let [x, y] = [(0, "x"), (1, "y")].map(|(index, axis)| {
                Some(Change::Axis(index, number(ui, format!("{name} {axis}"), index)?))
            });
            x.or(y)
        }
        Value::Color(color) => {
            let mut color = color.to_linear().to_f32_array();
            let response = ui.color_edit_button_rgba_unmultiplied(&mut color);
            name_for_readers(&response, name);
            if values.iter().any(|value| *value != first) {
                ui.weak("mixed");
            }
            response
                .changed()
                .then(|| Change::Whole(Value::Color(LinearRgba::from_f32_array(color).into())))
        }
        _ => {
            ui.weak(if kind == Kind::OptionalPoint { "found in its picture" } else { "none" });
            None
        }
    }
    .or(change)
}

impl Change {
    fn apply(self, world: &World, owner: Owner, field: Field, kind: Kind) -> Option<Value> {
        let now = match (access::read(world, owner, field)?, kind) {
            (Value::Absent, Kind::OptionalPoint) => {
                Value::Vec2(Footing::of(world, owner?).map_or(Vec2::ZERO, |footing| footing.feet))
            }
            (Value::Absent, _) => Value::Number(if field.name() == "fade" { 200.0 } else { 1.0 }),
            (value, _) => value,
        };
        Some(match (self, now) {
            (Self::Whole(value), _) => value,
            (Self::Axis(index, number), Value::Vec2(mut point)) => {
                point[index] = number;
                Value::Vec2(point)
            }
            _ => now,
        })
    }
}
