//! Mends what Bevy's `set_parent_in_place` and `remove_parent_in_place` do under an affine.
//!
//! Other crates call them on the game's entities. They make the new `Transform` from the
//! `GlobalTransform`, which holds the entity's affine, so that the affine then acts twice. Such a
//! call is known for certain afterwards: the `Transform` has the very bits of Bevy's formula.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::Chain;
use crate::compat::{OnInsert, OnRemove};
use crate::engine::entity_label::entity_label;
use crate::engine::propagation::UnderAffine;
use crate::engine::setup::Upkeep;
use crate::math::AffineTransform2d;

pub(crate) struct ReparentingPlugin;

impl Plugin for ReparentingPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Reparented>()
            .add_observer(|insert: OnInsert<ChildOf>, mut watch: Watch| {
                _ = watch.note(insert.entity, true)
            })
            .add_observer(|remove: OnRemove<ChildOf>, mut watch: Watch| {
                let is_despawned = remove.trigger().new_archetype.is_none();
                if !is_despawned {
                    watch.note(remove.entity, false);
                }
            })
            .add_systems(Upkeep, mend.ambiguous_with_all());
    }
}

#[derive(Resource, Default)]
struct Reparented {
    pending: Vec<Candidate>,
    has_warned: bool,
}

/// An entity as it was when its parent changed.
struct Candidate {
    entity: Entity,
    parent: Option<(Entity, GlobalTransform)>,
    drawn: GlobalTransform,
    transform: Transform,
    affine: Option<AffineTransform2d>,
}

#[derive(bevy::ecs::system::SystemParam)]
struct Watch<'w, 's> {
    under_affine: Option<Res<'w, UnderAffine>>,
    reparented: ResMut<'w, Reparented>,
    entities: Query<
        'w,
        's,
        (
            &'static Transform,
            &'static GlobalTransform,
            Option<&'static AffineTransform2d>,
            Option<&'static ChildOf>,
        ),
    >,
}

impl Watch<'_, '_> {
    fn note(&mut self, entity: Entity, has_parent: bool) -> Option<()> {
        if !self.under_affine.as_ref()?.contains(entity) {
            return None;
        }
        let (&transform, &drawn, affine, parent) = self.entities.get(entity).ok()?;
        let parent = match parent.filter(|_| has_parent).map(ChildOf::parent) {
            Some(parent) => Some((parent, *self.entities.get(parent).ok()?.1)),
            None => None,
        };
        self.reparented.pending.push(Candidate {
            entity,
            parent,
            drawn,
            transform,
            affine: affine.copied(),
        });
        Some(())
    }
}

fn mend(world: &mut World) {
    let mut reparented = world.resource_mut::<Reparented>();
    if reparented.pending.is_empty() {
        return;
    }
    let mut pending = core::mem::take(&mut reparented.pending);
    for candidate in pending.drain(..) {
        if candidate.mend(world) == Some(false)
            && !core::mem::replace(&mut world.resource_mut::<Reparented>().has_warned, true)
        {
            warn!(
                "Bevy's `set_parent_in_place` or `remove_parent_in_place` has changed the shape of entity {}, \
                 since a Transform cannot hold a shear. Call `set_parent_in_place_affine` or \
                 `remove_parent_in_place_affine`, or put the affine above both parents.",
                entity_label(candidate.entity, world.get(candidate.entity)),
            );
        }
    }
    world.resource_mut::<Reparented>().pending = pending;
}

impl Candidate {
    /// Whether it is drawn as before. `None` if it was not reparented in place.
    fn mend(&self, world: &mut World) -> Option<bool> {
        let to_local = |global: GlobalTransform| match self.parent {
            Some((_, parent)) => global.reparented_to(&parent),
            None => global.compute_transform(),
        };
        let is_bevys = |transform: &Transform| {
            *transform != self.transform && *transform == to_local(self.drawn)
        };
        world.get(self.entity).filter(|transform| is_bevys(transform))?;
        let mut chain = Chain::in_world(world, self.entity).ok()?;
        let parent = self.parent.map(|(_, parent)| parent.affine());
        let drawn = self.drawn.affine();
        let tolerance = 1e-4 * (1.0 + drawn.translation.length() + drawn.x_axis.length());
        let is_in_place = |chain: &Chain| {
            let now = chain.link.world(parent.as_ref());
            now.translation.abs_diff_eq(drawn.translation, tolerance)
                && now.matrix3.abs_diff_eq(
                    drawn.matrix3,
                    1e-3 * (drawn.x_axis.length() + drawn.y_axis.length()),
                )
        };
        let is_same = chain.parent() == self.parent.map(|(parent, _)| parent)
            && chain.link.affine == self.affine;
        if !is_same || is_in_place(&chain) {
            return None;
        }
        let Some(inverse) = self.affine.and_then(AffineTransform2d::try_inverse) else {
            return Some(false);
        };
        let mut mended = to_local((drawn * Affine3A::from(inverse)).into());
        // Mostly the two parents differ only in where they are, and then no rounding need be left.
        let kept = self.transform.with_translation(mended.translation);
        if kept.compute_affine().abs_diff_eq(mended.compute_affine(), 1e-5 * kept.scale.length()) {
            mended = kept;
        }
        *world.get_mut::<Transform>(self.entity)? = mended;
        chain.link.transform = mended;
        Some(is_in_place(&chain))
    }
}
