//! The inspector's window.

mod chain;
mod details;
mod index;
mod rows;
mod tree;

use bevy::prelude::*;
use bevy_egui::egui::{self, RichText, Ui};

use super::canvas::Canvas;
use super::clipboard::{self, Syntax};
use super::history::History;
use super::session::Notice;
use super::{AffineInspector, files, shortcuts};
use crate::math::AffineTransform2d;
use tree::Tree;

const WIDTH: f32 = 300.0;
const MARGIN: f32 = 8.0;

#[derive(Default)]
pub(super) struct Panel {
    pub has_open_menu: bool,
    tree: Tree,
    notice: Option<Notice>,
    pasted: String,
    y_down: bool,
}

impl Panel {
    pub fn close(&mut self, world: &mut World) {
        self.tree.close(world);
    }

    pub fn show(
        &mut self,
        context: &egui::Context,
        world: &mut World,
        settings: &mut AffineInspector,
        history: &mut History,
        canvas: &Canvas,
    ) -> Option<egui::Response> {
        self.has_open_menu = false;
        let screen = context.content_rect();
        let window = egui::Window::new("Affine inspector")
            .pivot(egui::Align2::RIGHT_TOP)
            .default_pos(screen.right_top() + egui::vec2(-MARGIN, MARGIN))
            .default_size([WIDTH, (screen.height() - 64.0).min(720.0)])
            .show(context, |ui| {
                ui.style_mut().interaction.selectable_labels = false;
                self.toolbar(ui, world, settings, history);
                list_keys(ui, canvas);
                // Scopes keep the fields' ids, and so their focus, when a message comes or goes.
                ui.scope(|ui| self.messages(ui, canvas));
                ui.separator();
                egui::ScrollArea::vertical().auto_shrink([false, true]).show(ui, |ui| {
                    self.tree.show(ui, world, &mut settings.selection);
                    ui.separator();
                    match settings.selection {
                        Some(entity) => {
                            self.selection(ui, world, entity, &mut settings.selection, history)
                        }
                        None => _ = ui.weak("Click a row, or anything on the canvas."),
                    }
                });
            });
        if context.dragged_id().is_none() {
            history.open_drag = None;
        }
        window.map(|window| window.response)
    }

    pub fn paste(&mut self, text: &str, world: &mut World, entity: Entity, history: &mut History) {
        self.notice = match clipboard::parse(text, self.y_down) {
            Ok(matrix) => {
                history.modify(world, entity, |snapshot| snapshot.with_matrix(matrix));
                self.pasted.clear();
                None
            }
            Err(cause) => Some(Notice::Failed(format!("Did not paste: {cause}"))),
        };
    }

    pub fn save(&mut self, world: &mut World, history: &History, settings: &AffineInspector) {
        self.notice = Some(files::save(world, history, &settings.pose_path));
    }

    fn toolbar(
        &mut self,
        ui: &mut Ui,
        world: &mut World,
        settings: &mut AffineInspector,
        history: &mut History,
    ) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            if ui.add_enabled(history.can_undo(), egui::Button::new("Undo")).clicked() {
                history.undo(world);
            }
            if ui.add_enabled(history.can_redo(), egui::Button::new("Redo")).clicked() {
                history.redo(world);
            }
            if ui.button("Save").on_hover_text("Add the edited entities to the pose file").clicked()
            {
                self.save(world, history, settings);
            }
            if ui.button("Load").on_hover_text("Apply the pose file").clicked() {
                self.notice = Some(files::load(world, history, &settings.pose_path));
            }
            let mut path = settings.pose_path.display().to_string();
            let field =
                egui::TextEdit::singleline(&mut path).font(egui::FontId::proportional(11.0));
            if ui
                .add(field.desired_width(ui.available_width()))
                .on_hover_text("The pose file")
                .changed()
            {
                settings.pose_path = path.into();
            }
        });
    }

    fn messages(&mut self, ui: &mut Ui, canvas: &Canvas) {
        let visuals = ui.visuals().clone();
        if let Some(reason) = canvas.why_no_handles() {
            ui.colored_label(visuals.warn_fg_color, format!("The handles are off: {reason}."));
        }
        let text = match &self.notice {
            Some(Notice::Done(text)) => RichText::new(text).strong(),
            Some(Notice::Partial(text)) => RichText::new(text).color(visuals.warn_fg_color),
            Some(Notice::Failed(text)) => RichText::new(text).color(visuals.error_fg_color),
            None => return,
        };
        egui::ScrollArea::vertical().id_salt("notice").max_height(90.0).show(ui, |ui| {
            let label = ui.add(egui::Label::new(text).sense(egui::Sense::click()));
            if label.on_hover_text("Click to dismiss").clicked() {
                self.notice = None;
            }
        });
    }

    fn selection(
        &mut self,
        ui: &mut Ui,
        world: &mut World,
        entity: Entity,
        selection: &mut Option<Entity>,
        history: &mut History,
    ) {
        // The entity is part of each field's id, so half-typed text never lands on another one.
        let scope = egui::UiBuilder::new().id(ui.id().with(entity));
        ui.scope_builder(scope, |ui| {
            self.has_open_menu |= details::show(ui, world, entity, history)
        });
        ui.separator();
        self.exchange(ui, world, entity, history);
        ui.separator();
        chain::show(ui, world, entity, selection);
    }

    fn exchange(&mut self, ui: &mut Ui, world: &mut World, entity: Entity, history: &mut History) {
        let affine = world.get::<AffineTransform2d>(entity).copied().unwrap_or_default();
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.label("Copy");
            for (syntax, name) in Syntax::ALL {
                if ui.add_enabled(affine.is_finite(), egui::Button::new(name)).clicked()
                    && let Some(text) = clipboard::print(affine, syntax, self.y_down)
                {
                    ui.ctx().copy_text(text);
                }
            }
            ui.checkbox(&mut self.y_down, "y down").on_hover_text(
                "Convert CSS and SVG, so that they look here as they do in a browser",
            );
        });
        ui.horizontal(|ui| {
            let field = egui::TextEdit::singleline(&mut self.pasted)
                .hint_text("RON, CSS, SVG or six numbers");
            let field = ui.add(field.desired_width(ui.available_width() - 60.0));
            let entered =
                field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            if ui.button("Paste").clicked() || entered {
                self.paste(&self.pasted.clone(), world, entity, history);
            }
        });
    }
}

/// Always two lines high, so that the panel does not jump as the pointer moves.
fn list_keys(ui: &mut Ui, canvas: &Canvas) {
    let mut job = egui::text::LayoutJob::default();
    let format = |color| egui::TextFormat::simple(egui::FontId::proportional(11.0), color);
    for (key, effect) in shortcuts::help(canvas) {
        job.append(key, 0.0, format(ui.visuals().strong_text_color()));
        job.append(
            &format!("\u{a0}{}    ", effect.replace(' ', "\u{a0}")),
            0.0,
            format(ui.visuals().text_color()),
        );
    }
    ui.scope(|ui| {
        ui.set_min_height(27.0);
        ui.label(job);
    });
}

/// An entity's `Name`, or else its id.
fn title(world: &World, entity: Entity) -> String {
    world.get::<Name>(entity).map_or_else(|| format!("Entity {entity}"), ToString::to_string)
}
