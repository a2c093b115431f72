//! The observer: copies a solver's steps, hands it the user's decisions, and stops it when there are enough.
//!
//! Invariant: the kept steps are a prefix of the run, and the run counts as cut only if a step was dropped.

use backjump_core::{Lit, Observer, Step, Timer, Var};
use std::time::Duration;

/// A [`Step`] that owns its clauses.
pub(crate) enum Report {
    Decide {
        lit: Lit,
        given: bool,
    },
    Flip(Lit),
    Pure(Lit),
    Propagate(Lit, Vec<Lit>),
    Conflict(Vec<Lit>),
    Explain(Lit, Vec<Lit>),
    Learn(Vec<Lit>),
    Back(usize),
    Restart,
    Forget(usize),
    Try(Vec<Lit>),
    /// With the false clause that was taken for it, if one was.
    Move(Lit, Option<Vec<Lit>>),
    Eliminate(Var),
    Resolve([Vec<Lit>; 2]),
    Subsume(Vec<Lit>),
}

/// How runs are recorded.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub decisions: Vec<Lit>,
    pub max_steps: usize,
    /// How long a run goes on, unrecorded, after it is cut.
    pub time_after_cut: Duration,
    pub keep_level_0: bool,
}

/// The work of a whole run, recorded or not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub decisions: u64,
    pub conflicts: u64,
    pub flips: u64,
    pub eliminations: u64,
    pub resolutions: u64,
}

pub(crate) struct Recorder<'a> {
    pub settings: &'a Settings,
    pub reports: Vec<Report>,
    /// Started at the first step that was dropped.
    pub cut: Option<Timer>,
    pub work: Work,
    /// The user's decisions that the solver has not asked for yet.
    pub waiting: &'a [Lit],
    /// The user's decisions that the solver asked for and did not take.
    pub skipped: Vec<Lit>,
    offered: Option<Lit>,
    taken: Option<Vec<Lit>>,
}

impl<'a> Recorder<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let (reports, cut, work, skipped, offered, taken) = Default::default();
        Self { settings, reports, cut, work, waiting: &settings.decisions, skipped, offered, taken }
    }

    fn is_full(&self) -> bool {
        self.reports.len() == self.settings.max_steps
    }
}

impl Observer for Recorder<'_> {
    fn wants_steps(&self) -> bool {
        true
    }

    fn step(&mut self, step: Step<'_>) {
        let mut given = false;
        match step {
            Step::Decide(lit) => {
                self.work.decisions += 1;
                given = self.offered.take() == Some(lit);
            }
            Step::Conflict(_) => self.work.conflicts += 1,
            Step::Move(_) => self.work.flips += 1,
            Step::Eliminate(_) => self.work.eliminations += 1,
            Step::Resolve(..) => self.work.resolutions += 1,
            _ => {}
        }
        if self.is_full() {
            self.cut.get_or_insert_with(Timer::start);
            return;
        }
        let report = match step {
            Step::Decide(lit) => Report::Decide { lit, given },
            Step::Flip(lit) => Report::Flip(lit),
            Step::Pure(lit) => Report::Pure(lit),
            Step::Propagate(lit, clause) => Report::Propagate(lit, clause.into()),
            Step::Conflict(clause) => Report::Conflict(clause.into()),
            Step::Explain(lit, clause) => Report::Explain(lit, clause.into()),
            Step::Learn(clause) => Report::Learn(clause.into()),
            Step::Back(level) => Report::Back(level),
            Step::Restart => Report::Restart,
            Step::Forget(count) => Report::Forget(count),
            Step::Try(lits) => Report::Try(lits.into()),
            Step::Take(clause) => {
                self.taken = Some(clause.into());
                return;
            }
            Step::Move(lit) => Report::Move(lit, self.taken.take()),
            Step::Eliminate(var) => Report::Eliminate(var),
            Step::Resolve(first, second) => Report::Resolve([first.into(), second.into()]),
            Step::Subsume(clause) => Report::Subsume(clause.into()),
            _ => return,
        };
        self.reports.push(report);
    }

    fn decide(&mut self) -> Option<Lit> {
        if self.is_full() && self.settings.time_after_cut.is_zero() {
            return None;
        }
        self.skipped.extend(self.offered);
        self.offered = self.waiting.split_off_first().copied();
        self.offered
    }

    fn should_stop(&mut self) -> bool {
        self.cut.as_ref().is_some_and(|cut| cut.elapsed() >= self.settings.time_after_cut)
    }
}
