//! Mends what Bevy's `set_parent_in_place` and `remove_parent_in_place` do under an affine.
//!
//! Other crates call them on the game's entities. They make the new `Transform` from the
//! `GlobalTransform`, which loses a shear, and applies the entity's own affine twice. Such a call
//! can be recognised afterwards, since the `Transform` has the very bits of Bevy's formula.

use bevy::ecs::world::DeferredWorld;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::solve::Placement;
use crate::compat::{OnDiscard, OnInsert};
use crate::compose::{Inherit2d, Link};
use crate::entity_table::EntityTable;
use crate::math::AffineTransform2d;
use crate::messages::entity_label;
use crate::propagation::UnderAffine;
use crate::schedule::AroundPostUpdate;

pub(crate) struct ReparentingPlugin;

impl Plugin for ReparentingPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Reparented>()
            .add_observer(|insert: OnInsert<ChildOf>, mut world: DeferredWorld| {
                let parent = world.get(insert.entity).map(ChildOf::parent);
                note(&mut world, insert.entity, None, parent);
            })
            .add_observer(|discard: OnDiscard<ChildOf>, mut world: DeferredWorld| {
                let is_despawned = discard.trigger().new_archetype.is_none();
                if !is_despawned {
                    let parent = world.get(discard.entity).map(ChildOf::parent);
                    note(&mut world, discard.entity, parent, None);
                }
            })
            .add_systems(AroundPostUpdate, mend.ambiguous_with_all());
        if cfg!(debug_assertions) {
            app.add_systems(AroundPostUpdate, find_calls_on_roots.after(mend).ambiguous_with_all());
        }
    }
}

/// Runs for an entity that gets another parent, and for that parent, before Bevy reads their
/// `GlobalTransform`s.
#[derive(Resource)]
pub(crate) struct BeforeReparenting(pub fn(&mut DeferredWorld, Entity));

/// The entities under an affine that have got another parent since [`mend`] last ran.
#[derive(Resource, Default)]
struct Reparented(EntityTable<Candidate>);

struct Candidate {
    /// The entity's `Transform` before its first change of parent.
    transform: Transform,
    /// Its world matrix then, without its own affine.
    without_affine: Affine3A,
    /// The two `GlobalTransform`s from which Bevy makes the new `Transform`.
    drawn: GlobalTransform,
    new_parent: Option<GlobalTransform>,
}

fn note(
    world: &mut DeferredWorld,
    entity: Entity,
    old_parent: Option<Entity>,
    new_parent: Option<Entity>,
) -> Option<()> {
    if let Some(&BeforeReparenting(prepare)) = world.get_resource() {
        [Some(entity), old_parent, new_parent]
            .into_iter()
            .flatten()
            .for_each(|it| prepare(world, it));
    }
    let under_affine = world.get_resource::<UnderAffine>().filter(|known| !known.is_unused())?;
    let global_of = |entity| world.get::<GlobalTransform>(entity).copied();
    let was_under_affine = under_affine.contains(entity);
    let comes_under_affine = new_parent.is_some_and(|parent| under_affine.contains(parent));
    let is_known = world.resource::<Reparented>().0.contains(entity);
    if !(was_under_affine || comes_under_affine || is_known) {
        return None;
    }
    // The identity rules out new entities, which come in thousands and have no place to keep.
    let drawn =
        global_of(entity).filter(|&it| was_under_affine || it != GlobalTransform::IDENTITY)?;
    let new_parent = match new_parent {
        Some(parent) => Some(global_of(parent)?),
        None => None,
    };
    let transform = *world.get::<Transform>(entity)?;
    let without_affine = match was_under_affine && world.get::<AffineTransform2d>(entity).is_some()
    {
        true => {
            let above = old_parent.and_then(global_of).map(|parent| parent.affine());
            Link::new(&transform, None, world.get(entity)).world(above.as_ref())
        }
        false => drawn.affine(),
    };
    let first = || Candidate { transform, without_affine, drawn, new_parent };
    let mut reparented = world.resource_mut::<Reparented>();
    let candidate = reparented.0.get_or_insert_with(entity, first);
    (candidate.drawn, candidate.new_parent) = (drawn, new_parent);
    Some(())
}

