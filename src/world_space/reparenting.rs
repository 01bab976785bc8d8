//! Mends what Bevy's `set_parent_in_place` and `remove_parent_in_place` do under an affine.
//!
//! Other crates call them on the game's entities. They make the new `Transform` from the
//! `GlobalTransform`, which holds the entity's affine, so that the affine then acts twice. Such a
//! call is known for certain afterwards: the `Transform` has the very bits of Bevy's formula.

use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::compat::{OnInsert, OnRemove};
use crate::compose::Link;
use crate::math::AffineTransform2d;
use crate::messages::entity_label;
use crate::propagation::UnderAffine;
use crate::schedule::AroundPostUpdate;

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
            .add_systems(AroundPostUpdate, mend.ambiguous_with_all());
        if cfg!(debug_assertions) {
            app.add_systems(AroundPostUpdate, find_calls_on_roots.after(mend).ambiguous_with_all());
        }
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
    parent: Option<GlobalTransform>,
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
        let under_affine = self.under_affine.as_ref().filter(|known| !known.is_unused())?;
        let (&transform, &drawn, affine, parent) = self.entities.get(entity).ok()?;
        let parent = parent.filter(|_| has_parent).map(ChildOf::parent);
        let was_under_affine = under_affine.contains(entity);
        // The identity rules out new entities, which come in thousands and have no place to keep.
        let comes_under_affine = || {
            drawn != GlobalTransform::IDENTITY
                && parent.is_some_and(|parent| under_affine.contains(parent))
        };
        if !was_under_affine && !comes_under_affine() {
            return None;
        }
        let parent = match parent {
            Some(parent) => Some(*self.entities.get(parent).ok()?.1),
            None => None,
        };
        let affine = affine.filter(|_| was_under_affine).copied();
        self.reparented.pending.push(Candidate { entity, parent, drawn, transform, affine });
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
        if candidate.mend(world) == Some(Shape::MayHaveChanged) {
            let label = entity_label(candidate.entity, world.get(candidate.entity));
            world.resource_mut::<Reparented>().warn_once(&label);
        }
    }
    world.resource_mut::<Reparented>().pending = pending;
}

impl Reparented {
    fn warn_once(&mut self, entity: &str) {
        if !core::mem::replace(&mut self.has_warned, true) {
            warn!(
                "Bevy's `set_parent_in_place` or `remove_parent_in_place` has changed the shape of entity {entity}, \
                 since it knows nothing of affines. Call `set_parent_in_place_affine` or \
                 `remove_parent_in_place_affine`, or put the affine above both parents.",
            );
        }
    }
}

/// Removing a parent that is not there tells no observer. Only a search of all that has moved finds
/// it, so that is left to debug builds.
fn find_calls_on_roots(
    roots: Query<
        (Entity, &Transform, Ref<AffineTransform2d>, &GlobalTransform, Option<&Name>),
        (Changed<Transform>, Without<ChildOf>),
    >,
    mut reparented: ResMut<Reparented>,
) {
    for (entity, transform, affine, &drawn, name) in roots {
        let link = Link::new(transform, Some(&affine), None);
        let call = Candidate { entity, parent: None, drawn, transform: *transform, affine: None };
        if transform.translation == drawn.translation()
            && !affine.is_changed()
            && !call.is_drawn_as_before(link)
            && call.to_local(drawn) == Some(*transform)
        {
            reparented.warn_once(&entity_label(entity, name));
        }
    }
}

/// What has become of a reparented entity's shape.
#[derive(PartialEq)]
enum Shape {
    Kept,
    MayHaveChanged,
}

impl Shape {
    fn kept_if(is_certain: bool) -> Self {
        if is_certain { Self::Kept } else { Self::MayHaveChanged }
    }
}

impl Candidate {
    /// `None` if nothing needed mending.
    fn mend(&self, world: &mut World) -> Option<Shape> {
        let now = *world.get::<Transform>(self.entity).filter(|&&now| now != self.transform)?;
        let Some(bevys) = self.to_local(self.drawn) else {
            // Bevy divides by the zero of a collapsed matrix.
            return (!now.is_finite()).then_some(Shape::MayHaveChanged);
        };
        let entity = world.entity(self.entity);
        let link = Link::new(&bevys, entity.get(), entity.get());
        if self.is_drawn_as_before(link) {
            return None;
        }
        if now != bevys {
            // The game may have moved it on after the call, which leaves only a likeness.
            let has_scale = now.scale == bevys.scale && now.scale != self.transform.scale;
            let has_rotation =
                now.rotation == bevys.rotation && now.rotation != self.transform.rotation;
            return (has_scale || has_rotation).then_some(Shape::MayHaveChanged);
        }
        self.take_affine_out(world, link)
    }

    /// Replaces the `Transform` that Bevy wrote, which is `link`'s. Answers as `mend` does.
    fn take_affine_out(&self, world: &mut World, mut link: Link) -> Option<Shape> {
        let entity = world.entity(self.entity);
        let drawn_at = entity.get_change_ticks::<GlobalTransform>()?.changed;
        let ticks = entity.get_change_ticks::<AffineTransform2d>();
        let this_run = world.read_change_tick();
        let is_added_since = ticks.is_some_and(|ticks| ticks.is_added(drawn_at, this_run));
        let is_changed_since = ticks.is_some_and(|ticks| ticks.is_changed(drawn_at, this_run));
        link.affine = self.affine.filter(|_| !is_added_since);
        let inverse = link.affine.and_then(AffineTransform2d::try_inverse);
        let without_affine = inverse.map(|inverse| self.drawn.affine() * Affine3A::from(inverse));
        let Some(mended) = without_affine.and_then(|global| self.to_local(global.into())) else {
            return Some(Shape::kept_if(self.is_drawn_as_before(link)));
        };
        // Mostly the two parents differ only in where they are, and then no rounding need be left.
        let kept = self.transform.with_translation(mended.translation);
        let is_kept =
            kept.compute_affine().abs_diff_eq(mended.compute_affine(), 1e-5 * kept.scale.length());
        link.transform = if is_kept { kept } else { mended };
        *world.get_mut::<Transform>(self.entity)? = link.transform;
        // An affine that has changed may not be the one that was drawn.
        Some(Shape::kept_if(self.is_drawn_as_before(link) && (is_kept || !is_changed_since)))
    }

    /// Bevy's formula. `None` for a collapsed matrix, which glam may assert against.
    fn to_local(&self, global: GlobalTransform) -> Option<Transform> {
        let is_invertible = |matrix: &GlobalTransform| matrix.affine().matrix3.determinant() != 0.0;
        let global = Some(global).filter(is_invertible)?;
        match &self.parent {
            Some(parent) => is_invertible(parent).then(|| global.reparented_to(parent)),
            None => Some(global.compute_transform()),
        }
    }

    fn is_drawn_as_before(&self, link: Link) -> bool {
        let now = link.world(self.parent.map(|parent| parent.affine()).as_ref());
        let drawn = self.drawn.affine();
        let (width, height) = (drawn.x_axis.length(), drawn.y_axis.length());
        let tolerance = 1e-4 * (1.0 + drawn.translation.length() + width);
        now.translation.abs_diff_eq(drawn.translation, tolerance)
            && now.matrix3.abs_diff_eq(drawn.matrix3, 1e-3 * (width + height))
    }
}
