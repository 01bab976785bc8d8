//! Selecting and dragging in the game's own view.

mod cage;
mod coverage;
mod drag;
mod game_ui;
mod grab;
mod hit;
mod lens;
mod mirror;
mod paint;
mod placement;
mod portals;
mod stage;

use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Modifiers};
use bevy_egui::helpers::egui_pos2_into_vec2 as to_vec2;

pub use cage::Handle;
pub use paint::ACCENT;

use crate::inspector::actions::Action;
use crate::inspector::model::bounds::BoundsCache;
use crate::inspector::model::{AffineInspector, Model};
use game_ui::GameUi;
use grab::Grab;
use lens::Lens;
use portals::Portals;
use stage::Stage;

/// A press that moves less than this many points is a click.
const CLICK_SLACK: f32 = 3.0;

#[derive(Default)]
pub struct Canvas {
    /// Empty in Play.
    lenses: Vec<Lens>,
    portals: Portals,
    game_ui: GameUi,
    /// The selection as it is seen, or why it has no handles.
    stage: Option<Result<Stage, String>>,
    bounds: BoundsCache,
    /// The camera through which it is seen.
    camera: Option<Entity>,
    press: Option<Press>,
    last_click: Option<Vec2>,
    hovered: Option<Handle>,
}

/// Without a grab, a press that moves draws a rubber band.
struct Press {
    at: Vec2,
    pointer: Vec2,
    has_moved: bool,
    grab: Option<Grab>,
    is_on_group: bool,
}

impl Canvas {
    fn stage(&self) -> Option<&Stage> {
        self.stage.as_ref()?.as_ref().ok()
    }

    fn grab(&self) -> Option<&Grab> {
        self.press.as_ref()?.grab.as_ref()
    }

    #[cfg(test)]
    pub fn cage(&self) -> Option<&cage::Cage> {
        self.stage().map(|stage| &stage.cage)
    }

    pub fn why_no_handles(&self) -> Option<&String> {
        self.stage.as_ref()?.as_ref().err()
    }

    pub fn holds_pointer(&self) -> bool {
        self.press.as_ref().is_some_and(|press| press.has_moved || press.grab.is_some())
    }

    pub fn active_handle(&self) -> Option<Handle> {
        self.grab().map(|grab| grab.drag.handle).or(self.hovered)
    }

    /// The game's UI comes first, unless that is what is being edited.
    pub fn handle_at(&self, point: Vec2) -> Option<Handle> {
        let stage = self.stage()?;
        stage.cage.handle_at(point).filter(|_| stage.is_on_ui() || !self.game_ui.covers(point))
    }

    pub fn cancel(&mut self) -> Option<Action> {
        self.press.take()?.grab.map(|_| Action::Cancel)
    }

    /// Moves the selection by some points on the screen.
    pub fn nudge(&self, points: Vec2) -> Option<Action> {
        let members = self.stage()?.members.iter();
        let moves = members.map(|member| {
            (member.entity, member.frames.parent_from_screen.transform_vector(points))
        });
        Some(Action::Nudge(moves.collect()))
    }

    /// Looks at the game as it is now.
    pub fn prepare(&mut self, context: &egui::Context, model: &Model, world: &World) {
        if world.resource::<AffineInspector>().playing {
            *self = Self { press: self.press.take(), ..default() };
            return;
        }
        if context.input(|input| input.pointer.any_pressed()) {
            self.portals.forget();
        }
        self.lenses = Lens::all(world, &mut self.portals, context.zoom_factor());
        self.game_ui = GameUi::new(world, &self.lenses);
        self.bounds.retain(|entity| model.selection.contains(entity));

        // The cage changes its camera only while the pointer is free.
        let pointer = context
            .pointer_hover_pos()
            .filter(|&pos| self.press.is_none() && is_on_canvas(context, pos));
        let held = self.grab().map(|grab| (grab.subject, grab.drag.bounds));
        self.stage = model.selection.primary().map(|primary| {
            let lens =
                stage::lens_for(world, primary, &self.lenses, pointer.map(to_vec2), self.camera);
            let lens = lens.ok_or("no camera draws to this window")?;
            self.camera = Some(lens.camera);
            Stage::new(model, world, lens, &mut self.bounds, held)
        });
    }

    pub fn handle(
        &mut self,
        event: &Event,
        context: &egui::Context,
        model: &Model,
        world: &World,
        actions: &mut Vec<Action>,
    ) {
        match *event {
            Event::PointerButton {
                pos,
                button: egui::PointerButton::Primary,
                pressed,
                modifiers,
            } => {
                if !pressed {
                    self.move_to(to_vec2(pos));
                    actions.extend(self.follow_pointer(modifiers));
                    actions.extend(self.release(model, world, modifiers));
                } else if is_on_canvas(context, pos) {
                    self.press_at(to_vec2(pos), model, world);
                }
            }
            Event::PointerMoved(pos) => self.move_to(to_vec2(pos)),
            _ => {}
        }
    }

