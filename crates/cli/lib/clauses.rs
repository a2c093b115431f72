//! A copy of the clauses that hold now, as they were given. The detectors and engines read it, and a model is checked
//! against it and not against what the search has made of them.
//!
//! Invariant: the copy has the same models as the clauses outside all groups and those of the open groups.

use crate::balance::Balance;
use crate::index::Index;
use crate::packed::Packed;
use backjump_core::{Cnf, Lit, Model};

/// Fewer bytes are not worth pruning.
const LEAST_PRUNED: usize = 1 << 14;

#[derive(Clone, Default)]
struct Level {
    clauses: Packed,
    /// It is next looked at for pruning when it has this many bytes more than [`LEAST_PRUNED`].
    next_look: usize,
}

#[derive(Clone, Default)]
pub struct Clauses {
    /// The clauses of the innermost group, or those outside all groups.
    innermost: Level,
    outer: Vec<Level>,
    /// Counts the changes.
    edition: u64,
    /// Of all clauses ever added.
    pub balance: Balance,
}

impl Clauses {
    #[inline]
    pub fn add(&mut self, clause: &[Lit]) {
        self.innermost.clauses.push(clause);
        self.balance.add(clause);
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

    /// Drops those of the innermost clauses that units have retired, if they are a good part, and returns whether it has.
    /// It looks again when they have grown by half, or to three times their size if it found too few.
    pub fn prune(&mut self) -> bool {
        let Level { clauses, next_look } = &mut self.innermost;
        if clauses.num_bytes() < *next_look + LEAST_PRUNED {
            return false;
        }
        let Some(kept) = clauses.pruned() else {
            *next_look = 3 * clauses.num_bytes();
            return false;
        };
        *next_look = kept.num_bytes() + kept.num_bytes() / 2;
        *clauses = kept;
        self.edition += 1;
        true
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
