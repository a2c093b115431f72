//! What every solver offers, and what it answers.

use crate::{Cnf, Limits, Lit, Model, Observer, Statistics, Var};
use std::fmt;

/// A solver's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The clauses are satisfiable, by this model for one.
    Sat(Model),
    /// No assignment satisfies the clauses and the assumptions.
    Unsat,
    /// The solver stopped without an answer.
    Unknown(Stop),
}

impl Outcome {
    /// Whether a model was found.
    pub fn is_sat(&self) -> bool {
        matches!(self, Self::Sat(_))
    }

    /// Whether there is certainly no model.
    pub fn is_unsat(&self) -> bool {
        matches!(self, Self::Unsat)
    }

    /// The model, if one was found.
    pub fn model(&self) -> Option<&Model> {
        if let Self::Sat(model) = self { Some(model) } else { None }
    }
}

/// Why a solver stopped without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// An [`Interrupt`](crate::Interrupt) or an [`Observer`] asked for it.
    Interrupted,
    /// [`Limits::time`] was reached.
    TimeLimit,
    /// [`Limits::conflicts`] was reached.
    ConflictLimit,
    /// [`Limits::decisions`] was reached.
    DecisionLimit,
    /// [`Limits::propagations`] was reached.
    PropagationLimit,
    /// [`Limits::memory`] was reached.
    MemoryLimit,
    /// The solver has no room for more clauses or variables.
    ArenaFull,
    /// Local search used up its flips and tries.
    OutOfFlips,
    /// Davis-Putnam resolution has no room for more resolvents.
    TooManyResolvents,
    /// The proof could not be written, for this reason. No answer is given without its proof.
    ProofFailed(String),
    /// An earlier call was cut short by a panic, so the solver's state cannot be trusted.
    Poisoned,
    /// The solver itself has failed: a thread could not start or panicked, or a model did not pass its check.
    Failed(String),
    /// A user propagator has broken its contract, in this way. The solver has learned nothing from that, and can go on.
    PropagatorFailed(String),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Interrupted => "interrupted",
            Self::TimeLimit => "time limit reached",
            Self::ConflictLimit => "conflict limit reached",
            Self::DecisionLimit => "decision limit reached",
            Self::PropagationLimit => "propagation limit reached",
            Self::MemoryLimit => "memory limit reached",
            Self::ArenaFull => "the clause arena is full",
            Self::OutOfFlips => "out of flips",
            Self::TooManyResolvents => "no room for more resolvents",
            Self::Poisoned => "an earlier call panicked",
            Self::Failed(cause) => cause,
            Self::PropagatorFailed(cause) => return write!(f, "the propagator is at fault: {cause}"),
            Self::ProofFailed(cause) => return write!(f, "cannot write the proof: {cause}"),
        })
    }
}

impl std::error::Error for Stop {}

/// A procedure that looks for a model of the clauses given to it so far. Clauses may be added between calls.
pub trait Solver {
    /// Adds a clause. Repeated literals, tautologies and the empty clause are all allowed.
    fn add_lits(&mut self, clause: &[Lit]);

    /// Makes models list at least the first `count` variables. Allocates nothing.
    fn declare_vars(&mut self, count: usize);

    /// Adds every clause and declared variable of `cnf`.
    fn add_cnf(&mut self, cnf: &Cnf) {
        self.declare_vars(cnf.num_vars());
        cnf.clauses().for_each(|clause| self.add_lits(clause));
    }

    /// Sets the limits of every later call.
    fn set_limits(&mut self, limits: Limits);

    /// Solves, telling `observer` what happens.
    fn solve_observed(&mut self, observer: &mut dyn Observer) -> Outcome;

    /// Solves.
    fn solve(&mut self) -> Outcome {
        self.solve_observed(&mut ())
    }

    /// The work of all calls so far.
    fn statistics(&self) -> Statistics;

    /// Lists one model for each assignment to `projection` that has one. An error is the last item. Unless the solver has
    /// a better way, it gets a clause against each model.
    fn into_models<'a>(mut self: Box<Self>, projection: &[Var]) -> ModelIter<'a>
    where
        Self: 'a,
    {
        let (projection, mut blocking, mut finished) = (projection.to_vec(), None::<Vec<Lit>>, false);
        Box::new(std::iter::from_fn(move || {
            if std::mem::replace(&mut finished, true) {
                return None;
            }
            blocking.iter().for_each(|clause| self.add_lits(clause));
            match self.solve() {
                Outcome::Unsat => None,
                Outcome::Unknown(stop) => Some(Err(stop)),
                Outcome::Sat(model) => {
                    blocking = Some(projection.iter().map(|&var| var.lit(!model.value(var))).collect());
                    finished = false;
                    Some(Ok(model))
                }
            }
        }))
    }
}

/// The models of [`Solver::into_models`].
pub type ModelIter<'a> = Box<dyn Iterator<Item = Result<Model, Stop>> + 'a>;
