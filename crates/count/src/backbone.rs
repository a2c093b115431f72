//! Fixes the literals that all models share (Lagniez and Marquis, 2014). The counter would otherwise refute their
//! negations again in branch after branch, with weaker means than the CDCL solver's.
//!
//! Invariant: a candidate is true in every model that has been seen.

use crate::meter::{Effort, Meter};
use crate::problem::Problem;
use backjump_cdcl::Solver;
use backjump_core::{Cnf, Lit, Model, Outcome, Stop};

/// A conflict takes about this many ticks, which turns a budget into a limit for one call.
const TICKS_PER_CONFLICT: u64 = 300;
/// While models come with fewer conflicts than this, the solver is sent far from the last one.
const EASY_CONFLICTS: u64 = 200;

/// Adds unit clauses to the problem, whose clauses `solver` has.
pub fn fix(problem: &mut Problem, mut solver: Solver, ticks: u64, meter: &mut Meter<'_>) -> Result<(), Stop> {
    let end = meter.work.ticks + ticks;
    let mut candidates: Vec<Lit> = problem.model.lits().collect();
    keep_needed(&mut candidates, &problem.cnf, &problem.model, meter);
    let mut is_easy = true;
    while let Some(lit) = candidates.pop().filter(|_| meter.work.ticks < end) {
        if solver.is_fixed(lit) {
            problem.cnf.push(&[lit]);
            continue;
        }
        if is_easy {
            solver.save_lits(&candidates.iter().map(|&lit| !lit).collect::<Vec<_>>());
            meter.work.ticks += candidates.len() as u64;
        }
        let (before, conflicts) =
            (meter.work.conflicts, (end.saturating_sub(meter.work.ticks)) / TICKS_PER_CONFLICT);
        match meter.solve(&mut solver, &[!lit], Effort::Conflicts(conflicts + 1))? {
            Outcome::Sat(model) => {
                is_easy &= meter.work.conflicts - before < EASY_CONFLICTS;
                keep_needed(&mut candidates, &problem.cnf, &model, meter);
            }
            Outcome::Unsat => {
                meter.events.backbone += 1;
                solver.add_lits(&[lit]);
                problem.cnf.push(&[lit]);
            }
            Outcome::Unknown(_) => {}
        }
    }
    candidates.into_iter().filter(|&lit| solver.is_fixed(lit)).for_each(|lit| problem.cnf.push(&[lit]));
    Ok(())
}

/// Keeps the candidates that are the only true literal of some clause. Any other is false, or could be flipped.
fn keep_needed(candidates: &mut Vec<Lit>, cnf: &Cnf, model: &Model, meter: &mut Meter<'_>) {
    let mut is_needed = vec![false; 2 * cnf.num_vars()];
    for clause in cnf.clauses() {
        let mut true_lits = clause.iter().filter(|&&lit| model.is_true(lit));
        if let (Some(lit), None) = (true_lits.next(), true_lits.next()) {
            is_needed[lit.index()] = true;
        }
    }
    candidates.retain(|lit| is_needed[lit.index()]);
    meter.work.ticks += cnf.num_lits() as u64 / 4;
}
