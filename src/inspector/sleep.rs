//! Stops the `EguiPlugin` that we added while it has nothing to do.
//!
//! An idle egui still runs some thirty systems and a whole pass, which is most of what a hidden
//! inspector would cost.

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::input::EguiContextPointerPosition;
use bevy_egui::{EguiContext, EguiPostUpdateSet, EguiPreUpdateSet, EguiPrimaryContextPass, egui};

use super::{AffineInspector, guest};

/// egui needs a few empty passes to forget its windows.
const SETTLING: u8 = 4;

#[derive(Resource, Default)]
struct IdleFrames(u8);

pub(super) fn install(app: &mut App) {
    let is_awake = |idle: Res<IdleFrames>| idle.0 < SETTLING;
    let before = (
        EguiPreUpdateSet::InitContexts,
        EguiPreUpdateSet::ProcessInput,
        EguiPreUpdateSet::BeginPass,
    );
    let after = (
        EguiPostUpdateSet::EndPass,
        EguiPostUpdateSet::ProcessOutput,
        EguiPostUpdateSet::PostProcessOutput,
    );
    app.init_resource::<IdleFrames>()
        .configure_sets(PreUpdate, before.run_if(is_awake))
        .configure_sets(PostUpdate, after.run_if(is_awake))
        .add_systems(
            PreUpdate,
            count_idle_frames
                .run_if(is_awake.or_else(|mut reasons: Reasons| reasons.is_needed()))
                .after(guest::claim_input)
                .before(EguiPreUpdateSet::InitContexts),
        )
        // Its systems all borrow the one context, so threads would only add their cost.
        .edit_schedule(EguiPrimaryContextPass, |pass| {
            _ = pass.set_executor(SingleThreadedExecutor::new())
        });
}

#[derive(SystemParam)]
struct Reasons<'w, 's> {
    inspector: Res<'w, AffineInspector>,
    schedules: Res<'w, Schedules>,
    contexts: Query<'w, 's, Ref<'static, EguiContext>>,
    lost_contexts: RemovedComponents<'w, 's, EguiContext>,
    keys: Option<Res<'w, ButtonInput<KeyCode>>>,
    buttons: Option<Res<'w, ButtonInput<MouseButton>>>,
}

impl Reasons<'_, '_> {
    fn is_needed(&mut self) -> bool {
        let is_shared = self
            .schedules
            .get(EguiPrimaryContextPass)
            .is_some_and(|pass| pass.graph().systems.len() > 1);
        let is_settled = self.lost_contexts.read().count() == 0
            && self.contexts.single().is_ok_and(|context| !context.is_added());
        self.inspector.visible || is_shared || !is_settled
    }

    /// Asleep, egui would miss the release.
    fn is_input_held(&self) -> bool {
        self.keys.as_ref().is_some_and(|keys| keys.get_pressed().len() > 0)
            || self.buttons.as_ref().is_some_and(|buttons| buttons.get_pressed().len() > 0)
    }
}

fn count_idle_frames(
    mut reasons: Reasons,
    mut idle: ResMut<IdleFrames>,
    window: Query<&Window, With<PrimaryWindow>>,
    mut pointers: Query<&mut EguiContextPointerPosition>,
) {
    let was_asleep = idle.0 == SETTLING;
    if !reasons.is_needed() && (was_asleep || !reasons.is_input_held()) {
        idle.0 = SETTLING.min(idle.0 + 1);
        return;
    }
    idle.0 = 0;
    // The next click may come before the pointer moves again.
    if was_asleep && let Some(cursor) = window.single().ok().and_then(Window::cursor_position) {
        for mut pointer in &mut pointers {
            pointer.position = egui::pos2(cursor.x, cursor.y);
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy::log::LogPlugin;
    use bevy::render::RenderPlugin;
    use bevy::render::settings::WgpuSettings;
    use bevy::winit::WinitPlugin;

    use super::*;
    use crate::AffineInspectorPlugin;

    fn egui_runs(app: &mut App) -> bool {
        let mut passes = |frames| {
            (0..frames).for_each(|_| app.update());
            let mut contexts = app.world_mut().query::<&mut EguiContext>();
            contexts.single_mut(app.world_mut()).unwrap().get_mut().cumulative_pass_nr()
        };
        passes(8) < passes(1)
    }

    #[test]
    fn egui_sleeps_only_while_nobody_needs_it() {
        let no_gpu = WgpuSettings { backends: None, ..default() };
        let plugins =
            DefaultPlugins.set(RenderPlugin { render_creation: no_gpu.into(), ..default() });
        let mut app = App::new();
        app.add_plugins(plugins.disable::<WinitPlugin>().disable::<LogPlugin>());
        app.add_plugins(AffineInspectorPlugin::default().hidden()).finish();
        app.cleanup();
        app.world_mut().spawn(Camera2d);
        assert!(!egui_runs(&mut app));

        app.world_mut().resource_mut::<AffineInspector>().visible = true;
        assert!(egui_runs(&mut app));

        app.world_mut().resource_mut::<AffineInspector>().visible = false;
        app.world_mut().resource_mut::<ButtonInput<KeyCode>>().press(KeyCode::ControlLeft);
        assert!(egui_runs(&mut app));
        app.world_mut().resource_mut::<ButtonInput<KeyCode>>().release_all();
        assert!(!egui_runs(&mut app));

        app.add_systems(EguiPrimaryContextPass, || ());
        assert!(egui_runs(&mut app));
    }
}
