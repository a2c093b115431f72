//! Tries to hit a model at once: all variables true or all false, forward or backward, with propagation.
//!
//! Many generated formulas fall to one of these, and each attempt ends at its first conflict (after CaDiCaL's lucky
//! phases). The order is that of first occurrence, and then that of the user's numbers.
//!
//! Invariant: a failed attempt leaves the trail at level 0 and the heuristics untouched.

use crate::control::Control;
use crate::formula::Formula;
use crate::lit::{Lit, Var};

/// Whether the trail is now a model. The value `first` is tried before the other.
pub fn try_uniform(formula: &mut Formula, first: bool, control: &mut Control<'_>) -> bool {
    let mut vars: Vec<Var> = Var::all(formula.vars.len()).collect();
    if try_order(formula, &vars, first, control) {
        return true;
    }
    let number = |var: &Var| formula.vars.name(var.positive());
    if vars.is_sorted_by_key(number) {
        return false;
    }
    vars.sort_by_cached_key(number);
    try_order(formula, &vars, first, control)
}

fn try_order(formula: &mut Formula, vars: &[Var], first: bool, control: &mut Control<'_>) -> bool {
    [first, !first].into_iter().any(|value| {
        let lits = vars.iter().map(|var| var.lit(value));
        try_decisions(formula, lits.clone(), control) || try_decisions(formula, lits.rev(), control)
    })
}

/// Decides those of `lits` that are unassigned. Whether the trail is now a model.
pub fn try_decisions(
    formula: &mut Formula,
    lits: impl Iterator<Item = Lit>,
    control: &mut Control<'_>,
) -> bool {
    for lit in lits {
        if formula.trail.value(lit) == 0 {
            formula.trail.decide(lit);
            if formula.propagate().is_some() || control.stopped(formula) {
                formula.trail.backtrack(0);
                return false;
            }
        }
    }
    debug_assert!(formula.trail.is_complete());
    formula.counters.lucky_assignments += 1;
    true
}
