//! Copy and Paste.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::inspector::model::clipboard::{self, Syntax};

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    entity: Entity,
    pasted: &mut String,
) -> Option<Action> {
    let affine = model.history.snapshot(world, entity)?.affine_or_identity().matrix;
    let mut action = None;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.label("Copy");
        for (syntax, name) in Syntax::ALL {
            if ui.add_enabled(affine.is_finite(), egui::Button::new(name)).clicked()
                && let Some(text) = clipboard::print(affine, syntax, model.y_down)
            {
                ui.ctx().copy_text(text);
            }
        }
        let mut y_down = model.y_down;
        let hint = "Convert CSS, SVG, Figma and Godot, so that they look here as they do there";
        if ui.checkbox(&mut y_down, "y down").on_hover_text(hint).changed() {
            action = Some(Action::SetYDown(y_down));
        }
    });
    ui.horizontal(|ui| {
        let field = egui::TextEdit::singleline(pasted).hint_text("RON, CSS, SVG, Figma, Godot");
        let field = ui.add(field.desired_width(ui.available_width() - 60.0));
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        if ui.button("Paste").clicked() || entered {
            action = Some(Action::Paste(pasted.clone()));
            // Text that will be refused stays, to be mended.
            if clipboard::parse(pasted, false, Some(Vec2::ONE)).is_ok() {
                pasted.clear();
            }
        }
    });
    action
}