fn mend(
    mut reparented: ResMut<Reparented>,
    mut entities: Query<(&mut Transform, Option<&mut AffineTransform2d>, Option<&Inherit2d>)>,
    mut commands: Commands,
) {
    for (entity, candidate) in reparented.0.iter() {
        let Ok((mut transform, affine, inherit)) = entities.get_mut(entity) else {
            continue;
        };
        let Some(mended) = candidate.mend(Link::new(&transform, affine.as_deref(), inherit)) else {
            continue;
        };
        *transform = mended.transform;
        match (affine, mended.affine) {
            (Some(mut own), new) if own.is_finite() => _ = own.set_if_neq(new.unwrap_or_default()),
            (None, Some(new)) => _ = commands.entity(entity).try_insert(new),
            _ => {}
        }
    }
    reparented.0.clear();
}

impl Candidate {
    /// What the entity is to have in place of `now`. `None` if Bevy's helper was not called, or
    /// has left the entity's shape as it was.
    fn mend(&self, now: Link) -> Option<Link> {
        // Bevy divides by the zero of a collapsed matrix.
        let is_nan = !now.transform.is_finite();
        let bevys = match bevys_transform(self.drawn, self.new_parent) {
            Some(bevys) => bevys,
            None if is_nan => now.transform,
            None => return None,
        };
        // The game may have written to the `Transform` after the call, so each field is judged by
        // itself. An old value or a default proves nothing.
        let has_rotation = is_nan || now.transform.rotation == bevys.rotation;
        let has_scale = is_nan || now.transform.scale == bevys.scale;
        let was_called = now.transform != self.transform && (is_nan || now.transform == bevys)
            || has_rotation && ![self.transform.rotation, Quat::IDENTITY].contains(&bevys.rotation)
            || has_scale && ![self.transform.scale, Vec3::ONE].contains(&bevys.scale);
        let parent = self.new_parent.map(|parent| parent.affine());
        if !was_called
            || is_drawn_as(Link { transform: bevys, ..now }.world(parent.as_ref()), self.drawn)
        {
            return None;
        }

        let old = Link { transform: self.transform, ..now };
        let mut mended = Placement::new(old, parent).keep_world(self.without_affine, old, false)?;
        // Usually the two parents differ only in where they are, and then no rounding need be left.
        let kept = self.transform.with_translation(mended.transform.translation);
        let tolerance = 1e-5 * kept.scale.length();
        if kept.compute_affine().abs_diff_eq(mended.transform.compute_affine(), tolerance) {
            mended.transform = kept;
        }
        // Like Bevy's helper, keep the position that was last drawn.
        mended = Placement::new(mended, parent).move_to(self.drawn.translation().xy())?;
        if !is_nan {
            mended.transform.translation.z = bevys.translation.z;
            mended.transform.translation += now.transform.translation - bevys.translation;
        }
        if !has_rotation {
            mended.transform.rotation = now.transform.rotation;
        }
        if !has_scale {
            mended.transform.scale = now.transform.scale;
        }
        mended.transform.is_finite().then_some(mended)
    }
}

/// Bevy's formula. `None` for a collapsed matrix, which glam may assert against.
fn bevys_transform(global: GlobalTransform, parent: Option<GlobalTransform>) -> Option<Transform> {
    let is_invertible = |matrix: &GlobalTransform| matrix.affine().matrix3.determinant() != 0.0;
    let global = Some(global).filter(is_invertible)?;
    match &parent {
        Some(parent) => is_invertible(parent).then(|| global.reparented_to(parent)),
        None => Some(global.compute_transform()),
    }
}

fn is_drawn_as(world: Affine3A, drawn: GlobalTransform) -> bool {
    let drawn = drawn.affine();
    let (width, height) = (drawn.x_axis.length(), drawn.y_axis.length());
    let tolerance = 1e-4 * (1.0 + drawn.translation.length() + width);
    world.translation.abs_diff_eq(drawn.translation, tolerance)
        && world.matrix3.abs_diff_eq(drawn.matrix3, 1e-3 * (width + height))
}

/// Removing a parent that is not there tells no observer. Only a search of all that has moved finds
/// such a call, so that is left to debug builds.
fn find_calls_on_roots(
    roots: Query<
        (Entity, &Transform, Ref<AffineTransform2d>, &GlobalTransform, Option<&Name>),
        (Changed<Transform>, Without<ChildOf>),
    >,
    mut has_warned: Local<bool>,
) {
    for (entity, transform, affine, &drawn, name) in roots {
        if transform.translation == drawn.translation()
            && !affine.is_changed()
            && !is_drawn_as(Link::new(transform, Some(&affine), None).local(), drawn)
            && bevys_transform(drawn, None) == Some(*transform)
            && !core::mem::replace(&mut *has_warned, true)
        {
            warn!(
                "Bevy's `remove_parent_in_place` has changed the shape of entity {}, which had no \
                 parent. Call `remove_parent_in_place_affine` instead.",
                entity_label(entity, name),
            );
        }
    }
}
