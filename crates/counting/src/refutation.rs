//! A counting argument, and its proof.
//!
//! Demands and bins are both cardinality constraints: a bin with room for c of n literals says that at least n − c of
//! their negations are true. At least k of n literals are true exactly if every choice of n − k + 1 of them is a
//! clause, and all those clauses follow by unit propagation, for that is how the constraints were found.
//!
//! Invariant: each literal of a demand is in no other demand and in exactly one bin, and the demands need more than the
//! bins allow.

use crate::bins::Bins;
use crate::demands::Demand;
use crate::reasons::Reasons;
use crate::{Shortage, cutting_planes, pigeons};
use backjump_core::{Cnf, Lit, ProofSink, Stop, Var};
use backjump_detect::{Budget, Prover, Residual};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// At least `least` of `lits` are true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cardinality {
    pub lits: Vec<Lit>,
    pub least: usize,
}

impl Cardinality {
    /// How many of the literals may be false.
    pub fn slack(&self) -> usize {
        self.lits.len() - self.least
    }

    /// Calls `visit` with each of the clauses that together say the same.
    pub fn for_each_clause(&self, mut visit: impl FnMut(&[Lit]) -> Result<(), Stop>) -> Result<(), Stop> {
        choose(&mut Vec::new(), &self.lits, self.slack() + 1, &mut visit)
    }
}

fn choose(
    chosen: &mut Vec<Lit>,
    rest: &[Lit],
    more: usize,
    visit: &mut impl FnMut(&[Lit]) -> Result<(), Stop>,
) -> Result<(), Stop> {
    if more == 0 {
        return visit(chosen);
    }
    if more == rest.len() {
        return visit(&[chosen, rest].concat());
    }
    for next in 0..(rest.len() + 1).saturating_sub(more) {
        chosen.push(rest[next]);
        choose(chosen, &rest[next + 1..], more - 1, visit)?;
        chosen.pop();
    }
    Ok(())
}

/// Demands and bins that follow from a formula and contradict each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refutation {
    pub(crate) demands: Vec<Cardinality>,
    /// Over the negations of the demands' literals.
    pub(crate) bins: Vec<Cardinality>,
}

impl Refutation {
    /// The refutation, if `demands` do need more than their bins allow. It trusts nothing of the flow.
    pub(crate) fn checked(demands: &[Demand], bins: &Bins, residual: &Residual) -> Option<Self> {
        let mut seen = FxHashSet::default();
        let mut members: BTreeMap<usize, Vec<Lit>> = BTreeMap::new();
        for &lit in demands.iter().flat_map(|demand| demand.lits) {
            if !seen.insert(lit.var()) {
                return None;
            }
            members.entry(bins.of(lit)).or_default().push(!residual.name(lit));
        }
        let named = |demand: &Demand| Cardinality {
            lits: demand.lits.iter().map(|&lit| residual.name(lit)).collect(),
            least: demand.least,
        };
        let limited = |(bin, lits): (usize, Vec<Lit>)| Cardinality {
            least: lits.len().saturating_sub(bins.capacities[bin]),
            lits,
        };
        let refutation = Self {
            demands: demands.iter().map(named).collect(),
            bins: members.into_iter().map(limited).collect(),
        };
        let Shortage { needed, possible } = refutation.shortage();
        (needed > possible).then_some(refutation)
    }

    pub(crate) fn shortage(&self) -> Shortage {
        Shortage {
            needed: self.demands.iter().map(|demand| demand.least).sum(),
            possible: self.bins.iter().map(Cardinality::slack).sum(),
        }
    }

    /// The positions of the clauses of `cnf` that it rests on, in order. They are unsatisfiable by themselves. `cnf`
    /// must be the formula that was refuted.
    pub fn core(&self, cnf: &Cnf, should_stop: &mut dyn FnMut() -> bool) -> Result<Vec<usize>, Stop> {
        let residual = residual_of(cnf, should_stop)?;
        let (mut reasons, mut used) = (Reasons::new(&residual), FxHashSet::default());
        for constraint in self.demands.iter().chain(&self.bins) {
            if should_stop() {
                return Err(Stop::Interrupted);
            }
            constraint.for_each_clause(|clause| reasons.of(clause).map(|clauses| used.extend(clauses)))?;
        }
        Ok(residual.support(cnf, used))
    }

    /// Writes and flushes a whole proof that `cnf`, the formula that was refuted, is unsatisfiable. Clause numbers
    /// follow those of the formula, and new variables are taken from `fresh`.
    ///
    /// The error is [`Stop::ProofFailed`], or [`Stop::Interrupted`] if `should_stop` returned true.
    pub fn write(
        &self,
        cnf: &Cnf,
        sink: &mut dyn ProofSink,
        fresh: &mut dyn Iterator<Item = Var>,
        should_stop: &mut dyn FnMut() -> bool,
    ) -> Result<(), Stop> {
        let residual = residual_of(cnf, should_stop)?;
        let mut prover = Prover::new(cnf.num_clauses(), sink, fresh, should_stop);
        let written = if prover.is_pseudo_boolean() {
            cutting_planes::write(self, &mut prover)
        } else {
            pigeons::write(self, cnf, &residual, &mut prover)
        };
        prover.flush().and(written)
    }
}

fn residual_of(cnf: &Cnf, should_stop: &mut dyn FnMut() -> bool) -> Result<Residual, Stop> {
    let residual =
        Residual::new(cnf, &mut Budget::new(u64::MAX, should_stop)).map_err(|_| Stop::Interrupted)?;
    residual.ok_or_else(crate::reasons::another_formula)
}
