//! Runs the calls of an incremental solver, with the engines beside its search.
//!
//! The clauses and assumptions of a call are a *query*. The engines keep their work and their accounts for as long as the
//! query stays the same, so short calls on one query add up to a long one. A new query starts from nothing, and so costs
//! nothing until its own search has paid for a turn. Only parity and counting save across queries, and spend their savings
//! each time that the search's work has doubled.
//!
//! Whatever removes models is tried in a *fresh search*, on a copy that lasts no longer than the call. Only its answer
//! is kept.
//!
//! Invariant: the engines' formula is the query, or else a part of it: its clauses under a proof, and a subset of its
//! assumptions once it is known to fail.

use crate::certificate::Certificate;
use crate::engine::{Needs, Setting, Task};
use crate::input::Formula;
use crate::roster::Bonus;
use crate::run::Run;
use crate::scheduler::Scheduler;
use crate::shrink::Shrinker;
use crate::{Input, Note, Options, Proof};
use backjump_core::{Cnf, Limits, Lit, Model, Observer, Outcome, ProofSink, Statistics, Stop};
use std::sync::LazyLock;

/// The CDCL searches that a driver can run. Both must report [`Observer::progress`] and obey [`Observer::should_stop`].
pub trait Searches {
    /// Goes on with the caller's own solver under the call's assumptions, within `limits` if some of the call's are spent.
    fn main(&mut self, limits: Option<Limits>, observer: &mut dyn Observer) -> Outcome;

    /// The work of the caller's own solver in all calls.
    fn statistics(&self) -> Statistics;

    /// Solves `cnf` once, with a new solver.
    fn fresh(
        &mut self,
        cnf: Cnf,
        limits: Limits,
        proof: Option<Box<dyn ProofSink>>,
        observer: &mut dyn Observer,
    ) -> (Outcome, Statistics);
}

/// What a call asks, and whom it tells.
pub struct Call<'a> {
    /// The clauses that hold now.
    pub input: Input<'a>,
    /// A number that changes whenever they do.
    pub edition: u64,
    /// The literals that hold in this call only.
    pub assumptions: &'a [Lit],
    /// The limits of the whole call.
    pub limits: Limits,
    /// Whether no clause and no call will follow. The main search is then never run after a fresh one.
    pub is_final: bool,
    /// Whether the clauses look like little but XORs, so that parity should have a turn before the search.
    pub suggests_xors: bool,
    /// Whether a model must be the main search's own, because the user has hinted at phases.
    pub is_steered: bool,
    /// Hears of all searches' progress, and can stop the call.
    pub observer: &'a mut dyn Observer,
    /// Hears what is found.
    pub on_note: &'a mut dyn FnMut(Note),
}

/// How a call ended.
#[derive(Debug)]
pub enum Answer {
    /// The main search came to this outcome by itself.
    Main(Outcome),
    /// This model of the clauses and the assumptions has been checked.
    Model(Model),
    /// No model has these of the assumptions. Under a proof there are none, and the proof is complete.
    Refuted(Vec<Lit>),
    /// The call was stopped.
    Stopped(Stop),
}

/// What the engines know between the calls of one solver.
pub struct IncrementalDriver {
    pub(crate) setting: Setting,
    pub(crate) proof: Option<Proof>,
    pub(crate) query: Query,
    /// The refutation of the clauses that ends the proof, which answers every later call.
    pub(crate) certificate: Option<Box<Certificate>>,
    /// The work of the fresh searches that have ended, and their number.
    pub(crate) fresh: Statistics,
    pub(crate) fresh_searches: u64,
    /// The work of the engines on earlier formulas.
    retired: Statistics,
    /// The clock when parity and counting last spent their savings.
    last_look: u64,
}

/// The *clock* is the ticks of all searches, the main one and the fresh ones.
#[derive(Default)]
pub(crate) struct Query {
    edition: Option<u64>,
    assumptions: Vec<Lit>,
    /// The clock when it began.
    pub start: u64,
    suggests_xors: bool,
    /// Made when it is first needed, which a short call never comes to.
    pub scheduler: Option<Scheduler>,
    /// The ticks of all fresh searches when the scheduler was made.
    fresh_before: u64,
    /// If the assumptions are known to fail.
    pub shrinker: Option<Shrinker>,
    /// The clock until which the main search runs alone, and whether a fresh search is due then.
    pub pause: u64,
    pub resumes_fresh: bool,
}

/// Every counter, at zero.
static NO_WORK: LazyLock<Statistics> = LazyLock::new(|| {
    let setting = Setting { options: Options::default(), seed: 0, threads: 1, proves_counting: true };
    let task = Task { needs: Needs::Nothing, is_steered: false };
    let empty = Cnf::new();
    Scheduler::new(&setting, task, &Formula::new(Input::from(&empty)), &[], Bonus::default()).statistics()
});

impl Default for IncrementalDriver {
    fn default() -> Self {
        Self {
            setting: Setting { options: Options::default(), seed: 0, threads: 1, proves_counting: true },
            proof: None,
            query: Query::default(),
            certificate: None,
            fresh: Statistics::default(),
            fresh_searches: 0,
            retired: NO_WORK.clone(),
            last_look: 0,
        }
    }
}

