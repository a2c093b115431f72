//! Conflict analysis: resolves the conflict with reasons up to the first unique implication point (Marques-Silva
//! and Sakallah, 1999; Zhang et al., 2001).
//!
//! Each step is a resolution, so the learned clause is implied. When a resolvent subsumes the reason that it came
//! from, that reason is strengthened on the fly (Han and Somenzi, 2009; Hamadi, Jabbour and Saïs, 2009).
//!
//! Invariant: the resolvent is the seen literals of lower levels, in `clause`, and the `open` seen literals of the
//! conflict level that the walk down the trail has not passed. All are false.

use super::minimize::Minimizer;
use super::reduce::GlueUse;
use crate::formula::{Because, ClauseRef, Formula, Trail};
use crate::lit::{Lit, Var};
use crate::options::Options;
use crate::schedule::Backoff;
use crate::table::Table;

/// Reason-side bumping is skipped if it would multiply the bumped variables by more than this.
const REASON_SIDE_FACTOR: usize = 10;

#[derive(Clone, Default)]
pub struct Analyzer {
    seen: Table<Var, bool>,
    /// The seen variables.
    analyzed: Vec<Var>,
    /// The learned clause: the asserted literal, then the others from the highest level down.
    clause: Vec<Lit>,
    open: usize,
    /// The variables resolved on, in order.
    resolved: Vec<Var>,
    minimizer: Minimizer,
    levels: LevelCounter,
    reason_side: Backoff,
}

/// What an analysis found, beside [`Analyzer::clause`].
pub struct Analysis {
    /// The false clause from which the learned one follows: the conflict, or a reason strengthened since.
    pub source: ClauseRef,
    /// Whether `source` is the learned clause already.
    pub is_source: bool,
    /// The number of levels in the clause, apart from the conflict level.
    pub glue: u32,
}

/// The last clause in the arena that equalled the resolvent, and the resolution steps since.
struct Source {
    clause: ClauseRef,
    steps: usize,
}

/// Counts the different decision levels in a clause. Those of the assumptions count as one, since they stand through every
/// restart (Audemard, Lagniez and Simon, 2013).
#[derive(Clone, Default)]
struct LevelCounter {
    /// The count in which each level was last met.
    stamps: Table<u32, u64>,
    stamp: u64,
    assumed: u32,
}

impl LevelCounter {
    fn make_room(&mut self, highest: u32) {
        if self.stamps.len() <= highest as usize {
            self.stamps.resize(highest as usize + 1, 0);
        }
    }

    #[inline]
    fn count(&mut self, trail: &Trail, lits: &[Lit]) -> u32 {
        self.stamp += 1;
        let mut count = 0;
        for &lit in lits {
            let level = trail.level_of(lit).max(self.assumed);
            count += u32::from(self.stamps[level] != self.stamp);
            self.stamps[level] = self.stamp;
        }
        count
    }
}

impl Analyzer {
    pub fn resize(&mut self, vars: usize) {
        self.seen.resize(vars, false);
        self.minimizer.resize(vars);
    }

    pub fn clause(&self) -> &[Lit] {
        &self.clause
    }

    pub fn resolved(&self) -> &[Var] {
        &self.resolved
    }

    /// The variables that took part.
    pub fn analyzed(&self) -> &[Var] {
        &self.analyzed
    }

    pub fn set_assumptions(&mut self, count: usize) {
        self.levels.assumed = count as u32;
    }

    /// Analyses a conflict that has two or more literals on the current level.
    pub fn analyze(
        &mut self,
        formula: &mut Formula,
        conflict: ClauseRef,
        uses: &mut GlueUse,
        options: &Options,
    ) -> Analysis {
        self.reset();
        self.levels.make_room(formula.trail.level().max(self.levels.assumed));
        // The place of the asserted literal.
        self.clause.push(Lit::NONE);
        self.note_use(formula, conflict, uses);
        self.see(&formula.trail, formula.arena.lits(conflict));

        let mut source = Source { clause: conflict, steps: 0 };
        let mut position = formula.trail.len();
        let mut latest = self.next_seen(&formula.trail, &mut position);
        while self.open > 1 {
            self.resolve(formula, latest, &mut source, uses, options);
            latest = self.next_seen(&formula.trail, &mut position);
        }
        // The one literal that is left on this level is the first unique implication point.
        self.clause[0] = !latest;

        let full_size = self.clause.len();
        let mut glue = self.minimizer.minimize(formula, &mut self.clause, options);
        if self.levels.assumed > 1 {
            glue = self.levels.count(&formula.trail, &self.clause[1..]);
        }
        let is_source = source.steps == 0 && self.clause.len() == full_size;
        Analysis { source: source.clause, is_source, glue }
    }

    /// Replaces the negation of `pivot` in the resolvent by the other literals of its reason.
    #[inline(always)]
    fn resolve(
        &mut self,
        formula: &mut Formula,
        pivot: Lit,
        source: &mut Source,
        uses: &mut GlueUse,
        options: &Options,
    ) {
        let assignment = *formula.trail.assignment(pivot.var());
        let size_before = self.resolvent_size();
        let reason_size = self.see(&formula.trail, assignment.antecedents(&formula.arena));
        self.open -= 1;
        self.resolved.push(pivot.var());
        source.steps += 1;
        if assignment.reason.is_binary() {
            return;
        }

        let reason = assignment.reason.clause();
        self.note_use(formula, reason, uses);
        let size = self.resolvent_size();
        let subsumes_reason = 1 < size && size < reason_size;
        if subsumes_reason && options.on_the_fly && options.learn {
            let subsumes_source = source.steps == 1 && size < size_before;
            strengthen_reason(formula, reason, pivot, source.clause, subsumes_source);
            *source = Source { clause: reason, steps: 0 };
        }
    }

