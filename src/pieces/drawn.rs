//! Changes the `GlobalTransform`s that are drawn, and then puts them back.
//!
//! Motion and sorting say here what they want. [`show`] writes that, so that culling, shadows,
//! replicas, the renderer and picking see it. [`put_back`] restores each value and its change tick
//! before the game's next `Update`, so that the game, its physics and our propagation never do.

use bevy::camera::visibility::VisibilityClass;
use bevy::ecs::change_detection::Tick;
use bevy::ecs::world::DeferredWorld;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::depths::Depths;
use crate::compat::MeshSprite;
use crate::culling::ShearedForNow;
use crate::disabled::query_with_disabled;
use crate::entity_table::EntityTable;
use crate::math::AffineTransform2d;

/// A shift below this is taken for rounding to pixels.
const PIXEL: f32 = 1.0;
/// So is a shift up to this, if it comes on top of an earlier one.
const LARGEST_PIXEL: f32 = 8.0;

/// An entity that another crate draws, such as a light.
type DrawnByOthers = (
    With<VisibilityClass>,
    Without<Sprite>,
    Without<MeshSprite>,
    Without<Mesh2d>,
    Without<Mesh3d>,
    Without<Text2d>,
);

#[derive(Resource)]
pub(crate) struct Drawn {
    entries: EntityTable<Entry>,
    /// The entities that have been put back before the renderer has seen them.
    put_back_early: Vec<Entity>,
    globals: QueryState<&'static mut GlobalTransform>,
    drawn_by_others: QueryState<Entity, DrawnByOthers>,
}

#[derive(Default)]
struct Entry {
    plane: Option<AffineTransform2d>,
    z: Option<f32>,
    /// What the renderer was last given. `None` if that was the value at rest.
    shown: Option<Pose>,
    /// `Some` from [`show`] until the entity is put back.
    at_rest: Option<AtRest>,
    /// The change tick of the last shift by someone else that was kept.
    shifted_at: Option<Tick>,
}

#[derive(Clone, Copy)]
struct AtRest {
    pose: Pose,
    changed: Tick,
    /// The change tick as [`show`] left it. Any other means that someone else has written since.
    changed_when_shown: Tick,
}

/// The numbers of a `GlobalTransform` that we change.
#[derive(Clone, Copy, PartialEq)]
struct Pose {
    plane: AffineTransform2d,
    z: f32,
}

impl Pose {
    #[inline(always)]
    fn of(global: &GlobalTransform) -> Self {
        Self { plane: AffineTransform2d::from_xy_of(global.affine()), z: global.translation().z }
    }

    #[inline(always)]
    fn write(self, global: &mut Mut<GlobalTransform>) {
        let (Self { plane, z }, old) = (self, global.affine());
        let x_axis = plane.x_axis.extend(old.x_axis.z).into();
        let y_axis = plane.y_axis.extend(old.y_axis.z).into();
        let translation = plane.translation.extend(z).into();
        *global.bypass_change_detection() =
            Affine3A::from_cols(x_axis, y_axis, old.z_axis, translation).into();
    }

    fn moved_to(self, position: Vec2) -> Self {
        Self { plane: self.plane.with_translation(position), ..self }
    }
}

impl Entry {
    /// Returns true if the pose differs from the one that the renderer has.
    #[inline(always)]
    fn show(&mut self, pose: Option<Pose>, global: &mut Mut<GlobalTransform>) -> bool {
        let (rest, changed) = (Pose::of(global), global.last_changed());
        pose.unwrap_or(rest).write(global);
        let is_new = core::mem::replace(&mut self.shown, pose) != pose;
        if is_new {
            global.set_changed();
        }
        self.at_rest =
            Some(AtRest { pose: rest, changed, changed_when_shown: global.last_changed() });
        is_new
    }

    #[inline(always)]
    fn put_back(&mut self, global: &mut Mut<GlobalTransform>) {
        let Some(at_rest) = self.at_rest.take() else {
            return;
        };
        if let Some(shown) = self.shown {
            let now = Pose::of(global);
            let pose =
                if now == shown { at_rest.pose } else { self.keep_shift(at_rest, shown, global) };
            pose.write(global);
            self.shown = Some(now);
        }
        if global.last_changed() == at_rest.changed_when_shown {
            global.set_last_changed(at_rest.changed);
        }
    }

