//! The CDCL search: propagate; on a conflict, learn; otherwise do what is due, or decide.
//!
//! [`Search`] holds the heuristics and schedules, and nothing that an answer's truth rests on: that is all in the
//! [`Formula`]. Assumptions are the first decisions (Eén and Sörensson, 2003).
//!
//! Invariant: while level `n` exists and there are at least `n` assumptions, the first `n` of them are true.

mod agenda;
mod analyze;
mod average;
mod consult;
mod import;
mod learn;
mod lucky;
mod minimize;
mod mode;
mod narrate;
mod order;
mod phases;
mod priorities;
mod reduce;
mod rephase;
mod restart;
mod theory;
mod vmtf;
mod vsids;

pub use learn::LearnCallback;
pub use reduce::Tiers;
pub use theory::Theory;
pub use vmtf::Vmtf;

use crate::control::Control;
use crate::formula::{Because, ClauseRef, Flag, Formula, Trail};
use crate::lit::{Lit, Renaming, Var};
use crate::options::{Modes, Options};
use agenda::{Agenda, NEVER, Slice, Stopwatch};
use analyze::Analyzer;
use average::Average;
use backjump_core::{Model, Random, Step};
use mode::{ByMode, Mode};
use narrate::Narrator;
use order::Order;
use phases::Phases;
use reduce::GlueUse;
use rephase::Rephaser;
use restart::Restarts;

/// The ticks of search per clause and variable between two removals of fixed variables.
const CLEAN_TICKS: u64 = 100;

/// What belongs to one call of the solver.
pub struct Call<'a, 'b> {
    pub options: &'a Options,
    pub control: Control<'b>,
    pub assumptions: Vec<Lit>,
    /// The ticks, of all kinds, at which the call pauses.
    pub until: u64,
    pub theory: Option<Theory<'b>>,
}

impl<'a, 'b> Call<'a, 'b> {
    pub fn new(options: &'a Options, control: Control<'b>, assumptions: Vec<Lit>) -> Self {
        Self { options, control, assumptions, until: NEVER, theory: None }
    }
}

/// Why the search has returned.
pub enum Pause {
    /// The trail is a model.
    Satisfied,
    Refuted,
    /// These assumptions cannot hold together.
    Failed(Vec<Lit>),
    Stopped,
    /// The ticks that it was given are used up.
    OutOfTicks,
    /// The call's ticks are used up.
    EndOfSlice,
    /// Enough variables are fixed for removing them to pay.
    Dirty,
}

#[derive(Clone)]
pub struct Search {
    analyzer: Analyzer,
    order: Order,
    phases: Phases,
    mode: Mode,
    restarts: Restarts,
    rephaser: Rephaser,
    narrator: Narrator,
    pub on_learn: LearnCallback,
    random: Random,
    glue_use: ByMode<GlueUse>,
    /// The decisions per conflict.
    decision_rate: ByMode<Average>,
    /// The decision count at the last conflict.
    decisions: u64,
    /// The conflict count at the last reduction.
    reduced: u64,
    /// The ticks of the search itself, without walks and simplification.
    ticks: u64,
    /// Those ticks when fixed variables were last removed.
    cleaned: u64,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            analyzer: Analyzer::default(),
            order: Order::default(),
            phases: Phases::default(),
            mode: Mode::default(),
            restarts: Restarts::default(),
            rephaser: Rephaser::default(),
            narrator: Narrator::default(),
            on_learn: LearnCallback::default(),
            random: Random::new(0),
            glue_use: Default::default(),
            decision_rate: ByMode { focused: Average::over(100_000), stable: Average::over(100_000) },
            decisions: 0,
            reduced: 0,
            ticks: 0,
            cleaned: 0,
        }
    }
}

impl Search {
    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    /// Whether the last call told an observer its steps.
    pub fn is_observed(&self) -> bool {
        self.narrator.is_on()
    }

    /// The tiers of learned clauses in focused mode, whose glue is the more telling, if that mode is used.
    pub fn tiers(&self, options: &Options) -> Tiers {
        if options.mode == Modes::Stable {
            self.glue_use.stable.tiers()
        } else {
            self.glue_use.focused.tiers()
        }
    }

