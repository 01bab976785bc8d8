//! The egui context that the inspector draws in. bevy_egui ties it to a camera.

use bevy::camera::{NormalizedRenderTarget, RenderTarget};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::{EguiContext, EguiGlobalSettings, EguiInput, EguiOutput, PrimaryEguiContext, egui};

use crate::compat::OnInsert;

#[derive(SystemParam)]
pub struct WindowCameras<'w, 's> {
    cameras: Query<'w, 's, (Entity, &'static Camera, &'static RenderTarget)>,
    window: Query<'w, 's, Entity, With<PrimaryWindow>>,
}

impl WindowCameras<'_, '_> {
    /// Those that are drawing to the primary window.
    pub fn iter(&self) -> impl Iterator<Item = (Entity, &Camera)> {
        let window = self.window.single().ok();
        self.cameras.iter().filter_map(move |(entity, camera, target)| {
            let is_there = matches!(target.normalize(window), Some(NormalizedRenderTarget::Window(target)) if Some(target.entity()) == window);
            (camera.is_active && is_there).then_some((entity, camera))
        })
    }

    pub fn get(&self, entity: Entity) -> Option<&Camera> {
        self.iter().find(|&(other, _)| other == entity).map(|(_, camera)| camera)
    }
}

/// A game that has turned this off places the context itself.
fn is_placed_for_the_game(settings: Option<Res<EguiGlobalSettings>>) -> bool {
    settings.is_some_and(|settings| settings.auto_create_primary_context)
}

/// bevy_egui looks for a first camera twice, before and after `Startup`, and panics if that gives
/// it two. On `Insert`, since the component's hook would bring back what was removed earlier.
pub fn keep_one_primary_context(
    added: OnInsert<PrimaryEguiContext>,
    settings: Option<Res<EguiGlobalSettings>>,
    primary: Query<(), With<PrimaryEguiContext>>,
    mut commands: Commands,
) {
    if primary.count() > 1 && is_placed_for_the_game(settings) {
        commands.entity(added.entity).try_remove::<(PrimaryEguiContext, EguiContext)>();
    }
}

/// bevy_egui places its context once. A move loses what egui remembers, the game's windows
/// included, so it is made only when that camera no longer draws to the window.
pub fn keep_on_a_live_camera(
    settings: Option<Res<EguiGlobalSettings>>,
    cameras: WindowCameras,
    contexts: Query<(), With<EguiContext>>,
    primary: Query<Entity, With<PrimaryEguiContext>>,
    mut commands: Commands,
) {
    if !is_placed_for_the_game(settings)
        || cameras.iter().any(|(entity, _)| primary.contains(entity))
    {
        return;
    }
    let free = cameras.iter().filter(|&(entity, _)| !contexts.contains(entity));
    if let Some((best, _)) =
        free.max_by_key(|(_, camera)| (camera.viewport.is_none(), camera.order))
    {
        // Its schedule component stays: bevy_egui's versions name it differently, and it is inert.
        for old in &primary {
            commands.entity(old).try_remove::<(PrimaryEguiContext, EguiContext)>();
        }
        commands.entity(best).try_insert(PrimaryEguiContext);
    }
}

/// bevy_egui offers only the camera's viewport. `overlay` draws what lies outside it.
pub fn use_whole_window(
    context: Single<(Entity, &mut EguiInput, &EguiOutput), With<PrimaryEguiContext>>,
    cameras: WindowCameras,
) {
    let (host, mut input, output) = context.into_inner();
    let size = cameras
        .get(host)
        .filter(|camera| camera.viewport.is_some())
        .and_then(Camera::physical_target_size);
    if let Some(size) = size.filter(|size| size.min_element() > 0) {
        let size = size.as_vec2() / output.pixels_per_point;
        input.screen_rect =
            Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(size.x, size.y)));
    }
}
