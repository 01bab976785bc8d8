//! What moves, and the wind.

use bevy::prelude::*;

use crate::pieces::rigs::note_arrival;
use crate::saved::saved_fields;

/// Squashes, stretches and leans what is drawn at or below this entity, as it moves and when it is
/// [bumped](Self::bump). Its `Transform`, its affine and its collider stay as they are.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// # #[derive(Component)]
/// # struct Hurt;
/// fn flinch(springs: Query<&mut Spring2d, Added<Hurt>>) {
///     for mut spring in springs {
///         spring.bump(vec2(0.0, -0.3));
///     }
/// }
/// # App::new().add_systems(Update, flinch);
/// ```
#[derive(Component, Clone, Copy, Debug, Reflect)]
#[component(on_insert = note_arrival, on_remove = note_arrival)]
#[require(Transform)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Spring2d {
    /// The time of one swing with no damping, in seconds. 0.3 by default.
    pub duration: f32,
    /// From 0, which comes to rest without a swing back, to 1, which never does. 0.6 by default.
    pub bounce: f32,
    /// How strongly a change of speed bends it, 0.35 by default. 0 turns that off.
    pub inertia: f32,
    /// How far it leans into a move, for as long as the move lasts. This is the lean in radians at a
    /// very high speed. 0 by default.
    #[reflect(default)]
    pub lean: f32,
    /// How much it stretches for as long as it moves along its own length, as in a fall. At a very
    /// high speed, its length is multiplied by e to this power. 0 by default.
    #[reflect(default)]
    pub stretch: f32,
    /// The point that stays, in its own coordinates. `None`, the default, is the feet if the origin
    /// is near the middle of the picture or near its bottom left corner. Otherwise it is the origin,
    /// as for a tail.
    pub pivot: Option<Vec2>,
    /// The bumps that wait for the end of this frame.
    #[reflect(ignore)]
    pub(super) bumps: Vec2,
    #[reflect(ignore)]
    pub(super) is_reset: bool,
}

impl Default for Spring2d {
    fn default() -> Self {
        Self {
            duration: 0.3,
            bounce: 0.6,
            inertia: 0.35,
            lean: 0.0,
            stretch: 0.0,
            pivot: None,
            bumps: Vec2::ZERO,
            is_reset: false,
        }
    }
}

/// Compares the settings.
impl PartialEq for Spring2d {
    fn eq(&self, other: &Self) -> bool {
        let settings =
            |it: &Self| (it.duration, it.bounce, it.inertia, it.lean, it.stretch, it.pivot);
        settings(self) == settings(other)
    }
}

impl Spring2d {
    /// For a platformer's hero. It leans into a run, is round at the top of a jump, and is longest
    /// just before it lands.
    #[must_use]
    pub fn side_view() -> Self {
        Self { duration: 0.22, bounce: 0.5, inertia: 0.22, lean: 0.3, stretch: 0.26, ..default() }
    }

    /// Puts it at rest in this frame, and forgets its speed. Call it when you reuse an entity.
    pub fn reset(&mut self) {
        (self.bumps, self.is_reset) = (Vec2::ZERO, true);
    }

    /// Shoves the free end, in the world's directions. Across the rig, the peak is a lean of that
    /// many radians. Along it, −0.3 is a squash to about three quarters. Bumps add up.
    pub fn bump(&mut self, shove: Vec2) {
        self.bumps += shove;
    }
}

saved_fields!(Spring2d as spring {
    with_duration(duration: f32),
    with_bounce(bounce: f32),
    with_inertia(inertia: f32),
    with_lean(lean: f32),
    with_stretch(stretch: f32),
    with_pivot(pivot: Vec2) as Some,
});

/// Leans what is drawn at or below this entity in the [`Wind2d`], and away from each [`Pusher2d`].
/// On a tile layer, it leans each tile about its bottom edge.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Sprite::from_image(assets.load("reed.png")), Sway2d::default()));
///     commands.spawn((Sprite::from_image(assets.load("tree.png")), Sway2d::tree()));
/// }
/// # App::new().add_systems(Startup, plant);
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[component(on_insert = note_arrival, on_remove = note_arrival)]
#[require(Transform)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Sway2d {
    /// Multiplies the wind and the pushes. 1 by default, which suits grass.
    pub give: f32,
    /// The time of one swing with no damping, in seconds. 0.6 by default.
    pub duration: f32,
    /// The point that stays, as for a [spring](Spring2d::pivot).
    pub pivot: Option<Vec2>,
}

impl Default for Sway2d {
    fn default() -> Self {
        Self { give: 1.0, duration: 0.6, pivot: None }
    }
}

impl Sway2d {
    /// Stiff and slow.
    #[must_use]
    pub const fn tree() -> Self {
        Self { give: 0.15, duration: 1.6, pivot: None }
    }
}

saved_fields!(Sway2d as sway {
    with_give(give: f32),
    with_duration(duration: f32),
    with_pivot(pivot: Vec2) as Some,
});

/// The wind that moves each [`Sway2d`]. Its gusts travel along the world's x, in `Time<Virtual>`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// App::new().insert_resource(Wind2d::default().with_strength(-0.6));
/// ```
#[derive(Resource, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Wind2d {
    /// The lean in the strongest gust, in radians. 0.3 by default. A negative one blows left.
    pub strength: f32,
    /// From one gust to the next, in world units. 600 by default.
    pub gust_size: f32,
    /// In world units a second, 200 by default. Negative gusts travel left.
    pub gust_speed: f32,
}

impl Default for Wind2d {
    fn default() -> Self {
        Self { strength: 0.3, gust_size: 600.0, gust_speed: 200.0 }
    }
}

saved_fields!(Wind2d as wind {
    with_strength(strength: f32),
    with_gust_size(gust_size: f32),
    with_gust_speed(gust_speed: f32),
});

/// Makes each [`Sway2d`] near this entity's feet bend away from it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn spawn_hero(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Sprite::from_image(assets.load("fox.png")), Pusher2d::default()));
/// }
/// # App::new().add_systems(Startup, spawn_hero);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[component(on_insert = note_arrival, on_remove = note_arrival)]
#[require(Transform)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct Pusher2d {
    /// In world units. `None`, the default, is three quarters of its drawn width.
    pub reach: Option<f32>,
}

saved_fields!(Pusher2d as pusher {
    with_reach(reach: f32) as Some,
});
