//! Parity, counting and symmetry as engines. None can resume, so each turn repeats the one before with more ticks.
//!
//! Invariant: each reads the formula as it is, never what another has added.

use crate::Note;
use crate::certificate::Argument;
use crate::engine::{Attempts, Counters, Engine, Evidence, Finding, Needs, Report, Turn};
use crate::input::Formula;
use backjump_core::Cnf;

/// Before a search that writes a proof, parity gets this many ticks for each clause and literal, up to an option.
const PROOF_TICKS: u64 = 20;

/// Assignment problems are nearly all binary clauses, and tend to be too large for counting's share. On such a formula
/// it may spend this many times what it has earned.
const BINARY_OVERDRAFT: u64 = 4;

/// The names of a detector's counters, from a turn on the empty formula.
fn zeroed(counters: Counters) -> Counters {
    counters.into_iter().map(|(name, _)| (name, 0)).collect()
}

pub struct Parity {
    attempts: Attempts,
    counters: Counters,
}

impl Parity {
    pub fn new(formula: &Formula) -> Self {
        let counters = backjump_parity::analyze(&Cnf::new(), &Default::default(), 0, &mut || true).counters;
        Self { attempts: Attempts::new(formula.size().saturating_mul(3)), counters: zeroed(counters) }
    }

    /// The ticks of its turn before a search that writes a proof. A refutation then spares the checker the search's steps.
    pub fn advance_for_proof(formula: &Formula, most: u64) -> u64 {
        formula.size().saturating_mul(PROOF_TICKS).min(most)
    }
}

impl Engine for Parity {
    fn least_turn(&self) -> Option<u64> {
        self.attempts.next()
    }

    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report {
        let Turn { ticks, formula, setting, task, should_stop } = turn;
        let found = backjump_parity::analyze(formula.read(), &setting.options.parity, ticks, should_stop);
        self.attempts.record(ticks, found.exhausted);
        self.counters = found.counters;
        let finding = match found.finding {
            backjump_parity::Finding::Refuted(refutation) => {
                let evidence = match task.needs {
                    Needs::Core => Evidence::Core(refutation.core()),
                    _ => Evidence::Argument(Argument::Parity),
                };
                Some((Finding::Refuted(evidence), Note::ParityRefuted(refutation.num_xors())))
            }
            backjump_parity::Finding::Satisfied(model) => {
                Some((Finding::Model(model), Note::ParitySatisfied))
            }
            backjump_parity::Finding::Facts { clauses, strong }
                if (strong || setting.options.own.structure_eager)
                    && task.may_remove_models()
                    && !task.is_proving() =>
            {
                let note = Note::ParityFacts(clauses.num_clauses());
                Some((Finding::Implied(clauses), note))
            }
            _ => None,
        };
        Report { ticks: found.ticks, finding }
    }

    fn counters(&self) -> Counters {
        self.counters.clone()
    }

    fn meets(&self, needs: Needs) -> bool {
        needs != Needs::Search
    }
}

pub struct Counting {
    attempts: Attempts,
    counters: Counters,
}

impl Counting {
    pub fn new(formula: &Formula) -> Self {
        let counters = backjump_counting::refute(&Cnf::new(), &Default::default(), 0, &mut || true).counters;
        let per_item = if formula.is_mostly_binary() { 3 } else { 5 };
        Self { attempts: Attempts::new(formula.size().saturating_mul(per_item)), counters: zeroed(counters) }
    }
}

impl Engine for Counting {
    fn least_turn(&self) -> Option<u64> {
        self.attempts.next()
    }

    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report {
        let Turn { ticks, formula, setting, task, should_stop } = turn;
        let budget = ticks.saturating_mul(if formula.is_mostly_binary() { BINARY_OVERDRAFT } else { 1 });
        let found = backjump_counting::refute(formula.read(), &setting.options.counting, budget, should_stop);
        self.attempts.record(ticks, found.exhausted);
        self.counters = found.counters;
        let (Some(shortage), Some(refutation)) = (found.shortage, found.refutation) else {
            return Report::nothing(found.ticks);
        };
        let evidence = match task.needs {
            Needs::Core => {
                refutation.core(formula.read(), should_stop).map_or(Evidence::None, Evidence::Core)
            }
            _ => Evidence::Argument(Argument::Counting(refutation)),
        };
        let note = Note::CountingRefuted(shortage.needed, shortage.possible);
        Report::found(found.ticks, Finding::Refuted(evidence), note)
    }

    fn counters(&self) -> Counters {
        self.counters.clone()
    }

    fn meets(&self, needs: Needs) -> bool {
        needs != Needs::Search
    }
}

pub struct Symmetry {
    attempts: Attempts,
    counters: Counters,
    /// The clauses that the search has.
    breaking: Cnf,
}

impl Symmetry {
    pub fn new(formula: &Formula) -> Self {
        let found = backjump_symmetry::break_symmetries(&Cnf::new(), &Default::default(), 0, &mut || true);
        let attempts = Attempts::new(formula.size().saturating_mul(5));
        Self { attempts, counters: zeroed(found.counters), breaking: Cnf::new() }
    }
}

impl Engine for Symmetry {
    fn least_turn(&self) -> Option<u64> {
        self.attempts.next()
    }

    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report {
        let Turn { ticks, formula, setting, should_stop, .. } = turn;
        let options = &setting.options;
        let found =
            backjump_symmetry::break_symmetries(formula.read(), &options.symmetry, ticks, should_stop);
        self.attempts.record(ticks, found.exhausted);
        self.counters = found.counters;
        let count = found.clauses.num_clauses();
        // A fresh search loses all that was learned, so an unfinished breaking must be well ahead.
        let is_better = if found.exhausted {
            count > 2 * self.breaking.num_clauses()
        } else {
            count > 0 && found.clauses != self.breaking
        };
        if !is_better || !(found.strong || options.own.structure_eager) {
            return Report::nothing(found.ticks);
        }
        self.breaking = found.clauses.clone();
        Report::found(found.ticks, Finding::Breaking(found.clauses, ticks), Note::SymmetryBroken(count))
    }

    fn counters(&self) -> Counters {
        self.counters.clone()
    }
}
