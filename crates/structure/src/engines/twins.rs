//! The search for [twin variables](crate::twins) as an engine.
//!
//! Invariant: it fixes literals only where a fresh search is allowed.

use crate::engine::{Attempts, Counters, Engine, Finding, Needs, Report, Turn};
use crate::input::Formula;
use crate::{Note, twins};
use backjump_detect::Budget;

pub struct Twins {
    attempts: Attempts,
    fixed: u64,
}

impl Twins {
    pub fn new(formula: &Formula) -> Self {
        Self { attempts: Attempts::new(formula.size().saturating_mul(5)), fixed: 0 }
    }
}

impl Engine for Twins {
    fn least_turn(&self) -> Option<u64> {
        self.attempts.next()
    }

    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report {
        let Turn { ticks: allowed, formula, setting, task, should_stop } = turn;
        let mut budget = Budget::new(allowed, should_stop);
        let found = twins::find(formula.read(), setting.options.own.structure_eager, &mut budget);
        self.attempts.record(allowed, found.is_err());
        let (ticks, fixed) = (budget.ticks(), found.unwrap_or_default());
        if fixed.is_empty() {
            return Report::nothing(ticks);
        }
        self.fixed = fixed.len() as u64;
        if task.may_remove_models() {
            let note = Note::TwinsFixed(fixed.len());
            return Report::found(ticks, Finding::Fixed(fixed), note);
        }
        // The search must keep to the input, but a model needs no proof.
        let mut cnf = formula.read().clone();
        fixed.iter().for_each(|&lit| cnf.push(&[lit]));
        let found = backjump_parity::analyze(&cnf, &setting.options.parity, allowed, should_stop);
        let ticks = ticks + found.ticks;
        match found.finding {
            backjump_parity::Finding::Satisfied(model) if setting.options.own.parity => {
                Report::found(ticks, Finding::Model(model), Note::ParitySatisfied)
            }
            _ if task.needs == Needs::Clauses => {
                Report::found(ticks, Finding::Nothing, Note::NeedsVeriPb("twins"))
            }
            _ => Report::nothing(ticks),
        }
    }

    fn counters(&self) -> Counters {
        vec![("twins_fixed", self.fixed)]
    }
}
