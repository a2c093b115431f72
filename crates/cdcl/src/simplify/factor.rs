//! Bounded variable addition (Manthey, Heule and Biere, 2012): factors the clauses `lᵢ ∨ Qⱼ`, for all `i` and `j`,
//! into `x ∨ lᵢ` and `¬x ∨ Qⱼ` with a new variable `x`.
//!
//! Resolving on `x` gives the old clauses back, so the formula says the same about the old variables, whatever is
//! added later. Each new clause is RAT on its literal of `x`.
//!
//! Invariant: for every chosen factor and every surviving row, the formula has the clause of the two.

use super::budget::Budget;
use super::gates::refill;
use super::occurrences::{Occurrences, Signature};
use crate::formula::{Because, ClauseRef, Flag, Formula, Watch};
use crate::lit::{Lit, Var};
use crate::table::Table;
use std::collections::BinaryHeap;
use std::ops::Range;

const MAX_SIZE: usize = 5;
/// A clause is not matched through a literal with more occurrences.
const MAX_OCCURRENCES: usize = 10_000;

/// A clause of the first factor, whose other literals are a quotient, with its matches.
struct Row {
    clause: ClauseRef,
    matches: Range<usize>,
    /// How many of the factors so far it has been matched with.
    depth: usize,
}

struct Factorer {
    marks: Table<Lit, bool>,
    votes: Table<Lit, u32>,
    rows: Vec<Row>,
    /// A literal, and the clause that is the row's quotient with that literal.
    matches: Vec<(Lit, ClauseRef)>,
    factors: Vec<Lit>,
}

/// Adds variables wherever that saves more than `least` clauses.
pub fn factor(
    formula: &mut Formula,
    occurrences: &mut Occurrences,
    least: usize,
    budget: &mut Budget<'_, '_>,
) {
    let (rows, matches, factors, marks, votes) = Default::default();
    let mut factorer = Factorer { marks, votes, rows, matches, factors };
    let is_candidate = |lit: &Lit| formula.vars.is(lit.var(), Flag::ToFactor) && formula.is_active(lit.var());
    let mut queue: BinaryHeap<(usize, Lit)> =
        Lit::all(formula.vars.len()).filter(is_candidate).map(|lit| (occurrences.count(lit), lit)).collect();
    while let Some((count, lit)) = queue.pop() {
        if count < 3 || budget.is_spent(formula) {
            return;
        }
        if occurrences.count(lit) < count {
            queue.push((occurrences.count(lit), lit));
            continue;
        }
        formula.vars.set(lit.var(), Flag::ToFactor, false);
        factorer.match_rows(formula, occurrences, lit, budget);
        if factorer.choose_factors(formula, lit, budget) > least as isize && !budget.is_called_off(formula) {
            let before = formula.arena.irredundant();
            let new = factorer.apply(formula, occurrences);
            budget.extend(100 * before.saturating_sub(formula.arena.irredundant()) as u64);
            queue.extend([lit, new.lit(true), new.lit(false)].map(|lit| (occurrences.count(lit), lit)));
        }
    }
}

/// If the clause of `entry`, which has a literal of `quotient`, is the quotient and one literal more, that literal.
#[inline]
fn extra_literal(formula: &mut Formula, entry: Watch, quotient: &[Lit], signature: Signature) -> Option<Lit> {
    if entry.is_binary() {
        return (quotient.len() == 1).then_some(entry.blocker);
    }
    if quotient.len() == 1 || !signature.may_be_within(Signature::in_entry(entry)) {
        return None;
    }
    formula.counters.ticks += 1;
    let lits = formula.arena.lits(entry.clause());
    if lits.len() != quotient.len() + 1 {
        return None;
    }
    let mut extras = lits.iter().copied().filter(|lit| !quotient.contains(lit));
    match (extras.next(), extras.next()) {
        (Some(only), None) => Some(only),
        _ => None,
    }
}

impl Factorer {
    /// Finds, for each clause of `first`, the clauses that have another literal in its place.
    fn match_rows(
        &mut self,
        formula: &mut Formula,
        occurrences: &mut Occurrences,
        first: Lit,
        budget: &mut Budget<'_, '_>,
    ) {
        self.marks.resize(2 * formula.vars.len(), false);
        self.votes.resize(2 * formula.vars.len(), 0);
        self.rows.clear();
        self.matches.clear();
        let clauses: Vec<ClauseRef> = occurrences.clauses(formula, first).collect();
        for clause in clauses {
            formula.counters.ticks += 1;
            if formula.arena.size(clause) <= MAX_SIZE && !budget.is_spent(formula) {
                self.match_row(formula, occurrences, first, clause);
            }
        }
    }

