//! The solver as its users see it: the user's literals in, the user's literals out.
//!
//! A clause of a group is stored with the negation of the group's selector, an invented variable that every call
//! assumes. Closing the group makes the selector false, which satisfies its clauses and all that was learned
//! from them (Eén and Sörensson, 2003).
//!
//! Invariant: selectors, and variables that were assumed, steered or observed, are frozen, so simplification keeps them. Only
//! the collector thaws them, once they are dead.

use crate::control::{Control, Origin};
use crate::engine::{Engine, Verdict};
use crate::formula::Flag;
use crate::models::Listing;
use crate::options::Options;
use crate::propagator::Propagator;
use crate::seal::Seal;
use crate::search::{Call, LearnCallback, Theory};
use backjump_core::{
    Cnf, Configurable, Interrupt, IntoLit, InvalidLit, Limits, Lit, Model, ModelIter, Observer, OptionError,
    Outcome, ProofSink, Statistics, Stop, Var,
};
use std::fmt;

/// An incremental CDCL solver.
///
/// Clauses can be added at any time and variables need no declaring. A clone goes on independently; it has no
/// proof and no callback, and an [interrupt handle](Solver::interrupt_handle) of its own. If an observer, callback
/// or proof sink panics, every later call returns [`Stop::Poisoned`].
#[derive(Clone)]
pub struct Solver {
    pub(crate) engine: Engine,
    options: Options,
    limits: Limits,
    interrupt: OwnInterrupt,
    failed: Vec<Lit>,
    buffer: Vec<Lit>,
    pub(crate) seal: Seal,
}

#[derive(Default)]
struct OwnInterrupt(Interrupt);

