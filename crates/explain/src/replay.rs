//! Rebuilds the trail, the levels and the implication graphs from a solver's reports.
//!
//! A solver with simplification switched on does work that it does not report. When a step relies on a
//! literal that no step assigned, the literal joins the trail marked as unreported.
//!
//! In CDCL an implied literal has the highest level of its antecedents. After chronological backtracking
//! (Nadel and Ryvchin, 2018) that can be below the current level, and then the literal survives a Back.
//!
//! Invariant: the trail has each variable at most once, and makes false whatever the latest step says is false.

use crate::Procedure;
use crate::assignment::{Assignment, AssignmentRef, Cause};
use crate::clauses::{Catalogue, ClauseRef, distinct};
use crate::graph::{Cut, Graph};
use crate::record::{Recorder, Report};
use crate::run::{Action, Dropped, Event, Run};
use backjump_core::{Cnf, Lit, Outcome, Var};
use std::collections::{HashMap, HashSet};

pub(crate) fn replay(
    solver: String,
    procedure: Procedure,
    cnf: &Cnf,
    recorder: Recorder,
    outcome: Outcome,
) -> Run {
    let mentioned = recorder.reports.iter().flat_map(|report| match report {
        Report::Propagate(_, clause) | Report::Conflict(clause) => clause.as_slice(),
        _ => &[],
    });
    let mut replay = Replay {
        procedure,
        catalogue: Catalogue::new(cnf, mentioned.copied()),
        trail: Trail::default(),
        events: Vec::new(),
        graphs: Vec::new(),
        conflict: Vec::new(),
    };
    for report in recorder.reports {
        // A solver reports a literal again after it has survived a Back.
        if matches!(report, Report::Propagate(lit, _) if replay.trail.is_reported(lit)) {
            continue;
        }
        let action = replay.apply(report);
        replay.events.push(Event {
            action,
            level: replay.trail.level,
            top: replay.trail.stack.last().copied(),
        });
    }
    Run {
        solver,
        procedure,
        clauses: replay.catalogue.finish(),
        assignments: replay.trail.all,
        events: replay.events,
        graphs: replay.graphs,
        outcome,
        cut: recorder.cut,
        skipped: recorder.skipped,
        unused: recorder.waiting.collect(),
    }
}

#[derive(Default)]
struct Trail {
    /// Every assignment of the run, undone or not.
    all: Vec<Assignment>,
    stack: Vec<AssignmentRef>,
    current: HashMap<Var, AssignmentRef>,
    level: usize,
}

impl Trail {
    /// The assignment that makes `lit` true.
    fn find(&self, lit: Lit) -> Option<AssignmentRef> {
        self.current.get(&lit.var()).copied().filter(|found| self.all[found.0].lit == lit)
    }

    fn is_reported(&self, lit: Lit) -> bool {
        self.find(lit).is_some_and(|found| self.all[found.0].cause != Cause::Unreported)
    }

    fn level_of(&self, lit: Lit) -> Option<usize> {
        self.find(lit).map(|found| self.all[found.0].level)
    }

    fn assign(
        &mut self,
        lit: Lit,
        level: usize,
        cause: Cause,
        antecedents: Vec<AssignmentRef>,
    ) -> AssignmentRef {
        if self.current.contains_key(&lit.var()) {
            self.remove(|assignment| assignment.lit.var() == lit.var());
        }
        let new = AssignmentRef(self.all.len());
        let (previous, late) = (self.stack.last().copied(), level < self.level);
        self.all.push(Assignment { lit, level, cause, antecedents, previous, late });
        self.stack.push(new);
        self.current.insert(lit.var(), new);
        new
    }

    /// Takes assignments off the trail. Later ones that stay are made anew, so that earlier trails stay intact.
    fn remove(&mut self, doomed: impl Fn(&Assignment) -> bool) {
        let Some(first) = self.stack.iter().position(|entry| doomed(&self.all[entry.0])) else { return };
        let undone: Vec<Assignment> =
            self.stack.drain(first..).map(|entry| self.all[entry.0].clone()).collect();
        for assignment in &undone {
            self.current.remove(&assignment.lit.var());
        }
        for kept in undone.into_iter().filter(|assignment| !doomed(assignment)) {
            let antecedents =
                kept.antecedents.iter().filter_map(|old| self.find(self.all[old.0].lit)).collect();
            self.assign(kept.lit, kept.level, kept.cause, antecedents);
        }
    }

    /// The assignments that make these literals false, added if they were not reported.
    fn falsifiers(&mut self, lits: &[Lit]) -> Vec<AssignmentRef> {
        for &lit in lits {
            if self.find(!lit).is_none() {
                self.assign(!lit, 0, Cause::Unreported, Vec::new());
            }
        }
        lits.iter().filter_map(|&lit| self.find(!lit)).collect()
    }
}

struct Replay<'a> {
    procedure: Procedure,
    catalogue: Catalogue<'a>,
    trail: Trail,
    events: Vec<Event>,
    graphs: Vec<Graph>,
    /// The conflict clause, as far as it has been explained.
    conflict: Vec<Lit>,
}

