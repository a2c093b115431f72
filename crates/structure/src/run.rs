//! One call: runs the searches, with an observer that lets the engines in.
//!
//! A fresh search replaces the main one if its answer is sure to be the call's and the main search has little to lose.
//! Otherwise the two take turns of equal and growing length.
//!
//! Invariant: once the caller's observer has asked to stop, or a limit is reached, no search begins.

use crate::Note;
use crate::certificate::{self, Rest};
use crate::engine::Needs;
use crate::incremental::{Answer, Call, IncrementalDriver, Searches};
use crate::input::Formula;
use crate::scheduler::{Context, Grounds, Verdict};
use crate::shrink::Shrinker;
use backjump_core::{Limits, Lit, Model, Observer, Outcome, Progress, Statistics, Step, Stop, Timer};
use std::collections::HashSet;

/// What follows the search that is running.
enum Next {
    Main,
    Fresh,
    /// The driver's certificate.
    Proof,
    Answer(Answer),
}

/// Which search is running.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Main,
    /// It may go on until the clock shows this.
    Fresh(u64),
    /// It repeats a fresh search for the proof.
    Proof,
}

pub struct Run<'a, 'b> {
    driver: &'a mut IncrementalDriver,
    formula: Formula<'b>,
    assumptions: &'b [Lit],
    is_final: bool,
    is_steered: bool,
    caller: Caller<'b>,
    on_note: &'b mut dyn FnMut(Note),
    /// The work of the main search in all calls, as of its last stop.
    main: Statistics,
    /// The work of the searches in this call that have ended.
    spent: Statistics,
    stage: Stage,
    /// Set when the running search should end.
    next: Option<Next>,
    /// Whether it has been told so.
    is_told: bool,
}

/// The caller's ways to end the run.
struct Caller<'a> {
    observer: &'a mut dyn Observer,
    limits: Limits,
    start: Timer,
    /// Kept, because an observer need not ask twice.
    stop: Option<Stop>,
}

impl Caller<'_> {
    fn should_stop(&mut self) -> bool {
        if self.stop.is_none() {
            let is_interrupted = self.observer.should_stop();
            self.stop =
                if is_interrupted { Some(Stop::Interrupted) } else { self.limits.poll_timer(&self.start) };
        }
        self.stop.is_some()
    }

    /// What the driver stops looks interrupted, whatever the cause.
    fn explain(&self, stop: Stop) -> Stop {
        match (stop, &self.stop) {
            (Stop::Interrupted, Some(cause)) => cause.clone(),
            (stop, _) => stop,
        }
    }
}

impl<'a, 'b> Run<'a, 'b> {
    pub fn new(driver: &'a mut IncrementalDriver, call: Call<'b>, main: Statistics) -> Self {
        let Call { input, assumptions, limits, is_final, is_steered, observer, on_note, .. } = call;
        Self {
            driver,
            formula: Formula::new(input),
            assumptions,
            is_final,
            is_steered,
            caller: Caller { observer, limits, start: Timer::start(), stop: None },
            on_note,
            main,
            spent: Statistics::default(),
            stage: Stage::Main,
            next: None,
            is_told: false,
        }
    }

    pub fn solve(mut self, searches: &mut dyn Searches) -> Answer {
        if self.driver.owns_proof() {
            self.next = Some(Next::Proof);
        } else if self.driver.has_advance() {
            self.schedule(self.clock());
        }
        let mut next = self.next.take();
        loop {
            next = Some(match next {
                Some(Next::Answer(Answer::Stopped(stop))) => {
                    return Answer::Stopped(self.caller.explain(stop));
                }
                Some(Next::Answer(answer)) => return answer,
                None => self.search_main(None, searches),
                Some(_) if self.caller.should_stop() => stopped(Stop::Interrupted),
                Some(Next::Main) => self.search_main(Some(self.limits_left()), searches),
                Some(Next::Fresh) => self.search_fresh(searches),
                Some(Next::Proof) => self.prove(searches).map_or_else(stopped, |()| refuted(Vec::new())),
            });
        }
    }

    /// The ticks of all searches that are not running.
    fn clock(&self) -> u64 {
        self.main.ticks + self.driver.fresh.ticks
    }

