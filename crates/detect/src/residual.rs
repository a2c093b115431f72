//! What is left of a formula after unit propagation, over densely numbered variables.
//!
//! Invariant: the units and the clauses together are equivalent to the input. Each clause is sorted, has two
//! or more literals, all of different variables, and has no variable of a unit.

use crate::{Budget, Exhausted, Lists};
use backjump_core::{Cnf, Lit, Numbering, Var};
use rustc_hash::FxHashMap;

/// Up to this many literals and clauses, 32 bits can number them.
const MAX_SIZE: usize = 1 << 30;

/// A formula without units, tautologies and repeated literals.
#[derive(Clone, Debug)]
pub struct Residual {
    clauses: Lists<Lit>,
    origins: Vec<u32>,
    units: Vec<(Lit, u32)>,
    numbering: Numbering,
}

impl Residual {
    /// Simplifies `cnf`. `None` leaves nothing to detect: propagation refutes it, or it is too large to index.
    pub fn new(cnf: &Cnf, budget: &mut Budget) -> Result<Option<Self>, Exhausted> {
        let size = cnf.num_lits() + cnf.num_clauses();
        if size > MAX_SIZE {
            return Ok(None);
        }
        // Half of this is for the caller: a copy that it cannot afford to read is wasted.
        budget.require(size.saturating_mul(4))?;
        let mut residual = Self {
            clauses: Lists::with_capacity(cnf.num_clauses(), cnf.num_lits()),
            origins: Vec::with_capacity(cnf.num_clauses()),
            units: Vec::new(),
            numbering: Numbering::new(),
        };
        let (mut lits, mut short) = (Vec::new(), Vec::new());
        for (clause, origin) in cnf.clauses().zip(0..) {
            budget.pay(2 + 2 * clause.len())?;
            let dense =
                |lit: &Lit| Var::from_index(residual.numbering.insert(lit.var())).lit(lit.is_positive());
            lits.clear();
            lits.extend(clause.iter().map(dense));
            lits.sort_unstable();
            lits.dedup();
            if lits.windows(2).all(|pair| pair[0] != !pair[1]) {
                if lits.len() < 2 {
                    short.push(residual.clauses.len());
                }
                residual.clauses.push(lits.iter().copied());
                residual.origins.push(origin);
            }
        }
        Ok((short.is_empty() || residual.propagate(short, budget)?).then_some(residual))
    }

    /// Starts from the `pending` clauses, which have at most one literal that is not false. False on a conflict.
    fn propagate(&mut self, mut pending: Vec<usize>, budget: &mut Budget) -> Result<bool, Exhausted> {
        budget.pay(3 * self.clauses.items().len() + 2 * self.clauses.len())?;
        let occurrences = self.occurrences();
        let mut is_true = vec![false; 2 * self.num_vars()];
        let mut open: Vec<u32> = self.clauses.iter().map(|clause| clause.len() as u32).collect();
        while let Some(clause) = pending.pop() {
            let Some(&lit) = self.clauses[clause].iter().find(|&&lit| !is_true[(!lit).index()]) else {
                return Ok(false);
            };
            if !std::mem::replace(&mut is_true[lit.index()], true) {
                budget.pay(4 + 2 * occurrences[(!lit).index()].len())?;
                self.units.push((lit, self.origins[clause]));
                for &other in &occurrences[(!lit).index()] {
                    open[other as usize] -= 1;
                    if open[other as usize] <= 1 {
                        pending.push(other as usize);
                    }
                }
            }
        }
        let mut clauses = Lists::with_capacity(self.clauses.len(), self.clauses.items().len());
        let mut origins = Vec::with_capacity(self.origins.len());
        for (clause, &origin) in self.clauses.iter().zip(&self.origins) {
            if !clause.iter().any(|lit| is_true[lit.index()]) {
                clauses.push(clause.iter().copied().filter(|&lit| !is_true[(!lit).index()]));
                origins.push(origin);
            }
        }
        (self.clauses, self.origins) = (clauses, origins);
        Ok(true)
    }

    /// The clauses, over the variables below [`Residual::num_vars`].
    #[inline]
    pub fn clauses(&self) -> &Lists<Lit> {
        &self.clauses
    }

    /// The number of variables that the input uses, those of the units included.
    pub fn num_vars(&self) -> usize {
        self.numbering.vars().len()
    }

    /// The clauses that have each literal, by [`Lit::index`].
    pub fn occurrences(&self) -> Lists<u32> {
        self.clauses.inverted(2 * self.num_vars(), Lit::index)
    }

    /// The position in the input of the clause that this one is left of.
    pub fn origin(&self, clause: usize) -> usize {
        self.origins[clause] as usize
    }

    /// The units in the order of propagation, in the input's variables, each with the position of its reason.
    pub fn units(&self) -> impl ExactSizeIterator<Item = (Lit, usize)> {
        self.units.iter().map(|&(lit, reason)| (self.name(lit), reason as usize))
    }

    /// The input's name for a literal.
    #[inline]
    pub fn name(&self, lit: Lit) -> Lit {
        self.numbering.vars()[lit.var().index()].lit(lit.is_positive())
    }

    /// The literal that the input calls `name`, if a clause has its variable.
    pub fn find(&self, name: Lit) -> Option<Lit> {
        self.numbering.get(name.var()).map(|number| Var::from_index(number).lit(name.is_positive()))
    }

    /// The positions in `cnf`, the input, of the clauses from which these clauses follow, in order.
    pub fn support(&self, cnf: &Cnf, clauses: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut reasons: FxHashMap<Lit, usize> = self.units().collect();
        let mut support: Vec<usize> = clauses.into_iter().map(|clause| self.origin(clause)).collect();
        let mut next = 0;
        while let Some(&position) = support.get(next) {
            support.extend(cnf.clause(position).iter().filter_map(|&lit| reasons.remove(&!lit)));
            next += 1;
        }
        support.sort_unstable();
        support.dedup();
        support
    }

    /// Whether a clause of the input has this variable.
    pub fn uses(&self, name: Var) -> bool {
        self.numbering.get(name).is_some()
    }
}
