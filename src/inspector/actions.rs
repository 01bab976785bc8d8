//! All that the user can do, and the one function that does it.

mod files;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use bevy::prelude::*;

use super::model::bounds::BoundsCache;
use super::model::{
    AffineInspector, DocumentId, Edit, FreeViews, Model, Notice, Snapshot, clipboard, storing,
};
use crate::adapters::pose::access::{self, Owner};
use crate::adapters::pose::field::{Field, Part, Value};
use crate::math::AffineTransform2d;
pub use files::{AssetFolder, follow_path, full_path, line_that_applies};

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
    /// Gives every selected entity the affine that this text describes.
    Paste(String),
    /// Gives this entity's edits to all that have its path, now and later.
    ApplyToAll {
        entity: Entity,
        with_position: bool,
    },
    /// Adds a component of shadows or water to the selection, or removes it.
    #[cfg_attr(not(feature = "replica"), expect(dead_code))]
    SetPart(Part, bool),
    /// Takes these fields of these owners out of the pose file.
    GiveBack(Vec<Owner>, Vec<Field>),
    /// Stops listing the entity's edits that cannot be saved.
    Dismiss(Entity),
    Undo,
    Redo,
    Save,
    Load,
    /// Takes up the edits that an earlier run left unsaved.
    Restore,
    DiscardOffered,
    /// Gives the current file the unsaved edits of another.
    MoveEdits(DocumentId),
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
    files::follow_game(model, world);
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
            Self::ApplyToAll { .. }
                | Self::Dismiss(_)
                | Self::SetPart(..)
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
        files::follow_game(model, world);
        model.history.commit(world);
        model.overwrites.watch(Vec::new());
        model.notice = None;
        model.is_just_saved = matches!(action, Action::Save);
    }
    match action {
        Action::Select(entities) => model.selection.set(entities),
        Action::SelectMore(entities) => model.selection.extend(entities),
        Action::ToggleSelected(entity) => model.selection.toggle(entity),
        Action::ToggleLocked(entity) => {
            _ = model.locked.remove(&entity) || model.locked.insert(entity)
        }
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
        Action::SetPart(part, is_present) => set_part(model, world, part, is_present),
        Action::GiveBack(owners, fields) => model.history.record(world, |step, edits, world| {
            owners
                .into_iter()
                .for_each(|owner| storing::give_back(step, edits, world, owner, &fields));
        }),
        Action::Preview(edits) => {
            model.overwrites.watch(Vec::new());
            edits.iter().for_each(|edit| model.history.preview(world, edit));
        }
        Action::Commit => commit(model, world),
        Action::Cancel => model.history.cancel(world),
        Action::Nudge(moves) => nudge(model, world, moves),
        Action::Paste(text) => paste(model, world, &text),
        Action::ApplyToAll { entity, with_position } => {
            model.history.record(world, |step, edits, world| {
                storing::share(step, edits, world, entity, with_position);
            })
        }
        Action::Dismiss(entity) => model.history.record(world, |step, edits, _| {
            let listed: Vec<_> =
                edits.unsaveable.keys().filter(|key| key.0 == entity).copied().collect();
            listed.into_iter().for_each(|key| step.list(edits, key, None));
        }),
        Action::Undo => model.history.undo(world),
        Action::Redo => model.history.redo(world),
        Action::Save => model.notice = Some(files::save(model, world)),
        Action::Restore => files::restore(model, world),
        Action::DiscardOffered => {
            model.history.edits.documents.current_mut().offered.clear();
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
    let mut written = model.history.commit(world);
    if !written.is_empty() {
        written.retain(|change| change.owner == model.selection.primary());
        model.overwrites.watch(written);
        (model.notice, model.is_just_saved) = (None, false);
    }
}

fn set_part(model: &mut Model, world: &mut World, part: Part, is_present: bool) {
    let (field, value) = (Field::Has(part), Value::Flag(is_present));
    let differs =
        |&entity: &Entity| access::read(world, Some(entity), field).is_some_and(|now| now != value);
    let values = Vec::from_iter(
        model.selection.iter().filter(differs).map(|entity| (Some(entity), field, value)),
    );
    model.history.record(world, |step, edits, world| {
        values
            .iter()
            .for_each(|&(owner, field, value)| step.write(edits, world, owner, field, value));
        storing::keep(step, edits, world, values);
    });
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
    let read = |entity| {
        let size = BoundsCache::default().of(world, entity).map(|bounds| bounds.size());
        Ok((entity, clipboard::parse(text, model.y_down, size)?))
    };
    match model.selection.iter().map(read).collect::<Result<Vec<_>, String>>() {
        Ok(matrices) => {
            for (entity, matrix) in matrices {
                modify(model, world, entity, |snapshot| snapshot.with_matrix(matrix));
            }
            model.notice = None;
            commit(model, world);
        }
        Err(cause) => model.notice = Some(Notice::Failed(format!("Did not paste: {cause}"))),
    }
}