    fn limits_left(&self) -> Limits {
        self.caller.limits.remaining(&self.spent, self.caller.start.elapsed())
    }

    fn search_main(&mut self, limits: Option<Limits>, searches: &mut dyn Searches) -> Next {
        (self.stage, self.is_told) = (Stage::Main, false);
        let outcome = searches.main(limits, self);
        let Some(next) = self.next.take() else {
            return match outcome {
                Outcome::Unknown(stop) => stopped(stop),
                outcome => Next::Answer(Answer::Main(outcome)),
            };
        };
        // The search has an interrupt of its own, which it clears when it obeys.
        if outcome == Outcome::Unknown(Stop::Interrupted) && !self.is_told {
            self.caller.stop.get_or_insert(Stop::Interrupted);
        }
        let main = searches.statistics();
        self.spent.include(&main.since(&self.main));
        self.main = main;
        next
    }

    fn search_fresh(&mut self, searches: &mut dyn Searches) -> Next {
        let (clock, start) = (self.clock(), self.driver.query.start);
        let replaces_main = self.is_final || self.assumptions.is_empty() && clock - start >= start;
        self.stage = Stage::Fresh(if replaces_main { u64::MAX } else { clock + (clock - start) });
        self.driver.fresh_searches += 1;
        let cnf = self.driver.scheduler(&self.formula, self.is_steered).strengthened(&mut self.formula);
        let (outcome, work) = searches.fresh(cnf, self.limits_left(), None, self);
        self.spent.include(&work);
        self.driver.fresh.include(&work);
        let clock = self.clock();
        if self.driver.query.scheduler.is_some() {
            self.driver.query.pause = clock + work.ticks;
        }
        if let Some(next) = self.next.take() {
            return next;
        }
        let scheduler = self.driver.scheduler(&self.formula, self.is_steered);
        let verdict = match outcome {
            Outcome::Sat(model) => scheduler.check(&model, &mut self.formula),
            Outcome::Unsat => scheduler.refuted_by_search(&mut self.formula),
            Outcome::Unknown(stop) => return stopped(stop),
        };
        let wrong = || {
            stopped(Stop::Failed(
                "internal error, please report it: a fresh search gave a wrong answer".into(),
            ))
        };
        let next = verdict.map_or_else(wrong, |verdict| self.judge(verdict, clock));
        self.formula.release();
        next
    }

    fn prove(&mut self, searches: &mut dyn Searches) -> Result<(), Stop> {
        self.stage = Stage::Proof;
        let (Some(proof), Some(certificate)) = (&self.driver.proof, &mut self.driver.certificate) else {
            unreachable!("a certificate comes only under a proof");
        };
        let proof = proof.handle();
        let outcome = match certificate.write(&proof, self.is_final, &mut || self.caller.should_stop())? {
            Rest::Nothing => Outcome::Unsat,
            Rest::Search(cnf, sink) => {
                // The answer is known, so only time and memory may keep it back.
                let mut limits = self.limits_left();
                (limits.conflicts, limits.decisions, limits.propagations) = (None, None, None);
                let (outcome, work) = searches.fresh(cnf, limits, Some(sink), self);
                self.driver.fresh.include(&work);
                outcome
            }
        };
        certificate::conclude(&proof, outcome)
    }

    /// Gives the engines what they have earned, and decides whether the running search goes on.
    fn schedule(&mut self, clock: u64) {
        let is_paused = self.stage == Stage::Main && clock < self.driver.query.pause;
        if self.stage == Stage::Proof || is_paused && self.driver.query.scheduler.is_none() {
            return;
        }
        let (searched, needs) = (clock - self.driver.query.start, self.driver.needs(false));
        if needs == Needs::Clauses && self.driver.owes_notice() {
            (self.on_note)(Note::NeedsVeriPb("symmetry"));
        }
        let scheduler = self.driver.scheduler(&self.formula, self.is_steered);
        let should_stop = &mut || self.caller.should_stop();
        let verdict = scheduler
            .run(searched, &mut Context { formula: &mut self.formula, on_note: self.on_note, should_stop });
        let needs_input =
            verdict.is_some() || needs != Needs::Clauses || !self.is_final || scheduler.may_prove();
        if let (false, Some(proof)) = (needs_input, &self.driver.proof) {
            proof.release();
        }
        self.next = match (verdict.map(|verdict| self.judge(verdict, clock)), self.stage) {
            (Some(Next::Main), Stage::Main) => None,
            (Some(next), _) => Some(next),
            (None, Stage::Fresh(until)) => (clock >= until).then_some(Next::Main),
            (None, _) => (self.driver.query.resumes_fresh && !is_paused).then_some(Next::Fresh),
        };
    }

