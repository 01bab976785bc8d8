//! Turns the pointer's events into clicks, drags, rubber bands, pans and zooms.

use bevy::prelude::*;
use bevy_egui::egui::{self, Event, Modifiers};
use bevy_egui::helpers::egui_pos2_into_vec2 as to_vec2;

use super::gizmo::{self, SelectionGizmo};
use super::grab::Grab;
use super::handle::GizmoHandle;
use super::press::{Click, Press};
use super::{Canvas, choosing, hit, is_on_canvas, navigation};
use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::math::AffineTransform2d;

/// A press that moves less than this many points is a click.
const CLICK_SLACK: f32 = 3.0;
/// A double click takes at most this long, or in a slow game this many passes.
const DOUBLE_CLICK: (f64, u64) = (0.4, 4);

impl Canvas {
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
                    self.move_to(to_vec2(pos), model, world, actions);
                    actions.extend(self.follow_pointer(modifiers));
                    actions.extend(self.release(context, model, world, modifiers));
                } else if is_on_canvas(context, pos) && model.is_picking_key {
                    let view = navigation::view_at(&self.views, to_vec2(pos), self.camera);
                    let inverse = view.and_then(|view| view.screen_from_world(0.0)?.try_inverse());
                    actions.extend(
                        inverse.map(|it| Action::PickKey(it.transform_point(to_vec2(pos)))),
                    );
                } else if is_on_canvas(context, pos) {
                    self.press_at(to_vec2(pos), model, world, modifiers);
                }
            }
            Event::PointerButton { pos, button: egui::PointerButton::Middle, pressed, .. } => {
                let view = navigation::view_at(&self.views, to_vec2(pos), self.camera);
                let is_free = pressed && self.press.is_none() && is_on_canvas(context, pos);
                self.pan = view.filter(|_| is_free).map(|view| (view.camera, to_vec2(pos)));
            }
            Event::MouseWheel { unit, delta, .. } if self.press.is_none() => {
                let is_free = is_on_canvas(context, self.pointer.to_array().into())
                    && !self.game_ui.covers(self.pointer);
                if is_free
                    && let Some(view) = navigation::view_at(&self.views, self.pointer, self.camera)
                {
                    actions.push(view.moved(Some(navigation::zoom(self.pointer, unit, delta))));
                }
            }
            Event::PointerMoved(pos) => self.move_to(to_vec2(pos), model, world, actions),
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
            actions.extend(self.release(context, model, world, modifiers));
        }
        if is_current && !context.input(|input| input.pointer.middle_down()) {
            self.pan = None;
        }
        // A camera that follows what is dragged would carry it away from under the pointer.
        let held = self.grab().and(self.camera).and_then(|camera| self.view_of(camera));
        let hold = held.map(|view| view.moved(None));
        if core::mem::replace(&mut self.holds_view, hold.is_some()) != self.holds_view {
            actions.push(hold.unwrap_or(Action::EndViewHold));
        }
        let pointer = context
            .pointer_hover_pos()
            .filter(|&pos| self.press.is_none() && is_on_canvas(context, pos));
        self.hovered = pointer.and_then(|pos| self.handle_at(to_vec2(pos)));
    }

    fn choices(&self, model: &Model, world: &World, at: Vec2) -> Vec<choosing::Choice> {
        choosing::at(model, world, &self.views, at, self.skeleton.bone_at(at))
    }

    fn press_at(&mut self, at: Vec2, model: &Model, world: &World, modifiers: Modifiers) {
        let handle = self.handle_at(at);
        if handle.is_none() && (self.views.is_empty() || self.game_ui.covers(at)) {
            return;
        }
        // Clicks on this very spot may have gone down to the selection.
        let is_again = self.last_click.is_some_and(|last| last.at.distance(at) <= CLICK_SLACK);
        let is_open = match (handle, self.gizmo()) {
            (Some(GizmoHandle::Body), Some(gizmo)) => !is_again && !gizmo.is_on_ui(),
            _ => handle.is_none() && !modifiers.shift,
        };
        let front = is_open
            .then(|| self.choices(model, world, at).into_iter().next())
            .flatten()
            .filter(|front| !front.is_backdrop(world, &self.views, at));
        let caged = self
            .gizmo()
            .zip(self.camera.and_then(|camera| self.view_of(camera)))
            .filter(|_| handle.is_some());
        let target = front
            .filter(|front| {
                !caged.is_some_and(|(gizmo, view)| {
                    front.yields_to_selection(model, world, view, &gizmo.cage)
                })
            })
            .map(|front| front.entity);
        let grab = self
            .gizmo()
            .zip(handle)
            .filter(|_| target.is_none())
            .map(|(gizmo, handle)| Grab::new(model, world, gizmo, handle, at));
        let is_on_group = grab.is_some() && self.gizmo().is_some_and(SelectionGizmo::is_group);
        self.press = Some(Press { at, pointer: at, has_moved: false, grab, is_on_group, target });
    }

    fn move_to(&mut self, pointer: Vec2, model: &Model, world: &World, actions: &mut Vec<Action>) {
        self.pointer = pointer;
        if let Some((camera, from)) = self.pan {
            let shift = AffineTransform2d::from_translation(pointer - from);
            actions.extend(self.view_of(camera).map(|view| view.moved(Some(shift))));
            self.pan = Some((camera, pointer));
        }
        let Some(press) = &mut self.press else {
            return;
        };
        press.pointer = pointer;
        press.has_moved |= pointer.distance(press.at) > CLICK_SLACK;
        if press.has_moved
            && let Some(target) = press.target.take()
            && let Some(view) = gizmo::view_for(world, target, &self.views, Some(press.at), None)
        {
            let gizmo = SelectionGizmo::of_one(model, world, target, view, &mut self.bounds, None);
            let gizmo = gizmo.map(|gizmo| gizmo.beside_panel(world, self.area));
            press.grab = gizmo
                .as_ref()
                .ok()
                .map(|gizmo| Grab::new(model, world, gizmo, GizmoHandle::Body, press.at));
            (self.gizmo, self.camera) = (Some(gizmo), Some(view.camera));
            actions.push(Action::Select(vec![target]));
        }
    }

    /// A drag whose entity or camera has gone is cancelled.
    fn follow_pointer(&mut self, modifiers: Modifiers) -> Option<Action> {
        let press = self.press.as_mut()?;
        match (&self.gizmo, &mut press.grab) {
            (Some(Ok(gizmo)), Some(grab)) if grab.fits(gizmo, press.is_on_group) => press
                .has_moved
                .then(|| grab.follow(gizmo, press.pointer, modifiers.into()))?
                .map(Action::Preview),
            (_, None) if !self.views.is_empty() => None,
            _ => self.cancel(),
        }
    }

    fn release(
        &mut self,
        context: &egui::Context,
        model: &Model,
        world: &World,
        modifiers: Modifiers,
    ) -> Option<Action> {
        let Press { at, pointer, has_moved, grab, .. } = self.press.take()?;
        let last_click = self.last_click.take();
        match (has_moved, grab.map(|grab| grab.drag.handle)) {
            (true, Some(_)) => Some(Action::Commit),
            (true, None) => {
                let select = if modifiers.shift { Action::SelectMore } else { Action::Select };
                let mut within = hit::within(world, &self.views, at, pointer);
                within.retain(|&entity| !model.is_locked(world, entity));
                Some(select(within))
            }
            (false, None | Some(GizmoHandle::Body | GizmoHandle::Pivot))
                if !self.game_ui.covers(at) =>
            {
                let choices = self.choices(model, world, at);
                if modifiers.shift {
                    return choices.first().map(|choice| Action::ToggleSelected(choice.entity));
                }
                let (time, pass) =
                    (context.input(|input| input.time), context.cumulative_pass_nr());
                self.last_click = Some(Click { at, time, pass });
                let last = last_click.filter(|last| last.at.distance(at) <= CLICK_SLACK);
                let present = last.and(
                    choices
                        .iter()
                        .position(|choice| Some(choice.entity) == model.selection.primary()),
                );
                let is_double = last.is_some_and(|last| {
                    time - last.time <= DOUBLE_CLICK.0 || pass - last.pass <= DOUBLE_CLICK.1
                });
                let chosen = match present.map(|present| (present, &choices[present])) {
                    Some((_, rig)) if is_double && rig.inner != rig.entity => Some(rig.inner),
                    Some((present, _)) => Some(choices[(present + 1) % choices.len()].entity),
                    // In a slow game, both clicks come before the first has selected anything.
                    None if is_double => choices.first().map(|choice| choice.inner),
                    None => choices.first().map(|choice| choice.entity),
                };
                Some(Action::Select(Vec::from_iter(chosen)))
            }
            (false, _) => None,
        }
    }
}
