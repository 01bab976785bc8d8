//! The inspector's panel, which is docked to one side of the window.
//!
//! From the top it has the toolbar, the tree, the selection's fields, the list of entries and the
//! status. The height of each depends on the window and the user alone, so nothing moves under the
//! pointer. Only an empty list gives its room to the end of the fields.

mod chain;
mod components;
mod details;
mod entries;
mod exchange;
mod properties;
mod status;
mod stored_marks;
mod toolbar;
mod tree;
mod widgets;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::canvas::Canvas;
use super::keys::Situation;
use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::pose::is_node;
use tree::Tree;

const LEAST_WIDTH: f32 = 312.0;
const MARGIN: f32 = 6.0;
const TOOLBAR_HEIGHT: f32 = 44.0;
const GRIP_HEIGHT: f32 = 8.0;
/// What the tree, the fields and the list can each be shrunk to.
const LEAST_HEIGHT: f32 = 58.0;

#[derive(Default)]
pub struct Panel {
    pub has_open_menu: bool,
    is_on_the_left: bool,
    extra_width: f32,
    pub tree: Tree,
    /// `None` until the user has dragged it.
    tree_height: Option<f32>,
    list_height: Option<f32>,
    components: components::Sections,
    pasted: String,
    /// A field is being dragged, and its step of undo is still open.
    is_previewing: bool,
}

#[derive(Default)]
pub struct PanelOutput {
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
    ) -> PanelOutput {
        self.has_open_menu = false;
        let mut shown = PanelOutput::default();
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
            let [toolbar, tree, fields, list, status] = self.divide(ui, model, area.shrink(MARGIN));
            let mut part = |name: &str, rect: egui::Rect| {
                let mut ui = ui.new_child(egui::UiBuilder::new().id_salt(name).max_rect(rect));
                ui.set_clip_rect(rect.expand(1.0).intersect(area));
                ui
            };
            toolbar::show(
                &mut part("toolbar", toolbar),
                model,
                world,
                &mut self.is_on_the_left,
                &mut shown,
            );
            shown.clicks.extend(self.tree.show(&mut part("tree", tree), model, world));
            self.fields(&mut part("fields", fields), model, world, &mut shown);
            shown.clicks.extend(entries::show(
                &mut part("list", list),
                model,
                world,
                &mut self.has_open_menu,
            ));
            shown.clicks.extend(status::show(
                &mut part("status", status),
                model,
                world,
                canvas,
                now,
            ));
            self.resize(ui, area);
            ui.expand_to_include_rect(area);
        });
        self.is_previewing |= shown.edits.iter().any(|edit| matches!(edit, Action::Preview(_)));
        if context.dragged_id().is_none() && core::mem::take(&mut self.is_previewing) {
            shown.edits.push(Action::Commit);
        }
        PanelOutput { window: Some((area, docked.response.layer_id)), ..shown }
    }

    /// The five parts, with a grip above the fields and one below them.
    fn divide(&mut self, ui: &mut Ui, model: &Model, inside: egui::Rect) -> [egui::Rect; 5] {
        let (toolbar, rest) = inside.split_top_bottom_at_y(inside.top() + TOOLBAR_HEIGHT);
        let (rest, status) = rest.split_top_bottom_at_y(rest.bottom() - status::HEIGHT);
        let spare = rest.height() - 2.0 * GRIP_HEIGHT - LEAST_HEIGHT;
        let fit = |height: f32, most: f32| height.min(most).max(LEAST_HEIGHT);
        let list_height =
            fit(self.list_height.unwrap_or(0.2 * rest.height()), spare - LEAST_HEIGHT);
        let tree_height =
            fit(self.tree_height.unwrap_or(0.175 * rest.height()), spare - list_height);
        let list_height = entries::height_if_empty(model)
            .filter(|_| self.list_height.is_none())
            .unwrap_or(list_height);
        let (tree, rest) = rest.split_top_bottom_at_y(rest.top() + tree_height.round());
        let (rest, list) = rest.split_top_bottom_at_y(rest.bottom() - list_height.round());
        let fields = rest.shrink2(egui::vec2(0.0, GRIP_HEIGHT));
        if let Some(y) = widgets::grip(ui, rest.with_max_y(fields.top()), "Height of the tree") {
            self.tree_height = Some(y - GRIP_HEIGHT / 2.0 - tree.top());
        }
        if let Some(y) = widgets::grip(ui, rest.with_min_y(fields.bottom()), "Height of the list") {
            self.list_height = Some(list.bottom() - y - GRIP_HEIGHT / 2.0);
        }
        [toolbar, tree, fields, list, status]
    }

    fn fields(&mut self, ui: &mut Ui, model: &Model, world: &World, shown: &mut PanelOutput) {
        let primary = model.selection.primary();
        ui.horizontal(|ui| {
            ui.set_height(ui.spacing().interact_size.y);
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                shown.clicks.extend(self.components.add_menu(
                    ui,
                    model,
                    world,
                    &mut self.has_open_menu,
                ));
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    details::title(ui, model, world)
                });
            });
        });
        shown.clicks.extend(entries::scope_of_selection(ui, model, world, &mut self.has_open_menu));
        egui::ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            if let Some(entity) = primary {
                // The entity is part of each field's id, so half-typed text never lands on another one.
                let scope = egui::UiBuilder::new().id(ui.id().with(entity));
                ui.scope_builder(scope, |ui| {
                    shown.edits.extend(details::show(
                        ui,
                        model,
                        world,
                        entity,
                        &mut self.has_open_menu,
                    ));
                    shown.edits.extend(self.components.show(
                        ui,
                        model,
                        world,
                        &mut self.has_open_menu,
                    ));
                });
                ui.separator();
                shown.clicks.extend(exchange::show(ui, model, world, entity, &mut self.pasted));
                ui.separator();
            }
            shown.edits.extend(components::show_resources(
                ui,
                model,
                world,
                &mut self.has_open_menu,
            ));
            if let Some(entity) = primary.filter(|&entity| !is_node(world, entity)) {
                shown.clicks.extend(chain::show(ui, model, world, entity));
            }
        });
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
        if let Some(pointer) = grip.interact_pointer_pos()
            && grip.dragged()
        {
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
