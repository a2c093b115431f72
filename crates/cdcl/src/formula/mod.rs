//! The formula as the solver holds it, and the one door through which its clauses come and go.
//!
//! Search and simplification may read every part, but they add, strengthen and delete clauses only by
//! [`Formula::derive`], [`Formula::strengthen`] and [`Formula::delete`], which tell the proof. So no technique
//! can forget a proof step.
//!
//! Invariant: the irredundant clauses and the units at level 0 are satisfiable exactly if the input is, they
//! imply the redundant clauses, and the reconstruction stack extends their models to models of the input.

mod adopt;
mod archive;
mod arena;
mod collect;
mod dead;
mod export;
mod input;
mod lists;
mod proof;
mod propagate;
mod reconstruction;
mod scratchpad;
mod share;
mod trail;
mod variables;

pub use arena::{Arena, ClauseRef, Kind, MAX_IDLE};
pub use lists::{Lists, Watch};
pub use proof::{Because, Premise};
pub use scratchpad::Scratchpad;
pub use share::Batch;
pub use trail::Trail;
pub use variables::{Flag, Slot, Variables};

use crate::counters::Counters;
use crate::lit::{Lit, Var};
use crate::table::Table;
use archive::Archive;
use backjump_core::{ClauseId, Model, ProofSink, Stop};
use proof::{Proof, View};
use reconstruction::Reconstruction;

/// What the tables indexed by variable take together, roughly.
const BYTES_PER_VARIABLE: usize = 120;

#[derive(Clone, Default)]
pub struct Formula {
    pub arena: Arena,
    pub trail: Trail,
    pub vars: Variables,
    pub counters: Counters,
    /// Meaningful only while `attached`.
    pub watches: Lists,
    /// Whether every clause that is not pending is watched by its first two literals.
    attached: bool,
    pending: input::Pending,
    /// The selectors of the open groups, outermost first.
    groups: Vec<Slot>,
    reconstruction: Reconstruction,
    archive: Archive,
    proof: Proof,
    /// What this copy has to offer, if it belongs to a team.
    outbox: Option<Batch>,
    refuted: bool,
    /// An operation that runs the user's code has begun and not ended. Found set at the next one, it was cut short
    /// by a panic, and no invariant can be trusted any more.
    busy: bool,
    /// The caller wants one answer only, so nothing is kept for later calls.
    one_shot: bool,
    arena_limit: usize,
    /// Internal variables that are fixed, and that are eliminated.
    fixed: usize,
    eliminated: usize,
    /// The sum of those two when the clauses were last rid of such variables.
    cleaned: usize,
    /// The fixed variables that the last compaction had to keep.
    frozen_fixed: usize,
    /// The values in the last model. Those of variables that were fixed and compacted away stay for good.
    slot_values: Table<Slot, bool>,
    scratch: Vec<Lit>,
}

/// A unit clause that the proof has and the trail does not.
#[must_use]
pub struct ProvedUnit(Lit, ClauseId);

macro_rules! view {
    ($formula:expr) => {
        View { arena: &$formula.arena, trail: &$formula.trail, vars: &$formula.vars }
    };
}

impl Formula {
    /// Starts a proof. False if there are clauses already.
    pub fn start_proof(&mut self, sink: Box<dyn ProofSink>) -> bool {
        if self.proof.has_input() || self.proof.is_on() || self.vars.has_invented() {
            return false;
        }
        self.proof.start(sink);
        if self.proof.needs_hints() {
            self.arena.store_ids();
            self.reconstruction.store_ids();
        }
        true
    }

    pub fn flush_proof(&mut self) {
        if self.proof.is_on() && self.vars.has_name_clash() {
            self.proof
                .fail("a clause uses a variable number that the proof has given to a new variable".into());
        }
        self.proof.flush();
    }

    /// Promises that no clause will be added and no second call made.
    pub fn make_one_shot(&mut self) {
        self.one_shot = true;
        self.proof.end_input();
    }

    pub fn is_one_shot(&self) -> bool {
        self.one_shot
    }

    pub fn set_arena_limit(&mut self, bytes: usize) {
        self.arena_limit = bytes;
    }

    /// Begins an operation that may run the user's code. False if an earlier one panicked: nothing may be touched then.
    #[must_use]
    pub fn enter(&mut self) -> bool {
        !std::mem::replace(&mut self.busy, true)
    }

    pub fn leave(&mut self) {
        self.busy = false;
    }

    pub fn is_poisoned(&self) -> bool {
        self.busy
    }

    /// Why no answer can be given: the proof is broken, or a clause was dropped for lack of room.
    pub fn damage(&self) -> Option<Stop> {
        let broken = self.proof.error().map(|cause| Stop::ProofFailed(cause.into()));
        broken.or(self.pending.overflowed().then_some(Stop::ArenaFull))
    }