    /// What a verdict on the engines' formula means for the call.
    fn judge(&mut self, verdict: Verdict, clock: u64) -> Next {
        let query = &mut self.driver.query;
        let is_refuted = match verdict {
            Verdict::SearchAgain => {
                query.resumes_fresh = true;
                return Next::Fresh;
            }
            Verdict::Refuted(Grounds::Certificate(certificate)) => {
                self.driver.certificate = Some(certificate);
                return Next::Proof;
            }
            Verdict::Refuted(Grounds::Core(core)) => return refuted(distinct(self.assumptions, core)),
            Verdict::Refuted(Grounds::None) => true,
            Verdict::Model(model) if query.shrinker.is_none() => return self.offer(model),
            Verdict::Model(_) => false,
        };
        let shrinker = match &mut query.shrinker {
            Some(shrinker) => {
                shrinker.record(is_refuted);
                shrinker
            }
            none => none.insert(Shrinker::new(&distinct(self.assumptions, self.assumptions.to_vec()))),
        };
        if let Some(failed) = shrinker.result() {
            return refuted(failed.to_vec());
        }
        // The main search may name the failed assumptions first, so it gets as many ticks as each candidate takes.
        self.driver.query.pause = clock + self.driver.retire_scheduler();
        self.driver.query.resumes_fresh = !self.is_steered;
        Next::Main
    }

    /// Answers with a model of the engines' formula if it will do. If not, they have nothing left to find.
    fn offer(&mut self, mut model: Model) -> Next {
        let scheduler = self.driver.scheduler(&self.formula, self.is_steered);
        let mut is_model = self.assumptions.iter().all(|&lit| model.is_true(lit));
        if !is_model {
            self.assumptions.iter().for_each(|&lit| model.set(lit));
            is_model = self.assumptions.iter().all(|&lit| model.is_true(lit))
                && scheduler.check(&model, &mut self.formula).is_some();
        }
        if is_model && !self.is_steered {
            return Next::Answer(Answer::Model(model));
        }
        scheduler.dismiss_all();
        self.driver.query.resumes_fresh = false;
        Next::Main
    }
}

fn stopped(stop: Stop) -> Next {
    Next::Answer(Answer::Stopped(stop))
}

fn refuted(failed: Vec<Lit>) -> Next {
    Next::Answer(Answer::Refuted(failed))
}

/// The `chosen` ones of `assumptions`, each once and in their order.
fn distinct(assumptions: &[Lit], chosen: Vec<Lit>) -> Vec<Lit> {
    let mut chosen: HashSet<Lit> = chosen.into_iter().collect();
    assumptions.iter().copied().filter(|lit| chosen.remove(lit)).collect()
}

impl Observer for Run<'_, '_> {
    fn wants_steps(&self) -> bool {
        self.caller.observer.wants_steps()
    }

    fn step(&mut self, step: Step<'_>) {
        self.caller.observer.step(step);
    }

    fn decide(&mut self) -> Option<Lit> {
        self.caller.observer.decide()
    }

    fn progress(&mut self, progress: &Progress) {
        if self.next.is_some() {
            return;
        }
        let mut overall = progress.clone();
        overall.statistics.include(&self.driver.fresh);
        if self.stage != Stage::Main {
            overall.statistics.include(&self.main);
        }
        self.caller.observer.progress(&overall);
        self.schedule(overall.statistics.ticks);
    }

    fn should_stop(&mut self) -> bool {
        self.is_told = self.next.is_some();
        self.is_told || self.caller.should_stop()
    }
}
