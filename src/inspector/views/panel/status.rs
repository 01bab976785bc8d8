//! The keys that act now, and the one message that matters most.

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use crate::adapters::pose::{NamePath, has_pose};
use crate::inspector::actions::{Action, line_that_applies};
use crate::inspector::model::{
    AffineInspector, FreeViews, Model, Notice, field_names, is_position, unshared,
};
use crate::inspector::views::canvas::Canvas;
use crate::inspector::views::keys::{self, Situation};

const TEXT_SIZE: f32 = 11.0;

/// What the status area says, and the buttons that answer it.
struct Message {
    notice: Notice,
    answers: Vec<(&'static str, Action)>,
}

impl Message {
    fn warning(text: String, answers: impl IntoIterator<Item = (&'static str, Action)>) -> Self {
        Self { notice: Notice::Partial(text), answers: answers.into_iter().collect() }
    }
}

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    canvas: &Canvas,
    now: Situation,
) -> Vec<Action> {
    let mut actions = Vec::new();
    ui.separator();
    ui.scope(|ui| {
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(TEXT_SIZE));
        ui.spacing_mut().item_spacing.y = 1.0;
        let message = most_pressing(model, world, canvas);
        let is_about_the_file = message.is_none() || model.is_just_saved;
        actions.extend(message.and_then(|message| show_message(ui, message)));
        if is_about_the_file && !model.history.edits.documents.is_applied {
            show_missing_line(ui, model, world);
        }
        actions.extend(
            model
                .selection
                .primary()
                .filter(|_| model.can_share)
                .and_then(|entity| sharing(ui, model, world, entity)),
        );
        actions.extend(list_unsaveable(ui, model, world));
        if world.get_resource::<FreeViews>().is_some_and(FreeViews::has_moved) {
            actions.extend(
                ui.small_button("Back to the game's view").clicked().then_some(Action::ResetView),
            );
        }
    });
    // Always two lines, so that the buttons above stay put as the pointer crosses the handles.
    ui.vertical(|ui| {
        ui.set_min_height(2.5 * TEXT_SIZE);
        list_keys(ui, world, canvas, now);
    });
    actions
}

fn most_pressing(model: &Model, world: &World, canvas: &Canvas) -> Option<Message> {
    let (document, documents) = (model.document(), &model.history.edits.documents);
    let notice = || {
        let notice = model.notice.clone()?;
        Some(Message { notice, answers: vec![("OK", Action::Notify(None))] })
    };
    let offer = || {
        let text = "The last run left edits that were not saved.";
        let answers = [("Restore", Action::Restore), ("Discard", Action::DiscardOffered)];
        (!document.offered.is_empty()).then(|| Message::warning(text.into(), answers))
    };
    let left_behind = || {
        let (id, other) = documents.left_behind()?;
        let text = format!("{} has unsaved edits.", other.path.file_name()?.display());
        let back = Action::SetPosePath(other.path.clone());
        Some(Message::warning(text, [("Go back", back), ("Move them here", Action::MoveEdits(id))]))
    };
    let no_handles = || {
        Some(Message::warning(format!("The handles are off: {}.", canvas.why_no_handles()?), []))
    };
    let unsaved = || {
        let notice = Notice::Done("There are unsaved edits.".into());
        document.has_unsaved_edits().then_some(Message { notice, answers: Vec::new() })
    };
    notice()
        .or_else(offer)
        .or_else(|| overwritten(model, world))
        .or_else(no_handles)
        .or_else(left_behind)
        .or_else(unsaved)
}

fn overwritten(model: &Model, world: &World) -> Option<Message> {
    let entity = model.selection.primary()?;
    let fields = field_names(model.overwrites.of(entity)?.iter().copied());
    let parent = world.get(entity).map(ChildOf::parent).filter(|&parent| has_pose(world, parent));
    let advice = match parent {
        Some(_) => "An edit to its parent would last.",
        None => "Edit another field, or give it a parent and edit that.",
    };
    let answer = parent.map(|parent| ("Select the parent", Action::Select(vec![parent])));
    Some(Message::warning(format!("The game overwrote the {fields}. {advice}"), answer))
}

fn show_message(ui: &mut Ui, message: Message) -> Option<Action> {
    let text = match message.notice {
        Notice::Done(text) => RichText::new(text).strong(),
        Notice::Partial(text) => RichText::new(text).color(ui.visuals().warn_fg_color),
        Notice::Failed(text) => RichText::new(text).color(ui.visuals().error_fg_color),
    };
    let row = ui.horizontal_wrapped(|ui| {
        ui.label(text);
        let answers = message.answers.into_iter();
        answers.filter(|(name, _)| ui.small_button(*name).clicked()).last()
    });
    row.inner.map(|(_, action)| action)
}

fn show_missing_line(ui: &mut Ui, model: &Model, world: &World) {
    let line = line_that_applies(world, &model.document().path);
    ui.horizontal_wrapped(|ui| {
        ui.colored_label(ui.visuals().warn_fg_color, "Nothing applies this file at start-up. Add:");
        if ui.small_button("Copy the line").clicked() {
            ui.ctx().copy_text(line.clone());
        }
    });
    ui.label(RichText::new(line).font(egui::FontId::monospace(8.5)));
}

fn sharing(ui: &mut Ui, model: &Model, world: &World, entity: Entity) -> Option<Action> {
    let path = NamePath::of(world, entity)?;
    let (positions, others): (Vec<_>, Vec<_>) = unshared(&model.history.edits, world, entity)
        .into_keys()
        .partition(|&field| is_position(field));
    let with_position = others.is_empty();
    let (label, fields) =
        if with_position { ("Put all in this spot", positions) } else { ("Apply to all", others) };
    if fields.is_empty() {
        return None;
    }
    let hint = format!("Give this {} to every {path}, now and later", field_names(fields));
    let is_clicked = ui.small_button(label).on_hover_text(hint).clicked();
    is_clicked.then_some(Action::ApplyToAll { entity, with_position })
}

fn list_unsaveable(ui: &mut Ui, model: &Model, world: &World) -> Option<Action> {
    const MOST_LISTED: usize = 20;
    let edits: Vec<_> = model.history.edits.unsaveable.iter().collect();
    let mut action = None;
    for edits in edits.chunk_by(|a, b| a.0.0 == b.0.0).take(MOST_LISTED) {
        let (&(entity, _), first) = edits[0];
        let fields = field_names(edits.iter().map(|((_, field), _)| *field));
        let is_alive = has_pose(world, entity);
        let reason = if is_alive { first.reason.to_string() } else { "The entity is gone.".into() };
        let label = model.labels.of(world, entity);
        ui.horizontal_wrapped(|ui| {
            let text = format!("Cannot save the {fields} of {label}. {reason}");
            ui.colored_label(ui.visuals().warn_fg_color, text);
            if is_alive && !model.selection.contains(entity) && ui.small_button("Select").clicked()
            {
                action = Some(Action::Select(vec![entity]));
            }
            if ui.small_button("Dismiss").clicked() {
                action = Some(Action::Dismiss(entity));
            }
        });
    }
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
        job.append(&key, 0.0, format(ui.visuals().strong_text_color()));
        job.append(
            &format!("\u{a0}{}    ", effect.replace(' ', "\u{a0}")),
            0.0,
            format(ui.visuals().text_color()),
        );
    }
    ui.label(job);
}
