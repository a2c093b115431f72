//! Finds an *independent support*: counted variables that define all other counted ones (Lagniez, Lonca and Marquis,
//! 2016; Soos and Meel, 2022).
//!
//! By Padoa's theorem, a set defines `x` exactly if two copies of the formula that agree on the set cannot differ on `x`.
//! A defined variable may be counted or not, to the same effect. So one outside the support may be eliminated, and one
//! outside the projection may be counted, which lets the search branch on it early (Soos and Meel, 2025).
//!
//! Invariant: the kept and the untested variables together define all counted ones.

use crate::meter::Meter;
use crate::problem::Problem;
use backjump_cdcl::{Options, Solver};
use backjump_core::{Lit, Stop, Var};
use std::cmp::Reverse;

/// A definition that takes more to prove is rarely one that elimination could use.
const CONFLICTS_PER_TEST: u64 = 500;

/// Two copies of a formula, with a switch for each variable that makes them agree on it.
struct Twins {
    solver: Solver,
    vars: usize,
}

impl Twins {
    fn new(problem: &Problem) -> Self {
        // Simplification would only remove variables that the next test brings back.
        let solver = Solver::with_options(Options::preset("plain").expect("the preset exists"));
        let mut twins = Self { solver, vars: problem.cnf.num_vars() };
        for clause in problem.cnf.clauses() {
            let copy: Vec<Lit> = clause.iter().map(|&lit| twins.copy(lit)).collect();
            twins.solver.add_lits(clause);
            twins.solver.add_lits(&copy);
        }
        for lit in problem.vars().flat_map(|var| [var.positive(), var.negative()]) {
            twins.solver.add_lits(&[!twins.switch(lit.var()), !lit, twins.copy(lit)]);
        }
        twins
    }

    fn copy(&self, lit: Lit) -> Lit {
        Var::from_index(self.vars + lit.var().index()).lit(lit.is_positive())
    }

    fn switch(&self, var: Var) -> Lit {
        Var::from_index(2 * self.vars + var.index()).positive()
    }

    /// Whether the variables of `switches` are found to define `var`.
    fn define(&mut self, switches: &mut Vec<Lit>, var: Var, meter: &mut Meter<'_>) -> Result<bool, Stop> {
        switches.extend([var.positive(), self.copy(var.negative())]);
        let outcome = meter.solve(&mut self.solver, switches, CONFLICTS_PER_TEST);
        switches.truncate(switches.len() - 2);
        Ok(outcome?.is_unsat())
    }
}

/// Returns a support, and has the problem count all variables that it is found to define.
pub fn find(problem: &mut Problem, ticks: u64, meter: &mut Meter<'_>) -> Result<Vec<Var>, Stop> {
    let mut untested = problem.counted();
    if 3 * problem.cnf.num_vars() > Var::LIMIT {
        return Ok(untested);
    }
    let mut occurrences = vec![0; problem.cnf.num_vars()];
    problem.cnf.clauses().flatten().for_each(|lit| occurrences[lit.var().index()] += 1);
    // Those in few clauses are the cheapest to eliminate, and are tested first, from the end.
    untested.sort_by_key(|var| Reverse(occurrences[var.index()]));
    let mut twins = Twins::new(problem);
    let mut switches: Vec<Lit> = untested.iter().map(|&var| twins.switch(var)).collect();

    let end = meter.work.ticks + ticks / 2;
    for var in problem.vars() {
        if !problem.is_counted[var.index()]
            && meter.work.ticks < end
            && twins.define(&mut switches, var, meter)?
        {
            problem.is_counted[var.index()] = true;
            meter.events.extended += 1;
        }
    }

    let (end, mut kept) = (end + ticks / 2, Vec::new());
    while meter.work.ticks < end
        && let Some(var) = untested.pop()
    {
        // The untested come first, since the solver keeps the levels that the last call began with.
        switches.truncate(untested.len());
        switches.extend(kept.iter().map(|&var| twins.switch(var)));
        if twins.define(&mut switches, var, meter)? {
            meter.events.defined += 1;
        } else {
            kept.push(var);
        }
    }
    log::debug!("count: a support of {} variables and {} untested ones", kept.len(), untested.len());
    kept.extend(untested);
    Ok(kept)
}