impl Clone for OwnInterrupt {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// [`Solver::set_proof`] was called on a solver that has clauses, groups or a proof already.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a proof must be set once, before the first clause")]
#[non_exhaustive]
pub struct ProofTooLate;

impl Solver {
    /// A solver with no clauses and the default options.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// A solver with no clauses and these options.
    pub fn with_options(options: Options) -> Self {
        let (engine, limits, interrupt, failed, buffer, seal) = Default::default();
        let mut solver = Self { engine, options, limits, interrupt, failed, buffer, seal };
        solver.apply_options();
        solver
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Sets one option for the calls to come.
    pub fn configure(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        self.options.set(name, value)?;
        self.apply_options();
        Ok(())
    }

    pub(crate) fn set_options(&mut self, options: Options) {
        self.options = options;
        self.apply_options();
    }

    fn apply_options(&mut self) {
        let bytes = usize::try_from(self.options.arena_limit << 20).unwrap_or(usize::MAX);
        self.engine.formula.set_arena_limit(bytes);
        if !self.engine.formula.is_poisoned() {
            self.engine.search.configure(&self.engine.formula, &self.options);
        }
    }

    /// Adds a clause of DIMACS `i32`s or [`Lit`]s. On an error nothing is added.
    pub fn add_clause(&mut self, clause: impl IntoIterator<Item: IntoLit>) -> Result<(), InvalidLit> {
        self.buffer.clear();
        for lit in clause {
            self.buffer.push(lit.into_lit()?);
        }
        self.seal.break_open();
        self.engine.formula.add_input(&self.buffer);
        Ok(())
    }

    /// Adds a clause. Repeated literals, tautologies and the empty clause are all allowed.
    pub fn add_lits(&mut self, clause: &[Lit]) {
        self.seal.break_open();
        self.engine.formula.add_input(clause);
    }

    /// Adds every clause and declared variable of `cnf`.
    pub fn add_cnf(&mut self, cnf: &Cnf) {
        backjump_core::Solver::add_cnf(self, cnf);
    }

    /// Makes models list at least the first `count` variables. Allocates nothing.
    pub fn declare_vars(&mut self, count: usize) {
        self.engine.formula.vars.declare(count);
    }

    /// The highest variable number that has been used or declared.
    pub fn num_vars(&self) -> usize {
        self.engine.formula.vars.declared()
    }

    /// Declares the variable after all those in use, and returns it. `None` if there is no such number.
    pub fn new_var(&mut self) -> Option<Var> {
        let index = self.num_vars();
        self.declare_vars(index + 1);
        (index < Var::LIMIT).then(|| Var::from_index(index))
    }

    /// Looks for a model of the clauses.
    pub fn solve(&mut self) -> Outcome {
        self.solve_with(&[], &mut ())
    }

    /// Looks for a model in which the assumptions hold. They last for this call only.
    ///
    /// ```
    /// let mut solver = backjump_cdcl::Solver::new();
    /// solver.add_clause([-1, -2])?;
    /// assert!(solver.solve_assuming([1, 3, 2])?.is_unsat());
    /// let failed: Vec<i32> = solver.failed_assumptions().iter().map(|lit| lit.to_dimacs()).collect();
    /// assert_eq!(failed, [1, 2]);
    /// assert!(solver.solve().is_sat());
    /// # Ok::<(), backjump_cdcl::InvalidLit>(())
    /// ```
    pub fn solve_assuming(
        &mut self,
        assumptions: impl IntoIterator<Item: IntoLit>,
    ) -> Result<Outcome, InvalidLit> {
        let assumptions: Vec<Lit> =
            assumptions.into_iter().map(IntoLit::into_lit).collect::<Result<_, _>>()?;
        Ok(self.solve_with(&assumptions, &mut ()))
    }

    /// Like [`Solver::solve_assuming`], with an observer that hears of progress and can stop the call.
    pub fn solve_with(&mut self, assumptions: &[Lit], observer: &mut dyn Observer) -> Outcome {
        let origin = Origin::now(&self.engine.formula.counters);
        self.solve_from(assumptions, &origin, observer)
    }

    /// A call whose limits count from `origin`.
    pub(crate) fn solve_from(
        &mut self,
        assumptions: &[Lit],
        origin: &Origin,
        observer: &mut dyn Observer,
    ) -> Outcome {
        self.advance(assumptions, origin, u64::MAX, observer).expect("the ticks never reach their maximum")
    }

    /// Looks for a model in which the assumptions hold and which `propagator` accepts.
    ///
    /// To a proof, each clause and each valid reason that the propagator gives is the next clause of the input.
    pub fn solve_with_propagator(&mut self, assumptions: &[Lit], propagator: &mut dyn Propagator) -> Outcome {
        self.solve_and_record(assumptions, propagator).0
    }

    /// Also returns the clauses that the propagator has added for good.
    #[doc(hidden)]
    pub fn solve_and_record(
        &mut self,
        assumptions: &[Lit],
        propagator: &mut dyn Propagator,
    ) -> (Outcome, Cnf) {
        self.seal.break_open();
        let Some(internal) = self.enter(assumptions) else {
            return (Outcome::Unknown(Stop::Poisoned), Cnf::new());
        };
        let (origin, observer) = (Origin::now(&self.engine.formula.counters), &mut ());
        let control = Control::new(observer, &self.limits, &self.interrupt.0, &origin);
        let mut call =
            Call { theory: Some(Theory::new(propagator)), ..Call::new(&self.options, control, internal) };
        let verdict = self.engine.solve(&mut call);
        let mut theory = call.theory.expect("the call keeps it");
        let outcome = Self::conclude(&mut self.engine, &mut self.failed, verdict, assumptions);
        self.engine.search.dismiss(&mut self.engine.formula, &mut theory);
        self.engine.formula.leave();
        (outcome.expect("the ticks never reach their maximum"), theory.permanent)
    }

    /// Solves until there is an outcome or the ticks reach `until`.
    pub(crate) fn advance(
        &mut self,
        assumptions: &[Lit],
        origin: &Origin,
        until: u64,
        observer: &mut dyn Observer,
    ) -> Option<Outcome> {
        let Some(internal) = self.enter(assumptions) else { return Some(Outcome::Unknown(Stop::Poisoned)) };
        let control = Control::new(observer, &self.limits, &self.interrupt.0, origin);
        let verdict = self.engine.solve(&mut Call { until, ..Call::new(&self.options, control, internal) });
        self.engine.formula.leave();
        Self::conclude(&mut self.engine, &mut self.failed, verdict, assumptions)
    }

    /// Begins a call, and returns all that it assumes. `None` if an earlier one panicked.
    fn enter(&mut self, assumptions: &[Lit]) -> Option<Vec<crate::lit::Lit>> {
        let formula = &mut self.engine.formula;
        if !formula.enter() {
            return None;
        }
        let mut internal = formula.selectors();
        internal.extend(assumptions.iter().map(|&lit| formula.import_frozen(lit)));
        Some(internal)
    }

    /// The verdict in the user's terms, with the failed assumptions in `failed`.
    fn conclude(
        engine: &mut Engine,
        failed: &mut Vec<Lit>,
        verdict: Verdict,
        assumptions: &[Lit],
    ) -> Option<Outcome> {
        failed.clear();
        Some(match verdict {
            Verdict::Paused => return None,
            Verdict::Satisfied => Outcome::Sat(engine.model()),
            Verdict::Stopped(stop) => Outcome::Unknown(stop),
            Verdict::Unsatisfied(internal) => {
                let vars = &engine.formula.vars;
                let own = internal.into_iter().filter(|lit| !vars.is(lit.var(), Flag::Invented));
                let mut names: rustc_hash::FxHashSet<Lit> = own.map(|lit| vars.name(lit)).collect();
                failed.extend(assumptions.iter().filter(|lit| names.remove(lit)));
                Outcome::Unsat
            }
        })
    }

    /// Why a call that began at `origin` must stop, if it must.
    pub(crate) fn poll(&self, origin: &Origin, observer: &mut dyn Observer) -> Option<Stop> {
        let mut control = Control::new(observer, &self.limits, &self.interrupt.0, origin);
        control.poll(&self.engine.formula);
        control.stop().cloned()
    }

    /// Solves once and for all.
    ///
    /// Knowing that no clause and no call will follow, the solver keeps nothing for them, and numbers the clauses
    /// and new variables of a proof right after the input's, as outside checkers expect.
    pub fn solve_once(mut self, observer: &mut dyn Observer) -> (Outcome, Statistics) {
        self.make_final();
        let outcome = self.solve_with(&[], observer);
        (outcome, self.statistics())
    }

    /// Promises what [`Solver::solve_once`] knows: no clause and no call will follow the next one.
    #[doc(hidden)]
    pub fn make_final(&mut self) {
        self.engine.formula.make_one_shot();
    }

    /// After [`Outcome::Unsat`], assumptions that cannot hold together, in the order given. Empty if the clauses
    /// alone turned out to be unsatisfiable. [`Solver::minimize_failed`] makes the set minimal.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
    }

