//! Clauses that pass between the copies of one formula that a team of solvers holds.
//!
//! Only the team's leader invents variables, so a slot means the same in every copy. Whatever a copy derives follows
//! from the formula at the fork and the definitions of those variables: elimination only projects variables away. So
//! another copy may learn such a clause if it has all its variables. In the common proof each copy owns a duplicate
//! of every clause that it holds, so that no copy deletes what another needs.
//!
//! Invariant: a shared clause's duplicate in the proof is never deleted.

use super::variables::{Home, SlotLit, Variables};
use super::{ClauseRef, Formula, Kind};
use crate::lit::Lit;
use crate::table::Key;
use backjump_core::ClauseId;

/// Clauses in terms that every copy understands.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    lits: Vec<SlotLit>,
    /// The end, glue and proof id of each clause.
    clauses: Vec<(usize, u32, ClauseId)>,
}

/// A clause of a [`Batch`].
#[derive(Clone, Copy)]
pub struct Foreign<'a> {
    lits: &'a [SlotLit],
    glue: u32,
    id: ClauseId,
}

impl Batch {
    pub(super) fn push(&mut self, vars: &Variables, lits: &[Lit], glue: u32, id: ClauseId) {
        self.lits.extend(lits.iter().map(|&lit| vars.slot_lit(lit)));
        self.clauses.push((self.lits.len(), glue, id));
    }

    /// The clauses, oldest first.
    pub fn clauses(&self) -> impl Iterator<Item = Foreign<'_>> {
        self.clauses.iter().scan(0, |start, &(end, glue, id)| {
            Some(Foreign { lits: &self.lits[std::mem::replace(start, end)..end], glue, id })
        })
    }
}

impl Formula {
    /// Has this formula offer its units and the clauses given to [`Formula::share`].
    pub fn start_sharing(&mut self) {
        self.outbox = Some(Batch::default());
    }

    pub fn stop_sharing(&mut self) {
        self.outbox = None;
    }

    /// Offers a learned clause to the other copies.
    #[inline]
    pub fn share(&mut self, clause: ClauseRef, max_glue: u32) {
        if self.outbox.is_some() && self.arena.glue(clause) <= max_glue {
            let lits = self.arena.lits(clause).to_vec();
            self.export(&lits, self.arena.glue(clause), self.arena.id(clause));
        }
    }

    pub(super) fn export(&mut self, lits: &[Lit], glue: u32, id: ClauseId) {
        if let Some(outbox) = &mut self.outbox {
            let id = if lits.len() == 1 { id } else { self.proof.add_from(&self.vars, lits, &[id]) };
            outbox.push(&self.vars, lits, glue, id);
        }
    }

    /// The clauses offered since the last time.
    pub fn take_shared(&mut self) -> Batch {
        self.outbox.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Puts in `lits` those of the clause's literals that are not fixed, the best to watch first. False if the clause is
    /// satisfied for good or has a variable that is not here.
    pub fn localize(&self, clause: Foreign<'_>, lits: &mut Vec<Lit>) -> bool {
        lits.clear();
        for &lit in clause.lits {
            match self.find(lit) {
                Ok(lit) => lits.push(lit),
                Err(Some(false)) => {}
                Err(_) => return false,
            }
        }
        self.trail.sort_for_watching(lits);
        true
    }

    /// The literal here if it is not fixed, and otherwise its value, if it has one.
    pub(super) fn find(&self, lit: SlotLit) -> Result<Lit, Option<bool>> {
        match (lit.slot().index() < self.vars.slots()).then(|| self.vars.home(lit.slot())) {
            Some(Home::Internal(var)) => match self.trail.fixed_value(var.lit(lit.is_positive())) {
                0 => Ok(var.lit(lit.is_positive())),
                value => Err(Some(value > 0)),
            },
            Some(Home::Fixed(value)) => Err(Some(value == lit.is_positive())),
            _ => Err(None),
        }
    }

    /// Learns a clause as [`Formula::localize`] gave it. A unit must not have a value.
    pub fn learn_foreign(&mut self, clause: Foreign<'_>, lits: &[Lit]) -> Option<ClauseRef> {
        let mut premises = Vec::new();
        if self.proof.needs_hints() {
            let fixed = clause.lits.iter().filter(|&&lit| self.find(lit).is_err());
            premises.extend(fixed.map(|lit| self.proof.unit_id(lit.slot())).chain([clause.id]));
        }
        let id = self.proof.add_from(&self.vars, lits, &premises);
        self.counters.ticks += 2 + lits.len() as u64 / 2;
        // A unit that came from outside need not go out again.
        let outbox = self.outbox.take();
        let learned = self.insert(lits, Kind::Redundant(clause.glue.max(1)), id);
        self.outbox = outbox;
        learned
    }
}
