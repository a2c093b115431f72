//! Davis-Putnam resolution (1960): replace the clauses of a variable by all their resolvents on it.
//!
//! An assignment that satisfies the resolvents satisfies, without the variable, all clauses of one of its
//! literals, and the variable can take care of the others. So a model is rebuilt from the last variable to
//! the first, and needs the clauses of only one literal of each. Units and pure literals go first, as in the
//! original, because they never add a clause.
//!
//! Invariant: between eliminations, the store follows from the formula, and is satisfiable only if that is.

mod store;

use crate::formula::Formula;
use crate::monitor::Monitor;
use crate::proof::Proof;
use crate::tournament::Tournament;
use backjump_core::{ClauseId, Cnf, Hint, Lit, Model, Outcome, Step, Stop, Var};
use std::cmp::Ordering;
use store::{Clause, Store};

/// Which variable to eliminate next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    First,
    Fewest,
}

backjump_core::declare_options! {
    /// The options of [`DavisPutnam`](crate::DavisPutnam), set by name through
    /// [`Configurable`](backjump_core::Configurable).
    pub struct DavisPutnamOptions {
        /// After units and pure literals, eliminate the lowest-numbered variable, or the one with the fewest
        /// pairs to resolve.
        order: Order = Order::Fewest, {"first" => Order::First, "fewest" => Order::Fewest};
        /// Drop a clause that contains another.
        subsume: bool = true;
        /// Give up when resolvents have made the formula this many clauses larger than the input.
        resolvents: u64 = 100_000, [0, u64::MAX];
    }
}

pub(crate) const COUNTERS: &[&str] = &["eliminated", "resolvents", "subsumed", "max_clauses"];
const ELIMINATED: usize = 0;
const RESOLVENTS: usize = 1;
const SUBSUMED: usize = 2;
const MAX_CLAUSES: usize = 3;

/// Decides `formula`.
pub(crate) fn solve(
    formula: &Formula,
    options: &DavisPutnamOptions,
    mut monitor: Monitor<'_>,
    proof: Option<&mut Proof>,
) -> Result<Outcome, Stop> {
    let fixed_bytes = formula.bytes() + Store::empty_bytes(formula.num_vars()) + 48 * formula.num_vars();
    monitor.check_memory(fixed_bytes)?;
    let mut elimination = Elimination {
        formula,
        options,
        proof,
        store: Store::new(formula.num_vars(), &mut monitor)?,
        wants_steps: monitor.observer.wants_steps(),
        monitor,
        tournament: Tournament::new(formula.vars_in_order()),
        saved: Cnf::new(),
        pivots: Vec::new(),
        fixed_bytes,
    };
    elimination.run()
}

struct Elimination<'a, 'm> {
    formula: &'a Formula,
    options: &'a DavisPutnamOptions,
    monitor: Monitor<'m>,
    wants_steps: bool,
    proof: Option<&'a mut Proof>,
    store: Store,
    tournament: Tournament,
    /// The clauses that each pivot had when it was eliminated.
    saved: Cnf,
    /// A literal of each eliminated variable, and where its clauses start in `saved`.
    pivots: Vec<(Lit, usize)>,
    fixed_bytes: usize,
}

impl Elimination<'_, '_> {
    fn run(&mut self) -> Result<Outcome, Stop> {
        let (formula, mut sorted) = (self.formula, Vec::new());
        if let Some(empty) = formula.cnf().clauses().position(<[Lit]>::is_empty) {
            self.report(&[], &[], |empty, _| Step::Conflict(empty));
            self.derive(&[], &[formula.id(empty)])?;
            return Ok(Outcome::Unsat);
        }
        for (index, clause) in formula.cnf().clauses().enumerate() {
            clause.clone_into(&mut sorted);
            sorted.sort_unstable();
            if !self.is_subsumed(&sorted)? {
                self.insert(formula.id(index), &sorted)?;
            }
        }
        while let Some(var) = self.next_var()? {
            if !self.eliminate(var)? {
                return Ok(Outcome::Unsat);
            }
        }
        Ok(Outcome::Sat(self.rebuild_model()))
    }

