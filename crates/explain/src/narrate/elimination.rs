//! The words for the steps of Davis-Putnam.

use super::Narrator;
use crate::clauses::ClauseRef;
use crate::run::Elimination;

impl Narrator<'_> {
    pub(super) fn elimination_detail(&self, step: &Elimination) -> String {
        match step {
            Elimination::Variable { var, positive, negative } => {
                let sides = [("positive", positive), ("negative", negative)].into_iter();
                let sides = sides.filter(|(_, clauses)| !clauses.is_empty());
                let sides: Vec<String> = sides
                    .map(|(sign, clauses)| format!("{sign} in {}", self.labels(clauses, clauses.len())))
                    .collect();
                let is_short_cut = sides.len() == 2
                    && [positive, negative].iter().any(|side| side.len() > 1 && self.has_unit(side));
                let remark = if is_short_cut { "; a unit clause stands for all of its sign" } else { "" };
                format!("{}: {}{remark}", self.names.var(*var), sides.join("; "))
            }
            Elimination::Resolve { pair, resolvent, .. } => {
                let [first, second] = pair.map(|clause| &self.run[clause].label);
                let result = resolvent.map_or("a tautology".into(), |clause| self.clause(clause));
                format!("{first} and {second} give {result}")
            }
            Elimination::Subsume(clause) => self.clause(*clause),
        }
    }

    fn has_unit(&self, clauses: &[ClauseRef]) -> bool {
        clauses.iter().any(|&clause| self.run[clause].lits.len() == 1)
    }

    pub(super) fn why_elimination(&self, step: &Elimination) -> String {
        match step {
            Elimination::Variable { var, positive, negative } => {
                let var = self.names.var(*var);
                if positive.is_empty() || negative.is_empty() {
                    format!("{var} has one sign only, so its clauses go without a resolvent.")
                } else if self.has_unit(positive) || self.has_unit(negative) {
                    format!(
                        "{var} has a unit clause, which stands for all clauses of its sign in the resolvents."
                    )
                } else {
                    format!("The clauses of {var} are replaced by all their resolvents on it.")
                }
            }
            Elimination::Resolve { resolvent: None, .. } => {
                "The resolvent has a variable in both signs, so it says nothing.".into()
            }
            Elimination::Resolve { pivot, pair: [first, second], .. } => {
                let (first, second) = (self.clause(*first), self.clause(*second));
                format!("{first} and {second} are resolved on {}.", self.names.var(*pivot))
            }
            Elimination::Subsume(clause) => {
                format!("{} contains another clause of the set, so it is dropped.", self.run[*clause].label)
            }
        }
    }
}
