//! Shrinks a model to a prime implicant: literals that satisfy every clause, and of which none can be spared.
//!
//! A literal that alone satisfies some clause is needed. Of the others, each is dropped in turn if all its
//! clauses have another true literal left.

use crate::{Cnf, Lit, Model};
use std::collections::HashSet;

impl Model {
    /// The literals of `kept`, and enough others of this model of `cnf` to satisfy every clause, in order. None of
    /// the others can be left out.
    ///
    /// ```
    /// use backjump_core::{Cnf, Lit, Model};
    ///
    /// let cnf = Cnf::from_clauses([[1, 2], [-1, 2]])?;
    /// assert_eq!(Model::from_lits([1, 2])?.prime_implicant(&cnf, &[]), [Lit::from_dimacs(2)?]);
    /// # Ok::<(), backjump_core::InvalidLit>(())
    /// ```
    pub fn prime_implicant(&self, cnf: &Cnf, kept: &[Lit]) -> Vec<Lit> {
        let mut needed: HashSet<Lit> = kept.iter().copied().collect();
        self.for_each_true_part(cnf, |lits| {
            if let [only] = lits {
                needed.insert(*only);
            }
        });
        // For the clauses that are still open: how many true literals each has left, and where each literal occurs.
        let (mut left, mut occurrences) = (Vec::new(), Vec::new());
        self.for_each_true_part(cnf, |lits| {
            if !lits.iter().any(|lit| needed.contains(lit)) {
                occurrences.extend(lits.iter().map(|&lit| (lit, left.len())));
                left.push(lits.len());
            }
        });
        occurrences.sort_unstable();
        let mut implicant: Vec<Lit> = needed.into_iter().collect();
        for group in occurrences.chunk_by(|a, b| a.0 == b.0) {
            if group.iter().all(|&(_, clause)| left[clause] > 1) {
                group.iter().for_each(|&(_, clause)| left[clause] -= 1);
            } else {
                implicant.push(group[0].0);
            }
        }
        implicant.sort_unstable();
        implicant
    }

    /// Calls `visit` with the true literals of each clause, each once.
    fn for_each_true_part(&self, cnf: &Cnf, mut visit: impl FnMut(&[Lit])) {
        let mut lits = Vec::new();
        for clause in cnf.clauses() {
            lits.clear();
            lits.extend(clause.iter().filter(|&&lit| self.is_true(lit)));
            lits.sort_unstable();
            lits.dedup();
            visit(&lits);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Cnf, Lit, Model, Random, Var};

    #[test]
    fn every_clause_is_satisfied_and_every_literal_is_needed() {
        for seed in 0..50 {
            let random = &mut Random::new(seed);
            let lits: Vec<Lit> = (0..30).map(|index| Var::from_index(index).lit(random.coin())).collect();
            let mut cnf = Cnf::new();
            for _ in 0..10 + seed {
                let [first, second, third] = [(); 3].map(|()| lits[random.below(30)]);
                cnf.push(&[first, second.var().lit(random.coin()), !third, first]);
            }
            let model = Model::from_lits(lits).unwrap();
            let kept = model.prime_implicant(&cnf, &[]);
            let satisfies_without = |spared| {
                cnf.clauses().all(|clause| clause.iter().any(|lit| kept.contains(lit) && Some(lit) != spared))
            };
            assert!(satisfies_without(None));
            assert!(kept.iter().all(|lit| model.is_true(*lit) && !satisfies_without(Some(lit))));
        }
    }
}
