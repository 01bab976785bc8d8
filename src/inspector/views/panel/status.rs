//! One line on what happened last, and the keys that act now.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use super::widgets::{error_color, warning_color};
use crate::inspector::actions::Action;
use crate::inspector::model::{AffineInspector, FreeViews, Model, Notice};
use crate::inspector::views::canvas::Canvas;
use crate::inspector::views::keys::{self, Situation};

pub const HEIGHT: f32 = 52.0;
const TEXT_SIZE: f32 = 11.0;

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    canvas: &Canvas,
    now: Situation,
) -> Option<Action> {
    let mut action = None;
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.add(egui::Separator::default().spacing(3.0));
    ui.horizontal(|ui| {
        if world.get_resource::<FreeViews>().is_some_and(FreeViews::has_moved) {
            action =
                ui.small_button("Back to the game's view").clicked().then_some(Action::ResetView);
        }
        let no_handles =
            || Some(Notice::Partial(format!("The handles are off: {}.", canvas.why_no_handles()?)));
        let unsaved = || {
            model
                .document()
                .has_unsaved_edits()
                .then(|| Notice::Done("There are unsaved edits.".into()))
        };
        let text = match model.notice.clone().or_else(no_handles).or_else(unsaved) {
            Some(Notice::Done(text)) => RichText::new(text).strong(),
            Some(Notice::Partial(text)) => RichText::new(text).color(warning_color(ui)),
            // The list has the whole of it.
            Some(Notice::Failed(text)) => RichText::new(text).color(error_color(ui)),
            None => RichText::new(""),
        };
        ui.add(egui::Label::new(text).truncate());
    });
    list_keys(ui, world, canvas, now);
    action
}

fn list_keys(ui: &mut Ui, world: &World, canvas: &Canvas, now: Situation) {
    let of_handle = canvas.active_handle().map_or(&[][..], |handle| handle.keys());
    let others = keys::help(now, world.resource::<AffineInspector>())
        .filter(|_| of_handle.is_empty() || now.is_dragging);
    let mut job = egui::text::LayoutJob::default();
    let format = |color| egui::TextFormat::simple(egui::FontId::proportional(TEXT_SIZE), color);
    for (key, effect) in
        of_handle.iter().map(|&(key, effect)| (key.to_owned(), effect)).chain(others)
    {
        let key = if ui.ctx().os().is_mac() { key.replace("Ctrl", "Cmd") } else { key };
        job.append(&key, 0.0, format(ui.visuals().strong_text_color()));
        job.append(
            &format!("\u{a0}{}    ", effect.replace(' ', "\u{a0}")),
            0.0,
            format(ui.visuals().text_color()),
        );
    }
    ui.label(job);
}
