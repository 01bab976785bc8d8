//! Number fields that write only what the user enters, and never NaN.

use core::cell::Cell;

use bevy::prelude::Vec2;
use bevy_egui::egui::{self, Ui};

use crate::math::AffineTransform2d;

pub(super) const SIZE: egui::Vec2 = egui::vec2(60.0, 18.0);

/// How a stored number is shown.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::inspector) enum Unit {
    Length,
    Factor,
    /// Radians, shown in degrees.
    Angle,
    /// A shear factor, shown as the angle whose tangent it is.
    SkewAngle,
}

impl Unit {
    fn to_shown(self, stored: f32) -> f64 {
        let stored = f64::from(stored);
        match self {
            Self::Length | Self::Factor => stored,
            Self::Angle => stored.to_degrees(),
            Self::SkewAngle => stored.atan().to_degrees(),
        }
    }

    fn to_stored(self, shown: f64) -> Option<f32> {
        let stored = match self {
            Self::Length | Self::Factor => shown,
            Self::Angle => shown.to_radians(),
            Self::SkewAngle => (shown.abs() < 90.0).then(|| shown.to_radians().tan())?,
        };
        Some(stored as f32).filter(|stored| stored.is_finite())
    }
}

/// Up to `decimals` places, without trailing zeros. Very large numbers get an exponent.
pub(in crate::inspector) fn format_number(number: f64, decimals: usize) -> String {
    if number.abs() >= 1e7 {
        return format!("{number:.2e}");
    }
    let factor = 10f64.powi(decimals as i32);
    ((number * factor).round() / factor + 0.0).to_string()
}

/// A read-only 3×3 matrix.
pub(in crate::inspector) fn matrix_label(ui: &mut Ui, matrix: AffineTransform2d) {
    let text = egui::RichText::new(format!("{matrix:.2}")).monospace().size(10.0);
    ui.add(egui::Label::new(text).extend());
}

/// A group of fields, with one line for why an entry was refused.
pub(in crate::inspector) struct Fields {
    pub changed: bool,
    /// Goes before each field's name, for screen readers.
    prefix: &'static str,
    id: egui::Id,
    refusal: Option<String>,
}

impl Fields {
    pub fn new(ui: &Ui, prefix: &'static str) -> Self {
        Self { changed: false, prefix, id: ui.id().with(("refusal", prefix)), refusal: None }
    }

    pub fn refuse(&mut self, reason: &str) {
        self.refusal = Some(format!("Refused: {reason}."));
    }

    /// Shows the last refusal until the next good edit, and says whether this was one.
    pub fn finish(self, ui: &mut Ui) -> bool {
        let accepted = self.changed && self.refusal.is_none();
        let refusal = ui.data_mut(|data| {
            let kept: &mut Option<String> = data.get_temp_mut_or_default(self.id);
            if accepted || self.refusal.is_some() {
                *kept = self.refusal;
            }
            kept.clone()
        });
        if let Some(refusal) = refusal {
            ui.colored_label(ui.visuals().error_fg_color, refusal);
        }
        accepted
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
            name_for_readers(&reset, format!("Reset {}{name}", self.prefix));
            if reset.on_hover_text("Reset").clicked() {
                *value = initial;
                self.changed = true;
            }
        });
    }

    pub fn number(&mut self, ui: &mut Ui, name: &str, value: &mut f32, unit: Unit) -> bool {
        let (speed, decimals, suffix) = match unit {
            Unit::Length => (0.5, 3, ""),
            Unit::Factor => (0.01, 5, ""),
            Unit::Angle | Unit::SkewAngle => (0.5, 3, "°"),
        };
        let mut shown = unit.to_shown(*value);
        let text = format_number(shown, decimals);
        let (entered, refused) = (Cell::new(None), Cell::new(false));
        let field = egui::DragValue::from_get_set(|new| {
            if let Some(new) = new.filter(|new| *new != shown && !new.is_nan()) {
                shown = new;
                entered.set(unit.to_stored(new));
            }
            shown
        });
        let field = field
            .speed(speed)
            .suffix(suffix)
            .update_while_editing(false)
            .custom_formatter(|number, _| format_number(number, decimals))
            .custom_parser(|typed| {
                // The text is rounded, so leaving it untouched must not store it.
                if typed == text {
                    return None;
                }
                let number = typed.trim().trim_end_matches('°').replace('−', "-").parse().ok();
                let number = number.filter(|&number| unit.to_stored(number).is_some());
                refused.set(number.is_none());
                number
            });
        let response = ui.add_sized(SIZE, field);
        name_for_readers(&response, format!("{}{name}", self.prefix));

        // egui keeps a focused field's text. Drop it unless the user has typed into it, so that
        // it follows the game.
        let has_focus = response.has_focus();
        ui.data_mut(|data| {
            if !has_focus || data.get_temp::<String>(response.id).as_ref() == Some(&text) {
                data.remove::<String>(response.id);
            }
        });
        if refused.get() {
            self.refuse(if unit == Unit::SkewAngle {
                "enter an angle between -90° and 90°"
            } else {
                "enter a finite number, such as 1.5"
            });
        }
        let new = entered.get().filter(|new| new != value);
        *value = new.unwrap_or(*value);
        self.changed |= new.is_some();
        new.is_some()
    }
}

fn name_for_readers(response: &egui::Response, name: String) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
}
