//! Replays Davis-Putnam: which clauses each eliminated variable had, and what they resolve to.
//!
//! The solver reports only the pairs. The resolvents are worked out here, so each one that is shown follows from
//! the clauses that it names.
//!
//! Invariant: a clause is in `present` from the step that makes it until it is subsumed or its variable is done.

use crate::Names;
use crate::clauses::{Catalogue, ClauseRef, MOST_LISTED, is_tautology, resolve, sorted};
use crate::record::Report;
use crate::run::{Action, Elimination, Event, Run};
use backjump_core::{Cnf, Lit, Var};
use std::collections::HashMap;

/// A clause of the set. An input clause enters the catalogue only when a step uses it.
#[derive(Clone, Copy)]
enum Member {
    Input(usize),
    Resolvent(ClauseRef),
}

/// Fills in `run` from the reports of Davis-Putnam.
pub(crate) fn replay(run: &mut Run, cnf: &Cnf, names: &Names, reports: Vec<Report>) {
    let catalogue = Catalogue::new(cnf, names, std::iter::empty());
    let (present, with_var, pivot, leaving) = Default::default();
    let mut set = ClauseSet { catalogue, present, with_var, pivot, leaving };
    for (position, clause) in cnf.clauses().enumerate() {
        if !is_tautology(clause) {
            set.insert(clause, Member::Input(position));
        } else if cnf.num_clauses() <= MOST_LISTED {
            let tautology = set.catalogue.input(position);
            set.catalogue.drop_at(tautology, 0);
        }
    }
    for report in reports {
        let position = run.events.len();
        let action = match report {
            Report::Eliminate(var) => {
                set.finish_variable(position.saturating_sub(1));
                Some(set.eliminate(var))
            }
            Report::Resolve(pair) => set.resolve(&pair),
            Report::Subsume(lits) => set.subsume(&lits, position),
            Report::Conflict(lits) => set.find(&lits).map(Action::Conflict),
            _ => None,
        };
        run.events.extend(action.map(|action| Event { action, level: 0, top: None }));
    }
    if !run.cut {
        set.finish_variable(run.events.len().saturating_sub(1));
    }
    run.clauses = set.catalogue.finish();
}

struct ClauseSet<'a> {
    catalogue: Catalogue<'a>,
    /// By their sorted literals. Of equal clauses, the latest is the first to be subsumed.
    present: HashMap<Vec<Lit>, Vec<Member>>,
    /// The keys of `present` with each variable, some of them gone.
    with_var: HashMap<Var, Vec<Vec<Lit>>>,
    pivot: Option<Var>,
    /// The clauses of the pivot.
    leaving: Vec<ClauseRef>,
}

impl ClauseSet<'_> {
    fn insert(&mut self, lits: &[Lit], member: Member) {
        let key = sorted(lits);
        let equals = self.present.entry(key.clone()).or_default();
        equals.push(member);
        if equals.len() == 1 {
            key.iter().for_each(|lit| self.with_var.entry(lit.var()).or_default().push(key.clone()));
        }
    }

    fn reference(&mut self, member: Member) -> ClauseRef {
        match member {
            Member::Input(position) => self.catalogue.input(position),
            Member::Resolvent(clause) => clause,
        }
    }

    fn find(&mut self, lits: &[Lit]) -> Option<ClauseRef> {
        let member = *self.present.get(&sorted(lits))?.first()?;
        Some(self.reference(member))
    }

    fn eliminate(&mut self, var: Var) -> Action {
        self.pivot = Some(var);
        let keys = self.with_var.remove(&var).unwrap_or_default();
        let members: Vec<Member> =
            keys.iter().filter_map(|key| self.present.get(key)).flatten().copied().collect();
        self.leaving = members.into_iter().map(|member| self.reference(member)).collect();
        self.leaving.sort_by_key(|clause| clause.0);
        self.leaving.dedup();
        let is_positive = |&clause: &ClauseRef| self.catalogue.lits(clause).contains(&var.positive());
        let (positive, negative) = self.leaving.iter().copied().partition(is_positive);
        Action::Elimination(Elimination::Variable { var, positive, negative })
    }

    fn finish_variable(&mut self, event: usize) {
        for clause in std::mem::take(&mut self.leaving) {
            self.present.remove(&sorted(self.catalogue.lits(clause)));
            self.catalogue.drop_at(clause, event);
        }
    }

    fn resolve(&mut self, [first, second]: &[Vec<Lit>; 2]) -> Option<Action> {
        let (pivot, pair) = (self.pivot?, [self.find(first)?, self.find(second)?]);
        let lits = resolve(self.catalogue.lits(pair[0]), self.catalogue.lits(pair[1]), pivot);
        let resolvent = (!is_tautology(&lits)).then(|| self.catalogue.add_resolvent(&lits));
        if let Some(resolvent) = resolvent {
            self.insert(&lits, Member::Resolvent(resolvent));
        }
        Some(Action::Elimination(Elimination::Resolve { pivot, pair, resolvent }))
    }

    fn subsume(&mut self, lits: &[Lit], event: usize) -> Option<Action> {
        let member = self.present.get_mut(&sorted(lits))?.pop()?;
        let clause = self.reference(member);
        self.catalogue.drop_at(clause, event);
        Some(Action::Elimination(Elimination::Subsume(clause)))
    }
}
