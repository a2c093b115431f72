//! A user propagator that knows clauses which the solver lacks, and supplies them in every way that the trait allows.
//!
//! It also checks what it is told: no variable is assigned twice, and a model agrees with the assignments.

use crate::settings::pick;
use backjump::{Actions, Propagator};
use backjump_core::{Cnf, Lit, Model, Random, Var};
use std::collections::{HashMap, HashSet};

/// How a clause reaches the solver.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// As the reason of an implied literal.
    Reason,
    /// As a lemma, whenever it is unit or false.
    Lemma,
    /// For good, at a random moment.
    Sometime,
    /// For good, once a model makes it false.
    Check,
}

pub(super) struct Withholder<'a> {
    clauses: &'a Cnf,
    ways: Vec<Way>,
    random: Random,
    observed: HashSet<Var>,
    levels: Vec<Vec<Lit>>,
    is_true: HashSet<Lit>,
    reasons: HashMap<Lit, usize>,
    backtracks_left: usize,
    /// Whether it is to spoil its next reason.
    lies: bool,
    pub has_lied: bool,
    /// Every clause and valid reason that it has given, in order.
    pub given: Cnf,
    pub complaint: Option<String>,
}

impl<'a> Withholder<'a> {
    pub fn new(clauses: &'a Cnf, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let all = [Way::Reason, Way::Reason, Way::Reason, Way::Lemma, Way::Sometime, Way::Check];
        let ways = if random.coin() { &all[..1] } else { &all };
        Self {
            clauses,
            ways: clauses.clauses().map(|_| pick(&mut random, ways)).collect(),
            observed: HashSet::new(),
            levels: Vec::new(),
            is_true: HashSet::new(),
            reasons: HashMap::new(),
            backtracks_left: pick(&mut random, &[0, 0, 3]),
            lies: random.below(16) == 0,
            has_lied: false,
            given: Cnf::new(),
            complaint: None,
            random,
        }
    }

    pub fn has_open_levels(&self) -> bool {
        !self.levels.is_empty()
    }

    fn expect(&mut self, holds: bool, complaint: impl FnOnce() -> String) {
        if !holds && self.complaint.is_none() {
            self.complaint = Some(complaint());
        }
    }

    fn observe(&mut self, clause: &[Lit], actions: &mut Actions) {
        for lit in clause {
            self.observed.insert(lit.var());
            actions.observe(lit.var());
        }
    }

    fn give(&mut self, clause: &[Lit], is_forgettable: bool, actions: &mut Actions) {
        if is_forgettable {
            actions.add_lemma(clause)
        } else {
            actions.add_clause(clause)
        }
        self.given.push(clause);
    }

    /// A literal that the clause implies, which is false if all are.
    fn unit_of(&self, clause: &[Lit]) -> Option<Lit> {
        let mut open = clause.iter().copied().filter(|&lit| !self.is_true.contains(&!lit));
        let unit = open.next().or(clause.last().copied())?;
        let is_known = clause.iter().all(|lit| self.observed.contains(&lit.var()));
        (is_known && open.all(|lit| lit == unit) && !self.is_true.contains(&unit)).then_some(unit)
    }
}

impl Propagator for Withholder<'_> {
    fn start(&mut self, actions: &mut Actions) {
        let is_thorough = self.random.below(3) > 0;
        for clause in self.clauses.clauses() {
            if is_thorough || self.random.below(4) == 0 {
                self.observe(clause, actions);
            }
        }
    }

    fn on_new_level(&mut self) {
        self.levels.push(Vec::new());
    }

    fn on_assign(&mut self, lit: Lit, is_decision: bool) {
        let is_new = !self.is_true.contains(&!lit) && self.is_true.insert(lit);
        self.expect(is_new && self.observed.contains(&lit.var()), || format!("{lit} is told without cause"));
        let is_first = self.levels.len() > 1 && self.levels.last().is_some_and(Vec::is_empty);
        self.expect(is_first || !is_decision, || format!("{lit} cannot be a decision"));
        self.levels.last_mut().expect("a level is open").push(lit);
    }

    fn on_backtrack(&mut self, levels: usize) {
        for lit in self.levels.drain(levels..).flatten() {
            self.is_true.remove(&lit);
        }
    }

    fn propagate(&mut self, actions: &mut Actions) {
        let mut implied = HashSet::new();
        for (number, clause) in self.clauses.clauses().enumerate() {
            match (self.ways[number], self.unit_of(clause)) {
                (Way::Reason, Some(unit)) if implied.insert(unit) => {
                    self.reasons.insert(unit, number);
                    actions.imply(unit);
                }
                (Way::Lemma, Some(_)) => self.give(clause, true, actions),
                (Way::Sometime, _) if self.random.below(20) == 0 => {
                    self.ways[number] = Way::Check;
                    self.give(clause, false, actions);
                }
                _ => {}
            }
        }
        if self.clauses.num_clauses() > 0 && self.random.below(10) == 0 {
            let clause = self.clauses.clause(self.random.below(self.clauses.num_clauses()));
            self.observe(clause, actions);
        }
        if self.backtracks_left > 0 && self.random.below(10) == 0 {
            self.backtracks_left -= 1;
            actions.backtrack(self.random.below(self.levels.len() + 1));
        }
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        reason.extend(self.clauses.clause(self.reasons[&lit]));
        if !self.lies {
            return self.given.push(reason);
        }
        self.has_lied = true;
        let later = self.levels.iter().flatten().skip_while(|&&other| other != lit).nth(1);
        let mut others = self.levels.iter().flatten().filter(|other| other.var() != lit.var());
        match (self.random.below(4), later, others.next()) {
            (0, Some(&later), _) => reason.push(!later),
            (1, _, Some(&is_true)) => reason.push(is_true),
            (2, ..) => reason.push(!lit),
            _ => reason.retain(|&other| other != lit),
        }
    }

    fn decide(&mut self) -> Option<Lit> {
        let count = self.clauses.num_clauses();
        let clause = (count > 0 && self.random.below(4) == 0)
            .then(|| self.clauses.clause(self.random.below(count)))?;
        Some(clause.first()?.var().lit(self.random.coin()))
    }

    fn check(&mut self, model: &Model, actions: &mut Actions) {
        let agrees =
            self.is_true.len() == self.observed.len() && self.is_true.iter().all(|lit| model.is_true(lit));
        self.expect(agrees, || "the model differs from the assignments".into());
        for (number, clause) in self.clauses.clauses().enumerate() {
            if !model.satisfies_clause(clause) {
                self.give(clause, self.ways[number] != Way::Check, actions);
                if self.random.coin() {
                    return;
                }
            }
        }
    }
}
