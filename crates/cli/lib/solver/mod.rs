//! The front door: one incremental CDCL search, a copy of its clauses, and the methods that read that copy.
//!
//! The search gets the user's clauses, and beyond them only clauses that they imply. So all that it learns holds in every
//! model, whatever the other methods have tried on copies of their own.
//!
//! Invariant: `clauses`, while there is such a copy, has the same models as the search, but for those that the reasons and
//! lemmas of a user propagator exclude.

mod call;
mod inspect;
mod models;

pub use models::{Cursor, Models};

use crate::clauses::Clauses;
use crate::index::Index;
use crate::{Note, Options, ProofTooLate};
use backjump_cdcl::Seal;
use backjump_core::{
    Cnf, Configurable, Interrupt, IntoLit, InvalidLit, Limits, Lit, ModelIter, Observer, OptionError,
    Outcome, ProofSink, Statistics, Stop, Var,
};
use backjump_structure::{IncrementalDriver, Proof};
use std::fmt;

/// An incremental SAT solver.
///
/// Clauses can be added at any time and variables need no declaring. A CDCL search answers most calls. Once a call has run
/// for a while, detectors for parity, counting and symmetry and several other engines get a small share of its time, and
/// may answer first. The same clauses, options and calls give the same answers and statistics on every machine.
///
/// A clone goes on independently; it has no proof and no callback, and an [interrupt handle](Solver::interrupt_handle)
/// of its own. If an observer, callback or proof sink panics, every later call returns [`Stop::Poisoned`].
pub struct Solver {
    search: backjump_cdcl::Solver,
    /// `None` once the search has been given clauses behind this solver's back.
    clauses: Option<Clauses>,
    /// The same clauses, made when they are first asked about.
    index: Option<Index>,
    driver: IncrementalDriver,
    options: Options,
    uses_driver: bool,
    threads: usize,
    deterministic: bool,
    /// The work that neither the search nor the driver counts.
    other_work: Statistics,
    failed: Vec<Lit>,
    on_note: Box<dyn FnMut(Note) + Send>,
    /// Set while the search is out on loan.
    loan: Option<Seal>,
    /// The search's ticks when a model was last checked.
    last_check: Option<u64>,
    /// Counts all that may have changed the search's trail.
    calls: u64,
    /// Whether the user has given a hint or a priority.
    is_steered: bool,
    is_poisoned: bool,
    buffer: Vec<Lit>,
}

impl Solver {
    /// A solver with no clauses and the default options.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// A solver with no clauses and these options.
    pub fn with_options(options: Options) -> Self {
        let mut solver = Self {
            search: backjump_cdcl::Solver::with_options(options.search.clone()),
            clauses: Some(Clauses::default()),
            index: None,
            driver: IncrementalDriver::default(),
            options,
            uses_driver: false,
            threads: 1,
            deterministic: false,
            other_work: Statistics::default(),
            failed: Vec::new(),
            on_note: Box::new(|_| {}),
            loan: None,
            last_check: None,
            calls: 0,
            is_steered: false,
            is_poisoned: false,
            buffer: Vec::new(),
        };
        solver.configure_driver();
        solver
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Sets one option for the calls to come.
    pub fn configure(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        self.end_loan();
        self.options.set(name, value)?;
        if self.options.search.get(name).is_some() {
            self.search.configure(name, value)?;
        }
        self.configure_driver();
        Ok(())
    }

    fn configure_driver(&mut self) {
        self.uses_driver = self.options.structure().is_some();
        self.driver.configure(&self.options.structure, self.options.seed(), self.threads);
    }

    /// Lets later calls use this many threads, the calling one among them. The others start only when a call has run for
    /// long enough to pay for them, and end with it. Limits on counts and memory apply to each thread. WebAssembly has
    /// only the calling thread.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = if cfg!(target_family = "wasm") { 1 } else { threads.max(1) };
        self.configure_driver();
    }

    /// Makes several threads give the same answers and statistics on every run. They then spend some time waiting.
    pub fn set_deterministic(&mut self, deterministic: bool) {
        self.deterministic = deterministic;
    }

    /// Adds a clause of DIMACS `i32`s or [`Lit`]s. On an error nothing is added.
    pub fn add_clause(&mut self, clause: impl IntoIterator<Item: IntoLit>) -> Result<(), InvalidLit> {
        let mut lits = std::mem::take(&mut self.buffer);
        lits.clear();
        for lit in clause {
            lits.push(lit.into_lit()?);
        }
        self.add_lits(&lits);
        self.buffer = lits;
        Ok(())
    }

    /// Adds a clause. Repeated literals, tautologies and the empty clause are all allowed.
    #[inline]
    pub fn add_lits(&mut self, clause: &[Lit]) {
        self.end_loan();
        self.record(clause);
        self.search.add_lits(clause);
    }

