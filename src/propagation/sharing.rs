//! Spreads a large descent over the compute pool.
//!
//! A busy thread looks up at intervals, and hands half of its stack to any thread that has none.
//! That balances many small trees and one huge tree alike. Each entity is computed once, from its
//! finished parent, so the result does not depend on who computes it.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use bevy::tasks::ComputeTaskPool;

use super::descent::{Descent, Worker};
use super::work::{Batch, take_half};

/// Up to this many entities, waking another thread costs more than it saves.
const ALONE: usize = 1536;
/// How many entities a thread visits between looks at the others.
const INTERVAL: usize = 512;

pub(super) fn run<const IS_CONFINED: bool>(descent: &Descent<IS_CONFINED>, worker: &mut Worker) {
    let Some(pool) = ComputeTaskPool::try_get().filter(|pool| pool.thread_num() > 1) else {
        return descent.advance(worker, usize::MAX);
    };
    descent.advance(worker, ALONE);
    if worker.stack.is_empty() {
        return;
    }

    let exchange = Exchange {
        state: Mutex::new(State { offers: Vec::new(), busy: 1 }),
        wake: Condvar::new(),
        threads: pool.thread_num(),
    };
    let findings = pool.scope(|scope| {
        for _ in 1..exchange.threads {
            scope.spawn(async {
                let mut helper = Worker::default();
                exchange.help(descent, &mut helper);
                helper.non_finite
            });
        }
        exchange.work(descent, worker);
        exchange.help(descent, worker);
    });
    worker.non_finite.extend(findings.into_iter().flatten());
}

struct Exchange {
    state: Mutex<State>,
    wake: Condvar,
    threads: usize,
}

struct State {
    offers: Vec<Vec<Batch>>,
    /// Only running threads count, so nobody ever waits for a task that has not started.
    busy: usize,
}

impl Exchange {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes offers until nobody is left to make one.
    fn help<const IS_CONFINED: bool>(&self, descent: &Descent<IS_CONFINED>, worker: &mut Worker) {
        loop {
            let mut state = self
                .wake
                .wait_while(self.lock(), |state| state.offers.is_empty() && state.busy > 0)
                .unwrap_or_else(PoisonError::into_inner);
            let Some(offer) = state.offers.pop() else {
                return;
            };
            state.busy += 1;
            drop(state);
            worker.stack.extend(offer);
            self.work(descent, worker);
        }
    }

    /// Empties the stack of a worker that counts as busy.
    fn work<const IS_CONFINED: bool>(&self, descent: &Descent<IS_CONFINED>, worker: &mut Worker) {
        let _busy = Busy(self);
        while !worker.stack.is_empty() {
            let mut state = self.lock();
            if state.busy + state.offers.len() < self.threads {
                let offer = take_half(&mut worker.stack);
                if !offer.is_empty() {
                    state.offers.push(offer);
                    self.wake.notify_one();
                }
            }
            drop(state);
            descent.advance(worker, INTERVAL);
        }
    }
}

/// Stops counting as busy when dropped, so that a panic cannot leave the others waiting.
struct Busy<'a>(&'a Exchange);

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.busy -= 1;
        if state.busy == 0 {
            self.0.wake.notify_all();
        }
    }
}
