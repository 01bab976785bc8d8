//! The entity tree and its filter.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::widgets::edit_mark;
use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::inspector::views::canvas::ACCENT;
use crate::pose::has_pose;

const ROW_HEIGHT: f32 = 18.0;
const INDENT: f32 = 12.0;

#[derive(Default)]
pub struct Tree {
    /// From a press on its rows until one elsewhere, the arrow keys walk it.
    pub has_focus: bool,
    /// The selection whose row has been scrolled into view.
    revealed: Option<Entity>,
    offset: f32,
    /// It has been double-clicked, and is to be framed once it is selected.
    framed: Option<Entity>,
}

enum Click {
    Arrow,
    Label,
    DoubleLabel,
    Lock,
}

impl Tree {
    /// True once after a double click.
    pub fn wants_frame(&mut self, model: &Model) -> bool {
        self.framed.take_if(|entity| model.selection.primary() == Some(*entity)).is_some()
    }

    pub fn walk(&mut self, model: &Model, world: &World, step: IVec2) -> Option<Action> {
        let rows = model.outline.rows(world)?;
        let select = |row: usize| Some(Action::Select(vec![rows.slice(row..row + 1).next()?.0]));
        let Some((entity, row)) =
            model.selection.primary().and_then(|entity| Some((entity, rows.row_of(entity)?)))
        else {
            return select(0);
        };
        let is_open = is_branch(model, world, entity).then(|| model.outline.is_open(entity));
        match (step.x, is_open) {
            (0, _) => select(row.checked_add_signed(step.y as isize)?),
            (1, Some(false)) | (-1, Some(true)) => Some(Action::ToggleBranch(entity)),
            (1, Some(true)) => select(row + 1),
            (-1, _) => select(rows.row_of(world.get::<ChildOf>(entity)?.parent())?),
            _ => None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, model: &Model, world: &World) -> Option<Action> {
        let mut action = None;
        let mut filter = model.outline.filter.clone();
        let field = egui::TextEdit::singleline(&mut filter).hint_text("Filter by name");
        if ui.add(field.desired_width(f32::INFINITY)).changed() {
            action = Some(Action::SetFilter(filter));
        }
        let rows = model.outline.rows(world)?;
        let primary = model.selection.primary();
        let room = ui.available_rect_before_wrap();
        let presses = ui.input(|input| {
            input.events.iter().rev().find_map(|event| match *event {
                egui::Event::PointerButton { pos, pressed: true, .. } => Some(pos),
                _ => None,
            })
        });
        self.has_focus = presses.map_or(self.has_focus, |at| room.contains(at));
        if self.has_focus {
            ui.painter().rect_stroke(
                room,
                2.0,
                egui::Stroke::new(1.0, ui.visuals().selection.bg_fill),
                egui::StrokeKind::Outside,
            );
        }
        let mut area = egui::ScrollArea::vertical()
            .id_salt("tree")
            .min_scrolled_height(0.0)
            .auto_shrink(false);
        if let Some(row) =
            primary.filter(|_| primary != self.revealed).and_then(|entity| rows.row_of(entity))
        {
            // No further than it takes.
            let top = row as f32 * ROW_HEIGHT;
            area = area
                .vertical_scroll_offset(self.offset.max(top + ROW_HEIGHT - room.height()).min(top));
        }
        self.revealed = primary;

        let mut clicked = None;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = egui::vec2(2.0, 0.0);
            let list = area.show_rows(ui, ROW_HEIGHT, rows.count(), |ui, visible| {
                for (place, (entity, depth)) in rows.slice(visible).enumerate() {
                    // By place, or egui's debug build would log each jump of the list.
                    let scope = egui::UiBuilder::new().id(ui.id().with(place));
                    let row = |ui: &mut Ui| {
                        ui.horizontal(|ui| show_row(ui, model, world, entity, depth)).inner
                    };
                    if let Some(click) = ui.scope_builder(scope, row).inner {
                        clicked = Some((entity, click));
                    }
                }
            });
            self.offset = list.state.offset.y;
        });
        let keys = ui.input(|input| input.modifiers);
        let entity = match clicked {
            Some((entity, Click::Label)) => entity,
            Some((entity, Click::DoubleLabel)) => *self.framed.insert(entity),
            Some((entity, Click::Arrow)) => return Some(Action::ToggleBranch(entity)),
            Some((entity, Click::Lock)) => return Some(Action::ToggleLocked(entity)),
            None => return action,
        };
        // The row must stay under the pointer, also if only a part of it is in view.
        self.revealed = Some(entity);
        let ends = primary.and_then(|anchor| rows.row_of(anchor)).zip(rows.row_of(entity));
        Some(match ends.filter(|_| keys.shift) {
            Some((from, to)) => {
                let range = rows.slice(from.min(to)..from.max(to) + 1).map(|(row, _)| row);
                Action::SelectMore(range.filter(|&row| row != entity).chain([entity]).collect())
            }
            None if keys.command => Action::ToggleSelected(entity),
            None => Action::Select(vec![entity]),
        })
    }
}

