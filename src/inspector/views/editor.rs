//! The matrix editor, as an egui widget.

mod fields;
mod number;
mod presets;
mod preview;

use bevy::prelude::default;
use bevy_egui::egui::{self, Response, Ui, Widget};

pub use fields::{Fields, matrix_label};
pub use number::{
    Input, NumberField, Unit, field as number_field, format_number, name_for_readers,
};
pub use presets::presets_menu;
pub use preview::{X_COLOR, Y_COLOR, verdict};

use crate::inspector::model::numbers::Number;
use crate::inspector::model::{MatrixWithParts, Snapshot};
use crate::math::AffineTransform2d;

pub const LABEL_WIDTH: f32 = 60.0;

/// An egui widget that edits an affine as parts and as a 3×3 matrix, beside a picture of it.
///
/// One matrix has many sets of parts. The widget keeps the set that was typed until something
/// else changes the matrix, and then shows the nearest set. The value is written, and the
/// response marked as changed, only when the user edits it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::{egui, prelude::*};
/// fn edit(ui: &mut egui::Ui, entity: Entity, mut component: Mut<AffineTransform2d>) {
///     let mut affine = *component;
///     if ui.add(AffineEditor::new(&mut affine).id_salt(entity)).changed() {
///         *component = affine;
///     }
/// }
/// ```
#[must_use = "add it to a `Ui` with `ui.add`"]
pub struct AffineEditor<'a> {
    affine: &'a mut AffineTransform2d,
    salt: egui::Id,
}

impl<'a> AffineEditor<'a> {
    /// An editor for `affine`.
    pub fn new(affine: &'a mut AffineTransform2d) -> Self {
        Self { affine, salt: egui::Id::NULL }
    }

    /// Tells apart the values that one `Ui` edits, so that each keeps its own parts.
    pub fn id_salt(mut self, salt: impl core::hash::Hash + core::fmt::Debug) -> Self {
        self.salt = egui::Id::new(salt);
        self
    }
}

impl Widget for AffineEditor<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let id = ui.id().with(self.salt).with("affine editor");
        let remembered: MatrixWithParts = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        let before = Snapshot { affine: Some(remembered.following(*self.affine)), ..default() };
        let all = [[before, Snapshot::default()]];
        let mut fields = Fields::new(&all);
        let edit = |ui: &mut Ui| {
            edit_parts(ui, &mut fields);
            edit_matrix(ui, &mut fields);
            ui.horizontal_wrapped(|ui| verdict(ui, before.affine_or_identity().matrix));
            let outcome = fields.outcome();
            show_last_refusal(ui, &outcome);
            outcome == Ok(true)
        };
        let shown = ui.push_id(id, |ui| ui.vertical(edit).inner);
        let mut response = shown.response;
        if shown.inner {
            let with_parts = fields.apply(all[0]).affine_or_identity();
            *self.affine = with_parts.matrix;
            response.mark_changed();
            ui.data_mut(|data| data.insert_temp(id, with_parts));
        }
        response
    }
}

/// It stays until the next good edit.
fn show_last_refusal(ui: &mut Ui, outcome: &Result<bool, String>) {
    let id = ui.id().with("refusal");
    if *outcome != Ok(false) {
        ui.data_mut(|data| data.insert_temp(id, outcome.clone().err()));
    }
    if let Some(refusal) = ui.data(|data| data.get_temp::<Option<String>>(id)).flatten() {
        ui.colored_label(ui.visuals().error_fg_color, refusal);
    }
}

pub fn edit_parts(ui: &mut Ui, fields: &mut Fields) {
    egui::Grid::new("parts")
        .min_col_width(LABEL_WIDTH)
        .spacing([3.0, 3.0])
        .show(ui, |ui| part_rows(ui, fields));
}

pub fn edit_matrix(ui: &mut Ui, fields: &mut Fields) {
    ui.horizontal(|ui| {
        matrix_cells(ui, fields);
        preview::unit_square(ui, fields.primary.affine_or_identity().matrix);
    });
}

fn part_rows(ui: &mut Ui, fields: &mut Fields) {
    let angle_id = egui::Id::new("bevy_affine2d shear as angle");
    let mut as_angle = ui.data(|data| data.get_temp(angle_id)).unwrap_or(false);
    let row = |ui: &mut Ui, fields: &mut Fields, label, number, unit| {
        ui.label(label);
        fields.vector(ui, label, number, unit);
    };
    row(ui, fields, "Translate", Number::AffineTranslation, Unit::Length);
    ui.end_row();
    ui.label("Rotate");
    fields.resettable(ui, "Rotate", Number::AffineRotation, Unit::Angle);
    ui.end_row();
    row(ui, fields, "Shear", Number::Shear, if as_angle { Unit::SkewAngle } else { Unit::Factor });
    if ui
        .toggle_value(&mut as_angle, "angle")
        .on_hover_text("Show shear as an angle or as a factor")
        .changed()
    {
        ui.data_mut(|data| data.insert_temp(angle_id, as_angle));
    }
    ui.end_row();
    row(ui, fields, "Scale", Number::AffineScale, Unit::Factor);
    ui.end_row();
    row(ui, fields, "Pivot", Number::Pivot, Unit::Length);
    ui.end_row();
}

fn matrix_cells(ui: &mut Ui, fields: &mut Fields) {
    egui::Grid::new("matrix").spacing([4.0, 3.0]).show(ui, |ui| {
        for row in 0..2 {
            for (column, unit) in [Unit::Factor, Unit::Factor, Unit::Length].into_iter().enumerate()
            {
                let index = 2 * column + row;
                let name = format!("Matrix {}", char::from(b"abcdef"[index]));
                fields.number(ui, &name, Number::Matrix(index), unit);
            }
            ui.end_row();
        }
        for fixed in ["0", "0", "1"] {
            ui.add_sized(number::SIZE, egui::Label::new(egui::RichText::new(fixed).weak()));
        }
    });
}
