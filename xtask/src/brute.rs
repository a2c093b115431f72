//! Brute force: every assignment is tried, 64 at a time. It shares no idea with the solvers.

use crate::shrink::{rank, vars_of};
use backjump_core::{Cnf, Lit, Model, Outcome, Stop, Var};

/// Bit `i` of word `v` is the value of variable `v` in assignment `i`.
const COLUMNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// Decides `cnf` if its variables have at most `assignments` assignments.
pub fn solve(cnf: &Cnf, assignments: u64) -> Outcome {
    let vars = vars_of(cnf.clauses().flatten().copied());
    if vars.len() >= 64 || 1 << vars.len() > assignments {
        return Outcome::Unknown(Stop::DecisionLimit);
    }
    // Per clause: where its first six variables satisfy it, and its other variables by sign.
    let summary = |clause: &[Lit]| {
        let (mut low, mut high) = (0, [0_u64; 2]);
        for lit in clause.iter().map(|&lit| rank(&vars, lit)) {
            match COLUMNS.get(lit.var().index()) {
                Some(&column) => low |= if lit.is_positive() { column } else { !column },
                None => high[usize::from(lit.is_positive())] |= 1 << lit.var().index(),
            }
        }
        (low, high)
    };
    let clauses: Vec<_> = cnf.clauses().map(summary).collect();
    for block in (0..1_u64 << vars.len()).step_by(64) {
        let mut open =
            clauses.iter().filter(|(_, [negative, positive])| !block & negative | block & positive == 0);
        if let Some(models) =
            open.try_fold(u64::MAX, |models, (low, _)| Some(models & low).filter(|&rest| rest != 0))
        {
            let (values, mut model) =
                (block | u64::from(models.trailing_zeros()), Model::new(cnf.num_vars()));
            vars.iter().enumerate().for_each(|(bit, var)| model.set(var.lit(values >> bit & 1 == 1)));
            return Outcome::Sat(model);
        }
    }
    Outcome::Unsat
}

/// The number of assignments to `shown`, which must be in the clauses, that extend to a model. For a few variables only.
pub fn count(cnf: &Cnf, shown: &[Var]) -> u64 {
    let vars = vars_of(cnf.clauses().flatten().copied());
    let bit = |lit: &Lit| 1_usize << rank(&vars, *lit).var().index();
    let mask = |lits: &[Lit], sign| {
        lits.iter().filter(|lit| lit.is_positive() == sign).fold(0, |mask, lit| mask | bit(lit))
    };
    let clauses: Vec<_> = cnf.clauses().map(|clause| (mask(clause, true), mask(clause, false))).collect();
    let shown = shown.iter().fold(0, |mask, var| mask | bit(&var.positive()));
    let mut extends = vec![false; 1 << vars.len()];
    for values in 0..extends.len() {
        extends[values & shown] |=
            clauses.iter().all(|(positive, negative)| values & positive | !values & negative != 0);
    }
    extends.into_iter().filter(|&extends| extends).count() as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use backjump_generate::{pigeonhole, queens};

    #[test]
    fn decides_what_fits_its_budget() {
        let cnf = queens(4).unwrap();
        assert!(solve(&cnf, 1 << 16).model().unwrap().satisfies(&cnf));
        assert_eq!(solve(&cnf, 1 << 15), Outcome::Unknown(Stop::DecisionLimit));
        assert!(solve(&pigeonhole(4, 3).unwrap(), 1 << 16).is_unsat());
        assert!(solve(&Cnf::new(), 1).is_sat());
        assert!(solve(&pigeonhole(1, 0).unwrap(), 1).is_unsat());
    }
}
