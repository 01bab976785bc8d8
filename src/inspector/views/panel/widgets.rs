//! Small widgets and colours that the parts of the panel share.

use bevy_egui::egui::{self, Color32, Response, Ui};

use crate::inspector::views::canvas::ACCENT;
use crate::inspector::views::editor::name_for_readers;

/// egui's own red and orange are hard to read on a dark panel.
pub fn error_color(ui: &Ui) -> Color32 {
    if ui.visuals().dark_mode {
        Color32::from_rgb(255, 150, 140)
    } else {
        Color32::from_rgb(170, 20, 10)
    }
}

pub fn warning_color(ui: &Ui) -> Color32 {
    if ui.visuals().dark_mode {
        Color32::from_rgb(240, 200, 110)
    } else {
        Color32::from_rgb(140, 90, 0)
    }
}

/// A dot for what the pose file sets. It is a ring until that is saved.
pub fn edit_mark(ui: &mut Ui, is_unsaved: bool) -> Response {
    let (area, mark) = ui.allocate_exact_size(egui::Vec2::splat(9.0), egui::Sense::hover());
    let fill = if is_unsaved { Color32::TRANSPARENT } else { ACCENT };
    ui.painter().circle(area.center(), 2.8, fill, egui::Stroke::new(1.2, ACCENT));
    let name = if is_unsaved { "Edited, and not saved" } else { "Edited" };
    name_for_readers(&mark, name);
    mark.on_hover_text(name)
}

/// The switch of a section. `is_on` is `None` where the selection differs. Returns what it is set to.
pub fn switch(ui: &mut Ui, name: &str, is_on: Option<bool>) -> Option<bool> {
    let (area, response) = ui.allocate_exact_size(egui::vec2(26.0, 14.0), egui::Sense::click());
    let look = ui.style().interact(&response);
    let (place, fill, state) = match is_on {
        Some(false) => (0.0, look.weak_bg_fill, egui::accesskit::Toggled::False),
        None => (0.5, ui.visuals().selection.bg_fill, egui::accesskit::Toggled::Mixed),
        Some(true) => (1.0, ui.visuals().selection.bg_fill, egui::accesskit::Toggled::True),
    };
    ui.painter().rect_filled(area, 7.0, fill);
    let knob =
        egui::pos2(egui::lerp(area.left() + 7.0..=area.right() - 7.0, place), area.center().y);
    ui.painter().circle_filled(
        knob,
        5.0,
        if is_on == Some(true) { ACCENT } else { look.text_color() },
    );
    ui.ctx().accesskit_node_builder(response.id, |node| {
        node.set_role(egui::accesskit::Role::Switch);
        node.set_label(format!("Switch {name}"));
        node.set_toggled(state);
    });
    response.clicked().then_some(is_on != Some(true))
}

/// What all of them say. `None` if they differ.
pub fn agreed(mut flags: impl Iterator<Item = bool>) -> Option<bool> {
    let first = flags.next().unwrap_or(false);
    flags.all(|flag| flag == first).then_some(first)
}

/// A line that can be dragged up and down. Returns the pointer's y while it is.
pub fn grip(ui: &mut Ui, area: egui::Rect, name: &str) -> Option<f32> {
    let grip = ui.interact(area, ui.id().with(name), egui::Sense::drag());
    name_for_readers(&grip, name);
    let (line, look) = (ui.visuals().widgets.noninteractive.bg_stroke, ui.style().interact(&grip));
    ui.painter().hline(area.x_range(), area.center().y, line);
    ui.painter().rect_filled(
        egui::Rect::from_center_size(area.center(), egui::vec2(32.0, 3.0)),
        1.5,
        look.weak_bg_fill,
    );
    let grip = grip.on_hover_cursor(egui::CursorIcon::ResizeVertical);
    Some(grip.interact_pointer_pos().filter(|_| grip.dragged())?.y)
}
