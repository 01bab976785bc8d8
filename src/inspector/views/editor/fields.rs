//! Number fields that write only what the user enters, and never NaN.

use bevy_egui::egui::{self, Ui};

use super::number::{self, Input, NumberField, Unit, name_for_readers};
use crate::inspector::model::Snapshot;
use crate::inspector::model::numbers::Number;
use crate::math::AffineTransform2d;

/// A read-only 3×3 matrix.
pub fn matrix_label(ui: &mut Ui, matrix: AffineTransform2d) {
    let text = egui::RichText::new(format!("{matrix:.2}")).monospace().size(10.0);
    ui.add(egui::Label::new(text).extend());
}

/// The fields of one or several entities.
pub struct Fields<'a> {
    pub primary: Snapshot,
    /// Each one as it is, and as a reset would leave it.
    all: &'a [[Snapshot; 2]],
    /// `None` is a reset.
    inputs: Vec<(Number, Option<Input>)>,
    refusal: Option<&'static str>,
}

impl<'a> Fields<'a> {
    /// The first is shown.
    pub fn new(all: &'a [[Snapshot; 2]]) -> Self {
        let primary = all.first().map(|[now, _]| *now).unwrap_or_default();
        Self { primary, all, inputs: Vec::new(), refusal: None }
    }

    /// With what the user has entered.
    pub fn apply(&self, [mut snapshot, initial]: [Snapshot; 2]) -> Snapshot {
        for &(number, input) in &self.inputs {
            let value =
                input.map_or(initial.number(number), |input| input.apply(snapshot.number(number)));
            snapshot = snapshot.with_number(number, value);
            if input.is_none() && snapshot.affine_or_identity() == initial.affine_or_identity() {
                snapshot.affine = initial.affine;
            }
        }
        snapshot
    }

    /// Whether the user changed anything, or why an entry was refused.
    pub fn outcome(&self) -> Result<bool, String> {
        let is_finite = |snapshot: Snapshot| snapshot.affine_or_identity().matrix.is_finite();
        let is_spoiled =
            self.all.iter().any(|&pair| is_finite(pair[0]) && !is_finite(self.apply(pair)));
        match self.refusal.or(is_spoiled.then_some("the matrix would not be finite")) {
            Some(reason) => Err(format!("Refused: {reason}.")),
            None => Ok(!self.inputs.is_empty()),
        }
    }

    /// Two cells of a grid: x and y, with a reset each.
    pub fn vector(&mut self, ui: &mut Ui, name: &str, number: fn(usize) -> Number, unit: Unit) {
        self.resettable(ui, &format!("{name} x"), number(0), unit);
        self.resettable(ui, &format!("{name} y"), number(1), unit);
    }

    pub fn resettable(&mut self, ui: &mut Ui, name: &str, number: Number, unit: Unit) {
        let is_edited =
            self.all.iter().any(|[now, initial]| now.number(number) != initial.number(number));
        if self.with_reset(ui, name, number, unit, is_edited) {
            self.inputs.push((number, None));
        }
    }

    /// Says whether the reset was clicked.
    pub fn with_reset(
        &mut self,
        ui: &mut Ui,
        name: &str,
        number: Number,
        unit: Unit,
        can_reset: bool,
    ) -> bool {
        let cell = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            self.number(ui, name, number, unit);
            ui.add_enabled(can_reset, egui::Button::new("⟲").frame(false))
        });
        name_for_readers(&cell.inner, &format!("Reset {name}"));
        cell.inner.on_hover_text("Reset").clicked()
    }

    pub fn number(&mut self, ui: &mut Ui, name: &str, number: Number, unit: Unit) {
        let value = self.primary.number(number);
        let mut others = self.all.iter().map(|[other, _]| other.number(number));
        let is_mixed = others.any(|other| other != value && other.to_bits() != value.to_bits());
        match number::field(ui, NumberField { name, axis: number.axis(), value, unit, is_mixed }) {
            Some(Ok(input)) => self.inputs.push((number, Some(input))),
            Some(Err(reason)) => self.refusal = Some(reason),
            None => {}
        }
    }
}