    pub(crate) fn set_failed(&mut self, failed: Vec<Lit>) {
        self.failed = failed;
    }

    /// Opens a group. Clauses added from now on hold until the matching [`Solver::pop`].
    ///
    /// ```
    /// let mut solver = backjump_cdcl::Solver::new();
    /// solver.add_clause([1])?;
    /// solver.push();
    /// solver.add_clause([-1])?;
    /// assert!(solver.solve().is_unsat());
    /// solver.pop();
    /// assert!(solver.solve().is_sat());
    /// # Ok::<(), backjump_cdcl::InvalidLit>(())
    /// ```
    pub fn push(&mut self) {
        self.seal.break_open();
        self.engine.collect_between_calls(&self.options);
        self.engine.formula.open_group();
    }

    /// Removes the clauses of the innermost group. False if no group is open.
    pub fn pop(&mut self) -> bool {
        self.seal.break_open();
        self.failed.clear();
        self.engine.formula.close_group()
    }

    /// The limits of each call.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Sets the limits of each later call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// A handle by which another thread stops the current call, or else the next one. That call returns
    /// [`Stop::Interrupted`](crate::Stop::Interrupted) and clears the request; the solver stays usable.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.interrupt.0.clone()
    }

    /// Makes every decision on the variable of `lit` choose `lit`, until [`Solver::clear_phase`].
    pub fn hint_phase(&mut self, lit: Lit) {
        self.seal.break_open();
        let internal = self.engine.formula.import_frozen(lit);
        self.engine.search.set_hint(&self.engine.formula, internal.var(), Some(lit.is_positive()));
        self.engine.note_hint();
    }

