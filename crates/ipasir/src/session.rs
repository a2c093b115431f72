//! The state that IPASIR keeps between calls: the open clause, the assumptions and the last answer.
//!
//! Invariant: once a clause is lost, to a bad literal or a panic, no answer is given again.

use backjump::{Lit, Model, Observer, Outcome, Solver};
use std::panic::{AssertUnwindSafe, catch_unwind};

const SATISFIABLE: i32 = 10;
const UNSATISFIABLE: i32 = 20;
const UNKNOWN: i32 = 0;

enum Answer {
    None,
    Model(Model),
    /// The failed assumptions, sorted.
    Failed(Vec<Lit>),
}

/// Asked during the search whether to stop.
pub struct Terminator(pub Option<Box<dyn FnMut() -> bool>>);

impl Observer for Terminator {
    fn should_stop(&mut self) -> bool {
        self.0.as_mut().is_some_and(|terminate| terminate())
    }
}

pub struct Session {
    pub solver: Solver,
    pub terminator: Terminator,
    clause: Vec<Lit>,
    assumptions: Vec<i32>,
    /// Kept until the next solve, so that a blocking clause can be added while the model is read.
    answer: Answer,
    broken: bool,
}

impl Session {
    pub fn new() -> Self {
        Self {
            solver: Solver::new(),
            terminator: Terminator(None),
            clause: Vec::new(),
            assumptions: Vec::new(),
            answer: Answer::None,
            broken: false,
        }
    }

    /// Runs `action`, unless the session is broken. A panic breaks it. Either way the result is then zero.
    pub fn guarded<T: Default>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        if self.broken {
            return T::default();
        }
        catch_unwind(AssertUnwindSafe(|| action(self))).unwrap_or_else(|_| {
            self.broken = true;
            T::default()
        })
    }

    pub fn add(&mut self, number: i32) {
        match Lit::from_dimacs(number) {
            Ok(lit) => self.clause.push(lit),
            Err(_) if number == 0 => {
                self.solver.add_lits(&self.clause);
                self.clause.clear();
            }
            Err(_) => self.broken = true,
        }
    }

    pub fn assume(&mut self, number: i32) {
        self.assumptions.push(number);
    }

    pub fn solve(&mut self) -> i32 {
        self.answer = Answer::None;
        let assumptions: Result<Vec<Lit>, _> = self.assumptions.drain(..).map(Lit::from_dimacs).collect();
        let Ok(assumptions) = assumptions else { return UNKNOWN };
        match self.solver.solve_with(&assumptions, &mut self.terminator) {
            Outcome::Sat(model) => {
                self.answer = Answer::Model(model);
                SATISFIABLE
            }
            Outcome::Unsat => {
                let mut failed = self.solver.failed_assumptions().to_vec();
                failed.sort_unstable();
                self.answer = Answer::Failed(failed);
                UNSATISFIABLE
            }
            Outcome::Unknown(_) => UNKNOWN,
        }
    }

    pub fn value(&self, number: i32) -> i32 {
        match (&self.answer, Lit::from_dimacs(number)) {
            (Answer::Model(model), Ok(lit)) => lit.var().lit(model.value(lit.var())).to_dimacs(),
            _ => 0,
        }
    }

    pub fn has_failed(&self, number: i32) -> bool {
        match (&self.answer, Lit::from_dimacs(number)) {
            (Answer::Failed(failed), Ok(lit)) => failed.binary_search(&lit).is_ok(),
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_contained_and_ends_all_answers() {
        let mut session = Session::new();
        assert_eq!(session.guarded(Session::solve), SATISFIABLE);
        assert_eq!(session.guarded(|_| -> i32 { panic!("a fault") }), UNKNOWN);
        assert_eq!(session.guarded(Session::solve), UNKNOWN);
        assert_eq!(session.guarded(|session| session.value(1)), 0);
    }

    #[test]
    fn a_bad_assumption_costs_one_answer_and_a_bad_clause_all() {
        let mut session = Session::new();
        [0, 1, -1].into_iter().for_each(|number| session.assume(number));
        assert_eq!(session.guarded(Session::solve), UNKNOWN);
        assert_eq!(session.guarded(Session::solve), SATISFIABLE);
        [i32::MIN, 0].into_iter().for_each(|number| session.guarded(|session| session.add(number)));
        assert_eq!(session.guarded(Session::solve), UNKNOWN);
    }
}
