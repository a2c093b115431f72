//! A copy of the clauses that hold now, as they were given. The detectors and engines read it, and a model is checked
//! against it and not against what the search has made of them.
//!
//! Invariant: the copy has the same models as the clauses outside all groups and those of the open groups.

use crate::index::Index;
use crate::packed::Packed;
use backjump_core::{Cnf, Lit, Model};

/// Fewer bytes are not worth pruning.
const LEAST_PRUNED: usize = 1 << 14;

#[derive(Clone, Default)]
struct Level {
    clauses: Packed,
    /// How many bytes it had after it was last looked at for pruning.
    pruned: usize,
}

#[derive(Clone, Default)]
pub struct Clauses {
    /// The clauses of the innermost group, or those outside all groups.
    innermost: Level,
    outer: Vec<Level>,
    /// Counts the changes.
    edition: u64,
}

impl Clauses {
    #[inline]
    pub fn add(&mut self, clause: &[Lit]) {
        self.innermost.clauses.push(clause);
        self.edition += 1;
    }

    pub fn open_group(&mut self) {
        self.outer.push(std::mem::take(&mut self.innermost));
    }

    pub fn close_group(&mut self) {
        if let Some(outer) = self.outer.pop() {
            self.innermost = outer;
            self.edition += 1;
        }
    }

    pub fn has_groups(&self) -> bool {
        !self.outer.is_empty()
    }

    pub fn edition(&self) -> u64 {
        self.edition
    }

    fn levels(&self) -> impl Iterator<Item = &Packed> {
        self.outer.iter().chain([&self.innermost]).map(|level| &level.clauses)
    }

    pub fn num_clauses(&self) -> usize {
        self.levels().map(|clauses| clauses.num_clauses).sum()
    }

    pub fn num_lits(&self) -> usize {
        self.levels().map(|clauses| clauses.num_lits).sum()
    }

    /// Each time that the innermost clauses have grown by half, drops those that units have retired, if they are a good
    /// part. Returns whether it has dropped any.
    pub fn prune(&mut self) -> bool {
        let Level { clauses, pruned } = &mut self.innermost;
        if clauses.num_bytes() < *pruned + *pruned / 2 + LEAST_PRUNED {
            return false;
        }
        let kept = clauses.pruned().filter(|kept| kept.num_bytes() < clauses.num_bytes() / 4 * 3);
        let has_dropped = kept.is_some();
        if let Some(kept) = kept {
            *clauses = kept;
            self.edition += 1;
        }
        *pruned = clauses.num_bytes();
        has_dropped
    }

    pub fn to_cnf(&self, num_vars: usize) -> Cnf {
        let mut cnf = Cnf::new();
        cnf.declare_vars(num_vars);
        self.levels().for_each(|clauses| clauses.for_each(|clause| cnf.push(clause)));
        cnf
    }

    pub fn to_index(&self) -> Index {
        let mut index = Index::default();
        for (depth, clauses) in self.levels().enumerate() {
            if depth > 0 {
                index.open_group();
            }
            clauses.for_each(|clause| index.add(clause));
        }
        index
    }

    pub fn are_satisfied_by(&self, model: &Model) -> bool {
        self.levels().all(|clauses| clauses.is_satisfied_by(model))
    }
}
