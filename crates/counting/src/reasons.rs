//! Finds the clauses from which another follows by unit propagation.
//!
//! Invariant: each literal of `trail` is assumed, or its reason has no other literal that was not false before it.

use backjump_core::{Lit, Stop};
use backjump_detect::{Lists, Residual};

pub(crate) struct Reasons<'a> {
    residual: &'a Residual,
    occurrences: Lists<u32>,
    is_true: Vec<bool>,
    /// Each true literal, with its reason unless it is assumed.
    trail: Vec<(Lit, Option<usize>)>,
}

impl<'a> Reasons<'a> {
    pub fn new(residual: &'a Residual) -> Self {
        let is_true = vec![false; 2 * residual.num_vars()];
        Self { residual, occurrences: residual.occurrences(), is_true, trail: Vec::new() }
    }

    /// The numbers of clauses that propagate to a conflict, in this order, once `clause` is false. It is in the
    /// input's variables.
    pub fn of(&mut self, clause: &[Lit]) -> Result<Vec<usize>, Stop> {
        for &name in clause {
            self.assign(!self.residual.find(name).ok_or_else(another_formula)?, None);
        }
        let conflict = self.propagate().ok_or_else(another_formula)?;
        let clauses = self.residual.clauses();
        // Going back along the trail, a literal that is still true is one that the conflict does not depend on.
        let mut reasons = vec![conflict];
        clauses[conflict].iter().for_each(|&lit| self.is_true[(!lit).index()] = false);
        while let Some((lit, reason)) = self.trail.pop() {
            if let (false, Some(reason)) = (self.is_true[lit.index()], reason) {
                reasons.push(reason);
                clauses[reason].iter().for_each(|&other| self.is_true[(!other).index()] = false);
            }
            self.is_true[lit.index()] = false;
        }
        reasons.reverse();
        Ok(reasons)
    }

    fn assign(&mut self, lit: Lit, reason: Option<usize>) {
        self.is_true[lit.index()] = true;
        self.trail.push((lit, reason));
    }

    /// Returns a clause that is false. The clauses of each literal are all looked at for one before any is propagated,
    /// so that a clause of the formula is its own reason.
    fn propagate(&mut self) -> Option<usize> {
        let clauses = self.residual.clauses();
        let mut units = Vec::new();
        for next in 0.. {
            let &(lit, _) = self.trail.get(next)?;
            for clause in self.occurrences[(!lit).index()].iter().map(|&clause| clause as usize) {
                let mut open = clauses[clause].iter().filter(|&&other| !self.is_true[(!other).index()]);
                match (open.next(), open.next()) {
                    (None, _) => return Some(clause),
                    (Some(&unit), None) => units.push((unit, clause)),
                    _ => {}
                }
            }
            for (unit, clause) in units.drain(..) {
                if self.is_true[(!unit).index()] {
                    return Some(clause);
                }
                if !self.is_true[unit.index()] {
                    self.assign(unit, Some(clause));
                }
            }
        }
        None
    }
}

pub(crate) fn another_formula() -> Stop {
    Stop::ProofFailed("the counting argument does not follow from this formula".into())
}
