//! Changes the `GlobalTransform`s that are drawn, and then puts them back.
//!
//! Motion and sorting say here what they want. [`show`] writes that, so that culling, shadows,
//! replicas, the renderer and picking see it. [`put_back`] restores each value and its change tick
//! before the game's next `Update`, so that the game, its physics and our propagation never do.

use bevy::ecs::change_detection::Tick;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::depths::Depths;
use crate::culling::ShearedForNow;
use crate::disabled::query_with_disabled;
use crate::entity_table::EntityTable;
use crate::math::AffineTransform2d;

#[derive(Resource)]
pub(crate) struct Drawn {
    entries: EntityTable<Entry>,
    globals: QueryState<&'static mut GlobalTransform>,
}

#[derive(Default)]
struct Entry {
    plane: Option<AffineTransform2d>,
    z: Option<f32>,
    /// What the renderer has from the last frame.
    shown: Option<Pose>,
    /// What is to be put back, unless someone else has written since the last of the ticks.
    rest: Option<(Pose, Tick, Tick)>,
}

/// The numbers of a matrix that we change.
#[derive(Clone, Copy, PartialEq)]
struct Pose(AffineTransform2d, f32);

impl Pose {
    #[inline(always)]
    fn of(global: &GlobalTransform) -> Self {
        Self(AffineTransform2d::from_xy_of(global.affine()), global.translation().z)
    }

    #[inline(always)]
    fn write(self, global: &mut Mut<GlobalTransform>) {
        let (Self(plane, z), old) = (self, global.affine());
        let x_axis = plane.x_axis.extend(old.x_axis.z).into();
        let y_axis = plane.y_axis.extend(old.y_axis.z).into();
        let translation = plane.translation.extend(z).into();
        *global.bypass_change_detection() =
            Affine3A::from_cols(x_axis, y_axis, old.z_axis, translation).into();
    }
}

impl FromWorld for Drawn {
    fn from_world(world: &mut World) -> Self {
        Self { entries: default(), globals: query_with_disabled(world) }
    }
}

impl Drawn {
    pub(super) fn is_in_use(&self) -> bool {
        !self.entries.is_empty()
    }

    /// For this frame.
    #[inline(always)]
    pub fn set_plane(&mut self, entity: Entity, plane: AffineTransform2d) {
        self.entries.get_or_insert_with(entity, default).plane = plane.is_finite().then_some(plane);
    }

    /// For this frame.
    #[inline(always)]
    pub fn set_z(&mut self, entity: Entity, z: f32) {
        self.entries.get_or_insert_with(entity, default).z = Some(z);
    }
}

pub(super) fn show(world: &mut World) {
    let mut sheared = core::mem::take(&mut *world.resource_mut::<ShearedForNow>());
    let mut depths = core::mem::take(&mut *world.resource_mut::<Depths>());
    sheared.0.clear();
    world.resource_scope(|world, drawn: Mut<Drawn>| {
        let Drawn { entries, globals } = drawn.into_inner();
        let mut globals = globals.query_mut(world);
        entries.retain(|entity, entry| {
            let Ok(mut global) = globals.get_mut(entity) else {
                return false;
            };
            let (plane, z) = (entry.plane.take(), entry.z.take());
            let (rest, rest_tick) = (Pose::of(&global), global.last_changed());
            let shown = Pose(plane.unwrap_or(rest.0), z.unwrap_or(rest.1));
            shown.write(&mut global);
            // The renderer also has to hear of one that has come to rest.
            if entry.shown != Some(shown) {
                global.set_changed();
                depths.note(entity, shown.1);
            }
            sheared.0.extend(plane.map(|_| entity));
            entry.shown = (plane.is_some() || z.is_some()).then_some(shown);
            entry.rest = Some((rest, rest_tick, global.last_changed()));
            true
        });
    });
    *world.resource_mut::<ShearedForNow>() = sheared;
    *world.resource_mut::<Depths>() = depths;
}

pub(super) fn put_back(world: &mut World) {
    world.resource_scope(|world, drawn: Mut<Drawn>| {
        let Drawn { entries, globals } = drawn.into_inner();
        let mut globals = globals.query_mut(world);
        entries.retain(|entity, entry| {
            if let Some((rest, rest_tick, shown_tick)) = entry.rest.take()
                && let Ok(mut global) = globals.get_mut(entity)
                && global.last_changed() == shown_tick
            {
                rest.write(&mut global);
                global.set_last_changed(rest_tick);
            }
            entry.shown.is_some()
        });
    });
    world.resource_mut::<ShearedForNow>().0.clear();
}
