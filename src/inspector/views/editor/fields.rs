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
pub struct Fields {
    pub changed: bool,
    /// Goes before each field's name, for screen readers.
    prefix: &'static str,
    refusal: Option<String>,
}

impl Fields {
    pub fn new(prefix: &'static str) -> Self {
        Self { changed: false, prefix, refusal: None }
    }

    pub fn refuse(&mut self, reason: &str) {
        self.refusal = Some(format!("Refused: {reason}."));
    }

    /// Whether the user changed anything, or why an entry was refused.
    pub fn finish(self) -> Result<bool, String> {
        self.refusal.map_or(Ok(self.changed), Err)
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

    fn resettable(&mut self, ui: &mut Ui, name: &str, value: &mut f32, initial: f32, unit: Unit) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            self.number(ui, name, value, unit);
            let reset = ui.add_enabled(*value != initial, egui::Button::new("⟲").frame(false));
            name_for_readers(&reset, &format!("Reset {}{name}", self.prefix));
            if reset.on_hover_text("Reset").clicked() {
                *value = initial;
                self.changed = true;
            }
        });
    }

    pub fn number(&mut self, ui: &mut Ui, name: &str, value: &mut f32, unit: Unit) -> bool {
        match number::field(ui, &format!("{}{name}", self.prefix), *value, unit) {
            Some(Ok(new)) if new != *value => {
                *value = new;
                self.changed = true;
                return true;
            }
            Some(Err(reason)) => self.refuse(reason),
            _ => {}
        }
        false
    }
}
