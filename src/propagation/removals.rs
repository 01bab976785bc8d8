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
    Parent,
    /// One of our components.
    Affine,
    /// A disabling component.
    Disabling,
}

#[derive(SystemParam)]
pub(crate) struct Removals<'w, 's> {
    messages: &'w RemovedComponentMessages,
    watched: Local<'s, Watched>,
}

pub(crate) struct Watched(Vec<(ComponentId, Removal, MessageCursor<RemovedComponentEntity>)>);

impl FromWorld for Watched {
    fn from_world(world: &mut World) -> Self {
        let mut watched = vec![
            (world.register_component::<ChildOf>(), Removal::Parent, default()),
            (world.register_component::<AffineTransform2d>(), Removal::Affine, default()),
            (world.register_component::<Inherit2d>(), Removal::Affine, default()),
        ];
        if let Some(filters) = world.get_resource::<DefaultQueryFilters>() {
            watched.extend(filters.disabling_ids().map(|id| (id, Removal::Disabling, default())));
        }
        Self(watched)
    }
}

impl Removals<'_, '_> {
    pub(super) fn read(&mut self, kind: Removal) -> impl Iterator<Item = Entity> {
        let messages = self.messages;
        (self.watched.0.iter_mut().filter(move |(_, removal, _)| *removal == kind))
            .filter_map(move |(id, _, cursor)| Some(cursor.read(messages.get(*id)?)))
            .flatten()
            .map(|removed| removed.clone().into())
    }
}
