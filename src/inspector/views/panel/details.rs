//! The selection's `Transform` and affine.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::compose::Inherit2d;
use crate::inspector::actions::Action;
use crate::inspector::model::{Model, Notice, Typed};
use crate::inspector::views::editor::{Fields, Unit, edit_affine, presets_menu};

const INHERITS: [Inherit2d; 4] =
    [Inherit2d::All, Inherit2d::Direction, Inherit2d::Position, Inherit2d::Origin];

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    entity: Entity,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let before = model.history.snapshot(world, entity)?;
    let mut after = before;
    ui.horizontal(|ui| {
        ui.strong(if before.is_node { "UiAffine" } else { "Transform" });
        let mut title = format!("of {}", model.labels.of(world, entity));
        if model.selection.count() > 1 {
            title += &format!(", one of {}", model.selection.count());
        }
        ui.add(egui::Label::new(title).truncate());
    });
    let mut refusal = None;
    if !before.is_node {
        refusal = edit_transform(ui, &mut after.transform).err();
        ui.separator();
    }

    ui.horizontal(|ui| {
        ui.strong("Affine");
        let label = if after.affine.is_some() { "Remove" } else { "Add" };
        if ui.button(label).clicked() {
            after.affine = after.affine.is_none().then(Typed::default);
        }
        let presets = ui.menu_button("Presets", |ui| presets_menu(ui, after.typed())).inner;
        after.affine = presets.flatten().or(after.affine);
        *has_open_menu = presets.is_some();
        if world.get::<ChildOf>(entity).is_some() && !before.is_node {
            *has_open_menu |= choose_inherit(ui, &mut after.inherit);
        }
    });
    if let Some(typed) = &mut after.affine {
        refusal = edit_affine(ui, typed).err().or(refusal);
    }

    let edit = before.edit_to(after, entity);
    let preview = (!edit.touched.is_empty()).then(|| Action::Preview(vec![edit]));
    preview.or(refusal.map(|refusal| Action::Notify(Some(Notice::Failed(refusal)))))
}

/// Says whether the menu is open.
fn choose_inherit(ui: &mut Ui, inherit: &mut Inherit2d) -> bool {
    let menu = ui.menu_button(format!("Inherits {inherit:?}"), |ui| {
        for choice in INHERITS {
            ui.selectable_value(inherit, choice, format!("{choice:?}"));
        }
    });
    menu.inner.is_some()
}

fn edit_transform(ui: &mut Ui, transform: &mut Transform) -> Result<(), String> {
    let mut fields = Fields::new("Transform ");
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
    if !fields.finish()? {
        return Ok(());
    }
    transform.translation = position.extend(transform.translation.z);
    transform.scale = scale.extend(transform.scale.z);
    if angle != old_angle && angle.is_finite() {
        let turned = Quat::from_rotation_z(angle - old_angle) * transform.rotation;
        let is_tilted = turned.is_finite() && turned.xyz().xy() != Vec2::ZERO;
        transform.rotation = if is_tilted { turned } else { Quat::from_rotation_z(angle) };
    }
    Ok(())
}
