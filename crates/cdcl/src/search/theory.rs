//! A user propagator during one call: what it has been told of the trail, and what it has asked for.
//!
//! Propagation and backtracking know nothing of it. Before each callback it is told what has changed on the trail, which
//! costs a solver without one nothing. Its levels are stretches of the trail, so a literal that outlives a chronological
//! backtrack is simply told again.
//!
//! Invariant: the propagator knows the observed literals before position `told`, and observed variables are frozen.

use crate::formula::Formula;
use crate::lit::{Lit, UserLit, UserVar, Var};
use crate::propagator::{Actions, Propagator};
use crate::table::{Key, Table};
use backjump_core::{ClauseId, Cnf, Stop};
use std::collections::VecDeque;

/// What a callback counts for, so that limits are polled even where the propagator does all the work.
const CALLBACK_TICKS: u64 = 20;

/// A clause from the propagator, with its number among the input of the proof.
pub struct Supplied {
    pub lits: Vec<UserLit>,
    pub id: ClauseId,
    pub is_forgettable: bool,
}

pub struct Theory<'a> {
    propagator: &'a mut dyn Propagator,
    pub actions: Actions,
    /// The clauses that wait to be taken in.
    pub queue: VecDeque<Supplied>,
    /// All that must not be forgotten.
    pub permanent: Cnf,
    /// Whether any literal has been assigned without its reason.
    pub has_implied: bool,
    has_started: bool,
    observed: Vec<UserVar>,
    is_observed: Table<Var, bool>,
    /// The compactions so far. Each renames the variables and rebuilds the trail.
    compactions: u64,
    /// Where on the trail each of the propagator's levels begins. Its first is the solver's level 0.
    starts: Vec<usize>,
    told: usize,
}

impl<'a> Theory<'a> {
    pub fn new(propagator: &'a mut dyn Propagator) -> Self {
        Self {
            propagator,
            actions: Actions::default(),
            queue: VecDeque::new(),
            permanent: Cnf::new(),
            has_implied: false,
            has_started: false,
            observed: Vec::new(),
            is_observed: Table::default(),
            compactions: 0,
            starts: Vec::new(),
            told: 0,
        }
    }

    /// Starts the propagator, or follows a compaction.
    pub fn resume(&mut self, formula: &mut Formula) {
        if self.compactions != formula.counters.compactions {
            self.compactions = formula.counters.compactions;
            self.untell(0);
            self.is_observed.truncate(0);
            for name in std::mem::take(&mut self.observed) {
                self.observe(formula, name);
            }
        }
        if !self.has_started {
            self.has_started = true;
            self.propagator.start(&mut self.actions);
            self.receive(formula);
        }
    }

    fn observes(&self, var: Var) -> bool {
        self.is_observed.all().get(var.index()) == Some(&true)
    }

    /// Returns the variable unless it was observed before.
    pub fn observe(&mut self, formula: &mut Formula, name: UserVar) -> Option<Var> {
        let var = formula.import_frozen(name.positive()).var();
        if self.observes(var) {
            return None;
        }
        self.is_observed.resize(formula.vars.len(), false);
        self.is_observed[var] = true;
        self.observed.push(name);
        Some(var)
    }

    /// The internal literal of an observed one.
    pub fn find(&self, formula: &Formula, lit: UserLit) -> Option<Lit> {
        formula.vars.find(lit).filter(|lit| self.observes(lit.var()))
    }

    /// Closes all but the first `levels` of the propagator's levels.
    pub fn untell(&mut self, levels: usize) {
        if let Some(&start) = self.starts.get(levels) {
            self.told = start;
            self.starts.truncate(levels);
            self.propagator.on_backtrack(levels);
        }
    }

    /// Brings the propagator's view up to date.
    fn tell(&mut self, formula: &mut Formula) {
        self.untell(formula.trail.take_lowest_level() as usize + 1);
        let trail = &formula.trail;
        for level in self.starts.len().saturating_sub(1) as u32..=trail.level() {
            if level as usize == self.starts.len() {
                self.starts.push(self.told);
                self.propagator.on_new_level();
            }
            for &lit in &trail.lits()[self.told..trail.end_of(level)] {
                if self.observes(lit.var()) {
                    self.propagator
                        .on_assign(formula.vars.name(lit), level > 0 && trail.decision(level) == lit);
                }
            }
            self.told = trail.end_of(level);
        }
    }

    /// Numbers the clauses of the last callback, in the order given.
    fn receive(&mut self, formula: &mut Formula) {
        formula.counters.ticks += CALLBACK_TICKS;
        for (lits, is_forgettable) in self.actions.clauses.drain(..) {
            if !is_forgettable {
                self.permanent.push(&lits);
            }
            formula.counters.propagator_clauses += 1;
            self.queue.push_back(Supplied { lits, id: formula.next_input_id(), is_forgettable });
        }
    }

    pub fn propagate(&mut self, formula: &mut Formula) {
        self.tell(formula);
        self.propagator.propagate(&mut self.actions);
        self.receive(formula);
    }

    /// Shows the propagator the model of a complete trail.
    pub fn check(&mut self, formula: &mut Formula) {
        self.propagator.check(&formula.model(), &mut self.actions);
        self.receive(formula);
    }

    #[cold]
    pub fn proposal(&mut self, formula: &Formula) -> Option<Lit> {
        formula.vars.find(self.propagator.decide()?).filter(|&lit| formula.trail.value(lit) == 0)
    }

    /// Asks for the reason of `implied`, and makes sure that its other literals were false first.
    pub fn reason(&mut self, formula: &mut Formula, implied: Lit) -> Result<Supplied, Stop> {
        self.tell(formula);
        let (name, mut lits) = (formula.vars.name(implied), Vec::new());
        self.propagator.explain(name, &mut lits);
        let failure =
            |fault: String| Stop::PropagatorFailed(format!("the reason {lits:?} of {name} {fault}"));
        if !lits.contains(&name) {
            return Err(failure("lacks that literal".into()));
        }
        let trail = &formula.trail;
        let position = |lit: Lit| trail.assignment(lit.var()).position;
        for &other in lits.iter().filter(|&&other| other != name) {
            let Some(lit) = self.find(formula, other) else {
                return Err(failure(format!("has {other}, which is not observed")));
            };
            if !trail.is_false(lit) {
                return Err(failure(format!("has {other}, which is not false")));
            }
            if trail.is_true(implied) && trail.level_of(lit) > 0 && position(lit) >= position(implied) {
                return Err(failure(format!("has {other}, which was not false before")));
            }
        }
        formula.counters.ticks += CALLBACK_TICKS;
        formula.counters.propagator_reasons += 1;
        Ok(Supplied { lits, id: formula.next_input_id(), is_forgettable: true })
    }
}
