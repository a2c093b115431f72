//! The partial assignment: the true literals in order, each with its level and reason.
//!
//! With chronological backtracking (Nadel and Ryvchin, 2018; Möhle and Biere, 2019) a literal may stand after
//! the decision of a higher level than its own. Backtracking keeps such literals and propagates them again.
//!
//! Invariant: an implied literal stands after the other literals of its reason, and its level is the highest of
//! theirs. The reason of a literal at level 0 may dangle.

use super::arena::{Arena, ClauseRef};
use super::lists::Watch;
use crate::lit::{Lit, Renaming, Var};
use crate::table::Table;

/// How a variable got its value.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Assignment {
    pub level: u32,
    /// The index on the trail.
    pub position: u32,
    /// [`Watch::NONE`] for a decision, and while a user propagator owes the reason. The blocker of a binary reason is its
    /// false literal.
    pub reason: Watch,
}

impl Assignment {
    #[inline(always)]
    pub fn is_decision(&self) -> bool {
        self.reason.clause() == ClauseRef::NONE
    }

    /// The reason's literals. Those of a long clause include the implied one; a binary clause is not read.
    #[inline(always)]
    pub fn antecedents<'a>(&'a self, arena: &'a Arena) -> &'a [Lit] {
        if self.reason.is_binary() {
            std::slice::from_ref(&self.reason.blocker)
        } else {
            arena.lits(self.reason.clause())
        }
    }
}

#[derive(Clone, Copy)]
struct Frame {
    decision: Lit,
    start: u32,
}

#[derive(Clone, Default)]
pub struct Trail {
    /// 1 for true, -1 for false, 0 for unassigned.
    values: Table<Lit, i8>,
    assignments: Table<Var, Assignment>,
    /// As long as there are variables, of which `len` entries are in use.
    lits: Table<usize, Lit>,
    len: usize,
    propagated: usize,
    frames: Vec<Frame>,
    /// The lowest level that backtracking has reached since [`Trail::take_lowest_level`].
    lowest_level: u32,
}

impl Trail {
    pub fn grow(&mut self, vars: usize) {
        self.values.resize(2 * vars, 0);
        self.assignments.resize(vars, Assignment { level: 0, position: 0, reason: Watch::NONE });
        self.lits.resize(vars, Lit::NONE);
    }

    pub(super) fn clear(&mut self) {
        self.values.truncate(0);
        self.grow(0);
        self.frames.clear();
        (self.len, self.propagated) = (0, 0);
    }

    /// The number of variables that the trail has room for.
    #[inline]
    pub fn vars(&self) -> usize {
        self.assignments.len()
    }