    /// Adopts new options.
    pub fn configure(&mut self, formula: &Formula, options: &Options) {
        self.random = Random::new(options.seed);
        self.enter_mode(formula, options);
    }

    /// Takes in the formula's new variables.
    pub fn grow(&mut self, formula: &Formula) {
        self.analyzer.resize(formula.vars.len());
        self.phases.grow(formula.vars.len());
        self.order.grow(&formula.vars);
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        self.analyzer.reset();
        self.analyzer.resize(renaming.count());
        self.phases.rename(renaming);
        self.order.rename(renaming);
    }

    pub fn set_hint(&mut self, formula: &Formula, var: Var, hint: Option<bool>) {
        self.phases.grow(formula.vars.len());
        self.phases.set_hint(var, hint);
    }

    /// Goes back to level 0, and makes `model` the saved and the target phases.
    pub fn save_phases(&mut self, formula: &mut Formula, model: &Model) {
        self.unwind(formula, 0);
        self.phases.grow(formula.vars.len());
        for var in Var::all(formula.vars.len()).filter(|&var| !formula.vars.is(var, Flag::Invented)) {
            self.phases.save(var.lit(model.is_true(formula.vars.name(var.lit(true)))));
        }
        self.phases.retarget();
    }

    /// Makes `lit` the saved phase of its variable.
    pub fn save_phase(&mut self, formula: &mut Formula, lit: Lit) {
        self.unwind(formula, 0);
        self.phases.grow(formula.vars.len());
        self.phases.save(lit);
    }

    /// Draws the saved and the target phases at random, at level 0.
    pub fn randomize_phases(&mut self, formula: &Formula) {
        Var::all(formula.vars.len()).for_each(|var| self.phases.save(var.lit(self.random.coin())));
        self.phases.retarget();
    }

    pub fn set_priority(&mut self, var: Var, priority: u32) {
        self.order.priorities.set(var, priority);
    }

    /// How much a variable has taken part in the recent conflicts of stable mode.
    pub fn activity(&self, var: Var) -> f64 {
        self.order.activity(var)
    }

    pub fn has_priorities(&self) -> bool {
        self.order.priorities.is_used()
    }

    /// Whether the user has given a variable a phase or a priority.
    pub fn is_steered(&self, var: Var) -> bool {
        self.phases.hint(var).is_some() || self.order.priorities.rank(var).is_some()
    }

    /// Begins a call, at level 0. `clash` is an input clause that the input's units make false.
    pub fn start(&mut self, formula: &Formula, clash: Option<&[Lit]>, call: &mut Call<'_, '_>) {
        self.narrator.start(call.control.observer);
        self.narrator.assignments(formula, false, call.control.observer);
        if let Some(clash) = clash.filter(|_| self.narrator.is_on()) {
            self.narrator.conflict(formula, clash, call.control.observer);
        }
    }

    /// Goes on after the formula has been simplified.
    pub fn resume(&mut self, formula: &Formula) {
        self.narrator.skip_units(formula);
        self.cleaned = self.ticks;
    }

    /// Propagates at level 0. False if the formula is refuted.
    pub fn propagate_units(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) -> bool {
        if !formula.is_refuted()
            && let Some(conflict) = self.propagate(formula, call)
        {
            self.resolve_conflict(formula, conflict, call);
        }
        !formula.is_refuted()
    }

    /// Whether a fixed assignment is a model, which the trail then holds.
    pub fn try_luck(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) -> bool {
        lucky::try_uniform(formula, call.options.phase, &mut call.control)
    }

    /// Whether the hints lead straight to a model, which the trail then holds.
    pub fn try_hints(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) -> bool {
        let vars = Var::all(formula.vars.len());
        let hinted = vars.clone().filter_map(|var| Some(var.lit(self.phases.hint(var)?)));
        let rest = vars.map(|var| var.lit(self.phases.saved(var).unwrap_or(call.options.phase)));
        lucky::try_decisions(formula, hinted.chain(rest), &mut call.control)
    }

