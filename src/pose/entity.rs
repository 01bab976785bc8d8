//! One entity's share of a pose.

use bevy::ecs::component::Mutable;
use bevy::prelude::*;

use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;
#[cfg(feature = "ui")]
use crate::ui::UiAffine;

bitflags::bitflags! {
    /// The fields that an [`EntityPose`] sets. The others are left to the game.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct PoseFields: u8 {
        /// `Transform::translation`.
        const TRANSLATION = 1;
        /// `Transform::rotation`.
        const ROTATION = 1 << 1;
        /// `Transform::scale`.
        const SCALE = 1 << 2;
        /// The whole `Transform`.
        const TRANSFORM = 0b111;
        /// The affine, or its absence.
        const AFFINE = 1 << 3;
        /// [`Inherit2d`].
        const INHERIT = 1 << 4;
    }
}

/// One entity's local components, or some of their fields.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let door = EntityPose::new(Transform::from_xyz(8.0, 0.0, 0.0), None).only(PoseFields::TRANSLATION);
/// assert!(!door.fields.contains(PoseFields::AFFINE));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EntityPose {
    /// Its `Transform`.
    pub transform: Transform,
    /// Its affine, which on a UI node is the `UiAffine`. Applying `None` removes the component.
    pub affine: Option<AffineTransform2d>,
    /// What it takes from its parent.
    pub inherit: Inherit2d,
    /// Which of the above are applied and stored.
    pub fields: PoseFields,
    /// Whether it is meant for every entity with its path.
    pub is_for_all: bool,
}

impl Default for EntityPose {
    fn default() -> Self {
        Self::new(Transform::IDENTITY, None)
    }
}

/// The entities that can be posed.
#[cfg(feature = "ui")]
pub(crate) type HasPose = Or<(With<Transform>, With<Node>)>;
#[cfg(not(feature = "ui"))]
pub(crate) type HasPose = With<Transform>;

#[cfg(feature = "inspector")]
pub(crate) fn has_pose(world: &World, entity: Entity) -> bool {
    world.get::<Transform>(entity).is_some() || is_node(world, entity)
}

/// Whether its pose is a [`UiAffine`] and nothing else.
#[cfg(feature = "ui")]
pub(crate) fn is_node(world: &World, entity: Entity) -> bool {
    world.get_entity(entity).is_ok_and(|entity| {
        entity.contains::<UiAffine>()
            || entity.contains::<Node>() && !entity.contains::<Transform>()
    })
}

impl EntityPose {
    /// A pose that sets the whole `Transform` and the affine.
    #[must_use]
    pub const fn new(transform: Transform, affine: Option<AffineTransform2d>) -> Self {
        let fields = PoseFields::TRANSFORM.union(PoseFields::AFFINE);
        Self { transform, affine, inherit: Inherit2d::All, fields, is_for_all: false }
    }

    /// The entity's present pose, if it exists and has a `Transform` or is a UI node.
    #[must_use]
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        #[cfg(feature = "ui")]
        if is_node(world, entity) {
            let affine = world.get::<UiAffine>(entity).map(|affine| affine.0);
            return Some(Self::new(Transform::IDENTITY, affine).only(PoseFields::AFFINE));
        }
        Some(Self::new(*world.get(entity)?, world.get(entity).copied()))
    }

    /// A pose that sets these fields and no others.
    #[must_use]
    pub fn only(self, fields: PoseFields) -> Self {
        let blank = Self { fields: PoseFields::empty(), ..default() };
        blank.overlaid(Self { fields, ..self })
    }

    /// The same pose, meant for every entity with its path.
    #[must_use]
    pub const fn for_all(self) -> Self {
        Self { is_for_all: true, ..self }
    }

    /// What applying this and then `top` does.
    pub(crate) fn overlaid(self, top: Self) -> Self {
        let source = |field| if top.fields.contains(field) { top } else { self };
        Self {
            transform: Transform {
                translation: source(PoseFields::TRANSLATION).transform.translation,
                rotation: source(PoseFields::ROTATION).transform.rotation,
                scale: source(PoseFields::SCALE).transform.scale,
            },
            affine: source(PoseFields::AFFINE).affine,
            inherit: source(PoseFields::INHERIT).inherit,
            fields: self.fields | top.fields,
            is_for_all: self.is_for_all || top.is_for_all,
        }
    }

    /// The fields whose values differ, set or not. The game's values may hold NaN, which counts
    /// as equal to itself.
    pub(crate) fn differences(&self, other: &Self) -> PoseFields {
        fn differ<const N: usize>(a: [f32; N], b: [f32; N]) -> bool {
            a.into_iter().zip(b).any(|(a, b)| a != b && a.to_bits() != b.to_bits())
        }
        let (a, b) = (self.transform, other.transform);
        let numbers = |pose: &Self| pose.affine.unwrap_or_default().to_cols_array();
        let has_other_affine = self.affine.is_some() != other.affine.is_some()
            || differ(numbers(self), numbers(other));
        let mut fields = PoseFields::empty();
        fields.set(
            PoseFields::TRANSLATION,
            differ(a.translation.to_array(), b.translation.to_array()),
        );
        fields.set(PoseFields::ROTATION, differ(a.rotation.to_array(), b.rotation.to_array()));
        fields.set(PoseFields::SCALE, differ(a.scale.to_array(), b.scale.to_array()));
        fields.set(PoseFields::AFFINE, has_other_affine);
        fields.set(PoseFields::INHERIT, self.inherit != other.inherit);
        fields
    }

    /// Writes the fields that are set and differ. Does nothing if the entity is gone.
    pub(crate) fn write(self, world: &mut World, entity: Entity) {
        #[cfg(feature = "ui")]
        if is_node(world, entity) {
            if self.fields.contains(PoseFields::AFFINE) {
                set(world, entity, self.affine.map(UiAffine));
            }
            return;
        }
        if self.fields.intersects(PoseFields::TRANSFORM)
            && let Some(mut transform) = world.get_mut::<Transform>(entity)
        {
            transform.set_if_neq(Self::new(*transform, None).overlaid(self).transform);
        }
        if self.fields.contains(PoseFields::AFFINE) {
            set(world, entity, self.affine);
        }
        if self.fields.contains(PoseFields::INHERIT) {
            set(world, entity, Some(self.inherit).filter(|&inherit| inherit != Inherit2d::All));
        }
    }
}

fn set<C: Component<Mutability = Mutable> + PartialEq>(
    world: &mut World,
    entity: Entity,
    new: Option<C>,
) {
    let Ok(mut entity) = world.get_entity_mut(entity) else {
        return;
    };
    match (entity.get_mut::<C>(), new) {
        (Some(mut old), Some(new)) => _ = old.set_if_neq(new),
        (None, Some(new)) => _ = entity.insert(new),
        (Some(_), None) => _ = entity.remove::<C>(),
        (None, None) => {}
    }
}
