//! The work, the limits and the observer of one call of a solver.
//!
//! Invariant: every loop that can run long charges its ticks here, so a stop is noticed promptly, and
//! progress is reported at points that depend on the search alone.

use backjump_core::{Limits, Observer, Progress, Statistics, Stop, Timer};

const POLL_TICKS: u64 = 1 << 14;
/// The ticks of a call at its first progress report. Each later one comes after half as many again.
const FIRST_REPORT: u64 = 1 << 24;

/// Counts work, and says when to stop.
pub(crate) struct Monitor<'a> {
    /// The work of all calls, this one included.
    pub(crate) work: &'a mut Statistics,
    pub(crate) observer: &'a mut dyn Observer,
    limits: &'a Limits,
    start: Timer,
    first_tick: u64,
    next_poll: u64,
    next_report: u64,
    /// The counts at which this call's limits are reached.
    last_conflict: u64,
    last_decision: u64,
    last_propagation: u64,
}

impl<'a> Monitor<'a> {
    pub(crate) fn new(work: &'a mut Statistics, limits: &'a Limits, observer: &'a mut dyn Observer) -> Self {
        let last = |count: u64, limit: Option<u64>| count.saturating_add(limit.unwrap_or(u64::MAX));
        Self {
            start: Timer::start(),
            first_tick: work.ticks,
            next_poll: work.ticks + POLL_TICKS,
            next_report: FIRST_REPORT,
            last_conflict: last(work.conflicts, limits.conflicts),
            last_decision: last(work.decisions, limits.decisions),
            last_propagation: last(work.propagations, limits.propagations),
            work,
            limits,
            observer,
        }
    }

    /// Counts `ticks`, and polls if it is time to.
    #[inline]
    pub(crate) fn charge(&mut self, ticks: usize) -> Result<(), Stop> {
        self.work.ticks += ticks as u64;
        if self.work.ticks < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Asks the interrupt, the clock and the observer.
    #[cold]
    pub(crate) fn poll(&mut self) -> Result<(), Stop> {
        self.next_poll = self.work.ticks + POLL_TICKS;
        self.limits.poll_timer(&self.start).map_or(Ok(()), Err)?;
        if self.observer.should_stop() { Err(Stop::Interrupted) } else { Ok(()) }
    }

    /// `vec![value; length]`, with polls, since touching hundreds of megabytes of fresh memory takes a while.
    pub(crate) fn filled<T: Clone>(&mut self, value: T, length: usize) -> Result<Vec<T>, Stop> {
        let mut items = Vec::with_capacity(length);
        while items.len() < length {
            let more = (length - items.len()).min(POLL_TICKS as usize);
            items.resize(items.len() + more, value.clone());
            self.charge(more * size_of::<T>() / 64)?;
        }
        Ok(items)
    }

    pub(crate) fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        if self.limits.memory.is_some_and(|limit| bytes > limit) { Err(Stop::MemoryLimit) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn check_conflicts(&self) -> Result<(), Stop> {
        if self.work.conflicts < self.last_conflict { Ok(()) } else { Err(Stop::ConflictLimit) }
    }

    /// Counts a decision, if the limit allows another.
    #[inline]
    pub(crate) fn count_decision(&mut self) -> Result<(), Stop> {
        count(&mut self.work.decisions, self.last_decision, || Stop::DecisionLimit)
    }

    /// Counts a propagated literal, if the limit allows another.
    #[inline]
    pub(crate) fn count_propagation(&mut self) -> Result<(), Stop> {
        count(&mut self.work.propagations, self.last_propagation, || Stop::PropagationLimit)
    }

    /// One of the solver's own counters, by position.
    #[inline]
    pub(crate) fn counter(&mut self, position: usize) -> &mut u64 {
        &mut self.work.counters[position].1
    }

    /// Reports progress, if it is time to.
    #[inline]
    pub(crate) fn report(&mut self, phase: &'static str, variables: usize, clauses: usize) {
        let spent = self.work.ticks - self.first_tick;
        if spent >= self.next_report {
            self.next_report = spent + spent / 2;
            let mut progress = Progress::default();
            (progress.phase, progress.statistics) = (phase, self.work.clone());
            (progress.variables, progress.irredundant) = (variables, clauses);
            self.observer.progress(&progress);
        }
    }
}

#[inline]
fn count(counter: &mut u64, last: u64, stop: impl FnOnce() -> Stop) -> Result<(), Stop> {
    if *counter >= last {
        return Err(stop());
    }
    *counter += 1;
    Ok(())
}
