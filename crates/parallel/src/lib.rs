//! Solves one formula on several threads: a portfolio of CDCL solvers that search differently and share units and
//! low-glue clauses (Hamadi, Jabbour and Saïs, 2009).
//!
//! One thread simplifies the formula for all. Limits stop all threads, and a proof set on the solver stays one
//! checkable proof.
//!
//! ```
//! use backjump_cdcl::Solver;
//! use backjump_parallel::Portfolio;
//!
//! let mut solver = Solver::new();
//! solver.add_clause([1, 2])?;
//! solver.add_clause([-1])?;
//! let (outcome, _statistics) = Portfolio::new(4).deterministic(true).solve(solver, &mut ())?;
//! assert!(outcome.is_sat());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod crew;
mod diversify;
mod exchange;

use backjump_cdcl::{Lit, Observer, Outcome, Solver, Statistics, Stop};
use crew::Report;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Why a portfolio gave no outcome.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A worker panicked, with this message. What the others found is not trusted.
    #[error("a solver thread panicked: {0}")]
    Panicked(String),
    /// The system refused a thread.
    #[error("cannot start a solver thread: {0}")]
    Spawn(#[source] std::io::Error),
}

/// How to solve on several threads.
#[derive(Clone, Debug)]
pub struct Portfolio {
    threads: usize,
    deterministic: bool,
}

impl Portfolio {
    /// A portfolio of this many threads, the calling one among them. One, or none, is the plain solver.
    pub fn new(threads: usize) -> Self {
        Self { threads, deterministic: false }
    }

    /// Makes the threads exchange clauses at barriers counted in ticks, so that a seed and a number of threads give
    /// the same answer, model and statistics every time. Threads then spend some time waiting.
    #[must_use]
    pub fn deterministic(self, deterministic: bool) -> Self {
        Self { deterministic, ..self }
    }

    /// Solves once and for all, like [`Solver::solve_once`]. The observer hears the progress of the first worker, and
    /// can stop them all. Limits on counts and memory apply to each worker; the statistics are the sum of all.
    pub fn solve(&self, solver: Solver, observer: &mut dyn Observer) -> Result<(Outcome, Statistics), Error> {
        if self.threads <= 1 {
            return catch_unwind(AssertUnwindSafe(|| solver.solve_once(observer))).map_err(panicked);
        }
        let options = solver.options().clone();
        let (leader, followers) =
            crew::run(solver.lead(), &options, self.threads, self.deterministic, observer);
        let mut statistics = leader.worker.statistics();
        statistics.include(&work_of(&followers));
        let outcomes = [leader].into_iter().chain(followers).map(|report| report.outcome);
        Ok((best(outcomes)?.1, statistics))
    }

    /// Makes one call of an incremental solver, like [`Solver::solve_with`]. The solver leads, and keeps what the
    /// others have shared with it. They are copies that last for this call, and are made only once it has run for long
    /// enough to pay for them. The statistics are their work, beyond the solver's own.
    pub fn solve_with(
        &self,
        solver: &mut Solver,
        assumptions: &[Lit],
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, Statistics), Error> {
        if self.threads <= 1 {
            return Ok((solver.solve_with(assumptions, observer), Statistics::default()));
        }
        let options = solver.options().clone();
        let leader = std::mem::take(solver).lead_call(assumptions);
        let (leader, followers) = crew::run(leader, &options, self.threads, self.deterministic, observer);
        // How far the others get after an interrupt depends on timing.
        let is_repeatable = !matches!(leader.outcome, Ok(Some(Outcome::Unknown(Stop::Interrupted))));
        let work =
            if is_repeatable || !self.deterministic { work_of(&followers) } else { Statistics::default() };
        let (workers, outcomes): (Vec<_>, Vec<_>) =
            followers.into_iter().map(|report| (report.worker, report.outcome)).unzip();
        let result = best([leader.outcome].into_iter().chain(outcomes));
        let winner = result.as_ref().ok().and_then(|(index, _)| index.checked_sub(1));
        *solver = leader.worker.resign(workers, winner);
        Ok((result?.1, work))
    }
}

fn work_of(followers: &[Report]) -> Statistics {
    let mut work = Statistics::default();
    followers.iter().for_each(|report| work.include(&report.worker.statistics().since(&report.before)));
    work
}

/// The outcome that says most, and the number of its worker.
fn best(outcomes: impl Iterator<Item = Result<Option<Outcome>, Error>>) -> Result<(usize, Outcome), Error> {
    // Being interrupted is what the others make of any worker's end, so it says least.
    let rank = |outcome: &Outcome| match outcome {
        Outcome::Unknown(Stop::ProofFailed(_)) => 0,
        Outcome::Sat(_) | Outcome::Unsat => 1,
        Outcome::Unknown(Stop::Interrupted) => 3,
        Outcome::Unknown(_) => 2,
    };
    let outcomes: Vec<Option<Outcome>> = outcomes.collect::<Result<_, _>>()?;
    let numbered = outcomes.into_iter().enumerate().filter_map(|(index, outcome)| Some((index, outcome?)));
    Ok(numbered.min_by_key(|(_, outcome)| rank(outcome)).unwrap_or((0, Outcome::Unknown(Stop::Interrupted))))
}

fn panicked(payload: Box<dyn Any + Send>) -> Error {
    let message = payload
        .downcast_ref::<&str>()
        .map(ToString::to_string)
        .or_else(|| payload.downcast_ref::<String>().cloned());
    Error::Panicked(message.unwrap_or_else(|| "no message".into()))
}
