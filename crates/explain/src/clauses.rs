//! Gives each clause that a solver reports the label and literal order that the user knows it by.
//!
//! Solvers reorder literals and drop those that are false at level 0, so a report matches a known clause
//! that has all of its literals and otherwise only such false ones.
//!
//! Invariant: a clause keeps its [`ClauseRef`] for the whole run.

use crate::Names;
use backjump_core::{Cnf, Lit, Var};
use std::collections::{HashMap, HashSet};

/// Where a clause comes from. Each kind is numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    Input(usize),
    Learned(usize),
    /// Made by a technique that reports no steps, such as variable elimination.
    Derived(usize),
    Resolvent(usize),
}

#[derive(Debug)]
pub(crate) struct Clause {
    pub origin: Origin,
    pub label: String,
    /// Without repeats.
    pub lits: Vec<Lit>,
    /// The event after which Davis-Putnam no longer has it.
    pub dropped_at: Option<usize>,
}

/// A position in a run's clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseRef(pub usize);

/// Up to this many input clauses, all are listed; beyond, only those that a step uses.
pub(crate) const MOST_LISTED: usize = 200;

pub(crate) struct Catalogue<'a> {
    cnf: &'a Cnf,
    names: &'a Names,
    clauses: Vec<Clause>,
    refs: HashMap<usize, ClauseRef>,
    /// The positions of the input clauses with each literal that the run mentions.
    inputs_with: HashMap<Lit, Vec<usize>>,
    /// The learned and derived clauses with each literal.
    added_with: HashMap<Lit, Vec<ClauseRef>>,
    learned: usize,
    derived: usize,
    resolvents: usize,
}

impl<'a> Catalogue<'a> {
    pub fn new(cnf: &'a Cnf, names: &'a Names, mentioned: impl Iterator<Item = Lit>) -> Self {
        let mut inputs_with: HashMap<Lit, Vec<usize>> = mentioned.map(|lit| (lit, Vec::new())).collect();
        for (position, clause) in cnf.clauses().enumerate() {
            for lit in clause {
                inputs_with.entry(*lit).and_modify(|list| list.push(position));
            }
        }
        let (clauses, refs, added_with) = Default::default();
        let mut catalogue = Self {
            cnf,
            names,
            clauses,
            refs,
            inputs_with,
            added_with,
            learned: 0,
            derived: 0,
            resolvents: 0,
        };
        if cnf.num_clauses() <= MOST_LISTED {
            for position in 0..cnf.num_clauses() {
                catalogue.input(position);
            }
        }
        catalogue
    }

    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.clauses[clause.0].lits
    }

    pub fn learn(&mut self, lits: &[Lit]) -> ClauseRef {
        self.learned += 1;
        self.add(Origin::Learned(self.learned), lits)
    }

    pub fn add_resolvent(&mut self, lits: &[Lit]) -> ClauseRef {
        self.resolvents += 1;
        self.add(Origin::Resolvent(self.resolvents), lits)
    }

    pub fn drop_at(&mut self, clause: ClauseRef, event: usize) {
        self.clauses[clause.0].dropped_at.get_or_insert(event);
    }

    /// The shortest known clause that the solver may have meant by `lits`, or else a new, derived one.
    pub fn identify(&mut self, lits: &[Lit], false_at_root: impl Fn(Lit) -> bool) -> ClauseRef {
        let reported: HashSet<Lit> = lits.iter().copied().collect();
        let extra = |known: &[Lit]| {
            let plausible = known.iter().all(|&lit| reported.contains(&lit) || false_at_root(lit));
            let known = plausible.then(|| known.iter().copied().collect::<HashSet<Lit>>())?;
            known.is_superset(&reported).then(|| known.len() - reported.len())
        };
        let ranked = |position: usize| Some((extra(self.cnf.clause(position))?, position));
        let input = match lits.iter().map(|lit| &self.inputs_with[lit]).min_by_key(|list| list.len()) {
            Some(candidates) => candidates.iter().copied().filter_map(ranked).min(),
            None => (0..self.cnf.num_clauses()).filter_map(ranked).min(),
        };
        // The latest among equals, since a forgotten clause can be learned again.
        let candidates = lits.first().and_then(|lit| self.added_with.get(lit)).into_iter().flatten().rev();
        let added = candidates
            .filter_map(|&clause| Some((extra(self.lits(clause))?, clause)))
            .min_by_key(|&(extra, _)| extra);
        match (input, added) {
            (Some((extra, position)), _) if added.is_none_or(|(other, _)| extra < other) => {
                self.input(position)
            }
            (_, Some((_, clause))) => clause,
            _ => {
                self.derived += 1;
                self.add(Origin::Derived(self.derived), lits)
            }
        }
    }

    pub fn finish(self) -> Vec<Clause> {
        self.clauses
    }

    /// The input clause at this position.
    pub fn input(&mut self, position: usize) -> ClauseRef {
        if let Some(&known) = self.refs.get(&position) {
            return known;
        }
        let clause = self.push(Origin::Input(position + 1), self.cnf.clause(position));
        self.refs.insert(position, clause);
        clause
    }

    fn add(&mut self, origin: Origin, lits: &[Lit]) -> ClauseRef {
        let clause = self.push(origin, lits);
        lits.iter().for_each(|&lit| self.added_with.entry(lit).or_default().push(clause));
        clause
    }

    fn push(&mut self, origin: Origin, lits: &[Lit]) -> ClauseRef {
        let (label, lits) = (self.names.label(origin), distinct(lits.iter().copied()));
        self.clauses.push(Clause { origin, label, lits, dropped_at: None });
        ClauseRef(self.clauses.len() - 1)
    }
}

/// The literals of both clauses, in their order, without those of `pivot`.
pub(crate) fn resolve(first: &[Lit], second: &[Lit], pivot: Var) -> Vec<Lit> {
    distinct(first.iter().chain(second).copied().filter(|lit| lit.var() != pivot))
}

/// A clause as a set, whatever the order of its literals.
pub(crate) fn sorted(lits: &[Lit]) -> Vec<Lit> {
    let mut lits = lits.to_vec();
    lits.sort_unstable();
    lits.dedup();
    lits
}

pub(crate) fn is_tautology(lits: &[Lit]) -> bool {
    sorted(lits).windows(2).any(|pair| pair[0] == !pair[1])
}

/// The literals in their order, each once.
pub(crate) fn distinct(lits: impl Iterator<Item = Lit>) -> Vec<Lit> {
    let mut seen = HashSet::new();
    lits.filter(|&lit| seen.insert(lit)).collect()
}
