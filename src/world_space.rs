//! Reading and setting where things are in the world, with shear taken into account.

mod chain;
mod commands;
mod edits;
mod error;
mod helper;
mod reparenting;
mod solve;

pub(crate) use chain::{Chain, ChainData};
pub use commands::AffineCommandsExt;
pub use edits::AffineWorldExt;
pub use error::{WorldSpaceError, WorldSpaceErrorKind};
pub use helper::{AffineHelper, GlobalTransformExt};
#[cfg(any(
    feature = "inspector",
    feature = "shadows",
    feature = "motion",
    feature = "y_sort"
))]
pub(crate) use reparenting::BeforeReparenting;
pub(crate) use reparenting::ReparentingPlugin;
