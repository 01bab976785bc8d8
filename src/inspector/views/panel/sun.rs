//! The sun, in a game that has shadows.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::inspector::actions::Action;
use crate::inspector::model::Notice;
use crate::inspector::views::editor::{Fields, Unit};
use crate::replica::{Shadow2d, Sun2d};

pub fn show(ui: &mut Ui, world: &World, has_open_menu: &mut bool) -> Option<Action> {
    world.try_query::<&Shadow2d>()?.iter(world).next()?;
    let before = *world.get_resource::<Sun2d>()?;
    let (mut sun, mut fields) = (before, Fields::new("Sun "));
    egui::CollapsingHeader::new("Sun").show(ui, |ui| {
        ui.horizontal(|ui| {
            fields.vector(ui, "Cast", &mut sun.cast, Sun2d::default().cast, Unit::Factor)
        });
        ui.horizontal(|ui| {
            let mut color = sun.color.to_linear().to_f32_array();

            if ui.color_edit_button_rgba_unmultiplied(&mut color).changed() {
                sun.color = LinearRgba::from_f32_array(color).into();
            }
            *has_open_menu |= ui.ctx().any_popup_open();
            ui.label("z");
            fields.number(ui, "z", &mut sun.z, Unit::Length);
            if ui
                .button("Copy")
                .on_hover_text("The sun is not saved: copy it into your code")
                .clicked()
            {
                let ([x, y], [r, g, b, a]) =
                    (sun.cast.to_array(), sun.color.to_srgba().to_f32_array());
                let color = format!("Color::srgba({r:.3}, {g:.3}, {b:.3}, {a:.3})");
                ui.ctx().copy_text(format!(
                    "Sun2d {{ cast: vec2({x:?}, {y:?}), color: {color}, z: {:?} }}",
                    sun.z
                ));
            }
        });
    });
    match fields.finish() {
        Ok(has_edit) => (has_edit || sun.color != before.color).then_some(Action::SetSun(sun)),
        Err(refusal) => Some(Action::Notify(Some(Notice::Failed(refusal)))),
    }
}