    #[inline(always)]
    fn resolvent_size(&self) -> usize {
        self.open + self.clause.len() - 1
    }

    /// Forgets the last analysis. Must be called before variables are renamed.
    pub fn reset(&mut self) {
        self.unsee_from(0);
        self.clause.clear();
        self.resolved.clear();
        self.open = 0;
    }

    fn unsee_from(&mut self, first: usize) {
        for var in self.analyzed.drain(first..) {
            self.seen[var] = false;
        }
    }

    /// Adds literals to the resolvent, but for those at level 0. Returns how many of them it has now.
    #[inline(always)]
    fn see(&mut self, trail: &Trail, lits: &[Lit]) -> usize {
        let (mut opened, mut fixed) = (0, 0);
        for &lit in lits {
            if self.seen[lit.var()] {
                continue;
            }
            let level = trail.level_of(lit);
            if level == 0 {
                fixed += 1;
                continue;
            }
            self.seen[lit.var()] = true;
            self.analyzed.push(lit.var());
            if level == trail.level() {
                opened += 1;
            } else {
                self.clause.push(lit);
            }
        }
        self.open += opened;
        lits.len() - fixed
    }

    /// Walks down the trail to the next literal of the current level whose negation is in the resolvent.
    #[inline(always)]
    fn next_seen(&self, trail: &Trail, position: &mut usize) -> Lit {
        loop {
            *position -= 1;
            let lit = trail.at(*position);
            if self.seen[lit.var()] && trail.level_of(lit) == trail.level() {
                return lit;
            }
        }
    }

    /// Protects a learned clause from the next reduction, and lowers its glue if it now spans fewer levels.
    #[inline]
    fn note_use(&mut self, formula: &mut Formula, clause: ClauseRef, uses: &mut GlueUse) {
        formula.counters.ticks += 1;
        if !formula.arena.is_redundant(clause) {
            return;
        }
        formula.arena.set_idle(clause, 0);
        if formula.arena.glue(clause) > 1 {
            let levels = self.levels.count(&formula.trail, formula.arena.lits(clause));
            formula.arena.lower_glue(clause, levels);
        }
        uses.record(formula.arena.glue(clause));
    }

    /// Also counts the reasons of the learned clause's literals as analysed (Liang et al., 2016).
    pub fn add_reason_side(&mut self, formula: &mut Formula) {
        if !self.reason_side.is_due() {
            return;
        }
        let before = self.analyzed.len();
        let limit = REASON_SIDE_FACTOR * before;
        for lit in &self.clause {
            let assignment = formula.trail.assignment(lit.var());
            if assignment.is_decision() || self.analyzed.len() > limit {
                continue;
            }
            if !assignment.reason.is_binary() {
                formula.counters.ticks += 1;
            }
            for &other in assignment.antecedents(&formula.arena) {
                if !self.seen[other.var()] && formula.trail.level_of(other) > 0 {
                    self.seen[other.var()] = true;
                    self.analyzed.push(other.var());
                }
            }
        }
        let is_within_limit = self.analyzed.len() <= limit;
        self.reason_side.record(is_within_limit);
        if !is_within_limit {
            self.unsee_from(before);
        }
        formula.counters.reason_side_bumps += (self.analyzed.len() - before) as u64;
    }

    /// The decisions that make `lit` false, which are assumptions. Takes time in the reasons that it reads.
    pub fn decisions_against(&mut self, formula: &Formula, lit: Lit) -> Vec<Lit> {
        self.reset();
        let trail = &formula.trail;
        self.see(trail, &[lit]);
        let mut decisions = Vec::new();
        let mut next = 0;
        while let Some(&var) = self.analyzed.get(next) {
            next += 1;
            let assignment = trail.assignment(var);
            if assignment.is_decision() {
                decisions.push(trail.decision(assignment.level));
            } else {
                self.see(trail, assignment.antecedents(&formula.arena));
            }
        }
        decisions
    }
}

/// Removes `implied` from its reason, which the resolvent has turned out to subsume. The reason is then false, and
/// `implied` is undone by the backjump that follows.
#[cold]
fn strengthen_reason(
    formula: &mut Formula,
    reason: ClauseRef,
    implied: Lit,
    source: ClauseRef,
    subsumes_source: bool,
) {
    let trail = &formula.trail;
    let kept = formula.arena.lits(reason).iter().filter(|&&lit| lit != implied && trail.level_of(lit) > 0);
    let mut lits: Vec<Lit> = kept.copied().collect();
    lits.sort_by_key(|&lit| std::cmp::Reverse(trail.level_of(lit)));
    formula.strengthen(reason, &lits, Because::Conflict(source));
    formula.counters.strengthened_on_the_fly += 1;
    if subsumes_source {
        if !formula.arena.is_redundant(source) {
            formula.promote(reason);
        }
        formula.delete(source);
    }
}
