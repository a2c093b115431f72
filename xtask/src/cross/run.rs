//! One run of one solver.

use crate::certify::Recording;
use crate::settings::{CdclSettings, Settings, StructureSettings};
use crate::{Verdict, forced};
use backjump::Note;
use backjump_core::{Cnf, Configurable, Limits, Observer, Outcome, Solver, Statistics};
use backjump_dpll::{DavisPutnam, DavisPutnamOptions, Dpll};
use backjump_parallel::Portfolio;
use backjump_proof::Format;
use backjump_walk::LocalSearch;
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Debug)]
pub(super) enum Engine {
    /// By `solve_once`, which may drop models.
    CdclOnce(Arc<CdclSettings>),
    /// By `solve`, as an incremental user calls it.
    Cdcl(Arc<CdclSettings>),
    /// By `solve_once` of the front door, as the command line does it.
    Structure(Arc<CdclSettings>, Arc<StructureSettings>),
    Dpll(Arc<Settings<backjump_dpll::Options>>),
    Backtrack,
    DavisPutnam(Arc<Settings<DavisPutnamOptions>>),
    Walk(Arc<Settings<backjump_walk::Options>>),
    Brute,
}

impl Engine {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::CdclOnce(_) => "cdcl-once",
            Self::Cdcl(_) => "cdcl",
            Self::Structure(..) => "structure",
            Self::Dpll(_) => "dpll",
            Self::Backtrack => "backtrack",
            Self::DavisPutnam(_) => "dp",
            Self::Walk(_) => "walk",
            Self::Brute => "brute",
        }
    }

    pub(super) fn is_cdcl(&self) -> bool {
        matches!(self, Self::CdclOnce(_) | Self::Cdcl(_) | Self::Structure(..))
    }

    pub(super) fn writes_proofs(&self) -> bool {
        !matches!(self, Self::Walk(_) | Self::Brute)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub(super) engine: Engine,
    /// Conflicts for CDCL, resolvents for Davis-Putnam, assignments for brute force, and decisions for the others.
    pub(super) budget: u64,
    pub(super) proof: Option<Format>,
    /// Whether to observe it, repeat it bare to see the same search, and check even unused proof steps.
    pub(super) thorough: bool,
    /// The threads of a one-shot CDCL search.
    pub(super) threads: usize,
    pub(super) lockstep: bool,
}

/// What a run gave.
pub(super) struct Answer {
    pub(super) outcome: Outcome,
    pub(super) statistics: Statistics,
    pub(super) proof: Option<Recording>,
    pub(super) notes: Vec<Note>,
}

/// Asks for every step, and changes nothing.
struct Bystander;

impl Observer for Bystander {
    fn wants_steps(&self) -> bool {
        true
    }
}

impl Run {
    pub(super) fn new(engine: Engine, budget: u64, proof: Option<Format>) -> Self {
        Self { engine, budget, proof, thorough: false, threads: 1, lockstep: false }
    }