    /// Why the search cannot go on.
    pub fn fault(&self) -> Option<Stop> {
        self.damage().or((self.arena.bytes() > self.arena_limit).then_some(Stop::ArenaFull))
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes()
            + self.watches.bytes()
            + self.reconstruction.bytes()
            + self.vars.len() * BYTES_PER_VARIABLE
    }

    /// Whether the empty clause has been derived.
    #[inline]
    pub fn is_refuted(&self) -> bool {
        self.refuted
    }

    /// The number of variables that are neither fixed nor eliminated.
    pub fn active_vars(&self) -> usize {
        self.vars.len() - self.fixed - self.eliminated
    }

    /// Whether a variable is neither assigned nor eliminated.
    #[inline]
    pub fn is_active(&self, var: Var) -> bool {
        !self.trail.is_assigned(var) && !self.vars.is(var, Flag::Eliminated)
    }

    /// Adds a clause that follows from the formula. The empty clause refutes it, a unit is assigned at level 0
    /// (it must not have a value at a higher one), and a longer clause is watched by its first two literals.
    pub fn derive(&mut self, lits: &[Lit], kind: Kind, because: Because<'_>) -> Option<ClauseRef> {
        if self.refuted || matches!(lits, &[unit] if self.trail.is_true(unit)) {
            return None;
        }
        let id = self.proof.add(view!(self), lits, because);
        self.insert(lits, kind, id)
    }

    /// Takes in a clause that the proof has.
    pub fn insert(&mut self, lits: &[Lit], kind: Kind, id: ClauseId) -> Option<ClauseRef> {
        match *lits {
            [] => self.refuted = true,
            [unit] => self.fix(unit, id),
            [_, _] if kind != Kind::Ephemeral => return Some(self.store(lits, Kind::Irredundant, id)),
            _ => return Some(self.store(lits, kind, id)),
        }
        None
    }

    /// Derives a unit or the empty clause.
    pub fn derive_fact(&mut self, lits: &[Lit], because: Because<'_>) {
        debug_assert!(lits.len() < 2);
        self.derive(lits, Kind::Irredundant, because);
    }

    /// Proves a unit whose variable has a value now, to be assigned by [`Formula::fix_proved`] after backtracking.
    pub fn prove_unit(&mut self, unit: Lit, because: Because<'_>) -> ProvedUnit {
        ProvedUnit(unit, self.proof.add(view!(self), &[unit], because))
    }

    pub fn fix_proved(&mut self, ProvedUnit(unit, id): ProvedUnit) {
        self.fix(unit, id);
    }

    /// Adds a clause to the proof alone and for good, as the answer to a call with assumptions.
    pub fn conclude(&mut self, lits: &[Lit], because: Because<'_>) {
        self.proof.add(view!(self), lits, because);
    }

    /// Replaces a clause by one that is no longer and follows from the formula, as if by [`Formula::derive`].
    pub fn strengthen(&mut self, clause: ClauseRef, lits: &[Lit], because: Because<'_>) {
        if lits.len() < 2 {
            self.derive_fact(lits, because);
            return self.delete(clause);
        }
        let id = self.proof.add(view!(self), lits, because);
        self.proof.delete(&self.vars, self.arena.id(clause), self.arena.lits(clause));
        self.unwatch(clause);
        if lits.len() == 2 {
            self.arena.make_irredundant(clause);
        }
        if !self.arena.is_redundant(clause) {
            self.vars.note_removed(self.arena.lits(clause));
            self.vars.note_added(lits);
        }
        self.arena.overwrite(clause, lits, id);
        self.watch(clause);
    }

    /// Deletes a clause that the others imply, and that is not the reason of a literal above level 0.
    #[inline]
    pub fn delete(&mut self, clause: ClauseRef) {
        if !self.refuted {
            self.proof.delete(&self.vars, self.arena.id(clause), self.arena.lits(clause));
        }
        self.discard(clause);
    }

    #[inline]
    fn discard(&mut self, clause: ClauseRef) {
        if !self.arena.is_redundant(clause) {
            self.vars.note_removed(self.arena.lits(clause));
            // Propagation drops the watches of a deleted long clause, but never reads a binary one.
            if self.arena.size(clause) == 2 {
                self.unwatch(clause);
            }
        }
        self.arena.discard(clause);
    }

    /// Makes a learned clause part of the problem, so that it can stand in for one that it subsumes.
    pub fn promote(&mut self, clause: ClauseRef) {
        if self.arena.is_redundant(clause) {
            self.arena.make_irredundant(clause);
            self.vars.note_added(self.arena.lits(clause));
        }
    }

