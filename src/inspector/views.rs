//! What the user sees and touches. Views read the model and the world, and return actions.

pub mod canvas;
pub mod editor;
pub mod keys;
mod panel;

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::egui::{self, Event, Key};

use super::actions::Action;
use super::model::{AffineInspector, Model, Notice, clipboard};
use canvas::Canvas;
use keys::{KeyAction, Situation};
use panel::Panel;

#[derive(Default)]
pub struct Views {
    pub canvas: Canvas,
    panel: Panel,
    /// Input that has not been handled yet.
    backlog: VecDeque<Event>,
    /// Where the panel was last drawn, and in which layer.
    window: Option<(egui::Rect, egui::LayerId)>,
    has_focus: bool,
    holds_pointer: bool,
    situation: Situation,
    window_had_focus: bool,
}

impl Views {
    pub fn situation(&self) -> Situation {
        self.situation
    }

    /// A drag is under way, or a menu is open.
    pub fn holds_pointer(&self) -> bool {
        self.holds_pointer
    }

    pub fn holds_keyboard(&self) -> bool {
        self.has_focus || self.situation.is_dragging
    }

    pub fn panel_covers(&self, point: Vec2) -> bool {
        self.window.is_some_and(|(rect, _)| rect.contains(egui::pos2(point.x, point.y)))
    }

    /// Forgets what belongs to one opening of the inspector.
    pub fn close(&mut self) {
        *self = Self { panel: core::mem::take(&mut self.panel), ..default() };
    }

    /// One pass of egui. The actions come in the order in which the user did them.
    pub fn show(&mut self, context: &egui::Context, model: &Model, world: &World) -> Vec<Action> {
        let settings = world.resource::<AffineInspector>();
        // Input of the frame that opens the inspector was meant for the game.
        if self.window.is_some() {
            context.input(|input| self.backlog.extend(input.events.iter().cloned()));
        }
        // As of the last pass too: Esc takes the focus from a field before this one begins.
        let is_typing = self.has_focus || context.memory(|memory| memory.focused().is_some());
        let had_open_menu = self.panel.has_open_menu;
        self.canvas.prepare(context, model, world, self.panel.rest_of_window(context));
        self.situation = self.situation_with(is_typing, model, settings);
        let is_saving = self
            .backlog
            .iter()
            .any(|event| keys::command(event, self.situation, settings) == Some(KeyAction::Save));
        if is_saving {
            self.drop_focus(context);
        }

        let shown = self.panel.show(context, model, world, &self.canvas, self.situation);
        self.window = shown.window;
        // Text in a field was typed before whatever took the focus from it.
        let mut actions = shown.edits;
        actions.extend(self.let_go_without_focus(context, world));
        actions.extend(
            self.panel.tree.wants_frame(model).then(|| self.canvas.frame_selection()).flatten(),
        );
        self.handle_input(context, model, world, had_open_menu, &mut actions);
        actions.extend(shown.clicks);
        self.canvas.paint(context);

        if !self.has_focus && context.input(|input| input.key_pressed(Key::Tab)) {
            self.drop_focus(context);
        }
        self.has_focus = self.focused(context).is_some();
        self.holds_pointer = self.canvas.holds_pointer()
            || self.panel.has_open_menu
            || context.dragged_id().is_some_and(|id| self.owns(context, id));
        self.situation = self.situation_with(self.has_focus, model, settings);
        if !actions.is_empty() || !self.backlog.is_empty() {
            context.request_repaint();
        }
        actions
    }

    /// No release comes to a window that has lost the focus.
    fn let_go_without_focus(&mut self, context: &egui::Context, world: &World) -> Option<Action> {
        let mut windows = world.try_query_filtered::<&Window, With<PrimaryWindow>>()?;
        let has_focus = windows.single(world).is_ok_and(|window| window.focused);
        if !core::mem::replace(&mut self.window_had_focus, has_focus) || has_focus {
            return None;
        }
        if context.dragged_id().is_some_and(|id| self.owns(context, id)) {
            context.stop_dragging();
        }
        self.canvas.let_go()
    }

    fn situation_with(
        &self,
        is_typing: bool,
        model: &Model,
        settings: &AffineInspector,
    ) -> Situation {
        Situation {
            is_typing,
            is_playing: settings.playing,
            is_dragging: self.canvas.holds_pointer(),
            has_selection: model.selection.primary().is_some(),
            is_in_tree: self.panel.tree.has_focus,
        }
    }

    /// Event by event: at a low frame rate, a whole drag may arrive in one frame.
    fn handle_input(
        &mut self,
        context: &egui::Context,
        model: &Model,
        world: &World,
        had_open_menu: bool,
        actions: &mut Vec<Action>,
    ) {
        let settings = world.resource::<AffineInspector>();
        while let Some(event) = self.backlog.pop_front() {
            self.situation.is_dragging = self.canvas.holds_pointer();
            let key = keys::command(&event, self.situation, settings);
            // These must find the results of all that came before them.
            let looks = matches!(event, Event::PointerButton { pressed: true, .. })
                || matches!(key, Some(KeyAction::Walk(_) | KeyAction::Copy));
            if looks && !actions.is_empty() {
                self.backlog.push_front(event);
                break;
            }
            match key {
                Some(KeyAction::Deselect) if had_open_menu => {}
                Some(command) => actions.extend(self.obey(command, event, context, model, world)),
                None => self.canvas.handle(&event, context, model, world, actions),
            }
        }
        self.canvas.settle(context, model, world, self.backlog.is_empty(), actions);
    }

    fn obey(
        &mut self,
        command: KeyAction,
        event: Event,
        context: &egui::Context,
        model: &Model,
        world: &World,
    ) -> Option<Action> {
        Some(match command {
            KeyAction::Nudge(points) => self.canvas.nudge(points)?,
            KeyAction::Walk(step) => self.panel.tree.walk(model, world, step)?,
            KeyAction::Copy => {
                context.copy_text(clipboard::look::print(world, model.selection.primary()?)?);
                Action::Notify(Some(Notice::Done("Copied its look.".into())))
            }
            KeyAction::Cancel => self.canvas.cancel()?,
            KeyAction::Frame => self.canvas.frame_selection()?,
            KeyAction::Deselect => Action::Select(Vec::new()),
            // Some versions of bevy_egui send the key, and then the clipboard as text.
            KeyAction::Paste => match (event, self.backlog.front()) {
                (Event::Paste(text), _) => Action::Paste(text),
                (_, Some(Event::Text(text))) => Action::Paste(text.clone()),
                _ => return None,
            },
            KeyAction::Undo => Action::Undo,
            KeyAction::Redo => Action::Redo,
            KeyAction::Save => Action::Save,
            KeyAction::Load => Action::Load,
            KeyAction::TogglePlay => Action::TogglePlay,
            KeyAction::TogglePause => Action::TogglePause,
            KeyAction::Step => Action::Step,
        })
    }

    fn owns(&self, context: &egui::Context, widget: egui::Id) -> bool {
        let layer = context.read_response(widget).map(|widget| widget.layer_id);
        layer.is_some() && layer == self.window.map(|(_, layer)| layer)
    }

    fn focused(&self, context: &egui::Context) -> Option<egui::Id> {
        context.memory(egui::Memory::focused).filter(|&id| self.owns(context, id))
    }

    fn drop_focus(&self, context: &egui::Context) {
        if let Some(id) = self.focused(context) {
            context.memory_mut(|memory| memory.surrender_focus(id));
        }
    }
}
