//! A recorded run, from which every picture and sentence is made.
//!
//! Invariant: every reference in it is a position in its own clauses or assignments.

use crate::Procedure;
use crate::assignment::{Assignment, AssignmentRef};
use crate::clauses::{Clause, ClauseRef};
use crate::graph::Graph;
use crate::record::{Recorder, Work};
use backjump_core::{Lit, Outcome, Var};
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
        /// The literal that it asserts; `None` for the empty clause.
        asserts: Option<Lit>,
        dropped: Dropped,
    },
    /// `asserts` is the learned clause that is unit from this level on, if that is why the level was chosen.
    Back {
        from: usize,
        asserts: Option<ClauseRef>,
    },
    Restart,
    Forget(usize),
    Walk(Walk),
    Elimination(Elimination),
}

impl Action {
    /// The clause that a step of Davis-Putnam adds.
    pub fn resolvent(&self) -> Option<ClauseRef> {
        if let Self::Elimination(Elimination::Resolve { resolvent, .. }) = self { *resolvent } else { None }
    }
}

/// A step of local search.
#[derive(Debug)]
pub(crate) enum Walk {
    Try(FalseClauses),
    /// `candidates` includes the chosen one, and is empty if there are too many.
    Flip {
        taken: Option<ClauseRef>,
        chosen: Candidate,
        candidates: Vec<Candidate>,
    },
}

/// A flip that would make `lit` true.
#[derive(Debug)]
pub(crate) struct Candidate {
    pub lit: Lit,
    /// How many true clauses it makes false.
    pub breaks: usize,
    pub leaves: FalseClauses,
}

#[derive(Debug)]
pub(crate) struct FalseClauses {
    pub count: usize,
    pub first: Vec<ClauseRef>,
}

/// A step of Davis-Putnam.
#[derive(Debug)]
pub(crate) enum Elimination {
    Variable {
        var: Var,
        positive: Vec<ClauseRef>,
        negative: Vec<ClauseRef>,
    },
    /// `resolvent` is `None` for a tautology.
    Resolve {
        pivot: Var,
        pair: [ClauseRef; 2],
        resolvent: Option<ClauseRef>,
    },
    Subsume(ClauseRef),
}

/// A clause that a line of a resolution proof uses.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Premise {
    Input(ClauseRef),
    /// An earlier line, by position.
    Line(usize),
}

/// A line of a resolution proof.
#[derive(Debug)]
pub(crate) struct Resolution {
    pub lits: Vec<Lit>,
    pub premises: [Premise; 2],
    pub pivot: Var,
    /// The position of the Conflict event that gives it.
    pub event: usize,
    /// The first line with the same clause, if that is another.
    pub repeats: Option<usize>,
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
    /// The proof that an unsatisfiable DPLL run amounts to.
    pub refutation: Vec<Resolution>,
    pub outcome: Outcome,
    pub cut: bool,
    pub work: Work,
    pub skipped: Vec<Lit>,
    pub unused: Vec<Lit>,
}

impl Run {
    /// A run whose steps are still to be replayed.
    pub fn new(solver: String, procedure: Procedure, recorder: &Recorder, outcome: Outcome) -> Self {
        Self {
            solver,
            procedure,
            clauses: Vec::new(),
            assignments: Vec::new(),
            events: Vec::new(),
            graphs: Vec::new(),
            refutation: Vec::new(),
            outcome,
            cut: recorder.cut.is_some(),
            work: recorder.work,
            skipped: recorder.skipped.clone(),
            unused: recorder.waiting.to_vec(),
        }
    }

    /// Whether the event at `position` is the last that belongs to the elimination of a variable.
    pub fn ends_an_elimination(&self, position: usize) -> bool {
        let begins =
            |event: &Event| matches!(event.action, Action::Elimination(Elimination::Variable { .. }));
        self.events.get(position + 1).map_or(!self.cut, begins)
    }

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
