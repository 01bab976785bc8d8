//! All that the user can do, and the one function that does it.

mod files;
mod following;
mod looks;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::PathBuf;

use bevy::prelude::*;

use super::model::bounds::BoundsCache;
use super::model::{
    AffineInspector, Edit, FreeViews, Model, Notice, Snapshot, Step, clipboard, storing, wording,
};
use crate::math::AffineTransform2d;
use crate::pose::access::Owner;
use crate::pose::address::Address;
use crate::pose::document::Source;
use crate::pose::field::{Field, Value};
use crate::pose::table::Target;
use crate::saved::SavedComponent;
pub use files::full_path;
pub use following::{AssetFolder, FollowGamePlugin, line_that_applies};

#[derive(Clone, Debug)]
pub enum Action {
    /// Replaces the selection. The last is the primary one.
    Select(Vec<Entity>),
    SelectMore(Vec<Entity>),
    ToggleSelected(Entity),
    ToggleLocked(Entity),
    /// Takes a camera's view from the game, as it is given here. With no change, only until the drag ends.
    MoveView {
        camera: Entity,
        clip_from_world: Mat4,
        change: Option<AffineTransform2d>,
    },
    EndViewHold,
    ResetView,
    /// Shows edits, as part of a step that `Commit` or `Cancel` will end.
    Preview(Vec<Edit>),
    Commit,
    Cancel,
    /// Moves each entity in its parent's plane, as one step.
    Nudge(Vec<(Entity, Vec2)>),
    /// Gives every selected entity the look, or else the affine, that this text describes.
    Paste(String),
    /// Gives these fields of an entry to all of its group, now and later.
    ApplyToAll(Address, Vec<Field>),
    /// Adds an affine to the selection, or removes it.
    SetAffine(bool),
    SetComponent(SavedComponent, bool),
    /// Shoves each selected spring. It is no edit.
    Bump,
    SetPickingKey(bool),
    /// Makes the selected water's colour at this point of the world its key.
    PickKey(Vec2),
    /// Takes these fields of these owners out of the pose file.
    GiveBack(Vec<Owner>, Vec<Field>),
    /// Drops an entry's unsaved edits, or if it has none, takes it out of the file.
    Revert(Target),
    /// Gives an entry that has lost its entity to this one.
    Reassign(Target, Entity),
    /// Lets the next save write an entry's edits, though the game overwrites them.
    SaveAnyway(Target),
    Undo,
    Redo,
    Save,
    Load,
    /// Takes up the edits that an earlier run left unsaved.
    Restore,
    DiscardOffered,
    /// Gives the current file the unsaved edits of another.
    MoveEdits(Source),
    SetPosePath(PathBuf),
    TogglePlay,
    TogglePause,
    Step,
    SetSpeed(f64),
    SetFilter(String),
    ToggleBranch(Entity),
    SetYDown(bool),
    Notify(Option<Notice>),
}

/// Before the views are shown.
pub fn begin_frame(model: &mut Model, world: &mut World) {
    following::follow_game(model, world);
    files::look_for_faults(model, world);
    model.refresh(world);
}

/// After the frame's actions.
pub fn end_frame(model: &mut Model, world: &mut World) {
    files::receive(model, world);
    files::update_recovery(model);
    model.nudges.remember(world, &model.selection);
}

impl Action {
    /// Whether it acts on the history or the file, so that the open step and the notice end first.
    fn ends_step(&self) -> bool {
        matches!(
            self,
            Self::ApplyToAll(..)
                | Self::Revert(_)
                | Self::Reassign(..)
                | Self::SaveAnyway(_)
                | Self::SetAffine(_)
                | Self::SetComponent(..)
                | Self::PickKey(_)
                | Self::GiveBack(..)
                | Self::Undo
                | Self::Redo
                | Self::Save
                | Self::Load
                | Self::Restore
                | Self::DiscardOffered
                | Self::MoveEdits(_)
        )
    }
}