/// A clone has the statistics but no proof, and its engines start again.
impl Clone for IncrementalDriver {
    fn clone(&self) -> Self {
        let (setting, fresh, retired) = (self.setting.clone(), self.fresh.clone(), self.engine_work());
        Self {
            setting,
            fresh,
            retired,
            fresh_searches: self.fresh_searches,
            last_look: self.last_look,
            ..Self::default()
        }
    }
}

impl IncrementalDriver {
    /// Adopts the options, the seed, and the number of threads that simulation may use. The engines start again.
    pub fn configure(&mut self, options: &Options, seed: u64, threads: usize) {
        self.setting = Setting { options: options.clone(), seed, threads: threads.max(1), ..self.setting };
        self.query.edition = None;
    }

    /// Accepts only refutations that can be proved.
    pub fn set_proof(&mut self, proof: Proof) {
        self.proof = Some(proof);
        self.query.edition = None;
    }

    /// The claim on the proof, which must be told of every input clause.
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
    }

    /// Whether a method beside the search has begun to write the proof, so that only the driver can answer a call.
    pub fn owns_proof(&self) -> bool {
        self.certificate.is_some()
    }

    /// Makes one call.
    pub fn solve(&mut self, call: Call<'_>, searches: &mut dyn Searches) -> Answer {
        let searched = searches.statistics();
        let is_new = self.query.edition != Some(call.edition) || self.query.assumptions != call.assumptions;
        if is_new {
            self.retire_scheduler();
            let mut assumptions = std::mem::take(&mut self.query.assumptions);
            call.assumptions.clone_into(&mut assumptions);
            let start = searched.ticks + self.fresh.ticks;
            let (edition, suggests_xors) = (Some(call.edition), call.suggests_xors);
            self.query = Query { edition, assumptions, start, suggests_xors, ..Query::default() };
        }
        let answer = Run::new(self, call, searched).solve(searches);
        if matches!(answer, Answer::Model(_) | Answer::Refuted(_)) {
            // The engine that has answered is spent.
            self.query.edition = None;
            self.retire_scheduler();
        }
        answer
    }

    /// Whether the engines have ticks before the search has paid any.
    pub(crate) fn has_advance(&self) -> bool {
        let own = &self.setting.options.own;
        let is_given = own.structure_advance > 0 || own.engine_advance > 0;
        self.query.scheduler.is_none() && (is_given || self.query.suggests_xors || self.precedes_proof())
    }

    fn precedes_proof(&self) -> bool {
        self.proof.is_some() && self.query.start == 0 && self.retired == *NO_WORK
    }

    /// Whether the user is yet to hear that symmetry stays off.
    pub(crate) fn owes_notice(&self) -> bool {
        self.setting.proves_counting
            && self.setting.options.own.symmetry
            && self.query.scheduler.is_none()
            && self.precedes_proof()
    }

    /// The scheduler of the engines' present formula.
    pub(crate) fn scheduler(&mut self, formula: &Formula, is_steered: bool) -> &mut Scheduler {
        let scheduler = match self.query.scheduler.take() {
            Some(scheduler) => scheduler,
            None => self.new_scheduler(formula, is_steered),
        };
        self.query.scheduler.insert(scheduler)
    }

    fn new_scheduler(&mut self, formula: &Formula, is_steered: bool) -> Scheduler {
        let assumptions = match (&self.proof, &self.query.shrinker) {
            (Some(_), _) => Vec::new(),
            (None, Some(shrinker)) => shrinker.candidate(),
            (None, None) => self.query.assumptions.clone(),
        };
        let suggests_xors = std::mem::take(&mut self.query.suggests_xors);
        let mut bonus = Bonus { savings: 0, precedes_proof: self.precedes_proof(), suggests_xors };
        if self.query.start / 2 >= self.last_look {
            bonus.savings = ((self.query.start - self.last_look) / 1000)
                .saturating_mul(self.setting.options.own.structure_effort);
            self.last_look = self.query.start;
        }
        self.query.fresh_before = self.fresh.ticks;
        let task = Task { needs: self.needs(!assumptions.is_empty()), is_steered };
        Scheduler::new(&self.setting, task, formula, &assumptions, bonus)
    }

    pub(crate) fn needs(&self, has_assumptions: bool) -> Needs {
        match &self.proof {
            None if has_assumptions => Needs::Core,
            None => Needs::Nothing,
            Some(proof) if !proof.is_whole() => Needs::Search,
            // A proof is written by a second search, which a plain `Driver` has no way to ask for.
            Some(proof) if proof.is_pseudo_boolean() && self.setting.proves_counting => Needs::Constraints,
            Some(_) => Needs::Clauses,
        }
    }

    /// Returns the ticks that the engines and the fresh searches have spent on its formula.
    pub(crate) fn retire_scheduler(&mut self) -> u64 {
        let Some(scheduler) = self.query.scheduler.take() else { return 0 };
        let work = scheduler.statistics();
        self.retired.include(&work);
        work.ticks + (self.fresh.ticks - self.query.fresh_before)
    }

    fn engine_work(&self) -> Statistics {
        let mut work = self.retired.clone();
        if let Some(scheduler) = &self.query.scheduler {
            work.include(&scheduler.statistics());
        }
        work
    }

    /// The work of the fresh searches and the engines in all calls.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.fresh.clone();
        statistics.counters.push(("structure_fresh_searches", self.fresh_searches));
        statistics.include(&self.engine_work());
        statistics
    }
}
