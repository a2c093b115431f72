//! One call: hands the search and the copy of its clauses to the driver, and takes in the answer.
//!
//! Invariant: of what another method finds, the search gets only phases, and the clause that excludes the failed
//! assumptions.

use super::Solver;
use crate::clauses::Clauses;
use crate::searches::{Interruptible, Team};
use backjump_cdcl::Propagator;
use backjump_core::{Lit, Model, Observer, Outcome, Stop};
use backjump_parallel::Portfolio;
use backjump_structure::{Answer, Call, Input, Searches};

/// The search's ticks for each literal between two checks of a model. Reading a literal takes about a fifth of a tick.
const TICKS_PER_CHECKED_LIT: u64 = 10;

impl Solver {
    pub(super) fn call(
        &mut self,
        assumptions: &[Lit],
        is_final: bool,
        observer: &mut dyn Observer,
    ) -> Outcome {
        self.end_loan();
        self.failed.clear();
        if self.is_poisoned {
            return Outcome::Unknown(Stop::Poisoned);
        }
        self.prepare(assumptions);
        // It stays set if the user's code panics.
        self.is_poisoned = true;
        let answer = self.answer(assumptions, is_final, observer);
        self.is_poisoned = false;
        match answer {
            Answer::Main(Outcome::Sat(model)) => self.checked(model, assumptions),
            Answer::Main(outcome) => {
                self.failed.extend(self.search.failed_assumptions());
                outcome
            }
            Answer::Model(model) => {
                self.search.save_phases(&model);
                Outcome::Sat(model)
            }
            Answer::Refuted(failed) => {
                self.search.add_lits(&failed.iter().map(|&lit| !lit).collect::<Vec<_>>());
                self.failed = failed;
                Outcome::Unsat
            }
            Answer::Stopped(stop) => Outcome::Unknown(stop),
        }
    }

    /// Looks for a model in which the assumptions hold and which `propagator` accepts. The search does that alone, on one
    /// thread.
    ///
    /// To a proof, each clause and each valid reason that the propagator gives is the next clause of the input.
    ///
    /// ```
    /// use backjump::{Actions, Lit, Model, Propagator, Solver, Var};
    ///
    /// /// Accepts only models with an even number of true variables.
    /// struct Even;
    ///
    /// impl Propagator for Even {
    ///     fn start(&mut self, actions: &mut Actions) {
    ///         (0..3).for_each(|index| actions.observe(Var::from_index(index)));
    ///     }
    ///
    ///     fn check(&mut self, model: &Model, actions: &mut Actions) {
    ///         if model.true_vars().count() % 2 == 1 {
    ///             actions.add_clause(&model.lits().map(|lit| !lit).collect::<Vec<Lit>>());
    ///         }
    ///     }
    /// }
    ///
    /// let mut solver = Solver::new();
    /// solver.add_clause([1])?;
    /// let outcome = solver.solve_with_propagator(&[], &mut Even);
    /// assert_eq!(outcome.model().map(|model| model.true_vars().count()), Some(2));
    /// # Ok::<(), backjump::InvalidLit>(())
    /// ```
    pub fn solve_with_propagator(&mut self, assumptions: &[Lit], propagator: &mut dyn Propagator) -> Outcome {
        if self.knows_clauses() && self.driver.owns_proof() || self.is_poisoned {
            // The clauses are refuted already, and only the proof of that may be unfinished.
            return self.call(assumptions, false, &mut ());
        }
        self.prepare(assumptions);
        if let Some(proof) = self.driver.proof() {
            proof.release();
        }
        self.is_poisoned = true;
        let (outcome, added) = self.search.solve_and_record(assumptions, propagator);
        self.is_poisoned = false;
        added.clauses().for_each(|clause| self.record(clause));
        self.failed = self.search.failed_assumptions().to_vec();
        match outcome {
            Outcome::Sat(model) => self.checked(model, assumptions),
            outcome => outcome,
        }
    }

    fn prepare(&mut self, assumptions: &[Lit]) {
        self.declare_vars(assumptions.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0));
        let has_dropped = self.calls > 0 && self.clauses.as_mut().is_some_and(Clauses::prune);
        self.calls += 1;
        if has_dropped {
            self.index = None;
        }
        if let Some(proof) = self.driver.proof()
            && (has_dropped || !self.uses_driver || self.clauses.is_none())
        {
            proof.release();
        }
    }

    fn answer(&mut self, assumptions: &[Lit], is_final: bool, observer: &mut dyn Observer) -> Answer {
        let (num_vars, limits, handle) =
            (self.num_vars(), self.search.limits().clone(), self.interrupt_handle());
        let portfolio = &Portfolio::new(self.threads).deterministic(self.deterministic);
        let team = &mut Team {
            search: &mut self.search,
            assumptions,
            portfolio,
            other_work: &mut self.other_work,
            is_final,
        };
        let Some(clauses) = self.clauses.as_ref().filter(|_| self.uses_driver || self.driver.owns_proof())
        else {
            return Answer::Main(team.main(None, observer));
        };
        let call = Call {
            input: Input::new(clauses.num_clauses(), clauses.num_lits(), || clauses.to_cnf(num_vars)),
            edition: clauses.edition(),
            assumptions,
            limits,
            is_final,
            suggests_xors: self.calls == 1 && clauses.balance.suggests_xors(),
            is_steered: self.is_steered || self.options.search.has_random_phases(),
            observer: &mut Interruptible { observer, handle },
            on_note: &mut self.on_note,
        };
        self.driver.solve(call, team)
    }

    /// Checks a model of the search against the clauses as given, if that is due.
    fn checked(&mut self, model: Model, assumptions: &[Lit]) -> Outcome {
        let mut is_model = assumptions.iter().all(|&lit| model.is_true(lit));
        if let Some(clauses) = &self.clauses {
            let (ticks, pause) =
                (self.search.statistics().ticks, TICKS_PER_CHECKED_LIT * clauses.num_lits() as u64);
            if self.options.own.check_every_model
                || self.last_check.is_none_or(|last| ticks.saturating_sub(last) >= pause)
            {
                self.last_check = Some(ticks);
                is_model &= clauses.are_satisfied_by(&model);
            }
        }
        if is_model {
            Outcome::Sat(model)
        } else {
            Outcome::Unknown(Stop::Failed(
                "internal error, please report it: the model found is wrong".into(),
            ))
        }
    }
}
