//! Finds entities by their path of names.

use core::fmt;

use bevy::ecs::entity::EntityHashSet;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;

use super::access::HasPose;
use crate::engine::disabled::query_with_disabled;

/// The `Name`s of an entity's ancestors, root first, and then its own. Ancestors without a name
/// are skipped.
///
/// Needs the `serde` feature.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let mut world = World::new();
/// let hero = world.spawn(Name::new("Hero")).id();
/// let arm = world.spawn((Name::new("Arm"), ChildOf(hero))).id();
/// assert_eq!(NamePath::of(&world, arm), Some(NamePath::from_iter(["Hero", "Arm"])));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NamePath(pub Vec<String>);

impl NamePath {
    /// The entity's path. `None` if it has no name, or is under a cycle of parents.
    #[must_use]
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        world.get::<Name>(entity)?;
        let mut seen = EntityHashSet::new();
        let mut names = Vec::new();
        let mut next = Some(entity);
        while let Some(link) = next {
            if !seen.insert(link) {
                return None;
            }
            names.extend(world.get::<Name>(link).map(ToString::to_string));
            next = world.get(link).map(ChildOf::parent);
        }
        names.reverse();
        Some(Self(names))
    }
}

impl<S: Into<String>> FromIterator<S> for NamePath {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        Self(names.into_iter().map(Into::into).collect())
    }
}

/// As in the file, `["Hero", "Arm"]`, since a name may hold any separator.
impl fmt::Display for NamePath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}", self.0)
    }
}

/// Which paths of a pose found their entity. The others change nothing.
///
/// Needs the `serde` feature.
///
/// It is also kept as a component beside each [`ApplyAffinePose`](super::ApplyAffinePose).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn list_missing(report: Single<&PoseReport, Changed<PoseReport>>) {
///     for path in &report.unmatched {
///         info!("{path} has not been spawned.");
///     }
/// }
/// # App::new().add_systems(Update, list_missing);
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PoseReport {
    /// How many paths found their entity, or their entities if they are meant for all.
    pub matched: usize,
    /// The paths that name none.
    pub unmatched: Vec<NamePath>,
    /// The paths that name several, and are meant for one.
    pub ambiguous: Vec<NamePath>,
}

impl PoseReport {
    /// Whether every path found its entity.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.unmatched.is_empty() && self.ambiguous.is_empty()
    }
}

impl fmt::Display for PoseReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LISTED: usize = 50;
        let total = self.matched + self.unmatched.len() + self.ambiguous.len();
        write!(formatter, "{} of {total} paths matched.", self.matched)?;
        for (paths, fault) in
            [(&self.unmatched, "no entity"), (&self.ambiguous, "several entities")]
        {
            for path in paths.iter().take(MOST_LISTED) {
                write!(formatter, "\n{path} matches {fault}.")?;
            }
            if paths.len() > MOST_LISTED {
                write!(formatter, "\n{} more match {fault}.", paths.len() - MOST_LISTED)?;
            }
        }
        Ok(())
    }
}

/// The entities that have each of these paths. A path with none is left out.
pub(crate) fn entities_by_path<'a>(
    world: &mut World,
    paths: impl IntoIterator<Item = &'a NamePath>,
) -> HashMap<&'a NamePath, Vec<Entity>> {
    let paths: HashSet<&NamePath> = paths.into_iter().collect();
    let last_names: HashSet<Name> =
        paths.iter().filter_map(|path| Some(Name::new(path.0.last()?.clone()))).collect();
    let mut found: HashMap<&NamePath, Vec<Entity>> = HashMap::new();
    let mut named = query_with_disabled::<(Entity, &Name), HasPose>(world);
    for (entity, name) in named.iter(world) {
        if last_names.contains(name)
            && let Some(path) = NamePath::of(world, entity).and_then(|path| paths.get(&path))
        {
            found.entry(path).or_default().push(entity);
        }
    }
    found
}
