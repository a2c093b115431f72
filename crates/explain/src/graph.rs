//! The implication graph of a conflict, and its 1-UIP cut (Marques-Silva and Sakallah, 1999; Zhang, Madigan,
//! Moskewicz and Malik, 2001).
//!
//! The graph holds the assignments of the conflict's level that lead to it. Those of lower levels are leaves.
//!
//! Invariant: nodes are in trail order, so no edge leads from the conflict side back to the reason side.

use crate::assignment::{Assignment, AssignmentRef};
use crate::clauses::ClauseRef;
use std::collections::BTreeSet;

#[derive(Debug)]
pub(crate) struct Graph {
    /// The position of the Conflict event.
    pub event: usize,
    pub clause: ClauseRef,
    pub level: usize,
    pub nodes: Vec<AssignmentRef>,
    /// The nodes that make the clause false.
    pub falsifiers: Vec<AssignmentRef>,
    pub cut: Option<Cut>,
    /// The level that the solver went back to.
    pub back: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    /// The position of the Learn event.
    pub event: usize,
    pub uip: AssignmentRef,
    pub learned: ClauseRef,
    /// The highest level among the learned clause's other literals.
    pub backjump_level: usize,
}

impl Graph {
    pub fn new(event: usize, clause: ClauseRef, falsifiers: Vec<AssignmentRef>, all: &[Assignment]) -> Self {
        let level = falsifiers.iter().map(|node| all[node.0].level).max().unwrap_or(0);
        let mut nodes = BTreeSet::new();
        let mut open = falsifiers.clone();
        while let Some(node) = open.pop() {
            if nodes.insert(node) && all[node.0].level == level {
                open.extend(&all[node.0].antecedents);
            }
        }
        Self { event, clause, level, nodes: nodes.into_iter().collect(), falsifiers, cut: None, back: None }
    }

    /// The nodes with an edge to `node`.
    pub fn sources<'a>(&self, node: &'a Assignment) -> &'a [AssignmentRef] {
        if node.level == self.level { &node.antecedents } else { &[] }
    }

    pub fn is_uip(&self, node: AssignmentRef) -> bool {
        self.cut.is_some_and(|cut| cut.uip == node)
    }

    /// Whether `node` lies between the cut and the conflict.
    pub fn on_conflict_side(&self, node: AssignmentRef, all: &[Assignment]) -> bool {
        self.cut.is_some_and(|cut| node > cut.uip && all[node.0].level == self.level)
    }
}
