//! The graph whose automorphisms are the formula's symmetries.
//!
//! The first vertices are the literals, by index. A binary clause is an edge between its literals; any other clause
//! is a further vertex, adjacent to its literals. The edge between a literal and its negation is left implicit.

use crate::Budgeted;
use crate::formula::Formula;
use backjump_detect::{Budget, Lists};

pub(crate) struct Graph {
    pub(crate) num_lits: usize,
    pub(crate) num_vertices: usize,
    pub(crate) neighbours: Lists<u32>,
}

impl Graph {
    pub(crate) fn new(formula: &Formula, budget: &mut Budget) -> Budgeted<Self> {
        let num_lits = 2 * formula.num_vars();
        let mut num_vertices = num_lits;
        budget.pay(formula.clauses().len())?;
        // For a binary clause the sum of its literals, from which either gives the other; else its vertex.
        let ends: Vec<(bool, u32)> = formula
            .clauses()
            .map(|clause| match clause {
                [one, other] => (true, (one.index() + other.index()) as u32),
                _ => {
                    num_vertices += 1;
                    (false, num_vertices as u32 - 1)
                }
            })
            .collect();
        let mut neighbours = Lists::with_capacity(0, 0);
        for lit in formula.lits() {
            budget.pay(2 + 2 * formula.occurrences(lit).len())?;
            neighbours.push(formula.occurrences(lit).iter().map(|&at| match ends[at as usize] {
                (true, sum) => sum - lit.index() as u32,
                (false, vertex) => vertex,
            }));
        }
        for clause in formula.clauses().filter(|clause| clause.len() != 2) {
            budget.pay(1 + clause.len())?;
            neighbours.push(clause.iter().map(|lit| lit.index() as u32));
        }
        Ok(Self { num_lits, num_vertices, neighbours })
    }
}
