//! Lets a method continue a proof as if it wrote one of its own.
//!
//! The method's formula is the input and some clauses that have been derived. It numbers those from 1 and its own steps
//! after them, and a sequel turns these numbers into the proof's.
//!
//! Invariant: the numbers that reach the proof increase, and no input clause is deleted.

use crate::Proof;
use backjump_core::{ClauseId, Hint, Inference, Lit, Operation, ProofSink};
use std::io;

pub struct Sequel {
    proof: Proof,
    inputs: u64,
    /// The proof's numbers for the derived clauses of the method's formula.
    derived: Vec<ClauseId>,
    /// The proof's last number before the method's first step.
    last_id: u64,
    needs_hints: bool,
    hints: Vec<Hint>,
}

impl Sequel {
    /// For a method whose formula is the first `inputs` clauses of the input.
    pub fn new(proof: &Proof, inputs: usize) -> Self {
        let (last_id, needs_hints) = {
            let shared = proof.lock();
            (shared.last_id.get(), shared.sink.needs_hints())
        };
        let (derived, hints) = Default::default();
        Self { proof: proof.handle(), inputs: inputs as u64, derived, last_id, needs_hints, hints }
    }

    /// For the next method, whose formula also has these clauses of this one's steps.
    pub fn then(self, clauses: impl IntoIterator<Item = ClauseId>) -> Self {
        let more: Vec<ClauseId> = clauses.into_iter().map(|id| self.translate(id)).collect();
        let last_id = self.proof.lock().last_id.get();
        Self { derived: [self.derived, more].concat(), last_id, ..self }
    }

    fn translate(&self, id: ClauseId) -> ClauseId {
        let Some(position) = id.get().checked_sub(self.inputs + 1) else { return id };
        match self.derived.get(position as usize) {
            Some(&derived) => derived,
            None => ClauseId::new(self.last_id + 1 + position - self.derived.len() as u64),
        }
    }
}

impl ProofSink for Sequel {
    fn needs_hints(&self) -> bool {
        self.needs_hints
    }

    fn add(&mut self, id: ClauseId, clause: &[Lit], hints: &[Hint]) -> io::Result<()> {
        self.hints.clear();
        for hint in hints {
            let id = self.translate(hint.id());
            self.hints.push(if hint.to_lrat() < 0 { Hint::candidate(id) } else { Hint::unit(id) });
        }
        self.proof.lock().write(|shared| shared.add(self.translate(id), clause, &self.hints))
    }

    fn delete(&mut self, id: ClauseId, clause: &[Lit]) -> io::Result<()> {
        let id = self.translate(id);
        self.proof
            .lock()
            .write(|shared| if shared.is_input(id) { Ok(()) } else { shared.sink.delete(id, clause) })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.proof.lock().write(|shared| shared.sink.flush())
    }

    fn is_pseudo_boolean(&self) -> bool {
        self.proof.is_pseudo_boolean()
    }

    fn infer(&mut self, id: ClauseId, inference: Inference<'_>) -> io::Result<()> {
        let translated: Vec<Operation>;
        let inference = if let Inference::CuttingPlanes(operations) = inference {
            let translate = |&operation: &Operation| match operation {
                Operation::Push(id) => Operation::Push(self.translate(id)),
                operation => operation,
            };
            translated = operations.iter().map(translate).collect();
            Inference::CuttingPlanes(&translated)
        } else {
            inference
        };
        let id = self.translate(id);
        self.proof.lock().write(|shared| {
            shared.last_id = shared.last_id.max(id);
            shared.sink.infer(id, inference)
        })
    }
}
