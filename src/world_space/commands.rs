//! World-space edits as entity commands.

use bevy::prelude::*;

use super::{AffineWorldExt, WorldSpaceError};
use crate::math::AffineTransform2d;
use crate::messages::entity_label;

/// World-space edits on `EntityCommands` and `EntityWorldMut`.
///
/// They read the local components, so they work in the frame of a spawn, and they honour
/// [`Inherit2d`](crate::Inherit2d). A collapsed parent, a missing entity, a cycle or a non-finite
/// number is logged as an error and changes nothing; [`AffineWorldExt`] returns the error instead.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// # #[derive(Component)]
/// # struct Found;
/// # #[derive(Component)]
/// # struct Hand;
/// fn pick_up(
///     mut commands: Commands,
///     sword: Single<Entity, Added<Found>>,
///     hand: Single<Entity, With<Hand>>,
/// ) {
///     commands.entity(*sword).set_parent_in_place_affine(*hand).look_at_world(vec2(300.0, 0.0));
/// }
/// # App::new().add_systems(Update, pick_up);
/// ```
pub trait AffineCommandsExt: sealed::RunEdit {
    /// Makes this entity a child of `parent`. Nothing moves on screen, and draw order stays.
    ///
    /// The change goes into `Transform`, whose scale keeps its choice of negative axis. The affine
    /// is touched, or added, only for a shear that `Transform` cannot hold.
    fn set_parent_in_place_affine(&mut self, parent: Entity) -> &mut Self {
        self.run_edit("reparent", move |world, entity| {
            world.try_set_parent_in_place(entity, parent)
        })
    }

    /// Makes this entity a root, in the manner of
    /// [`set_parent_in_place_affine`](Self::set_parent_in_place_affine).
    fn remove_parent_in_place_affine(&mut self) -> &mut Self {
        self.run_edit("detach", World::try_remove_parent_in_place)
    }

    /// Moves the entity's origin to a point of the world. Only the x and y of
    /// `Transform::translation` change.
    fn set_world_position(&mut self, position: Vec2) -> &mut Self {
        self.run_edit("move", move |world, entity| world.try_set_world_position(entity, position))
    }

    /// Gives the entity this world matrix and keeps its z. As much as possible goes into
    /// `Transform`, and the rest replaces the affine.
    fn set_world_affine(&mut self, affine: AffineTransform2d) -> &mut Self {
        self.run_edit("place", move |world, entity| world.try_set_world_affine(entity, affine))
    }

    /// Turns the entity until its x axis, as drawn, points at a point of the world. Only
    /// `Transform::rotation` changes, and not at all if the entity stands on that point.
    fn look_at_world(&mut self, target: Vec2) -> &mut Self {
        self.run_edit("turn", move |world, entity| world.try_look_at_world(entity, target))
    }
}

impl AffineCommandsExt for EntityCommands<'_> {}
impl AffineCommandsExt for EntityWorldMut<'_> {}

mod sealed {
    use super::*;

    pub trait Edit:
        FnOnce(&mut World, Entity) -> Result<(), WorldSpaceError> + Send + 'static
    {
    }
    impl<F: FnOnce(&mut World, Entity) -> Result<(), WorldSpaceError> + Send + 'static> Edit for F {}

    pub trait RunEdit {
        fn run_edit(&mut self, verb: &'static str, edit: impl Edit) -> &mut Self;
    }

    impl RunEdit for EntityCommands<'_> {
        fn run_edit(&mut self, verb: &'static str, edit: impl Edit) -> &mut Self {
            let entity = self.id();
            // Not an entity command, which would panic if the entity is gone by then.
            self.commands().queue(move |world: &mut World| run(world, entity, verb, edit));
            self
        }
    }

    impl RunEdit for EntityWorldMut<'_> {
        fn run_edit(&mut self, verb: &'static str, edit: impl Edit) -> &mut Self {
            let entity = self.id();
            self.world_scope(|world| run(world, entity, verb, edit));
            self
        }
    }

    fn run(world: &mut World, entity: Entity, verb: &str, edit: impl Edit) {
        if let Err(error) = edit(world, entity) {
            error!("Could not {verb} entity {}: {error}.", entity_label(entity, world.get(entity)));
        }
    }
}
