//! Number fields that write only what the user enters, and never NaN.

use bevy::prelude::Vec2;
use bevy_egui::egui::{self, Ui};

use super::number::{self, Unit, name_for_readers};
use crate::math::AffineTransform2d;

/// A read-only 3×3 matrix.
pub fn matrix_label(ui: &mut Ui, matrix: AffineTransform2d) {
    let text = egui::RichText::new(format!("{matrix:.2}")).monospace().size(10.0);
    ui.add(egui::Label::new(text).extend());
}

/// A group of fields.
#[derive(Default)]
pub struct Fields {
    /// What the user has entered, by the field's name.
    pub entered: Vec<(String, f32)>,
    /// The names of the fields whose values differ among the selection.
    pub mixed: Vec<String>,
    /// Goes before each field's name.
    pub prefix: &'static str,
    refusal: Option<String>,
}

impl Fields {
    pub fn refuse(&mut self, reason: &str) {
        self.refusal = Some(format!("Refused: {reason}."));
    }

    /// Whether the user changed anything, or why an entry was refused.
    pub fn outcome(&self) -> Result<bool, String> {
        self.refusal.clone().map_or(Ok(!self.entered.is_empty()), Err)
    }

    /// Three cells of a grid: a label, and x and y with a reset each.
    pub fn vector(
        &mut self,
        ui: &mut Ui,
        label: &str,
        vector: &mut Vec2,
        initial: Vec2,
        unit: Unit,
    ) {
        ui.label(label);
        self.resettable(ui, &format!("{label} x"), &mut vector.x, initial.x, unit);
        self.resettable(ui, &format!("{label} y"), &mut vector.y, initial.y, unit);
    }

    pub fn angle(&mut self, ui: &mut Ui, label: &str, radians: &mut f32) {
        ui.label(label);
        self.resettable(ui, label, radians, 0.0, Unit::Angle);
    }

    pub fn resettable(
        &mut self,
        ui: &mut Ui,
        name: &str,
        value: &mut f32,
        initial: f32,
        unit: Unit,
    ) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            self.number(ui, name, value, unit);
            let name = format!("{}{name}", self.prefix);
            let reset = ui.add_enabled(
                *value != initial || self.mixed.contains(&name),
                egui::Button::new("⟲").frame(false),
            );
            name_for_readers(&reset, &format!("Reset {name}"));
            if reset.on_hover_text("Reset").clicked() {
                *value = initial;
                self.entered.push((name, initial));
            }
        });
    }

    pub fn number(&mut self, ui: &mut Ui, name: &str, value: &mut f32, unit: Unit) -> bool {
        let name = format!("{}{name}", self.prefix);
        let is_mixed = self.mixed.contains(&name);
        match number::field(ui, &name, *value, unit, is_mixed) {
            Some(Ok(new)) if new != *value || is_mixed => {
                *value = new;
                self.entered.push((name, new));
                return true;
            }
            Some(Err(reason)) => self.refuse(reason),
            _ => {}
        }
        false
    }
}
