//! Spreads independent pieces of work over the compute pool.

use std::sync::Mutex;

use bevy::tasks::ComputeTaskPool;

/// For fewer matrix products than this, waking another thread costs more than it saves.
const ALONE: usize = 4096;

/// How many threads share that many products.
pub(super) fn threads_for(effort: usize) -> usize {
    ComputeTaskPool::try_get().map_or(1, |pool| pool.thread_num().clamp(1, 1 + effort / ALONE))
}

/// `effort` is what all the pieces cost together, in products.
pub(super) fn par_for_each<T>(
    effort: usize,
    pieces: impl Iterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) {
    let threads = threads_for(effort);
    if threads == 1 {
        return pieces.for_each(work);
    }
    let pieces = Mutex::new(pieces);
    let take_all = || core::iter::from_fn(|| pieces.lock().ok()?.next()).for_each(&work);
    ComputeTaskPool::get().scope(|scope| {
        for _ in 1..threads {
            scope.spawn(async { take_all() });
        }
        take_all();
    });
}