    #[inline(always)]
    pub fn value(&self, lit: Lit) -> i8 {
        self.values[lit]
    }

    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] > 0
    }

    #[inline(always)]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit] < 0
    }

    #[inline(always)]
    pub fn is_assigned(&self, var: Var) -> bool {
        self.values[var.positive()] != 0
    }

    /// The literal's value if it has one at level 0, and otherwise 0.
    #[inline]
    pub fn fixed_value(&self, lit: Lit) -> i8 {
        if self.values[lit] != 0 && self.level_of(lit) == 0 { self.values[lit] } else { 0 }
    }

    #[inline(always)]
    pub fn assignment(&self, var: Var) -> &Assignment {
        &self.assignments[var]
    }

    /// The level of an assigned literal.
    #[inline(always)]
    pub fn level_of(&self, lit: Lit) -> u32 {
        self.assignments[lit.var()].level
    }

    /// The current decision level.
    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.frames.len() as u32
    }

    /// The decision of a level from 1 up, or [`Lit::NONE`] if it was opened for an assumption that already held.
    #[inline]
    pub fn decision(&self, level: u32) -> Lit {
        self.frames[level as usize - 1].decision
    }

    /// How many literals stand before the decision that follows `level`.
    #[inline]
    pub fn end_of(&self, level: u32) -> usize {
        self.frames.get(level as usize).map_or(self.len, |frame| frame.start as usize)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn at(&self, position: usize) -> Lit {
        debug_assert!(position < self.len);
        self.lits[position]
    }

    #[inline]
    pub fn lits(&self) -> &[Lit] {
        self.lits.slice(0..self.len)
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        self.len == self.vars()
    }

    /// How many literals have been propagated.
    #[inline(always)]
    pub fn propagated(&self) -> usize {
        self.propagated
    }

    #[inline(always)]
    pub fn set_propagated(&mut self, count: usize) {
        self.propagated = count;
    }

    #[inline(always)]
    pub fn next_to_propagate(&mut self) -> Option<Lit> {
        (self.propagated < self.len).then(|| {
            self.propagated += 1;
            self.lits[self.propagated - 1]
        })
    }

    #[inline(always)]
    pub fn assign(&mut self, lit: Lit, level: u32, reason: Watch) {
        debug_assert_eq!(self.values[lit], 0);
        self.values[lit] = 1;
        self.values[!lit] = -1;
        self.assignments[lit.var()] = Assignment { level, position: self.len as u32, reason };
        self.lits[self.len] = lit;
        self.len += 1;
    }

    /// Opens a level for `decision` without assigning it.
    #[inline]
    pub fn open_level(&mut self, decision: Lit) {
        self.frames.push(Frame { decision, start: self.len as u32 });
    }

    #[inline]
    pub fn decide(&mut self, lit: Lit) {
        self.open_level(lit);
        self.assign(lit, self.level(), Watch::NONE);
    }

    /// Opens the level of an assumption that is not false.
    #[inline]
    pub fn assume(&mut self, lit: Lit) {
        if self.is_true(lit) { self.open_level(Lit::NONE) } else { self.decide(lit) }
    }

    /// Whether `level`, from 1 up, is what [`Trail::assume`] would make of `lit`.
    #[inline]
    pub fn has_assumed(&self, level: u32, lit: Lit) -> bool {
        let decision = self.decision(level);
        decision == lit || decision == Lit::NONE && self.is_true(lit) && self.level_of(lit) < level
    }

    /// Undoes every level above `level`, and reports each literal that was true.
    #[inline]
    pub fn backtrack_with(&mut self, level: u32, mut unassigned: impl FnMut(Lit)) {
        if level >= self.level() {
            return;
        }
        let start = self.end_of(level);
        let mut kept = start;
        for position in start..self.len {
            let lit = self.lits[position];
            let assignment = &mut self.assignments[lit.var()];
            if assignment.level > level {
                self.values[lit] = 0;
                self.values[!lit] = 0;
                unassigned(lit);
            } else {
                assignment.position = kept as u32;
                self.lits[kept] = lit;
                kept += 1;
            }
        }
        self.len = kept;
        self.propagated = self.propagated.min(start);
        self.frames.truncate(level as usize);
        self.lowest_level = self.lowest_level.min(level);
    }

    /// The highest level that has stood since the last time.
    pub fn take_lowest_level(&mut self) -> u32 {
        std::mem::replace(&mut self.lowest_level, u32::MAX).min(self.level())
    }

    /// Undoes levels that the decision heuristics have not seen.
    pub fn backtrack(&mut self, level: u32) {
        self.backtrack_with(level, |_| ());
    }

    /// Whether `clause`, whose first two literals are these, is the reason of one of them; and of which.
    #[inline]
    pub fn implied_by(&self, clause: ClauseRef, watched: &[Lit]) -> Option<Lit> {
        let implied = |&lit: &Lit| {
            self.is_true(lit)
                && self.level_of(lit) > 0
                && self.assignment(lit.var()).reason.clause() == clause
        };
        watched[..2].iter().copied().find(implied)
    }

    /// Puts the literals that are best to watch first: true, unassigned, and then false ones by falling level.
    pub fn sort_for_watching(&self, lits: &mut [Lit]) {
        let rank = |lit: Lit| match self.value(lit) {
            0 => u32::MAX - 1,
            1 => u32::MAX,
            _ => self.level_of(lit),
        };
        lits.sort_by_key(|&lit| std::cmp::Reverse(rank(lit)));
    }

    pub fn set_reason(&mut self, lit: Lit, reason: Watch) {
        self.assignments[lit.var()].reason = reason;
    }

    pub(super) fn move_reason(&mut self, lit: Lit, clause: ClauseRef) {
        let reason = &mut self.assignments[lit.var()].reason;
        *reason = Watch::new(reason.blocker, clause, reason.is_binary());
    }

    /// Renames a fully propagated trail at level 0.
    pub(super) fn rename(&mut self, renaming: &Renaming) {
        let kept = self.lits().iter().filter(|lit| renaming.var(lit.var()).is_some());
        let kept: Vec<Lit> = kept.map(|&lit| renaming.lit(lit)).collect();
        *self = Self::default();
        self.grow(renaming.count());
        kept.into_iter().for_each(|lit| self.assign(lit, 0, Watch::NONE));
        self.propagated = self.len;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lit::lit;

    #[test]
    fn backtracking_keeps_out_of_order_literals_and_propagates_them_again() {
        let mut trail = Trail::default();
        trail.grow(3);
        trail.decide(lit(1));
        trail.decide(lit(2));
        trail.assign(lit(-3), 1, Watch::NONE);
        trail.set_propagated(3);
        trail.backtrack(1);
        assert_eq!(trail.lits(), [lit(1), lit(-3)]);
        assert_eq!(trail.assignment(lit(3).var()).position, 1);
        assert_eq!(trail.next_to_propagate(), Some(lit(-3)));
    }
}
