//! Draws what stands lower on the screen in front. The [manual](crate::manual::motion#sorting-by-y)
//! has the rules.

mod layer_z;
mod order;
mod slots;
mod sorting;

use bevy::prelude::*;

use crate::pieces::rigs::{self, note_arrival};
use crate::pieces::{RigSystems, UpdateRigs, tile_rigs};
use crate::saved::saved_fields;

/// Sorts everything at or below this entity, as one figure, by where its feet are on the screen.
/// Lower is in front. On a tile layer, it sorts each tile by its bottom edge.
///
/// Only the z that is drawn changes, and not the `Transform`. The figures of one layer are drawn
/// within the unit above the z that most of them have, so keep that unit free of other things.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_tree(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Sprite::from_image(assets.load("tree.png")), YSort2d::default()));
/// }
/// # App::new().add_systems(Startup, spawn_tree);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[component(on_insert = note_arrival, on_remove = note_arrival)]
#[require(Transform)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct YSort2d {
    /// The point by which it is sorted, in its own coordinates. `None`, the default, is
    /// `Caster2d::feet`, or else the middle of its lowest texels. In a jump, `Caster2d::height`
    /// keeps it in its place.
    pub feet: Option<Vec2>,
    /// Those with the same number sort together, whatever their z. Another number is for another
    /// floor, which then needs a z of its own.
    pub layer: i32,
}

saved_fields!(YSort2d as y_sort {
    with_feet(feet: Vec2) as Some,
    with_layer(layer: i32),
});

pub(crate) struct YSortPlugin;

impl Plugin for YSortPlugin {
    fn build(&self, app: &mut App) {
        rigs::track::<YSort2d>(app, 1.0);
        tile_rigs::act_on_tiles::<YSort2d>(app, false);
        // Sorting writes z and motion writes the plane, so their order does not matter.
        let sort = sorting::sort.in_set(RigSystems::Move).ambiguous_with_all();
        app.register_type::<YSort2d>().add_systems(UpdateRigs, sort);
    }
}
