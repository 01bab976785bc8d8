//! Joins systems of ours to both ends of another, within its node of a schedule.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use bevy::ecs::system::{CombinatorSystem, Combine, RunSystemError, SystemIn};
use bevy::prelude::*;

use super::edits::{SystemNode, node};

/// Runs all three, even if `inner` fails, panics or is skipped.
pub(crate) fn around(before: SystemNode, inner: SystemNode, after: SystemNode) -> SystemNode {
    let name = inner.name();
    let head = CombinatorSystem::<Both, _, _>::new(before, inner, name.clone());
    node(CombinatorSystem::<Both, _, _>::new(head, after, name))
}

struct Both;

impl<A: System<In = (), Out = ()>, B: System<In = (), Out = ()>> Combine<A, B> for Both {
    type In = ();
    type Out = ();

    fn combine<T>(
        (): (),
        data: &mut T,
        a: impl FnOnce(SystemIn<'_, A>, &mut T) -> Result<(), RunSystemError>,
        b: impl FnOnce(SystemIn<'_, B>, &mut T) -> Result<(), RunSystemError>,
    ) -> Result<(), RunSystemError> {
        // From Bevy 0.20 on, a game may log a system's panic and go on.
        let first = catch_unwind(AssertUnwindSafe(|| a((), data)));
        let second = b((), data);
        first.unwrap_or_else(|panic| resume_unwind(panic)).and(second)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Resource, Default)]
    struct Ran(Vec<&'static str>);

    #[test]
    fn what_is_swapped_in_is_swapped_out_after_a_panic() {
        let mut world = World::new();
        world.init_resource::<Ran>();
        let mut system = around(
            node(|mut ran: ResMut<Ran>| ran.0.push("before")),
            node(|ran: Res<Ran>| assert!(ran.0.is_empty())),
            node(|mut ran: ResMut<Ran>| ran.0.push("after")),
        );
        system.initialize(&mut world);
        assert!(catch_unwind(AssertUnwindSafe(|| system.run((), &mut world))).is_err());
        assert_eq!(world.resource::<Ran>().0, ["before", "after"]);
    }
}
