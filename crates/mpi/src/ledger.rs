//! All that is known of the formula: the tree of cubes, the units and perhaps a model.
//!
//! The formula is unsatisfiable once the root is closed. That rests on the solvers alone, not on the splitter:
//! a split is only taken if its branches form a complete tree.
//!
//! Invariant: a node has no children or two with opposite literals, and is closed only if it has no model. The
//! children of a closed node are closed, and so is the parent of two closed nodes.

use crate::message::{Lits, Record};
use backjump_core::{Cnf, Lit, Model, Outcome};
use std::collections::HashSet;

/// A split has no more branches than this, which bounds the recursion over them.
const MOST_BRANCHES: usize = 1024;

/// A node of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CubeId(usize);

const ROOT: CubeId = CubeId(0);

struct Node {
    /// The parent, and the literal that this node adds to its cube.
    edge: Option<(CubeId, Lit)>,
    children: Option<[CubeId; 2]>,
    closed: bool,
}

pub struct Ledger<'a> {
    cnf: &'a Cnf,
    nodes: Vec<Node>,
    /// The leaves not yet handed out, the next one last; some have been split or closed since.
    waiting: Vec<CubeId>,
    open: usize,
    /// The fraction of all assignments that lie in closed leaves.
    covered: f64,
    units: Vec<Lit>,
    known_units: HashSet<Lit>,
    model: Option<Model>,
    added: Vec<Lits>,
    is_blank: bool,
}

impl<'a> Ledger<'a> {
    pub fn new(cnf: &'a Cnf) -> Self {
        Self {
            cnf,
            nodes: vec![Node { edge: None, children: None, closed: false }],
            waiting: vec![ROOT],
            open: 1,
            covered: 0.0,
            units: Vec::new(),
            known_units: HashSet::new(),
            model: None,
            added: Vec::new(),
            is_blank: true,
        }
    }

    /// Takes in a record, or says why it cannot be right and changes nothing.
    pub fn apply(&mut self, record: &Record) -> Result<(), &'static str> {
        match record {
            Record::Added { .. } if !self.is_blank => return Err("it added clauses after other results"),
            Record::Added { clauses } => self.added.clone_from(clauses),
            Record::Split { cube, branches, .. } => {
                let id = self.find(cube).filter(|id| self.nodes[id.0].children.is_none());
                let id = id.ok_or("it split a cube that is no leaf")?;
                if !(2..=MOST_BRANCHES).contains(&branches.len()) || !is_tree(branches, 0) {
                    return Err("its branches do not cover the cube");
                }
                if !self.is_closed(id) {
                    self.open += branches.len() - 1;
                    self.graft(id, branches, 0);
                }
            }
            Record::Refuted { cube, failed, .. } => {
                if self.find(cube).is_none() || !failed.iter().all(|lit| cube.contains(lit)) {
                    return Err("it refuted something that is no cube");
                }
                self.close_all_with(failed);
            }
            Record::Units { lits } => {
                self.units.extend(lits.iter().filter(|&&lit| self.known_units.insert(lit)))
            }
            Record::Model { lits, .. } => {
                let mut model = Model::new(self.cnf.num_vars());
                // Added clauses may have variables of their own.
                lits.iter()
                    .filter(|lit| lit.var().index() < self.cnf.num_vars())
                    .for_each(|&lit| model.set(lit));
                if !model.satisfies(self.cnf) {
                    return Err("its model falsifies a clause");
                }
                self.model = Some(model);
            }
        }
        self.is_blank = false;
        Ok(())
    }

    /// Whether it has taken no record.
    pub fn is_blank(&self) -> bool {
        self.is_blank
    }

    /// The clauses that every rank must add to the formula.
    pub fn added(&self) -> &[Lits] {
        &self.added
    }

    pub fn outcome(&self) -> Option<Outcome> {
        self.model.clone().map(Outcome::Sat).or(self.is_closed(ROOT).then_some(Outcome::Unsat))
    }

    /// An open leaf that has not been given out. The order is depth-first, so that a solver meets related cubes.
    pub fn take(&mut self) -> Option<CubeId> {
        let nodes = &self.nodes;
        std::iter::from_fn(|| self.waiting.pop())
            .find(|id| !nodes[id.0].closed && nodes[id.0].children.is_none())
    }

    pub fn cube(&self, id: CubeId) -> Lits {
        let edges = std::iter::successors(self.nodes[id.0].edge, |(parent, _)| self.nodes[parent.0].edge);
        let mut lits: Vec<Lit> = edges.map(|(_, lit)| lit).collect();
        lits.reverse();
        Lits(lits)
    }

    pub fn is_closed(&self, id: CubeId) -> bool {
        self.nodes[id.0].closed
    }

    /// The number of open leaves.
    pub fn open(&self) -> usize {
        self.open
    }

    pub fn covered(&self) -> f64 {
        self.covered
    }

    /// The units in the order of their arrival.
    pub fn units(&self) -> &[Lit] {
        &self.units
    }

    pub fn knows_unit(&self, unit: Lit) -> bool {
        self.known_units.contains(&unit)
    }

    fn children(&self, id: CubeId) -> impl Iterator<Item = (CubeId, Lit)> {
        let children = self.nodes[id.0].children.into_iter().flatten();
        children.filter_map(|child| self.nodes[child.0].edge.map(|(_, lit)| (child, lit)))
    }

    fn find(&self, cube: &[Lit]) -> Option<CubeId> {
        cube.iter().try_fold(ROOT, |id, &lit| Some(self.children(id).find(|&(_, edge)| edge == lit)?.0))
    }

    /// Hangs `branches`, from position `at` on, below `parent`.
    fn graft(&mut self, parent: CubeId, branches: &[Lits], at: usize) {
        let Some((lit, first, second)) = fork(branches, at) else { return self.waiting.push(parent) };
        let children = [CubeId(self.nodes.len()), CubeId(self.nodes.len() + 1)];
        self.nodes[parent.0].children = Some(children);
        self.nodes.extend([lit, !lit].map(|lit| Node {
            edge: Some((parent, lit)),
            children: None,
            closed: false,
        }));
        self.graft(children[1], second, at + 1);
        self.graft(children[0], first, at + 1);
    }

    /// Closes each leaf whose cube has all of `failed`.
    fn close_all_with(&mut self, failed: &[Lit]) {
        let mut stack = vec![(ROOT, 0, failed.to_vec())];
        while let Some((id, depth, missing)) = stack.pop() {
            if missing.is_empty() && self.nodes[id.0].children.is_none() {
                self.close_leaf(id, depth);
            }
            for (child, lit) in self.children(id) {
                if !self.is_closed(child) && !missing.contains(&!lit) {
                    stack.push((
                        child,
                        depth + 1,
                        missing.iter().copied().filter(|&other| other != lit).collect(),
                    ));
                }
            }
        }
    }

    fn close_leaf(&mut self, mut id: CubeId, depth: i32) {
        if std::mem::replace(&mut self.nodes[id.0].closed, true) {
            return;
        }
        self.open -= 1;
        self.covered += 0.5f64.powi(depth);
        while let Some((parent, _)) = self.nodes[id.0].edge
            && self.children(parent).all(|(child, _)| self.is_closed(child))
        {
            self.nodes[parent.0].closed = true;
            id = parent;
        }
    }
}