    fn next_var(&mut self) -> Result<Option<Var>, Stop> {
        let (store, order) = (&self.store, self.options.order);
        let winner = self.tournament.winner(&mut self.monitor, |var| {
            match [var.positive(), var.negative()].map(|lit| store.count(lit) as u64) {
                [0, 0] => 0,
                _ if store.is_unit(var.positive()) || store.is_unit(var.negative()) => u64::MAX,
                [0, _] | [_, 0] => u64::MAX - 1,
                _ if order == Order::First => 1,
                [positive, negative] => {
                    (u64::MAX - 1).saturating_sub(positive.saturating_mul(negative)).max(1)
                }
            }
        })?;
        Ok(winner.map(|(var, _)| var))
    }

    /// Replaces the clauses of `var` by their resolvents. Returns `false` if one of those is empty.
    fn eliminate(&mut self, var: Var) -> Result<bool, Stop> {
        self.report(&[var.positive()], &[], |pivot, _| Step::Eliminate(pivot[0].var()));
        let (mut positive, mut negative) = (self.take_side(var.positive())?, self.take_side(var.negative())?);
        let mut resolvent = Vec::new();
        for first in &positive {
            for second in &negative {
                self.monitor.charge(1 + (first.lits.len() + second.lits.len()) / 8)?;
                self.report(&first.lits, &second.lits, |first, second| Step::Resolve(first, second));
                if !resolve(&first.lits, &second.lits, var, &mut resolvent) {
                    continue;
                }
                *self.monitor.counter(RESOLVENTS) += 1;
                if self.is_subsumed(&resolvent)? {
                    continue;
                }
                let id = self.derive(&resolvent, &[first.id, second.id])?;
                if resolvent.is_empty() {
                    return Ok(false);
                }
                self.insert(id, &resolvent)?;
            }
            self.monitor.report("eliminate", self.formula.num_vars() - self.pivots.len(), self.store.len());
        }

        let pivot = var.lit(positive.len() <= negative.len());
        self.pivots.push((pivot, self.saved.num_clauses()));
        for clause in if pivot.is_positive() { &positive } else { &negative } {
            self.saved.push(&clause.lits);
        }
        *self.monitor.counter(ELIMINATED) += 1;
        positive.append(&mut negative);
        positive.iter().try_for_each(|clause| self.discard(clause))?;
        Ok(true)
    }

    /// Takes out the clauses of `lit`, shortest first, so that resolvents tend to come before those that they
    /// subsume. A unit stands for them all.
    fn take_side(&mut self, lit: Lit) -> Result<Vec<Clause>, Stop> {
        let mut clauses = Vec::new();
        for slot in self.store.slots_of(lit) {
            clauses.extend(self.remove(slot)?);
        }
        clauses.sort_by_key(|clause| clause.lits.len());
        if clauses.first().is_some_and(|clause| clause.lits.len() == 1) {
            clauses.drain(1..).try_for_each(|clause| self.discard(&clause))?;
        }
        Ok(clauses)
    }

    fn is_subsumed(&mut self, lits: &[Lit]) -> Result<bool, Stop> {
        let mut ticks = 0;
        let subsumed = self.options.subsume && self.store.subsumes(lits, &mut ticks);
        if subsumed {
            self.count_subsumed(lits);
        }
        self.monitor.charge(ticks).map(|()| subsumed)
    }

    fn count_subsumed(&mut self, lits: &[Lit]) {
        *self.monitor.counter(SUBSUMED) += 1;
        self.report(lits, &[], |clause, _| Step::Subsume(clause));
    }

