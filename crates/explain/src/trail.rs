//! The trail of a run while it is replayed.
//!
//! Invariant: it has each variable at most once, and no assignment is changed once it is made.

use crate::assignment::{Assignment, AssignmentRef, Cause};
use backjump_core::{Lit, Var};
use std::collections::HashMap;

#[derive(Default)]
pub(crate) struct Trail {
    /// Every assignment of the run, undone or not.
    pub all: Vec<Assignment>,
    pub stack: Vec<AssignmentRef>,
    current: HashMap<Var, AssignmentRef>,
    pub level: usize,
}

impl Trail {
    /// The assignment that makes `lit` true.
    pub fn find(&self, lit: Lit) -> Option<AssignmentRef> {
        self.current.get(&lit.var()).copied().filter(|found| self.all[found.0].lit == lit)
    }

    pub fn is_reported(&self, lit: Lit) -> bool {
        self.find(lit).is_some_and(|found| self.all[found.0].cause != Cause::Unreported)
    }

    pub fn level_of(&self, lit: Lit) -> Option<usize> {
        self.find(lit).map(|found| self.all[found.0].level)
    }

    pub fn assign(
        &mut self,
        lit: Lit,
        level: usize,
        cause: Cause,
        antecedents: Vec<AssignmentRef>,
    ) -> AssignmentRef {
        if self.current.contains_key(&lit.var()) {
            self.remove(|assignment| assignment.lit.var() == lit.var());
        }
        let new = AssignmentRef(self.all.len());
        let (previous, late) = (self.stack.last().copied(), level < self.level);
        self.all.push(Assignment { lit, level, cause, antecedents, previous, late });
        self.stack.push(new);
        self.current.insert(lit.var(), new);
        new
    }

    /// Takes assignments off the trail. Later ones that stay are made anew, so that earlier trails stay intact.
    pub fn remove(&mut self, doomed: impl Fn(&Assignment) -> bool) {
        let Some(first) = self.stack.iter().position(|entry| doomed(&self.all[entry.0])) else { return };
        let undone: Vec<Assignment> =
            self.stack.drain(first..).map(|entry| self.all[entry.0].clone()).collect();
        for assignment in &undone {
            self.current.remove(&assignment.lit.var());
        }
        for kept in undone.into_iter().filter(|assignment| !doomed(assignment)) {
            let antecedents =
                kept.antecedents.iter().filter_map(|old| self.find(self.all[old.0].lit)).collect();
            self.assign(kept.lit, kept.level, kept.cause, antecedents);
        }
    }

    /// The assignments that make these literals false, added if they were not reported.
    pub fn falsifiers(&mut self, lits: &[Lit]) -> Vec<AssignmentRef> {
        for &lit in lits {
            if self.find(!lit).is_none() {
                self.assign(!lit, 0, Cause::Unreported, Vec::new());
            }
        }
        lits.iter().filter_map(|&lit| self.find(!lit)).collect()
    }
}
