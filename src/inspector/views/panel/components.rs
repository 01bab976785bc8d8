//! A section for each saved component and resource. Their fields come from the table.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::stored_marks::{MOST_COMPARED, StoredMarks};
use super::{properties, widgets};
use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::pose::access::{self, Owner};
use crate::pose::field::{Field, Value};
use crate::saved::SavedComponent;

#[derive(Default)]
pub struct Sections {
    /// Those that the selection has had. One that is switched off stays, to be switched on again.
    shown: Vec<SavedComponent>,
    shown_for: Option<Entity>,
    /// It has just been added, and is to be scrolled to.
    added: Option<SavedComponent>,
}

/// `None` if the owner cannot have it, as in a build without its feature.
fn has(world: &World, owner: Owner, component: SavedComponent) -> Option<bool> {
    access::read(world, owner, Field::Has(component)).map(|value| value == Value::Flag(true))
}

impl Sections {
    pub fn add_menu(
        &mut self,
        ui: &mut Ui,
        model: &Model,
        world: &World,
        has_open_menu: &mut bool,
    ) -> Option<Action> {
        model.selection.primary()?;
        let is_missing = |&component: &SavedComponent| {
            let mut selected = model.selection.iter().take(MOST_COMPARED);
            selected.any(|entity| has(world, Some(entity), component) == Some(false))
        };
        let offered = Vec::from_iter(SavedComponent::of_entities().filter(is_missing));
        let list = |ui: &mut Ui| {
            let is_chosen = |component: &&SavedComponent| {
                let row = component.describe();
                ui.button(row.label)
                    .on_hover_text(format!("{} ({})", row.tooltip, row.type_name))
                    .clicked()
            };
            offered.iter().filter(is_chosen).last().copied()
        };
        let menu =
            ui.add_enabled_ui(!offered.is_empty(), |ui| ui.menu_button("Add", list).inner).inner;
        *has_open_menu |= menu.is_some();
        self.added = Some(menu??);
        self.added.map(|component| Action::SetComponent(component, true))
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        model: &Model,
        world: &World,
        has_open_menu: &mut bool,
    ) -> Option<Action> {
        if core::mem::replace(&mut self.shown_for, model.selection.primary()) != self.shown_for {
            self.shown.clear();
        }
        let (mut marks, mut action) = (StoredMarks::of_selection(model), None);
        for component in SavedComponent::of_entities() {
            let mut owners = marks.owners.clone();
            owners.retain(|&owner| has(world, owner, component) == Some(true));
            if !self.shown.contains(&component) {
                if owners.is_empty() && !marks.has(Field::Has(component)) {
                    continue;
                }
                self.shown.push(component);
            }
            let row = component.describe();
            let section = ui.push_id(row.key, |ui| {
                ui.separator();
                ui.horizontal(|ui| {
                    ui.spacing_mut().item_spacing.x = 3.0;
                    let is_on = widgets::agreed(
                        marks.owners.iter().filter_map(|&owner| has(world, owner, component)),
                    );
                    let switched = widgets::switch(ui, row.label, is_on);
                    action = switched
                        .map(|is_on| Action::SetComponent(component, is_on))
                        .or(action.take());
                    ui.strong(row.label)
                        .on_hover_text(format!("{} ({})", row.tooltip, row.type_name));
                    marks.mark(ui, row.label, &[Field::Has(component)]);
                    if is_on.is_none() {
                        ui.weak(format!("mixed: {} of {}", owners.len(), marks.owners.len()));
                    }
                    if !owners.is_empty() {
                        action = tool(ui, model, component).or(action.take());
                    }
                });
                action = properties::show(ui, world, component, &owners, &mut marks, has_open_menu)
                    .or(action.take());
            });
            if self.added.take_if(|added| *added == component && !owners.is_empty()).is_some() {
                section.response.scroll_to_me(None);
            }
        }
        action.or(marks.action)
    }
}

/// The button beside a section's name, for those that have one.
fn tool(ui: &mut Ui, model: &Model, component: SavedComponent) -> Option<Action> {
    const SPRING: SavedComponent = SavedComponent::with_key("spring");
    const WATER: SavedComponent = SavedComponent::with_key("water");
    let (button, tooltip, action) = match component {
        SPRING => (ui.button("Bump"), "Shows how it swings", Action::Bump),
        WATER => (
            ui.add(egui::Button::new("Pick colour key").selected(model.is_picking_key)),
            "Then click on the water in its picture",
            Action::SetPickingKey(!model.is_picking_key),
        ),
        _ => return None,
    };
    button.on_hover_text(tooltip).clicked().then_some(action)
}

pub fn show_resources(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let (mut marks, mut action) = (StoredMarks::of(model, vec![None]), None);
    for component in
        SavedComponent::resources().filter(|&component| has(world, None, component).is_some())
    {
        let section = egui::CollapsingHeader::new(component.describe().label)
            .show_unindented(ui, |ui| {
                properties::show(ui, world, component, &[None], &mut marks, has_open_menu)
            });
        section.header_response.on_hover_text(component.describe().tooltip);
        action = section.body_returned.flatten().or(action);
    }
    action.or(marks.action)
}
