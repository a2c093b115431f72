//! The engines of a task, in the order of their turns, and how each is paid.

use crate::account::Account;
use crate::engine::{Engine, Needs, Setting, Task};
use crate::engines::{Counting, Ddfw, Ordered, Parity, Simulation, Symmetry, Tree, Twins};
use crate::input::Formula;
use backjump_dpll::Rule;

/// Which share of the search's ticks pays for an engine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Detectors,
    Engines,
}

pub struct Member {
    pub name: &'static str,
    pub engine: Box<dyn Engine>,
    pub group: Group,
    pub account: Account,
    is_on: bool,
    /// What it has spent in takeovers that did not decide the formula, and how many of those were costly.
    pub staked: u64,
    pub broken_promises: u32,
}

impl Member {
    pub fn least_turn(&self) -> Option<u64> {
        self.engine.least_turn().filter(|_| self.is_on)
    }

    pub fn expected_ticks(&self) -> Option<u64> {
        self.engine.expected_ticks().filter(|_| self.is_on)
    }

    /// Whether it may yet refute the formula in the way that is needed.
    pub fn may_meet(&self, needs: Needs) -> bool {
        self.engine.meets(needs) && self.least_turn().or(self.expected_ticks()).is_some()
    }

    pub fn dismiss(&mut self) {
        self.is_on = false;
    }
}

/// Ticks that some detectors have at once, beyond the advance of all.
#[derive(Clone, Copy, Default)]
pub struct Bonus {
    /// What each of parity and counting has saved up during earlier tasks.
    pub savings: u64,
    /// Whether the search has yet to write its first step to a proof.
    pub precedes_proof: bool,
    /// Whether the clauses look like little but XORs.
    pub suggests_xors: bool,
}

/// An engine that is switched off is a member too, so that every run has the same counters.
pub fn members(formula: &Formula, setting: &Setting, task: Task, bonus: Bonus) -> Vec<Member> {
    let own = &setting.options.own;
    let member = |name, is_on, group, account, engine| Member {
        name,
        engine,
        group,
        account,
        is_on,
        staked: 0,
        broken_promises: 0,
    };
    let detector = |name, is_on, weight, savings: u64, engine| {
        member(
            name,
            is_on,
            Group::Detectors,
            Account::new(weight, savings.max(own.structure_advance)),
            engine,
        )
    };
    let engine = |name, is_on, weight, engine| {
        member(name, is_on, Group::Engines, Account::new(weight, own.engine_advance), engine)
    };

    let mut parity_savings = if bonus.precedes_proof {
        Parity::advance_for_proof(formula, own.structure_proof)
    } else {
        bonus.savings
    };
    if bonus.suggests_xors {
        parity_savings = parity_savings.max(formula.size().saturating_mul(own.structure_balanced));
    }
    // The other detectors seldom find anything among binary clauses.
    let counting_weight = if formula.is_mostly_binary() { 20 } else { 2 };
    let may_refute = task.needs != Needs::Search;
    let may_count = may_refute && (setting.proves_counting || !task.is_proving());
    let wants_models = !task.is_steered;
    vec![
        detector("parity", own.parity, 2, parity_savings, Box::new(Parity::new(formula))),
        detector(
            "counting",
            own.counting && may_count,
            counting_weight,
            bonus.savings,
            Box::new(Counting::new(formula)),
        ),
        detector(
            "symmetry",
            own.symmetry && task.may_remove_models(),
            2,
            0,
            Box::new(Symmetry::new(formula)),
        ),
        detector("twins", own.twins && wants_models, 1, 0, Box::new(Twins::new(formula))),
        // The first three soon know their cost, and then earn no more.
        engine("simulation", own.simulate, 12, Box::new(Simulation::new(formula))),
        engine("cover search", own.cover && may_refute, 4, Box::new(Tree::new(formula, Rule::Positive))),
        engine("look-ahead", own.lookahead && may_refute, 4, Box::new(Tree::new(formula, Rule::LookAhead))),
        engine("local search", own.ddfw && wants_models, 4, Box::new(Ddfw::new(formula))),
        engine("ordered search", own.ordered, 5, Box::new(Ordered::new(formula, false))),
        engine("ordered search", own.ordered, 5, Box::new(Ordered::new(formula, true))),
    ]
}
