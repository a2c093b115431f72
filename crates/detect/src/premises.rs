//! The clauses of a [`Residual`] as clauses of a proof about the input.
//!
//! Each is an input clause without its repeated literals and those that units make false, so it follows by unit
//! propagation.
//!
//! Invariant: every unit of the residual is in the proof, and no clause is derived twice.

use crate::{Clause, Prover, Residual};
use backjump_core::{ClauseId, Cnf, Hint, Lit, Stop};
use rustc_hash::FxHashMap;

/// Derives clauses of a residual on demand.
pub struct Premises<'a> {
    cnf: &'a Cnf,
    residual: &'a Residual,
    units: FxHashMap<Lit, ClauseId>,
    derived: FxHashMap<usize, ClauseId>,
}

impl<'a> Premises<'a> {
    /// Derives the units of `residual`, which is that of `cnf`.
    pub fn new(cnf: &'a Cnf, residual: &'a Residual, prover: &mut Prover) -> Result<Self, Stop> {
        let mut premises = Self { cnf, residual, units: FxHashMap::default(), derived: FxHashMap::default() };
        for (lit, reason) in residual.units() {
            let unit = premises.strengthen(reason, vec![lit], prover)?;
            premises.units.insert(lit, unit.id);
        }
        Ok(premises)
    }

    /// The clause of the residual with this number, in the input's variables.
    pub fn clause(&mut self, number: usize, prover: &mut Prover) -> Result<Clause, Stop> {
        let lits = self.residual.clauses()[number].iter().map(|&lit| self.residual.name(lit)).collect();
        self.strengthen(self.residual.origin(number), lits, prover)
    }

    fn strengthen(&mut self, origin: usize, lits: Vec<Lit>, prover: &mut Prover) -> Result<Clause, Stop> {
        let (input, input_id) = (self.cnf.clause(origin), ClauseId::new(origin as u64 + 1));
        if input.len() == lits.len() {
            return Ok(Clause { id: input_id, lits });
        }
        if let Some(&id) = self.derived.get(&origin) {
            return Ok(Clause { id, lits });
        }
        let mut units: Vec<ClauseId> =
            input.iter().filter_map(|&lit| self.units.get(&!lit)).copied().collect();
        units.sort_unstable();
        units.dedup();
        let hints: Vec<Hint> = units.into_iter().chain([input_id]).map(Hint::unit).collect();
        let clause = prover.add(lits, &hints)?;
        self.derived.insert(origin, clause.id);
        Ok(clause)
    }
}
