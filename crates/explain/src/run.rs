//! A recorded run, from which every picture and sentence is made.
//!
//! Invariant: every reference in it is a position in its own clauses or assignments.

use crate::Procedure;
use crate::assignment::{Assignment, AssignmentRef};
use crate::clauses::{Clause, ClauseRef};
use crate::graph::Graph;
use backjump_core::{Lit, Outcome};
use std::ops::Index;

/// Literals that leave a conflict clause without a resolution step of their own.
#[derive(Debug, Default)]
pub(crate) struct Dropped {
    pub at_root: Vec<Lit>,
    pub minimized: Vec<Lit>,
}

#[derive(Debug)]
pub(crate) enum Action {
    Assign(AssignmentRef),
    Conflict(ClauseRef),
    Explain {
        pivot: Lit,
        reason: Option<ClauseRef>,
        resolvent: Vec<Lit>,
        dropped: Dropped,
    },
    Learn {
        clause: ClauseRef,
        dropped: Dropped,
    },
    /// `asserts` is the learned clause that is unit from this level on, if that is why the level was chosen.
    Back {
        from: usize,
        asserts: Option<ClauseRef>,
    },
    Restart,
    Forget(usize),
}

/// An action and the state after it.
#[derive(Debug)]
pub(crate) struct Event {
    pub action: Action,
    pub level: usize,
    pub top: Option<AssignmentRef>,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub solver: String,
    pub procedure: Procedure,
    pub clauses: Vec<Clause>,
    pub assignments: Vec<Assignment>,
    pub events: Vec<Event>,
    /// One per conflict of a CDCL run.
    pub graphs: Vec<Graph>,
    pub outcome: Outcome,
    pub cut: bool,
    pub skipped: Vec<Lit>,
    pub unused: Vec<Lit>,
}

impl Run {
    /// The trail that ends in `top`, latest first.
    pub fn trail(&self, top: Option<AssignmentRef>) -> impl Iterator<Item = &Assignment> {
        std::iter::successors(top.map(|top| &self[top]), |later| later.previous.map(|earlier| &self[earlier]))
    }
}

impl Index<AssignmentRef> for Run {
    type Output = Assignment;

    fn index(&self, assignment: AssignmentRef) -> &Assignment {
        &self.assignments[assignment.0]
    }
}

impl Index<ClauseRef> for Run {
    type Output = Clause;

    fn index(&self, clause: ClauseRef) -> &Clause {
        &self.clauses[clause.0]
    }
}
