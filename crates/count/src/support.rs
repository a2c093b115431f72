//! Finds an *independent support*: counted variables that define all other counted ones (Lagniez, Lonca and Marquis,
//! 2016; Soos and Meel, 2022).
//!
//! By Padoa's theorem, a set defines `x` exactly if two copies of the formula that agree on the set cannot differ on `x`.
//! A defined variable may be counted or not, to the same effect. So one outside the support may be eliminated, and one
//! outside the projection may be counted, which lets the search branch on it early (Soos and Meel, 2025).
//!
//! Invariant: the kept and the untested variables together define all counted ones.

use crate::meter::{Effort, Meter};
use crate::problem::Problem;
use backjump_cdcl::{Options, Solver};
use backjump_core::{Lit, Stop, Var};
use backjump_detect::Lists;
use std::cmp::Reverse;

/// A definition that takes more to prove is rarely one that elimination could use.
const FULL_TEST: Effort = Effort::Conflicts(500);
/// Enough for a gate, and too little to assign a large formula.
const LOCAL_TEST: Effort = Effort::Decisions(16);
/// A variable with more neighbours is not tested on those alone.
const MOST_NEIGHBOURS: usize = 2000;
/// The tests end once they have taken this part of their budget without a success.
const PATIENCE: u64 = 16;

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
    fn define(
        &mut self,
        switches: &mut Vec<Lit>,
        var: Var,
        effort: Effort,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Stop> {
        switches.extend([var.positive(), self.copy(var.negative())]);
        let outcome = meter.solve(&mut self.solver, switches, effort);
        switches.truncate(switches.len() - 2);
        Ok(outcome?.is_unsat())
    }
}

/// The ticks of one pass of tests.
struct Allowance {
    end: u64,
    patience: u64,
    last_success: u64,
}

impl Allowance {
    fn new(ticks: u64, meter: &Meter<'_>) -> Self {
        Self { end: meter.work.ticks + ticks, patience: ticks / PATIENCE, last_success: meter.work.ticks }
    }

    fn lasts(&self, meter: &Meter<'_>) -> bool {
        meter.work.ticks < self.end.min(self.last_success + self.patience)
    }

    fn renew(&mut self, meter: &Meter<'_>) {
        self.last_success = meter.work.ticks;
    }
}

/// Returns a support, and has the problem count all variables that it is found to define.
pub fn find(problem: &mut Problem, ticks: u64, meter: &mut Meter<'_>) -> Result<Vec<Var>, Stop> {
    let (mut support, vars) = (problem.counted(), problem.cnf.num_vars());
    if 3 * vars > Var::LIMIT {
        return Ok(support);
    }
    let numbered = problem.cnf.clauses().enumerate();
    let pairs =
        numbered.flat_map(|(number, clause)| clause.iter().map(move |lit| (lit.var().index(), number)));
    let occurrences = Lists::grouped(vars, pairs);
    // Those in few clauses are the cheapest to eliminate, and are tested first, from the end.
    support.sort_by_key(|var| Reverse(occurrences[var.index()].len()));

    let mut twins = Twins::new(problem);
    drop_gates(&mut support, &mut twins, problem, &occurrences, ticks / 4, meter)?;
    drop_defined(&mut support, &mut twins, ticks / 2, meter)?;
    extend(problem, &support, &mut twins, ticks / 4, meter)?;
    log::debug!("count: a support of {} variables", support.len());
    Ok(support)
}

/// Drops the variables that their neighbours in the support define. Such a test takes no time in the rest of the formula.
fn drop_gates(
    support: &mut Vec<Var>,
    twins: &mut Twins,
    problem: &Problem,
    occurrences: &Lists<usize>,
    ticks: u64,
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    let (mut is_member, mut allowance) = (problem.is_counted.clone(), Allowance::new(ticks, meter));
    for &var in support.iter().rev() {
        if !allowance.lasts(meter) {
            break;
        }
        let neighbours = occurrences[var.index()].iter().flat_map(|&clause| problem.cnf.clause(clause));
        let members =
            neighbours.take(MOST_NEIGHBOURS).filter(|lit| lit.var() != var && is_member[lit.var().index()]);
        let mut switches: Vec<Lit> = members.map(|lit| twins.switch(lit.var())).collect();
        switches.sort_unstable();
        switches.dedup();
        if twins.define(&mut switches, var, LOCAL_TEST, meter)? {
            is_member[var.index()] = false;
            meter.events.defined += 1;
            allowance.renew(meter);
        }
    }
    support.retain(|var| is_member[var.index()]);
    Ok(())
}

/// Drops the variables that the whole rest of the support defines.
fn drop_defined(
    support: &mut Vec<Var>,
    twins: &mut Twins,
    ticks: u64,
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    let mut switches: Vec<Lit> = support.iter().map(|&var| twins.switch(var)).collect();
    let (mut kept, mut allowance) = (Vec::new(), Allowance::new(ticks, meter));
    while allowance.lasts(meter)
        && let Some(var) = support.pop()
    {
        // The untested come first, since the solver keeps the levels that the last call began with.
        switches.truncate(support.len());
        switches.extend(kept.iter().map(|&var| twins.switch(var)));
        if twins.define(&mut switches, var, FULL_TEST, meter)? {
            meter.events.defined += 1;
            allowance.renew(meter);
        } else {
            kept.push(var);
        }
    }
    support.extend(kept);
    Ok(())
}

/// Counts the variables outside the projection that the support defines.
fn extend(
    problem: &mut Problem,
    support: &[Var],
    twins: &mut Twins,
    ticks: u64,
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    let mut switches: Vec<Lit> = support.iter().map(|&var| twins.switch(var)).collect();
    let mut allowance = Allowance::new(ticks, meter);
    for var in problem.vars() {
        let is_open = !problem.is_counted[var.index()] && allowance.lasts(meter);
        if is_open && twins.define(&mut switches, var, FULL_TEST, meter)? {
            problem.is_counted[var.index()] = true;
            meter.events.extended += 1;
            allowance.renew(meter);
        }
    }
    Ok(())
}
