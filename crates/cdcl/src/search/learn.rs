//! What happens on a conflict: analyse it, learn a clause, jump back and assert it.
//!
//! After chronological backtracking a conflict can lie below the current level, or have only one literal on its
//! level; then it is a propagation that was missed, and nothing is learned (Möhle and Biere, 2019).
//!
//! Invariant: afterwards the formula is refuted or the trail has a new literal to propagate.

use super::analyze::Analysis;
use super::{Call, Search};
use crate::formula::{Because, ClauseRef, Formula, Kind};
use crate::lit::{Lit, UserLit};
use crate::options::Options;

/// Reason-side bumping pays only if there are fewer decisions per conflict than this.
const REASON_SIDE_RATE: f64 = 10.0;

/// Passes short learned clauses to the user. A clone of the solver has no callback.
#[derive(Default)]
pub struct LearnCallback {
    #[expect(clippy::type_complexity)]
    callback: Option<Box<dyn FnMut(&[UserLit]) + Send>>,
    max_len: usize,
    names: Vec<UserLit>,
}

impl LearnCallback {
    pub fn new(max_len: usize, callback: impl FnMut(&[UserLit]) + Send + 'static) -> Self {
        Self { callback: Some(Box::new(callback)), max_len, names: Vec::new() }
    }

    #[inline]
    fn offer(&mut self, formula: &Formula, clause: &[Lit]) {
        if let Some(callback) = &mut self.callback
            && clause.len() <= self.max_len
            && formula.vars.export(clause, &mut self.names)
        {
            callback(&self.names);
        }
    }
}

impl Clone for LearnCallback {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Search {
    pub(super) fn resolve_conflict(
        &mut self,
        formula: &mut Formula,
        conflict: ClauseRef,
        call: &mut Call<'_, '_>,
    ) {
        formula.counters.conflicts += 1;
        if self.narrator.is_on() {
            self.narrator.conflict(formula, formula.arena.lits(conflict), call.control.observer);
        }
        let (conflict_level, second_level) = two_highest_levels(formula, conflict);
        if conflict_level == 0 {
            formula.derive_fact(&[], Because::Conflict(conflict));
            return;
        }
        if call.options.target.holds(self.mode.is_stable()) {
            self.phases.remember(&formula.trail, formula.trail.end_of(conflict_level - 1));
        }
        if second_level < conflict_level {
            // The clause was unit one level lower.
            self.backtrack(formula, conflict_level - 1, call);
            formula.assert_first(conflict);
            return;
        }
        self.backtrack(formula, conflict_level, call);
        let analysis = self.analyze(formula, conflict, call);
        self.update_heuristics(formula, analysis.glue, call.options);
        self.learn(formula, &analysis, call);
    }

    /// Finds the clause to learn, and tells those who listen.
    fn analyze(&mut self, formula: &mut Formula, conflict: ClauseRef, call: &mut Call<'_, '_>) -> Analysis {
        // Analysis may delete the conflict, so an observer needs a copy.
        let narrated = self.narrator.is_on().then(|| formula.arena.lits(conflict).to_vec());
        let analysis = self.analyzer.analyze(formula, conflict, &mut self.glue_use[&self.mode], call.options);
        let clause = self.analyzer.clause();
        if let Some(conflict) = narrated {
            self.narrator.analysis(
                formula,
                &conflict,
                self.analyzer.resolved(),
                clause,
                call.control.observer,
            );
        }
        self.on_learn.offer(formula, clause);
        analysis
    }

    /// Tells the restart policy how good the clause is, and the decision order which variables took part.
    fn update_heuristics(&mut self, formula: &mut Formula, glue: u32, options: &Options) {
        self.restarts.learned(glue);

        let decision_rate = &mut self.decision_rate[&self.mode];
        decision_rate.add((formula.counters.decisions - self.decisions) as f64);
        self.decisions = formula.counters.decisions;
        if options.bump_reasons.holds(self.mode.is_stable()) && decision_rate.get() < REASON_SIDE_RATE {
            self.analyzer.add_reason_side(formula);
        }
        self.order.bump(self.analyzer.analyzed(), options);
        formula.counters.ticks += self.analyzer.analyzed().len() as u64 / 16;
    }

    /// Adds the analysed clause, jumps back, and asserts its first literal. The proof reads the reasons on the trail, so
    /// the clause is derived before the jump.
    fn learn(&mut self, formula: &mut Formula, analysis: &Analysis, call: &mut Call<'_, '_>) {
        let lits = self.analyzer.clause();
        formula.counters.learned_clauses += 1;
        formula.counters.learned_literals += lits.len() as u64;
        let level = backjump_level(formula, lits, call.options);
        let because = Because::Conflict(analysis.source);

        if let &[unit] = lits {
            let proved = formula.prove_unit(unit, because);
            self.backtrack(formula, level, call);
            formula.fix_proved(proved);
            return;
        }
        let is_stored = analysis.is_source && formula.arena.lit(analysis.source, 0) == lits[0];
        let kind = if call.options.learn { Kind::Redundant(analysis.glue) } else { Kind::Ephemeral };
        let learned = if is_stored { Some(analysis.source) } else { formula.derive(lits, kind, because) };
        self.backtrack(formula, level, call);
        if let Some(clause) = learned {
            formula.share(clause, call.options.share_glue);
            formula.assert_first(clause);
        }
    }
}

/// Moves a false clause's two literals of the highest levels to its front, and returns those levels.
fn two_highest_levels(formula: &mut Formula, clause: ClauseRef) -> (u32, u32) {
    let levels = |formula: &Formula| {
        let (first, second) = (formula.arena.lit(clause, 0), formula.arena.lit(clause, 1));
        (formula.trail.level_of(first), formula.trail.level_of(second))
    };
    let current = formula.trail.level();
    if levels(formula) != (current, current) {
        formula.watch_highest(clause);
    }
    levels(formula)
}

/// The lowest level at which a learned clause is unit; or the level just below the conflict, if that would undo too much
/// (Nadel and Ryvchin, 2018).
fn backjump_level(formula: &mut Formula, learned: &[Lit], options: &Options) -> u32 {
    let previous = formula.trail.level() - 1;
    let lowest = match learned {
        [_, second, ..] => formula.trail.level_of(*second),
        _ => 0,
    };
    let is_too_far = options.chrono && previous - lowest > options.chrono_distance;
    if lowest < previous && (is_too_far || !options.backjump) {
        formula.counters.chronological_backtracks += 1;
        return previous;
    }
    lowest
}