    /// Notes a clause that the search gets.
    #[inline]
    fn record(&mut self, clause: &[Lit]) {
        if let Some(clauses) = &mut self.clauses {
            clauses.add(clause);
            self.index.iter_mut().for_each(|index| index.add(clause));
            match self.driver.proof() {
                // The proof numbers every clause ever added, and the other methods only those that hold.
                Some(proof) if clauses.has_groups() => proof.release(),
                Some(proof) => proof.note_input(clause),
                None => {}
            }
        }
    }

    /// Adds every clause and declared variable of `cnf`.
    pub fn add_cnf(&mut self, cnf: &Cnf) {
        backjump_core::Solver::add_cnf(self, cnf);
    }

    /// Makes models list at least the first `count` variables. Allocates nothing.
    pub fn declare_vars(&mut self, count: usize) {
        self.search.declare_vars(count);
    }

    /// The highest variable number that has been used or declared.
    pub fn num_vars(&self) -> usize {
        self.search.num_vars()
    }

    /// Declares the variable after all those in use, and returns it. `None` if there is no such number.
    pub fn new_var(&mut self) -> Option<Var> {
        self.search.new_var()
    }

    /// Looks for a model of the clauses.
    pub fn solve(&mut self) -> Outcome {
        self.solve_with(&[], &mut ())
    }

