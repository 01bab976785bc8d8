//! The contents of a pose file, as a game sees them.

use core::fmt;
use core::str::FromStr;
use std::path::Path;

use bevy::prelude::*;

use super::disk::{Flush, read_file, replace_file};
use super::error::PoseError;
use super::follower::Follower;
use super::report::PoseReport;
use super::table::PoseTable;
use super::{format, rewrite};

/// The contents of a pose file: edits to some entities and resources.
///
/// The inspector saves one, and the plugin applies it at the next start.
/// To make one in code, parse its text. `Display` prints that text.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let text = r#"(format: 5, entities: [(path: ["Slime"], affine: (y_axis: (0.3, 1.0)))])"#;
/// let pose: AffinePose = text.parse()?;
///
/// let mut world = World::new();
/// let slime = world.spawn((Name::new("Slime"), Transform::from_xyz(5.0, 0.0, 0.0))).id();
/// assert!(pose.apply(&mut world).is_complete());
/// assert_eq!(world.get(slime), Some(&AffineTransform2d::from_shear_x(0.3)));
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Asset, TypePath, Clone, Debug, Default)]
#[type_path = "bevy_affine2d"]
pub struct AffinePose {
    pub(crate) table: PoseTable,
    /// The bytes that were loaded. A browser cannot read them again, and Save must keep their comments.
    #[cfg(target_family = "wasm")]
    pub(crate) source: Vec<u8>,
}

impl AffinePose {
    pub(crate) fn new(table: PoseTable) -> Self {
        Self {
            table,
            #[cfg(target_family = "wasm")]
            source: Vec::new(),
        }
    }

    /// Reads the contents of a pose file: UTF-8, or UTF-16 with a byte-order mark. An empty
    /// file is a pose with no entries.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PoseError> {
        format::read(bytes).map(Self::new)
    }

    /// Reads a pose file at once, without the asset server.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, PoseError> {
        Self::from_bytes(&read_file(path.as_ref())?)
    }

    /// The text that `Display` prints, or an error if it is too large to be read again.
    pub fn to_ron(&self) -> Result<String, PoseError> {
        rewrite::to_text(&self.table)
    }

    /// Writes a pose file, and the folders above it. The new file takes the old one's place in
    /// one step, so a failure leaves the old one whole. A read-only file is refused.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PoseError> {
        Ok(replace_file(path.as_ref(), self.to_ron()?.as_bytes(), Flush::ToDisk)?)
    }

    /// Poses the entities that the entries name. The report lists each entry that names no entity,
    /// and each that names several without `all: true`.
    pub fn apply(&self, world: &mut World) -> PoseReport {
        let mut follower = Follower::default();
        follower.switch_to(world, self.table.clone());
        follower.matches.report()
    }
}

impl PartialEq for AffinePose {
    fn eq(&self, other: &Self) -> bool {
        self.table == other.table
    }
}

impl FromStr for AffinePose {
    type Err = PoseError;

    fn from_str(text: &str) -> Result<Self, PoseError> {
        Self::from_bytes(text.as_bytes())
    }
}

/// A pose file in the newest format, which parses to an equal pose.
impl fmt::Display for AffinePose {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&rewrite::print(&self.table))
    }
}
