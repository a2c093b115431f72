//! Replays local search: at each flip, what every candidate would leave false.
//!
//! The solver reports only its moves. The candidates are worked out here, from the clauses.
//!
//! Invariant: `false_clauses` holds just the clauses that `values` makes false. A flip adds an assignment to the
//! chain, so of two for one variable the later one holds.

use crate::Names;
use crate::assignment::{Assignment, AssignmentRef, Cause};
use crate::clauses::{Catalogue, ClauseRef};
use crate::record::Report;
use crate::run::{Action, Candidate, Event, FalseClauses, Run, Walk};
use backjump_core::{Cnf, Lit, Var};
use std::collections::{BTreeMap, BTreeSet};

/// With more candidates than this, only the chosen one is shown.
pub(crate) const MOST_CANDIDATES: usize = 30;
/// Further false clauses are only counted.
const MOST_NAMED: usize = 10;

/// Fills in `run` from the reports of local search.
pub(crate) fn replay(run: &mut Run, cnf: &Cnf, names: &Names, reports: Vec<Report>) {
    let taken = reports.iter().flat_map(|report| match report {
        Report::Move(_, Some(clause)) => clause.as_slice(),
        _ => &[],
    });
    let catalogue = Catalogue::new(cnf, names, taken.copied());
    let (occurrences, values, false_clauses) = Default::default();
    let mut state = State { cnf, catalogue, occurrences, values, false_clauses };
    for (position, clause) in cnf.clauses().enumerate() {
        clause.iter().for_each(|lit| state.occurrences.entry(lit.var()).or_default().push(position));
    }
    let mut top = None;
    for report in reports {
        let (action, assigned) = match report {
            Report::Try(lits) => {
                top = None;
                (
                    Action::Walk(state.begin(&lits)),
                    state.values.iter().map(|(var, &value)| var.lit(value)).collect(),
                )
            }
            Report::Move(lit, taken) => (Action::Walk(state.flip(lit, taken)), vec![lit]),
            Report::Restart => (Action::Restart, Vec::new()),
            _ => continue,
        };
        for lit in assigned {
            let (cause, antecedents) = (Cause::Flip, Vec::new());
            run.assignments.push(Assignment {
                lit,
                level: 0,
                cause,
                antecedents,
                previous: top,
                late: false,
            });
            top = Some(AssignmentRef(run.assignments.len() - 1));
        }
        run.events.push(Event { action, level: 0, top });
    }
    run.clauses = state.catalogue.finish();
}

struct State<'a> {
    cnf: &'a Cnf,
    catalogue: Catalogue<'a>,
    occurrences: BTreeMap<Var, Vec<usize>>,
    values: BTreeMap<Var, bool>,
    false_clauses: BTreeSet<usize>,
}

impl State<'_> {
    /// Whether the clause at `position` is false once `flipped`, if any, is flipped.
    fn is_false(&self, position: usize, flipped: Option<Var>) -> bool {
        let value = |var| self.values.get(&var).is_some_and(|&value| value) != (Some(var) == flipped);
        self.cnf.clause(position).iter().all(|lit| value(lit.var()) != lit.is_positive())
    }

    /// The clauses that a flip of `var` makes true, and those that it makes false.
    fn changes(&self, var: Var) -> (BTreeSet<usize>, BTreeSet<usize>) {
        let clauses = self.occurrences.get(&var).into_iter().flatten().copied();
        let changing =
            clauses.filter(|&position| self.is_false(position, None) != self.is_false(position, Some(var)));
        changing.partition(|position| self.false_clauses.contains(position))
    }

    fn name(&mut self, count: usize, positions: Vec<usize>) -> FalseClauses {
        FalseClauses {
            count,
            first: positions.into_iter().map(|position| self.catalogue.input(position)).collect(),
        }
    }

    fn begin(&mut self, lits: &[Lit]) -> Walk {
        self.values = lits.iter().map(|lit| (lit.var(), lit.is_positive())).collect();
        self.false_clauses =
            (0..self.cnf.num_clauses()).filter(|&position| self.is_false(position, None)).collect();
        let first = self.false_clauses.iter().take(MOST_NAMED).copied().collect();
        Walk::Try(self.name(self.false_clauses.len(), first))
    }

    fn candidate(&mut self, var: Var) -> Candidate {
        let (mended, broken) = self.changes(var);
        let mut first: Vec<usize> =
            self.false_clauses.difference(&mended).take(MOST_NAMED).copied().collect();
        first.extend(&broken);
        first.sort_unstable();
        first.truncate(MOST_NAMED);
        let leaves = self.name(self.false_clauses.len() - mended.len() + broken.len(), first);
        Candidate { lit: var.lit(self.values.get(&var) != Some(&true)), breaks: broken.len(), leaves }
    }

    fn flip(&mut self, lit: Lit, taken: Option<Vec<Lit>>) -> Walk {
        let taken: Option<ClauseRef> = taken.map(|clause| self.catalogue.identify(&clause, |_| false));
        let vars: Vec<Var> = match taken {
            Some(clause) => self.catalogue.lits(clause).iter().map(|lit| lit.var()).collect(),
            None => self.values.keys().take(MOST_CANDIDATES + 1).copied().collect(),
        };
        let vars = if vars.len() > MOST_CANDIDATES { Vec::new() } else { vars };
        let candidates = vars.into_iter().map(|var| self.candidate(var)).collect();
        let chosen = self.candidate(lit.var());

        let (mended, broken) = self.changes(lit.var());
        for position in &mended {
            self.false_clauses.remove(position);
        }
        self.false_clauses.extend(broken);
        self.values.insert(lit.var(), chosen.lit.is_positive());
        Walk::Flip { taken, chosen, candidates }
    }
}