    /// Lets the next search start from a model that was found elsewhere, as it would from its own.
    #[doc(hidden)]
    pub fn save_phases(&mut self, model: &Model) {
        let Engine { formula, search, .. } = &mut self.engine;
        if !formula.is_poisoned() && !formula.is_refuted() {
            search.save_phases(formula, model);
        }
    }

    /// Makes the next decisions on these variables choose these literals, unless the search has assigned them since.
    #[doc(hidden)]
    pub fn save_lits(&mut self, lits: &[Lit]) {
        let Engine { formula, search, .. } = &mut self.engine;
        for &lit in lits {
            if let Some(internal) = formula.vars.find(lit).filter(|_| !formula.is_poisoned()) {
                search.save_phase(formula, internal);
            }
        }
    }

    /// Whether the search knows that `lit` is true in every model.
    #[doc(hidden)]
    pub fn is_fixed(&self, lit: Lit) -> bool {
        !self.engine.formula.is_poisoned() && self.engine.formula.is_fixed(lit)
    }

    /// Has a variable decided before all of a lower priority. Every variable starts with priority 0, and among equals the
    /// solver chooses. With distinct priorities and [hints](Solver::hint_phase), the model is the lexicographically best.
    pub fn set_priority(&mut self, var: Var, priority: u32) {
        self.seal.break_open();
        let internal = self.engine.formula.import_frozen(var.positive());
        self.engine.search.set_priority(internal.var(), priority);
    }

    /// Withdraws the hint for a variable.
    pub fn clear_phase(&mut self, var: Var) {
        if let Some(internal) = self.engine.formula.vars.find(var.positive()) {
            self.engine.search.set_hint(&self.engine.formula, internal.var(), None);
        }
    }

    /// Calls `callback` with each learned clause of at most `max_len` literals that has only the user's variables.
    /// Such a clause follows from the clauses outside all groups.
    pub fn on_learn(&mut self, max_len: usize, callback: impl FnMut(&[Lit]) + Send + 'static) {
        self.engine.search.on_learn = LearnCallback::new(max_len, callback);
    }

    /// Removes the callback of [`Solver::on_learn`].
    pub fn clear_on_learn(&mut self) {
        self.engine.search.on_learn = LearnCallback::default();
    }

    /// Sends a proof to `sink`. If that fails, every call returns [`Stop::ProofFailed`](crate::Stop::ProofFailed).
    ///
    /// The proof's formula is every clause ever added, in order. Unless [`Solver::solve_once`] is the only call,
    /// more of them may come, so derived clauses are numbered from 2⁴⁰ and new variables downward from 2³¹ − 1.
    /// A call that fails under assumptions or groups adds no empty clause: it leaves a proof from which unit
    /// propagation refutes them.
    pub fn set_proof(&mut self, sink: Box<dyn ProofSink>) -> Result<(), ProofTooLate> {
        self.seal.break_open();
        if self.engine.formula.start_proof(sink) { Ok(()) } else { Err(ProofTooLate) }
    }

    /// The work of all calls so far.
    pub fn statistics(&self) -> Statistics {
        self.engine.formula.counters.statistics()
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Solver");
        let groups = self.engine.formula.groups().len();
        fields.field("num_vars", &self.num_vars()).field("groups", &groups).finish_non_exhaustive()
    }
}

impl backjump_core::Solver for Solver {
    fn add_lits(&mut self, clause: &[Lit]) {
        self.add_lits(clause);
    }

    fn declare_vars(&mut self, count: usize) {
        self.declare_vars(count);
    }

    fn set_limits(&mut self, limits: Limits) {
        self.set_limits(limits);
    }

    fn solve_observed(&mut self, observer: &mut dyn Observer) -> Outcome {
        self.solve_with(&[], observer)
    }

    fn statistics(&self) -> Statistics {
        self.statistics()
    }

    fn into_models<'a>(mut self: Box<Self>, projection: &[Var]) -> ModelIter<'a> {
        let mut listing = Listing::new(&mut self, Some(projection), &[]);
        Box::new(std::iter::from_fn(move || listing.next(&mut self)))
    }
}
