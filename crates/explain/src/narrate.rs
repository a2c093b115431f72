//! The words for a run, shared by all three formats.
//!
//! Invariant: a sentence states only what the recorded steps show.

use crate::assignment::{Assignment, Cause};
use crate::clauses::{ClauseRef, Label, MOST_LISTED};
use crate::graph::Graph;
use crate::names::LONGEST_CLAUSE;
use crate::run::{Action, Dropped, Event, Run};
use crate::{Explanation, Names};
use backjump_core::{Cnf, Lit, Model, Outcome, Var};
use std::collections::BTreeSet;

/// A model is abridged after this many literals.
const LONGEST_MODEL: usize = 200;

#[derive(Clone, Copy)]
pub(crate) struct Narrator<'a> {
    pub run: &'a Run,
    pub names: &'a Names,
    cnf: &'a Cnf,
}

impl Explanation<'_> {
    pub(crate) fn narrators(&self) -> impl Iterator<Item = Narrator<'_>> {
        self.runs.iter().map(|run| Narrator { run, names: &self.names, cnf: self.cnf })
    }

    /// The formula's size.
    pub(crate) fn size(&self) -> String {
        format!("{}, {}", count(self.cnf.num_vars(), "variable"), count(self.cnf.num_clauses(), "clause"))
    }

    /// What the invented variables stand for.
    pub(crate) fn definitions(&self) -> Vec<String> {
        let meanings = self.names.meanings();
        let define = |(&var, meaning)| format!("{} stands for {meaning}", self.names.var(var));
        let mut lines: Vec<String> = meanings.iter().take(MOST_LISTED).map(define).collect();
        if meanings.len() > MOST_LISTED {
            lines.push(format!("… {} more", meanings.len() - MOST_LISTED));
        }
        lines
    }
}

