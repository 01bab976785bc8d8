//! System sets.

use bevy::prelude::*;

/// System sets to order against.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn aim_the_spotlight() {}
///
/// App::new().add_systems(PostUpdate, aim_the_spotlight.after(AffineSystems::Propagate));
/// ```
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AffineSystems {
    /// Writes `GlobalTransform`, in `PostStartup` and `PostUpdate`. It spans
    /// `TransformSystems::Propagate`, so ordering against either has the same effect.
    Propagate,
    /// Corrects culling, in `PostUpdate`, inside `VisibilitySystems::CheckVisibility`.
    Cull,
    /// Updates the sprites and meshes of each replica, in `PostUpdate`. Shadows and reflections are
    /// worked out soon after it. A later change to a picture or a hierarchy shows in the next
    /// frame.
    Replicate,
    /// Bends and sorts the `GlobalTransform`s at or below a spring, a plant or a `YSort2d`, in
    /// `PostUpdate`, between propagation and culling. They are put back in the next `PreUpdate`,
    /// after picking's backends. A system that must see them at rest goes before this set.
    Motion,
}
