//! Queries that also see disabled entities, whichever component disables them.

use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::ecs::query::{FilteredAccess, QueryData, QueryFilter};
use bevy::prelude::*;

/// A disabling component that is registered later hides nothing from it either, since Bevy adds
/// its default filters only when a query is built.
pub(crate) fn query_with_disabled<D: QueryData, F: QueryFilter>(
    world: &mut World,
) -> QueryState<D, F> {
    // What `Allow<T>` does, for types that only the game knows.
    let mut allowed = FilteredAccess::matches_everything();
    for id in world.resource::<DefaultQueryFilters>().disabling_ids() {
        allowed.access_mut().add_archetypal(id);
    }
    let mut builder = QueryBuilder::<D, F>::new(world);
    builder.extend_access(allowed);
    builder.build()
}