    /// Looks for a model in which the assumptions hold. They last for this call only.
    ///
    /// ```
    /// let mut solver = backjump::Solver::new();
    /// solver.add_clause([-1, -2])?;
    /// assert!(solver.solve_assuming([1, 3, 2])?.is_unsat());
    /// let failed: Vec<i32> = solver.failed_assumptions().iter().map(|lit| lit.to_dimacs()).collect();
    /// assert_eq!(failed, [1, 2]);
    /// assert!(solver.solve().is_sat());
    /// # Ok::<(), backjump::InvalidLit>(())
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
        self.call(assumptions, false, observer)
    }

    /// Solves once and for all.
    ///
    /// Knowing that no clause and no call will follow, the solver keeps nothing for them, and numbers the clauses
    /// and new variables of a proof right after the input's, as outside checkers expect.
    pub fn solve_once(mut self, observer: &mut dyn Observer) -> (Outcome, Statistics) {
        self.search.make_final();
        let outcome = self.call(&[], true, observer);
        (outcome, self.statistics())
    }

    /// After [`Outcome::Unsat`], assumptions that cannot hold together, in the order given. Empty if the clauses
    /// alone turned out to be unsatisfiable. [`Solver::minimize_failed`] makes the set minimal.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
    }

    /// Shrinks the [failed assumptions](Solver::failed_assumptions) of the last call until none can be left out,
    /// and returns them. Limits apply to each of the calls that this takes.
    pub fn minimize_failed(&mut self) -> Result<Vec<Lit>, Stop> {
        let mut set = self.failed.clone();
        let result = self.minimize(&mut set, &mut ());
        self.failed.clone_from(&set);
        result.map(|()| set)
    }

    /// Shrinks assumptions that are known to fail.
    #[doc(hidden)]
    pub fn minimize(&mut self, set: &mut Vec<Lit>, observer: &mut dyn Observer) -> Result<(), Stop> {
        backjump_cdcl::minimize(set, |subset| (self.solve_with(subset, observer), self.failed.clone()))
    }

    /// Opens a group. Clauses added from now on hold until the matching [`Solver::pop`].
    ///
    /// ```
    /// let mut solver = backjump::Solver::new();
    /// solver.add_clause([1])?;
    /// solver.push();
    /// solver.add_clause([-1])?;
    /// assert!(solver.solve().is_unsat());
    /// solver.pop();
    /// assert!(solver.solve().is_sat());
    /// # Ok::<(), backjump::InvalidLit>(())
    /// ```
    pub fn push(&mut self) {
        self.end_loan();
        self.clauses.iter_mut().for_each(Clauses::open_group);
        self.index.iter_mut().for_each(Index::open_group);
        self.search.push();
    }

    /// Removes the clauses of the innermost group. False if no group is open.
    pub fn pop(&mut self) -> bool {
        self.end_loan();
        self.failed.clear();
        self.clauses.iter_mut().for_each(Clauses::close_group);
        self.index.iter_mut().for_each(Index::close_group);
        self.search.pop()
    }

    /// The limits of each call.
    pub fn limits(&self) -> &Limits {
        self.search.limits()
    }

    /// Sets the limits of each later call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.search.set_limits(limits);
    }

    /// A handle by which another thread stops the current call, or else the next one. That call returns
    /// [`Stop::Interrupted`] and clears the request; the solver stays usable.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.search.interrupt_handle()
    }

    /// Makes every decision on the variable of `lit` choose `lit`, until [`Solver::clear_phase`]. Only the search obeys
    /// hints, so from the first one on, every model is the search's own.
    pub fn hint_phase(&mut self, lit: Lit) {
        self.steer();
        self.search.hint_phase(lit);
    }

    /// Has a variable decided before all of a lower priority. Every variable starts with priority 0, and among equals the
    /// solver chooses. With distinct priorities and [hints](Solver::hint_phase), the model is the lexicographically best.
    /// From the first priority on, every model is the search's own.
    pub fn set_priority(&mut self, var: Var, priority: u32) {
        self.steer();
        self.search.set_priority(var, priority);
    }

    fn steer(&mut self) {
        self.end_loan();
        if !self.is_steered {
            self.is_steered = true;
            self.configure_driver();
        }
    }

    /// Makes the next decisions on these variables choose these literals, unless the search has assigned them since.
    #[doc(hidden)]
    pub fn save_phases(&mut self, lits: &[Lit]) {
        self.calls += 1;
        self.search.save_lits(lits);
    }

    /// Withdraws the hint for a variable.
    pub fn clear_phase(&mut self, var: Var) {
        self.search.clear_phase(var);
    }

    /// Calls `callback` with each clause of at most `max_len` literals that the search learns on the calling thread and
    /// that has only the user's variables. Such a clause follows from the clauses outside all groups.
    pub fn on_learn(&mut self, max_len: usize, callback: impl FnMut(&[Lit]) + Send + 'static) {
        self.search.on_learn(max_len, callback);
    }

    /// Removes the callback of [`Solver::on_learn`].
    pub fn clear_on_learn(&mut self) {
        self.search.clear_on_learn();
    }

    /// Calls `callback` with what the detectors and engines find, when they find it.
    pub fn on_note(&mut self, callback: impl FnMut(Note) + Send + 'static) {
        self.on_note = Box::new(callback);
    }

    /// Sends a proof to `sink`. If that fails, every call returns [`Stop::ProofFailed`]. A method whose steps the sink
    /// cannot take refutes nothing.
    ///
    /// The proof's formula is every clause added, in order, at least up to the call that refutes them. Unless
    /// [`Solver::solve_once`] is the only call, more of them may come, so derived clauses are numbered from 2⁴⁰ and new
    /// variables downward from 2³¹ − 1. A call that fails under assumptions or groups adds no empty clause: it leaves a
    /// proof from which unit propagation refutes them. Only the search writes such a proof, or any once a group has had
    /// a clause or unit clauses have retired a quarter of the clauses.
    pub fn set_proof(&mut self, sink: Box<dyn ProofSink>) -> Result<(), ProofTooLate> {
        self.end_loan();
        let (claim, sink) = Proof::share(sink);
        self.search.set_proof(sink)?;
        self.driver.set_proof(claim);
        Ok(())
    }

    /// The work of all calls so far, on all threads and by all methods.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.search.statistics();
        statistics.include(&self.other_work);
        statistics.include(&self.driver.statistics());
        statistics
    }

    /// A formula with the same models as the clauses that hold now. Before the second call, it is those clauses.
    #[doc(hidden)]
    pub fn clauses(&self) -> Option<Cnf> {
        self.clauses.as_ref().map(|clauses| clauses.to_cnf(self.num_vars()))
    }

    /// Lends out the search. If it gets clauses, groups, hints or a proof meanwhile, it answers alone from then on.
    #[doc(hidden)]
    pub fn search_mut(&mut self) -> &mut backjump_cdcl::Solver {
        self.end_loan();
        self.loan = Some(self.search.seal());
        &mut self.search
    }

    #[inline]
    fn end_loan(&mut self) {
        if let Some(seal) = self.loan.take() {
            self.inspect_search(&seal);
        }
    }

    #[cold]
    fn inspect_search(&mut self, seal: &Seal) {
        if !self.search.is_sealed_by(seal) {
            (self.clauses, self.index) = (None, None);
        }
        if self.options.search != *self.search.options() {
            self.options.search = self.search.options().clone();
            self.configure_driver();
        }
    }
}

impl Clone for Solver {
    fn clone(&self) -> Self {
        let is_intact = self.loan.as_ref().is_none_or(|seal| self.search.is_sealed_by(seal));
        let mut clone = Self {
            search: self.search.clone(),
            clauses: self.clauses.clone().filter(|_| is_intact),
            index: None,
            driver: self.driver.clone(),
            options: Options { search: self.search.options().clone(), ..self.options.clone() },
            other_work: self.other_work.clone(),
            failed: self.failed.clone(),
            on_note: Box::new(|_| {}),
            loan: None,
            buffer: Vec::new(),
            ..*self
        };
        clone.configure_driver();
        clone
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("search", &self.search)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl backjump_core::Solver for Solver {
    #[inline]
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
        let mut cursor = self.cursor(Some(projection), &[]);
        Box::new(std::iter::from_fn(move || cursor.next(&mut self, &mut ())))
    }
}
