//! Which entries have found their entities.

use core::fmt;

use bevy::prelude::*;

use super::address::NamePath;

/// Whether an entry has found what it is meant for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Matched,
    Unmatched,
    /// The entry is meant for one entity, and names several.
    Ambiguous,
}

/// Which paths of a pose found their entity. The others change nothing. A path is listed once for
/// each of its entries, so with `at` it may come several times.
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

    /// Adds an entry to the report, or removes it. The lists stay sorted.
    pub(super) fn count(&mut self, path: &NamePath, status: Status, is_added: bool) {
        let list = match status {
            Status::Matched => {
                self.matched = self.matched.saturating_add_signed(if is_added { 1 } else { -1 });
                return;
            }
            Status::Unmatched => &mut self.unmatched,
            Status::Ambiguous => &mut self.ambiguous,
        };
        let end = list.partition_point(|other| other <= path);
        if is_added {
            list.insert(end, path.clone());
        } else if list[..end].last() == Some(path) {
            list.remove(end - 1);
        }
    }
}

impl fmt::Display for PoseReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&describe(self.matched, &self.unmatched, &self.ambiguous))
    }
}

pub(super) fn describe<T: fmt::Display>(
    matched: usize,
    unmatched: &[T],
    ambiguous: &[T],
) -> String {
    const MOST_LISTED: usize = 50;
    let total = matched + unmatched.len() + ambiguous.len();
    let mut text = format!("{matched} of {total} paths matched.");
    for (paths, fault) in [(unmatched, "no entity"), (ambiguous, "several entities")] {
        text.extend(
            paths.iter().take(MOST_LISTED).map(|path| format!("\n{path} matches {fault}.")),
        );
        if paths.len() > MOST_LISTED {
            text += &format!("\n{} more match {fault}.", paths.len() - MOST_LISTED);
        }
    }
    text
}
