//! Affines on Bevy UI nodes. The [manual](crate::manual::ui) has an example.

// Layout works out each node's matrix and clip rectangle without affines. `walk` then puts ours in
// their place, and takes them out again before the next layout.

#[cfg_attr(not(bevy_0_20), path = "ui/clipping_0_19.rs")]
#[cfg_attr(bevy_0_20, path = "ui/clipping_0_20.rs")]
mod clipping;
mod component;
mod layout_values;
mod walk;

use bevy::prelude::*;
use bevy::ui::{UiSystems, ui_layout_system};

pub use component::UiAffine;
#[cfg(feature = "inspector")]
pub(crate) use walk::AffineNodes;

use crate::schedule::{after_all_plugins, order_last_in_set};

/// Bevy's widgets place popovers and scrollbar thumbs after layout, and we must come after those.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct LastInLayout;

pub(crate) struct UiAffinePlugin;

impl Plugin for UiAffinePlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<UiAffine>();
        after_all_plugins(app, |app| {
            let world = app.world_mut();
            if !world.contains_resource::<UiScale>() {
                return;
            }
            world.init_resource::<walk::AffineNodes>();
            // Sync points would change when the game's own commands are applied.
            clipping::Clipping::install(world);
            let systems = (
                walk::restore.before_ignore_deferred(ui_layout_system),
                walk::compose.after_ignore_deferred(ui_layout_system).in_set(LastInLayout),
            )
                .in_set(UiSystems::Layout);
            let mut schedules = world.resource_mut::<Schedules>();
            schedules.add_systems(PostUpdate, systems.ambiguous_with_all());
            order_last_in_set(schedules.entry(PostUpdate), UiSystems::Layout, LastInLayout);
        });
    }
}
