//! A contradiction among XORs, and its proof.
//!
//! Invariant: the XORs follow from the formula, and add up to 0 = 1.

use crate::recover::Xor;
use crate::{adders, chains};
use backjump_core::{Cnf, ProofSink, Stop, Var};
use backjump_detect::{Prover, Residual};

/// XORs that follow from a formula and contradict each other.
#[derive(Clone, Debug)]
pub struct Refutation<'a> {
    cnf: &'a Cnf,
    residual: Residual,
    xors: Vec<Xor>,
}

impl<'a> Refutation<'a> {
    /// The refutation, if `xors` do add up to 0 = 1.
    pub(crate) fn checked(cnf: &'a Cnf, residual: Residual, xors: Vec<Xor>) -> Option<Self> {
        let mut remains = vec![false; residual.num_vars()];
        xors.iter().flat_map(|xor| &xor.vars).for_each(|var| remains[var.index()] ^= true);
        let odd = xors.iter().fold(false, |odd, xor| odd ^ xor.odd);
        (odd && !remains.contains(&true)).then_some(Self { cnf, residual, xors })
    }

    /// How many XORs the contradiction takes.
    pub fn num_xors(&self) -> usize {
        self.xors.len()
    }

    /// The positions of the clauses that it rests on, in order. They are unsatisfiable by themselves.
    pub fn core(&self) -> Vec<usize> {
        let clauses = self.xors.iter().flat_map(|xor| &xor.clauses);
        self.residual.support(self.cnf, clauses.map(|&clause| clause as usize))
    }

    /// Writes and flushes a whole proof of the formula's unsatisfiability. `sink` must not have had any step.
    ///
    /// New variables and clause numbers follow those of the formula. The error is [`Stop::ProofFailed`], or
    /// [`Stop::Interrupted`] if `should_stop` returned true.
    pub fn write(&self, sink: &mut dyn ProofSink, should_stop: &mut dyn FnMut() -> bool) -> Result<(), Stop> {
        let declared = self.cnf.num_vars();
        // A formula may use the highest number, but then it leaves lower ones unused.
        let numbers = (declared..Var::LIMIT).chain(0..declared).map(Var::from_index);
        self.write_with(sink, &mut numbers.filter(|&var| !self.residual.uses(var)), should_stop)
    }

    /// The same, with new variables taken from `fresh`.
    pub fn write_with(
        &self,
        sink: &mut dyn ProofSink,
        fresh: &mut dyn Iterator<Item = Var>,
        should_stop: &mut dyn FnMut() -> bool,
    ) -> Result<(), Stop> {
        let mut prover = Prover::new(self.cnf.num_clauses(), sink, fresh, should_stop);
        let written = if prover.is_pseudo_boolean() {
            adders::write(&self.residual, &self.xors, &mut prover)
        } else {
            chains::write(self.cnf, &self.residual, &self.xors, &mut prover)
        };
        prover.flush().and(written)
    }
}
