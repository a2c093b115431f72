//! When the search must next do something other than decide, and the clocks by which it knows.
//!
//! Invariant: every deadline is a count of conflicts or ticks, so asking costs one comparison and no time is read.

use crate::formula::Formula;
use crate::options::Options;

pub const NEVER: u64 = u64::MAX;

/// A point in the search: its conflicts, and its own ticks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    pub conflicts: u64,
    pub ticks: u64,
}

pub struct Agenda {
    /// The conflict count at which learned clauses are next reduced.
    pub reduce: u64,
    /// The same for new phases.
    pub rephase: u64,
    /// Either count ends the present mode.
    pub switch_mode: Moment,
}

impl Agenda {
    #[inline]
    pub fn should_reduce(&self, formula: &Formula) -> bool {
        formula.counters.conflicts >= self.reduce
    }

    #[inline]
    pub fn should_rephase(&self, formula: &Formula) -> bool {
        formula.counters.conflicts >= self.rephase
    }

    #[inline]
    pub fn should_switch_mode(&self, formula: &Formula, search_ticks: u64) -> bool {
        formula.counters.conflicts >= self.switch_mode.conflicts || search_ticks > self.switch_mode.ticks
    }
}

/// The stretch for which one thread of several searches before it trades clauses with the others.
pub struct Slice {
    first_conflict: u64,
    until: u64,
}

impl Slice {
    /// Without learning there is nothing to trade, and a slice never ends.
    pub fn begin(formula: &Formula, until: u64, options: &Options) -> Self {
        Self { first_conflict: formula.counters.conflicts, until: if options.learn { until } else { NEVER } }
    }

    /// A slice learns at least one clause, so that even the shortest ones make progress.
    #[inline]
    pub fn is_over(&self, formula: &Formula) -> bool {
        formula.counters.ticks >= self.until && formula.counters.conflicts > self.first_conflict
    }
}

pub struct Stopwatch {
    last: u64,
}

impl Stopwatch {
    pub fn start(formula: &Formula) -> Self {
        Self { last: formula.counters.ticks }
    }

    /// The ticks since the last lap.
    #[inline]
    pub fn lap(&mut self, formula: &Formula) -> u64 {
        let lap = formula.counters.ticks - self.last;
        self.last = formula.counters.ticks;
        lap
    }
}
