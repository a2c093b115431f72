//! A partial assignment, closed under unit propagation and, optionally, pure literals.
//!
//! Units are implied, and making a pure literal true falsifies no clause that is left, so both keep a model. Pure
//! literals are assigned in waves, all that are pure at once: one by one, the first could leave its mirror image
//! without clauses and so unassigned, and the symmetry between them would be lost.
//!
//! Invariant: between calls, unless there is a conflict, the counts reflect the whole trail.

use crate::Budgeted;
use crate::formula::Formula;
use backjump_core::{Cnf, Lit};
use backjump_detect::Budget;

#[derive(Clone, Copy)]
struct Counts {
    true_lits: u32,
    not_false: u32,
}

pub(crate) struct Assignment<'a> {
    formula: &'a Formula,
    pure: bool,
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    propagated: usize,
    counts: Vec<Counts>,
    /// For each literal, the clauses that have it and are not satisfied.
    live: Vec<u32>,
    /// The literals that lost their last live clause since the last wave.
    vanished: Vec<Lit>,
    conflict: bool,
}

impl<'a> Assignment<'a> {
    /// What the formula's own units and pure literals give.
    pub(crate) fn new(formula: &'a Formula, pure: bool, budget: &mut Budget) -> Budgeted<Self> {
        budget.pay(2 * formula.clauses().len() + 4 * formula.num_vars())?;
        let counts = formula.clauses().map(|clause| Counts { true_lits: 0, not_false: clause.len() as u32 });
        let mut assignment = Self {
            formula,
            pure,
            is_true: vec![false; 2 * formula.num_vars()],
            trail: Vec::new(),
            propagated: 0,
            counts: counts.collect(),
            live: formula.lits().map(|lit| formula.occurrences(lit).len() as u32).collect(),
            vanished: formula.lits().filter(|&lit| formula.occurrences(lit).is_empty()).collect(),
            conflict: false,
        };
        formula.clauses().filter(|clause| clause.len() <= 1).for_each(|clause| assignment.force(clause));
        assignment.extend(&[], budget)?;
        Ok(assignment)
    }

    pub(crate) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    pub(crate) fn has_conflict(&self) -> bool {
        self.conflict
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    #[inline]
    pub(crate) fn is_open(&self, lit: Lit) -> bool {
        !self.is_true(lit) && !self.is_true(!lit)
    }

    /// How many unsatisfied clauses have `lit`.
    #[inline]
    pub(crate) fn live(&self, lit: Lit) -> u32 {
        self.live[lit.index()]
    }

    /// Whether `lit`'s variable occurs in what is left of the formula.
    pub(crate) fn is_active(&self, lit: Lit) -> bool {
        self.is_open(lit) && self.live(lit) + self.live(!lit) > 0
    }

    /// The open literals of a clause, and their number; nothing if it is satisfied.
    #[inline]
    pub(crate) fn rest(&self, position: u32) -> Option<(impl Iterator<Item = Lit> + Clone, usize)> {
        let counts = self.counts[position as usize];
        (counts.true_lits == 0).then(|| {
            let lits = self.formula.clause(position).iter().copied();
            (lits.filter(|&lit| !self.is_true(!lit)), counts.not_false as usize)
        })
    }

    /// What is left of each unsatisfied clause.
    pub(crate) fn rests(&self) -> impl Iterator<Item = (impl Iterator<Item = Lit> + Clone, usize)> {
        (0..self.counts.len() as u32).filter_map(|position| self.rest(position))
    }

    /// What is left of the formula, in the caller's variables.
    pub(crate) fn residual(&self, budget: &mut Budget) -> Budgeted<Cnf> {
        budget.pay(self.counts.len())?;
        let (mut cnf, mut clause) = (Cnf::new(), Vec::new());
        for (lits, len) in self.rests() {
            budget.pay(2 + 2 * len)?;
            clause.clear();
            clause.extend(lits.map(|lit| self.formula.external(lit)));
            cnf.push(&clause);
        }
        Ok(cnf)
    }

    /// Makes `lits` true, which must be open and of different variables, and draws the consequences.
    pub(crate) fn extend(&mut self, lits: &[Lit], budget: &mut Budget) -> Budgeted<()> {
        lits.iter().for_each(|&lit| self.assign(lit));
        loop {
            while !self.conflict && self.propagated < self.trail.len() {
                self.propagated += 1;
                self.propagate(self.trail[self.propagated - 1], budget)?;
            }
            for lit in std::mem::take(&mut self.vanished) {
                if self.pure && !self.conflict && self.is_active(lit) {
                    self.assign(!lit);
                }
            }
            if self.conflict || self.propagated == self.trail.len() {
                return Ok(());
            }
        }
    }

    /// Cuts the trail back to `len` literals. There must be no conflict.
    pub(crate) fn retract(&mut self, len: usize, budget: &mut Budget) -> Budgeted<()> {
        for lit in self.trail.split_off(len) {
            self.is_true[lit.index()] = false;
            budget.pay(self.formula.occurrences(!lit).len())?;
            self.formula.occurrences(!lit).iter().for_each(|&at| self.counts[at as usize].not_false += 1);
            for &at in self.formula.occurrences(lit) {
                budget.pay(2 + self.formula.clause(at).len())?;
                self.counts[at as usize].true_lits -= 1;
                if self.counts[at as usize].true_lits == 0 {
                    self.formula.clause(at).iter().for_each(|other| self.live[other.index()] += 1);
                }
            }
        }
        self.propagated = len;
        Ok(())
    }

    fn assign(&mut self, lit: Lit) {
        debug_assert!(self.is_open(lit));
        self.is_true[lit.index()] = true;
        self.trail.push(lit);
    }

    /// Satisfies a clause that has at most one literal that is not false.
    fn force(&mut self, clause: &[Lit]) {
        match clause.iter().find(|&&lit| !self.is_true(!lit)) {
            Some(&lit) if self.is_open(lit) => self.assign(lit),
            Some(_) => {}
            None => self.conflict = true,
        }
    }

    fn propagate(&mut self, lit: Lit, budget: &mut Budget) -> Budgeted<()> {
        let formula = self.formula;
        budget.pay(4 + 3 * (formula.occurrences(lit).len() + formula.occurrences(!lit).len()))?;
        for &at in formula.occurrences(lit) {
            self.counts[at as usize].true_lits += 1;
            if self.counts[at as usize].true_lits == 1 {
                budget.pay(2 + formula.clause(at).len())?;
                for &other in formula.clause(at) {
                    self.live[other.index()] -= 1;
                    if self.live(other) == 0 {
                        self.vanished.push(other);
                    }
                }
            }
        }
        for &at in formula.occurrences(!lit) {
            let counts = &mut self.counts[at as usize];
            counts.not_false -= 1;
            if counts.true_lits == 0 && counts.not_false <= 1 {
                self.force(formula.clause(at));
            }
        }
        Ok(())
    }
}
