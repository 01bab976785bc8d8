//! Opens what the scenes of earlier releases say of shadows.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use crate::pieces::Caster2d;

/// Replaces itself with a `Caster2d` that has these feet and no thickness. An entity that has a
/// `Caster2d` already keeps that.
#[derive(Component, Clone, Copy, Default, Reflect)]
#[component(on_insert = become_caster)]
#[reflect(Component, Default)]
#[type_path = "bevy_affine2d"]
pub(crate) struct Shadow2d {
    feet: Vec2,
}

fn become_caster(mut world: DeferredWorld, context: HookContext) {
    if let Some(&Shadow2d { feet }) = world.get(context.entity) {
        let caster = Caster2d::default().with_feet(feet).with_thickness(0.0);
        world.commands().entity(context.entity).try_insert_if_new(caster).try_remove::<Shadow2d>();
    }
}

/// `Sun2d::z` is stored as an `Option`, or by earlier releases as a number. A binary format cannot
/// tell the two apart, so it always has the number.
#[cfg(feature = "serde")]
pub(super) mod sun_z {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::saved::OLD_AUTOMATIC_SUN_Z;

    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a number, `Some` of a number, or `None`")]
    enum Stored {
        Number(f32),
        Option(Option<f32>),
    }

    pub fn serialize<S: Serializer>(z: &Option<f32>, to: S) -> Result<S::Ok, S::Error> {
        match to.is_human_readable() {
            true => z.serialize(to),
            false => z.unwrap_or(OLD_AUTOMATIC_SUN_Z).serialize(to),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f32>, D::Error> {
        let stored = match from.is_human_readable() {
            true => Stored::deserialize(from)?,
            false => Stored::Number(f32::deserialize(from)?),
        };
        Ok(match stored {
            Stored::Number(z) => (z != OLD_AUTOMATIC_SUN_Z).then_some(z),
            Stored::Option(z) => z,
        })
    }
}
