//! Runs the leader on the calling thread, and each follower on its own.
//!
//! One follower starts early, and searches the formula as given while the leader shrinks it: on large, easy formulas
//! that takes longer than the search. The others are copied from the shrunken formula, which saves memory.
//!
//! Invariant: a worker leaves the exchange however it ends, and every thread is joined.

use crate::diversify::diversify;
use crate::exchange::Exchange;
use crate::{Error, panicked};
use backjump_cdcl::{Observer, Options, Outcome, Progress, Statistics, Stop, Worker};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// How one worker ended.
pub struct Report {
    pub worker: Worker,
    /// `None` if another ended the search.
    pub outcome: Result<Option<Outcome>, Error>,
    /// Its statistics when it began.
    pub before: Statistics,
}

/// Solves with `count` workers, and returns the reports of the leader, whose `options` these are, and of the followers
/// that started.
pub fn run(
    leader: Worker,
    options: &Options,
    count: usize,
    lockstep: bool,
    observer: &mut dyn Observer,
) -> (Report, Vec<Report>) {
    let exchange = &Exchange::new(lockstep);
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        let recruit = |leader: &mut Worker, relay: &mut Relay<'_>| {
            while threads.len() + 1 < if leader.is_simplified() { count } else { 2 } {
                let mut follower = match leader.recruit(relay) {
                    Ok(follower) => follower,
                    Err(stop) => return Ok(Some(stop)),
                };
                if threads.is_empty() {
                    diversify(leader, 0, count, options);
                }
                let index = exchange.join();
                diversify(&mut follower, index, count, options);
                let follow = move || {
                    work(follower, index, &mut Relay { exchange, observer: &mut () }, |_, _| Ok(None))
                };
                let thread = std::thread::Builder::new().name(format!("backjump-{index}"));
                threads.push(thread.spawn_scoped(scope, follow).map_err(Error::Spawn)?);
            }
            Ok(None)
        };
        let leader = work(leader, 0, &mut Relay { exchange, observer }, recruit);
        let reports =
            threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        (leader, reports.collect())
    })
}

/// Searches and trades until this worker has an outcome or another has ended the search. `between` runs after each
/// slice, and may stop the search.
fn work(
    mut worker: Worker,
    index: usize,
    relay: &mut Relay<'_>,
    mut between: impl FnMut(&mut Worker, &mut Relay<'_>) -> Result<Option<Stop>, Error>,
) -> Report {
    let (exchange, before) = (relay.exchange, worker.statistics());
    let search = || {
        let mut extra = 0;
        loop {
            if let Some(outcome) = search_for(&mut worker, extra, relay) {
                return Ok(Some(outcome));
            }
            if let Some(stop) = between(&mut worker, relay)? {
                return Ok(Some(Outcome::Unknown(stop)));
            }
            let Some(received) = exchange.trade(index, worker.export(), || relay.observer.should_stop())
            else {
                return Ok(None);
            };
            extra = received
                .iter()
                .map(|shared| shared.absence())
                .max()
                .filter(|_| exchange.is_lockstep())
                .unwrap_or(0);
            received.into_iter().for_each(|shared| worker.import(shared));
        }
    };
    let result = catch_unwind(AssertUnwindSafe(search)).map_err(panicked).and_then(|result| result);
    exchange
        .leave(matches!(result, Err(_) | Ok(Some(Outcome::Unknown(Stop::TimeLimit | Stop::Interrupted)))));
    Report { worker, outcome: result, before }
}

/// Searches for one slice, and then for as many as make up `extra` ticks.
fn search_for(worker: &mut Worker, extra: u64, relay: &mut Relay<'_>) -> Option<Outcome> {
    let mut outcome = worker.run(relay);
    if extra > 0 {
        let until = worker.statistics().ticks + extra;
        while outcome.is_none() && worker.statistics().ticks < until {
            outcome = worker.run(relay);
        }
    }
    outcome
}

/// Passes progress on, and stops a worker when the search is over.
struct Relay<'a> {
    exchange: &'a Exchange,
    observer: &'a mut dyn Observer,
}

impl Observer for Relay<'_> {
    fn progress(&mut self, progress: &Progress) {
        self.observer.progress(progress);
    }

    fn should_stop(&mut self) -> bool {
        self.exchange.is_aborted() || self.observer.should_stop()
    }
}
