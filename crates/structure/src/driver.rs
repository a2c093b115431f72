//! One run on one formula, with the searches given as closures.
//!
//! Invariant: the work of a search that the driver ends counts as of the progress report at which it did, since how far
//! a search runs on after that depends on how often it polls.

use crate::incremental::{Answer, Call, IncrementalDriver, Searches};
use crate::{Input, Note, Options, Proof};
use backjump_core::{Cnf, Limits, Lit, Observer, Outcome, Progress, ProofSink, Statistics, Step};

/// Solves one formula by a search, with detectors and other engines beside it.
pub struct Driver<'a> {
    driver: IncrementalDriver,
    limits: Limits,
    on_note: Box<dyn FnMut(Note) + 'a>,
}

impl<'a> Driver<'a> {
    /// A driver for a whole run within `limits`. The first search must have been given the same ones.
    pub fn new(options: Options, limits: Limits) -> Self {
        let mut driver = IncrementalDriver::default();
        (driver.setting.options, driver.setting.proves_counting) = (options, false);
        Self { driver, limits, on_note: Box::new(|_| {}) }
    }

    /// Accepts only refutations that can be proved. This is required if the search writes a proof, which would
    /// otherwise be left unfinished when an engine answers. Counting and symmetry then stay off; `backjump::Solver`
    /// proves those too.
    #[must_use]
    pub fn with_proof(mut self, proof: Proof) -> Self {
        self.driver.set_proof(proof);
        self
    }

    /// Seeds the engines' random choices.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.driver.setting.seed = seed;
        self
    }

    /// Lets simulation use this many threads, the calling one among them.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.driver.setting.threads = threads.max(1);
        self
    }

    /// Calls `callback` with what is found, when it is found.
    #[must_use]
    pub fn on_note(self, callback: impl FnMut(Note) + 'a) -> Self {
        Self { on_note: Box::new(callback), ..self }
    }

    /// Solves `input`. The statistics are the sum of all searches and the engines. A search that an engine
    /// ends counts as of the progress report at which that happened.
    ///
    /// `search` solves the input; it is not called if an engine answers first. `search_again` solves the formula
    /// that it is given, from scratch and within the limits given. Both must report [`Observer::progress`] and obey
    /// [`Observer::should_stop`].
    pub fn solve(
        self,
        mut input: Input<'_>,
        observer: &mut dyn Observer,
        search: impl FnOnce(&mut dyn Observer) -> (Outcome, Statistics),
        search_again: impl FnMut(Cnf, Limits, &mut dyn Observer) -> (Outcome, Statistics),
    ) -> (Outcome, Statistics) {
        let Self { mut driver, limits, mut on_note } = self;
        let own = &driver.setting.options.own;
        if !own.structure {
            driver.proof().iter().for_each(|proof| proof.release());
            return search(observer);
        }
        if let Some(proof) = driver.proof() {
            for (method, is_on) in [("counting", own.counting), ("symmetry", own.symmetry)] {
                if is_on {
                    on_note(Note::Unproved(method));
                }
            }
            if proof.is_untouched() {
                input.build().clauses().for_each(|clause| proof.note_input(clause));
            } else {
                proof.release();
            }
        }
        let mut closures = Closures { search: Some(search), search_again, work: Statistics::default() };
        let on_note = &mut *on_note;
        let call = Call {
            input,
            edition: 0,
            assumptions: &[],
            limits,
            is_final: true,
            suggests_xors: false,
            is_steered: false,
            observer,
            on_note,
        };
        let outcome = match driver.solve(call, &mut closures) {
            Answer::Main(outcome) => outcome,
            Answer::Model(model) => Outcome::Sat(model),
            Answer::Refuted(_) => Outcome::Unsat,
            Answer::Stopped(stop) => Outcome::Unknown(stop),
        };
        closures.work.include(&driver.statistics());
        (outcome, closures.work)
    }
}

struct Closures<First, Again> {
    search: Option<First>,
    search_again: Again,
    work: Statistics,
}

impl<First, Again> Searches for Closures<First, Again>
where
    First: FnOnce(&mut dyn Observer) -> (Outcome, Statistics),
    Again: FnMut(Cnf, Limits, &mut dyn Observer) -> (Outcome, Statistics),
{
    fn main(&mut self, _limits: Option<Limits>, observer: &mut dyn Observer) -> Outcome {
        let (outcome, work) =
            counted(observer, self.search.take().expect("a final call runs its main search once"));
        self.work = work;
        outcome
    }

    fn statistics(&self) -> Statistics {
        self.work.clone()
    }

    fn fresh(
        &mut self,
        cnf: Cnf,
        limits: Limits,
        _proof: Option<Box<dyn ProofSink>>,
        observer: &mut dyn Observer,
    ) -> (Outcome, Statistics) {
        self.search = None;
        counted(observer, |observer| (self.search_again)(cnf, limits, observer))
    }
}

fn counted(
    observer: &mut dyn Observer,
    search: impl FnOnce(&mut dyn Observer) -> (Outcome, Statistics),
) -> (Outcome, Statistics) {
    let mut relay = Relay { observer, when_ended: None };
    let (outcome, work) = search(&mut relay);
    (outcome, relay.when_ended.unwrap_or(work))
}

/// Notes the progress report after which a search is asked to stop.
struct Relay<'a> {
    observer: &'a mut dyn Observer,
    when_ended: Option<Statistics>,
}

impl Observer for Relay<'_> {
    fn wants_steps(&self) -> bool {
        self.observer.wants_steps()
    }

    fn step(&mut self, step: Step<'_>) {
        self.observer.step(step);
    }

    fn decide(&mut self) -> Option<Lit> {
        self.observer.decide()
    }

    fn progress(&mut self, progress: &Progress) {
        self.observer.progress(progress);
        if self.when_ended.is_none() && self.observer.should_stop() {
            self.when_ended = Some(progress.statistics.clone());
        }
    }

    fn should_stop(&mut self) -> bool {
        self.observer.should_stop()
    }
}
