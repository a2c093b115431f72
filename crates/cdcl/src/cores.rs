//! Unsatisfiable cores, and minimal ones by deletion with clause-set refinement and recursive model rotation
//! (Marques-Silva and Lynce, 2011; Belov and Marques-Silva, 2011).
//!
//! A member is necessary if the set without it has a model. It then stays necessary in every unsatisfiable subset,
//! so each is tested at most once. Such a model must make the member false, which the test assumes (van Maaren and
//! Wieringa, 2008). Rotation may pass through members that are known to be necessary (Wieringa, 2012).
//!
//! Invariant: the necessary and the untested members together are unsatisfiable.

use crate::{Options, Solver};
use backjump_core::{Cnf, Limits, Lit, Model, Numbering, Outcome, Statistics, Stop, Timer, Var};
use rustc_hash::FxHashSet;

const ROTATION_PASSES: usize = 8;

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
    if extractor.test(&(0..cnf.num_clauses()).collect::<Vec<_>>(), None)?.is_some() {
        return Ok(None);
    }
    let mut untested = extractor.failed().expect("only selectors were assumed");
    if !minimal {
        return Ok(Some(untested));
    }
    extractor.keep_only(&untested);
    while let Some(candidate) = untested.pop() {
        if let Some(model) = extractor.test(&untested, Some(candidate))? {
            extractor.rotate(candidate, &model);
            untested.retain(|&clause| extractor.status[clause] == Status::Untested);
        } else {
            untested = extractor.failed().unwrap_or(untested);
            extractor.keep_only(&untested);
        }
    }
    Ok(Some((0..cnf.num_clauses()).filter(|&clause| extractor.status[clause] == Status::Necessary).collect()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Untested,
    Necessary,
    Dropped,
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
}

impl Extractor {
    fn new(input: &Cnf, options: Options, limits: Limits) -> Result<Self, Stop> {
        let (mut numbering, mut cnf) = (Numbering::new(), Cnf::new());
        for clause in input.clauses() {
            let dense = |lit: &Lit| Var::from_index(numbering.insert(lit.var())).lit(lit.is_positive());
            cnf.push(&clause.iter().map(dense).collect::<Vec<_>>());
        }
        if cnf.num_vars() + cnf.num_clauses() > Var::LIMIT {
            return Err(Stop::ArenaFull);
        }
        let (occurrences, status) =
            (vec![Vec::new(); 2 * cnf.num_vars()], vec![Status::Untested; cnf.num_clauses()]);
        let mut this = Self {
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

    fn selector(&self, clause: usize) -> Lit {
        Var::from_index(self.cnf.num_vars() + clause).positive()
    }

    /// A model of these clauses and the necessary ones that makes the clause `without` false, if there is one.
    fn test(&mut self, clauses: &[usize], without: Option<usize>) -> Result<Option<Model>, Stop> {
        self.solver.set_limits(self.limits.remaining(&Statistics::default(), self.start.elapsed()));
        let mut assumptions: Vec<Lit> = clauses.iter().map(|&clause| self.selector(clause)).collect();
        assumptions.extend(without.into_iter().flat_map(|clause| self.cnf.clause(clause)).map(|&lit| !lit));
        match self.solver.solve_with(&assumptions, &mut ()) {
            Outcome::Sat(model) => Ok(Some(model)),
            Outcome::Unsat => Ok(None),
            Outcome::Unknown(stop) => Err(stop),
        }
    }

    /// The clauses that the last test needed, unless it also needed the tested one to be false.
    fn failed(&self) -> Option<Vec<usize>> {
        self.solver
            .failed_assumptions()
            .iter()
            .map(|lit| lit.var().index().checked_sub(self.cnf.num_vars()))
            .collect()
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

    /// Takes a model that falsifies `clause` alone. Where one flip makes it falsify one other clause alone, that is
    /// necessary too, without a call of the solver.
    fn rotate(&mut self, clause: usize, model: &Model) {
        self.settle(clause, Status::Necessary);
        let true_lits = |clause: &[Lit]| clause.iter().filter(|&&lit| model.is_true(lit)).count();
        let mut support: Vec<usize> = self.cnf.clauses().map(true_lits).collect();
        // Rotation only saves calls, so it may stop anywhere; this keeps it within a few passes over the formula.
        let mut steps = ROTATION_PASSES * self.cnf.num_lits();
        let mut visited = FxHashSet::default();
        // Each entry is a clause, how many of its literals have been flipped, and the flip that led to it.
        let mut path: Vec<(usize, usize, Option<Lit>)> = vec![(clause, 0, None)];
        while let Some((clause, tried, entry)) = path.last_mut().filter(|_| steps > 0) {
            let Some(&lit) = self.cnf.clause(*clause).get(*tried) else {
                entry.iter().for_each(|&flip| self.flip(!flip, &mut support));
                path.pop();
                continue;
            };
            *tried += 1;
            self.flip(lit, &mut support);
            let losers = &self.occurrences[(!lit).index()];
            steps = steps.saturating_sub(losers.len() + self.occurrences[lit.index()].len());
            let mut broken = losers
                .iter()
                .copied()
                .filter(|&other| support[other] == 0 && self.status[other] != Status::Dropped);
            match (broken.next(), broken.next()) {
                (Some(other), None) if visited.insert((other, lit)) => {
                    if self.status[other] == Status::Untested {
                        self.settle(other, Status::Necessary);
                    }
                    path.push((other, 0, Some(lit)));
                }
                _ => self.flip(!lit, &mut support),
            }
        }
    }

    /// Makes a false literal true, and keeps each clause's count of true literals.
    fn flip(&self, lit: Lit, support: &mut [usize]) {
        self.occurrences[lit.index()].iter().for_each(|&clause| support[clause] += 1);
        self.occurrences[(!lit).index()].iter().for_each(|&clause| support[clause] -= 1);
    }
}
