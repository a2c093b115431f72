//! Unsatisfiable cores, and minimal ones by deletion with clause-set refinement (Marques-Silva and Lynce, 2011)
//! and model rotation.
//!
//! A member is necessary if the set without it has a model. It then stays necessary in every unsatisfiable subset,
//! so each is tested at most once.
//!
//! Invariant: the necessary and the untested members together are unsatisfiable.

use crate::engine::Engine;
use crate::options::Modes;
use crate::rotation::{Rotator, Status};
use crate::{Options, Solver};
use backjump_core::{Cnf, Limits, Lit, Model, Numbering, Outcome, Random, Statistics, Stop, Timer, Var};
use rustc_hash::FxHashSet;

/// The walk is not polled, so it gives up after a few milliseconds without a discovery.
const MOST_PATIENCE: u64 = 1_000_000;

impl Solver {
    /// Shrinks the [failed assumptions](Solver::failed_assumptions) of the last call until none can be left out,
    /// and returns them. Limits apply to each of the calls that this takes.
    pub fn minimize_failed(&mut self) -> Result<Vec<Lit>, Stop> {
        let mut set = self.failed_assumptions().to_vec();
        let result = minimize(&mut set, |subset| {
            (self.solve_with(subset, &mut ()), self.failed_assumptions().to_vec())
        });
        self.set_failed(set.clone());
        result.map(|()| set)
    }
}

/// Shrinks failed assumptions by deletion. `solve` gives the outcome under some of them, and those that failed.
pub fn minimize(
    set: &mut Vec<Lit>,
    mut solve: impl FnMut(&[Lit]) -> (Outcome, Vec<Lit>),
) -> Result<(), Stop> {
    let mut necessary = 0;
    while necessary < set.len() {
        match solve(&[&set[..necessary], &set[necessary + 1..]].concat()) {
            (Outcome::Sat(_), _) => necessary += 1,
            // Failed assumptions keep their order and include all necessary ones, which so stay in front.
            (Outcome::Unsat, failed) => *set = failed,
            (Outcome::Unknown(stop), _) => return Err(stop),
        }
    }
    Ok(())
}

/// The positions of clauses of `cnf` that are unsatisfiable together, or `None` if `cnf` has a model. If `minimal`,
/// no clause of the core can be left out. The time limit is for the whole task, and the others for each call.
///
/// ```
/// use backjump_cdcl::{Cnf, Limits, Options, unsat_core};
///
/// let cnf = Cnf::from_clauses([vec![1], vec![2, 3], vec![-1]])?;
/// assert_eq!(unsat_core(&cnf, true, Options::default(), Limits::new())?, Some(vec![0, 2]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn unsat_core(
    cnf: &Cnf,
    minimal: bool,
    options: Options,
    limits: Limits,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut extractor = Extractor::new(cnf, options, limits)?;
    if extractor.test(&(0..cnf.num_clauses()).collect::<Vec<_>>())?.is_some() {
        return Ok(None);
    }
    let mut untested = extractor.failed();
    if !minimal {
        return Ok(Some(untested));
    }
    extractor.keep_only(&untested);
    extractor.prefer_stable_mode();
    while !untested.is_empty() {
        extractor.sort_by_activity(&mut untested);
        untested.pop();
        if let Some(model) = extractor.test(&untested)? {
            extractor.rotate(&model);
            untested.retain(|&clause| extractor.status[clause] == Status::Untested);
        } else {
            untested = extractor.failed();
            extractor.keep_only(&untested);
        }
    }
    Ok(Some((0..cnf.num_clauses()).filter(|&clause| extractor.status[clause] == Status::Necessary).collect()))
}

struct Extractor {
    solver: Solver,
    /// The formula over dense variables, which the clauses' selectors follow.
    cnf: Cnf,
    /// The clauses of each literal.
    occurrences: Vec<Vec<usize>>,
    status: Vec<Status>,
    limits: Limits,
    start: Timer,
    random: Random,
    /// The solver's ticks that have paid for walks.
    paid_until: u64,
}