/// The first branch's literal at `at`, the leading branches that share it, and the rest.
fn fork(branches: &[Lits], at: usize) -> Option<(Lit, &[Lits], &[Lits])> {
    let &lit = branches.first()?.get(at)?;
    let (first, second) =
        branches.split_at(branches.iter().take_while(|branch| branch.get(at) == Some(&lit)).count());
    Some((lit, first, second))
}

/// Whether `branches`, from position `at` on, are the leaves of a complete tree in depth-first order.
fn is_tree(branches: &[Lits], at: usize) -> bool {
    let Some((lit, first, second)) = fork(branches, at) else { return branches.len() == 1 };
    !second.is_empty()
        && second.iter().all(|branch| branch.get(at) == Some(&!lit))
        && is_tree(first, at + 1)
        && is_tree(second, at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::message::lits;

    #[test]
    fn failed_assumptions_close_exactly_the_cubes_that_have_them() {
        let cnf = Cnf::new();
        let mut ledger = Ledger::new(&cnf);
        ledger
            .apply(&Record::split(&[], &[&[1, 2], &[1, -2], &[-1, 3, 2], &[-1, 3, -2], &[-1, -3]]))
            .unwrap();
        ledger.apply(&Record::refuted(&[1, 2], &[2])).unwrap();
        assert_eq!((ledger.open(), ledger.covered()), (3, 0.375));
        for cube in [&[1, -2][..], &[-1, 3, -2], &[-1, -3]] {
            assert_eq!(ledger.outcome(), None);
            assert_eq!(ledger.take().map(|id| ledger.cube(id)), Some(lits(cube)));
            ledger.apply(&Record::refuted(cube, cube)).unwrap();
        }
        assert_eq!((ledger.take(), ledger.outcome()), (None, Some(Outcome::Unsat)));
    }

    #[test]
    fn records_that_cannot_be_right_are_refused() {
        let cnf = Cnf::from_clauses([[1]]).unwrap();
        let mut ledger = Ledger::new(&cnf);
        ledger.apply(&Record::split(&[], &[&[1], &[-1]])).unwrap();
        for record in [
            Record::split(&[], &[&[2], &[-2]]),
            Record::split(&[1], &[]),
            Record::split(&[1], &[&[2], &[3]]),
            Record::split(&[1], &[&[2], &[2]]),
            Record::split(&[1], &[&[2], &[-2, 3]]),
            Record::split(&[1], &[&[], &[2], &[-2]]),
            Record::refuted(&[2], &[2]),
            Record::refuted(&[1], &[-1]),
            Record::Model { cube: lits(&[]), lits: lits(&[]), seconds: 0.0 },
        ] {
            assert!(ledger.apply(&record).is_err(), "{record:?}");
        }
        assert_eq!((ledger.open(), ledger.outcome()), (2, None));
    }
}
