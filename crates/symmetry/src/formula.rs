//! A formula as a set of sets of literals, with occurrence lists and a test of membership.
//!
//! Invariant: variables are numbered densely, clauses are sorted, and there is no repeated literal, repeated
//! clause or tautology. None of these changes affects the models.

use crate::Budgeted;
use crate::hash::mix;
use backjump_core::{Cnf, Lit, Numbering, Var};
use backjump_detect::{Budget, Lists};

const VACANT: u32 = u32::MAX;

/// The literal with this [`Lit::index`].
#[inline]
pub(crate) fn lit_at(index: usize) -> Lit {
    Var::from_index(index >> 1).lit(index & 1 == 0)
}

pub(crate) struct Formula {
    clauses: Cnf,
    /// Clause positions, hashed with linear probing. At least half of the slots are vacant.
    table: Vec<u32>,
    occurrences: Lists<u32>,
    /// The caller's variable for each of ours.
    names: Numbering,
}

impl Formula {
    /// Indexes `cnf`, which is in the caller's variables.
    pub(crate) fn new(cnf: &Cnf, budget: &mut Budget) -> Budgeted<Self> {
        budget.pay(cnf.num_clauses())?;
        let mut formula = Self {
            clauses: Cnf::new(),
            table: vec![VACANT; (2 * cnf.num_clauses() + 1).next_power_of_two()],
            occurrences: Lists::with_capacity(0, 0),
            names: Numbering::new(),
        };
        let mut sorted = Vec::new();
        for clause in cnf.clauses() {
            budget.pay(12 + 3 * clause.len())?;
            let rename = |lit: &Lit| Var::from_index(formula.names.insert(lit.var())).lit(lit.is_positive());
            sorted.clear();
            sorted.extend(clause.iter().map(rename));
            sorted.sort_unstable();
            sorted.dedup();
            if sorted.windows(2).all(|pair| pair[0] != !pair[1]) {
                let slot = formula.slot(&sorted);
                if formula.table[slot] == VACANT {
                    formula.table[slot] = formula.clauses.num_clauses() as u32;
                    formula.clauses.push(&sorted);
                }
            }
        }
        budget.pay(2 * formula.num_vars() + 3 * formula.clauses.num_lits())?;
        let clauses = formula.clauses.clauses().enumerate().rev();
        let pairs = clauses.flat_map(|(at, clause)| clause.iter().map(move |lit| (lit.index(), at as u32)));
        formula.occurrences = Lists::grouped(2 * formula.num_vars(), pairs);
        Ok(formula)
    }

    /// The slot that holds the sorted `clause`, or else the vacant one where it belongs.
    #[inline]
    fn slot(&self, clause: &[Lit]) -> usize {
        let hash = clause.iter().fold(0u64, |sum, lit| sum.wrapping_add(mix(lit.index() as u64)));
        let mask = self.table.len() - 1;
        let mut slot = hash as usize & mask;
        while self.table[slot] != VACANT && self.clause(self.table[slot]) != clause {
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// Whether the sorted `clause` is one of the formula's.
    pub(crate) fn contains(&self, clause: &[Lit]) -> bool {
        self.table[self.slot(clause)] != VACANT
    }

    pub(crate) fn num_vars(&self) -> usize {
        self.names.vars().len()
    }

    pub(crate) fn lits(&self) -> impl Iterator<Item = Lit> + Clone + use<> {
        (0..2 * self.num_vars()).map(lit_at)
    }

    #[inline]
    pub(crate) fn clause(&self, position: u32) -> &[Lit] {
        self.clauses.clause(position as usize)
    }

    pub(crate) fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        self.clauses.clauses()
    }

    /// The positions of the clauses that have `lit`.
    #[inline]
    pub(crate) fn occurrences(&self, lit: Lit) -> &[u32] {
        &self.occurrences[lit.index()]
    }

    /// `lit` in the caller's variables.
    #[inline]
    pub(crate) fn external(&self, lit: Lit) -> Lit {
        self.names.vars()[lit.var().index()].lit(lit.is_positive())
    }
}
