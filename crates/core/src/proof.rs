//! Where a solver sends the steps of a clausal proof.
//!
//! Invariant: input clauses are numbered from 1 in the order given, tautologies and duplicates included, and
//! derived clauses have higher, increasing numbers.

use crate::{Inference, Lit};
use std::any::Any;
use std::io;

/// The number of a clause in a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseId(u64);

impl ClauseId {
    /// The clause with this number.
    #[inline]
    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// The number.
    #[inline]
    pub const fn get(self) -> u64 {
        self.0
    }
}

/// An entry in the justification of a derived clause, as LRAT has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hint(i64);

impl Hint {
    /// The clause is unit, or false, under what has been assigned so far.
    #[inline]
    pub const fn unit(id: ClauseId) -> Self {
        Self(id.0 as i64)
    }

    /// The clause has the negated pivot of a RAT step; the hints up to the next candidate refute the resolvent.
    #[inline]
    pub const fn candidate(id: ClauseId) -> Self {
        Self((id.0 as i64).wrapping_neg())
    }

    /// The clause meant.
    #[inline]
    pub const fn id(self) -> ClauseId {
        ClauseId(self.0.unsigned_abs())
    }

    /// The number that LRAT writes: negative for a candidate.
    #[inline]
    pub const fn to_lrat(self) -> i64 {
        self.0
    }
}

/// Receives a proof. After an error a solver sends nothing more and gives no answer.
pub trait ProofSink: Any + Send {
    /// Whether steps need hints and identifiers, as in LRAT. If not, both are meaningless. Asked once.
    fn needs_hints(&self) -> bool;

    /// A clause follows by unit propagation, or is RAT on its first literal. Hints are in propagation order
    /// with the conflict last.
    fn add(&mut self, id: ClauseId, clause: &[Lit], hints: &[Hint]) -> io::Result<()>;

    /// A clause is no longer needed.
    fn delete(&mut self, id: ClauseId, clause: &[Lit]) -> io::Result<()>;

    /// Writes out what is buffered. Solvers call it before they answer.
    fn flush(&mut self) -> io::Result<()>;

    /// Whether [`ProofSink::infer`] is supported. Such a sink must need hints.
    fn is_pseudo_boolean(&self) -> bool {
        false
    }

    /// Takes a step that only a pseudo-Boolean proof has. `id` numbers the constraint that it adds, if any.
    fn infer(&mut self, _id: ClauseId, _inference: Inference<'_>) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "a clausal proof has no pseudo-Boolean steps"))
    }
}
