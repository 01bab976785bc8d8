//! Selecting and dragging in the game's own view.

mod bounds;
mod cage;
mod drag;
mod hit;
mod paint;
mod stage;
mod view;

use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Modifiers};

pub(super) use cage::{Cage, Handle};
pub(super) use paint::ACCENT;

use super::history::{Change, History, Snapshot};
use bounds::BoundsCache;
use drag::Drag;
use stage::Stage;
use view::View;

/// A press that moves less than this many points is a click.
const CLICK_SLACK: f32 = 3.0;

#[derive(Default)]
pub(super) struct Canvas {
    /// The selection as it is seen, or why it has no handles.
    stage: Option<Result<Stage, String>>,
    bounds: BoundsCache,
    /// The camera that was last clicked through.
    camera: Option<Entity>,
    press: Option<Press>,
    hovered: Option<Handle>,
}

struct Press {
    at: Vec2,
    pointer: Vec2,
    has_moved: bool,
    grab: Option<Grab>,
}

struct Grab {
    drag: Drag,
    change: Change,
    readout: String,
}

impl Canvas {
    fn stage(&self) -> Option<&Stage> {
        self.stage.as_ref()?.as_ref().ok()
    }

    fn grab(&self) -> Option<&Grab> {
        self.press.as_ref()?.grab.as_ref()
    }

    pub fn cage(&self) -> Option<&Cage> {
        self.stage().map(|stage| &stage.cage)
    }

    pub fn why_no_handles(&self) -> Option<&String> {
        self.stage.as_ref()?.as_ref().err()
    }

    pub fn is_dragging(&self) -> bool {
        self.grab().is_some()
    }

    pub fn active_handle(&self) -> Option<Handle> {
        self.grab().map(|grab| grab.drag.handle).or(self.hovered)
    }

    /// Puts back what the present drag has changed.
    pub fn cancel(&mut self, world: &mut World, history: &mut History) {
        if let Some(grab) = self.press.take().and_then(|press| press.grab) {
            history.write(world, grab.change.reversed());
        }
    }

    /// Moves the selection by some points on the screen.
    pub fn nudge(&self, world: &mut World, history: &mut History, points: Vec2) {
        if let Some(stage) = self.stage() {
            history.modify(world, stage.entity, |mut snapshot| {
                snapshot.transform.translation +=
                    stage.frames.parent_from_screen.transform_vector(points).extend(0.0);
                snapshot
            });
        }
    }

    pub fn show(
        &mut self,
        context: &egui::Context,
        world: &mut World,
        host: Option<Entity>,
        selection: &mut Option<Entity>,
        history: &mut History,
    ) {
        let views = View::all(world, host, context.zoom_factor());
        self.restage(world, &views, *selection, history);

        // Event by event: at a low frame rate, a whole drag may arrive in one frame.
        let (events, modifiers, is_down) = context
            .input(|input| (input.events.clone(), input.modifiers, input.pointer.primary_down()));
        for event in events {
            match event {
                Event::PointerButton {
                    pos,
                    button: egui::PointerButton::Primary,
                    pressed,
                    modifiers,
                } => {
                    if pressed && is_on_canvas(context, pos) {
                        self.press_at(to_vec2(pos), world, history);
                    } else if !pressed {
                        self.move_to(to_vec2(pos));
                        self.follow_pointer(world, history, modifiers);
                        self.release(world, &views, selection, history);
                    }
                }
                Event::PointerMoved(pos) => self.move_to(to_vec2(pos)),
                Event::Key { key: egui::Key::Escape, pressed: true, .. } => {
                    self.cancel(world, history)
                }
                _ => {}
            }
        }
        self.follow_pointer(world, history, modifiers);
        if !is_down {
            self.release(world, &views, selection, history);
        }

        self.restage(world, &views, *selection, history);
        let pointer = context.pointer_hover_pos().filter(|&pos| is_on_canvas(context, pos));
        self.hovered = pointer.and_then(|pos| self.cage()?.handle_at(to_vec2(pos)));
        if let Some(cage) = self.cage() {
            let readout = self
                .press
                .as_ref()
                .and_then(|press| Some((press.pointer, &*press.grab.as_ref()?.readout)));
            paint::cage(context, cage, self.active_handle(), readout);
        }
    }

    fn restage(
        &mut self,
        world: &mut World,
        views: &[View],
        selection: Option<Entity>,
        history: &mut History,
    ) {
        let frozen = self.grab().map(|grab| grab.drag.bounds);
        self.stage = selection.and_then(|entity| {
            let typed = history.snapshot(world, entity)?.typed();
            let bounds = frozen.or_else(|| self.bounds.of(world, entity));
            Some(Stage::new(world, entity, typed.parts.pivot, bounds, views, self.camera))
        });
        if self
            .grab()
            .is_some_and(|grab| self.stage().is_none_or(|stage| stage.entity != grab.change.entity))
        {
            self.cancel(world, history);
        }
    }

    fn press_at(&mut self, at: Vec2, world: &World, history: &History) {
        let grab = self.stage().and_then(|stage| {
            let before = history.snapshot(world, stage.entity)?;
            let drag =
                Drag::new(stage.cage.handle_at(at)?, before, stage.bounds, &stage.frames, at);
            let change = Change { entity: stage.entity, before, after: before };
            Some(Grab { drag, change, readout: String::new() })
        });
        self.press = Some(Press { at, pointer: at, has_moved: false, grab });
    }

    fn move_to(&mut self, pointer: Vec2) {
        if let Some(press) = &mut self.press {
            press.pointer = pointer;
            press.has_moved |= pointer.distance(press.at) > CLICK_SLACK;
        }
    }

    fn follow_pointer(&mut self, world: &mut World, history: &mut History, modifiers: Modifiers) {
        let (Some(Ok(stage)), Some(Press { pointer, has_moved: true, grab: Some(grab), .. })) =
            (&self.stage, &mut self.press)
        else {
            return;
        };
        if let Some((after, readout)) = grab.drag.result(&stage.frames, *pointer, modifiers.into())
        {
            let before: Snapshot = grab.change.after;
            history.write(world, Change { before, after, ..grab.change });
            (grab.change.after, grab.readout) = (after, readout);
        }
    }

    fn release(
        &mut self,
        world: &mut World,
        views: &[View],
        selection: &mut Option<Entity>,
        history: &mut History,
    ) {
        let Some(Press { at, has_moved, grab, .. }) = self.press.take() else {
            return;
        };
        if has_moved {
            history.record(Vec::from_iter(grab.map(|grab| grab.change)));
        } else if grab.is_none_or(|grab| matches!(grab.drag.handle, Handle::Body)) {
            let hit = hit::topmost(world, views, at);
            *selection = hit.map(|(entity, _)| entity);
            self.camera = hit.map(|(_, camera)| camera);
            self.restage(world, views, *selection, history);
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

fn to_vec2(pos: egui::Pos2) -> Vec2 {
    Vec2::new(pos.x, pos.y)
}
