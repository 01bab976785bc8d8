//! The entity tree and its filter.

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::index::{Index, tree_parent};
use super::rows::Rows;
use crate::inspector::canvas::ACCENT;
use crate::math::AffineTransform2d;

const ROW_HEIGHT: f32 = 18.0;
const VISIBLE_ROWS: f32 = 6.0;
const INDENT: f32 = 12.0;

#[derive(Default)]
pub(super) struct Tree {
    index: Option<Index>,
    filter: String,
    open: EntityHashSet,
    /// The selection whose row has been brought into view.
    revealed: Option<Entity>,
}

impl Tree {
    pub fn close(&mut self, world: &mut World) {
        if let Some(index) = self.index.take() {
            index.close(world);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, world: &mut World, selection: &mut Option<Entity>) {
        let Self { index, filter, open, revealed } = self;
        let field = egui::TextEdit::singleline(filter)
            .hint_text("Filter by name")
            .desired_width(f32::INFINITY);
        if ui.add(field).changed() && filter.is_empty() {
            *revealed = None;
        }
        let index = index.get_or_insert_with(|| Index::open(world, filter));
        index.refresh(world, filter);

        let to_reveal = selection.filter(|_| selection != revealed);
        if let Some(entity) = to_reveal {
            if !filter.is_empty() && index.position(entity).is_none() {
                filter.clear();
                index.refresh(world, filter);
            }
            let mut ancestors = EntityHashSet::new();
            let upward = core::iter::successors(tree_parent(world, entity), |&link| {
                tree_parent(world, link)
            });
            open.extend(upward.take_while(|&ancestor| ancestors.insert(ancestor)));
        }
        open.retain(|&entity| world.get::<Transform>(entity).is_some());

        let is_flat = !filter.is_empty();
        let none_open = EntityHashSet::new();
        let rows = Rows::new(world, index, if is_flat { &none_open } else { open });
        let height = VISIBLE_ROWS * ROW_HEIGHT;
        let mut area =
            egui::ScrollArea::vertical().id_salt("tree").max_height(height).auto_shrink(false);
        if let Some(row) = to_reveal.and_then(|entity| rows.row_of(entity)) {
            area = area.vertical_scroll_offset(
                ((row as f32 + 0.5 - VISIBLE_ROWS / 2.0).floor() * ROW_HEIGHT).max(0.0),
            );
        }
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = egui::vec2(2.0, 0.0);
            area.show_rows(ui, ROW_HEIGHT, rows.count(), |ui, visible| {
                for (entity, depth) in rows.slice(visible) {
                    let branches = (!is_flat).then_some(&mut *open);
                    ui.horizontal(|ui| show_row(ui, world, entity, depth, branches, selection));
                }
            });
        });
        *revealed = *selection;
    }
}

fn show_row(
    ui: &mut Ui,
    world: &World,
    entity: Entity,
    depth: usize,
    open: Option<&mut EntityHashSet>,
    selection: &mut Option<Entity>,
) {
    ui.set_height(ROW_HEIGHT);
    ui.add_space((depth as f32 * INDENT).min(ui.available_width() / 2.0));
    let title = super::title(world, entity);
    let has_transform = world.get::<Transform>(entity).is_some();

    let (_, arrow) = ui.allocate_exact_size(egui::Vec2::splat(INDENT), egui::Sense::click());
    if let Some(open) = open.filter(|_| has_transform && world.get::<Children>(entity).is_some()) {
        arrow.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Expand {title}"))
        });
        if arrow.clicked() && !open.remove(&entity) {
            open.insert(entity);
        }
        egui::collapsing_header::paint_default_icon(
            ui,
            f32::from(u8::from(open.contains(&entity))),
            &arrow,
        );
    }

    let row = egui::Button::selectable(*selection == Some(entity), title).truncate();
    if ui.add_enabled(has_transform, row).clicked() {
        *selection = Some(entity);
    }
    if world.get::<AffineTransform2d>(entity).is_some() {
        let (area, mark) = ui.allocate_exact_size(egui::vec2(12.0, 8.0), egui::Sense::hover());
        let lean = egui::vec2(4.0, 0.0);
        let corners = vec![
            area.left_top() + lean,
            area.right_top(),
            area.right_bottom() - lean,
            area.left_bottom(),
        ];
        ui.painter().add(egui::Shape::convex_polygon(corners, ACCENT, egui::Stroke::NONE));
        mark.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Has an affine")
        });
        mark.on_hover_text("Has an affine");
    }
}
