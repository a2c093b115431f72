//! One call of the solver: takes in new input, then lets search and simplification take turns.
//!
//! Invariant: whenever the search runs, the formula is attached, has no eliminated variable, and the heuristics
//! and the assumptions use its current numbering.

use crate::collector::Collector;
use crate::formula::{ClauseRef, Formula};
use crate::lit::{Lit, Renaming};
use crate::options::Options;
use crate::search::{Call, Pause, Search};
use crate::simplify::Simplifier;
use crate::team::{Role, Team};
use backjump_core::{Model, Stop};

/// How a call ended.
pub enum Verdict {
    /// The trail is a model.
    Satisfied,
    /// These assumptions cannot hold together; none, if the formula itself is refuted.
    Unsatisfied(Vec<Lit>),
    Stopped(Stop),
    /// The slice is over. The trail stays, and the next call goes on from there.
    Paused,
}

#[derive(Clone, Default)]
pub struct Engine {
    pub formula: Formula,
    pub search: Search,
    simplifier: Simplifier,
    collector: Collector,
    /// Whether the lucky assignments have been tried, which happens once.
    tried_luck: bool,
    /// Whether there are hints that no call has tried yet.
    new_hints: bool,
    pub team: Team,
    /// Whether the last call ended with [`Verdict::Paused`].
    paused: bool,
}

impl Engine {
    pub fn note_hint(&mut self) {
        self.new_hints = true;
    }

    /// Takes in new input before a copy is made, so that all clauses are in the arena and get their duplicates.
    pub fn settle(&mut self) {
        if !self.paused && !self.formula.is_refuted() {
            self.prepare();
        }
    }

    /// Ends a call that was made in slices, wherever it stands.
    pub fn leave_team(&mut self) {
        self.team.leave(&mut self.formula);
        self.paused = false;
    }

    /// Whether the first elimination is over, or will never come.
    pub fn is_simplified(&self, options: &Options) -> bool {
        !options.simplify || self.formula.counters.simplifications > options.eliminate_delay
    }

    /// Goes back to level 0 and takes in new input, without propagating. Returns an input clause that is false, if any.
    pub fn prepare(&mut self) -> Option<Vec<Lit>> {
        self.search.unwind(&mut self.formula, 0);
        let clash = self.formula.absorb_input();
        self.search.grow(&self.formula);
        clash
    }

    /// Frees what is dead if that is due, so that groups are collected even if no call comes between them.
    pub fn collect_between_calls(&mut self, options: &Options) {
        if self.collector.is_due(&self.formula, options) && self.formula.enter() {
            let mut selectors = self.formula.selectors();
            self.prepare();
            if self.formula.propagate_units() {
                self.collector.collect(&mut self.formula, &mut self.search, &mut selectors);
            }
            self.formula.leave();
        }
    }

    /// The model of a call that ended with [`Verdict::Satisfied`].
    pub fn model(&mut self) -> Model {
        self.collector.note_model(&self.formula);
        self.formula.model()
    }

    pub fn solve(&mut self, call: &mut Call<'_, '_>) -> Verdict {
        let _span = tracing::debug_span!("solve").entered();
        let pause = match (!call.control.poll(&self.formula)).then(|| self.run(call)) {
            // An interrupt or an observer asks only once, so a stop outranks a pause.
            Some(Pause::EndOfSlice) if call.control.stop().is_some() => Pause::Stopped,
            pause => pause.unwrap_or(Pause::Stopped),
        };
        if !matches!(pause, Pause::EndOfSlice) {
            self.formula.flush_proof();
        }
        match (self.formula.damage(), pause) {
            (Some(damage), _) => Verdict::Stopped(damage),
            (None, Pause::Satisfied) => Verdict::Satisfied,
            (None, Pause::Refuted) => Verdict::Unsatisfied(Vec::new()),
            (None, Pause::Failed(assumptions)) => Verdict::Unsatisfied(assumptions),
            (None, Pause::EndOfSlice) => {
                self.paused = true;
                Verdict::Paused
            }
            (None, _) => Verdict::Stopped(call.control.stop().cloned().unwrap_or(Stop::Interrupted)),
        }
    }

