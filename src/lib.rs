//! Shear, reflection and any 2D affine matrix for [Bevy](https://bevy.org), composed through
//! parent chains.
//!
//! ```text
//! world = parent's world · Transform · AffineTransform2d
//! ```
//!
//! Add [`AffineTransform2dPlugin`], and put an [`AffineTransform2d`] beside a `Transform`. The
//! result goes into Bevy's own `GlobalTransform`, so sprites, meshes, text, cameras and picking
//! follow with no more work. Your `Transform` stays yours: the plugin writes it only to mend what
//! Bevy's `set_parent_in_place` does under an affine. The [`manual`] has a
//! [tutorial](manual::tutorial).
//!
//! ```
//! use bevy::prelude::*;
//! use bevy_affine2d::prelude::*;
//!
//! let mut app = App::new();
//! app.add_plugins((MinimalPlugins, TransformPlugin, AffineTransform2dPlugin::default()));
//!
//! let stalk = app.world_mut().spawn(AffineTransform2d::from_shear_x(1.0)).id();
//! let flower = app.world_mut().spawn((Transform::from_xyz(0.0, 10.0, 0.0), ChildOf(stalk))).id();
//! app.update();
//!
//! let world = app.world().get::<GlobalTransform>(flower).unwrap();
//! assert_eq!(world.translation(), Vec3::new(10.0, 10.0, 0.0));
//! ```
//!
//! # Building a matrix
//!
//! Name the look that you want, and multiply. `a * b` applies `b` first, and so does `b.then(a)`.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_affine2d::prelude::*;
//! let feet = Vec2::new(0.0, -50.0);
//! let face_left = AffineTransform2d::from_reflection(Dir2::Y);
//! let lean = AffineTransform2d::from_shear_x(0.5).about(feet);
//! let pose = face_left.then(lean);
//!
//! assert_eq!(pose.transform_point(feet), feet);
//! assert_eq!(pose.to_parts().scale, Vec2::new(-1.0, 1.0));
//! ```
//!
//! # Animating it
//!
//! Set it in a system, or let one of Bevy's easing curves [blend](AffineTransform2d::interpolate).
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_affine2d::prelude::*;
//! let bent = AffineTransform2d::from_shear_x(1.0);
//! let gust = EasingCurve::new(AffineTransform2d::IDENTITY, bent, EaseFunction::QuadraticIn);
//! assert_eq!(gust.sample_clamped(0.5), AffineTransform2d::from_shear_x(0.25));
//! ```
//!
//! # Working in world space
//!
//! Bevy's helpers assume translation, rotation and scale, and are silently wrong under a shear.
//! Read with [`AffineHelper`] or [`GlobalTransformExt`], and edit with [`AffineCommandsExt`].
//! [`Inherit2d`] keeps a child upright or undistorted.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_affine2d::prelude::*;
//! # let mut world = World::new();
//! let floor = world.spawn(AffineTransform2d::from_shear_x(1.0)).id();
//! let mut coin = world.spawn(Transform::from_xyz(30.0, 10.0, 0.0));
//! coin.set_parent_in_place_affine(floor);
//! assert_eq!(coin.get::<Transform>().unwrap().translation, Vec3::new(20.0, 10.0, 0.0));
//! ```
//!
//! # Finding a name
//!
//! The modules below group the API by subject. Each of their items is also at the crate's root, and
//! in the [`prelude`].
//!
//! # Cargo features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `inspector` | yes | `AffineInspectorPlugin` and the `AffineEditor` widget. Implies `serde`, `css_svg` and `ui`. |
//! | `shadows` | yes | Shadows, water and copies: `Caster2d`, `Ground2d`, `Lamp2d`, `Water2d`, `Replica2d`. |
//! | `motion` | yes | Springs and wind: `Spring2d`, `Sway2d`, `Wind2d`, `Pusher2d`. |
//! | `y_sort` | yes | `YSort2d`, which draws what stands lower in front. |
//! | `ui` | yes | `UiAffine`, for Bevy UI nodes. |
//! | `serde` | yes | The stored form for scenes, and pose files: `AffinePose`, `PoseId`, `ApplyPoseFile`, `ApplyAffinePose`. |
//! | `css_svg` | yes | `from_svg`, `from_css`, `to_svg` and `to_css`. |
//! | `physics_tools` | yes | With an engine's feature: its debug outlines and picking follow what is drawn. |
//! | `bevy_ecs_tilemap` | no | That crate's layers take any affine, sway, are sorted, and can be water, ground and casters. Implies `shadows`. |
//! | `animation` | no | `AffineProperty` and `AffineLerpProperty`, for Bevy's `AnimationPlayer`. |
//! | `avian2d`, `rapier2d` | no | `ColliderFollowsAffine`, for that engine. Its simulation is right without the feature. |
//!
//! With none, the crate pulls in no renderer and no egui. A feature does nothing in an app that
//! lacks its host plugin.

#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(missing_docs, clippy::unwrap_used, clippy::expect_used)]
#![cfg_attr(test, allow(clippy::unwrap_used, clippy::expect_used))]
#![deny(unsafe_code)]

