//! The matrix editor, as an egui widget.

mod fields;
mod number;
mod presets;
mod preview;

use bevy::prelude::{Vec2, default};
use bevy_egui::egui::{self, Response, Ui, Widget};

pub use fields::{Fields, matrix_label};
pub use number::{Unit, format_number, name_for_readers};
pub use presets::presets_menu;
pub use preview::{X_COLOR, Y_COLOR};

use crate::inspector::model::MatrixWithParts;
use crate::inspector::model::numbers::MATRIX_NAMES;
use crate::math::{AffineParts2d, AffineTransform2d};

/// An egui widget that edits an affine as parts and as a 3×3 matrix, beside a picture of it.
///
/// Needs the `inspector` feature.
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
        let mut typed = remembered.following(*self.affine);
        let edit = |ui: &mut Ui| {
            let outcome = edit_affine(ui, &mut Fields::default(), &mut typed);
            show_last_refusal(ui, &outcome);
            outcome == Ok(true)
        };
        let shown = ui.push_id(id, |ui| ui.vertical(edit).inner);
        let mut response = shown.response;
        if shown.inner {
            *self.affine = typed.matrix;
            response.mark_changed();
            ui.data_mut(|data| data.insert_temp(id, typed));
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

/// Shows the editor, and says whether the user changed anything, or why an entry was refused.
pub fn edit_affine(
    ui: &mut Ui,
    fields: &mut Fields,
    typed: &mut MatrixWithParts,
) -> Result<bool, String> {
    let mut edited = *typed;
    let mut parts = edited.parts;
    egui::Grid::new("parts").min_col_width(0.0).show(ui, |ui| edit_parts(ui, fields, &mut parts));
    if parts != edited.parts {
        edited = parts.into();
    }
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        if let Some(matrix) = edit_matrix(ui, fields, edited.matrix) {
            edited = edited.following(matrix);
        }
        preview::unit_square(ui, edited.matrix);
    });
    preview::verdict(ui, edited.matrix);

    if edited != *typed && fields.outcome() == Ok(true) && !edited.matrix.is_finite() {
        fields.refuse("the matrix would not be finite");
    }
    let changed = fields.outcome()?;
    if changed {
        *typed = edited;
    }
    Ok(changed)
}

fn edit_parts(ui: &mut Ui, fields: &mut Fields, parts: &mut AffineParts2d) {
    let angle_id = egui::Id::new("bevy_affine2d shear as angle");
    let mut as_angle = ui.data(|data| data.get_temp(angle_id)).unwrap_or(false);

    fields.vector(ui, "Translate", &mut parts.translation, Vec2::ZERO, Unit::Length);
    ui.end_row();
    fields.angle(ui, "Rotate", &mut parts.rotation);
    ui.end_row();
    let unit = if as_angle { Unit::SkewAngle } else { Unit::Factor };
    fields.vector(ui, "Shear", &mut parts.shear, Vec2::ZERO, unit);
    if ui
        .toggle_value(&mut as_angle, "angle")
        .on_hover_text("Show shear as an angle or as a factor")
        .changed()
    {
        ui.data_mut(|data| data.insert_temp(angle_id, as_angle));
    }
    ui.end_row();
    fields.vector(ui, "Scale", &mut parts.scale, Vec2::ONE, Unit::Factor);
    ui.end_row();
    fields.vector(ui, "Pivot", &mut parts.pivot, default(), Unit::Length);
    ui.end_row();
}

fn edit_matrix(
    ui: &mut Ui,
    fields: &mut Fields,
    matrix: AffineTransform2d,
) -> Option<AffineTransform2d> {
    let mut entries = matrix.to_cols_array();
    let mut changed = false;
    egui::Grid::new("matrix").spacing([4.0, 3.0]).show(ui, |ui| {
        for row in 0..2 {
            for (column, unit) in [Unit::Factor, Unit::Factor, Unit::Length].into_iter().enumerate()
            {
                let index = 2 * column + row;
                changed |= fields.number(ui, MATRIX_NAMES[index], &mut entries[index], unit);
            }
            ui.end_row();
        }
        for fixed in ["0", "0", "1"] {
            ui.add_sized(number::SIZE, egui::Label::new(egui::RichText::new(fixed).weak()));
        }
    });
    changed.then(|| AffineTransform2d::from_cols_array(entries))
}
