//! The clause set that is left after a step, which is how most lectures present DPLL and Davis-Putnam.
//!
//! Invariant: under the trail of that step, the set has the same models as the formula, or for Davis-Putnam
//! is satisfiable just if that is.

use crate::Procedure;
use crate::clauses::{Clause, Origin};
use crate::run::{Action, Run};
use backjump_core::Lit;
use std::collections::HashSet;

/// A larger set is not shown.
pub(crate) const LARGEST_SET: usize = 40;

/// The set after the event at `position`, if that event changes it. The run must list all input clauses.
pub(crate) fn after(run: &Run, position: usize) -> Option<Vec<Vec<Lit>>> {
    let event = &run.events[position];
    match run.procedure {
        Procedure::Dpll if matches!(event.action, Action::Assign(_)) => {
            let trail: HashSet<Lit> = run.trail(event.top).map(|assignment| assignment.lit).collect();
            let open = run.clauses.iter().filter(|clause| !clause.lits.iter().any(|lit| trail.contains(lit)));
            let shorten =
                |clause: &Clause| clause.lits.iter().copied().filter(|&lit| !trail.contains(&!lit)).collect();
            Some(open.map(shorten).collect())
        }
        Procedure::DavisPutnam if run.ends_an_elimination(position) => {
            let made =
                run.events[..=position].iter().filter(|event| event.action.resolvent().is_some()).count();
            let is_left = |clause: &&Clause| {
                clause.dropped_at.is_none_or(|at| at > position)
                    && !matches!(clause.origin, Origin::Resolvent(number) if number > made)
            };
            Some(run.clauses.iter().filter(is_left).map(|clause| clause.lits.clone()).collect())
        }
        _ => None,
    }
}
