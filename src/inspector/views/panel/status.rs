//! The keys that act now, and the messages. Both keep their height, so that nothing jumps.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use crate::inspector::actions::Action;
use crate::inspector::model::{AffineInspector, Model, Notice, field_names};
use crate::inspector::views::canvas::Canvas;
use crate::inspector::views::keys::{self, Situation};
use crate::pose::{NamePath, has_pose};

const KEYS_HEIGHT: f32 = 27.0;
const MESSAGES_HEIGHT: f32 = 52.0;
const TEXT_SIZE: f32 = 11.0;

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    canvas: &Canvas,
    now: Situation,
) -> Vec<Action> {
    let mut actions = Vec::new();
    fixed(ui, "keys", KEYS_HEIGHT, |ui| list_keys(ui, world, canvas, now));
    fixed(ui, "messages", MESSAGES_HEIGHT, |ui| {
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(TEXT_SIZE));
        ui.spacing_mut().item_spacing.y = 1.0;
        actions.extend(model.notice.as_ref().and_then(|notice| show_notice(ui, notice)));
        if let Some(entity) = model.selection.primary() {
            actions.extend(overwritten(ui, model, world, entity));
            actions.extend(keeping(ui, model, world, entity));
        }
        if let Some(reason) = canvas.why_no_handles() {
            warn(ui, format!("The handles are off: {reason}."));
        }
        if model.has_unsaved_edits() {
            ui.strong("There are unsaved edits.");
        }
    });
    actions
}

fn fixed(ui: &mut Ui, salt: &str, height: f32, contents: impl FnOnce(&mut Ui)) {
    let area = egui::ScrollArea::vertical().id_salt(salt).auto_shrink(false);
    area.min_scrolled_height(height).max_height(height).show(ui, contents);
}

fn warn(ui: &mut Ui, text: String) {
    ui.colored_label(ui.visuals().warn_fg_color, text);
}

fn show_notice(ui: &mut Ui, notice: &Notice) -> Option<Action> {
    let text = match notice {
        Notice::Done(text) => RichText::new(text).strong(),
        Notice::Partial(text) => RichText::new(text).color(ui.visuals().warn_fg_color),
        Notice::Failed(text) => RichText::new(text).color(ui.visuals().error_fg_color),
    };
    let label = ui.add(egui::Label::new(text).sense(egui::Sense::click()));
    label.on_hover_text("Click to dismiss").clicked().then_some(Action::Notify(None))
}

fn overwritten(ui: &mut Ui, model: &Model, world: &World, entity: Entity) -> Option<Action> {
    let fields = field_names(model.overwrites.of(entity)?);
    let parent = world.get(entity).map(ChildOf::parent).filter(|&parent| has_pose(world, parent));
    let Some(parent) = parent else {
        warn(
            ui,
            format!(
                "The game overwrote the {fields}. Edit another field, or give it a parent and edit that."
            ),
        );
        return None;
    };
    warn(ui, format!("The game overwrote the {fields}. An edit to its parent would last."));
    ui.small_button("Select the parent").clicked().then(|| Action::Select(vec![parent]))
}

fn keeping(ui: &mut Ui, model: &Model, world: &World, entity: Entity) -> Option<Action> {
    if let Some(reason) = model.history.why_unsaveable(entity) {
        warn(ui, reason.to_string());
    }
    let path = NamePath::of(world, entity)?;
    let fields =
        Some(model.history.fields_to_share(entity, &path)).filter(|fields| !fields.is_empty())?;
    let hint = format!("Give this {} to every {path}, now and later", field_names(fields));
    ui.small_button("Apply to all")
        .on_hover_text(hint)
        .clicked()
        .then_some(Action::ApplyToAll(entity))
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
        job.append(&key, 0.0, format(ui.visuals().strong_text_color()));
        job.append(
            &format!("\u{a0}{}    ", effect.replace(' ', "\u{a0}")),
            0.0,
            format(ui.visuals().text_color()),
        );
    }
    ui.label(job);
}