    /// Searches until there is an answer, or the search's ticks reach `until`.
    pub fn run(&mut self, formula: &mut Formula, until: u64, call: &mut Call<'_, '_>) -> Pause {
        self.analyzer.set_assumptions(call.assumptions.len());
        let mut agenda = self.agenda(formula, call.options);
        let mut stopwatch = Stopwatch::start(formula);
        let slice = Slice::begin(formula, call.until, call.options);
        loop {
            let mut conflict = self.propagate(formula, call);
            if call.theory.is_some() {
                match self.consult(formula, conflict, call) {
                    Ok(found) => conflict = found,
                    Err(stop) => {
                        call.control.end(stop);
                        return Pause::Stopped;
                    }
                }
            }
            if let Some(conflict) = conflict {
                self.resolve_conflict(formula, conflict, call);
            }
            self.ticks += stopwatch.lap(formula);

            if formula.is_refuted() {
                return Pause::Refuted;
            }
            if conflict.is_none() && formula.trail.is_complete() && self.has_assumed_all(formula, call) {
                return Pause::Satisfied;
            }
            if call.control.stopped_searching(formula) {
                return Pause::Stopped;
            }
            if conflict.is_some() {
                continue;
            }

            if formula.trail.level() == 0 && self.should_clean(formula, call.options) {
                return Pause::Dirty;
            } else if agenda.should_reduce(formula) {
                if self.reduce(formula, call) {
                    return Pause::Dirty;
                }
                agenda = self.agenda(formula, call.options);
            } else if self.ticks >= until {
                return Pause::OutOfTicks;
            } else if !self.has_assumed_all(formula, call) {
                if let Some(failed) = self.assume(formula, call) {
                    return Pause::Failed(failed);
                }
            } else if agenda.should_switch_mode(formula, self.ticks) {
                self.switch_mode(formula, call);
                agenda = self.agenda(formula, call.options);
            } else if self.restarts.is_due(formula.counters.conflicts, call.options) {
                self.restart(formula, call);
            } else if agenda.should_rephase(formula) {
                self.rephase(formula, call);
                agenda = self.agenda(formula, call.options);
                // A walk's ticks are not the search's.
                stopwatch = Stopwatch::start(formula);
            } else if slice.is_over(formula) {
                return Pause::EndOfSlice;
            } else {
                self.decide(formula, call);
            }
        }
    }

    fn agenda(&self, formula: &Formula, options: &Options) -> Agenda {
        let mut agenda = Agenda { reduce: NEVER, rephase: NEVER, switch_mode: self.mode.end(options) };
        if options.reduce || !options.learn {
            agenda.reduce = self.reduced + reduce::interval(formula.counters.reductions, options);
        }
        if options.rephase && self.mode.is_stable() {
            agenda.rephase = self.rephaser.due_at(formula, options);
        }
        agenda
    }

    /// Propagates, and returns a clause that is false if it finds one.
    #[inline]
    fn propagate(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) -> Option<ClauseRef> {
        self.narrator.assignments(formula, false, call.control.observer);
        let conflict = formula.propagate();
        self.narrator.assignments(formula, true, call.control.observer);
        conflict
    }

    #[inline]
    pub fn backtrack(&mut self, formula: &mut Formula, level: u32, call: &mut Call<'_, '_>) {
        self.narrator.back(formula, level, call.control.observer);
        self.unwind(formula, level);
    }

    /// Backtracks without telling an observer.
    pub fn unwind(&mut self, formula: &mut Formula, level: u32) {
        if self.order.priorities.is_used() {
            self.order.priorities.before_backtrack(&formula.trail, level);
        }
        formula.trail.backtrack_with(level, |lit| {
            self.phases.save(lit);
            self.order.unassigned(lit.var());
        });
    }

    #[inline]
    fn has_assumed_all(&self, formula: &Formula, call: &Call<'_, '_>) -> bool {
        formula.trail.level() as usize >= call.assumptions.len()
    }

    /// Decides the next assumption. If that is false, returns a false one with the assumptions that make it so.
    fn assume(&mut self, formula: &mut Formula, call: &Call<'_, '_>) -> Option<Vec<Lit>> {
        let Some(lit) = failed_assumption(&formula.trail, &call.assumptions) else {
            formula.trail.assume(call.assumptions[formula.trail.level() as usize]);
            return None;
        };
        let mut failed = self.analyzer.decisions_against(formula, lit);
        failed.push(lit);
        let assignment = *formula.trail.assignment(lit.var());
        if formula.is_proving() && assignment.level > 0 && !assignment.is_decision() {
            let clause: Vec<Lit> = failed.iter().map(|&lit| !lit).collect();
            formula.conclude(&clause, Because::Conflict(assignment.reason.clause()));
        }
        Some(failed)
    }

