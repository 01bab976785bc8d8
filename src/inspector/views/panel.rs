//! The inspector's window.

mod chain;
mod details;
mod exchange;
mod status;
#[cfg(feature = "replica")]
mod sun;
mod toolbar;
mod tree;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::canvas::Canvas;
use super::keys::Situation;
use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::pose::is_node;
use tree::Tree;

const WIDTH: f32 = 300.0;
const MARGIN: f32 = 8.0;

#[derive(Default)]
pub struct Panel {
    pub has_open_menu: bool,
    tree: Tree,
    pasted: String,
    /// A field is being dragged, and its step of undo is still open.
    is_previewing: bool,
}

#[derive(Default)]
pub struct Shown {
    pub window: Option<(egui::Rect, egui::LayerId)>,
    /// What the fields ask for.
    pub edits: Vec<Action>,
    /// What all else does.
    pub clicks: Vec<Action>,
}

impl Panel {
    pub fn show(
        &mut self,
        context: &egui::Context,
        model: &Model,
        world: &World,
        canvas: &Canvas,
        now: Situation,
    ) -> Shown {
        self.has_open_menu = false;
        let mut shown = Shown::default();
        let screen = context.content_rect();
        let window = egui::Window::new("Affine inspector")
            .pivot(egui::Align2::RIGHT_TOP)
            .default_pos(screen.right_top() + egui::vec2(-MARGIN, MARGIN))
            .default_size([WIDTH, (screen.height() - 80.0).min(840.0)])
            .show(context, |ui| {
                ui.style_mut().interaction.selectable_labels = false;
                toolbar::show(ui, model, world, &mut shown);
                shown.clicks.extend(status::show(ui, model, world, canvas, now));
                ui.separator();
                egui::ScrollArea::vertical().auto_shrink([false, true]).show(ui, |ui| {
                    shown.clicks.extend(self.tree.show(ui, model, world));
                    ui.separator();
                    #[cfg(feature = "replica")]
                    shown.clicks.extend(sun::show(ui, world, &mut self.has_open_menu));
                    match model.selection.primary() {
                        Some(entity) => self.selection(ui, model, world, entity, &mut shown),
                        None => _ = ui.weak("Click a row, or anything on the canvas."),
                    }
                });
            });
        self.is_previewing |= matches!(shown.edits.first(), Some(Action::Preview(_)));
        if context.dragged_id().is_none() && core::mem::take(&mut self.is_previewing) {
            shown.edits.push(Action::Commit);
        }
        Shown {
            window: window.map(|window| (window.response.rect, window.response.layer_id)),
            ..shown
        }
    }

    fn selection(
        &mut self,
        ui: &mut Ui,
        model: &Model,
        world: &World,
        entity: Entity,
        shown: &mut Shown,
    ) {
        // The entity is part of each field's id, so half-typed text never lands on another one.
        let scope = egui::UiBuilder::new().id(ui.id().with(entity));
        ui.scope_builder(scope, |ui| {
            shown.edits.extend(details::show(ui, model, world, entity, &mut self.has_open_menu));
        });
        ui.separator();
        shown.clicks.extend(exchange::show(ui, model, world, entity, &mut self.pasted));
        if !is_node(world, entity) {
            ui.separator();
            shown.clicks.extend(chain::show(ui, model, world, entity));
        }
    }
}
