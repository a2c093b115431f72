//! A total assignment.
//!
//! Invariant: only true variables take room, low ones as bits and high ones in a set, so that a formula
//! with one huge variable number has a small model.

use crate::{Cnf, IntoLit, InvalidLit, Lit, Var};
use bitvec::vec::BitVec;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

/// Variables below this index are bits: 4 MB at most.
const DENSE: usize = 1 << 25;

/// A value for every variable. A variable that was never set is false.
///
/// Clones share their values until one of them is changed.
#[derive(Clone, Default)]
pub struct Model {
    num_vars: usize,
    values: Arc<Values>,
}

/// The true variables.
#[derive(Clone, Default)]
struct Values {
    low: BitVec,
    high: BTreeSet<Var>,
}

impl Values {
    #[inline]
    fn set(&mut self, lit: Lit) {
        let index = lit.var().index();
        if index >= self.low.len() {
            return self.set_beyond(lit);
        }
        // Whole words, because a branch on a model's values is unpredictable.
        let word = &mut self.low.as_raw_mut_slice()[index / usize::BITS as usize];
        let bit = index % usize::BITS as usize;
        *word = *word & !(1 << bit) | usize::from(lit.is_positive()) << bit;
    }

    #[cold]
    fn set_beyond(&mut self, lit: Lit) {
        let index = lit.var().index();
        if index < DENSE {
            self.low.resize((index + 1).next_power_of_two().max(usize::BITS as usize), false);
            self.low.set(index, lit.is_positive());
        } else if lit.is_positive() {
            self.high.insert(lit.var());
        } else {
            self.high.remove(&lit.var());
        }
    }
}

impl Model {
    /// The model in which the first `num_vars` variables are false.
    pub fn new(num_vars: usize) -> Self {
        Self { num_vars: num_vars.min(Var::LIMIT), ..Self::default() }
    }

    /// The model that makes these literals true.
    pub fn from_lits(lits: impl IntoIterator<Item: IntoLit>) -> Result<Self, InvalidLit> {
        let mut model = Self::default();
        for lit in lits {
            model.set(lit.into_lit()?);
        }
        Ok(model)
    }

    /// Makes `lit` true, extending the model to its variable. [`Extend`] is faster for many literals.
    #[inline]
    pub fn set(&mut self, lit: Lit) {
        self.num_vars = self.num_vars.max(lit.var().index() + 1);
        if !self.is_true(lit) {
            Arc::make_mut(&mut self.values).set(lit);
        }
    }

    /// The value of a variable.
    #[inline]
    pub fn value(&self, var: Var) -> bool {
        let (word, bit) = (var.index() / usize::BITS as usize, var.index() % usize::BITS as usize);
        match self.values.low.as_raw_slice().get(word) {
            Some(word) => word >> bit & 1 == 1,
            None => self.values.high.contains(&var),
        }
    }

    /// Whether a [`Lit`] or a DIMACS `i32` is true. A number that is no literal is not.
    #[inline]
    pub fn is_true(&self, lit: impl IntoLit) -> bool {
        lit.into_lit().is_ok_and(|lit| self.value(lit.var()) == lit.is_positive())
    }

    /// How many variables [`Model::lits`] lists.
    pub fn num_vars(&self) -> usize {
        self.num_vars
    }

    /// The true literal of each variable, in order.
    pub fn lits(&self) -> impl ExactSizeIterator<Item = Lit> + '_ {
        (0..self.num_vars).map(Var::from_index).map(|var| var.lit(self.value(var)))
    }

    /// The true variables, in order. Takes no time in the false ones above 2²⁵.
    pub fn true_vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.values.low.iter_ones().map(Var::from_index).chain(self.values.high.iter().copied())
    }

    /// Whether some literal of `clause` is true.
    #[inline]
    pub fn satisfies_clause(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|&lit| self.is_true(lit))
    }

    /// The zero-based position of the first clause that is false.
    pub fn first_falsified(&self, cnf: &Cnf) -> Option<usize> {
        cnf.clauses().position(|clause| !self.satisfies_clause(clause))
    }

    /// Whether every clause is true.
    pub fn satisfies(&self, cnf: &Cnf) -> bool {
        self.first_falsified(cnf).is_none()
    }
}

/// Makes each literal true, as [`Model::set`] does.
impl Extend<Lit> for Model {
    fn extend<T: IntoIterator<Item = Lit>>(&mut self, lits: T) {
        let values = Arc::make_mut(&mut self.values);
        for lit in lits {
            self.num_vars = self.num_vars.max(lit.var().index() + 1);
            values.set(lit);
        }
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.num_vars == other.num_vars
            && self.values.high == other.values.high
            && self.values.low.iter_ones().eq(other.values.low.iter_ones())
    }
}

impl Eq for Model {}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.lits()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_and_high_variables_can_be_set_and_reset() {
        let mut model = Model::from_lits([3, 70, 2_000_000_000]).unwrap();
        assert!([3, 70, 2_000_000_000, -4, -1_000_000].iter().all(|lit| model.is_true(lit)));
        assert!(model.values.low.len() <= 128);
        for lit in [-70, -2_000_000_000] {
            model.set(Lit::from_dimacs(lit).unwrap());
        }
        assert_eq!(model, Model::from_lits([3, -2_000_000_000]).unwrap());
    }

    #[test]
    fn a_clone_shares_the_values_until_they_change() {
        let mut model = Model::from_lits([1, -2]).unwrap();
        let before = model.clone();
        model.set(Lit::from_dimacs(-3).unwrap());
        assert!(Arc::ptr_eq(&model.values, &before.values));
        model.extend([-1, 4].map(|number| Lit::from_dimacs(number).unwrap()));
        assert_eq!(model, Model::from_lits([4]).unwrap());
        assert_eq!(before, Model::from_lits([1, -2]).unwrap());
    }
}
