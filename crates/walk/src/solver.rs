//! Local search as a [`Solver`]: tries from random assignments, each with a budget of flips.
//!
//! Invariant: `cnf` is over the dense variables of `numbering`, with no repeated literal or tautology.

use crate::gsat::Gsat;
use crate::options::{Method, Options};
use crate::probsat::ProbSat;
use crate::state::{self, POLL_TICKS, State, Strategy};
use crate::walksat::WalkSat;
use crate::weighting::Weighting;
use backjump_core::{
    Cnf, Limits, Lit, Model, Numbering, Observer, Outcome, Progress, Random, Solver, Statistics, Step, Stop,
    Timer, Var,
};

const FLIPS_PER_VARIABLE: u64 = 10_000;
/// The flips of a call at its first progress report. Each later one comes after half as many again.
const FIRST_REPORT: u64 = 1 << 20;

/// GSAT, WalkSAT, probSAT or DDFW. It never answers [`Outcome::Unsat`], but gives up with [`Stop::OutOfFlips`].
///
/// A flip counts as a decision, in statistics and limits, and each try after a call's first as a restart.
/// An observer sees [`Step::Restart`] and, except with DDFW, [`Step::Try`], [`Step::Take`] and [`Step::Move`].
/// The counters are `flips` and `tries`.
#[derive(Clone, Debug)]
pub struct LocalSearch {
    options: Options,
    limits: Limits,
    numbering: Numbering,
    cnf: Cnf,
    has_empty_clause: bool,
    num_vars: usize,
    scratch: Vec<Lit>,
    random: Random,
    work: Work,
}

/// The work of all calls.
#[derive(Clone, Debug, Default)]
struct Work {
    flips: u64,
    tries: u64,
    restarts: u64,
    ticks: u64,
}

impl Work {
    fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        (statistics.decisions, statistics.restarts, statistics.ticks) =
            (self.flips, self.restarts, self.ticks);
        statistics.counters = vec![("flips", self.flips), ("tries", self.tries)];
        statistics
    }
}

impl LocalSearch {
    /// probSAT with the default options.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// A solver without clauses.
    pub fn with_options(options: Options) -> Self {
        Self {
            random: Random::new(options.seed),
            options,
            limits: Limits::new(),
            numbering: Numbering::new(),
            cnf: Cnf::new(),
            has_empty_clause: false,
            num_vars: 0,
            scratch: Vec::new(),
            work: Work::default(),
        }
    }

    fn search(&mut self, observer: &mut dyn Observer) -> Result<Model, Stop> {
        let (cnf, options, vars) = (&self.cnf, &self.options, self.numbering.vars());
        if self.has_empty_clause {
            return Err(Stop::OutOfFlips);
        } else if !state::fits(cnf) {
            return Err(Stop::ArenaFull);
        }
        let mut bytes = 8 * cnf.num_lits() + 16 * cnf.num_clauses() + 40 * vars.len();
        if options.method == Method::Ddfw {
            bytes += 4 * cnf.num_lits() + 12 * cnf.num_clauses();
        }
        if self.limits.memory.is_some_and(|limit| bytes > limit) {
            return Err(Stop::MemoryLimit);
        }

        let wants_steps = observer.wants_steps();
        let mut call = Call {
            cnf,
            user_vars: wants_steps.then_some(vars),
            limits: &self.limits,
            observer,
            start: Timer::start(),
            first_flip: self.work.flips,
            flips_per_try: match options.flips {
                0 => FLIPS_PER_VARIABLE * vars.len() as u64,
                flips => flips,
            },
            next_report: FIRST_REPORT,
            random: &mut self.random,
            work: &mut self.work,
        };
        for attempt in 0..options.tries {
            if attempt > 0 {
                call.work.restarts += 1;
                if wants_steps {
                    call.observer.step(Step::Restart);
                }
            }
            if let Some(values) = call.attempt(options)? {
                let mut model = Model::new(self.num_vars);
                vars.iter().zip(values).for_each(|(var, value)| model.set(var.lit(value)));
                return Ok(model);
            }
        }
        Err(Stop::OutOfFlips)
    }
}

/// One call of the solver.
struct Call<'a> {
    cnf: &'a Cnf,
    /// The user's variable for each dense one, if the observer wants steps.
    user_vars: Option<&'a [Var]>,
    limits: &'a Limits,
    observer: &'a mut dyn Observer,
    start: Timer,
    first_flip: u64,
    flips_per_try: u64,
    next_report: u64,
    random: &'a mut Random,
    work: &'a mut Work,
}

impl<'a> Call<'a> {
    fn poll(&mut self) -> Option<Stop> {
        self.limits
            .poll_timer(&self.start)
            .or_else(|| self.observer.should_stop().then_some(Stop::Interrupted))
    }

