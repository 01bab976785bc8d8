//! Spreads independent pieces of work over the compute pool.

use std::sync::Mutex;

use bevy::tasks::ComputeTaskPool;

/// For fewer matrix products than this, waking another thread costs more than it saves.
const ALONE: usize = 4096;

/// `effort` is what all the pieces cost together, in products.
pub(super) fn par_for_each<T>(
    effort: usize,
    pieces: impl Iterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) {
    let pool = ComputeTaskPool::try_get().filter(|pool| pool.thread_num() > 1 && effort > ALONE);
    let Some(pool) = pool else {
        return pieces.for_each(work);
    };
    let pieces = Mutex::new(pieces);
    let take_all = || core::iter::from_fn(|| pieces.lock().ok()?.next()).for_each(&work);
    pool.scope(|scope| {
        for _ in 1..pool.thread_num().min(1 + effort / ALONE) {
            scope.spawn(async { take_all() });
        }
        take_all();
    });
}
