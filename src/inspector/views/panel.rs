//! The inspector's panel, which is docked to one side of the window.

mod chain;
mod details;
mod exchange;
mod overrides;
#[cfg(feature = "replica")]
mod parts;
mod status;
mod toolbar;
mod tree;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::canvas::Canvas;
use super::keys::Situation;
use crate::adapters::pose::is_node;
use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use tree::Tree;

const LEAST_WIDTH: f32 = 306.0;
const MARGIN: f32 = 6.0;
/// What the toolbar, a selection's fields and the status take. The tree has the rest.
const HEIGHT_OF_FIELDS: f32 = 850.0;
const HEIGHT_WITH_NO_SELECTION: f32 = 190.0;

#[derive(Default)]
pub struct Panel {
    pub has_open_menu: bool,
    is_on_the_left: bool,
    extra_width: f32,
    /// The status lies at the bottom, so that a long message moves no field.
    status_height: f32,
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
    fn area(&self, context: &egui::Context) -> egui::Rect {
        let window = context.content_rect();
        let width = (LEAST_WIDTH + self.extra_width).min(window.width());
        if self.is_on_the_left {
            window.with_max_x(window.left() + width)
        } else {
            window.with_min_x(window.right() - width)
        }
    }

    pub fn rest_of_window(&self, context: &egui::Context) -> Rect {
        let (window, panel) = (context.content_rect(), self.area(context));
        let (left, right) = if self.is_on_the_left {
            (panel.right(), window.right())
        } else {
            (window.left(), panel.left())
        };
        Rect::new(left, window.top(), right, window.bottom())
    }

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
        let area = self.area(context);
        // An area and not one of egui's panels, which would push the game's own panels aside.
        let docked = egui::Area::new(egui::Id::new("Affine inspector"))
            .fixed_pos(area.min)
            .constrain(false)
            .fade_in(false);
        let docked = docked.show(context, |ui| {
            ui.style_mut().interaction.selectable_labels = false;
            ui.set_clip_rect(area);
            ui.painter().rect_filled(area, 0.0, ui.visuals().panel_fill);
            let inside = area.shrink(MARGIN);
            let (above, below) = inside.split_top_bottom_at_y(
                inside.bottom() - self.status_height.min(0.5 * inside.height()),
            );
            self.contents(
                &mut ui.new_child(egui::UiBuilder::new().max_rect(above)),
                model,
                world,
                area.height(),
                &mut shown,
            );
            let mut status = ui.new_child(egui::UiBuilder::new().id_salt("status").max_rect(below));
            let status = egui::ScrollArea::vertical()
                .min_scrolled_height(0.0)
                .show(&mut status, |ui| status::show(ui, model, world, canvas, now));
            self.status_height = status.content_size.y;
            shown.clicks.extend(status.inner);
            self.resize(ui, area);
            ui.expand_to_include_rect(area);
        });
        self.is_previewing |= shown.edits.iter().any(|edit| matches!(edit, Action::Preview(_)));
        if context.dragged_id().is_none() && core::mem::take(&mut self.is_previewing) {
            shown.edits.push(Action::Commit);
        }
        Shown { window: Some((area, docked.response.layer_id)), ..shown }
    }

    fn contents(
        &mut self,
        ui: &mut Ui,
        model: &Model,
        world: &World,
        height: f32,
        shown: &mut Shown,
    ) {
        toolbar::show(ui, model, world, &mut self.is_on_the_left, shown);
        let primary = model.selection.primary();
        let tree_height =
            height - if primary.is_some() { HEIGHT_OF_FIELDS } else { HEIGHT_WITH_NO_SELECTION };
        egui::ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            shown.clicks.extend(self.tree.show(ui, model, world, tree_height));
            ui.separator();
            if let Some(entity) = primary {
                // The entity is part of each field's id, so half-typed text never lands on another one.
                let scope = egui::UiBuilder::new().id(ui.id().with(entity));
                ui.scope_builder(scope, |ui| self.fields(ui, model, world, entity, shown));
                shown.clicks.extend(exchange::show(ui, model, world, entity, &mut self.pasted));
                ui.separator();
            }
            #[cfg(feature = "replica")]
            shown.edits.extend(parts::show_resources(ui, model, world, &mut self.has_open_menu));
            match primary {
                Some(entity) if is_node(world, entity) => {}
                Some(entity) => shown.clicks.extend(chain::show(ui, model, world, entity)),
                None => _ = ui.weak("Click a row, or anything on the canvas."),
            }
        });
    }

    fn fields(
        &mut self,
        ui: &mut Ui,
        model: &Model,
        world: &World,
        entity: Entity,
        shown: &mut Shown,
    ) {
        shown.edits.extend(details::show(ui, model, world, entity, &mut self.has_open_menu));
        ui.separator();
        #[cfg(feature = "replica")]
        if !is_node(world, entity) {
            shown.edits.extend(parts::show_components(ui, model, world, &mut self.has_open_menu));
            ui.separator();
        }
    }

    /// By the edge that faces the game.
    fn resize(&mut self, ui: &mut Ui, area: egui::Rect) {
        let edge = if self.is_on_the_left {
            area.with_min_x(area.right() - 4.0)
        } else {
            area.with_max_x(area.left() + 4.0)
        };
        let grip = ui
            .interact(edge, ui.id().with("resize"), egui::Sense::drag())
            .on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
        ui.painter().vline(edge.center().x, edge.y_range(), ui.style().interact(&grip).bg_stroke);
        if let Some(pointer) = grip.interact_pointer_pos().filter(|_| grip.dragged()) {
            let width = if self.is_on_the_left {
                pointer.x - area.left()
            } else {
                area.right() - pointer.x
            };
            self.extra_width =
                (width - LEAST_WIDTH).min(ui.ctx().content_rect().width() / 2.0).max(0.0);
        }
    }
}
