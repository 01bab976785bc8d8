//! The mode, the clock, undo and the pose file.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::PanelOutput;
use crate::inspector::actions::{Action, full_path};
use crate::inspector::model::{AffineInspector, Model};
use crate::inspector::views::editor::name_for_readers;

const SPEEDS: [(f64, &str); 3] = [(0.1, "0.1×"), (0.25, "¼×"), (1.0, "1×")];

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    is_on_the_left: &mut bool,
    shown: &mut PanelOutput,
) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        time(ui, model, world, &mut shown.clicks);
        let dock = ui
            .button(if *is_on_the_left { "⏵" } else { "⏴" })
            .on_hover_text("Dock to the other side");
        name_for_readers(&dock, "Dock to the other side");
        *is_on_the_left ^= dock.clicked();
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        file(ui, model, world, shown);
    });
}

fn time(ui: &mut Ui, model: &Model, world: &World, actions: &mut Vec<Action>) {
    let is_playing = world.resource::<AffineInspector>().playing;
    for (playing, name, hint) in [
        (true, "Play", "Leave the canvas to the game"),
        (false, "Edit", "Select and drag on the canvas"),
    ] {
        if ui.selectable_label(playing == is_playing, name).on_hover_text(hint).clicked()
            && playing != is_playing
        {
            actions.push(Action::TogglePlay);
        }
    }
    let Some(time) = world.get_resource::<Time<Virtual>>() else {
        return;
    };
    ui.separator();
    let pause = ui.selectable_label(model.clock.is_paused(world), "Pause");
    actions
        .extend(pause.on_hover_text("Stop virtual time").clicked().then_some(Action::TogglePause));
    actions
        .extend(ui.button("Step").on_hover_text("Run one frame").clicked().then_some(Action::Step));
    for (speed, name) in SPEEDS {
        if ui.selectable_label(time.relative_speed_f64() == speed, name).clicked() {
            actions.push(Action::SetSpeed(speed));
        }
    }
}

fn file(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    PanelOutput { edits, clicks, .. }: &mut PanelOutput,
) {
    for (action, name, is_enabled) in [
        (Action::Undo, "Undo", model.history.can_undo()),
        (Action::Redo, "Redo", model.history.can_redo()),
        (Action::Save, "Save", true),
        (Action::Load, "Load", true),
    ] {
        let is_due = matches!(action, Action::Save) && model.document().has_unsaved_edits();
        if ui.add_enabled(is_enabled, egui::Button::new(name).selected(is_due)).clicked() {
            clicks.push(action);
        }
    }
    let path = &world.resource::<AffineInspector>().pose_path;
    // Half a path would name another file, so it is taken when the field is left.
    let id = ui.id().with("path");
    let draft: Option<String> = ui.data(|data| data.get_temp(id));
    let mut text = draft.unwrap_or_else(|| path.display().to_string());
    let field = egui::TextEdit::singleline(&mut text).font(egui::FontId::proportional(11.0));
    let field = ui.add(field.desired_width(ui.available_width()));
    let field = field.on_hover_ui(|ui| _ = ui.label(full_path(path).display().to_string()));
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    } else if ui.data_mut(|data| data.remove_temp::<String>(id)).is_some()
        && !text.trim().is_empty()
        && !ui.input(|input| input.key_pressed(egui::Key::Escape))
    {
        edits.push(Action::SetPosePath(text.trim().into()));
    }
}