impl Replay<'_> {
    fn apply(&mut self, report: Report) -> Action {
        match report {
            Report::Decide { lit, given } => self.choose(lit, Cause::Decision { given }),
            Report::Flip(lit) => self.choose(lit, Cause::Flip),
            Report::Pure(lit) => self.choose(lit, Cause::Pure),
            Report::Propagate(lit, clause) => self.propagate(lit, &clause),
            Report::Conflict(clause) => self.conflict(&clause),
            Report::Explain(pivot, resolvent) => self.explain(pivot, resolvent),
            Report::Learn(clause) => self.learn(&clause),
            Report::Back(level) => self.back(level),
            Report::Restart => Action::Restart,
            Report::Forget(count) => Action::Forget(count),
        }
    }

    fn choose(&mut self, lit: Lit, cause: Cause) -> Action {
        self.trail.level += usize::from(cause.opens_level());
        Action::Assign(self.trail.assign(lit, self.trail.level, cause, Vec::new()))
    }

    fn identify(&mut self, clause: &[Lit]) -> ClauseRef {
        self.catalogue.identify(clause, |lit| self.trail.level_of(!lit) == Some(0))
    }

    fn propagate(&mut self, lit: Lit, clause: &[Lit]) -> Action {
        let reason = self.identify(clause);
        let others: Vec<Lit> =
            self.catalogue.lits(reason).iter().copied().filter(|&other| other != lit).collect();
        let antecedents = self.trail.falsifiers(&others);
        let level = match self.procedure {
            Procedure::Dpll => self.trail.level,
            Procedure::Cdcl => {
                antecedents.iter().map(|found| self.trail.all[found.0].level).max().unwrap_or(0)
            }
        };
        Action::Assign(self.trail.assign(lit, level, Cause::Reason(reason), antecedents))
    }

    fn conflict(&mut self, clause: &[Lit]) -> Action {
        let clause = self.identify(clause);
        self.conflict = self.catalogue.lits(clause).into();
        let falsifiers = self.trail.falsifiers(&self.conflict);
        if self.procedure == Procedure::Cdcl {
            self.graphs.push(Graph::new(self.events.len(), clause, falsifiers, &self.trail.all));
        }
        Action::Conflict(clause)
    }

    fn explain(&mut self, pivot: Lit, resolvent: Vec<Lit>) -> Action {
        let reason = match self.trail.find(pivot).map(|found| self.trail.all[found.0].cause) {
            Some(Cause::Reason(reason)) => Some(reason),
            _ => None,
        };
        let both = self.conflict.iter().chain(reason.map_or(&[][..], |reason| self.catalogue.lits(reason)));
        self.conflict = distinct(both.copied().filter(|lit| lit.var() != pivot.var()));
        let dropped = self.shorten_conflict(&resolvent);
        Action::Explain { pivot, reason, resolvent, dropped }
    }

    fn learn(&mut self, lits: &[Lit]) -> Action {
        let (clause, dropped) = (self.catalogue.learn(lits), self.shorten_conflict(lits));
        let uip = lits.first().and_then(|&asserted| self.trail.find(!asserted));
        if let (Some(uip), Some(graph)) = (uip, self.graphs.last_mut().filter(|graph| graph.cut.is_none())) {
            let backjump_level =
                lits[1..].iter().filter_map(|&lit| self.trail.level_of(!lit)).max().unwrap_or(0);
            // A Back to the conflict's level may have made the surviving assignments anew.
            let falsifiers =
                self.catalogue.lits(graph.clause).iter().filter_map(|&lit| self.trail.find(!lit));
            *graph = Graph::new(graph.event, graph.clause, falsifiers.collect(), &self.trail.all);
            graph.cut = Some(Cut { event: self.events.len(), uip, learned: clause, backjump_level });
        }
        Action::Learn { clause, dropped }
    }

    /// Makes `reported` the conflict clause, and tells which literals that removes.
    fn shorten_conflict(&mut self, reported: &[Lit]) -> Dropped {
        let kept: HashSet<&Lit> = reported.iter().collect();
        let gone = std::mem::replace(&mut self.conflict, reported.into())
            .into_iter()
            .filter(|lit| !kept.contains(lit));
        let (at_root, minimized) = gone.partition(|&lit| self.trail.level_of(!lit) == Some(0));
        Dropped { at_root, minimized }
    }

    fn back(&mut self, level: usize) -> Action {
        let from = self.trail.level;
        self.trail.level = level.min(from);
        self.trail.remove(|assignment| assignment.level > level);
        let mut asserts = None;
        if let Some(graph) = self.graphs.last_mut()
            && let Some(cut) = graph.cut.filter(|cut| cut.event + 1 == self.events.len())
        {
            graph.back = Some(level);
            asserts = (level == cut.backjump_level).then_some(cut.learned);
        }
        Action::Back { from, asserts }
    }
}
