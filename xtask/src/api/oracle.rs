//! What the solver should know, kept in the simplest way, with DPLL to answer questions about it.

use crate::fault::require;
use crate::{Fault, Tally};
use backjump_core::{Cnf, Limits, Lit, Model, Outcome, Solver};
use backjump_dpll::Dpll;
use std::collections::BTreeSet;

/// DPLL's decisions per question. A question that it cannot settle is counted, and passes.
const BUDGET: u64 = 20_000;

#[derive(Default)]
pub(super) struct Oracle {
    /// The clauses that hold now.
    pub(super) live: Cnf,
    /// Every clause in order, those of popped groups too: what a proof is checked against.
    pub(super) ever: Cnf,
    /// How many clauses were live when each open group began.
    groups: Vec<usize>,
    /// The highest variable number that any call has named.
    pub(super) highest: usize,
}

impl Oracle {
    pub(super) fn add(&mut self, clause: &[Lit]) {
        self.live.push(clause);
        self.ever.push(clause);
    }

    pub(super) fn mention(&mut self, lits: &[Lit]) {
        self.highest = lits.iter().fold(self.highest, |highest, lit| highest.max(lit.var().index() + 1));
    }

    pub(super) fn declare(&mut self, count: usize) {
        self.live.declare_vars(count);
        self.highest = self.highest.max(count);
    }

    pub(super) fn push(&mut self) {
        self.groups.push(self.live.num_clauses());
    }

    pub(super) fn pop(&mut self) -> bool {
        let Some(kept) = self.groups.pop() else { return false };
        self.live = Cnf::from_clauses(self.live.clauses().take(kept)).expect("these are literals");
        true
    }

    pub(super) fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    /// What unit propagation makes true, or `None` for a conflict.
    pub(super) fn propagate(&self, assumptions: &[Lit]) -> Option<BTreeSet<Lit>> {
        let mut implied = BTreeSet::new();
        loop {
            let before = implied.len();
            for clause in self.assuming(assumptions) {
                let mut open = clause.iter().copied().filter(|&lit| !implied.contains(&!lit));
                let first = open.next()?;
                if open.all(|lit| lit == first) {
                    implied.insert(first);
                }
            }
            if implied.len() == before {
                return Some(implied);
            }
        }
    }

    /// The live clauses, and `units`.
    pub(super) fn assuming<'a>(&'a self, units: &'a [Lit]) -> impl Iterator<Item = &'a [Lit]> {
        self.live.clauses().chain(units.chunks(1))
    }
}

/// Whether DPLL finds the clauses satisfiable, if it finishes.
pub(super) fn is_satisfiable<'a>(
    clauses: impl Iterator<Item = &'a [Lit]>,
    tally: &mut Tally,
) -> Option<bool> {
    find_model(clauses, tally).map(|model| model.is_some())
}

/// DPLL's model, if it finishes and there is one.
pub(super) fn find_model<'a>(
    clauses: impl Iterator<Item = &'a [Lit]>,
    tally: &mut Tally,
) -> Option<Option<Model>> {
    let mut dpll = Dpll::new();
    dpll.set_limits(Limits::new().with_decisions(BUDGET));
    clauses.for_each(|clause| dpll.add_lits(clause));
    let answer = match dpll.solve() {
        Outcome::Unknown(_) => None,
        outcome => Some(outcome.model().cloned()),
    };
    tally.run("dpll", answer.is_some());
    answer
}

/// Checks the solver's `claim`, which means that the clauses have no model.
pub(super) fn expect_unsat<'a>(
    clauses: impl Iterator<Item = &'a [Lit]>,
    claim: std::fmt::Arguments<'_>,
    tally: &mut Tally,
) -> Result<(), Fault> {
    require!(is_satisfiable(clauses, tally) != Some(true), "refuted by DPLL", "{claim}");
    Ok(())
}

/// Checks that `fixed` has a model with all but any one of `parts`.
pub(super) fn expect_minimal(fixed: &Cnf, parts: &[&[Lit]], tally: &mut Tally) -> Result<(), Fault> {
    for (position, part) in parts.iter().enumerate() {
        let others = parts[..position].iter().chain(&parts[position + 1..]).copied();
        let answer = is_satisfiable(fixed.clauses().chain(others), tally);
        require!(answer != Some(false), "not minimal", "{part:?} is not needed among {parts:?}");
    }
    Ok(())
}
