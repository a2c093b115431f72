//! What rank 0 and the workers say to each other, as JSON.
//!
//! Invariant: a worker has at most one cube, and answers it with exactly one report unless the job ends. Messages
//! keep their order, so an order about a cube that is already answered finds the worker idle, and is ignored.

use backjump_core::{InvalidLit, Lit, Model, Statistics, Stop, Var};
use serde::{Deserialize, Serialize};
use std::ops::Deref;

/// Literals that travel as DIMACS numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<i32>", into = "Vec<i32>")]
pub struct Lits(pub Vec<Lit>);

impl TryFrom<Vec<i32>> for Lits {
    type Error = InvalidLit;

    fn try_from(numbers: Vec<i32>) -> Result<Self, InvalidLit> {
        numbers.into_iter().map(Lit::from_dimacs).collect::<Result<_, _>>().map(Self)
    }
}

impl From<Lits> for Vec<i32> {
    fn from(lits: Lits) -> Self {
        lits.iter().map(|lit| lit.to_dimacs()).collect()
    }
}

impl Lits {
    /// The true variables of a model, as a [`Record::Model`] has them.
    pub fn of_model(model: &Model) -> Self {
        Self(model.true_vars().map(Var::positive).collect())
    }
}

impl Deref for Lits {
    type Target = [Lit];

    fn deref(&self) -> &[Lit] {
        &self.0
    }
}

/// A result that holds for the formula, whoever found it. A line of the journal has this form, so a change here
/// needs a new version of the journal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Record {
    /// `cube` gives way to itself extended by each of `branches`, the leaves of a tree in depth-first order.
    Split { cube: Lits, branches: Vec<Lits>, seconds: f64 },
    /// No model has all of `failed`, which is part of `cube`.
    Refuted { cube: Lits, failed: Lits, seconds: f64 },
    /// All later records are about the formula with these clauses, which has a model if the formula has. Only the
    /// first record of a journal of version 2 is of this kind.
    Added { clauses: Vec<Lits> },
    /// Every model has these literals.
    Units { lits: Lits },
    /// A model, by its true variables.
    Model { cube: Lits, lits: Lits, seconds: f64 },
}

/// From rank 0 to a worker.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Order {
    /// The clauses of a [`Record::Added`], before the first cube.
    Add(Vec<Lits>),
    Solve(Lits),
    Units(Lits),
    /// Other ranks are idle: split the present cube.
    Divide,
    /// The present cube has been closed by another's failed assumptions.
    Cancel,
    Stop,
}

/// From a worker to rank 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Report {
    /// The formula is loaded, or the cube is cancelled.
    Idle,
    Found(Record),
    Halted(Halt),
    Failed(String),
    /// The answer to [`Order::Stop`], and the rank's last message.
    Bye(Work),
}

/// A [`Stop`] that can travel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Halt(usize);

static STOPS: [Stop; 7] = [
    Stop::Interrupted,
    Stop::TimeLimit,
    Stop::ConflictLimit,
    Stop::DecisionLimit,
    Stop::PropagationLimit,
    Stop::MemoryLimit,
    Stop::ArenaFull,
];

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self(STOPS.iter().position(|known| *known == stop).unwrap_or(0))
    }
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        STOPS.get(halt.0).cloned().unwrap_or(Self::Interrupted)
    }
}

/// The counts of [`Statistics`] that every solver has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Work([u64; 5]);

impl Work {
    pub fn of(counts: &Statistics) -> Self {
        Self(counts.common().map(|(_, count)| count))
    }

    pub fn statistics(self) -> Statistics {
        let mut counts = Statistics::default();
        [counts.conflicts, counts.decisions, counts.propagations, counts.restarts, counts.ticks] = self.0;
        counts
    }
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(message).expect("messages have no maps, and so always have a JSON form")
}

#[cfg(test)]
pub fn lits(numbers: &[i32]) -> Lits {
    numbers.to_vec().try_into().unwrap()
}

#[cfg(test)]
impl Record {
    pub fn split(cube: &[i32], branches: &[&[i32]]) -> Self {
        Self::Split {
            cube: lits(cube),
            branches: branches.iter().map(|branch| lits(branch)).collect(),
            seconds: 1.0,
        }
    }

    pub fn refuted(cube: &[i32], failed: &[i32]) -> Self {
        Self::Refuted { cube: lits(cube), failed: lits(failed), seconds: 2.0 }
    }
}
