//! All that the user can do, and the one function that does it.

mod files;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use bevy::prelude::*;

use super::model::bounds::BoundsCache;
use super::model::{AffineInspector, Edit, Model, Notice, Snapshot, clipboard};
use crate::pose::NamePath;
pub use files::{full_path, receive as receive_file};

#[derive(Clone, Debug)]
pub enum Action {
    /// Replaces the selection. The last is the primary one.
    Select(Vec<Entity>),
    SelectMore(Vec<Entity>),
    ToggleSelected(Entity),
    /// Shows edits, as part of a step that `Commit` or `Cancel` will end.
    Preview(Vec<Edit>),
    Commit,
    Cancel,
    /// Moves each entity in its parent's plane, as one step.
    Move(Vec<(Entity, Vec2)>),
    /// Gives every selected entity the affine that this text describes.
    Paste(String),
    /// Gives this entity's edits to all that have its path, now and later.
    ApplyToAll(Entity),
    Undo,
    Redo,
    Save,
    Load,
    SetPosePath(PathBuf),
    TogglePlay,
    TogglePause,
    Step,
    SetSpeed(f64),
    SetFilter(String),
    ToggleBranch(Entity),
    SetYDown(bool),
    #[cfg(feature = "replica")]
    SetSun(crate::replica::Sun2d),
    Notify(Option<Notice>),
}

pub fn apply(model: &mut Model, world: &mut World, action: Action) {
    match action {
        Action::Select(entities) => model.selection.set(entities),
        Action::SelectMore(entities) => model.selection.extend(entities),
        Action::ToggleSelected(entity) => model.selection.toggle(entity),
        Action::Preview(edits) => {
            model.overwrites.watch(None);
            edits.into_iter().for_each(|edit| model.history.preview(world, edit));
        }
        Action::Commit => commit(model, world),
        Action::Cancel => model.history.cancel(world),
        Action::Move(moves) => {
            for (entity, by) in moves {
                modify(model, world, entity, |snapshot| snapshot.moved(by));
            }
            commit(model, world);
        }
        Action::Paste(text) => paste(model, world, &text),
        Action::ApplyToAll(entity) => apply_to_all(model, world, entity),
        Action::Undo | Action::Redo => {
            commit(model, world);
            model.overwrites.watch(None);
            if matches!(action, Action::Undo) {
                model.history.undo(world)
            } else {
                model.history.redo(world)
            }
        }
        Action::Save => {
            commit(model, world);
            model.notice = Some(files::save(model, world));
        }
        Action::Load => files::load(model, world),
        Action::SetPosePath(path) => world.resource_mut::<AffineInspector>().pose_path = path,
        Action::TogglePlay => world.resource_mut::<AffineInspector>().playing ^= true,
        Action::TogglePause => model.clock.set_paused(world, !model.clock.is_paused(world)),
        Action::Step => model.clock.step(world),
        Action::SetSpeed(speed) => model.clock.set_speed(world, speed),
        Action::SetFilter(filter) => model.outline.filter = filter,
        Action::ToggleBranch(entity) => model.outline.toggle(entity),
        Action::SetYDown(y_down) => model.y_down = y_down,
        #[cfg(feature = "replica")]
        Action::SetSun(sun) => world.insert_resource(sun),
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
        model.history.preview(world, before.edit_to(change(before), entity));
    }
}

fn commit(model: &mut Model, world: &mut World) {
    let written = model.history.commit(world);
    if !written.is_empty() {
        let primary = model.selection.primary();
        model.overwrites.watch(written.into_iter().find(|edit| Some(edit.entity) == primary));
        model.notice = None;
    }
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

fn apply_to_all(model: &mut Model, world: &mut World, entity: Entity) {
    commit(model, world);
    if let Some((path, to)) = NamePath::of(world, entity).zip(model.history.snapshot(world, entity))
    {
        let fields = model.history.fields_to_share(entity, &path);
        model.history.preview_for_all(world, Edit { entity, to, fields });
        commit(model, world);
    }
}
