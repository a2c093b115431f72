//! The interface of a user propagator, which has the abilities of IPASIR-UP (Fazekas, Niemetz, Preiner, Kirchweger,
//! Szeider and Biere, 2023). `search/theory.rs` is the solver's side.
//!
//! Invariant: a callback changes nothing in the solver. It only records [`Actions`], which are taken after it returns.

use backjump_core::{Lit, Model, Var};

/// A constraint that takes part in the search without being written out as clauses.
///
/// It follows the assignment of the variables that it observes, as a stack of *levels*. A call opens the first level for
/// what holds without a decision, and closes all levels before it returns.
///
/// The solver learns from the clauses and reasons that it is given, and later calls may rely on them. Give them inside a
/// group, between `push` and `pop`, to be rid of them afterwards.
pub trait Propagator {
    /// A call begins. No variable is observed yet.
    fn start(&mut self, actions: &mut Actions);

    /// A level is opened.
    fn on_new_level(&mut self) {}

    /// An observed literal has become true, on the last level. An assumption counts as a decision.
    fn on_assign(&mut self, _lit: Lit, _is_decision: bool) {}

    /// Only the first `levels` levels stay. The literals of the others are unassigned.
    fn on_backtrack(&mut self, _levels: usize) {}

    /// Unit propagation has ended without a conflict. Called again for as long as the actions change the assignment.
    fn propagate(&mut self, _actions: &mut Actions) {}

    /// Fills the empty `reason` with a clause that justifies a literal of [`Actions::imply`]. The clause has `lit`, and
    /// otherwise only observed literals that were false when `lit` was implied. Anything else ends the call with
    /// [`Stop::PropagatorFailed`](crate::Stop::PropagatorFailed).
    fn explain(&mut self, _lit: Lit, _reason: &mut Vec<Lit>) {}

    /// Proposes the next decision. The solver chooses for itself on `None`, or if the literal is assigned or unknown.
    fn decide(&mut self) -> Option<Lit> {
        None
    }

    /// The clauses have this model. To reject it, add a clause that it makes false. The model is the call's answer unless
    /// the actions change the assignment or observe a new variable.
    fn check(&mut self, _model: &Model, _actions: &mut Actions) {}
}

/// What a [`Propagator`] asks of the solver.
#[derive(Debug, Default)]
pub struct Actions {
    pub(crate) observed: Vec<Var>,
    pub(crate) implied: Vec<Lit>,
    /// Each with whether it may be forgotten.
    pub(crate) clauses: Vec<(Vec<Lit>, bool)>,
    pub(crate) levels: Option<usize>,
}

impl Actions {
    /// Observes a variable, old or new, for the rest of the call. If it has a value already, the search starts over.
    pub fn observe(&mut self, var: Var) {
        self.observed.push(var);
    }

    /// Makes an observed literal true, or has a conflict if it is false. [`Propagator::explain`] is asked for the reason
    /// only if the solver needs it. Literals are taken in order, up to the first conflict or backtrack.
    pub fn imply(&mut self, lit: Lit) {
        self.implied.push(lit);
    }

    /// Adds a clause over any variables, as `Solver::add_lits` would.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.clauses.push((clause.to_vec(), false));
    }

    /// Adds a clause that the solver may forget, as it does learned ones. The propagator must go on enforcing it.
    pub fn add_lemma(&mut self, clause: &[Lit]) {
        self.clauses.push((clause.to_vec(), true));
    }

    /// Undoes all but the first `levels` levels. The very first one always stays.
    pub fn backtrack(&mut self, levels: usize) {
        self.levels = Some(self.levels.map_or(levels, |earlier| earlier.min(levels)));
    }
}
