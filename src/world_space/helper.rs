//! World matrices as of now, and the 2D view of a `GlobalTransform`.

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::{Chain, ChainData, WorldSpaceError, WorldSpaceErrorKind};
use crate::math::AffineTransform2d;

/// A system parameter that computes world matrices from the local components, so its answers are
/// right before propagation has run, and in the frame of a spawn.
///
/// It takes the place of Bevy's `TransformHelper`, which ignores affines. Each call walks the
/// parent chain. It reads `Transform` and [`AffineTransform2d`], so a system that also writes them
/// needs a `ParamSet`.
///
/// Every method fails if the entity is missing, or if its chain has a cycle or a link without a
/// `Transform`. Those that convert to local space also fail if the entity is collapsed.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// # #[derive(Component)] struct Gun;
/// fn fire(gun: Single<Entity, With<Gun>>, helper: AffineHelper, mut commands: Commands) -> Result {
///     let muzzle = helper.point_to_world(*gun, Vec2::new(40.0, 0.0))?;
///     commands.spawn(Transform::from_translation(muzzle.extend(0.0)));
///     Ok(())
/// }
/// # App::new().add_systems(Update, fire);
/// ```
#[derive(SystemParam)]
pub struct AffineHelper<'w, 's> {
    links: Query<'w, 's, ChainData<'static>, Allow<Disabled>>,
}

impl AffineHelper<'_, '_> {
    /// The `GlobalTransform` that propagation would give the entity now.
    pub fn global_transform(&self, entity: Entity) -> Result<GlobalTransform, WorldSpaceError> {
        Ok(self.chain(entity)?.world().into())
    }

    /// The matrix from the entity's local plane to the world's.
    pub fn world_affine(&self, entity: Entity) -> Result<AffineTransform2d, WorldSpaceError> {
        Ok(self.global_transform(entity)?.to_affine_2d())
    }

    /// Where a point of the entity is in the world.
    pub fn point_to_world(&self, entity: Entity, point: Vec2) -> Result<Vec2, WorldSpaceError> {
        Ok(self.world_affine(entity)?.transform_point(point))
    }

    /// Which point of the entity is at a point of the world.
    pub fn point_to_local(&self, entity: Entity, point: Vec2) -> Result<Vec2, WorldSpaceError> {
        Ok(self.inverse(entity)?.transform_point(point))
    }

    /// A direction or offset of the entity, as the world sees it.
    pub fn vector_to_world(&self, entity: Entity, vector: Vec2) -> Result<Vec2, WorldSpaceError> {
        Ok(self.world_affine(entity)?.transform_vector(vector))
    }

    /// A direction or offset of the world, as the entity sees it.
    pub fn vector_to_local(&self, entity: Entity, vector: Vec2) -> Result<Vec2, WorldSpaceError> {
        Ok(self.inverse(entity)?.transform_vector(vector))
    }

    pub(crate) fn chain(&self, entity: Entity) -> Result<Chain, WorldSpaceError> {
        Chain::read(entity, |entity| self.links.get(entity).ok())
    }

    fn inverse(&self, entity: Entity) -> Result<AffineTransform2d, WorldSpaceError> {
        self.world_affine(entity)?.try_inverse().ok_or_else(|| {
            let name = self.links.get(entity).ok().and_then(|(.., name)| name);
            WorldSpaceErrorKind::Collapsed.at(entity, name)
        })
    }
}

/// A 2D view of `GlobalTransform` that keeps its shear.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn is_facing_left(global: &GlobalTransform) -> bool {
///     global.to_affine_2d().x_axis.x < 0.0
/// }
/// ```
pub trait GlobalTransformExt {
    /// The matrix from the entity's local plane to the world's, with z dropped.
    fn to_affine_2d(&self) -> AffineTransform2d;
}

impl GlobalTransformExt for GlobalTransform {
    fn to_affine_2d(&self) -> AffineTransform2d {
        AffineTransform2d::from_xy_of(self.affine())
    }
}

impl From<GlobalTransform> for AffineTransform2d {
    fn from(global: GlobalTransform) -> Self {
        global.to_affine_2d()
    }
}
