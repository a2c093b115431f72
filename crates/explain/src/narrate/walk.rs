//! The words for the steps of local search.

use super::Narrator;
use crate::names::LONGEST_CLAUSE;
use crate::run::{Action, Candidate, Event, FalseClauses, Walk};
use backjump_core::Lit;

impl Narrator<'_> {
    pub(super) fn walk_detail(&self, step: &Walk, event: &Event) -> String {
        match step {
            Walk::Try(leaves) => {
                let mut lits: Vec<Lit> = self.run.trail(event.top).map(|assignment| assignment.lit).collect();
                lits.reverse();
                format!("{} {}", self.names.list(&lits, ", ", LONGEST_CLAUSE), self.leaves(leaves))
            }
            Walk::Flip { taken, chosen, .. } => {
                let within = taken.map(|clause| format!(" in {}", self.clause(clause))).unwrap_or_default();
                format!("to {}{within} {}", self.names.lit(chosen.lit), self.leaves(&chosen.leaves))
            }
        }
    }

    pub(super) fn why_walk(&self, step: &Walk) -> String {
        let Walk::Flip { taken, chosen, candidates } = step else {
            return "A try starts from a random assignment.".into();
        };
        let var = self.names.var(chosen.lit.var());
        let Some(taken) = taken else {
            return format!("No other flip leaves fewer clauses false than that of {var}.");
        };
        let choice = if candidates.is_empty() {
            format!("{var} is one of its variables")
        } else if candidates.iter().any(|other| other.breaks < chosen.breaks) {
            format!("{var} is a random choice: another of its variables breaks fewer true clauses")
        } else {
            format!("None of its variables breaks fewer true clauses than {var}")
        };
        format!(
            "The false clause {} is taken, and one of its variables flipped. {choice}.",
            self.run[*taken].label
        )
    }

    /// A line for each flip that local search could have made at this step.
    pub fn candidates(&self, event: &Event) -> Vec<String> {
        let Action::Walk(Walk::Flip { taken, chosen, candidates }) = &event.action else { return Vec::new() };
        let name = |candidate: &Candidate| self.names.lit(candidate.lit);
        let width = candidates.iter().map(|candidate| name(candidate).chars().count()).max().unwrap_or(0);
        let line = |candidate: &Candidate| {
            let breaks =
                if taken.is_some() { format!("breaks {}, ", candidate.breaks) } else { String::new() };
            let mark = if candidate.lit == chosen.lit { "  ◀" } else { "" };
            format!("{:width$}  {breaks}{}{mark}", name(candidate), self.leaves(&candidate.leaves))
        };
        candidates.iter().map(line).collect()
    }

    fn leaves(&self, clauses: &FalseClauses) -> String {
        match clauses.count {
            0 => "leaves no clause false".into(),
            count => format!("leaves {count} false: {}", self.labels(&clauses.first, count)),
        }
    }
}
