//! The one rule: `world = parent's world · Transform · affine`, subject to [`Inherit2d`].

use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::math::AffineTransform2d;

/// How much of its parent's matrix shapes a child's x and y axes.
///
/// Everything about z follows the parent's whole matrix, and so does the child's
/// `Transform::translation`, except under `Origin`. It works under plain parents too, and does
/// nothing on an entity with no parent.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// # #[derive(Component)]
/// # struct Ball;
/// fn add_health_bar(mut commands: Commands, ball: Single<Entity, Added<Ball>>) {
///     let bar = (Sprite::sized(vec2(60.0, 8.0)), Transform::from_xyz(0.0, 40.0, 1.0));
///     commands.spawn((bar, Inherit2d::Origin, ChildOf(*ball)));
/// }
/// # App::new().add_systems(Update, add_health_bar);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[cfg_attr(not(bevy_0_20), derive(bevy::ecs::VariantDefaults))]
#[require(Transform)]
#[reflect(Component, Clone, Debug, Default, PartialEq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    reflect(Serialize, Deserialize)
)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub enum Inherit2d {
    /// Everything, as without this component.
    #[default]
    All,
    /// The child points where it would under `All`, but is neither stretched nor sheared by its
    /// parent: a sword in a squashed hand. It is mirrored if the parent is.
    ///
    /// Where the parent collapses that direction, this acts as `Position`.
    Direction,
    /// The child's axes are its own: a health bar that stays upright.
    Position,
    /// Only where the parent is. The child's translation runs along the world's x and y, and its
    /// axes are its own: a health bar that stays above a rolling ball.
    Origin,
}

/// The entities that have one of our components.
pub(crate) type HasAffine = Or<(With<AffineTransform2d>, With<Inherit2d>)>;

/// One entity's share of a parent chain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    pub transform: Transform,
    /// Always finite.
    pub affine: Option<AffineTransform2d>,
    pub inherit: Inherit2d,
}

impl Link {
    #[inline(always)]
    pub fn new(
        transform: &Transform,
        affine: Option<&AffineTransform2d>,
        inherit: Option<&Inherit2d>,
    ) -> Self {
        Self {
            transform: *transform,
            affine: affine.copied().filter(|affine| affine.is_finite()),
            inherit: inherit.copied().unwrap_or_default(),
        }
    }

    /// Whether one of our components has a say.
    pub fn is_effective(&self) -> bool {
        self.affine.is_some() || self.inherit != Inherit2d::All
    }

    /// `Transform · affine`.
    #[inline(always)]
    pub fn local(&self) -> Affine3A {
        let plain = self.transform.compute_affine();
        let Some(affine) = self.affine else {
            return plain;
        };
        let along = |column: Vec2| plain.x_axis * column.x + plain.y_axis * column.y;
        Affine3A::from_cols(
            along(affine.x_axis),
            along(affine.y_axis),
            plain.z_axis,
            along(affine.translation) + plain.translation,
        )
    }

    /// The entity's world matrix. For a plain entity these are the very operations that Bevy
    /// performs, so the bits are the same.
    #[inline(always)]
    pub fn world(&self, parent: Option<&Affine3A>) -> Affine3A {
        match parent {
            None => self.local(),
            Some(parent) if self.inherit == Inherit2d::All => *parent * self.local(),
            Some(parent) => self.world_with_own_axes(parent),
        }
    }

    #[inline(never)]
    fn world_with_own_axes(mut self, parent: &Affine3A) -> Affine3A {
        let origin = self.joint(parent);
        self.transform.translation = Vec3::ZERO;
        let local = self.local();
        let frame = self.inherited_axes(AffineTransform2d::from_xy_of(*parent));
        let axes = with_xy_axes(parent, frame);
        Affine3A::from_cols(
            axes * local.x_axis,
            axes * local.y_axis,
            parent.matrix3 * local.z_axis,
            axes * local.translation + origin,
        )
    }

    /// Where `Transform::translation` leads in the world.
    pub fn joint(&self, parent: &Affine3A) -> Vec3A {
        self.translation_axes(parent) * Vec3A::from(self.transform.translation) + parent.translation
    }

    /// The directions in which `Transform::translation` runs.
    pub fn translation_axes(&self, parent: &Affine3A) -> Mat3A {
        if self.inherit != Inherit2d::Origin {
            return parent.matrix3;
        }
        let rise = parent.matrix3.row(2);
        Mat3A::from_cols(Vec3A::X.with_z(rise.x), Vec3A::Y.with_z(rise.y), Vec3A::Z * rise.z)
    }

    /// What stands in for the parent's x and y axes when this entity's own are multiplied.
    pub fn inherited_axes(&self, parent: AffineTransform2d) -> AffineTransform2d {
        match self.inherit {
            Inherit2d::All => parent.with_translation(Vec2::ZERO),
            Inherit2d::Position | Inherit2d::Origin => AffineTransform2d::IDENTITY,
            Inherit2d::Direction => {
                rigid_stand_in(parent, self.heading()).unwrap_or(AffineTransform2d::IDENTITY)
            }
        }
    }

    /// Where the rotation's x axis points, in the parent's plane.
    pub fn heading(&self) -> Vec2 {
        (self.transform.rotation * Vec3::X).xy()
    }
}

/// `parent`'s z axis beside the x and y axes of `frame`.
pub(crate) fn with_xy_axes(parent: &Affine3A, frame: AffineTransform2d) -> Mat3A {
    Mat3A { z_axis: parent.z_axis, ..Affine3A::from(frame).matrix3 }
}

/// The rotation or mirror that sends `heading` the same way as `parent` does.
fn rigid_stand_in(parent: AffineTransform2d, heading: Vec2) -> Option<AffineTransform2d> {
    let from = heading.try_normalize()?;
    let image = parent.transform_vector(from);
    // A right angle in a quaternion is not exact, so a collapsed direction leaves a little noise.
    let noise = 8.0 * f32::EPSILON * (parent.x_axis.abs() + parent.y_axis.abs()).max_element();
    let to = image.try_normalize().filter(|_| image.length() > noise)?;
    let side = if parent.is_mirrored() { -to.perp() } else { to.perp() };
    Some(AffineTransform2d::from_axes(to * from.x - side * from.y, to * from.y + side * from.x))
}