fn is_branch(model: &Model, world: &World, entity: Entity) -> bool {
    model.outline.filter.is_empty()
        && has_pose(world, entity)
        && world.get::<Children>(entity).is_some()
}

fn show_row(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    entity: Entity,
    depth: usize,
) -> Option<Click> {
    ui.set_height(ROW_HEIGHT);
    let title = model.labels.of(world, entity);
    let snapshot = model.history.snapshot(world, entity);

    let is_locked = model.has_lock(entity);
    let row = ui.max_rect().with_max_y(ui.max_rect().top() + ROW_HEIGHT);
    let lock = ui.interact(
        row.with_min_x(row.right() - 32.0).with_max_x(row.right() - 14.0),
        ui.id().with("lock"),
        egui::Sense::click(),
    );
    if is_locked || ui.rect_contains_pointer(row) {
        let color = if is_locked {
            ui.visuals().warn_fg_color
        } else {
            ui.style().interact(&lock).text_color()
        };
        ui.painter().text(
            lock.rect.center(),
            egui::Align2::CENTER_CENTER,
            if is_locked { "🔒" } else { "🔓" },
            egui::FontId::proportional(12.0),
            color,
        );
    }
    lock.widget_info(|| {
        egui::WidgetInfo::selected(
            egui::WidgetType::Checkbox,
            true,
            is_locked,
            format!("Lock {title}"),
        )
    });
    if lock
        .on_hover_text("A locked entity and its descendants catch no clicks on the canvas")
        .clicked()
    {
        return Some(Click::Lock);
    }
    ui.set_max_width(ui.available_width() - 32.0);
    ui.add_space((depth as f32 * INDENT).min(ui.available_width() / 2.0));

    let (_, arrow) = ui.allocate_exact_size(egui::Vec2::splat(INDENT), egui::Sense::click());
    let is_branch = is_branch(model, world, entity);
    if is_branch {
        arrow.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Expand {title}"))
        });
        let openness = f32::from(u8::from(model.outline.is_open(entity)));
        egui::collapsing_header::paint_default_icon(ui, openness, &arrow);
    }
    let label = egui::Button::selectable(model.selection.contains(entity), title).truncate();
    let label = ui.add_enabled(snapshot.is_some(), label);
    if snapshot.is_some_and(|snapshot| snapshot.affine.is_some()) {
        show_affine_mark(ui);
    }
    let entries = model.listing().entries_of(Some(entity));
    if entries.iter().any(|(_, entry)| !entry.is_empty()) {
        edit_mark(
            ui,
            entries.iter().any(|(target, _)| model.document().unsaved_in(target).next().is_some()),
        );
    }
    (is_branch && arrow.clicked())
        .then_some(Click::Arrow)
        .or(label.double_clicked().then_some(Click::DoubleLabel))
        .or(label.clicked().then_some(Click::Label))
}

fn show_affine_mark(ui: &mut Ui) {
    let (area, mark) = ui.allocate_exact_size(egui::vec2(12.0, 8.0), egui::Sense::hover());
    let lean = egui::vec2(4.0, 0.0);
    let corners = vec![
        area.left_top() + lean,
        area.right_top(),
        area.right_bottom() - lean,
        area.left_bottom(),
    ];
    ui.painter().add(egui::Shape::convex_polygon(corners, ACCENT, egui::Stroke::NONE));
    mark.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, "Has an affine"));
    mark.on_hover_text("Has an affine");
}