    fn run(&mut self, call: &mut Call<'_, '_>) -> Pause {
        if self.formula.is_refuted() {
            return Pause::Refuted;
        }
        // An observer of steps may be another than in the last slice, so it is told the trail from the start.
        let is_observed = self.search.is_observed() || call.control.observer.wants_steps();
        let was_paused = std::mem::take(&mut self.paused);
        if is_observed || !was_paused && !self.keep_assumptions(call) {
            self.start(call);
            if !self.formula.is_refuted() && self.is_lucky(call) {
                return Pause::Satisfied;
            }
        }
        self.read_messages(call);
        while !self.formula.is_refuted() {
            let until = self.simplifier.due_at(&self.formula, call.options);
            match self.search.run(&mut self.formula, until, call) {
                Pause::Dirty => {
                    if self.return_to_root(call) {
                        self.formula.detach();
                        self.tidy(call);
                    }
                }
                Pause::OutOfTicks => {
                    // A leader pauses before and after a round, so that its followers hear of both at once.
                    let pauses = self.team.leads() && call.options.learn;
                    if pauses && self.team.announce(self.simplifier.expected_ticks(&self.formula)) {
                        return Pause::EndOfSlice;
                    }
                    self.simplify(call);
                    if pauses && !self.formula.is_refuted() {
                        return Pause::EndOfSlice;
                    }
                }
                pause => return pause,
            }
        }
        Pause::Refuted
    }

    /// Begins a call at level 0.
    fn start(&mut self, call: &mut Call<'_, '_>) {
        let first_new = self.formula.first_pending();
        let clash = self.prepare();
        self.search.start(&self.formula, clash.as_deref(), call);
        if self.search.propagate_units(&mut self.formula, call) {
            self.collect(first_new, call);
        }
        if call.options.random_phases && !self.formula.is_refuted() {
            self.formula.import_unused();
            self.prepare();
            self.search.randomize_phases(&self.formula);
        }
    }

    /// Begins a call on those levels of the last one that it would make again (Hickey and Bacchus, 2019). False if there
    /// are none, or there is work to do at level 0.
    fn keep_assumptions(&mut self, call: &Call<'_, '_>) -> bool {
        let (trail, options) = (&self.formula.trail, call.options);
        if !options.reuse_assumptions
            || options.random_phases
            || call.theory.is_some()
            || self.formula.has_input()
        {
            return false;
        }
        let levels = (1..=trail.level()).zip(&call.assumptions);
        let kept = levels.take_while(|&(level, &lit)| trail.has_assumed(level, lit)).count();
        if kept == 0 || self.collector.is_due(&self.formula, options) {
            return false;
        }
        self.search.unwind(&mut self.formula, kept as u32);
        self.formula.counters.kept_assumptions += kept as u64;
        true
    }

    /// Frees what earlier calls have left dead. The clauses from `first_new` on have come for this one.
    fn collect(&mut self, first_new: ClauseRef, call: &mut Call<'_, '_>) {
        if call.options.collect && !self.formula.is_one_shot() {
            self.formula.delete_recent(first_new, call.options.collect_interval);
        }
        if self.collector.is_due(&self.formula, call.options) {
            self.collector.collect(&mut self.formula, &mut self.search, &mut call.assumptions);
        }
    }

    /// Backtracks to level 0 and propagates. False if the formula is refuted.
    fn return_to_root(&mut self, call: &mut Call<'_, '_>) -> bool {
        self.search.backtrack(&mut self.formula, 0, call);
        self.search.propagate_units(&mut self.formula, call)
    }

    pub fn simplify(&mut self, call: &mut Call<'_, '_>) {
        if self.return_to_root(call) {
            self.simplifier.run(
                &mut self.formula,
                &self.search,
                self.team.role,
                call.options,
                &mut call.control,
            );
            self.tidy(call);
            if self.is_simplified(call.options) && call.control.stop().is_none() {
                self.team.publish(&mut self.formula);
            }
        }
    }

    fn read_messages(&mut self, call: &mut Call<'_, '_>) {
        for message in self.team.take_inbox() {
            self.search.import(&mut self.formula, &message.clauses, call);
            if let Some(snapshot) = self.team.unpack(message)
                && self.return_to_root(call)
            {
                let renaming = self.formula.adopt(snapshot);
                self.rename(&renaming, call);
                self.tidy(call);
            }
        }
    }

    fn is_lucky(&mut self, call: &mut Call<'_, '_>) -> bool {
        let is_steered = call.theory.is_some() || call.options.random_phases || self.search.has_priorities();
        if !call.assumptions.is_empty() || !call.options.lucky || is_steered {
            false
        } else if std::mem::take(&mut self.new_hints) {
            self.tried_luck = true;
            self.search.try_hints(&mut self.formula, call)
        } else {
            !std::mem::replace(&mut self.tried_luck, true) && self.search.try_luck(&mut self.formula, call)
        }
    }

    /// Makes the formula fit for the search again.
    fn tidy(&mut self, call: &mut Call<'_, '_>) {
        self.search.grow(&self.formula);
        if self.formula.needs_compaction(call.options.compact && self.team.role != Role::Follower)
            && let Some(renaming) = self.formula.compact()
        {
            self.rename(&renaming, call);
        }
        self.formula.attach();
        self.search.resume(&self.formula);
    }

    fn rename(&mut self, renaming: &Renaming, call: &mut Call<'_, '_>) {
        self.search.rename(renaming);
        call.assumptions.iter_mut().for_each(|lit| *lit = renaming.lit(*lit));
    }
}
