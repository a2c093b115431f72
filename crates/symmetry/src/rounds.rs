//! The rounds of simplifying, finding symmetries and breaking them.
//!
//! Invariant: the input with the units in `clauses` is satisfiable if the input is, and under those units it
//! simplifies to the current formula. Lex-leader clauses come last, for symmetries of that formula. They mention
//! none of its fixed variables, so a model of both extends by the units to a model of the input.

use crate::Budgeted;
use crate::assignment::Assignment;
use crate::fixing::{Fixer, Rule};
use crate::formula::Formula;
use crate::group::Group;
use crate::lex_leader::Comparison;
use crate::order::Order;
use crate::proof::{self, Step};
use crate::{Breaking, Options, chain, lex_leader, payoff, screen};
use backjump_core::{Cnf, Lit};
use backjump_detect::Budget;

/// Up to this many literals and clauses, vertices and edges can be counted in 32 bits.
const MAX_SIZE: usize = 1 << 29;
/// The least that indexing and screening cost, in steps for each literal and each clause.
const ENTRY_STEPS: usize = 12;
/// The tables of a formula with more literals than this miss the cache, which makes a step dearer.
const CACHED_LITS: usize = 1 << 19;

#[derive(Default)]
struct Counters {
    rounds: u64,
    generators: u64,
    row_sets: u64,
    linked_swaps: u64,
    clausal: u64,
    orbitopal: u64,
    negation: u64,
    lex: u64,
}

impl Counters {
    fn broke_any(&self) -> bool {
        self.clausal + self.orbitopal + self.negation + self.lex > 0
    }

    fn named(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("symmetry_rounds", self.rounds),
            ("symmetry_generators", self.generators),
            ("symmetry_row_sets", self.row_sets),
            ("symmetry_linked_swaps", self.linked_swaps),
            ("symmetry_clausal_fixes", self.clausal),
            ("symmetry_orbitopal_fixes", self.orbitopal),
            ("symmetry_negation_fixes", self.negation),
            ("symmetry_lex_constraints", self.lex),
        ]
    }
}

struct Rounds<'a> {
    options: &'a Options,
    clauses: Cnf,
    counters: Counters,
    /// Whether the first round's group was worth breaking.
    worthwhile: bool,
    /// Why the clauses may be added, if a proof is wanted.
    steps: Option<&'a mut Vec<Step>>,
}

pub(crate) fn run(
    cnf: &Cnf,
    options: &Options,
    ticks: u64,
    steps: Option<&mut Vec<Step>>,
    should_stop: &mut dyn FnMut() -> bool,
) -> Breaking {
    let steps_per_tick = if cnf.num_lits() > CACHED_LITS { 3 } else { 5 };
    let mut budget = Budget::with_rate(ticks, steps_per_tick, should_stop);
    let mut rounds =
        Rounds { options, clauses: Cnf::new(), counters: Counters::default(), worthwhile: false, steps };
    rounds.clauses.declare_vars(cnf.num_vars());
    let exhausted = rounds.run(cnf, &mut budget).is_err();
    let broke_any = rounds.counters.broke_any();
    Breaking {
        clauses: if broke_any { rounds.clauses } else { Cnf::new() },
        ticks: budget.ticks(),
        exhausted,
        strong: broke_any && rounds.worthwhile,
        counters: rounds.counters.named(),
    }
}

impl Rounds<'_> {
    fn run(&mut self, cnf: &Cnf, budget: &mut Budget) -> Budgeted<()> {
        let size = cnf.num_lits() + cnf.num_clauses();
        if size > MAX_SIZE {
            return Ok(());
        }
        budget.require(size.saturating_mul(ENTRY_STEPS))?;
        let mut formula = Formula::new(cnf, budget)?;
        let mut unscreened = self.options.screen && !self.options.stray;
        loop {
            let mut assignment = Assignment::new(&formula, self.options.pure, budget)?;
            if !assignment.has_conflict()
                && std::mem::take(&mut unscreened)
                && !screen::passes(&formula, &assignment, budget)?
            {
                return Ok(());
            }
            self.add_units(&formula, assignment.trail());
            // A variable that only tautologies have is not assigned, but must go too.
            if !assignment.has_conflict() && formula.lits().all(|lit| assignment.is_active(lit)) {
                self.round(&formula, &mut assignment, budget)?;
                if assignment.trail().is_empty() {
                    return Ok(());
                }
            }
            if assignment.has_conflict() {
                return Ok(());
            }
            formula = Formula::new(&assignment.residual(budget)?, budget)?;
        }
    }

    /// Breaks the symmetries of `formula`: by extending the empty `assignment`, or else by lex-leader clauses.
    fn round<'f>(
        &mut self,
        formula: &'f Formula,
        assignment: &mut Assignment<'f>,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let (options, counters, worthwhile) = (self.options, &mut self.counters, &mut self.worthwhile);
        let mut group = Group::find(formula, *worthwhile || options.stray, options, budget)?;
        counters.rounds += 1;
        counters.generators += group.generators().count() as u64;
        counters.row_sets += group.chains.len() as u64;
        if !(*worthwhile || group.substantial || options.stray) {
            return Ok(());
        }
        if options.chains {
            let links = |group: &Group| group.chains.iter().map(|chain| chain.len() as u64 - 1).sum::<u64>();
            let before = links(&group);
            chain::link(&mut group, formula, budget)?;
            counters.linked_swaps += links(&group) - before;
        }
        if counters.rounds == 1 {
            *worthwhile = group.substantial && payoff::is_likely(&group, formula, budget)?;
        }
        if !*worthwhile && !options.stray {
            return Ok(());
        }
        let order = Order::new(&group, formula, budget)?;
        let is_proving = self.steps.is_some();
        Fixer::new(formula, assignment, &group, &order, options, is_proving, budget)?.run(
            &mut |fixed| {
                if let Some(steps) = &mut self.steps {
                    let lead = |symmetry| proof::lead(fixed.leader, symmetry, formula);
                    steps.extend(fixed.witnesses.iter().map(lead));
                }
                self.add_units(formula, fixed.lits);
                match fixed.rule {
                    Rule::Clausal => self.counters.clausal += 1,
                    Rule::Orbitopal => self.counters.orbitopal += 1,
                    Rule::Negation => self.counters.negation += 1,
                }
            },
            budget,
        )?;
        if assignment.trail().is_empty() && options.lex && (group.substantial || options.stray) {
            self.add_lex_leaders(&group, &order, formula, budget)?;
        }
        Ok(())
    }

    fn add_units(&mut self, formula: &Formula, lits: &[Lit]) {
        for unit in lits.iter().map(|&lit| formula.external(lit)) {
            self.clauses.push(&[unit]);
            if let Some(steps) = &mut self.steps {
                steps.push(Step::Unit(unit));
            }
        }
    }

    fn add_lex_leaders(
        &mut self,
        group: &Group,
        order: &Order,
        formula: &Formula,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        for symmetry in group.generators() {
            let (length, declared) = (self.options.lex_length, self.clauses.num_vars());
            let comparisons = lex_leader::compare(symmetry, order, length, formula, declared, budget)?;
            comparisons.iter().flat_map(Comparison::clauses).for_each(|clause| self.clauses.push(&clause));
            self.counters.lex += 1;
            if let Some(steps) = &mut self.steps {
                steps.push(Step::LexLeader(proof::witness(symmetry, formula), comparisons));
            }
        }
        Ok(())
    }
}
