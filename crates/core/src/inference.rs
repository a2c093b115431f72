//! The steps that a pseudo-Boolean proof has beyond those of a clausal one.
//!
//! A *constraint* says that a weighted sum of literals reaches a *degree*; a clause has weights and degree 1.
//! Constraints are numbered along with clauses. The rules are those of VeriPB (Bogaerts, Gocht, McCreesh and
//! Nordström, 2022), and it is the checker that makes them sound.

use crate::{ClauseId, Lit};

/// One step for [`ProofSink::infer`](crate::ProofSink::infer).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inference<'a> {
    /// This clause follows by unit propagation on all constraints.
    Propagation(&'a [Lit]),
    /// The constraint that these operations leave on an empty stack.
    CuttingPlanes(&'a [Operation]),
    /// The constraint with these weighted literals and this degree. The witness turns a solution that violates it
    /// into one that does not.
    Redundance(&'a [(u64, Lit)], u64, &'a [Replacement]),
    /// Orders assignments by their values on these literals, the most significant first. It adds no constraint,
    /// and with no literal it ends the order.
    Order(&'a [Lit]),
    /// The constraint that this symmetry leads to no greater assignment: with n literals in the order, the sum of
    /// 2ⁿ⁻¹⁻ⁱ times the difference of literal i and its image is not negative.
    Dominance(&'a [Replacement]),
    /// Deletes all but the input, and ends the order. It adds no constraint.
    Reset,
    /// After a reset, deletes the input from this clause on, however much more of it is yet to come. It adds no constraint.
    Truncate(ClauseId),
}

/// A part of a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replacement {
    /// The literal becomes true.
    True(Lit),
    /// The first literal takes the value that the second had.
    Image(Lit, Lit),
}

/// An operation on a stack of constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// Pushes a constraint or clause of the proof.
    Push(ClauseId),
    /// Pushes the constraint that a literal is at least 0.
    Axiom(Lit),
    /// Replaces the top two by their sum.
    Add,
    /// Multiplies the top by a positive number.
    Multiply(u64),
    /// Multiplies the top by 2 to this power.
    Shift(u32),
    /// Divides the top by a positive number, rounding weights and degree up.
    Divide(u64),
}
