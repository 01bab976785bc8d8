//! The selection's `Transform` and affine.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::inspector::editor::{Fields, Typed, Unit, edit_affine, presets_menu};
use crate::inspector::history::{Change, History};

/// Says whether a menu is open.
pub(super) fn show(ui: &mut Ui, world: &mut World, entity: Entity, history: &mut History) -> bool {
    let Some(before) = history.snapshot(world, entity) else {
        return false;
    };
    let mut after = before;
    ui.horizontal(|ui| {
        ui.strong("Transform");
        ui.add(egui::Label::new(format!("of {}", super::title(world, entity))).truncate());
    });
    ui.scope(|ui| edit_transform(ui, &mut after.transform));
    ui.separator();

    let header = ui.horizontal(|ui| {
        ui.strong("Affine");
        let label = if after.affine.is_some() { "Remove" } else { "Add" };
        if ui.button(label).clicked() {
            after.affine = after.affine.is_none().then(Typed::default);
        }
        ui.menu_button("Presets", |ui| presets_menu(ui, after.typed())).inner
    });
    after.affine = header.inner.flatten().or(after.affine);
    if let Some(typed) = &mut after.affine {
        edit_affine(ui, typed);
    }

    history.edit(world, Change { entity, before, after }, ui.ctx().dragged_id());
    header.inner.is_some()
}

fn edit_transform(ui: &mut Ui, transform: &mut Transform) {
    let mut fields = Fields::new(ui, "Transform ");
    let (mut position, mut scale) = (transform.translation.xy(), transform.scale.xy());
    // The turn about z alone, so that a tilt in 3D survives an edit.
    let old_angle = 2.0 * transform.rotation.z.atan2(transform.rotation.w);
    let mut angle = old_angle;
    egui::Grid::new("transform").min_col_width(53.0).show(ui, |ui| {
        fields.vector(ui, "Position", &mut position, Vec2::ZERO, Unit::Length);
        ui.end_row();
        fields.angle(ui, "Rotation", &mut angle);
        ui.end_row();
        fields.vector(ui, "Scale", &mut scale, Vec2::ONE, Unit::Factor);
        ui.end_row();
    });
    if !fields.finish(ui) {
        return;
    }
    transform.translation = position.extend(transform.translation.z);
    transform.scale = scale.extend(transform.scale.z);
    if angle != old_angle && angle.is_finite() {
        let turned = Quat::from_rotation_z(angle - old_angle) * transform.rotation;
        let is_tilted = turned.is_finite() && turned.xyz().xy() != Vec2::ZERO;
        transform.rotation = if is_tilted { turned } else { Quat::from_rotation_z(angle) };
    }
}
