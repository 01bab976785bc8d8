//! Marks the fields that the pose file takes from the game.

use bevy_egui::egui::{self, Ui};

use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::inspector::views::canvas::ACCENT;
use crate::inspector::views::editor::name_for_readers;
use crate::pose::access::Owner;
use crate::pose::field::Field;

/// Of a larger selection, only this many are compared and marked. All are edited.
pub const MOST_COMPARED: usize = 256;

pub struct StoredMarks {
    pub owners: Vec<Owner>,
    stored: Vec<Field>,
    pub action: Option<Action>,
}

impl StoredMarks {
    /// The primary one comes first.
    pub fn of_selection(model: &Model) -> Self {
        let mut owners = Vec::from_iter(model.selection.iter().map(Some));
        owners.reverse();
        Self::of(model, owners)
    }

    pub fn of(model: &Model, owners: Vec<Owner>) -> Self {
        let stored = |&owner| model.listing().stored_for(owner).into_iter().map(|(field, _)| field);
        Self {
            stored: owners.iter().take(MOST_COMPARED).flat_map(stored).collect(),
            owners,
            action: None,
        }
    }

    pub fn has(&self, field: Field) -> bool {
        self.stored.contains(&field)
    }

    pub fn give_back(&mut self, fields: &[Field]) {
        self.action = Some(Action::GiveBack(self.owners.clone(), fields.to_vec()));
    }

    /// A dot if the file has one of the fields, and as much space if not.
    pub fn mark(&mut self, ui: &mut Ui, name: &str, fields: &[Field]) {
        let (id, area) = ui.allocate_space(egui::vec2(9.0, 14.0));
        if !fields.iter().any(|&field| self.has(field)) {
            return;
        }
        let mark = ui.interact(area.expand(2.0), id, egui::Sense::click());
        ui.painter().circle_filled(area.center(), if mark.hovered() { 4.5 } else { 3.0 }, ACCENT);
        name_for_readers(&mark, &format!("Give {name} back to the game"));
        if mark
            .on_hover_text("The pose file sets this. Click to give it back to the game.")
            .clicked()
        {
            self.give_back(fields);
        }
    }

    /// A mark and a label, as one cell of a grid.
    pub fn label(&mut self, ui: &mut Ui, name: &str, fields: &[Field]) -> egui::Response {
        let cell = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            self.mark(ui, name, fields);
            ui.label(name)
        });
        cell.inner
    }
}