    /// The pose at rest, with the shift in x and y that someone else has given to the one shown.
    #[cold]
    fn keep_shift(&mut self, at_rest: AtRest, shown: Pose, global: &Mut<GlobalTransform>) -> Pose {
        let (rest, now) = (at_rest.pose, Pose::of(global));
        let [rest_at, shown_at, now_at] = [rest, shown, now].map(|pose| pose.plane.translation);
        // Another run of propagation has replaced our value, or we have not moved the origin.
        if now == rest.moved_to(now_at) || shown_at == rest_at {
            return rest.moved_to(now_at);
        }
        // Rounding comes again in every frame. If it were kept, it would cancel the bend's own small
        // moves, and the feet would slide.
        let distance = (now_at - shown_at).abs().max_element();
        let is_repeated = self.shifted_at == Some(at_rest.changed);
        let is_rounding = distance < PIXEL || is_repeated && distance <= LARGEST_PIXEL;
        if is_repeated || !is_rounding {
            self.shifted_at = Some(global.last_changed());
        }
        if is_rounding { rest } else { rest.moved_to(rest_at + (now_at - shown_at)) }
    }
}

impl FromWorld for Drawn {
    fn from_world(world: &mut World) -> Self {
        Self {
            entries: default(),
            put_back_early: Vec::new(),
            globals: query_with_disabled(world),
            drawn_by_others: world.query_filtered(),
        }
    }
}

impl Drawn {
    pub(super) fn is_in_use(&self) -> bool {
        !self.entries.is_empty()
    }

    /// How many entities were bent or sorted in the last frame.
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Sets the x and y of what is drawn in this frame.
    #[inline(always)]
    pub fn set_plane(&mut self, entity: Entity, plane: AffineTransform2d) {
        self.entries.get_or_insert_with(entity, default).plane = plane.is_finite().then_some(plane);
    }

    /// Sets the z that is drawn in this frame.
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
        let Drawn { entries, globals, .. } = drawn.into_inner();
        let mut globals = globals.query_mut(world);
        entries.retain(|entity, entry| {
            let Ok(mut global) = globals.get_mut(entity) else {
                return false;
            };
            let (plane, z, rest) = (entry.plane.take(), entry.z.take(), Pose::of(&global));
            let pose = Pose { plane: plane.unwrap_or(rest.plane), z: z.unwrap_or(rest.z) };
            if entry.show((plane.is_some() || z.is_some()).then_some(pose), &mut global) {
                depths.note(entity, pose.z);
            }
            sheared.0.extend(plane.map(|_| entity));
            true
        });
    });
    *world.resource_mut::<ShearedForNow>() = sheared;
    *world.resource_mut::<Depths>() = depths;
}

pub(super) fn put_back(world: &mut World) {
    world.resource_scope(|world, drawn: Mut<Drawn>| {
        let Drawn { entries, put_back_early, globals, drawn_by_others } = drawn.into_inner();
        put_back_early.clear();
        // Another crate may look for changes in `Update`, and would keep a bent value for good if
        // the change flag were taken back.
        for entity in drawn_by_others.iter(world) {
            if let Some(Entry { at_rest: Some(at_rest), .. }) = entries.get_mut(entity) {
                at_rest.changed = at_rest.changed_when_shown;
            }
        }
        let mut globals = globals.query_mut(world);
        entries.retain(|entity, entry| {
            if let Ok(mut global) = globals.get_mut(entity) {
                entry.put_back(&mut global);
            }
            entry.shown.is_some()
        });
    });
    world.resource_mut::<ShearedForNow>().0.clear();
}

/// Puts one entity back at once, since Bevy's `set_parent_in_place` is about to read it.
pub(super) fn put_back_early(world: &mut DeferredWorld, entity: Entity) {
    let drawn = world.get_resource_mut::<Drawn>().map(Mut::into_inner);
    let Some(entry) = drawn.and_then(|drawn| drawn.entries.get_mut(entity)) else {
        return;
    };
    if entry.at_rest.is_none() {
        return;
    }
    let mut entry = core::mem::take(entry);
    if let Some(mut global) = world.get_mut(entity) {
        entry.put_back(&mut global);
    }
    let mut drawn = world.resource_mut::<Drawn>();
    drawn.entries.insert(entity, entry);
    drawn.put_back_early.push(entity);
}

/// Gives the renderer the bends and depths of the entities that were put back early.
pub(super) fn show_again(drawn: ResMut<Drawn>, mut globals: Query<&mut GlobalTransform>) {
    let Drawn { entries, put_back_early, .. } = drawn.into_inner();
    for entity in put_back_early.drain(..) {
        if let (Some(entry), Ok(mut global)) = (entries.get_mut(entity), globals.get_mut(entity)) {
            // The renderer may not have seen this pose yet, so it is flagged again.
            let pose = entry.shown.take();
            entry.show(pose, &mut global);
        }
    }
}
