//! The words for a run, shared by all three formats.
//!
//! Invariant: a sentence states only what the recorded steps show.

mod elimination;
mod summary;
mod walk;

use crate::assignment::{Assignment, Cause};
use crate::clauses::{ClauseRef, MOST_LISTED, Origin};
use crate::graph::Graph;
use crate::names::LONGEST_CLAUSE;
use crate::remainder::{self, LARGEST_SET};
use crate::run::{Action, Dropped, Elimination, Event, Premise, Run, Walk};
use crate::{Explanation, Names, Procedure};
use backjump_core::Cnf;

#[derive(Clone, Copy)]
pub(crate) struct Narrator<'a> {
    pub run: &'a Run,
    pub names: &'a Names,
    pub cnf: &'a Cnf,
    pub advice_when_cut: Option<&'a str>,
}

impl Explanation<'_> {
    pub(crate) fn narrators(&self) -> impl Iterator<Item = Narrator<'_>> {
        let advice_when_cut = self.advice_when_cut.as_deref();
        self.runs.iter().map(move |run| Narrator { run, names: &self.names, cnf: self.cnf, advice_when_cut })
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
            Action::Walk(Walk::Try(_)) => "Try",
            Action::Walk(Walk::Flip { .. }) => "Flip",
            Action::Elimination(Elimination::Variable { .. }) => "Eliminate",
            Action::Elimination(Elimination::Resolve { .. }) => "Resolve",
            Action::Elimination(Elimination::Subsume(_)) => "Subsume",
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
            Action::Learn { clause, dropped, .. } => {
                format!("{}{}", self.clause(*clause), self.dropped(dropped))
            }
            Action::Back { .. } => format!("to level {}", event.level),
            Action::Restart => String::new(),
            Action::Forget(number) => count(*number, "learned clause"),
            Action::Walk(step) => self.walk_detail(step, event),
            Action::Elimination(step) => self.elimination_detail(step),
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
            Action::Learn { asserts, .. } => match *asserts {
                Some(first) => {
                    let (first, uip) = (self.names.lit(first), self.names.lit(!first));
                    format!("{first} is the only literal from the conflict's level, so {uip} is the 1-UIP.")
                }
                None => "The empty clause follows from the formula, so that has no model.".into(),
            },
            Action::Back { from, asserts } => {
                let undone = match from.saturating_sub(level) {
                    0 => "No level is undone".into(),
                    1 => format!("Level {from} is undone"),
                    _ => format!("Levels {} to {from} are undone", level + 1),
                };
                match asserts.map(|clause| &self.run[clause].label) {
                    Some(label) => format!("{undone}: level {level} is the lowest at which {label} is unit."),
                    None => format!("{undone}."),
                }
            }
            Action::Walk(step) => self.why_walk(step),
            Action::Elimination(step) => self.why_elimination(step),
            Action::Restart if self.run.procedure == Procedure::LocalSearch => {
                "This try has used up its flips.".into()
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

    /// The labels of the first few of `total` clauses.
    fn labels(&self, clauses: &[ClauseRef], total: usize) -> String {
        let shown = clauses.iter().take(LONGEST_CLAUSE);
        let mut labels: Vec<String> = shown.map(|&clause| self.run[clause].label.clone()).collect();
        if total > labels.len() {
            labels.push(format!("… {} more", total - labels.len()));
        }
        labels.join(", ")
    }

    /// Whether the run has clause sets, and the formula is small enough to show them.
    pub fn shows_clause_sets(&self) -> bool {
        matches!(self.run.procedure, Procedure::Dpll | Procedure::DavisPutnam)
            && self.cnf.num_clauses() <= LARGEST_SET
    }

    /// The clauses that are left after the step at `position`, each as a set, if the step changes them.
    pub fn clause_set(&self, position: usize) -> Option<Vec<String>> {
        let left = self.shows_clause_sets().then(|| remainder::after(self.run, position))??;
        let write = |lits: &Vec<_>| match lits[..] {
            [] => "□".into(),
            _ => format!("{{{}}}", self.names.list(lits, ", ", LONGEST_CLAUSE)),
        };
        let mut parts: Vec<String> = left.iter().take(LARGEST_SET).map(write).collect();
        if left.len() > LARGEST_SET {
            parts.push(format!("… {} more", left.len() - LARGEST_SET));
        }
        Some(parts)
    }

    /// A line of the resolution proof: its label, its clause, and where that comes from.
    pub fn resolution(&self, position: usize) -> [String; 3] {
        let of_line = |position: usize| self.names.label(Origin::Resolvent(position + 1));
        let line = &self.run.refutation[position];
        let [first, second] = line.premises.map(|premise| match premise {
            Premise::Input(clause) => self.run[clause].label.clone(),
            Premise::Line(earlier) => of_line(earlier),
        });
        let again = line.repeats.map(|first| format!("; {} again", of_line(first))).unwrap_or_default();
        let source = format!("from {first} and {second} on {}{again}", self.names.var(line.pivot));
        [of_line(position), self.names.clause(&line.lits), source]
    }

    /// The size of the resolution proof.
    pub fn proof_size(&self) -> String {
        let lines = &self.run.refutation;
        match lines.iter().filter(|line| line.repeats.is_some()).count() {
            0 => count(lines.len(), "resolution"),
            repeats => format!("{}, {repeats} of them done before", count(lines.len(), "resolution")),
        }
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
}

fn count(number: impl ToString, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}
