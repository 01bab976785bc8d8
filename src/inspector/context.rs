//! The egui context that the inspector draws in.

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy_egui::{EguiContext, EguiGlobalSettings, PrimaryEguiContext, egui};

use super::AffineInspector;
use super::session::Session;

type Contexts<'a> = (Entity, &'a mut EguiContext);

pub(super) fn show_in_primary_context(
    world: &mut World,
    contexts: &mut QueryState<Contexts, With<PrimaryEguiContext>>,
) {
    if let Ok((host, mut context)) = contexts.single_mut(world) {
        let context = context.bypass_change_detection().get_mut().clone();
        show(&context, world, host);
    }
}

/// One pass of the whole inspector. `host` is the camera that carries the context.
pub(super) fn show(context: &egui::Context, world: &mut World, host: Entity) {
    let Some(mut settings) = world.get_resource::<AffineInspector>().cloned() else {
        return;
    };
    world.try_resource_scope(|world, mut session: Mut<Session>| {
        session.host = Some(host);
        session.show(context, world, &mut settings);
    });
    if let Some(mut stored) = world.get_resource_mut::<AffineInspector>() {
        stored.set_if_neq(settings);
    }
}

/// bevy_egui puts its context on the first camera ever spawned, and never again. When that camera
/// is gone, inactive or not drawing to a window, this moves the context to one that is.
pub(super) fn keep_primary_context(
    settings: Option<Res<EguiGlobalSettings>>,
    cameras: Query<(Entity, &Camera, &RenderTarget, Has<EguiContext>)>,
    primary: Query<Entity, With<PrimaryEguiContext>>,
    mut commands: Commands,
) {
    // A game that has turned this off places the context itself.
    if !settings.is_some_and(|settings| settings.auto_create_primary_context) {
        return;
    }
    let mut on_screen = cameras.iter().filter(|(_, camera, target, _)| {
        camera.is_active && matches!(target, RenderTarget::Window(_))
    });
    if on_screen.clone().any(|(entity, ..)| primary.contains(entity)) {
        return;
    }
    let best = on_screen
        .by_ref()
        .filter(|&(.., has_context)| !has_context)
        .max_by_key(|(_, camera, ..)| (camera.viewport.is_none(), camera.order));
    if let Some((best, ..)) = best {
        // Its schedule component stays: bevy_egui's versions name it differently, and it is inert.
        for old in &primary {
            commands.entity(old).try_remove::<(PrimaryEguiContext, EguiContext)>();
        }
        commands.entity(best).try_insert(PrimaryEguiContext);
    }
}
