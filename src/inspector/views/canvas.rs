//! Selecting and dragging in the game's own view.

mod cage;
mod camera_view;
mod choosing;
mod coverage;
mod displays;
mod drag;
mod game_ui;
mod gestures;
mod gizmo;
mod grab;
#[cfg_attr(not(feature = "shadows"), expect(dead_code))]
mod handle;
mod hit;
#[cfg_attr(not(feature = "shadows"), expect(dead_code, unused_imports))]
mod light_handles;
mod mirror;
mod navigation;
mod paint;
mod placement;
mod press;
mod skeleton;

use bevy::prelude::*;
use bevy_egui::egui;
use bevy_egui::helpers::egui_pos2_into_vec2 as to_vec2;

pub use handle::GizmoHandle;
pub use paint::ACCENT;

use crate::inspector::actions::Action;
use crate::inspector::model::bounds::BoundsCache;
use crate::inspector::model::{AffineInspector, Model};
use camera_view::CameraView;
use displays::RenderTargetDisplays;
use game_ui::GameUi;
use gizmo::SelectionGizmo;
use grab::Grab;
use press::{Click, Press};
use skeleton::Skeleton;

#[derive(Default)]
pub struct Canvas {
    /// Empty in Play.
    views: Vec<CameraView>,
    displays: RenderTargetDisplays,
    game_ui: GameUi,
    /// The selection as it is seen, or why it has no handles.
    gizmo: Option<Result<SelectionGizmo, String>>,
    skeleton: Skeleton,
    bounds: BoundsCache,
    /// The camera through which it is seen.
    camera: Option<Entity>,
    press: Option<Press>,
    last_click: Option<Click>,
    /// The camera that the middle button is dragging, and where the pointer was.
    pan: Option<(Entity, Vec2)>,
    pointer: Vec2,
    /// The window without the panel.
    area: Rect,
    holds_view: bool,
    is_selection_locked: bool,
    hovered: Option<GizmoHandle>,
}

impl Canvas {
    fn gizmo(&self) -> Option<&SelectionGizmo> {
        self.gizmo.as_ref()?.as_ref().ok()
    }

    fn grab(&self) -> Option<&Grab> {
        self.press.as_ref()?.grab.as_ref()
    }

    #[cfg(test)]
    pub fn cage(&self) -> Option<&cage::Cage> {
        self.gizmo().map(|gizmo| &gizmo.cage)
    }

    #[cfg(test)]
    pub fn joints(&self) -> Vec<Vec2> {
        self.skeleton.0.iter().map(|joint| joint.at).collect()
    }

    pub fn why_no_handles(&self) -> Option<&String> {
        self.gizmo.as_ref()?.as_ref().err()
    }

    pub fn holds_pointer(&self) -> bool {
        self.pan.is_some()
            || self.press.as_ref().is_some_and(|press| press.has_moved || press.grab.is_some())
    }

    pub fn active_handle(&self) -> Option<GizmoHandle> {
        self.grab().map(|grab| grab.drag.handle).or(self.hovered)
    }

    /// The game's UI comes first, unless that is what is being edited.
    pub fn handle_at(&self, point: Vec2) -> Option<GizmoHandle> {
        let gizmo = self.gizmo()?;
        let handle = gizmo
            .cage
            .handle_at(point)
            .filter(|&handle| handle != GizmoHandle::Body || !self.is_selection_locked);
        handle.filter(|_| gizmo.is_on_ui() || !self.game_ui.covers(point))
    }

    pub fn cancel(&mut self) -> Option<Action> {
        self.press.take()?.grab.map(|_| Action::Cancel)
    }

    /// Ends a drag as a release would have.
    pub fn let_go(&mut self) -> Option<Action> {
        self.pan = None;
        self.press.take()?.grab.map(|_| Action::Commit)
    }

    /// Moves the selection by some points on the screen.
    pub fn nudge(&self, points: Vec2) -> Option<Action> {
        let members = self.gizmo()?.members.iter();
        let moves = members.map(|member| {
            let plane = member.frames.parent_from_screen;
            (
                member.entity,
                plane.transform_vector(points).map(|by| drag::rounded(by, drag::per_point(plane))),
            )
        });
        Some(Action::Nudge(moves.collect()))
    }

    pub fn frame_selection(&self) -> Option<Action> {
        let cage = &self.gizmo().filter(|gizmo| !gizmo.is_on_ui())?.cage;
        Some(self.view_of(self.camera?)?.moved(Some(navigation::frame(cage))))
    }

    fn view_of(&self, camera: Entity) -> Option<&CameraView> {
        self.views.iter().find(|view| view.camera == camera)
    }

    /// Looks at the game as it is now.
    pub fn prepare(&mut self, context: &egui::Context, model: &Model, world: &World, area: Rect) {
        if world.resource::<AffineInspector>().playing {
            *self = Self { press: self.press.take(), ..default() };
            return;
        }
        if context.input(|input| input.pointer.any_pressed()) {
            self.displays.forget();
        }
        self.views = CameraView::all(world, &mut self.displays, context.zoom_factor());
        self.area = area;
        self.is_selection_locked =
            model.selection.primary().is_some_and(|primary| model.is_locked(world, primary));
        self.game_ui = GameUi::new(world, &self.views);
        self.bounds.retain(|entity| model.selection.contains(entity));

        // The cage changes its camera only while the pointer is free.
        let pointer = context
            .pointer_hover_pos()
            .filter(|&pos| self.press.is_none() && is_on_canvas(context, pos));
        let held = self.grab().map(|grab| (grab.subject, grab.drag.bounds));
        self.gizmo = model.selection.primary().map(|primary| {
            let view =
                gizmo::view_for(world, primary, &self.views, pointer.map(to_vec2), self.camera);
            let view = view.ok_or("no camera draws to this window")?;
            self.camera = Some(view.camera);
            Ok(SelectionGizmo::new(model, world, view, &mut self.bounds, held)?
                .beside_panel(world, area))
        });
        let seen = model.selection.primary().zip(self.camera.and_then(|it| self.view_of(it)));
        self.skeleton =
            seen.map_or(default(), |(primary, view)| Skeleton::of(world, primary, view));
    }

    pub fn paint(&self, context: &egui::Context) {
        let press = self.press.as_ref();
        if let Some(gizmo) = self.gizmo() {
            let readout =
                press.and_then(|press| Some((press.pointer, &*press.grab.as_ref()?.readout)));
            paint::skeleton(context, &self.skeleton, gizmo.cage.viewport);
            paint::cage(context, gizmo, self.active_handle(), readout);
        }
        if let Some(press) = press.filter(|press| press.has_moved && press.grab.is_none()) {
            paint::band(context, Rect::from_corners(press.at, press.pointer));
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
