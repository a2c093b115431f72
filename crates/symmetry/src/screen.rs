//! The cheap way out for formulas with little symmetry: a few rounds of colour refinement by hashing.
//!
//! A literal's colour depends only on the shape of the formula around it, so symmetric literals share a colour,
//! and small colour classes rule out large orbits. A collision can only let a formula through.

use crate::Budgeted;
use crate::assignment::Assignment;
use crate::formula::Formula;
use crate::hash::mix;
use crate::orbits::{Share, WIDE};
use backjump_detect::Budget;

const MAX_ROUNDS: usize = 8;

/// Whether half of the variables that `assignment` leaves may lie in wide orbits.
pub(crate) fn passes(formula: &Formula, assignment: &Assignment, budget: &mut Budget) -> Budgeted<bool> {
    budget.pay(8 * formula.num_vars())?;
    let active: Vec<_> = formula.lits().filter(|&lit| assignment.is_active(lit)).collect();
    let mut colours = vec![0u64; 2 * formula.num_vars()];
    let mut sums: Vec<u64> = formula.lits().map(|lit| assignment.live(lit).into()).collect();
    let mut class_sizes = vec![0u8; (8 * active.len()).next_power_of_two()];
    let mask = class_sizes.len() - 1;
    let mut classes_before = 0;
    for _ in 0..MAX_ROUNDS {
        budget.pay(formula.clauses().len() + 6 * active.len())?;
        for lit in &active {
            colours[lit.index()] = mix(mix(sums[lit.index()]).wrapping_add(sums[(!*lit).index()]));
        }
        sums.copy_from_slice(&colours);
        for (lits, len) in assignment.rests() {
            budget.pay(2 + 2 * len)?;
            let hash = mix(lits.clone().fold(0, |sum, lit| sum.wrapping_add(colours[lit.index()])));
            lits.for_each(|lit| sums[lit.index()] = sums[lit.index()].wrapping_add(hash));
        }

        class_sizes.fill(0);
        let mut classes = 0;
        for lit in &active {
            let size = &mut class_sizes[sums[lit.index()] as usize & mask];
            classes += usize::from(*size == 0);
            *size = size.saturating_add(1);
        }
        let wide = active.iter().filter(|&&lit| {
            let sum = sums[lit.index()];
            usize::from(class_sizes[sum as usize & mask]) >= WIDE || sum == sums[(!lit).index()]
        });
        if Share::of(wide.count(), active.len()) < Share::Half {
            return Ok(false);
        }
        if classes <= classes_before {
            break;
        }
        classes_before = classes;
    }
    Ok(true)
}
