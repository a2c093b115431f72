//! When a solver must give up.

use crate::{Statistics, Stop, Timer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A flag that stops a solver from another thread. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks to stop.
    pub fn trigger(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws the request.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether a stop has been asked for.
    #[inline]
    pub fn is_triggered(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What each call of a solver may spend. The default is no limit.
///
/// ```
/// use backjump_core::Limits;
/// use std::time::Duration;
///
/// let limits = Limits::new().with_conflicts(10_000).with_time(Duration::from_secs(5));
/// assert_eq!(limits.conflicts, Some(10_000));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// Conflicts per call.
    pub conflicts: Option<u64>,
    /// Decisions per call.
    pub decisions: Option<u64>,
    /// Propagated literals per call.
    pub propagations: Option<u64>,
    /// Wall-clock time per call. `wasm32-unknown-unknown` has no clock, so there this limit fails every call.
    pub time: Option<Duration>,
    /// Bytes in the solver's large arrays, by its own estimate.
    pub memory: Option<usize>,
    /// Stops every call for as long as it is triggered. Solvers never clear it, so several can share it.
    pub interrupt: Option<Interrupt>,
}

impl Limits {
    /// No limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`Limits::conflicts`].
    #[must_use]
    pub fn with_conflicts(self, conflicts: u64) -> Self {
        Self { conflicts: Some(conflicts), ..self }
    }

    /// Sets [`Limits::decisions`].
    #[must_use]
    pub fn with_decisions(self, decisions: u64) -> Self {
        Self { decisions: Some(decisions), ..self }
    }

    /// Sets [`Limits::propagations`].
    #[must_use]
    pub fn with_propagations(self, propagations: u64) -> Self {
        Self { propagations: Some(propagations), ..self }
    }

    /// Sets [`Limits::time`].
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Sets [`Limits::memory`].
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Sets [`Limits::interrupt`].
    #[must_use]
    pub fn with_interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt: Some(interrupt), ..self }
    }

    /// What is left of these limits after the work `spent` and the time `elapsed`.
    #[must_use]
    pub fn remaining(&self, spent: &Statistics, elapsed: Duration) -> Self {
        Self {
            conflicts: self.conflicts.map(|limit| limit.saturating_sub(spent.conflicts)),
            decisions: self.decisions.map(|limit| limit.saturating_sub(spent.decisions)),
            propagations: self.propagations.map(|limit| limit.saturating_sub(spent.propagations)),
            time: self.time.map(|limit| limit.saturating_sub(elapsed)),
            ..self.clone()
        }
    }

    /// Checks the limits that come from outside the search, the interrupt and the clock, for a call that
    /// began at `start`.
    pub fn poll(&self, start: Instant) -> Option<Stop> {
        self.poll_timer(&start.into())
    }

    /// [`Limits::poll`] on every platform.
    #[doc(hidden)]
    pub fn poll_timer(&self, timer: &Timer) -> Option<Stop> {
        if self.interrupt.as_ref().is_some_and(Interrupt::is_triggered) {
            Some(Stop::Interrupted)
        } else if self.time.is_some() && !timer.is_running() {
            Some(Stop::Failed(
                "this platform has no clock; limit the conflicts, or stop from an observer".into(),
            ))
        } else if self.time.is_some_and(|time| timer.elapsed() >= time) {
            Some(Stop::TimeLimit)
        } else {
            None
        }
    }
}
