//! The changes that leave no tick behind: a component that is gone.

use bevy::ecs::component::ComponentId;
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::ecs::lifecycle::{RemovedComponentEntity, RemovedComponentMessages};
use bevy::ecs::message::MessageCursor;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Removal {
    /// The entity lost its parent. Bevy's pass notices that too.
    SeenByBevy,
    /// The entity lost one of our components or was enabled. Only we can put it right.
    MissedByBevy,
}

#[derive(SystemParam)]
pub(crate) struct Removals<'w, 's> {
    messages: &'w RemovedComponentMessages,
    watched: Local<'s, Watched>,
}

pub(crate) struct Watched(Vec<(ComponentId, Removal, MessageCursor<RemovedComponentEntity>)>);

impl FromWorld for Watched {
    fn from_world(world: &mut World) -> Self {
        let parent = world.register_component::<ChildOf>();
        let mut missed = vec![
            world.register_component::<AffineTransform2d>(),
            world.register_component::<Inherit2d>(),
        ];
        if let Some(filters) = world.get_resource::<DefaultQueryFilters>() {
            missed.extend(filters.disabling_ids());
        }
        let watched = missed.into_iter().map(|id| (id, Removal::MissedByBevy, default()));
        Self(watched.chain([(parent, Removal::SeenByBevy, default())]).collect())
    }
}

impl Removals<'_, '_> {
    pub(super) fn for_each(&mut self, mut visit: impl FnMut(Entity, Removal)) {
        for (id, removal, cursor) in &mut self.watched.0 {
            if let Some(messages) = self.messages.get(*id) {
                for removed in cursor.read(messages) {
                    visit(removed.clone().into(), *removal);
                }
            }
        }
    }
}
