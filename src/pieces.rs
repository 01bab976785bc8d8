//! What a hierarchy draws, where its feet are, how large it is, and whether a camera can see it.
//!
//! Shadows, water, motion and sorting all ask that here. [`rigs`] keeps the answers between frames.
//! [`finder`] lists the pieces, which are the drawn entities at or below a root, and [`geometry`]
//! describes each as quads or a mesh. [`reader`] does both for the casters and waters near a camera.

mod casters;
mod changes;
pub(crate) mod colors;
mod copy_of;
pub(crate) mod depths;
pub(crate) mod drawn;
pub(crate) mod entity_table;
pub(crate) mod feet;
pub(crate) mod finder;
pub(crate) mod geometry;
pub(crate) mod ground;
pub(crate) mod in_view;
pub(crate) mod limits;
mod memory;
pub(crate) mod outlines;
pub(crate) mod reaches;
pub(crate) mod reader;
pub(crate) mod rest;
pub(crate) mod rigs;
pub(crate) mod sight;
pub(crate) mod upright;
pub(crate) mod view;
mod water;

use bevy::asset::AssetEventSystems;
use bevy::camera::CameraUpdateSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::picking::PickingSystems;
use bevy::prelude::*;
use bevy::sprite::update_text2d_layout;

pub use casters::{Caster2d, NoCast2d, Shadow2d};
pub use copy_of::CopyOf;
pub(crate) use copy_of::Stray;
pub use water::Water2d;

use crate::schedule::{AffineSystems, after_all_plugins, when_resource_exists};
use geometry::KnownComponents;
use rigs::Rigs;

/// These steps come after Bevy has placed, bounded and hidden the pieces, and before it culls them.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PieceSystems {
    /// Widens the [`sight::Sight`].
    Look,
    /// Fills in [`drawn::Drawn`], from rigs that are measured and at rest.
    Move,
    /// Shadows, water and replicas, of the pieces as they are drawn.
    Copy,
}

pub(crate) struct PiecesPlugin;

impl Plugin for PiecesPlugin {
    fn build(&self, app: &mut App) {
        use PieceSystems::*;
        app.init_resource::<Rigs>()
            .init_resource::<sight::Sight>()
            .init_resource::<outlines::Outlines>()
            .init_resource::<depths::Depths>()
            .init_resource::<drawn::Drawn>()
            .init_resource::<KnownComponents>();
        let has_rigs = |rigs: Res<Rigs>| rigs.is_in_use();
        let motion = AffineSystems::Motion
            .after(AffineSystems::Propagate)
            .after(update_text2d_layout)
            .after(AssetEventSystems)
            .after(CameraUpdateSystems)
            .after(VisibilitySystems::UpdateFrusta)
            .after(VisibilitySystems::VisibilityPropagate)
            .after(VisibilitySystems::CalculateBounds);
        let copy = Copy.after(AffineSystems::Motion).before(VisibilitySystems::CheckVisibility);
        let steps = (Look.run_if(has_rigs), Move).in_set(AffineSystems::Motion);
        let systems = (
            sight::look_around.run_if(has_rigs).before(Look),
            changes::update_rigs.run_if(has_rigs).after(Look).before(Move),
            drawn::show.run_if(drawn::is_in_use).after(Move),
        );
        let systems = systems.chain().in_set(AffineSystems::Motion);
        let put_back = drawn::put_back.after(PickingSystems::Backend).before(PickingSystems::Hover);
        app.configure_sets(PostUpdate, (motion, copy, steps))
            .add_systems(PostUpdate, systems.ambiguous_with_all())
            .add_systems(PreUpdate, put_back.run_if(drawn::is_in_use).ambiguous_with_all());
        when_resource_exists::<Assets<Image>>(app, |app| {
            let forget = changes::forget_outlines.in_set(AffineSystems::Motion).before(Look);
            app.add_systems(PostUpdate, forget.ambiguous_with_all());
        });
        when_resource_exists::<Assets<ColorMaterial>>(app, depths::install);
        after_all_plugins(app, |app| {
            app.insert_resource(KnownComponents::find(app.world()).unwrap_or_default());
        });
    }
}