    #[inline]
    fn decide(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) {
        let proposal = match &mut call.theory {
            Some(theory) => theory.proposal(formula),
            None if self.narrator.is_on() => self.narrator.proposal(formula, call.control.observer),
            None => None,
        };
        let lit = proposal.unwrap_or_else(|| {
            let var = self.order.next(&formula.trail);
            var.lit(self.phase(var, call.options))
        });
        formula.counters.decisions += 1;
        formula.trail.decide(lit);
    }

    #[inline]
    fn phase(&self, var: Var, options: &Options) -> bool {
        let stable = self.mode.is_stable();
        let target = self.phases.target(var).filter(|_| options.target.holds(stable));
        let saved = self.phases.saved(var).filter(|_| options.save_phases);
        self.phases.hint(var).or(target).or(saved).unwrap_or(options.phase)
    }

    /// Backtracks to the assumptions, but keeps the levels that would be decided again (van der Tak, Ramos and
    /// Heule, 2011).
    fn restart(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) {
        formula.counters.restarts += 1;
        self.restarts.restarted(formula.counters.conflicts, call.options);
        self.narrator.step(Step::Restart, call.control.observer);
        let mut level = call.assumptions.len() as u32;
        if call.options.reuse_trail {
            let next = self.order.next(&formula.trail);
            while level < formula.trail.level()
                && self.order.prefers(formula.trail.decision(level + 1).var(), next)
            {
                level += 1;
                formula.counters.reused_levels += 1;
            }
        }
        self.backtrack(formula, level, call);
    }

    /// Forgets learned clauses. True if fixed variables should be removed, which frees their room too.
    fn reduce(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) -> bool {
        let _span = tracing::debug_span!("reduce").entered();
        let tiers = self.glue_use[&self.mode].tiers();
        let forgotten = reduce::reduce(formula, tiers, call.options);
        self.reduced = formula.counters.conflicts;
        self.narrator.step(Step::Forget(forgotten), call.control.observer);
        let dirty = self.should_clean(formula, call.options);
        if !dirty {
            formula.collect();
        }
        call.control.report("reduce", formula);
        dirty
    }

    /// Whether there are fixed variables to remove, and the search has paid for a pass over the formula.
    fn should_clean(&self, formula: &Formula, options: &Options) -> bool {
        let size = (formula.arena.live() + formula.vars.len()) as u64;
        options.compact && formula.is_dirty() && self.ticks - self.cleaned > CLEAN_TICKS * size
    }

    fn switch_mode(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) {
        formula.counters.mode_switches += 1;
        self.mode.switch(formula.counters.conflicts, self.ticks);
        self.enter_mode(formula, call.options);
        call.control.report(if self.mode.is_stable() { "stable" } else { "focused" }, formula);
    }

    fn enter_mode(&mut self, formula: &Formula, options: &Options) {
        self.order.select(self.mode.is_stable(), options, formula);
        self.restarts.select(self.mode.is_stable(), formula.counters.conflicts, options);
    }

    fn rephase(&mut self, formula: &mut Formula, call: &mut Call<'_, '_>) {
        self.backtrack(formula, 0, call);
        if self.propagate_units(formula, call) {
            self.rephaser.rephase(
                formula,
                &mut self.phases,
                self.ticks,
                &mut self.random,
                call.options,
                &mut call.control,
            );
        }
    }
}

/// If the next assumption is false, the one that became false on the lowest level, since it has the fewest others to blame.
fn failed_assumption(trail: &Trail, assumptions: &[Lit]) -> Option<Lit> {
    let rest = assumptions.get(trail.level() as usize..)?;
    if !trail.is_false(*rest.first()?) {
        return None;
    }
    rest.iter().copied().filter(|&lit| trail.is_false(lit)).min_by_key(|&lit| trail.level_of(lit))
}
