//! The list of the file's entries and the unsaved edits, below what is wrong with the file as a whole.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use super::widgets::{edit_mark, error_color, warning_color};
use crate::inspector::actions::{Action, line_that_applies};
use crate::inspector::model::entries::{Entry, Problem};
use crate::inspector::model::wording::{self, field_names};
use crate::inspector::model::{Model, Notice, SideFiles};
use crate::inspector::views::editor::name_for_readers;
use crate::pose::address::Address;
use crate::pose::field::Field;
use crate::pose::has_pose;
use crate::pose::table::Target;

const LINE_HEIGHT: f32 = 17.0;
const TEXT_SIZE: f32 = 11.5;

fn use_small_text(ui: &mut Ui) {
    ui.style_mut().override_font_id = Some(egui::FontId::proportional(TEXT_SIZE));
    ui.spacing_mut().item_spacing = egui::vec2(4.0, 0.0);
    ui.spacing_mut().interact_size.y = LINE_HEIGHT - 2.0;
    ui.spacing_mut().button_padding.y = 0.0;
}

pub fn show(ui: &mut Ui, model: &Model, world: &World, has_open_menu: &mut bool) -> Option<Action> {
    use_small_text(ui);
    let documents = &model.history.edits.documents;
    let (listed, problems) = documents.listed();
    line(ui, |ui| {
        ui.strong("Edits");
        ui.label(format!("{} in {}", listed.len(), model.document().name()));
        if problems > 0 {
            ui.colored_label(warning_color(ui), format!("{problems} to look at"));
        }
    });
    // A new failure starts the list from its top, where it is.
    let failure = model.notice.as_ref().filter(|notice| matches!(notice, Notice::Failed(_)));
    let list = egui::ScrollArea::vertical()
        .id_salt(failure.is_some())
        .auto_shrink(false)
        .min_scrolled_height(0.0);
    let shown = list.show(ui, |ui| {
        let mut action = messages(ui, model, world, listed.is_empty());
        ui.set_width(ui.available_width() - 10.0);
        // Only the lines in view are laid out.
        let (top, view) = (ui.cursor().top(), ui.clip_rect().y_range().expand(2.0 * LINE_HEIGHT));
        let (mut lines, mut last_level) = (0.0, None);
        for (index, &address) in listed.iter().enumerate() {
            let level = address.and_then(|it| it.group.level()).filter(|_| index >= problems);
            let heading = level.filter(|_| core::mem::replace(&mut last_level, level) != level);
            let y = top + lines * LINE_HEIGHT;
            lines += 2.0 + f32::from(u8::from(heading.is_some()));
            if !view.contains(y) {
                continue;
            }
            ui.add_space((y - ui.cursor().top()).max(0.0));
            if let Some(level) = heading {
                let state =
                    if documents.loaded_levels.contains(level) { "" } else { ", not loaded" };
                line(ui, |ui| {
                    ui.add(
                        egui::Label::new(RichText::new(format!("{level}{state}")).underline())
                            .truncate(),
                    )
                });
            }
            let (target, selected) = (address.cloned(), model.selection.primary());
            let entry = documents.entry(world, &target);
            // By its line, or egui's debug build would log each change of the list.
            let scope = egui::UiBuilder::new().id(ui.id().with(lines as u32));
            let row = |ui: &mut Ui| show_entry(ui, world, &target, &entry, selected, has_open_menu);
            action = ui.scope_builder(scope, row).inner.or(action);
        }
        ui.add_space((top + lines * LINE_HEIGHT - ui.cursor().top()).max(0.0));
        action
    });
    shown.inner
}

/// The height of the list if it has only its heading.
pub fn height_if_empty(model: &Model) -> Option<f32> {
    let documents = &model.history.edits.documents;
    let (document, side_files) = (documents.current(), documents.side_files());
    let has_message = matches!(model.notice, Some(Notice::Failed(_)))
        || side_files.fault.is_some()
        || !side_files.offered.is_empty()
        || documents.left_behind().is_some()
        || !documents.is_applied_by_game();
    let is_empty = document.contents.0.is_empty() && document.unsaved.is_empty() && !has_message;
    is_empty.then_some(LINE_HEIGHT)
}

/// One line of a fixed height.
fn line<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    let (_, area) = ui.allocate_space(egui::vec2(ui.available_width(), LINE_HEIGHT));
    contents(
        &mut ui.new_child(
            egui::UiBuilder::new()
                .max_rect(area)
                .layout(egui::Layout::left_to_right(egui::Align::Center)),
        ),
    )
}