pub fn apply(model: &mut Model, world: &mut World, action: Action) {
    if action.ends_step() {
        following::follow_game(model, world);
        model.history.commit(world);
        model.notice = None;
    }
    match action {
        Action::Select(entities) => model.selection.set(entities),
        Action::SelectMore(entities) => model.selection.extend(entities),
        Action::ToggleSelected(entity) => model.selection.toggle(entity),
        Action::ToggleLocked(entity) => files::toggle_lock(model, world, entity),
        Action::MoveView { camera, clip_from_world, change } => {
            if let Some(settings) = world.get::<Camera>(camera).cloned() {
                world.get_resource_or_init::<FreeViews>().take(
                    camera,
                    &settings,
                    clip_from_world,
                    change,
                );
            }
        }
        Action::EndViewHold => world.get_resource_or_init::<FreeViews>().end_drag(),
        Action::ResetView => world.get_resource_or_init::<FreeViews>().give_back(),
        Action::SetAffine(is_present) => set_affine(model, world, is_present),
        Action::SetComponent(component, is_present) => {
            let set = |entity| (Some(entity), Field::Has(component), Value::Flag(is_present));
            model.history.set(world, model.selection.iter().map(set).collect());
        }
        Action::Bump => looks::bump(model, world),
        Action::SetPickingKey(is_picking) => model.is_picking_key = is_picking,
        Action::PickKey(point) => looks::pick_key(model, world, point),
        Action::GiveBack(owners, fields) => give_back(model, world, &owners, &fields),
        Action::Preview(edits) => edits.iter().for_each(|edit| model.history.preview(world, edit)),
        Action::Commit => commit(model, world),
        Action::Cancel => model.history.cancel(world),
        Action::Nudge(moves) => nudge(model, world, moves),
        Action::Paste(text) => paste(model, world, &text),
        Action::ApplyToAll(address, fields) => {
            let share = |step: &mut _, edits: &mut _, world: &mut _| {
                storing::share(step, edits, world, &address, &fields)
            };
            if model.history.record(world, share).is_none() {
                let text =
                    "A sprite and a UI node have this name, and only one kind can share an entry.";
                model.notice = Some(Notice::Failed(text.into()));
            }
        }
        Action::Revert(target) => files::revert(model, world, &target),
        Action::Reassign(lost, to) => {
            model.history.record(world, |step, edits, world| {
                storing::reassign(step, edits, world, &lost, to)
            });
        }
        Action::SaveAnyway(target) => {
            let documents = &mut model.history.edits.documents;
            let edits =
                documents.current_mut().unsaved.iter_mut().filter(|(key, _)| key.0 == target);
            edits.for_each(|(_, edit)| edit.is_overwritten = false);
            model.notice = Some(files::save(model, world));
        }
        Action::Undo => model.notice = model.history.undo(world).map(|step| summary("Undid", step)),
        Action::Redo => model.notice = model.history.redo(world).map(|step| summary("Redid", step)),
        Action::Save => model.notice = Some(files::save(model, world)),
        Action::Restore => files::restore(model, world),
        Action::DiscardOffered => {
            model.history.edits.documents.side_files_mut().offered.clear();
            model.history.edits.documents.is_dirty = true;
        }
        Action::MoveEdits(from) => files::move_edits(model, world, from),
        Action::Load => files::load(model, world),
        Action::SetPosePath(path) => world.resource_mut::<AffineInspector>().pose_path = path,
        Action::TogglePlay => world.resource_mut::<AffineInspector>().playing ^= true,
        Action::TogglePause => model.clock.set_paused(world, !model.clock.is_paused(world)),
        Action::Step => model.clock.step(world),
        Action::SetSpeed(speed) => model.clock.set_speed(world, speed),
        Action::SetFilter(filter) => model.outline.filter = filter,
        Action::ToggleBranch(entity) => model.outline.toggle(entity),
        Action::SetYDown(y_down) => model.y_down = y_down,
        Action::Notify(notice) => model.notice = notice,
    }
    model.publish_selection(world);
}