    /// Whether a proof is written. Only work that leaves the search alone may depend on it.
    pub fn is_proving(&self) -> bool {
        self.proof.is_on()
    }

    /// Adds a clause to the proof alone, as a premise of later steps until [`Formula::drop_lemmas`].
    pub fn lemma(&mut self, lits: &[Lit], because: Because<'_>) -> Premise {
        self.proof.add_lemma(view!(self), lits, because)
    }

    pub fn drop_lemmas(&mut self) {
        self.proof.drop_lemmas(&self.vars, 0);
    }

    /// Makes a variable that the user cannot name.
    pub fn invent(&mut self) -> Var {
        let var = self.vars.invent(self.one_shot);
        self.grow();
        var
    }

    /// Makes room for new variables, at any level.
    pub fn grow(&mut self) {
        self.trail.grow(self.vars.len());
        if self.attached {
            self.watches.grow(self.vars.len());
        }
    }

    /// Takes a variable out of the formula, with all irredundant clauses that have `witness` and all that have
    /// its negation. Their resolvents must follow from the clauses that remain.
    pub fn eliminate(&mut self, witness: Lit, with: &[ClauseRef], against: &[ClauseRef]) {
        let var = witness.var();
        debug_assert!(!self.attached && self.is_active(var) && !self.vars.is(var, Flag::Frozen));
        let home = self.reconstruction.open(self.vars.slot_lit(witness));
        for (clauses, has_witness) in [(with, true), (against, false)] {
            for &clause in clauses {
                if has_witness || !self.one_shot {
                    let others = self.arena.lits(clause).iter().filter(|lit| lit.var() != var);
                    let others = others.map(|&lit| self.vars.slot_lit(lit));
                    self.reconstruction.push(has_witness, others, self.arena.id(clause));
                }
                // A clause that may come back stays in the proof.
                if self.one_shot { self.delete(clause) } else { self.discard(clause) }
            }
        }
        self.vars.set_home(self.vars.slot(var), home);
        self.vars.set(var, Flag::Eliminated, true);
        self.eliminated += 1;
    }

    /// The model of the input that a complete trail stands for.
    pub fn model(&mut self) -> Model {
        let values = &mut self.slot_values;
        values.resize(self.vars.slots(), false);
        self.trail.lits().iter().for_each(|lit| values[self.vars.slot(lit.var())] = lit.is_positive());
        self.reconstruction.extend(values);
        self.archive.model(self.vars.declared(), self.vars.of_user().map(|(var, slot)| var.lit(values[slot])))
    }

    fn store(&mut self, lits: &[Lit], kind: Kind, id: ClauseId) -> ClauseRef {
        if kind == Kind::Irredundant {
            self.vars.note_added(lits);
        }
        let clause = self.arena.push(lits, kind, id);
        self.watch(clause);
        clause
    }

    /// Assigns a unit clause that the proof has.
    fn fix(&mut self, unit: Lit, id: ClauseId) {
        if self.trail.is_false(unit) {
            debug_assert_eq!(self.trail.level_of(unit), 0);
            self.proof.add_from(&self.vars, &[], &[self.proof.unit_id(self.vars.slot(unit.var())), id]);
            self.refuted = true;
        } else if !self.trail.is_true(unit) {
            self.trail.assign(unit, 0, Watch::NONE);
            self.note_fixed(unit, id);
        }
    }

    fn note_fixed(&mut self, unit: Lit, id: ClauseId) {
        self.proof.set_unit_id(self.vars.slot(unit.var()), id, &self.vars);
        self.fixed += 1;
        self.counters.fixed_variables += 1;
        self.export(&[unit], 0, id);
    }

    /// Derives the unit clause of each literal from `start` on that propagation has assigned at level 0.
    #[cold]
    fn prove_units(&mut self, start: usize) {
        for position in start..self.trail.len() {
            let lit = self.trail.at(position);
            let assignment = self.trail.assignment(lit.var());
            if assignment.level == 0 {
                let id = self.proof.add(view!(self), &[lit], Because::Conflict(assignment.reason.clause()));
                self.note_fixed(lit, id);
            }
        }
    }

    #[inline]
    fn watch(&mut self, clause: ClauseRef) {
        if self.attached && !self.arena.is_ephemeral(clause) {
            let (a, b, binary) =
                (self.arena.lit(clause, 0), self.arena.lit(clause, 1), self.arena.size(clause) == 2);
            self.watches.push(a, Watch::new(b, clause, binary));
            self.watches.push(b, Watch::new(a, clause, binary));
        }
    }

    fn unwatch(&mut self, clause: ClauseRef) {
        if self.attached {
            for &lit in &self.arena.lits(clause)[..2] {
                self.counters.ticks += self.watches.ticks(lit);
                self.watches.remove(lit, clause);
            }
        }
    }
}
