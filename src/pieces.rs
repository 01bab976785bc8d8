//! What a hierarchy draws, where its feet are, and whether a camera sees it.
//!
//! [`finder`] lists the pieces, which are the drawn entities at or below a root. [`geometry`]
//! describes each as quads or a mesh. [`in_view`] does both for all casters and waters, with the
//! help of [`feet`] and [`ground`].

mod casters;
mod copy_of;
pub(crate) mod feet;
pub(crate) mod finder;
pub(crate) mod geometry;
pub(crate) mod ground;
pub(crate) mod in_view;
pub(crate) mod limits;
pub(crate) mod view;
mod water;

use bevy::prelude::*;

pub use casters::{Caster2d, NoCast2d, Shadow2d};
pub use copy_of::CopyOf;
pub(crate) use copy_of::Stray;
pub use water::Water2d;

/// After the pieces have their places, and before Bevy culls them and looks for meshes to sort again.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BeforeSorting;