    fn match_row(
        &mut self,
        formula: &mut Formula,
        occurrences: &mut Occurrences,
        first: Lit,
        clause: ClauseRef,
    ) {
        let mut quotient = formula.arena.lits(clause).to_vec();
        quotient.retain(|&lit| lit != first);
        // Every match has the whole quotient, so the shortest list of its literals has them all.
        let rarest = quotient
            .iter()
            .copied()
            .min_by_key(|&lit| occurrences.count(lit))
            .expect("a clause has two literals");
        if occurrences.count(rarest) > MAX_OCCURRENCES {
            return;
        }
        occurrences.flush(formula, rarest);
        formula.counters.ticks += occurrences.ticks(rarest);

        let start = self.matches.len();
        let signature = Signature::of(&quotient);
        for &entry in occurrences.of(rarest) {
            let Some(other) = extra_literal(formula, entry, &quotient, signature) else { continue };
            if other.var() != first.var() && !self.marks[other] {
                self.marks[other] = true;
                self.matches.push((other, entry.clause()));
            }
        }
        for &(lit, _) in &self.matches[start..] {
            self.marks[lit] = false;
        }
        self.rows.push(Row { clause, matches: start..self.matches.len(), depth: 1 });
    }

    /// Greedily adds the factor that keeps the most rows, keeps the best prefix, and returns the clauses it saves.
    fn choose_factors(&mut self, formula: &mut Formula, first: Lit, budget: &mut Budget<'_, '_>) -> isize {
        // Matching may have used the budget up; this much more makes something of the matches.
        let budget = &mut budget.share(formula, budget.left(formula) + 8 * self.matches.len() as u64);
        refill(&mut self.factors, [first]);
        self.matches.iter().for_each(|&(lit, _)| self.votes[lit] += 1);
        let mut contenders: Vec<Lit> =
            self.matches.iter().map(|&(lit, _)| lit).filter(|&lit| self.votes[lit] > 1).collect();
        contenders.retain(|&lit| !std::mem::replace(&mut self.marks[lit], true));
        contenders.iter().for_each(|&lit| self.marks[lit] = false);
        formula.counters.ticks += self.matches.len() as u64 / 2;
        let (mut best_saving, mut best_depth) = (0, 0);
        while let Some(index) = (0..contenders.len()).rev().max_by_key(|&index| self.votes[contenders[index]])
        {
            let factor = contenders.remove(index);
            let (depth, rows) = (self.factors.len(), self.votes[factor] as isize);
            if (rows - 1) * (depth + 1 + contenders.len()) as isize - rows <= best_saving
                || budget.is_spent(formula)
            {
                break;
            }
            self.factors.push(factor);
            for row in self.rows.iter_mut().filter(|row| row.depth == depth) {
                let matches = &self.matches[row.matches.clone()];
                formula.counters.ticks += 1 + matches.len() as u64 / 16;
                if matches.iter().any(|&(lit, _)| lit == factor) {
                    row.depth += 1;
                } else {
                    matches.iter().for_each(|&(lit, _)| self.votes[lit] -= 1);
                }
            }
            contenders.retain(|&lit| self.votes[lit] > 1);
            let saving = (rows - 1) * (depth as isize + 1) - rows;
            if saving > best_saving {
                (best_saving, best_depth) = (saving, depth + 1);
            }
        }
        self.matches.iter().for_each(|&(lit, _)| self.votes[lit] = 0);
        self.factors.truncate(best_depth);
        self.rows.retain(|row| row.depth >= best_depth);
        best_saving
    }

    fn apply(&mut self, formula: &mut Formula, occurrences: &mut Occurrences) -> Var {
        let new = formula.invent();
        formula.counters.added_variables += 1;
        occurrences.grow(formula.vars.len());
        let mut define =
            |&factor: &Lit| occurrences.derive(formula, &[new.lit(true), factor], Because::Rat(&[]));
        let dividers: Vec<ClauseRef> = self.factors.iter().filter_map(&mut define).collect();
        // Until it is cleared again, a factor's entry in `votes` is its place, counted from 1.
        self.factors.iter().zip(1..).for_each(|(&factor, place)| self.votes[factor] = place);
        let mut replaced = Vec::new();
        for row in &self.rows {
            let mut pairs: Vec<(ClauseRef, ClauseRef)> =
                dividers.iter().map(|&divider| (divider, row.clause)).collect();
            for &(lit, clause) in
                self.matches[row.matches.clone()].iter().filter(|&&(lit, _)| self.votes[lit] > 0)
            {
                pairs[self.votes[lit] as usize - 1].1 = clause;
            }
            let quotient =
                formula.arena.lits(row.clause).iter().copied().filter(|&lit| lit != self.factors[0]);
            let lits: Vec<Lit> = [new.lit(false)].into_iter().chain(quotient).collect();
            occurrences.derive(formula, &lits, Because::Rat(&pairs));
            replaced.extend(pairs.iter().map(|&(_, clause)| clause));
        }
        self.factors.iter().for_each(|&factor| self.votes[factor] = 0);
        for clause in replaced {
            if !formula.arena.is_garbage(clause) {
                occurrences.delete(formula, clause);
            }
        }
        new
    }
}
