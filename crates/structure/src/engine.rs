//! What the scheduler knows of a detector or any other method that runs beside the search.
//!
//! Invariant: unless the caller asks to stop, what an engine asks for, spends and finds depends on the formula, the seed
//! and the ticks of its turns alone.

use crate::certificate::Argument;
use crate::input::Formula;
use crate::{Note, Options};
use backjump_core::{Cnf, Lit, Model};

pub type Counters = Vec<(&'static str, u64)>;
pub type ShouldStop<'a> = &'a mut dyn FnMut() -> bool;

/// The shortest turn of an engine that can resume, which keeps the cost of switching small.
pub const SLICE: u64 = 10_000;

/// What the user has chosen.
#[derive(Clone)]
pub struct Setting {
    pub options: Options,
    pub seed: u64,
    pub threads: usize,
    /// Whether counting runs under a proof.
    pub proves_counting: bool,
}

/// What a refutation must come with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// The assumptions that it rests on. Without them it only starts the search for those.
    Core,
    /// Steps in DRAT or LRAT.
    Clauses,
    /// Steps in a pseudo-Boolean proof.
    Constraints,
    /// Steps in a proof that only the search can finish.
    Search,
}

/// What is asked of the engines about their formula.
#[derive(Clone, Copy)]
pub struct Task {
    pub needs: Needs,
    /// The user has hinted at phases, so a model must be the search's own.
    pub is_steered: bool,
}

impl Task {
    pub fn is_proving(self) -> bool {
        !matches!(self.needs, Needs::Nothing | Needs::Core)
    }

    /// Whether the search may be replaced by one on a formula with fewer models.
    pub fn may_remove_models(self) -> bool {
        !self.is_steered && !matches!(self.needs, Needs::Clauses | Needs::Search)
    }
}

/// What an engine has for one turn.
pub struct Turn<'a, 'input> {
    pub ticks: u64,
    pub formula: &'a mut Formula<'input>,
    pub setting: &'a Setting,
    pub task: Task,
    pub should_stop: ShouldStop<'a>,
}

/// What a turn came to.
pub struct Report {
    pub ticks: u64,
    pub finding: Option<(Finding, Note)>,
}

impl Report {
    pub fn nothing(ticks: u64) -> Self {
        Self { ticks, finding: None }
    }

    pub fn found(ticks: u64, finding: Finding, note: Note) -> Self {
        Self { ticks, finding: Some((finding, note)) }
    }
}

pub enum Finding {
    /// Values for the variables of the formula, not yet checked.
    Model(Model),
    /// There is no model.
    Refuted(Evidence),
    /// Only the note.
    Nothing,
    /// Clauses that hold in every model, and are worth a fresh search.
    Implied(Cnf),
    /// Clauses that keep a model of every orbit and are worth a fresh search, and the budget that found them.
    Breaking(Cnf, u64),
    /// Literals that some model has if there is any, and that are worth starting everything again.
    Fixed(Vec<Lit>),
}

/// What a refutation comes with.
pub enum Evidence {
    None,
    /// The positions of the clauses that it rests on.
    Core(Vec<usize>),
    Argument(Argument),
}

pub trait Engine: Send {
    /// The fewest ticks for which a turn is worth taking on the chance of finding something, if there is a chance.
    fn least_turn(&self) -> Option<u64>;

    /// The ticks in which it expects to decide the formula, if it can tell.
    fn expected_ticks(&self) -> Option<u64> {
        None
    }

    /// Works for about the turn's ticks.
    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report;

    /// Whether its refutations come with what is needed.
    fn meets(&self, needs: Needs) -> bool {
        needs == Needs::Nothing
    }

    /// The same names before the first turn as after any.
    fn counters(&self) -> Counters;
}

/// The least budget of work that cannot be resumed. It doubles whenever the work runs out, so the attempts that
/// failed cost no more than the last.
#[derive(Clone, Copy)]
pub struct Attempts(Option<u64>);

impl Attempts {
    pub fn new(ticks: u64) -> Self {
        Self(Some(ticks))
    }

    pub fn next(self) -> Option<u64> {
        self.0
    }

    pub fn record(&mut self, budget: u64, exhausted: bool) {
        self.0 = exhausted.then(|| budget.saturating_mul(2).max(1));
    }
}