    /// Tells the observer of the step that `make` makes of two clauses, in the user's variables.
    fn report(
        &mut self,
        first: &[Lit],
        second: &[Lit],
        make: impl for<'c> Fn(&'c [Lit], &'c [Lit]) -> Step<'c>,
    ) {
        if self.wants_steps {
            let export = |lits: &[Lit]| lits.iter().map(|&lit| self.formula.export(lit)).collect::<Vec<_>>();
            self.monitor.observer.step(make(&export(first), &export(second)));
        }
    }

    /// Stores a clause in place of those that it subsumes.
    fn insert(&mut self, id: ClauseId, lits: &[Lit]) -> Result<(), Stop> {
        let mut ticks = 2 * lits.len();
        if self.options.subsume {
            for slot in self.store.subsumed_by(lits, &mut ticks) {
                if let Some(clause) = self.remove(slot)? {
                    self.count_subsumed(&clause.lits);
                    self.discard(&clause)?;
                }
            }
        }
        lits.iter().for_each(|lit| self.tournament.touch(lit.var()));
        self.store.insert(Clause { id, lits: lits.into() });

        let most = self.monitor.counter(MAX_CLAUSES);
        *most = (*most).max(self.store.len() as u64);
        if self.store.len().saturating_sub(self.formula.cnf().num_clauses()) as u64 > self.options.resolvents
        {
            return Err(Stop::TooManyResolvents);
        }
        let saved_bytes = 4 * self.saved.num_lits() + 8 * self.saved.num_clauses();
        self.monitor.check_memory(self.fixed_bytes + self.store.clause_bytes() + saved_bytes)?;
        self.monitor.charge(ticks)
    }

    fn remove(&mut self, slot: usize) -> Result<Option<Clause>, Stop> {
        let Some(clause) = self.store.remove(slot) else { return Ok(None) };
        clause.lits.iter().for_each(|lit| self.tournament.touch(lit.var()));
        self.monitor.charge(2 * clause.lits.len()).map(|()| Some(clause))
    }

    /// Adds a clause to the proof, if there is one.
    fn derive(&mut self, lits: &[Lit], parents: &[ClauseId]) -> Result<ClauseId, Stop> {
        let Some(proof) = &mut self.proof else { return Ok(ClauseId::default()) };
        proof.add(self.formula, lits, &parents.iter().copied().map(Hint::unit).collect::<Vec<_>>())
    }

    /// Deletes a clause from the proof, if there is one.
    fn discard(&mut self, clause: &Clause) -> Result<(), Stop> {
        self.proof.as_mut().map_or(Ok(()), |proof| proof.delete(self.formula, clause.id, &clause.lits))
    }

    /// Each pivot is false, unless one of its clauses needs it.
    fn rebuild_model(&self) -> Model {
        let mut dense = Model::new(self.formula.num_vars());
        let mut end = self.saved.num_clauses();
        for &(pivot, start) in self.pivots.iter().rev() {
            dense.set(!pivot);
            if (start..end).any(|index| !dense.satisfies_clause(self.saved.clause(index))) {
                dense.set(pivot);
            }
            end = start;
        }
        self.formula.model(dense.lits())
    }
}

/// Merges two sorted clauses, without `pivot`. Returns `false` if the result is a tautology.
fn resolve(mut first: &[Lit], mut second: &[Lit], pivot: Var, resolvent: &mut Vec<Lit>) -> bool {
    resolvent.clear();
    while let ([left, left_rest @ ..], [right, right_rest @ ..]) = (first, second) {
        match left.var().cmp(&right.var()) {
            Ordering::Less => first = left_rest,
            Ordering::Greater => second = right_rest,
            Ordering::Equal if left != right && left.var() != pivot => return false,
            Ordering::Equal => (first, second) = (left_rest, right_rest),
        }
        let least = *left.min(right);
        if least.var() != pivot {
            resolvent.push(least);
        }
    }
    resolvent.extend_from_slice(first);
    resolvent.extend_from_slice(second);
    true
}
