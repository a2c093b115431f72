//! The work of one call, and the limits on it, across all its stages.
//!
//! Invariant: a limit of the user's ends the call with an error; a stage's own budget never does.

use backjump_cdcl::Solver;
use backjump_core::{Limits, Lit, Observer, Outcome, Statistics, Stop, Timer};

const POLL_TICKS: u64 = 50_000;

/// How far a call of a CDCL solver may go.
#[derive(Clone, Copy)]
pub enum Effort {
    Conflicts(u64),
    Decisions(u64),
}

/// How often each technique has fired.
#[derive(Default)]
pub struct Events {
    pub backbone: u64,
    pub defined: u64,
    pub extended: u64,
    pub decompositions: u64,
    pub components: u64,
    pub cache_hits: u64,
    pub evictions: u64,
    pub purged: u64,
    pub jumps: u64,
    pub reductions: u64,
}

pub struct Meter<'a> {
    limits: &'a Limits,
    pub observer: &'a mut dyn Observer,
    timer: Timer,
    pub work: Statistics,
    pub events: Events,
    next_poll: u64,
}

impl<'a> Meter<'a> {
    pub fn new(limits: &'a Limits, observer: &'a mut dyn Observer) -> Self {
        let (work, events) = Default::default();
        Self { limits, observer, timer: Timer::start(), work, events, next_poll: 0 }
    }

    pub fn remaining(&self) -> Limits {
        self.limits.remaining(&self.work, self.timer.elapsed())
    }

    pub fn memory_limit(&self) -> usize {
        self.limits.memory.unwrap_or(usize::MAX)
    }

    /// Fails if the call must end.
    #[inline]
    pub fn check(&mut self) -> Result<(), Stop> {
        let is_reached = |limit: Option<u64>, count: u64| limit.is_some_and(|limit| count >= limit);
        if is_reached(self.limits.conflicts, self.work.conflicts) {
            return Err(Stop::ConflictLimit);
        } else if is_reached(self.limits.decisions, self.work.decisions) {
            return Err(Stop::DecisionLimit);
        } else if is_reached(self.limits.propagations, self.work.propagations) {
            return Err(Stop::PropagationLimit);
        } else if self.work.ticks < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.work.ticks + POLL_TICKS;
        if self.observer.should_stop() {
            return Err(Stop::Interrupted);
        }
        self.limits.poll_timer(&self.timer).map_or(Ok(()), Err)
    }

    /// A call of a CDCL solver, whose outcome is unknown only if it takes more than `effort`.
    pub fn solve(
        &mut self,
        solver: &mut Solver,
        assumptions: &[Lit],
        effort: Effort,
    ) -> Result<Outcome, Stop> {
        let (mut limits, before) = (self.remaining(), solver.statistics());
        let (limit, own, own_stop) = match effort {
            Effort::Conflicts(count) => (&mut limits.conflicts, count, Stop::ConflictLimit),
            Effort::Decisions(count) => (&mut limits.decisions, count, Stop::DecisionLimit),
        };
        let is_own_limit = limit.is_none_or(|left| own < left);
        if is_own_limit {
            *limit = Some(own);
        }
        solver.set_limits(limits);
        let outcome = solver.solve_with(assumptions, self.observer);
        let mut work = solver.statistics().since(&before);
        work.counters.clear();
        // The solver does not count the reading of assumptions, nor the writing of a model.
        work.ticks += (assumptions.len() + outcome.model().map_or(0, |model| model.num_vars())) as u64 / 2;
        self.work.include(&work);
        match outcome {
            Outcome::Unknown(stop) if stop != own_stop || !is_own_limit => Err(stop),
            outcome => Ok(outcome),
        }
    }

    pub fn into_statistics(self) -> Statistics {
        let (mut statistics, events) = (self.work, self.events);
        statistics.counters = vec![
            ("count_backbone_literals", events.backbone),
            ("count_defined_variables", events.defined),
            ("count_extended_projection", events.extended),
            ("count_decompositions", events.decompositions),
            ("count_components", events.components),
            ("count_cache_hits", events.cache_hits),
            ("count_evictions", events.evictions),
            ("count_purged_entries", events.purged),
            ("count_backjumps", events.jumps),
            ("count_reductions", events.reductions),
        ];
        statistics
    }
}
