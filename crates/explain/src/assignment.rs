//! One literal on the trail of a recorded run, and why it is there.
//!
//! Invariant: an assignment refers only to earlier ones, so the trail after any step is a chain of
//! `previous` links and the implication graph has no cycle.

use crate::clauses::ClauseRef;
use backjump_core::Lit;

/// A position in the assignments of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct AssignmentRef(pub usize);

/// Why a literal is on the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Chosen by the user if `given`, else by the solver.
    Decision {
        given: bool,
    },
    Flip,
    Pure,
    Reason(ClauseRef),
    /// A step relies on the literal, and no step assigned it.
    Unreported,
}

impl Cause {
    pub fn opens_level(self) -> bool {
        matches!(self, Self::Decision { .. } | Self::Flip)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub lit: Lit,
    pub level: usize,
    pub cause: Cause,
    /// The assignments that make the rest of the reason false.
    pub antecedents: Vec<AssignmentRef>,
    pub previous: Option<AssignmentRef>,
    /// Whether it stands after the decision of a higher level than its own.
    pub late: bool,
}
