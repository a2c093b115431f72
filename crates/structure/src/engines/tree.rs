//! DPLL without learning as an engine. Its first turns are random probes, which tell what the whole tree costs.
//!
//! Invariant: it holds a copy of the formula only while the tree is within reach.

use crate::Note;
use crate::certificate::Argument;
use crate::engine::{Counters, Engine, Evidence, Finding, Needs, Report, SLICE, Turn};
use crate::input::Formula;
use backjump_core::Outcome;
use backjump_dpll::{self as dpll, Rule};

/// Without learning, a formula of more clauses and literals or of more variables than this has no chance.
const MAX_SIZE: u64 = 1 << 21;
const MAX_VARS: usize = 1 << 12;
/// About the ticks of loading one clause or literal.
const LOAD_TICKS: u64 = 3;

enum State {
    Unloaded,
    Loaded(Box<dpll::Tree>),
    Finished,
}

pub struct Tree {
    rule: Rule,
    state: State,
    size: u64,
    answers: u64,
}

impl Tree {
    pub fn new(formula: &Formula, rule: Rule) -> Self {
        let state = if formula.size() <= MAX_SIZE { State::Unloaded } else { State::Finished };
        Self { rule, state, size: formula.size(), answers: 0 }
    }

    /// Its name in notes, and that of its counter.
    fn names(&self) -> (&'static str, &'static str) {
        match self.rule {
            Rule::LookAhead => ("look-ahead", "lookahead_answers"),
            _ => ("cover search", "cover_answers"),
        }
    }
}

impl Engine for Tree {
    fn least_turn(&self) -> Option<u64> {
        match &self.state {
            State::Unloaded => Some(2 * LOAD_TICKS * self.size),
            State::Loaded(tree) => tree.expected_ticks().is_none().then_some(SLICE),
            State::Finished => None,
        }
    }

    fn expected_ticks(&self) -> Option<u64> {
        match &self.state {
            State::Loaded(tree) => tree.expected_ticks(),
            State::Unloaded | State::Finished => None,
        }
    }

    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report {
        let Turn { ticks, formula, setting, should_stop, .. } = turn;
        let (before, mut tree) = match std::mem::replace(&mut self.state, State::Finished) {
            State::Loaded(tree) => (tree.ticks(), tree),
            _ if formula.used_vars() > MAX_VARS => return Report::nothing(0),
            _ => (0, Box::new(dpll::Tree::new(formula.read(), self.rule, setting.seed))),
        };
        let left = |tree: &dpll::Tree| ticks.saturating_sub(tree.ticks() - before);
        if tree.expected_ticks().is_none() {
            tree.probe(left(&tree), should_stop);
        }
        let is_in_reach = |tree: &dpll::Tree| tree.expected_ticks().is_some_and(|ticks| ticks < u64::MAX);
        let outcome = if is_in_reach(&tree) { tree.run(left(&tree), should_stop) } else { None };
        let (ticks, name) = (tree.ticks() - before, self.names().0);
        let finding = match outcome {
            Some(Outcome::Sat(model)) => (Finding::Model(model), Note::Satisfied(name)),
            Some(Outcome::Unsat) => {
                (Finding::Refuted(Evidence::Argument(Argument::Tree(tree))), Note::Refuted(name))
            }
            Some(Outcome::Unknown(_)) => return Report::nothing(ticks),
            None => {
                if tree.expected_ticks() != Some(u64::MAX) {
                    self.state = State::Loaded(tree);
                }
                return Report::nothing(ticks);
            }
        };
        self.answers = 1;
        Report { ticks, finding: Some(finding) }
    }

    fn meets(&self, needs: Needs) -> bool {
        !matches!(needs, Needs::Core | Needs::Search)
    }

    fn counters(&self) -> Counters {
        vec![(self.names().1, self.answers)]
    }
}
