//! The model-based test of the incremental solver (after Artho, Biere and Seidl, 2013).
//!
//! The model is a plain list of the live clauses. Whatever the solver says is checked against that list:
//! directly where it gives a model, and by DPLL where it says that there is none.

mod draw;
mod oracle;
mod session;
mod text;
mod withholder;

pub use draw::Scripts;

use crate::campaign::Case;
use crate::settings::{CdclSettings, StructureSettings};
use crate::shrink::{rank, sublist, vars_of};
use crate::{Fault, Tally, Verdict};
use backjump_core::Lit;
use backjump_proof::Format;
use std::sync::Arc;

/// A sequence of calls on a new solver. Every sublist of the calls is a valid sequence too.
#[derive(Clone, Debug)]
pub struct Script {
    settings: Arc<CdclSettings>,
    detection: Arc<StructureSettings>,
    proof: Option<Format>,
    calls: Vec<Call>,
}

#[derive(Clone, Debug)]
enum Call {
    /// A call that takes literals.
    With(Verb, Vec<Lit>),
    Declare(usize),
    Push,
    Pop,
    /// Goes on with a clone.
    Clone,
    /// `solve_once` on a clone.
    Once,
    /// `unsat_core` of the live clauses, minimal or not.
    Core(bool),
    /// Stops the next query early.
    Brake(Brake, u64),
    /// Sets the learned-clause callback for clauses up to this length, or clears it for 0.
    Learn(usize),
    Configure(String, String),
    /// Sets the number of threads, and whether they run in lockstep.
    Threads(usize, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verb {
    Add,
    /// Adds the clause to the search itself, past the front door.
    Bypass,
    /// Solves under the literals as assumptions.
    Solve,
    /// The same, and then minimises the failed assumptions.
    Minimize,
    /// Adds the literals as a clause to a clone, solves that, and drops it.
    Fork,
    Hint,
    Unhint,
    /// Enumerates models projected on the literals' variables.
    Project,
    /// Enumerates whole models. The literals mean nothing.
    Models,
    /// Enumerates under the first two literals, projected on the others' variables.
    Restrict,
    /// Gives the clause to the propagator instead of the solver.
    Hold,
    /// Solves with the propagator, under the literals.
    Consult,
    /// The same in a group of its own.
    ConsultAside,
    /// Gives the literals' variables small priorities, some of them 0.
    Prioritize,
    /// Has a clone find the model that is best by these literals.
    Optimize,
    Propagate,
    /// Tries to flip the literals' variables in a model.
    Flip,
    /// Simplifies, keeping the literals' variables.
    Simplify,
}

/// A way to stop a query, with a count where it takes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Brake {
    /// The solver's interrupt handle.
    Handle,
    /// An interrupt in its limits.
    Shared,
    Conflicts,
    Decisions,
    Propagations,
    /// An observer that stops it at a poll, which may fall inside any pass.
    Polls,
    /// The same, but observing every step.
    Steps,
}

impl Case for Script {
    const COMMAND: &str = "api-check";
    const EXTENSION: &str = "calls";

    fn check(&self, tally: &mut Tally) -> Result<(), Fault> {
        session::run(self, tally)
    }

    fn simplify(mut self, verdict: &mut dyn FnMut(&Self) -> Verdict) -> Self {
        self.calls =
            sublist(self.calls.clone(), |calls| verdict(&Self { calls: calls.to_vec(), ..self.clone() }));
        for position in 0..self.calls.len() {
            let Call::With(verb, lits) = self.calls[position].clone() else { continue };
            let needed = sublist(lits, |rest| {
                self.calls[position] = Call::With(verb, rest.to_vec());
                verdict(&self)
            });
            self.calls[position] = Call::With(verb, needed);
        }
        self.settings = self.settings.shrink(|settings| verdict(&Self { settings, ..self.clone() }));
        self.detection = self.detection.shrink(|detection| verdict(&Self { detection, ..self.clone() }));
        for simplify in [Self::without_proof, Self::renumbered] {
            let candidate = simplify(self.clone());
            if verdict(&candidate) == Verdict::Fails {
                self = candidate;
            }
        }
        self
    }
}

impl Script {
    fn without_proof(self) -> Self {
        Self { proof: None, ..self }
    }

    fn renumbered(mut self) -> Self {
        let vars = vars_of(self.lits_mut().map(|lit| *lit));
        self.lits_mut().for_each(|lit| *lit = rank(&vars, *lit));
        self
    }

    fn lits_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        self.calls
            .iter_mut()
            .filter_map(|call| if let Call::With(_, lits) = call { Some(lits) } else { None })
            .flatten()
    }
}
