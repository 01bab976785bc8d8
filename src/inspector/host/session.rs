//! One frame of the inspector: the views are shown in egui's pass, and their actions applied last.

use bevy::prelude::*;
use bevy_egui::{EguiContext, PrimaryEguiContext, egui};

use crate::inspector::actions::{self, Action};
use crate::inspector::model::{AffineInspector, Model};
use crate::inspector::views::Views;

#[derive(Resource, Default)]
pub struct Session {
    pub views: Views,
    pub is_open: bool,
    /// The camera that carries the egui context, if the views were shown in the last frame.
    pub host: Option<Entity>,
    /// Logical pixels to an egui point.
    pub zoom: f32,
    /// What the views want the cursor to be.
    pub cursor: egui::CursorIcon,
    is_shown: bool,
    actions: Vec<Action>,
}

pub fn show_in_primary_context(
    world: &mut World,
    contexts: &mut QueryState<(Entity, &mut EguiContext), With<PrimaryEguiContext>>,
) {
    if let Ok((host, mut context)) = contexts.single_mut(world) {
        let context = context.bypass_change_detection().get_mut().clone();
        show(&context, world, host);
    }
}

/// egui may ask for several passes in a frame.
pub fn show(context: &egui::Context, world: &mut World, host: Entity) {
    with_state(world, |world, model, session| {
        if !core::mem::replace(&mut session.is_shown, true) {
            actions::begin_frame(model, world);
        }
        // bevy_egui would never give the game its own cursor back, so ours does not go through it.
        let others = context.output_mut(|output| core::mem::take(&mut output.cursor_icon));
        let actions = session.views.show(context, model, world);
        session.actions.extend(actions);
        session.cursor =
            context.output_mut(|output| core::mem::replace(&mut output.cursor_icon, others));
        (session.host, session.zoom, session.is_open) = (Some(host), context.zoom_factor(), true);
    });
}

pub fn apply_actions(world: &mut World) {
    with_state(world, |world, model, session| {
        for action in session.actions.drain(..) {
            actions::apply(model, world, action);
        }
        actions::end_frame(model, world);
        if !core::mem::take(&mut session.is_shown) {
            session.host = None;
            model.clock.end_step(world);
        }
        if !world.resource::<AffineInspector>().visible {
            model.close(world);
            session.views.close();
            session.is_open = false;
        }
    });
}

fn with_state(world: &mut World, step: impl FnOnce(&mut World, &mut Model, &mut Session)) {
    Model::scope(world, |model, world| {
        world.try_resource_scope(|world, mut session: Mut<Session>| {
            step(world, model, &mut session)
        });
    });
}