impl Narrator<'_> {
    pub fn rule(&self, event: &Event) -> &'static str {
        match event.action {
            Action::Assign(assignment) => match self.run[assignment].cause {
                Cause::Decision { .. } => "Decide",
                Cause::Flip => "Flip",
                Cause::Pure => "Pure",
                Cause::Reason(_) | Cause::Unreported => "Propagate",
            },
            Action::Conflict(_) => "Conflict",
            Action::Explain { .. } => "Explain",
            Action::Learn { .. } => "Learn",
            Action::Back { .. } => "Back",
            Action::Restart => "Restart",
            Action::Forget(_) => "Forget",
        }
    }

    /// What follows the rule's name on a line.
    pub fn detail(&self, event: &Event) -> String {
        match &event.action {
            Action::Assign(assignment) => {
                let Assignment { lit, cause, .. } = self.run[*assignment];
                let lit = self.names.lit(lit);
                match cause {
                    Cause::Reason(reason) => format!("{lit} by {}", self.clause(reason)),
                    Cause::Decision { given: true } => format!("{lit} (given)"),
                    _ => lit,
                }
            }
            Action::Conflict(clause) => self.clause(*clause),
            Action::Explain { pivot, reason, resolvent, dropped } => {
                let by = reason.map(|reason| format!(" by {}", self.run[reason].label)).unwrap_or_default();
                let (pivot, resolvent) = (self.names.lit(*pivot), self.names.clause(resolvent));
                format!("{pivot}{by} gives {resolvent}{}", self.dropped(dropped))
            }
            Action::Learn { clause, dropped } => format!("{}{}", self.clause(*clause), self.dropped(dropped)),
            Action::Back { .. } => format!("to level {}", event.level),
            Action::Restart => String::new(),
            Action::Forget(number) => count(*number, "learned clause"),
        }
    }

    /// The step as a line of the search tree.
    pub fn line(&self, event: &Event) -> String {
        match event.action {
            Action::Assign(assignment) if matches!(self.run[assignment].cause, Cause::Reason(_)) => {
                self.detail(event)
            }
            _ => format!("{} {}", self.rule(event), self.detail(event)).trim_end().into(),
        }
    }

    /// Why the rule applies, in a sentence or two.
    pub fn why(&self, event: &Event) -> String {
        let level = event.level;
        match &event.action {
            Action::Assign(assignment) => self.why_assigned(&self.run[*assignment]),
            Action::Conflict(clause) => {
                let end = if level == 0 { " No decision is left to undo." } else { "" };
                format!("Every literal of {} is false.{end}", self.run[*clause].label)
            }
            Action::Explain { pivot, reason, .. } => {
                let reason = reason.map_or("the clause".into(), |reason| self.clause(reason));
                let pivot = self.names.lit(*pivot);
                format!(
                    "The conflict clause is resolved with {reason}, which implied {pivot}. It is still false."
                )
            }
            Action::Learn { clause, .. } => match self.run[*clause].lits.first() {
                Some(&first) => {
                    let (first, uip) = (self.names.lit(first), self.names.lit(!first));
                    format!("{first} is the only literal from the conflict's level, so {uip} is the 1-UIP.")
                }
                None => "The empty clause follows from the formula.".into(),
            },
            Action::Back { from, asserts } => {
                let undone = match from.saturating_sub(level) {
                    0 => "No level is undone".into(),
                    1 => format!("Level {from} is undone"),
                    _ => format!("Levels {} to {from} are undone", level + 1),
                };
                match asserts.map(|clause| self.run[clause].label) {
                    Some(label) => format!("{undone}: level {level} is the lowest at which {label} is unit."),
                    None => format!("{undone}."),
                }
            }
            Action::Restart => "The search begins again and keeps what it has learned.".into(),
            Action::Forget(_) => {
                "Learned clauses follow from the formula, so deleting them loses no answer.".into()
            }
        }
    }

    fn why_assigned(&self, assignment: &Assignment) -> String {
        let (lit, opposite) = (self.names.lit(assignment.lit), self.names.lit(!assignment.lit));
        let level = assignment.level;
        match assignment.cause {
            Cause::Decision { given: true } => {
                format!("{lit} is the next given decision. It opens level {level}.")
            }
            Cause::Decision { given: false } => {
                format!("The solver chooses {lit}, which opens level {level}.")
            }
            Cause::Flip => format!("{opposite} has failed, so {lit} is tried at level {level}."),
            Cause::Pure => format!("{opposite} is in no clause that is still open, so {lit} does no harm."),
            Cause::Reason(reason) => match &self.run[reason] {
                clause if clause.lits.len() == 1 => format!("{} has no other literal.", clause.label),
                clause => format!("Every other literal of {} is false, so {lit} must be true.", clause.label),
            },
            Cause::Unreported => format!("The solver found {lit} without reporting a step."),
        }
    }

    /// A clause with its label.
    pub fn clause(&self, clause: ClauseRef) -> String {
        format!("{} {}", self.run[clause].label, self.names.clause(&self.run[clause].lits))
    }

    /// A node of an implication graph.
    pub fn node(&self, assignment: &Assignment) -> String {
        format!("{} @{}", self.names.lit(assignment.lit), assignment.level)
    }

    pub fn cause(&self, assignment: &Assignment) -> String {
        match assignment.cause {
            Cause::Decision { .. } => "decision".into(),
            Cause::Flip => "flipped".into(),
            Cause::Pure => "pure".into(),
            Cause::Reason(reason) => format!("by {}", self.run[reason].label),
            Cause::Unreported => "unreported".into(),
        }
    }

    /// What the analysis of a conflict found, if it was finished.
    pub fn finding(&self, graph: &Graph) -> Option<String> {
        let Some(cut) = graph.cut else {
            let at_level =
                graph.falsifiers.iter().filter(|&&node| self.run[node].level == graph.level).count();
            return match (graph.level, at_level) {
                (0, _) => Some("No decision is involved, so the formula is unsatisfiable".into()),
                (level, 1) => Some(format!("Nothing to learn: the clause is unit below level {level}")),
                _ => None,
            };
        };
        let (uip, learned) = (self.names.lit(self.run[cut.uip].lit), self.clause(cut.learned));
        let other = graph.back.filter(|&level| level != cut.backjump_level);
        let other =
            other.map(|level| format!(" (the solver goes back to level {level})")).unwrap_or_default();
        Some(format!("1-UIP {uip}, learned {learned}, backjump level {}{other}", cut.backjump_level))
    }

    fn dropped(&self, dropped: &Dropped) -> String {
        [(&dropped.at_root, "false at level 0"), (&dropped.minimized, "minimized away")]
            .iter()
            .filter(|(lits, _)| !lits.is_empty())
            .map(|(lits, why)| format!("; {} {why}", self.names.list(lits, ", ", LONGEST_CLAUSE)))
            .collect()
    }

    /// How the run ended.
    pub fn verdict(&self) -> String {
        let answer = match &self.run.outcome {
            Outcome::Sat(model) => self.model(model),
            Outcome::Unsat => "Unsatisfiable.".into(),
            Outcome::Unknown(_) if self.run.cut => "No answer yet.".into(),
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
        let lits: Vec<Lit> = atoms.map(|var| var.lit(model.value(var))).collect();
        if lits.is_empty() {
            return "Satisfiable.".into();
        }
        format!("Satisfiable: {}", self.names.list(&lits, ", ", LONGEST_MODEL))
    }

    /// The work that the steps show.
    pub fn totals(&self) -> String {
        let of = |rule| self.run.events.iter().filter(|event| self.rule(event) == rule).count();
        let (steps, decisions) = (count(self.run.events.len(), "step"), count(of("Decide"), "decision"));
        format!(
            "{steps}: {decisions}, {}, {}",
            count(of("Propagate"), "propagation"),
            count(of("Conflict"), "conflict")
        )
    }

    /// What a reader needs to know in order not to be misled.
    pub fn notes(&self) -> Vec<String> {
        let run = self.run;
        let list = |lits| self.names.list(lits, ", ", LONGEST_CLAUSE);
        let mut notes = Vec::new();
        if !run.skipped.is_empty() {
            notes.push(format!(
                "Given but skipped, being assigned already or in no clause: {}.",
                list(&run.skipped)
            ));
        }
        if !run.unused.is_empty() {
            notes.push(format!("Given but not reached: {}.", list(&run.unused)));
        }
        if run.clauses.iter().any(|clause| matches!(clause.label, Label::Derived(_))) {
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
            Outcome::Sat(_) => {
                let top = events.last().and_then(|event| event.top);
                let trail: BTreeSet<Lit> = self.run.trail(top).map(|assignment| assignment.lit).collect();
                let holds = |clause: &[Lit], lit: Lit| trail.contains(&lit) || clause.contains(&!lit);
                self.cnf.clauses().all(|clause| clause.iter().any(|&lit| holds(clause, lit)))
            }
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

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
