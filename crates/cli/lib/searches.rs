//! The CDCL searches of one call, on one thread or several.
//!
//! Invariant: a fresh search shares nothing with the solver's own but its options.

use backjump_cdcl::Solver;
use backjump_core::{
    Cnf, Interrupt, Limits, Lit, Observer, Outcome, Progress, ProofSink, Statistics, Step, Stop,
};
use backjump_parallel::Portfolio;
use backjump_structure::Searches;

pub struct Team<'a> {
    pub search: &'a mut Solver,
    pub assumptions: &'a [Lit],
    pub portfolio: &'a Portfolio,
    /// The work that `search` does not count itself: that of its other threads.
    pub other_work: &'a mut Statistics,
    /// Whether `search` will not be needed after this call.
    pub is_final: bool,
}

/// Returns the outcome and the work of the other threads.
fn run(
    portfolio: &Portfolio,
    solver: &mut Solver,
    assumptions: &[Lit],
    observer: &mut dyn Observer,
) -> (Outcome, Statistics) {
    let failure = |error: backjump_parallel::Error| {
        (Outcome::Unknown(Stop::Failed(error.to_string())), Statistics::default())
    };
    portfolio.solve_with(solver, assumptions, observer).unwrap_or_else(failure)
}

impl Searches for Team<'_> {
    fn main(&mut self, limits: Option<Limits>, observer: &mut dyn Observer) -> Outcome {
        let whole = limits.map(|limits| {
            let whole = self.search.limits().clone();
            self.search.set_limits(limits);
            whole
        });
        let (outcome, work) = run(self.portfolio, self.search, self.assumptions, observer);
        self.other_work.include(&work);
        if let Some(whole) = whole {
            self.search.set_limits(whole);
        }
        outcome
    }

    fn statistics(&self) -> Statistics {
        self.search.statistics()
    }

    fn fresh(
        &mut self,
        cnf: Cnf,
        limits: Limits,
        proof: Option<Box<dyn ProofSink>>,
        observer: &mut dyn Observer,
    ) -> (Outcome, Statistics) {
        let mut solver = Solver::with_options(self.search.options().clone());
        if self.is_final {
            // Freeing it makes room for the new one.
            self.other_work.include(&std::mem::replace(self.search, solver.clone()).statistics());
        }
        if let Some(sink) = proof {
            solver.set_proof(sink).expect("the solver has no clause yet");
        }
        solver.set_limits(limits);
        solver.add_cnf(&cnf);
        drop(cnf);
        solver.make_final();
        let (outcome, mut work) = run(self.portfolio, &mut solver, &[], observer);
        work.include(&solver.statistics());
        (outcome, work)
    }
}

/// The user's observer, which also obeys the solver's interrupt handle while the solver's own search is not running.
pub struct Interruptible<'a> {
    pub observer: &'a mut dyn Observer,
    pub handle: Interrupt,
}

impl Observer for Interruptible<'_> {
    fn wants_steps(&self) -> bool {
        self.observer.wants_steps()
    }

    fn step(&mut self, step: Step<'_>) {
        self.observer.step(step);
    }

    fn decide(&mut self) -> Option<Lit> {
        self.observer.decide()
    }

    fn progress(&mut self, progress: &Progress) {
        self.observer.progress(progress);
    }

    fn should_stop(&mut self) -> bool {
        if self.handle.is_triggered() {
            self.handle.clear();
            return true;
        }
        self.observer.should_stop()
    }
}