impl Extractor {
    fn new(input: &Cnf, options: Options, limits: Limits) -> Result<Self, Stop> {
        let (mut numbering, mut cnf) = (Numbering::new(), Cnf::new());
        for clause in input.clauses() {
            let dense = |lit: &Lit| Var::from_index(numbering.insert(lit.var())).lit(lit.is_positive());
            let mut lits: Vec<Lit> = clause.iter().map(dense).collect();
            lits.sort_unstable();
            lits.dedup();
            cnf.push(&lits);
        }
        if cnf.num_vars() + cnf.num_clauses() > Var::LIMIT {
            return Err(Stop::ArenaFull);
        }
        let (occurrences, status) =
            (vec![Vec::new(); 2 * cnf.num_vars()], vec![Status::Untested; cnf.num_clauses()]);
        let mut this = Self {
            random: Random::new(options.seed),
            paid_until: 0,
            solver: Solver::with_options(options),
            cnf,
            occurrences,
            status,
            limits,
            start: Timer::start(),
        };
        for (index, clause) in this.cnf.clauses().enumerate() {
            this.solver.add_lits(&[clause, &[!this.selector(index)]].concat());
            clause.iter().for_each(|lit| this.occurrences[lit.index()].push(index));
        }
        Ok(this)
    }

    /// Under hundreds of assumptions it needs about half the conflicts of focused mode, and it keeps the activities.
    fn prefer_stable_mode(&mut self) {
        if self.solver.options().mode == Modes::Alternate {
            self.solver.set_options(Options { mode: Modes::Stable, ..self.solver.options().clone() });
        }
    }

    /// Puts last the clause that recent conflicts have needed least. It is the likeliest to go, and takes the fewest learned
    /// clauses with it.
    fn sort_by_activity(&self, clauses: &mut [usize]) {
        let Engine { formula, search, .. } = &self.solver.engine;
        let activity = |&clause: &usize| {
            formula.vars.find(self.selector(clause)).map_or(0.0, |lit| search.activity(lit.var()))
        };
        clauses.sort_by(|a, b| activity(b).total_cmp(&activity(a)));
    }

    fn selector(&self, clause: usize) -> Lit {
        Var::from_index(self.cnf.num_vars() + clause).positive()
    }

    /// A model of these clauses and the necessary ones, if there is one.
    fn test(&mut self, clauses: &[usize]) -> Result<Option<Model>, Stop> {
        self.solver.set_limits(self.limits.remaining(&Statistics::default(), self.start.elapsed()));
        let selectors: Vec<Lit> = clauses.iter().map(|&clause| self.selector(clause)).collect();
        match self.solver.solve_with(&selectors, &mut ()) {
            Outcome::Sat(model) => Ok(Some(model)),
            Outcome::Unsat => Ok(None),
            Outcome::Unknown(stop) => Err(stop),
        }
    }

    fn failed(&self) -> Vec<usize> {
        self.solver.failed_assumptions().iter().map(|lit| lit.var().index() - self.cnf.num_vars()).collect()
    }

    fn settle(&mut self, clause: usize, status: Status) {
        self.status[clause] = status;
        self.solver.add_lits(&[self.selector(clause).var().lit(status == Status::Necessary)]);
    }

    /// Drops all other untested clauses.
    fn keep_only(&mut self, kept: &[usize]) {
        let kept: FxHashSet<usize> = kept.iter().copied().collect();
        for clause in 0..self.status.len() {
            if self.status[clause] == Status::Untested && !kept.contains(&clause) {
                self.settle(clause, Status::Dropped);
            }
        }
    }

    /// Takes a model of all clauses but one, which is necessary, and looks for more such clauses around it.
    fn rotate(&mut self, model: &Model) {
        let ticks = self.solver.statistics().ticks;
        let earned = ticks - std::mem::replace(&mut self.paid_until, ticks);
        let mut rotator = Rotator::new(&self.cnf, &self.occurrences, &mut self.status, model);
        rotator.rotate();
        rotator.walk((earned / 2).min(MOST_PATIENCE) as usize, &mut self.random);
        for clause in rotator.found {
            self.settle(clause, Status::Necessary);
        }
    }
}