/// Buttons at the right end of a line, and a text in the room that they leave.
fn with_buttons<T>(
    ui: &mut Ui,
    text: RichText,
    hint: &str,
    buttons: impl FnOnce(&mut Ui) -> T,
) -> T {
    let layout = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        let outcome = buttons(ui);
        let label = egui::Label::new(text).truncate().show_tooltip_when_elided(false);
        // The text's id must not depend on how many buttons there are.
        let scope = egui::UiBuilder::new().id(ui.id().with("text"));
        let scope = scope.layout(egui::Layout::left_to_right(egui::Align::Center));
        ui.scope_builder(scope, |ui| ui.add(label).on_hover_text(hint));
        outcome
    });
    layout.inner
}

fn show_entry(
    ui: &mut Ui,
    world: &World,
    target: &Target,
    entry: &Entry,
    selected: Option<Entity>,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let title = format!(
        "{}{}",
        if entry.is_for_all { "Every " } else { "" },
        wording::title(target.as_ref())
    );
    let entities = Vec::from_iter(entry.owners.iter().flatten().copied());
    let button = |ui: &mut Ui, text: &str, hint: &str| {
        let button = ui.small_button(text).on_hover_text(hint);
        name_for_readers(&button, &format!("{text}: {title}"));
        button.clicked()
    };
    let is_chosen = line(ui, |ui| {
        edit_mark(ui, entry.is_unsaved);
        let name =
            ui.add(egui::Button::new(RichText::new(&title).strong()).frame(false).truncate());
        name_for_readers(&name, &format!("Select {title}"));
        ui.add(egui::Label::new(field_names(entry.fields.iter().copied())).truncate());
        name.on_hover_text(target.as_ref().map_or(title.clone(), Address::to_string)).clicked()
    });
    let parent = entities.first().and_then(|&entity| world.get(entity).map(ChildOf::parent));
    let parent = parent.filter(|&parent| has_pose(world, parent));
    let (state, advice) = describe(entry, target, parent.is_some());
    let state = RichText::new(state);
    let state = if entry.problem.is_some() { state.color(warning_color(ui)) } else { state };
    let action = line(ui, |ui| {
        ui.add_space(13.0);
        with_buttons(ui, state, &advice, |ui| {
            let (text, hint) = match entry.is_unsaved {
                true => ("Revert", "Drop what is not saved"),
                false => ("Remove", "Take it out of the file, and leave it to the game"),
            };
            let is_asked = (entry.is_unsaved || !entry.is_unloaded) && button(ui, text, hint);
            let revert = is_asked.then(|| Action::Revert(target.clone()));
            if let Some(to) = selected.filter(|_| entry.problem == Some(Problem::MatchesNothing)) {
                let is_given =
                    button(ui, "Give to selection", "The selected entity gets these edits");
                return revert.or(is_given.then(|| Action::Reassign(target.clone(), to)));
            }
            if !entry.is_held_back {
                return revert.or(apply_to_all(ui, target, entry, has_open_menu));
            }
            let anyway = button(ui, "Save anyway", "It would last until the game next writes it");
            let parent = parent.filter(|_| button(ui, "Parent", "Select its parent"));
            revert
                .or(anyway.then(|| Action::SaveAnyway(target.clone())))
                .or(parent.map(|parent| Action::Select(vec![parent])))
        })
    });
    action.or((is_chosen && !entities.is_empty()).then_some(Action::Select(entities)))
}

/// An entry's state in a few words, and what to do about it.
fn describe(entry: &Entry, target: &Target, has_parent: bool) -> (String, String) {
    let whole = target.as_ref().map(Address::to_string).unwrap_or_default();
    match &entry.problem {
        Some(Problem::MatchesNothing) => (
            "Matches nothing".into(),
            format!("No entity is {whole} now. One that appears later will be posed. If none will, select the entity that should have these edits, or remove them."),
        ),
        Some(Problem::MatchesSeveral(count)) => (
            format!("Matches {count}, poses none"),
            "It is meant for one entity. Apply it to all, or remove it and edit the one again. Two that are spawned in one spot need different names.".into(),
        ),
        Some(Problem::Overwritten(fields)) => {
            let remedy = if has_parent { "Edit its parent instead." } else { "Give it a parent in the game's code, and edit that." };
            ("Game overwrites it".into(), format!("The game writes its {}, so the edit does not last. {remedy}", field_names(fields.iter().copied())))
        }
        None => {
            let state = if entry.is_unsaved { "Not saved" } else { "Saved" };
            (if entry.is_for_all { format!("{state}, for {}", entry.owners.len()) } else { state.into() }, whole)
        }
    }
}

