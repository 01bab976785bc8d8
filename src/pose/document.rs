//! One pose: its file, its unsaved edits, and what the two have done to the world.
//!
//! A pose reaches the world only through the document's follower. So the screen shows what the next
//! start will.

use core::time::Duration;
use std::collections::BTreeMap;
use std::path::PathBuf;

use bevy::asset::AssetPath;
use bevy::prelude::*;

use super::affine_pose::AffinePose;
use super::field::Value;
use super::follower::Follower;
use super::loading::Loading;
use super::report::PoseReport;
use super::table::{Key, PoseTable};
use super::{ids, spawns};

/// How long a level may take to spawn before its entries are reported as missing.
const REPORT_DELAY: Duration = Duration::from_secs(10);

/// Where a pose comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    #[default]
    Nowhere,
    AssetFile(AssetPath<'static>),
    /// An asset that the game has made in code.
    Asset(AssetId<AffinePose>),
    /// A file of the inspector's that lies outside the asset folder.
    OtherFile(PathBuf),
}

/// A field of the file before and after its edits. `None` is a field that the file omits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unsaved {
    pub from: Option<Value>,
    pub to: Option<Value>,
    /// The game overwrote the edit at once, so it is saved only if the user asks.
    pub is_overwritten: bool,
}

pub(crate) type UnsavedFields = BTreeMap<Key, Unsaved>;

#[derive(Default)]
pub(crate) struct Document {
    /// The file as it was last read or written.
    pub contents: PoseTable,
    pub unsaved: UnsavedFields,
    /// Its table is the contents with the unsaved edits.
    pub follower: Follower,
    pub loading: Loading,
    /// Where the inspector reads and writes it. `None` until the inspector has opened it.
    pub path: Option<PathBuf>,
    /// The inspector has got `contents` from the file itself, and the asset can only lag behind.
    pub is_read_directly: bool,
    /// The game's entities that ask for it.
    pub(super) appliers: Vec<Entity>,
    /// Those of them whose [`PoseReport`] is up to date.
    reported: Vec<Entity>,
    pub(super) is_applied: bool,
    pub(super) needs_spawns: bool,
    /// When to log what has not matched, in real time.
    log_at: Option<Duration>,
}

impl Document {
    /// Gives the entities what has changed in the contents or the edits.
    pub fn apply(&mut self, world: &mut World) {
        let table = self.prepare_table(world);
        self.follower.switch_to(world, table);
    }

    /// As [`apply`](Self::apply), but only for entities that appear from now on.
    pub fn apply_to_newcomers(&mut self, world: &mut World) {
        let table = self.prepare_table(world);
        self.follower.adopt(world, table);
    }

    fn prepare_table(&mut self, world: &mut World) -> PoseTable {
        let table =
            self.contents.clone().with(self.unsaved.iter().map(|(key, edit)| (key, edit.to)));
        (self.is_applied, self.needs_spawns) = (true, table.needs_spawns());
        self.reported.clear();
        if self.needs_spawns {
            spawns::start_recording(world);
            spawns::record_new_entities(world);
        }
        table
    }

    /// The entities keep what they have got.
    pub(super) fn stop_applying(&mut self) {
        (self.follower, self.is_applied, self.log_at) = default();
    }

    /// Poses the arrivals, and applies the asset if it is new or has changed.
    pub(super) fn update(
        &mut self,
        world: &mut World,
        arrivals: &[Entity],
        events: &[AssetEvent<AffinePose>],
    ) {
        let changes = self.follower.update(world, arrivals);
        for &applier in self.reported.iter().filter(|_| !changes.is_empty()) {
            if let Some(mut report) = world.get_mut::<PoseReport>(applier) {
                for (group, before, after) in &changes {
                    report.count(&group.path, *before, false);
                    report.count(&group.path, *after, true);
                }
            }
        }
        let now = world.get_resource::<Time<Real>>().map_or(Duration::ZERO, Time::elapsed);
        let is_first_load = !self.loading.has_loaded();
        let mut is_due = !self.is_applied;
        if let Some(asset) = self.loading.take_news(world, events) {
            // A file watcher may reload one save several times, and each would be reported anew.
            let new = self.newest_contents(asset).filter(|it| *it != self.contents);
            if is_first_load || new.is_some() {
                self.log_at = Some(now + REPORT_DELAY);
            }
            is_due |= new.map(|new| self.contents = new).is_some();
        }
        if is_due {
            self.apply(world);
        }
        self.update_reports(world);
        if self.log_at.take_if(|time| *time <= now).is_some() {
            self.log(world);
        }
    }

    /// A reload of one save may arrive after the next save, so the inspector's file is read again.
    fn newest_contents(&self, asset: &AffinePose) -> Option<PoseTable> {
        match self.path.as_ref().filter(|_| self.is_read_directly) {
            Some(path) => AffinePose::load(path).ok().map(|pose| pose.table),
            None => Some(asset.table.clone()),
        }
    }

    fn update_reports(&mut self, world: &mut World) {
        self.reported.retain(|applier| self.appliers.contains(applier));
        for &applier in self.appliers.iter().filter(|_| self.loading.has_loaded()) {
            if let Ok(mut entity) = world.get_entity_mut(applier)
                && !(self.reported.contains(&applier) && entity.contains::<PoseReport>())
            {
                entity.insert(self.follower.matches.report());
                self.reported.retain(|&other| other != applier);
                self.reported.push(applier);
            }
        }
    }

    fn log(&self, world: &World) {
        let levels = ids::loaded_levels(world);
        let Some((failures, names_any)) = self.follower.matches.describe_failures(&levels) else {
            return;
        };
        let path = self.loading.handle().and_then(Handle::path);
        let source = path.map_or("a pose".into(), ToString::to_string);
        let text = format!(
            "Applying {source}: {failures}\nEntities that appear later will still be posed."
        );
        // With no match at all, the game is probably still on its title screen.
        if names_any {
            warn!("{text}");
        } else {
            debug!("{text}");
        }
    }
}
