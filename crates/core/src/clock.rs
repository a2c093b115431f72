//! Wall-clock time, on the platforms that have it.
//!
//! Invariant: only time limits and reports read the clock, so a search is the same without one.

use std::time::{Duration, Instant};

/// In WebAssembly without an operating system, `Instant::now` panics.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// The time since some moment.
#[derive(Clone, Copy, Debug)]
pub struct Timer(Option<Instant>);

impl Timer {
    /// The time from now on.
    pub fn start() -> Self {
        Self(HAS_CLOCK.then(Instant::now))
    }

    /// Zero where there is no clock.
    pub fn elapsed(&self) -> Duration {
        self.0.map_or(Duration::ZERO, |start| start.elapsed())
    }

    pub(crate) fn is_running(&self) -> bool {
        self.0.is_some()
    }
}

impl From<Instant> for Timer {
    fn from(start: Instant) -> Self {
        Self(Some(start))
    }
}