    /// Follows the pointer after the frame's events. `is_current` says that none are left.
    pub fn settle(
        &mut self,
        context: &egui::Context,
        model: &Model,
        world: &World,
        is_current: bool,
        actions: &mut Vec<Action>,
    ) {
        let (modifiers, is_down) =
            context.input(|input| (input.modifiers, input.pointer.primary_down()));
        actions.extend(self.follow_pointer(modifiers));
        if is_current && !is_down {
            actions.extend(self.release(model, world, modifiers));
        }
        let pointer = context
            .pointer_hover_pos()
            .filter(|&pos| self.press.is_none() && is_on_canvas(context, pos));
        self.hovered = pointer.and_then(|pos| self.handle_at(to_vec2(pos)));
    }

    pub fn paint(&self, context: &egui::Context) {
        let press = self.press.as_ref();
        if let Some(stage) = self.stage() {
            let readout =
                press.and_then(|press| Some((press.pointer, &*press.grab.as_ref()?.readout)));
            paint::cage(context, stage, self.active_handle(), readout);
        }
        if let Some(press) = press.filter(|press| press.has_moved && press.grab.is_none()) {
            paint::band(context, Rect::from_corners(press.at, press.pointer));
        }
    }

    fn press_at(&mut self, at: Vec2, model: &Model, world: &World) {
        let grab = self
            .stage()
            .zip(self.handle_at(at))
            .map(|(stage, handle)| Grab::new(model, world, stage, handle, at));
        if grab.is_some() || !(self.lenses.is_empty() || self.game_ui.covers(at)) {
            let is_on_group = self.stage().is_some_and(Stage::is_group);
            self.press = Some(Press { at, pointer: at, has_moved: false, grab, is_on_group });
        }
    }

    fn move_to(&mut self, pointer: Vec2) {
        if let Some(press) = &mut self.press {
            press.pointer = pointer;
            press.has_moved |= pointer.distance(press.at) > CLICK_SLACK;
        }
    }

    /// A drag whose entity or camera has gone is cancelled.
    fn follow_pointer(&mut self, modifiers: Modifiers) -> Option<Action> {
        let press = self.press.as_mut()?;
        match (&self.stage, &mut press.grab) {
            (Some(Ok(stage)), Some(grab)) if grab.fits(stage, press.is_on_group) => press
                .has_moved
                .then(|| grab.follow(stage, press.pointer, modifiers.into()))?
                .map(Action::Preview),
            (_, None) if !self.lenses.is_empty() => None,
            _ => self.cancel(),
        }
    }

    fn release(&mut self, model: &Model, world: &World, modifiers: Modifiers) -> Option<Action> {
        let Press { at, pointer, has_moved, grab, .. } = self.press.take()?;
        let last_click = self.last_click.take();
        match (has_moved, grab.map(|grab| grab.drag.handle)) {
            (true, Some(_)) => Some(Action::Commit),
            (true, None) => {
                let select = if modifiers.shift { Action::SelectMore } else { Action::Select };
                Some(select(hit::within(world, &self.lenses, at, pointer)))
            }
            (false, None | Some(Handle::Body | Handle::Pivot)) if !self.game_ui.covers(at) => {
                let hits = hit::under(world, &self.lenses, at);
                if modifiers.shift {
                    return hits.first().copied().map(Action::ToggleSelected);
                }
                self.last_click = Some(at);
                let is_again = last_click.is_some_and(|last| last.distance(at) <= CLICK_SLACK);
                let present =
                    hits.iter().position(|&hit| is_again && Some(hit) == model.selection.primary());
                let next = present.map_or(0, |present| (present + 1) % hits.len());
                Some(Action::Select(Vec::from_iter(hits.get(next).copied())))
            }
            (false, _) => None,
        }
    }
}

/// Whether no egui window or widget, ours or the game's, is in the way.
fn is_on_canvas(context: &egui::Context, pos: egui::Pos2) -> bool {
    let layer = context.layer_id_at(pos).filter(|layer| layer.order != egui::Order::Background);
    let is_where_egui_looks = context.pointer_interact_pos() == Some(pos);
    let is_taken =
        context.egui_is_using_pointer() || (is_where_egui_looks && context.is_pointer_over_egui());
    layer.is_none() && !is_taken && !context.any_popup_open()
}
