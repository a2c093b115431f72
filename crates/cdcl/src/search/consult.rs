//! Lets a user propagator act after each unit propagation.
//!
//! Its clauses are input that arrives during the search. Their variables are frozen, so simplification keeps the models of
//! the formula and the propagator's constraint together. A literal that it implies stands on the trail without a reason,
//! like a decision. Just before an analysis, the reasons that this will read are fetched and stored as learned clauses, so
//! analysis itself needs to know nothing of propagators.
//!
//! Invariant: a literal without a reason is the decision of its level, or was implied by the propagator on that level.

use super::theory::{Supplied, Theory};
use super::{Call, Search, failed_assumption};
use crate::formula::{ClauseRef, Formula, Kind, Trail, Watch};
use crate::lit::{Lit, Var};
use backjump_core::Stop;
use rustc_hash::FxHashSet;

/// What taking an action has done to the trail.
enum Effect {
    Nothing,
    /// It must be propagated again.
    Changed,
    Conflict(ClauseRef),
}

impl Search {
    /// Goes on from a propagation that ended in `conflict` or in none. Returns a conflict that can be analysed, or else
    /// `None` once neither the clauses nor the propagator have more to say. A complete trail has then been accepted.
    #[cold]
    pub(super) fn consult(
        &mut self,
        formula: &mut Formula,
        mut conflict: Option<ClauseRef>,
        call: &mut Call<'_, '_>,
    ) -> Result<Option<ClauseRef>, Stop> {
        let Some(theory) = &mut call.theory else { return Ok(conflict) };
        theory.resume(formula);
        loop {
            let effect = match conflict {
                Some(conflict) => match self.explain_conflict(formula, theory, conflict)? {
                    Effect::Nothing => return Ok(Some(conflict)),
                    effect => effect,
                },
                None if call.control.stopped(formula) => return Err(Stop::Interrupted),
                None => self.ask(formula, theory, &call.assumptions)?,
            };
            conflict = match effect {
                _ if formula.is_refuted() => return Ok(None),
                Effect::Nothing => return Ok(None),
                Effect::Changed => formula.propagate(),
                Effect::Conflict(conflict) => Some(conflict),
            };
        }
    }

    /// Takes in what is left of the propagator's clauses, and leaves no trace of it on the trail.
    pub fn dismiss(&mut self, formula: &mut Formula, theory: &mut Theory<'_>) {
        self.unwind(formula, 0);
        while let Some(clause) = theory.queue.pop_front().filter(|_| !formula.is_refuted()) {
            self.take_clause(formula, &clause);
        }
        formula.flush_proof();
        theory.untell(0);
    }

    /// Asks the propagator until the trail changes, or there is nothing left to ask.
    fn ask(
        &mut self,
        formula: &mut Formula,
        theory: &mut Theory<'_>,
        assumptions: &[Lit],
    ) -> Result<Effect, Stop> {
        let level = formula.trail.level() as usize;
        let mut effect = self.act(formula, theory)?;
        // In a group a reason has the selector, and so implies nothing before that is assumed.
        if matches!(effect, Effect::Nothing) && formula.has_selected_groups() {
            theory.propagate(formula);
            effect = self.act(formula, theory)?;
        }
        if !matches!(effect, Effect::Nothing) {
            return Ok(effect);
        }
        if let Some(failed) = failed_assumption(&formula.trail, assumptions) {
            self.explain_failure(formula, theory, failed)
        } else if level >= assumptions.len() && formula.trail.is_complete() {
            theory.check(formula);
            self.act(formula, theory)
        } else {
            Ok(Effect::Nothing)
        }
    }

    /// Takes the recorded actions. Clauses after the first that changes the trail wait for the next turn.
    fn act(&mut self, formula: &mut Formula, theory: &mut Theory<'_>) -> Result<Effect, Stop> {
        let level = formula.trail.level();
        let mut has_changed = self.observe(formula, theory);
        if let Some(levels) = theory.actions.levels.take() {
            self.unwind(formula, levels.saturating_sub(1).min(level as usize) as u32);
        }
        has_changed |= formula.trail.level() < level;
        let implied = std::mem::take(&mut theory.actions.implied);
        // The reasons may be gone after a backtrack, and before the selectors are assumed there are none.
        let can_imply =
            formula.trail.level() == level && formula.has_selected_groups() && !formula.is_refuted();
        for &name in implied.iter().filter(|_| can_imply) {
            let unobserved = || Stop::PropagatorFailed(format!("it implies {name}, which is not observed"));
            let lit = theory.find(formula, name).ok_or_else(unobserved)?;
            if formula.trail.is_true(lit) {
                continue;
            }
            has_changed = true;
            formula.counters.propagator_implications += 1;
            if level > 0 && formula.trail.value(lit) == 0 {
                formula.trail.assign(lit, level, Watch::NONE);
                theory.has_implied = true;
                continue;
            }
            // A fact is never looked at again, and a conflict is at once, so neither reason can wait.
            let reason = theory.reason(formula, lit)?;
            let is_conflict = formula.trail.is_false(lit);
            let effect = self.take_clause(formula, &reason);
            if is_conflict {
                return Ok(effect);
            }
        }
        if has_changed {
            return Ok(Effect::Changed);
        }
        while let Some(clause) = theory.queue.pop_front() {
            match self.take_clause(formula, &clause) {
                Effect::Nothing => {}
                effect => return Ok(effect),
            }
        }
        Ok(Effect::Nothing)
    }

