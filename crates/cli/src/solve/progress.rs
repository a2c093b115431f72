//! Progress lines while a solver works.
//!
//! Invariant: the clock decides only what is printed, never what the solver does.

use crate::memory::{self, MB};
use crate::watchdog::Watchdog;
use backjump::report::Report;
use backjump_core::{Observer, Progress};
use std::io::{self, Write};

/// Seconds between lines without `-v`: at least this, and a tenth of the time so far.
const PAUSE: f64 = 0.25;
/// Seconds for which the answer to a query may wait in the buffer while the next is solved.
const LINGER: f64 = 0.02;
const LINES_PER_HEADING: u64 = 25;

pub struct ProgressLines {
    report: Report,
    watchdog: &'static Watchdog,
    lines: u64,
    next_line: f64,
    /// When buffered answers are due.
    next_flush: Option<f64>,
    failure: Option<io::Error>,
}

impl ProgressLines {
    pub fn new(report: Report, watchdog: &'static Watchdog) -> Self {
        Self { report, watchdog, lines: 0, next_line: PAUSE, next_flush: None, failure: None }
    }

    /// Notes that an answer is in the buffer. A write for each of many easy queries would take longer than
    /// solving them.
    pub fn flush_soon(&mut self) {
        self.next_flush.get_or_insert_with(|| self.report.seconds() + LINGER);
    }

    /// The failed write that made this observer stop the solver, if there was one.
    pub fn result(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn line(&self, out: &mut impl Write, progress: &Progress, seconds: f64) -> io::Result<()> {
        if self.lines.is_multiple_of(LINES_PER_HEADING) {
            writeln!(out, "c  seconds     MB   conflicts  restarts  variables    clauses   learned  after")?;
        }
        let Progress { phase, statistics, variables, irredundant, redundant, .. } = progress;
        let (conflicts, restarts) = (statistics.conflicts, statistics.restarts);
        let megabytes = memory::peak().unwrap_or(0) / MB;
        write!(out, "c {seconds:>8.2} {megabytes:>6} {conflicts:>11} {restarts:>9} ")?;
        writeln!(out, "{variables:>10} {irredundant:>10} {redundant:>9}  {phase}")?;
        out.flush()
    }
}

impl Observer for ProgressLines {
    fn progress(&mut self, progress: &Progress) {
        let seconds = self.report.seconds();
        if self.report.is_verbose() || self.report.has_comments() && seconds >= self.next_line {
            let written = self.watchdog.say(|out| self.line(out, progress, seconds));
            self.failure = self.failure.take().or(written.err());
            self.lines += 1;
            self.next_line = seconds + PAUSE.max(seconds / 10.0);
        }
    }

    fn should_stop(&mut self) -> bool {
        if self.next_flush.take_if(|due| self.report.seconds() >= *due).is_some() {
            self.failure = self.failure.take().or(self.watchdog.say(Write::flush).err());
        }
        self.failure.is_some()
    }
}
