//! The resolution proof that an unsatisfiable DPLL tree amounts to.
//!
//! At a conflict, the false clause is resolved with the reasons of its literals, back to the latest decision.
//! What is left refutes that branch. Once the flipped branch has such a clause too, the two are resolved on the
//! decision, and so on up to the root, where the clause is empty. A pure literal is never needed, since its
//! negation was in no open clause. The proof is a tree: what two branches both need, each derives for itself.
//!
//! Invariant: the clause in hand is false under the part of the trail that has not been passed yet.

use crate::assignment::Cause;
use crate::clauses::{ClauseRef, resolve, sorted};
use crate::run::{Action, Premise, Resolution, Run};
use backjump_core::Lit;
use std::collections::HashMap;

/// The lines that lead to the empty clause, which is the last. There are none if the steps do not reach it.
pub(crate) fn of_tree(run: &Run) -> Vec<Resolution> {
    let mut proof = Proof { run, lines: Vec::new(), first_branches: HashMap::new() };
    let mut last = None;
    for (position, event) in run.events.iter().enumerate() {
        if let Action::Conflict(clause) = event.action {
            last = Some(proof.close_branch(position, clause));
        }
    }
    match last {
        Some(Premise::Line(end)) if proof.lines[end].lits.is_empty() => needed_for(end, proof.lines),
        _ => Vec::new(),
    }
}

struct Proof<'a> {
    run: &'a Run,
    lines: Vec<Resolution>,
    /// For each level, the clause that refuted its latest decision.
    first_branches: HashMap<usize, Premise>,
}

impl Proof<'_> {
    fn lits(&self, premise: Premise) -> &[Lit] {
        match premise {
            Premise::Input(clause) => &self.run[clause].lits,
            Premise::Line(line) => &self.lines[line].lits,
        }
    }

    /// Follows a conflict up the trail as far as the first decision that has not been flipped.
    fn close_branch(&mut self, event: usize, conflict: ClauseRef) -> Premise {
        let (run, mut clause) = (self.run, Premise::Input(conflict));
        for assignment in run.trail(run.events[event].top) {
            let reason = match assignment.cause {
                Cause::Decision { .. } => {
                    self.first_branches.insert(assignment.level, clause);
                    break;
                }
                Cause::Reason(reason) => Some(Premise::Input(reason)),
                Cause::Flip => self.first_branches.get(&assignment.level).copied(),
                Cause::Pure | Cause::Unreported => None,
            };
            let Some(reason) = reason.filter(|_| self.lits(clause).contains(&!assignment.lit)) else {
                continue;
            };
            if self.lits(reason).contains(&assignment.lit) {
                let pivot = assignment.lit.var();
                let lits = resolve(self.lits(clause), self.lits(reason), pivot);
                self.lines.push(Resolution { lits, premises: [clause, reason], pivot, event, repeats: None });
                clause = Premise::Line(self.lines.len() - 1);
            } else {
                // The first branch failed without its decision, so the flip was in vain.
                clause = reason;
            }
        }
        clause
    }
}

/// The lines that line `end` rests on, renumbered, with their repeats marked.
fn needed_for(end: usize, lines: Vec<Resolution>) -> Vec<Resolution> {
    let mut needed = vec![false; lines.len()];
    needed[end] = true;
    for position in (0..=end).rev() {
        for premise in lines[position].premises {
            if let Premise::Line(earlier) = premise {
                needed[earlier] |= needed[position];
            }
        }
    }
    let (mut kept, mut new_positions, mut firsts) = (Vec::new(), HashMap::new(), HashMap::new());
    for (position, mut line) in lines.into_iter().enumerate().filter(|&(position, _)| needed[position]) {
        for premise in &mut line.premises {
            if let Premise::Line(earlier) = premise {
                *earlier = new_positions[&*earlier];
            }
        }
        let first = *firsts.entry(sorted(&line.lits)).or_insert(kept.len());
        line.repeats = (first < kept.len()).then_some(first);
        new_positions.insert(position, kept.len());
        kept.push(line);
    }
    kept
}