    /// Observes the variables that were asked for. Returns whether any is new.
    fn observe(&mut self, formula: &mut Formula, theory: &mut Theory<'_>) -> bool {
        let names = std::mem::take(&mut theory.actions.observed);
        let new: Vec<Var> = names.into_iter().filter_map(|name| theory.observe(formula, name)).collect();
        if new.is_empty() {
            return false;
        }
        self.admit_vars(formula);
        if new.iter().any(|&var| formula.trail.is_assigned(var)) {
            // The propagator must hear of its value in its place on the trail.
            self.unwind(formula, 0);
            theory.untell(0);
        }
        true
    }

    /// Makes room for variables that were just imported. Those that were fixed or eliminated come back on level 0 only.
    fn admit_vars(&mut self, formula: &mut Formula) {
        if formula.has_pending_clauses() {
            self.unwind(formula, 0);
            formula.absorb_input();
        }
        formula.grow();
        self.grow(formula);
    }

    fn take_clause(&mut self, formula: &mut Formula, supplied: &Supplied) -> Effect {
        let mut lits: Vec<Lit> = supplied.lits.iter().map(|&lit| formula.import_frozen(lit)).collect();
        let mut effect = Effect::Nothing;
        if formula.has_input() {
            self.admit_vars(formula);
            effect = Effect::Changed;
        }
        let Some(id) = formula.fit_to_trail(&mut lits, supplied.id) else { return effect };
        if lits.len() < 2 {
            self.unwind(formula, 0);
        }
        let kind =
            if supplied.is_forgettable { Kind::Redundant(lits.len() as u32) } else { Kind::Irredundant };
        let Some(clause) = formula.insert(&lits, kind, id) else { return Effect::Changed };
        if formula.trail.is_false(lits[0]) {
            return Effect::Conflict(clause);
        }
        if formula.trail.is_false(lits[1]) && !formula.trail.is_true(lits[0]) {
            formula.assert_first(clause);
            return Effect::Changed;
        }
        effect
    }

    /// Gives a true literal its reason, if the propagator still owes that. False if the reason is a unit clause, for which
    /// the search has gone back to level 0.
    fn fetch_reason(
        &mut self,
        formula: &mut Formula,
        theory: &mut Theory<'_>,
        lit: Lit,
    ) -> Result<bool, Stop> {
        if !is_unexplained(&formula.trail, lit) {
            return Ok(true);
        }
        let reason = theory.reason(formula, lit)?;
        let mut lits: Vec<Lit> = reason.lits.iter().map(|&lit| formula.import(lit)).collect();
        let id =
            formula.fit_to_trail(&mut lits, reason.id).expect("no literal of a reason is true on level 0");
        if lits.len() < 2 {
            self.unwind(formula, 0);
        }
        let clause = formula.insert(&lits, Kind::Redundant(lits.len() as u32), id);
        if let Some(clause) = clause {
            formula.trail.set_reason(lit, Watch::new(lits[1], clause, lits.len() == 2));
        }
        Ok(clause.is_some())
    }

    /// Fetches the reasons between a conflict and its first unique implication point.
    fn explain_conflict(
        &mut self,
        formula: &mut Formula,
        theory: &mut Theory<'_>,
        conflict: ClauseRef,
    ) -> Result<Effect, Stop> {
        let lits = formula.arena.lits(conflict);
        let level = lits.iter().map(|&lit| formula.trail.level_of(lit)).max().unwrap_or(0);
        if !theory.has_implied || level == 0 {
            return Ok(Effect::Nothing);
        }
        let mut open: FxHashSet<Var> = vars_on(&formula.trail, level, lits).collect();
        let mut position = formula.trail.len();
        while open.len() > 1 {
            position -= 1;
            let lit = formula.trail.at(position);
            if open.contains(&lit.var()) {
                if !self.fetch_reason(formula, theory, lit)? {
                    return Ok(Effect::Changed);
                }
                let reason = formula.trail.assignment(lit.var()).antecedents(&formula.arena);
                open.extend(vars_on(&formula.trail, level, reason));
                open.remove(&lit.var());
            }
        }
        Ok(Effect::Nothing)
    }

    /// Fetches all reasons that lead to an assumption being false.
    fn explain_failure(
        &mut self,
        formula: &mut Formula,
        theory: &mut Theory<'_>,
        assumption: Lit,
    ) -> Result<Effect, Stop> {
        let (mut open, mut seen) = (vec![!assumption], FxHashSet::default());
        while let Some(lit) = open.pop() {
            if formula.trail.level_of(lit) == 0 || !seen.insert(lit.var()) {
                continue;
            }
            if !self.fetch_reason(formula, theory, lit)? {
                return Ok(Effect::Changed);
            }
            let assignment = formula.trail.assignment(lit.var());
            if !assignment.is_decision() {
                open.extend(assignment.antecedents(&formula.arena).iter().map(|&other| !other));
            }
        }
        Ok(Effect::Nothing)
    }
}

fn is_unexplained(trail: &Trail, lit: Lit) -> bool {
    let assignment = trail.assignment(lit.var());
    assignment.is_decision() && trail.decision(assignment.level) != lit
}

fn vars_on<'a>(trail: &'a Trail, level: u32, lits: &'a [Lit]) -> impl Iterator<Item = Var> + 'a {
    lits.iter().filter(move |&&lit| trail.level_of(lit) == level).map(|lit| lit.var())
}