/// A button, or a menu if the entry has several things to give.
fn apply_to_all(
    ui: &mut Ui,
    target: &Target,
    entry: &Entry,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let (address, fields) = (target.clone()?, &entry.shareable);
    let labels = wording::labels(fields.iter().copied());
    let text = if Field::XY.contains(fields.first()?) { "Put all here" } else { "Apply to all" };
    let (response, chosen) = if labels.len() == 1 {
        let button = ui.small_button(text);
        let chosen = button.clicked().then(|| fields.clone());
        (button, chosen)
    } else {
        let menu = ui.menu_button(text, |ui| {
            let everything = ui.button("All but the position").clicked();
            let label = labels
                .into_iter()
                .filter(|label| ui.button(format!("Only the {}", label.to_lowercase())).clicked())
                .last();
            let chosen = fields
                .iter()
                .copied()
                .filter(|&field| everything || Some(wording::label(field)) == label);
            Some(Vec::from_iter(chosen)).filter(|chosen| !chosen.is_empty())
        });
        *has_open_menu |= menu.inner.is_some();
        (menu.response, menu.inner.flatten())
    };
    let group = wording::title(Some(&address.without_place()));
    response.on_hover_text(format!(
        "Give this {} to every {group}, now and later",
        field_names(fields.iter().copied())
    ));
    chosen.map(|fields| Action::ApplyToAll(address, fields))
}

/// One line under the selection's name, on whom its edits are for.
pub fn scope_of_selection(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    has_open_menu: &mut bool,
) -> Option<Action> {
    line(ui, |ui| {
        use_small_text(ui);
        let (owner, listing) = (Some(model.selection.primary()?), model.listing());
        let (target, _) = listing.entries_of(owner).pop()?;
        let entry = model.history.edits.documents.entry(world, &target);
        let shared = listing
            .stored_for(owner)
            .into_iter()
            .map(|(field, _)| field)
            .filter_map(|field| Some((field, listing.shared_target(owner, field)?)));
        let (fields, targets): (Vec<_>, Vec<_>) = shared.unzip();
        let text = match targets.first().and_then(|all| listing.matches.get(all.as_ref()?)) {
            Some(all) => {
                format!("Edited for all {}: {}", all.entities.len(), wording::exact_names(fields))
            }
            None if entry.owners.len() > 1 => {
                format!("Its entry names {} entities", entry.owners.len())
            }
            None if !entry.shareable.is_empty() => "Edited for this one alone".into(),
            None => return None,
        };
        with_buttons(ui, RichText::new(&text), &text, |ui| {
            apply_to_all(ui, &target, &entry, has_open_menu)
        })
    })
}

/// What concerns the whole file.
fn messages(ui: &mut Ui, model: &Model, world: &World, is_empty: bool) -> Option<Action> {
    let (document, documents) = (model.document(), &model.history.edits.documents);
    let SideFiles { fault, offered, .. } = documents.side_files();
    let (error, plain) = (error_color(ui), ui.visuals().strong_text_color());
    let mut action = None;
    let mut say = |ui: &mut Ui, text: String, color, answers: Vec<(&str, Action)>| {
        ui.horizontal_wrapped(|ui| {
            ui.colored_label(color, text);
            let chosen =
                answers.into_iter().filter(|(name, _)| ui.small_button(*name).clicked()).last();
            action = chosen.map(|(_, action)| action).or(action.take());
        });
        ui.add_space(4.0);
    };
    if let Some(Notice::Failed(text)) = &model.notice {
        say(ui, text.clone(), error, vec![("OK", Action::Notify(None))]);
    } else if let Some(fault) = fault {
        say(ui, format!("Cannot read {}: {fault}", document.name()), error, Vec::new());
    }
    if !offered.is_empty() {
        let mut entries: BTreeMap<_, Vec<_>> = BTreeMap::new();
        offered
            .keys()
            .for_each(|(target, field)| entries.entry(target.as_ref()).or_default().push(*field));
        let entries = entries.into_iter().map(|(target, fields)| {
            format!("{} ({})", wording::title(target), field_names(fields))
        });
        let text = format!("An earlier run did not save {}.", wording::listed(entries.collect()));
        say(
            ui,
            text,
            plain,
            vec![("Restore", Action::Restore), ("Discard", Action::DiscardOffered)],
        );
    }
    if let Some((source, other)) = documents.left_behind() {
        let answers = vec![
            ("Go back", Action::SetPosePath(other.file().into())),
            ("Move them here", Action::MoveEdits(source.clone())),
        ];
        say(ui, format!("{} has unsaved edits.", other.name()), plain, answers);
    }
    if !documents.is_applied_by_game() {
        let code = line_that_applies(world, &documents.source());
        let text = RichText::new("Nothing applies this file at start-up").color(warning_color(ui));
        if line(ui, |ui| {
            with_buttons(ui, text, &code, |ui| {
                ui.small_button("Copy the line").on_hover_text(&code).clicked()
            })
        }) {
            ui.ctx().copy_text(code.clone());
        }
        if is_empty {
            ui.label(RichText::new(code).font(egui::FontId::monospace(9.0)));
        }
    }
    action
}
