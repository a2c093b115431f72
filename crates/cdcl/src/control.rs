//! The limits of one call, and the polling that enforces them.
//!
//! Every long loop asks [`Control::stopped`]. That is one comparison of ticks; the clock, the interrupts and
//! the observer are consulted about once a millisecond.
//!
//! Invariant: once a call is stopped it stays stopped, and until then polling does not affect the search.

use crate::counters::Counters;
use crate::formula::Formula;
use backjump_core::{Interrupt, Limits, Observer, Progress, Stop, Timer};

const POLL_TICKS: u64 = 20_000;

/// The moment from which limits count.
#[derive(Clone, Debug)]
pub struct Origin {
    time: Timer,
    conflicts: u64,
    decisions: u64,
    propagations: u64,
}

impl Origin {
    pub fn now(counters: &Counters) -> Self {
        let &Counters { conflicts, decisions, propagations, .. } = counters;
        Self { time: Timer::start(), conflicts, decisions, propagations }
    }
}

pub struct Control<'a> {
    pub observer: &'a mut dyn Observer,
    limits: &'a Limits,
    interrupt: &'a Interrupt,
    start: Timer,
    conflicts: u64,
    decisions: u64,
    propagations: u64,
    poll_every: u64,
    next_poll: u64,
    stop: Option<Stop>,
}

impl<'a> Control<'a> {
    pub fn new(
        observer: &'a mut dyn Observer,
        limits: &'a Limits,
        interrupt: &'a Interrupt,
        origin: &Origin,
    ) -> Self {
        let bound = |count: u64, limit: Option<u64>| count.saturating_add(limit.unwrap_or(u64::MAX));
        Self {
            poll_every: if observer.wants_steps() { 0 } else { POLL_TICKS },
            observer,
            limits,
            interrupt,
            start: origin.time,
            conflicts: bound(origin.conflicts, limits.conflicts),
            decisions: bound(origin.decisions, limits.decisions),
            propagations: bound(origin.propagations, limits.propagations),
            next_poll: 0,
            stop: None,
        }
    }

    /// Whether the call must end.
    #[inline]
    pub fn stopped(&mut self, formula: &Formula) -> bool {
        formula.counters.ticks >= self.next_poll && self.poll(formula)
    }

    /// Whether the call must end, with the limits on the search's own counts checked exactly.
    #[inline]
    pub fn stopped_searching(&mut self, formula: &Formula) -> bool {
        let now = &formula.counters;
        if now.conflicts >= self.conflicts {
            self.end(Stop::ConflictLimit);
        } else if now.decisions >= self.decisions {
            self.end(Stop::DecisionLimit);
        } else if now.propagations >= self.propagations {
            self.end(Stop::PropagationLimit);
        }
        self.stopped(formula)
    }

    /// Like [`Control::stopped`], for work whose ticks are not yet counted.
    #[cold]
    pub fn poll(&mut self, formula: &Formula) -> bool {
        if self.stop.is_none() {
            self.stop = self.reason_to_stop(formula);
        }
        self.next_poll = if self.stop.is_some() { 0 } else { formula.counters.ticks + self.poll_every };
        self.stop.is_some()
    }

    fn reason_to_stop(&mut self, formula: &Formula) -> Option<Stop> {
        if self.interrupt.is_triggered() {
            self.interrupt.clear();
            Some(Stop::Interrupted)
        } else if self.observer.should_stop() {
            Some(Stop::Interrupted)
        } else if self.limits.memory.is_some_and(|bytes| formula.bytes() > bytes) {
            Some(Stop::MemoryLimit)
        } else {
            formula.fault().or_else(|| self.limits.poll_timer(&self.start))
        }
    }

    #[cold]
    pub fn end(&mut self, stop: Stop) {
        self.stop.get_or_insert(stop);
        self.next_poll = 0;
    }

    /// Why the call ended, if it has.
    pub fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    /// Tells the observer that `phase` is over.
    pub fn report(&mut self, phase: &'static str, formula: &Formula) {
        let mut progress = Progress::default();
        progress.phase = phase;
        progress.statistics = formula.counters.statistics();
        progress.variables = formula.active_vars();
        progress.irredundant = formula.arena.irredundant();
        progress.redundant = formula.arena.redundant();
        log::debug!(
            "{phase}: {} ticks, {} conflicts, {} variables, {} + {} clauses",
            formula.counters.ticks,
            formula.counters.conflicts,
            progress.variables,
            progress.irredundant,
            progress.redundant
        );
        self.observer.progress(&progress);
        // An observer that wants to stop now is heard at once, so where the search ends does not depend on polling.
        self.next_poll = 0;
    }
}
