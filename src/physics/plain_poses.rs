//! The `GlobalTransform`s that there would be without affines.
//!
//! An engine reads a `GlobalTransform` back as a position and an angle, so it would take a shear
//! for a turn. Each shaped entity that it reads therefore has a second value here. That value lives
//! as it would in the game without affines, stale moments and change tick included, and is swapped
//! in for the length of one system.

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::{Allow, QueryFilter};
use bevy::ecs::system::SystemChangeTick;
use bevy::prelude::*;

use super::Simulated;
use super::escort::{Node, around};
use crate::compose::{HasShape, Inherit2d};
use crate::math::AffineTransform2d;
use crate::propagation::ShapedEntities;

#[derive(Resource, Default)]
pub(super) struct PlainPoses {
    /// After a roll call, parents come before their children.
    entries: Vec<Entry>,
    slots: EntityHashMap<usize>,
    needs_roll_call: bool,
    last_look: Tick,
}

#[derive(Clone, Copy)]
struct Entry {
    entity: Entity,
    pose: GlobalTransform,
    changed: Tick,
    /// The entity is plain again, and the engine has seen all that it would have.
    is_spent: bool,
}

impl PlainPoses {
    /// `None` if the entity's own `GlobalTransform` is plain.
    pub fn get(&self, entity: Entity) -> Option<GlobalTransform> {
        self.slots.get(&entity).map(|&slot| self.entries[slot].pose)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn set(&mut self, entity: Entity, pose: GlobalTransform, changed: Tick) {
        let entry = Entry { entity, pose, changed, is_spent: false };
        let slot = *self.slots.entry(entity).or_insert(self.entries.len());
        match self.entries.get_mut(slot) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
    }

    /// What Bevy's pass would compute now.
    fn product(
        &self,
        transform: &Transform,
        parent: Option<&ChildOf>,
        stored: impl FnOnce(Entity) -> Option<GlobalTransform>,
    ) -> Option<GlobalTransform> {
        let Some(parent) = parent.map(ChildOf::parent) else {
            return Some((*transform).into());
        };
        Some(self.get(parent).or_else(|| stored(parent))?.mul_transform(*transform))
    }
}

/// Shows `system` the plain poses of the entities that match `F`.
pub(super) fn with_plain<F: QueryFilter + 'static>(system: Node) -> Node {
    around(roll_call.pipe(swap::<F>), system, swap::<F>)
}

fn swap<F: QueryFilter>(
    mut globals: Query<(Entity, &mut GlobalTransform), F>,
    mut poses: ResMut<PlainPoses>,
    tick: SystemChangeTick,
) {
    if poses.is_empty() {
        return;
    }
    let PlainPoses { entries, slots, last_look, .. } = &mut *poses;
    *last_look = tick.this_run();
    let exchange = |entry: &mut Entry, mut global: Mut<GlobalTransform>| {
        core::mem::swap(global.bypass_change_detection(), &mut entry.pose);
        let changed = core::mem::replace(&mut entry.changed, global.last_changed());
        global.set_last_changed(changed);
    };
    // Walk the shorter of the two, allowing for the cost of a lookup in the world.
    if 4 * entries.len() < globals.iter().size_hint().1.unwrap_or(usize::MAX) {
        for entry in entries {
            if let Ok((_, global)) = globals.get_mut(entry.entity) {
                exchange(entry, global);
            }
        }
    } else {
        for (entity, global) in &mut globals {
            if let Some(&slot) = slots.get(&entity) {
                exchange(&mut entries[slot], global);
            }
        }
    }
}

/// Observes the components that can bring an entity under an affine, or before an engine.
pub(super) fn request_roll_call<B: Bundle>(_: On<Insert, B>, mut poses: ResMut<PlainPoses>) {
    poses.needs_roll_call = true;
}

type Member<'a> = (
    &'a Transform,
    Ref<'a, GlobalTransform>,
    Option<&'a ChildOf>,
    (Has<AffineTransform2d>, Has<Inherit2d>),
);

/// Lists the shaped entities that an engine reads, with their shaped ancestors. It runs before each
/// of our passes, so a newcomer's `GlobalTransform` is still as Bevy left it.
pub(super) fn roll_call(
    simulated: Query<Entity, (Simulated, Allow<Disabled>)>,
    members: Query<Member, Allow<Disabled>>,
    any_shape: Query<(), HasShape>,
    shaped: Res<ShapedEntities>,
    mut poses: ResMut<PlainPoses>,
) {
    if !poses.needs_roll_call || shaped.is_unused() && any_shape.is_empty() {
        return;
    }
    let old = core::mem::take(&mut *poses);
    poses.last_look = old.last_look;
    let mut is_shaped_now = EntityHashMap::<bool>::new();
    let mut chain = Vec::new();
    for entity in &simulated {
        let mut next = Some(entity);
        while let Some(link) = next
            && !is_shaped_now.contains_key(&link)
            && let Ok(member) = members.get(link)
        {
            is_shaped_now.insert(link, false);
            next = member.2.map(ChildOf::parent);
            chain.push((link, member));
        }
        let mut is_shaped = next.is_some_and(|above| is_shaped_now.get(&above) == Some(&true));
        for (link, (transform, global, parent, has)) in chain.drain(..).rev() {
            is_shaped |= has.0 || has.1;
            is_shaped_now.insert(link, is_shaped);
            let known = old.slots.get(&link).map(|&slot| old.entries[slot]);
            if let Some(entry) = known.filter(|entry| !entry.is_spent) {
                poses.set(link, entry.pose, entry.changed);
            } else if shaped.contains(link) {
                // It was drawn with an affine before any engine cared about it.
                let stored = |parent| members.get(parent).ok().map(|member| *member.1);
                let pose = poses.product(transform, parent, stored).unwrap_or(*global);
                poses.set(link, pose, global.last_changed());
            } else if is_shaped {
                poses.set(link, *global, global.last_changed());
            }
        }
    }
}

/// Does to the plain poses what Bevy's pass would have done in place of ours.
pub(super) fn refresh(
    members: Query<(&Transform, Option<&ChildOf>)>,
    globals: Query<Ref<GlobalTransform>>,
    shaped: Res<ShapedEntities>,
    mut poses: ResMut<PlainPoses>,
    tick: SystemChangeTick,
) {
    let (poses, now) = (&mut *poses, tick.this_run());
    for slot in 0..poses.entries.len() {
        let entity = poses.entries[slot].entity;
        let stored = |entity| globals.get(entity).ok().map(|global| *global);
        let member = members.get(entity).ok();
        let Some(pose) = member.and_then(|(own, parent)| poses.product(own, parent, stored)) else {
            continue;
        };
        let entry = &mut poses.entries[slot];
        if entry.pose != pose {
            (entry.pose, entry.changed) = (pose, now);
        }
        // Losing its shear flags an entity, and the engine must not take that for a move.
        if !shaped.contains(entity)
            && let Ok(global) = globals.get(entity)
        {
            entry.is_spent =
                entry.changed == now || poses.last_look.is_newer_than(global.last_changed(), now);
            poses.needs_roll_call |= entry.is_spent;
        }
    }
}
