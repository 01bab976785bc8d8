//! Springs, wind and pushes, which bend what is drawn and nothing else. The
//! [manual](crate::manual::motion) has examples.

// In each frame, `springs` and `plants` work out a bend in the world for each rig that is near a
// camera, from the rig's `arm` at rest. `bends` then composes those bends down the hierarchy.

mod arm;
mod bends;
mod oscillator;
mod plants;
mod positions;
mod settings;
mod speedometer;
mod springs;
mod velocity;

use bevy::prelude::*;

pub use settings::{Pusher2d, Spring2d, Sway2d, Wind2d};

use crate::pieces::{RigSystems, UpdateRigs, rigs, tile_rigs};

/// No point of a bent rig is further from its origin than this many times its radius at rest.
const FURTHEST_SPRING: f32 = 4.0;
const FURTHEST_SWAY: f32 = 3.0;
/// The walker may be out of view while the plant that it pushes is not.
const FURTHEST_PUSH: f32 = 4.0;

pub(crate) struct MotionPlugin;

impl Plugin for MotionPlugin {
    fn build(&self, app: &mut App) {
        use RunFixedMainLoopSystems::*;
        rigs::track::<Spring2d>(app, FURTHEST_SPRING);
        rigs::track::<Sway2d>(app, FURTHEST_SWAY);
        rigs::track::<Pusher2d>(app, FURTHEST_PUSH);
        tile_rigs::act_on_tiles::<Sway2d>(app, true);
        let round_fixed_loop = (
            velocity::note_positions::<false>.after(BeforeFixedMainLoop).before(FixedMainLoop),
            velocity::note_positions::<true>.after(FixedMainLoop).before(AfterFixedMainLoop),
        );
        let steps =
            (velocity::measure, springs::swing, plants::sway, plants::sway_tiles, bends::apply);
        let steps = steps.chain().run_if(is_needed).in_set(RigSystems::Move);
        app.register_type::<(Spring2d, Sway2d, Wind2d, Pusher2d)>()
            .init_resource::<Wind2d>()
            .init_resource::<bends::Bends>()
            .init_resource::<plants::Meadow>()
            .init_resource::<velocity::Velocities>()
            .add_systems(RunFixedMainLoop, round_fixed_loop.ambiguous_with_all())
            .add_systems(UpdateRigs, steps);
    }
}

/// Stays true for one more frame after the last spring or plant has gone, so that its state is dropped.
fn is_needed(
    bent: Query<(), Or<(With<Spring2d>, With<Sway2d>)>>,
    time: Option<Res<Time<Virtual>>>,
    mut were_any: Local<bool>,
) -> bool {
    (core::mem::replace(&mut *were_any, !bent.is_empty()) || *were_any) && time.is_some()
}
