//! The calls that steer or inspect a search: propagators, priorities, propagation, flips and simplification.

use super::Session;
use crate::Fault;
use crate::api::oracle::{expect_unsat, find_model};
use crate::api::withholder::Withholder;
use crate::certify::check_model;
use crate::fault::require;
use backjump::Reconstruction;
use backjump_core::{Lit, Outcome, Stop, Var};
use std::collections::BTreeSet;

impl Session<'_> {
    /// Solves with a propagator that has the held clauses; in a group of its own, if it is to leave no trace.
    pub(super) fn consult(&mut self, assumptions: &[Lit], leaves_trace: bool) -> Result<(), Fault> {
        let held = self.held.clone();
        let seed = self.oracle.ever.num_lits() + held.num_lits() + assumptions.len();
        let mut propagator = Withholder::new(&held, seed as u64);
        if !leaves_trace {
            self.solver.push();
        }
        let (outcome, justified) =
            self.braked(|solver, _| solver.solve_with_propagator(assumptions, &mut propagator));
        let failed = self.solver.failed_assumptions().to_vec();
        if !leaves_trace {
            self.solver.pop();
        }
        self.knows_held |= leaves_trace;
        propagator.given.clauses().for_each(|clause| self.oracle.ever.push(clause));
        // They follow from clauses that the oracle does not have yet.
        self.learned.iter().for_each(|(_, receiver)| receiver.try_iter().for_each(drop));

        require!(propagator.complaint.is_none(), "wrong notification", "{:?}", propagator.complaint);
        require!(!propagator.has_open_levels(), "wrong notification", "levels are left open");
        let is_blamed = matches!(outcome, Outcome::Unknown(Stop::PropagatorFailed(_)));
        require!(is_blamed == propagator.has_lied, "wrong blame", "{outcome:?}");
        match outcome {
            _ if is_blamed => self.tally.event("bad reasons refused"),
            Outcome::Unknown(stop) => self.check_stop(&stop, justified)?,
            Outcome::Sat(model) => {
                self.check_model(&model, assumptions)?;
                require!(model.satisfies(&held), "wrong model", "the propagator has rejected it");
                self.tally.event("models of a propagator checked");
            }
            Outcome::Unsat => {
                let is_subset = failed.iter().all(|lit| assumptions.contains(lit));
                require!(is_subset, "wrong failed set", "{failed:?} is not within {assumptions:?}");
                let clauses = self.oracle.assuming(&failed).chain(held.clauses());
                expect_unsat(
                    clauses,
                    format_args!("the propagator allows no model with {failed:?}"),
                    self.tally,
                )?;
                self.tally.event("refutations with a propagator re-solved");
            }
        }
        Ok(())
    }

    /// Adds the held clauses if the solver may know some, so that the oracle knows what it has again.
    pub(super) fn release_held(&mut self) {
        if std::mem::take(&mut self.knows_held) {
            for clause in std::mem::take(&mut self.held).clauses() {
                self.solver.add_lits(clause);
                self.oracle.add(clause);
            }
        }
    }

    pub(super) fn propagate(&mut self, assumptions: &[Lit]) -> Result<(), Fault> {
        let (expected, fixed) = (self.oracle.propagate(assumptions), self.oracle.propagate(&[]));
        let propagation = self.solver.propagate(assumptions);
        let implied = (!propagation.is_conflict()).then(|| propagation.implied().iter().copied().collect());
        require!(implied == expected, "wrong propagation", "{implied:?} is not {expected:?}");
        if let (Some(expected), Some(fixed)) = (expected, fixed) {
            let found: BTreeSet<Lit> = propagation.by_assumptions().iter().copied().collect();
            require!(
                found == &expected - &fixed,
                "wrong propagation",
                "{found:?} is not what the assumptions add"
            );
        }
        self.tally.event("propagations repeated");
        Ok(())
    }

    pub(super) fn flip(&mut self, vars: &[Var]) -> Result<(), Fault> {
        let Some(mut model) = find_model(self.oracle.live.clauses(), self.tally).flatten() else {
            return Ok(());
        };
        for &var in vars {
            let (before, mut flipped) = (model.clone(), model.clone());
            flipped.set(var.lit(!model.value(var)));
            let (expected, found) = (flipped.satisfies(&self.oracle.live), self.solver.flip(&mut model, var));
            require!(found == expected, "wrong flip", "it returned {found} for {var:?}");
            require!(model == if found { flipped } else { before }, "wrong flip", "the model is {model:?}");
            self.tally.event(if found { "flips made" } else { "flips refused" });
        }
        Ok(())
    }

    /// Has a clone prefer each literal to those after it, and checks that no model is better than its own.
    pub(super) fn optimize(&mut self, wishes: &[Lit]) -> Result<(), Fault> {
        let mut clone = self.solver.clone();
        for (&lit, position) in wishes.iter().rev().zip(0..) {
            clone.set_priority(lit.var(), 1000 + position);
            clone.hint_phase(lit);
        }
        let outcome = clone.solve();
        self.check_aside(&outcome, None)?;
        let Outcome::Sat(model) = outcome else { return Ok(()) };
        let granted: Vec<Lit> = wishes.iter().map(|lit| lit.var().lit(model.value(lit.var()))).collect();
        for (position, &wish) in wishes.iter().enumerate().filter(|&(_, &wish)| !model.is_true(wish)) {
            let better = [&granted[..position], &[wish]].concat();
            expect_unsat(self.oracle.assuming(&better), format_args!("no model has {better:?}"), self.tally)?;
        }
        self.tally.event("models by priority shown best");
        Ok(())
    }

    /// Keeps the variables of `assumptions`, and checks the result under them.
    pub(super) fn simplify(&mut self, assumptions: &[Lit]) -> Result<(), Fault> {
        let keep: Vec<Var> = assumptions.iter().map(|lit| lit.var()).collect();
        let simplified = match self.braked(|solver, _| solver.simplify(&keep)) {
            (Err(stop), justified) => return self.check_stop(&stop, justified),
            (Ok(simplified), _) => simplified,
        };
        let mut stored = Vec::new();
        simplified.reconstruction.write(&mut stored).expect("a vector takes every byte");
        let reconstruction =
            Reconstruction::read(&stored[..]).map_err(|error| Fault::new("unreadable", error))?;
        match find_model(simplified.cnf.clauses().chain(assumptions.chunks(1)), self.tally) {
            None => Ok(()),
            Some(None) => {
                let claim = format_args!("the simplified formula has no model");
                expect_unsat(self.oracle.assuming(assumptions), claim, self.tally)
            }
            Some(Some(model)) => {
                let model = reconstruction.extend(&model);
                self.tally.event("models reconstructed");
                let is_kept = assumptions.iter().all(|lit| model.is_true(lit));
                require!(is_kept, "wrong reconstruction", "a kept variable has changed");
                check_model(&self.oracle.live, &model, self.tally)
            }
        }
    }
}
