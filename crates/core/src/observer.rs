//! Watching a search as it runs.
//!
//! Invariant: only [`Observer::decide`] and [`Observer::should_stop`] change what a solver does.

use crate::{Lit, Statistics, Var};

/// One step of a search, in the user's variables. Level 0 holds what follows without a decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<'a> {
    /// A literal is chosen, which opens the next level.
    Decide(Lit),
    /// A literal is assigned because the rest of the clause, which includes it, is false.
    Propagate(Lit, &'a [Lit]),
    /// A literal is assigned because its negation is in no open clause.
    Pure(Lit),
    /// This clause is false.
    Conflict(&'a [Lit]),
    /// The conflict clause is resolved with the reason of this true literal, which gives this clause.
    Explain(Lit, &'a [Lit]),
    /// This clause is learned. Its first literal is the one that it asserts.
    Learn(&'a [Lit]),
    /// Every level above this one is undone.
    Back(usize),
    /// After a [`Step::Back`], the negation of the undone decision is tried, which opens the next level.
    Flip(Lit),
    /// The search begins again. A [`Step::Back`] follows if anything is undone.
    Restart,
    /// This many learned clauses are deleted.
    Forget(usize),
    /// Local search begins a try from this assignment.
    Try(&'a [Lit]),
    /// Local search takes this false clause, in which it will flip a variable.
    Take(&'a [Lit]),
    /// Local search flips a variable, which makes this literal true.
    Move(Lit),
    /// The clauses of this variable are to be replaced by their resolvents.
    Eliminate(Var),
    /// These clauses are resolved on the variable being eliminated. The result is kept, unless it is a tautology.
    Resolve(&'a [Lit], &'a [Lit]),
    /// This clause is dropped, because it contains another.
    Subsume(&'a [Lit]),
}

/// The state of a long search, for a progress line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// What has just happened, in a word.
    pub phase: &'static str,
    /// The work so far.
    pub statistics: Statistics,
    /// Variables that are neither fixed nor eliminated.
    pub variables: usize,
    /// Clauses of the problem that remain.
    pub irredundant: usize,
    /// Learned clauses that are kept.
    pub redundant: usize,
}

/// Receives a solver's progress and, on request, its every step. `()` observes nothing.
pub trait Observer {
    /// Whether to call [`Observer::step`] and [`Observer::decide`]. Asked once per call of the solver.
    fn wants_steps(&self) -> bool {
        false
    }

    /// A step has been taken.
    fn step(&mut self, _step: Step<'_>) {}

    /// Proposes the next decision. The solver asks again if the literal is assigned or unknown to it, and
    /// chooses for itself on `None`.
    fn decide(&mut self) -> Option<Lit> {
        None
    }

    /// Called now and then, at points that depend on the search alone.
    fn progress(&mut self, _progress: &Progress) {}

    /// Polled many times a second, and at every decision and conflict if steps are wanted. `true` ends the
    /// call with [`Stop::Interrupted`](crate::Stop::Interrupted).
    fn should_stop(&mut self) -> bool {
        false
    }
}

impl Observer for () {}
