//! The order of decisions: the user's priorities, and then whichever heuristic the mode and the options call for.
//!
//! Invariant: only the heuristic in use follows the trail; another is brought up to date when it takes over.

use super::priorities::Priorities;
use super::vmtf::Vmtf;
use super::vsids::Vsids;
use crate::formula::{Flag, Formula, Trail, Variables};
use crate::lit::{Renaming, Var};
use crate::options::{Decide, Options};
use crate::table::Key;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Heuristic {
    #[default]
    Vmtf,
    Vsids,
    /// The user's order: the heap, with scores that never change.
    First,
}

#[derive(Clone, Default)]
pub struct Order {
    vmtf: Vmtf,
    vsids: Vsids,
    pub priorities: Priorities,
    heuristic: Heuristic,
    vars: usize,
}

impl Order {
    /// Takes in new variables. The user's latest come first, and invented ones last.
    pub fn grow(&mut self, vars: &Variables) {
        if vars.len() == self.vars {
            return;
        }
        self.vmtf.grow(vars.len());
        self.vsids.grow(vars.len());
        for var in (self.vars..vars.len()).map(Var::new) {
            if vars.is(var, Flag::Invented) {
                self.vmtf.push_back(var)
            } else {
                self.vmtf.push_front(var)
            }
            self.vsids.set_score(var, self.initial_score(var, vars));
        }
        if self.heuristic != Heuristic::Vmtf {
            (self.vars..vars.len()).rev().for_each(|index| self.vsids.unassigned(Var::new(index)));
        }
        self.vmtf.rewind();
        self.vars = vars.len();
    }

    fn initial_score(&self, var: Var, vars: &Variables) -> f64 {
        match self.heuristic {
            Heuristic::First => -(vars.name(var.positive()).var().index() as f64),
            _ if vars.is(var, Flag::Invented) => 0.0,
            _ => 1.0 - 1.0 / (var.index() + 2) as f64,
        }
    }

    /// Changes to the heuristic of this mode.
    pub fn select(&mut self, stable: bool, options: &Options, formula: &Formula) {
        let heuristic = match options.decide {
            Decide::First => Heuristic::First,
            Decide::Vsids => Heuristic::Vsids,
            Decide::ByMode if stable => Heuristic::Vsids,
            Decide::ByMode | Decide::Vmtf => Heuristic::Vmtf,
        };
        let previous = std::mem::replace(&mut self.heuristic, heuristic);
        if previous == heuristic {
            return;
        }
        if previous == Heuristic::First || heuristic == Heuristic::First {
            Var::all(self.vars)
                .for_each(|var| self.vsids.set_score(var, self.initial_score(var, &formula.vars)));
        }
        self.refill();
    }

    fn refill(&mut self) {
        match self.heuristic {
            Heuristic::Vmtf => self.vmtf.rewind(),
            _ => Var::all(self.vars).rev().for_each(|var| self.vsids.unassigned(var)),
        }
    }

    /// Favours the variables of a conflict, which are still assigned.
    pub fn bump(&mut self, vars: &[Var], options: &Options) {
        if self.priorities.is_used() {
            self.priorities.bump(vars);
        }
        match self.heuristic {
            Heuristic::Vmtf => self.vmtf.bump(vars),
            Heuristic::Vsids => self.vsids.bump(vars, options.decay),
            Heuristic::First => {}
        }
    }

    #[inline]
    pub fn unassigned(&mut self, var: Var) {
        if self.heuristic == Heuristic::Vmtf { self.vmtf.unassigned(var) } else { self.vsids.unassigned(var) }
    }

    /// The variable to decide. The trail must not be complete.
    #[inline]
    pub fn next(&mut self, trail: &Trail) -> Var {
        if self.priorities.is_used()
            && let Some(var) = self.priorities.next(trail)
        {
            return var;
        }
        if self.heuristic == Heuristic::Vmtf { self.vmtf.next(trail) } else { self.vsids.next(trail) }
    }

    pub fn activity(&self, var: Var) -> f64 {
        if var.index() < self.vars { self.vsids.score(var) } else { 0.0 }
    }

    /// Whether `a` would be decided before `b`.
    #[inline]
    pub fn prefers(&self, a: Var, b: Var) -> bool {
        if self.priorities.is_used() && self.priorities.rank(a) != self.priorities.rank(b) {
            return self.priorities.rank(a) > self.priorities.rank(b);
        }
        match self.heuristic {
            Heuristic::Vmtf => self.vmtf.stamp(a) > self.vmtf.stamp(b),
            _ => self.vsids.score(a) > self.vsids.score(b),
        }
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        self.vmtf.rename(renaming);
        self.vsids.rename(renaming);
        self.priorities.rename(renaming);
        self.vars = renaming.count();
        self.refill();
    }
}
