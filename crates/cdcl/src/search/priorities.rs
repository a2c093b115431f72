//! The variables that the user wants decided first: by priority, and among equals the one last in a conflict.
//!
//! Invariant: every unassigned variable with a priority is in the queue.

use crate::formula::Trail;
use crate::lit::{Renaming, Var};
use crate::table::{Key, Table};
use std::cmp::Reverse;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    priority: u32,
    stamp: u64,
}

#[derive(Clone, Default)]
pub struct Priorities {
    /// It may end before the last variable.
    ranks: Table<Var, Rank>,
    /// How many variables have a priority.
    count: usize,
    queue: BTreeSet<(Rank, Reverse<Var>)>,
    stamp: u64,
}

impl Priorities {
    #[inline(always)]
    pub fn is_used(&self) -> bool {
        self.count > 0
    }

    /// `None`, which is below every rank, for a variable without a priority.
    pub fn rank(&self, var: Var) -> Option<Rank> {
        self.ranks.all().get(var.index()).copied().filter(|rank| rank.priority > 0)
    }

    pub fn set(&mut self, var: Var, priority: u32) {
        if let Some(rank) = self.rank(var) {
            self.queue.remove(&(rank, Reverse(var)));
            self.count -= 1;
        }
        self.ranks.resize(self.ranks.len().max(var.index() + 1), Rank::default());
        self.ranks[var].priority = priority;
        self.count += usize::from(priority > 0);
        self.enqueue(var);
    }

    fn enqueue(&mut self, var: Var) {
        if let Some(rank) = self.rank(var) {
            self.queue.insert((rank, Reverse(var)));
        }
    }

    #[cold]
    pub fn bump(&mut self, vars: &[Var]) {
        self.stamp += 1;
        for &var in vars {
            if let Some(rank) = self.rank(var) {
                self.queue.remove(&(rank, Reverse(var)));
                self.ranks[var].stamp = self.stamp;
                self.enqueue(var);
            }
        }
    }

    /// Must be called before the levels above `level` are undone.
    #[cold]
    pub fn before_backtrack(&mut self, trail: &Trail, level: u32) {
        trail.lits()[trail.end_of(level)..].iter().for_each(|lit| self.enqueue(lit.var()));
    }

    #[cold]
    pub fn next(&mut self, trail: &Trail) -> Option<Var> {
        loop {
            let &(_, Reverse(var)) = self.queue.last()?;
            if !trail.is_assigned(var) {
                return Some(var);
            }
            self.queue.pop_last();
        }
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        let old = std::mem::take(self);
        self.stamp = old.stamp;
        for var in Var::all(old.ranks.len()) {
            if let (Some(rank), Some(new)) = (old.rank(var), renaming.var(var)) {
                self.ranks.resize(self.ranks.len().max(new.index() + 1), Rank::default());
                self.ranks[new] = rank;
                self.count += 1;
                self.enqueue(new);
            }
        }
    }
}