    /// One try. Gives the values of a model, if it finds one.
    fn attempt(&mut self, options: &Options) -> Result<Option<Vec<bool>>, Stop> {
        self.work.tries += 1;
        let noise = f64::from(options.noise) / 100.0;
        match options.method {
            Method::Gsat => {
                let state = self.random_state()?;
                self.walk(Gsat::new(&state, noise), state)
            }
            Method::WalkSat => {
                let state = self.random_state()?;
                self.walk(WalkSat::new(noise), state)
            }
            Method::ProbSat => {
                let state = self.random_state()?;
                let rule = match options.greed {
                    0 => ProbSat::fitted(self.cnf, self.random),
                    greed => ProbSat::exponential(1.0 + f64::from(greed) / 100.0),
                };
                self.walk(rule, state)
            }
            Method::Ddfw => self.walk_weighted(),
        }
    }

    /// How many flips may be made before the try ends at `end`, or the call does.
    fn flips_allowed(&mut self, end: u64) -> Result<u64, Stop> {
        let limit = self.first_flip.saturating_add(self.limits.decisions.unwrap_or(u64::MAX));
        if self.work.flips >= limit {
            return Err(Stop::DecisionLimit);
        }
        self.poll().map_or(Ok(end.min(limit) - self.work.flips), Err)
    }

    fn random_state(&mut self) -> Result<State<'a>, Stop> {
        let values = (0..self.cnf.num_vars()).map(|_| self.random.coin()).collect();
        let mut stop = None;
        let state = State::new(self.cnf, values, &mut || {
            stop = self.poll();
            stop.is_some()
        });
        self.work.ticks += state.as_ref().map_or_else(|&spent| spent, State::ticks);
        state.map_err(|_| stop.unwrap_or(Stop::Interrupted))
    }

    /// Flips until the state is a model or the try is over.
    fn walk(&mut self, mut rule: impl Strategy, mut state: State<'_>) -> Result<Option<Vec<bool>>, Stop> {
        let end = self.work.flips.saturating_add(self.flips_per_try);
        if let Some(vars) = self.user_vars {
            let lits: Vec<Lit> =
                vars.iter().zip(state.values()).map(|(var, &value)| var.lit(value)).collect();
            self.observer.step(Step::Try(&lits));
        }
        while state.can_improve() && self.work.flips < end {
            let last_flip = self.work.flips + self.flips_allowed(end)?;
            let before = state.ticks();
            while state.can_improve() && self.work.flips < last_flip && state.ticks() - before < POLL_TICKS {
                let flipped = rule.step(&mut state, self.random);
                self.work.flips += 1;
                if let Some(vars) = self.user_vars {
                    self.report_flip(vars, &mut state, flipped);
                }
            }
            self.work.ticks += state.ticks() - before;
            self.report();
        }
        Ok((state.num_false() == 0).then(|| state.values().to_vec()))
    }

    #[cold]
    fn report_flip(&mut self, vars: &[Var], state: &mut State<'_>, flipped: usize) {
        if let Some(clause) = state.take_picked() {
            let export = |lit: &Lit| vars[lit.var().index()].lit(lit.is_positive());
            self.observer.step(Step::Take(&clause.iter().map(export).collect::<Vec<_>>()));
        }
        self.observer.step(Step::Move(vars[flipped].lit(state.values()[flipped])));
    }

    /// The same with clause weights, which need a state of their own.
    fn walk_weighted(&mut self) -> Result<Option<Vec<bool>>, Stop> {
        let end = self.work.flips.saturating_add(self.flips_per_try);
        self.poll().map_or(Ok(()), Err)?;
        let mut walk = Weighting::new(self.cnf, self.random.bits());
        self.work.ticks += walk.ticks();
        while walk.can_improve() && self.work.flips < end {
            let before = walk.ticks();
            self.work.flips += walk.advance(POLL_TICKS, self.flips_allowed(end)?);
            self.work.ticks += walk.ticks() - before;
            self.report();
        }
        let values = |model: Model| model.lits().map(Lit::is_positive).collect();
        Ok((walk.fewest_false() == 0).then(|| values(walk.best())))
    }

    fn report(&mut self) {
        if self.work.flips - self.first_flip >= self.next_report {
            self.next_report += self.next_report / 2;
            let mut progress = Progress::default();
            (progress.phase, progress.statistics) = ("walk", self.work.statistics());
            (progress.variables, progress.irredundant) = (self.cnf.num_vars(), self.cnf.num_clauses());
            self.observer.progress(&progress);
        }
    }
}

impl Default for LocalSearch {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver for LocalSearch {
    fn add_lits(&mut self, clause: &[Lit]) {
        self.has_empty_clause |= clause.is_empty();
        self.scratch.clear();
        for lit in clause {
            self.num_vars = self.num_vars.max(lit.var().index() + 1);
            self.scratch.push(Var::from_index(self.numbering.insert(lit.var())).lit(lit.is_positive()));
        }
        self.cnf.declare_vars(self.numbering.vars().len());
        self.scratch.sort_unstable();
        self.scratch.dedup();
        if self.scratch.windows(2).all(|pair| pair[0] != !pair[1]) {
            self.cnf.push(&self.scratch);
        }
    }

    fn declare_vars(&mut self, count: usize) {
        self.num_vars = self.num_vars.max(count);
    }

    fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    fn solve_observed(&mut self, observer: &mut dyn Observer) -> Outcome {
        self.search(observer).map_or_else(Outcome::Unknown, Outcome::Sat)
    }

    fn statistics(&self) -> Statistics {
        self.work.statistics()
    }
}