// From the ground up. A module imports only from its own group and those before it.
// The modules that allow dead code serve several features, and each feature uses only a part of them.
#[cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]
mod compat;
#[cfg_attr(not(feature = "default"), allow(dead_code))]
mod disabled;
#[cfg_attr(not(feature = "default"), allow(dead_code))]
mod entity_table;
#[cfg_attr(not(feature = "default"), allow(dead_code))]
mod hierarchy;
pub mod math;
#[cfg_attr(not(feature = "default"), allow(dead_code))]
mod messages;
#[cfg_attr(not(feature = "default"), allow(dead_code))]
mod replaced_value;
#[cfg_attr(not(feature = "default"), allow(dead_code, unused_imports, unused_macros))]
mod saved;

#[cfg_attr(not(feature = "default"), allow(dead_code))]
mod changed_rows;
mod compose;
mod culling;
pub mod mesh_baking;
mod propagation;
#[cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]
mod schedule;
pub mod world_space;

#[cfg(feature = "animation")]
pub mod animation;
#[cfg(feature = "css_svg")]
pub mod css_svg;
mod other_crates;
pub mod physics;
#[cfg(feature = "ui")]
pub mod ui;

#[cfg(any(feature = "inspector", feature = "shadows", feature = "motion", feature = "y_sort"))]
#[cfg_attr(not(feature = "default"), allow(dead_code, unused_imports))]
mod pieces;

#[cfg(feature = "shadows")]
mod casters;
#[cfg(feature = "shadows")]
mod layers;
#[cfg(feature = "shadows")]
mod left_out;
#[cfg(feature = "shadows")]
mod looks;
#[cfg(feature = "motion")]
pub mod motion;
#[cfg(feature = "shadows")]
pub mod replica;
#[cfg(feature = "shadows")]
pub mod shadows;
#[cfg(feature = "bevy_ecs_tilemap")]
mod tile_layers;
#[cfg(feature = "shadows")]
pub mod water;
#[cfg(feature = "y_sort")]
pub mod y_sort;

#[cfg(feature = "serde")]
#[cfg_attr(not(all(feature = "inspector", feature = "shadows")), allow(dead_code, unused_imports))]
pub mod pose;

mod plugin;

#[cfg(feature = "inspector")]
pub mod inspector;

/// The version of egui that [`AffineEditor`] is a widget of.
#[cfg(feature = "inspector")]
pub use bevy_egui::egui;
pub use compose::Inherit2d;
pub use plugin::AffineTransform2dPlugin;
#[cfg(all(fuzzing, feature = "serde"))]
pub use pose::fuzzing::check_any_bytes;
#[doc(no_inline)]
pub use prelude::*;
pub use schedule::AffineSystems;

/// What a game needs: `use bevy_affine2d::prelude::*;`.
pub mod prelude {
    #[cfg(feature = "animation")]
    pub use crate::animation::{AffineLerp, AffineLerpProperty, AffineProperty};
    #[cfg(feature = "css_svg")]
    pub use crate::css_svg::{ParseAffineError, ParseAffineErrorKind};
    #[cfg(feature = "inspector")]
    pub use crate::inspector::{
        AffineEditor, AffineInspector, AffineInspectorPlugin, inspector_wants_keyboard,
        inspector_wants_pointer,
    };
    pub use crate::math::{AffineParts2d, AffineTransform2d, CubeFace, GeometryError};
    pub use crate::mesh_baking::{BakeError, MeshAffineExt};
    #[cfg(feature = "motion")]
    pub use crate::motion::{Pusher2d, Spring2d, Sway2d, Wind2d};
    #[cfg(any(feature = "avian2d", feature = "rapier2d"))]
    pub use crate::physics::ColliderFollowsAffine;
    #[cfg(feature = "serde")]
    pub use crate::pose::{
        AffinePose, ApplyAffinePose, ApplyPoseFile, NamePath, PoseError, PoseId, PoseReport,
    };
    #[cfg(feature = "ui")]
    pub use crate::ui::UiAffine;
    pub use crate::world_space::{
        AffineCommandsExt, AffineHelper, AffineWorldExt, GlobalTransformExt, WorldSpaceError,
        WorldSpaceErrorKind,
    };
    #[cfg(feature = "y_sort")]
    pub use crate::y_sort::YSort2d;
    #[doc(no_inline)]
    pub use crate::{AffineSystems, AffineTransform2dPlugin, Inherit2d};
    #[cfg(feature = "shadows")]
    pub use crate::{
        replica::{CopyOf, Replica2d, ReplicaAppExt},
        shadows::{Caster2d, Ground2d, Lamp2d, NoCast2d, ShadowStyle2d, Sun2d},
        water::Water2d,
    };
}

#[cfg(any(
    all(doc, not(doctest)),
    all(
        doctest,
        feature = "inspector",
        feature = "shadows",
        feature = "motion",
        feature = "y_sort",
        feature = "animation",
        feature = "avian2d"
    )
))]
pub mod manual;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
