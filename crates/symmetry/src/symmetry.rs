//! Symmetries of a formula, stored sparsely.
//!
//! Invariant: a [`Symmetry`] has passed [`Symmetry::verified`], the only constructor. It permutes the variables it
//! moves, commutes with negation by its representation, and maps each clause to a clause. Since it is injective on
//! the finite set of clauses, it maps that set onto itself.

use crate::Budgeted;
use crate::formula::Formula;
use backjump_core::{Lit, Var};
use backjump_detect::Budget;

/// The steps that [`Symmetry::image`] takes.
pub(crate) const IMAGE_STEPS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symmetry {
    /// Each moved variable, in order, with the image of its positive literal.
    moves: Vec<(Var, Lit)>,
}

impl Symmetry {
    /// The map that sends the first literal of each pair to the second and fixes the other variables, if it is a
    /// symmetry other than the identity. A pair may be given again, or negated.
    pub(crate) fn verified(
        pairs: impl Iterator<Item = (Lit, Lit)>,
        formula: &Formula,
        budget: &mut Budget,
    ) -> Budgeted<Option<Self>> {
        let mut moves: Vec<_> = pairs
            .filter(|(lit, image)| lit != image)
            .map(|(lit, image)| (lit.var(), if lit.is_positive() { image } else { !image }))
            .collect();
        budget.pay_sort(2 * moves.len())?;
        moves.sort_unstable();
        moves.dedup();
        let mut targets: Vec<Var> = moves.iter().map(|(_, image)| image.var()).collect();
        targets.sort_unstable();
        targets.dedup();
        if moves.is_empty() || !targets.iter().eq(moves.iter().map(|(var, _)| var)) {
            return Ok(None);
        }
        let candidate = Self { moves };
        Ok(candidate.preserves(formula, budget)?.then_some(candidate))
    }

    fn preserves(&self, formula: &Formula, budget: &mut Budget) -> Budgeted<bool> {
        let mut image = Vec::new();
        for lit in self.moves().flat_map(|(lit, _)| [lit, !lit]) {
            for &position in formula.occurrences(lit) {
                let clause = formula.clause(position);
                budget.pay(2 * IMAGE_STEPS)?;
                // A clause is checked once, for the first of its literals that moves.
                if clause.iter().take_while(|&&other| other != lit).all(|&other| self.image(other) == other) {
                    budget.pay(8 + (IMAGE_STEPS + 2) * clause.len())?;
                    image.clear();
                    image.extend(clause.iter().map(|&other| self.image(other)));
                    image.sort_unstable();
                    if !formula.contains(&image) {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// How many variables move.
    pub(crate) fn len(&self) -> usize {
        self.moves.len()
    }

    /// Each positive literal that moves, with its image.
    pub(crate) fn moves(&self) -> impl Iterator<Item = (Lit, Lit)> + Clone {
        self.moves.iter().map(|&(var, image)| (var.positive(), image))
    }

    #[inline]
    pub(crate) fn image(&self, lit: Lit) -> Lit {
        match self.moves.binary_search_by_key(&lit.var(), |&(var, _)| var) {
            Ok(at) if lit.is_positive() => self.moves[at].1,
            Ok(at) => !self.moves[at].1,
            Err(_) => lit,
        }
    }

    /// The pairs of this symmetry with all literals renamed by `other`.
    pub(crate) fn conjugate(&self, other: &Self) -> impl Iterator<Item = (Lit, Lit)> {
        self.moves().map(|(lit, image)| (other.image(lit), other.image(image)))
    }

    /// The pairs that this symmetry followed by `other` moves.
    pub(crate) fn then(&self, other: &Self) -> impl Iterator<Item = (Lit, Lit)> {
        let only_other = other.moves().filter(|&(lit, _)| self.image(lit) == lit);
        let pairs = self.moves().map(|(lit, image)| (lit, other.image(image))).chain(only_other);
        pairs.filter(|(lit, image)| lit != image)
    }

    pub(crate) fn is_involution(&self) -> bool {
        self.moves().all(|(lit, image)| self.image(image) == lit)
    }

    pub(crate) fn commutes_with(&self, other: &Self) -> bool {
        self.moves().all(|(lit, image)| other.image(image) == self.image(other.image(lit)))
    }

    /// Whether two involutions relate as the swaps (1 2) and (2 3) do: `aba = bab`.
    pub(crate) fn braids_with(&self, other: &Self) -> bool {
        self.moves().chain(other.moves()).all(|(lit, _)| {
            self.image(other.image(self.image(lit))) == other.image(self.image(other.image(lit)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use backjump_core::Cnf;

    #[test]
    fn only_permutations_that_preserve_the_clauses_pass() {
        let cnf = Cnf::from_clauses([vec![1, 2, 3], vec![-1, -2], vec![4, 5], vec![-4, 5]]).unwrap();
        let mut never = || false;
        let budget = &mut Budget::new(u64::MAX, &mut never);
        let formula = Formula::new(&cnf, budget).unwrap();
        let mut passes = |pairs: &[[i32; 2]]| {
            let pairs = pairs.iter().map(|pair| pair.map(|lit| Lit::from_dimacs(lit).unwrap()).into());
            Symmetry::verified(pairs, &formula, budget).unwrap().is_some()
        };
        assert!(passes(&[[1, 2], [2, 1], [-1, -2]]));
        assert!(passes(&[[4, -4]]));
        assert!(!passes(&[[1, 3], [3, 1]]), "only a negative occurrence tells 1 from 3");
        assert!(!passes(&[[1, 2]]), "not a permutation");
        assert!(!passes(&[[1, 2], [2, 1], [-1, 2]]), "does not commute with negation");
        assert!(!passes(&[[5, -5]]));
        assert!(!passes(&[[1, 1]]), "the identity");
    }
}