fn modify(
    model: &mut Model,
    world: &mut World,
    entity: Entity,
    change: impl FnOnce(Snapshot) -> Snapshot,
) {
    if let Some(before) = model.history.snapshot(world, entity) {
        model.history.preview(world, &before.edit_to(change(before), entity));
    }
}

fn commit(model: &mut Model, world: &mut World) {
    if let Some(is_kept) = model.history.commit(world) {
        let text = "The edit will not be saved: it holds NaN, or its entity is its own ancestor.";
        model.notice = (!is_kept).then(|| Notice::Failed(text.into()));
    }
}

/// An affine that comes back is as it was.
fn set_affine(model: &mut Model, world: &mut World, is_present: bool) {
    for entity in Vec::from_iter(model.selection.iter()) {
        let now = model.history.snapshot(world, entity).and_then(|snapshot| snapshot.affine);
        model.switched_off_affines.extend(now.map(|now| (entity, now)));
        let last = model
            .switched_off_affines
            .get(&entity)
            .copied()
            .or(Snapshot::of_game(world, entity).affine);
        let affine = is_present.then(|| last.unwrap_or_default());
        modify(model, world, entity, |snapshot| Snapshot { affine, ..snapshot });
    }
    commit(model, world);
}

fn give_back(model: &mut Model, world: &mut World, owners: &[Owner], fields: &[Field]) {
    let pairs = owners.iter().flat_map(|&owner| fields.iter().map(move |&field| (owner, field)));
    let keys =
        pairs.filter_map(|(owner, field)| Some((model.listing().target_of(owner, field)?, field)));
    let keys = BTreeSet::from_iter(keys);
    model.history.record(world, |step, edits, world| {
        keys.into_iter().for_each(|key| storing::reset(step, edits, world, key, None));
    });
}

/// "Undid the position of Tree at 40, -8."
fn summary(verb: &str, step: &Step) -> Notice {
    let fields = step.keys().map(|key| key.1).chain(step.changes.iter().map(|change| change.field));
    let targets = BTreeSet::from_iter(step.keys().map(|(target, _)| target.as_ref()));
    let whose = match (targets.first(), targets.len()) {
        (Some(&target), 1) => format!(" of {}", wording::title(target)),
        (Some(_), count) => format!(" of {count} entries"),
        (None, _) => String::new(),
    };
    Notice::Done(format!("{verb} the {}{whose}.", wording::field_names(fields)))
}

fn nudge(model: &mut Model, world: &mut World, moves: Vec<(Entity, Vec2)>) {
    if model.nudges.is_game_moving_it() {
        model.notice = Some(Notice::leaves_arrows_to_the_game());
        return;
    }
    let steps = model.history.steps();
    for (entity, by) in moves {
        modify(model, world, entity, |snapshot| snapshot.moved(by));
    }
    commit(model, world);
    model.nudges.note_nudge(steps, model.history.steps());
}

fn paste(model: &mut Model, world: &mut World, text: &str) {
    let outcome = match clipboard::look::parse(text) {
        Some(look) => look.map(|look| {
            let to = |entity| look.iter().map(move |(&field, &value)| (Some(entity), field, value));
            model.history.set(world, model.selection.iter().flat_map(to).collect());
        }),
        None => paste_matrix(model, world, text),
    };
    model.notice = outcome.err().map(|cause| Notice::Failed(format!("Did not paste: {cause}")));
}

fn paste_matrix(model: &mut Model, world: &mut World, text: &str) -> Result<(), String> {
    let read = |entity| {
        let size = BoundsCache::default().of(world, entity).map(|bounds| bounds.size());
        Ok((entity, clipboard::parse(text, model.y_down, size)?))
    };
    for (entity, matrix) in model.selection.iter().map(read).collect::<Result<Vec<_>, String>>()? {
        modify(model, world, entity, |snapshot| snapshot.with_matrix(matrix));
    }
    commit(model, world);
    Ok(())
}