    pub(super) fn execute(&self, cnf: &Cnf, time: Option<Duration>) -> Answer {
        let proof = self.proof.map(Recording::new);
        let observer: &mut dyn Observer = if self.thorough { &mut Bystander } else { &mut () };
        let portfolio = Portfolio::new(self.threads).deterministic(self.lockstep);
        let mut limits = Limits::new();
        limits.time = time;
        let cdcl = |settings: &CdclSettings| {
            let mut solver = backjump_cdcl::Solver::with_options(settings.options());
            if let Some(proof) = &proof {
                solver.set_proof(proof.sink()).expect("the solver has no clause yet");
            }
            solver
        };
        let dpll = |mut solver: Dpll| {
            if let Some(proof) = &proof {
                solver.set_proof(proof.sink());
            }
            solver
        };
        let limits = match self.engine {
            _ if self.engine.is_cdcl() => limits.with_conflicts(self.budget),
            Engine::DavisPutnam(_) => limits,
            _ => limits.with_decisions(self.budget),
        };
        let mut solve = |solver: &mut dyn Solver| {
            solver.set_limits(limits.clone());
            solver.add_cnf(cnf);
            (solver.solve_observed(observer), solver.statistics())
        };
        let mut notes = Vec::new();
        let (outcome, statistics) = match &self.engine {
            Engine::CdclOnce(settings) => {
                let mut solver = cdcl(settings);
                solver.set_limits(limits);
                solver.add_cnf(cnf);
                solve_on(&portfolio, solver, observer)
            }
            Engine::Structure(settings, detection) => {
                let (mut solver, receiver) = forced::solver(settings, detection, proof.as_ref());
                solver.set_threads(self.threads);
                solver.set_deterministic(self.lockstep);
                solver.set_limits(limits);
                solver.add_cnf(cnf);
                let answer = solver.solve_once(observer);
                notes.extend(receiver.try_iter());
                answer
            }
            Engine::Cdcl(settings) => solve(&mut cdcl(settings)),
            Engine::Dpll(settings) => solve(&mut dpll(Dpll::with_options(settings.options()))),
            Engine::Backtrack => solve(&mut dpll(Dpll::backtracking())),
            Engine::DavisPutnam(settings) => {
                let mut options = settings.options();
                options.set("resolvents", &self.budget.to_string()).expect("any number is allowed");
                let mut solver = DavisPutnam::with_options(options);
                if let Some(proof) = &proof {
                    solver.set_proof(proof.sink());
                }
                solve(&mut solver)
            }
            Engine::Walk(settings) => solve(&mut LocalSearch::with_options(settings.options())),
            Engine::Brute => (crate::brute::solve(cnf, self.budget), Statistics::default()),
        };
        Answer { outcome, statistics, proof, notes }
    }

    /// Drops the proof, the observer and the settings that the failure does not need.
    pub(super) fn simplify(&self, mut verdict: impl FnMut(&Self) -> Verdict) -> Self {
        let mut run = self.clone();
        let steps: [fn(&mut Self); 3] = [
            |run| (run.threads, run.lockstep) = (1, false),
            |run| run.thorough = false,
            |run| run.proof = None,
        ];
        for step in steps {
            let mut candidate = run.clone();
            step(&mut candidate);
            if verdict(&candidate) == Verdict::Fails {
                run = candidate;
            }
        }
        let mut with = |engine| verdict(&Self { engine, ..run.clone() });
        let engine = match &run.engine {
            Engine::CdclOnce(all) => Engine::CdclOnce(all.shrink(|some| with(Engine::CdclOnce(some)))),
            Engine::Cdcl(all) => Engine::Cdcl(all.shrink(|some| with(Engine::Cdcl(some)))),
            Engine::Structure(search, detection) => {
                let search = search.shrink(|some| with(Engine::Structure(some, detection.clone())));
                let detection = detection.shrink(|some| with(Engine::Structure(search.clone(), some)));
                Engine::Structure(search, detection)
            }
            Engine::Dpll(all) => Engine::Dpll(all.shrink(|some| with(Engine::Dpll(some)))),
            Engine::DavisPutnam(all) => {
                Engine::DavisPutnam(all.shrink(|some| with(Engine::DavisPutnam(some))))
            }
            Engine::Walk(all) => Engine::Walk(all.shrink(|some| with(Engine::Walk(some)))),
            plain @ (Engine::Backtrack | Engine::Brute) => plain.clone(),
        };
        Self { engine, ..run }
    }
}

/// A thread's panic is raised again here, where the campaign catches it like any other.
fn solve_on(
    portfolio: &Portfolio,
    solver: backjump_cdcl::Solver,
    observer: &mut dyn Observer,
) -> (Outcome, Statistics) {
    portfolio.solve(solver, observer).unwrap_or_else(|error| panic!("{error}"))
}
