//! The words for a run as a whole: its answer, its work, and what its steps leave out.

use super::{Narrator, count};
use crate::Procedure;
use crate::assignment::Cause;
use crate::clauses::Origin;
use crate::names::LONGEST_CLAUSE;
use crate::run::{Action, Event, Walk};
use crate::walk::MOST_CANDIDATES;
use backjump_core::{Lit, Model, Outcome, Stop, Var};
use std::collections::BTreeSet;

/// A model is abridged after this many literals.
const LONGEST_MODEL: usize = 200;

impl Narrator<'_> {
    /// How the run ended.
    pub fn verdict(&self) -> String {
        let answer = match &self.run.outcome {
            Outcome::Sat(model) => self.model(model),
            Outcome::Unsat => "Unsatisfiable.".into(),
            Outcome::Unknown(Stop::Interrupted) if self.run.cut => "No answer yet.".into(),
            Outcome::Unknown(stop) => format!("No answer: {stop}."),
        };
        if self.run.cut {
            format!("Cut after {}. {answer}", count(self.run.events.len(), "step"))
        } else {
            answer
        }
    }

    fn model(&self, model: &Model) -> String {
        let used = self.cnf.clauses().flatten().map(|lit| lit.var());
        let vars: BTreeSet<Var> = used.chain(self.names.named()).collect();
        let atoms = vars.into_iter().filter(|var| !self.names.meanings().contains_key(var));
        let (mut lits, mut free): (Vec<Lit>, Vec<Lit>) = Default::default();
        // A trail that satisfies every clause does so whatever the other variables are.
        let trail = self.satisfying_trail();
        for var in atoms {
            match &trail {
                None => lits.push(var.lit(model.value(var))),
                Some(trail) if trail.contains(&var.positive()) => lits.push(var.positive()),
                Some(trail) if trail.contains(&var.negative()) => lits.push(var.negative()),
                Some(_) => free.push(var.positive()),
            }
        }
        let list = |lits| self.names.list(lits, ", ", LONGEST_MODEL);
        match (lits.is_empty(), free.is_empty()) {
            (true, true) => "Satisfiable.".into(),
            (true, false) => format!("Satisfiable; free: {}", list(&free)),
            (false, true) => format!("Satisfiable: {}", list(&lits)),
            (false, false) => format!("Satisfiable: {}; free: {}", list(&lits), list(&free)),
        }
    }

    /// The last trail of a whole search, if it satisfies every clause.
    fn satisfying_trail(&self) -> Option<BTreeSet<Lit>> {
        if self.run.cut || !matches!(self.run.procedure, Procedure::Dpll | Procedure::Cdcl) {
            return None;
        }
        let top = self.run.events.last().and_then(|event| event.top);
        let trail: BTreeSet<Lit> = self.run.trail(top).map(|assignment| assignment.lit).collect();
        let holds = |clause: &[Lit], lit: Lit| trail.contains(&lit) || clause.contains(&!lit);
        self.cnf.clauses().all(|clause| clause.iter().any(|&lit| holds(clause, lit))).then_some(trail)
    }

    /// The work that the steps show.
    pub fn totals(&self) -> String {
        let of = |rule| self.run.events.iter().filter(|event| self.rule(event) == rule).count();
        let rules: &[(&str, &str)] = match self.run.procedure {
            Procedure::Dpll | Procedure::Cdcl => {
                &[("Decide", "decision"), ("Propagate", "propagation"), ("Conflict", "conflict")]
            }
            Procedure::DavisPutnam => &[("Eliminate", "elimination"), ("Resolve", "resolution")],
            Procedure::LocalSearch => &[("Try", "start"), ("Flip", "flip")],
        };
        let counts: Vec<String> = rules.iter().map(|&(rule, noun)| count(of(rule), noun)).collect();
        format!("{}: {}", count(self.run.events.len(), "step"), counts.join(", "))
    }

    /// The work of a run that went on to its end after it was cut.
    fn whole_work(&self) -> Option<String> {
        let work = self.run.work;
        let counts = match self.run.procedure {
            Procedure::Dpll | Procedure::Cdcl => {
                format!("{} and {}", count(work.decisions, "decision"), count(work.conflicts, "conflict"))
            }
            Procedure::DavisPutnam => {
                format!(
                    "{} and {}",
                    count(work.eliminations, "elimination"),
                    count(work.resolutions, "resolution")
                )
            }
            Procedure::LocalSearch => count(work.flips, "flip"),
        };
        (!matches!(self.run.outcome, Outcome::Unknown(Stop::Interrupted)))
            .then(|| format!("The whole run has {counts}."))
    }

    /// What a reader needs to know in order not to be misled.
    pub fn notes(&self) -> Vec<String> {
        let run = self.run;
        let list = |lits| self.names.list(lits, ", ", LONGEST_CLAUSE);
        let mut notes = Vec::new();
        if run.cut {
            notes.extend(self.whole_work());
            notes.extend(self.advice_when_cut.map(String::from));
        }
        let lacks_candidates = |event: &Event| matches!(&event.action, Action::Walk(Walk::Flip { candidates, .. }) if candidates.is_empty());
        if run.events.iter().any(lacks_candidates) {
            notes.push(format!(
                "Where a flip has more than {MOST_CANDIDATES} candidates, they are not listed."
            ));
        }
        if !run.skipped.is_empty() {
            notes.push(format!(
                "Given but skipped, being assigned already or in no clause: {}.",
                list(&run.skipped)
            ));
        }
        if !run.unused.is_empty() {
            notes.push(format!("Given but not reached: {}.", list(&run.unused)));
        }
        if run.clauses.iter().any(|clause| matches!(clause.origin, Origin::Derived(_))) {
            notes.push("Clauses S1, S2, … come from simplification, whose work is not shown.".into());
        }
        if run.assignments.iter().any(|assignment| assignment.cause == Cause::Unreported) {
            notes.push(
                "Literals marked ? or unreported were assigned without a step, and are shown at level 0."
                    .into(),
            );
        }
        if !run.cut && !self.steps_reach_the_answer() {
            notes.push(
                "The answer was found outside the search: on reading or simplifying the clauses, or by a guess.".into(),
            );
        }
        notes
    }

    fn steps_reach_the_answer(&self) -> bool {
        let events = &self.run.events;
        match self.run.outcome {
            _ if !matches!(self.run.procedure, Procedure::Dpll | Procedure::Cdcl) => true,
            Outcome::Sat(_) => self.satisfying_trail().is_some(),
            Outcome::Unsat if self.run.graphs.last().is_some_and(|graph| graph.level == 0) => true,
            Outcome::Unsat => {
                let is_conflict = |event: &&Event| matches!(event.action, Action::Conflict(_));
                events.iter().rfind(is_conflict).is_some_and(|last| {
                    self.run
                        .trail(last.top)
                        .all(|assignment| !matches!(assignment.cause, Cause::Decision { .. }))
                })
            }
            Outcome::Unknown(_) => true,
        }
    }
}
