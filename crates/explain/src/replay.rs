//! Rebuilds the trail, the levels and the implication graphs from a solver's reports.
//!
//! A solver with simplification switched on does work that it does not report. When a step relies on a
//! literal that no step assigned, the literal joins the trail marked as unreported.
//!
//! In CDCL an implied literal has the highest level of its antecedents. After chronological backtracking
//! (Nadel and Ryvchin, 2018) that can be below the current level, and then the literal survives a Back.
//!
//! A CDCL solver stops at a conflict of level 0. The replay goes on as the lectures do: it resolves that clause
//! with the reasons of its literals, latest first, until it is empty.
//!
//! Invariant: the trail makes false whatever the latest step says is false.

use crate::assignment::Cause;
use crate::clauses::{Catalogue, ClauseRef, distinct, resolve};
use crate::graph::{Cut, Graph};
use crate::record::{Report, Settings};
use crate::run::{Action, Dropped, Event, Run};
use crate::trail::Trail;
use crate::{Names, Procedure};
use backjump_core::{Cnf, Lit};
use std::collections::HashSet;

/// Fills in `run` from the reports of DPLL or CDCL.
pub(crate) fn replay(run: &mut Run, cnf: &Cnf, names: &Names, reports: Vec<Report>, settings: &Settings) {
    let mentioned = reports.iter().flat_map(|report| match report {
        Report::Propagate(_, clause) | Report::Conflict(clause) => clause.as_slice(),
        _ => &[],
    });
    let mut replay = Replay {
        procedure: run.procedure,
        keep_level_0: settings.keep_level_0,
        catalogue: Catalogue::new(cnf, names, mentioned.copied()),
        trail: Trail::default(),
        events: Vec::new(),
        graphs: Vec::new(),
        conflict: Vec::new(),
    };
    reports.into_iter().for_each(|report| replay.apply(report));
    if run.outcome.is_unsat() && !run.cut {
        while let Some(report) = replay.next_towards_the_empty_clause() {
            if replay.events.len() == settings.max_steps {
                run.cut = true;
                break;
            }
            replay.apply(report);
        }
    }
    (run.clauses, run.assignments) = (replay.catalogue.finish(), replay.trail.all);
    (run.events, run.graphs) = (replay.events, replay.graphs);
}

struct Replay<'a> {
    procedure: Procedure,
    keep_level_0: bool,
    catalogue: Catalogue<'a>,
    trail: Trail,
    events: Vec<Event>,
    graphs: Vec<Graph>,
    /// The conflict clause, as far as it has been explained.
    conflict: Vec<Lit>,
}

impl Replay<'_> {
    fn apply(&mut self, report: Report) {
        let action = match report {
            Report::Decide { lit, given } => self.choose(lit, Cause::Decision { given }),
            Report::Flip(lit) => self.choose(lit, Cause::Flip),
            Report::Pure(lit) => self.choose(lit, Cause::Pure),
            // A solver reports a literal again after it has survived a Back.
            Report::Propagate(lit, _) if self.trail.is_reported(lit) => return,
            Report::Propagate(lit, clause) => self.propagate(lit, &clause),
            Report::Conflict(clause) => self.conflict(&clause),
            Report::Explain(pivot, resolvent) => self.explain(pivot, resolvent),
            Report::Learn(clause) => self.learn(&clause),
            Report::Back(level) => self.back(level),
            Report::Restart => Action::Restart,
            Report::Forget(count) => Action::Forget(count),
            _ => return,
        };
        self.events.push(Event { action, level: self.trail.level, top: self.trail.stack.last().copied() });
    }

    /// The step that follows a conflict of level 0, unless a literal of it has no known reason.
    fn next_towards_the_empty_clause(&self) -> Option<Report> {
        let is_open = matches!(self.events.last()?.action, Action::Conflict(_) | Action::Explain { .. });
        if !is_open || self.graphs.last()?.level > 0 {
            return None;
        }
        if self.conflict.is_empty() {
            return Some(Report::Learn(Vec::new()));
        }
        let falsifiers: Option<Vec<_>> = self.conflict.iter().map(|&lit| self.trail.find(!lit)).collect();
        let latest = falsifiers?.into_iter().max()?;
        let pivot = &self.trail.all[latest.0];
        let Cause::Reason(reason) = pivot.cause else { return None };
        // Each step must move down the trail, also after reports that break the rules.
        let resolvent = resolve(&self.conflict, self.catalogue.lits(reason), pivot.lit.var());
        let is_earlier = |&lit: &Lit| self.trail.find(!lit).is_some_and(|found| found < latest);
        resolvent.iter().all(is_earlier).then_some(Report::Explain(pivot.lit, resolvent))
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
            Procedure::Cdcl => {
                antecedents.iter().map(|found| self.trail.all[found.0].level).max().unwrap_or(0)
            }
            _ => self.trail.level,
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
        let reason_lits = reason.map_or(&[][..], |reason| self.catalogue.lits(reason));
        self.conflict = resolve(&self.conflict, reason_lits, pivot.var());
        let dropped = self.shorten_conflict(&resolvent);
        Action::Explain { pivot, reason, resolvent: self.conflict.clone(), dropped }
    }

    fn learn(&mut self, lits: &[Lit]) -> Action {
        let dropped = self.shorten_conflict(lits);
        let clause = self.catalogue.learn(&self.conflict);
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
        Action::Learn { clause, asserts: lits.first().copied(), dropped }
    }

    /// Makes `reported` the conflict clause, with the literals of level 0 if those are kept, and tells which
    /// literals that removes.
    fn shorten_conflict(&mut self, reported: &[Lit]) -> Dropped {
        let is_at_root = |lit: &Lit| self.trail.level_of(!*lit) == Some(0);
        let in_report: HashSet<&Lit> = reported.iter().collect();
        let stays = |lit: &Lit| in_report.contains(lit) || self.keep_level_0 && is_at_root(lit);
        let (kept, gone): (Vec<Lit>, Vec<Lit>) = self.conflict.iter().copied().partition(stays);
        let (at_root, minimized) = gone.into_iter().partition(is_at_root);
        self.conflict = if self.keep_level_0 {
            distinct(kept.into_iter().chain(reported.to_vec()))
        } else {
            reported.into()
        };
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
