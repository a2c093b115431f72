//! Writes the proof of a refutation that a method beside the search has found.
//!
//! Methods work without a proof, and repeat what it needs only once they have refuted the formula. So a model costs no
//! proof, and steps that remove models enter a proof only if they end it. The steps come in the order in which the
//! formula grew: the units that fix twins, then the clauses that break symmetry, and last the refutation.
//!
//! Invariant: writing can be stopped at any step and begun again, because every attempt starts from the input.

use crate::engine::ShouldStop;
use crate::sequel::Sequel;
use crate::{Options, Proof, twins};
use backjump_core::{ClauseId, Cnf, Inference, Outcome, ProofSink, Stop};

/// How a method has refuted its formula, as far as a proof needs to know.
pub enum Argument {
    Parity,
    Counting(backjump_counting::Refutation),
    Tree(Box<backjump_dpll::Tree>),
    /// A fresh search, after breaking symmetries within so many ticks, if at all.
    Search(Option<u64>),
}

/// All that it takes to finish a proof.
pub struct Certificate {
    pub input: Cnf,
    pub options: Options,
    /// How often twins were fixed before the argument.
    pub twin_rounds: usize,
    pub argument: Argument,
}

/// What is left to do when a certificate's own steps are written.
pub enum Rest {
    Nothing,
    /// A search must refute this formula, and write to this sink.
    Search(Cnf, Box<dyn ProofSink>),
}

impl Certificate {
    pub fn write(&mut self, proof: &Proof, is_final: bool, should_stop: ShouldStop) -> Result<Rest, Stop> {
        if let Some(end) = proof.end() {
            return end.map(|()| Rest::Nothing);
        }
        let fresh = &mut proof.take_over(self.input.num_vars(), is_final);
        let mut sequel = Sequel::new(proof, self.input.num_clauses());
        if sequel.is_pseudo_boolean() {
            let mut infer = |step| {
                sequel.infer(ClauseId::default(), step).map_err(|error| Stop::ProofFailed(error.to_string()))
            };
            infer(Inference::Reset)?;
            if !is_final {
                // A clause that the user adds later need not have the symmetries and twins of these.
                infer(Inference::Truncate(ClauseId::new(self.input.num_clauses() as u64 + 1)))?;
            }
        }
        let mut cnf = self.input.clone();
        for _ in 0..self.twin_rounds {
            let units = twins::prove(&cnf, self.options.own.structure_eager, &mut sequel, should_stop)?;
            units.iter().for_each(|&(_, unit)| cnf.push(&[unit]));
            sequel = sequel.then(units.into_iter().map(|(id, _)| id));
        }
        match &mut self.argument {
            Argument::Parity => {
                let found = backjump_parity::analyze(&cnf, &self.options.parity, u64::MAX, should_stop);
                let backjump_parity::Finding::Refuted(refutation) = found.finding else {
                    return Err(if found.exhausted { Stop::Interrupted } else { not_repeated() });
                };
                refutation.write_with(&mut sequel, fresh, should_stop)?;
            }
            Argument::Counting(refutation) => refutation.write(&cnf, &mut sequel, fresh, should_stop)?,
            Argument::Tree(tree) => {
                tree.prove(&mut sequel, ClauseId::new(cnf.num_clauses() as u64 + 1), should_stop)?;
            }
            Argument::Search(None) => return Ok(Rest::Search(cnf, Box::new(sequel))),
            &mut Argument::Search(Some(ticks)) => {
                let options = &self.options.symmetry;
                let breaking =
                    backjump_symmetry::prove_breaking(&cnf, options, ticks, &mut sequel, should_stop)?;
                breaking.iter().for_each(|(_, clause)| cnf.push(clause));
                return Ok(Rest::Search(cnf, Box::new(sequel.then(breaking.into_iter().map(|(id, _)| id)))));
            }
        }
        Ok(Rest::Nothing)
    }
}

/// Whether the proof is complete, after the last of its writers has come to this outcome.
pub fn conclude(proof: &Proof, outcome: Outcome) -> Result<(), Stop> {
    match (proof.end(), outcome) {
        (Some(end), _) => end,
        (None, Outcome::Unknown(stop)) => Err(stop),
        (None, _) => Err(not_repeated()),
    }
}

fn not_repeated() -> Stop {
    Stop::ProofFailed("a refutation could not be repeated; this is a bug in backjump".into())
}
