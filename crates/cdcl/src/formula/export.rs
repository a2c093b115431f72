//! The formula as it stands, in the user's names, for another solver to read.
//!
//! Invariant: the formula is propagated at level 0 and one-shot, so invented variables are named right after the user's.

use super::variables::Home;
use super::{Flag, Formula};
use crate::lit::UserLit;
use backjump_core::Cnf;

impl Formula {
    /// The irredundant clauses without their fixed variables, and a unit clause for each fixed variable that is frozen.
    pub fn export_clauses(&self) -> Cnf {
        let mut cnf = Cnf::new();
        cnf.declare_vars(self.vars.declared());
        if self.refuted {
            cnf.push(&[]);
            return cnf;
        }
        for &unit in self.trail.lits().iter().filter(|lit| self.vars.is(lit.var(), Flag::Frozen)) {
            cnf.push(&[self.vars.name(unit)]);
        }
        let mut names = Vec::new();
        for clause in self.arena.clauses().filter(|&clause| !self.arena.is_redundant(clause)) {
            let lits = self.arena.lits(clause);
            if !lits.iter().any(|&lit| self.trail.is_true(lit)) {
                names.clear();
                names.extend(
                    lits.iter().filter(|&&lit| !self.trail.is_false(lit)).map(|&lit| self.vars.name(lit)),
                );
                cnf.push(&names);
            }
        }
        cnf
    }

    /// Clauses that turn a model of [`Formula::export_clauses`] into one of the input: from the last to the first, each
    /// that is false gets its first literal made true.
    pub fn export_stack(&self) -> Cnf {
        let mut stack = Cnf::new();
        if self.refuted {
            return stack;
        }
        for (record, witness) in self.reconstruction.live() {
            for clause in self.reconstruction.clauses_of(record).filter(|clause| clause.pivot == witness) {
                let lits = [witness].into_iter().chain(clause.others());
                stack.push(&lits.map(|lit| self.vars.slot_name(lit)).collect::<Vec<UserLit>>());
            }
            stack.push(&[!self.vars.slot_name(witness)]);
        }
        for slot in self.vars.all_slots() {
            if let Home::Fixed(value) = self.vars.home(slot) {
                stack.push(&[self.vars.slot_name(slot.lit(value))]);
            }
        }
        self.trail.lits().iter().for_each(|&unit| stack.push(&[self.vars.name(unit)]));
        stack
    }
}
