//! Takes in the user's clauses and variables, at any time.
//!
//! A new clause is only stored. The next call watches it, so adding costs no propagation, the first call can
//! size all watch lists at once, and no proof step is derived before the input has its numbers.
//!
//! Invariant: every variable of a stored clause is internal; an eliminated one comes back with its clauses.

use super::proof::View;
use super::variables::{Home, Slot};
use super::{Because, ClauseRef, Flag, Formula, Kind};
use crate::lit::{Lit, UserLit, UserVar, Var};
use crate::table::{Key, Table};
use backjump_core::ClauseId;

/// The most variables in use, which leaves the 32 bits of a literal room for those invented meanwhile.
const MAX_VARS: usize = 1 << 29;
/// This many variables in no clause cost little, whatever the size of the formula.
const FEW_UNUSED: usize = 1 << 16;

/// Input that the search has not seen yet.
#[derive(Clone, Default)]
pub struct Pending {
    /// Clauses from here on are not watched.
    first: Option<ClauseRef>,
    units: Vec<(Lit, ClauseId)>,
    empty: Option<ClauseId>,
    /// The clauses that were given with a repeated literal, in order, if the proof has hints.
    repeating: Vec<ClauseId>,
    /// Records of the reconstruction stack whose variables have come back.
    records: Vec<u32>,
    /// Which literals are among `units`.
    is_unit: Vec<bool>,
    seen: Table<Lit, bool>,
    overflowed: bool,
}

impl Pending {
    /// Whether one of the new units satisfies a clause, which then need not be stored.
    #[inline]
    fn satisfies(&self, lits: &[Lit]) -> bool {
        lits.iter().any(|lit| self.is_unit.get(lit.index()) == Some(&true))
    }

    fn push_unit(&mut self, unit: Lit, id: ClauseId) {
        self.is_unit.resize(self.is_unit.len().max(unit.index() + 1), false);
        self.is_unit[unit.index()] = true;
        self.units.push((unit, id));
    }

    /// Whether a clause was dropped for lack of room.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }
}

impl Formula {
    /// The internal literal of `lit`.
    #[inline]
    pub fn import(&mut self, lit: UserLit) -> Lit {
        let slot = self.vars.slot_for(lit.var());
        self.import_slot(slot).lit(lit.is_positive())
    }

    /// The internal literal of `lit`, whose variable simplification must keep from now on.
    pub fn import_frozen(&mut self, lit: UserLit) -> Lit {
        let lit = self.import(lit);
        self.vars.set(lit.var(), Flag::Frozen, true);
        lit
    }

    /// Whether `lit` is true at level 0, as far as the search has come.
    pub fn is_fixed(&self, lit: UserLit) -> bool {
        match self.vars.user_home(lit.var()) {
            Some(Home::Internal(var)) => {
                var.index() < self.trail.vars() && self.trail.fixed_value(var.lit(lit.is_positive())) > 0
            }
            Some(Home::Fixed(value)) => value == lit.is_positive(),
            _ => self.archive.unit(lit.var()).is_some_and(|(value, _)| value == lit.is_positive()),
        }
    }

    /// The selectors of the open groups, outermost first.
    pub fn groups(&self) -> &[Slot] {
        &self.groups
    }

    /// The literals that every call assumes for them.
    pub fn selectors(&mut self) -> Vec<Lit> {
        (0..self.groups.len()).map(|depth| self.import_slot(self.groups[depth]).positive()).collect()
    }

    /// Whether the search has assumed them all.
    pub fn has_selected_groups(&self) -> bool {
        self.trail.level() as usize >= self.groups.len()
    }

    /// Makes the variable that selects a new group of clauses.
    pub fn open_group(&mut self) {
        let var = self.vars.invent(false);
        self.vars.set(var, Flag::Frozen, true);
        self.groups.push(self.vars.slot(var));
    }

    /// Makes the innermost selector false for good, which satisfies the clauses of its group. False if there is none.
    pub fn close_group(&mut self) -> bool {
        let Some(selector) = self.groups.pop() else { return false };
        let var = self.import_slot(selector);
        self.vars.set(var, Flag::Frozen, false);
        self.add_to_group(&[], selector);
        true
    }

    #[inline]
    pub fn import_slot(&mut self, slot: Slot) -> Var {
        match self.vars.home(slot) {
            Home::Internal(var) => var,
            home => self.admit(slot, home),
        }
    }

    fn admit(&mut self, slot: Slot, home: Home) -> Var {
        let var = self.vars.admit(slot);
        match home {
            Home::Fixed(value) => self.pending.push_unit(var.lit(value), self.proof.unit_id(slot)),
            Home::Eliminated(record) => {
                self.counters.restored_variables += 1;
                self.pending.records.push(record);
            }
            Home::Nowhere => {
                if let Some((value, id)) = self.vars.user_var(slot).and_then(|name| self.archive.unit(name)) {
                    self.pending.push_unit(var.lit(value), id);
                }
            }
            Home::Internal(_) => {}
        }
        var
    }

    /// Adds one of the user's clauses, to the innermost group if there is one.
    #[inline]
    pub fn add_input(&mut self, clause: &[UserLit]) {
        let id = self.proof.next_input_id();
        self.add_clause(clause, self.groups.last().copied(), id);
    }

    /// The proof's number for a clause of the user's that comes during the search.
    pub fn next_input_id(&mut self) -> ClauseId {
        self.proof.next_input_id()
    }

    /// Makes such a clause fit for [`Formula::insert`] at any level: in the innermost group, without repeated or fixed
    /// literals, and with the best watches first. Returns its new number, or `None` if it is true for good.
    pub fn fit_to_trail(&mut self, lits: &mut Vec<Lit>, mut id: ClauseId) -> Option<ClauseId> {
        let selector = self.groups.last().copied().map(|selector| self.import_slot(selector));
        if let Some(selector) = selector {
            lits.insert(0, selector.lit(false));
        }
        let size = lits.len();
        self.counters.ticks += 2 + size as u64 / 2;
        if self.refuted || !self.normalize(lits) || lits.iter().any(|&lit| self.trail.fixed_value(lit) > 0) {
            return None;
        }
        if selector.is_some() {
            id = self.prove_in_group(lits);
        }
        let fixed = lits.iter().filter(|&&lit| self.trail.fixed_value(lit) < 0);
        let mut premises: Vec<_> = fixed.map(|lit| self.proof.unit_id(self.vars.slot(lit.var()))).collect();
        lits.retain(|&lit| self.trail.fixed_value(lit) == 0);
        if lits.len() < size || lits.is_empty() {
            premises.push(id);
            id = self.proof.add_from(&self.vars, lits, &premises);
        }
        self.trail.sort_for_watching(lits);
        Some(id)
    }

    /// A selector occurs only negated, so any clause that starts with its negation is RAT.
    fn prove_in_group(&mut self, lits: &[Lit]) -> ClauseId {
        let view = View { arena: &self.arena, trail: &self.trail, vars: &self.vars };
        self.proof.add(view, lits, Because::Rat(&[]))
    }

    /// Adds a clause of the solver's own to a group.
    fn add_to_group(&mut self, clause: &[UserLit], selector: Slot) {
        self.add_clause(clause, Some(selector), ClauseId::default());
    }

    #[inline]
    fn add_clause(&mut self, clause: &[UserLit], selector: Option<Slot>, mut id: ClauseId) {
        let is_full = self.arena.bytes() + size_of_val(clause) > self.arena_limit
            || self.vars.len() + clause.len() > MAX_VARS;
        if is_full && !clause.is_empty() {
            self.pending.overflowed = true;
            return;
        }
        if !self.enter() {
            return;
        }
        let mut lits = std::mem::take(&mut self.scratch);
        lits.clear();
        if let Some(selector) = selector {
            lits.push(self.import_slot(selector).lit(false));
        }
        lits.extend(clause.iter().map(|&lit| self.import(lit)));
        if self.normalize(&mut lits) && !self.refuted && !self.pending.satisfies(&lits) {
            if selector.is_some() {
                id = self.prove_in_group(&lits);
            } else if lits.len() < clause.len() && self.proof.needs_hints() {
                self.pending.repeating.push(id);
            }
            self.enqueue(&lits, id);
        }
        self.scratch = lits;
        self.leave();
    }

    /// Drops repeated literals. False for a tautology.
    // Inlined, since every input clause passes here and most leave at once.
    #[inline(always)]
    fn normalize(&mut self, lits: &mut Vec<Lit>) -> bool {
        match lits[..] {
            [a, b] if a.var() != b.var() => return true,
            [a, b, c] if a.var() != b.var() && a.var() != c.var() && b.var() != c.var() => return true,
            _ => {}
        }
        let seen = &mut self.pending.seen;
        if seen.len() < 2 * self.vars.len() {
            seen.resize(2 * self.vars.len(), false);
        }
        lits.retain(|&lit| !std::mem::replace(&mut seen[lit], true));
        let tautology = lits.iter().any(|&lit| seen[!lit]);
        lits.iter().for_each(|&lit| seen[lit] = false);
        !tautology
    }

    #[inline]
    fn enqueue(&mut self, lits: &[Lit], id: ClauseId) {
        match *lits {
            [] => self.pending.empty = Some(id),
            [unit] => self.pending.push_unit(unit, id),
            _ => {
                self.vars.note_added(lits);
                let clause = self.arena.push(lits, Kind::Irredundant, id);
                self.pending.first.get_or_insert(clause);
            }
        }
    }

    /// Whether there are clauses that the search has not seen yet, the user's or those of variables that have come back.
    pub fn has_pending_clauses(&self) -> bool {
        let Pending { first, units, empty, records, .. } = &self.pending;
        first.is_some() || !units.is_empty() || empty.is_some() || !records.is_empty()
    }

    /// Whether there are such clauses, or new variables.
    pub fn has_input(&self) -> bool {
        self.has_pending_clauses() || self.trail.vars() < self.vars.len()
    }

    /// Gives the declared variables that are in no clause a place in the search, unless they are too many to list.
    pub fn import_unused(&mut self) {
        if self.vars.declared() <= 2 * self.vars.slots() + FEW_UNUSED {
            for var in (0..self.vars.declared()).map(UserVar::from_index) {
                if self.vars.user_home(var).is_none() && self.archive.unit(var).is_none() {
                    self.import(var.positive());
                }
            }
        }
    }

    /// Where the clauses begin that the search has not seen yet.
    pub fn first_pending(&self) -> ClauseRef {
        self.pending.first.unwrap_or(self.arena.end())
    }

    /// At level 0, restores eliminated clauses, assigns the new units and watches the new clauses. After the
    /// first call it takes time in the new input only. Returns the empty or unit clause that is false, if one is.
    pub fn absorb_input(&mut self) -> Option<Vec<Lit>> {
        self.derive_without_repeats();
        self.restore();
        self.grow();
        if let Some(id) = self.pending.empty.take() {
            self.proof.add_from(&self.vars, &[], &[id]);
            self.refuted = true;
            return Some(Vec::new());
        }
        for (unit, id) in std::mem::take(&mut self.pending.units) {
            self.pending.is_unit[unit.index()] = false;
            self.fix(unit, id);
            if self.refuted {
                return Some(vec![unit]);
            }
        }
        let first = self.pending.first.take();
        if !self.attached {
            self.trail.set_propagated(0);
            self.watch_all();
        } else if let Some(first) = first {
            let mut cursor = self.arena.cursor_from(first);
            while let Some(clause) = cursor.next(&self.arena) {
                self.attached = false;
                self.clean_clause(clause);
                self.attached = true;
                if !self.arena.is_garbage(clause) {
                    self.watch(clause);
                }
            }
        }
        None
    }

    /// Gives each new clause that had a repeated literal a copy in the proof without it, for hints to cite.
    /// To a checker that keeps clauses as lists, `1 1` is never unit, but it can be the conflict.
    fn derive_without_repeats(&mut self) {
        let repeating = std::mem::take(&mut self.pending.repeating);
        if repeating.is_empty() {
            return;
        }
        for (unit, id) in &mut self.pending.units {
            if repeating.binary_search(id).is_ok() {
                *id = self.proof.add_from(&self.vars, &[*unit], &[*id]);
            }
        }
        let Some(first) = self.pending.first else { return };
        let mut cursor = self.arena.cursor_from(first);
        while let Some(clause) = cursor.next(&self.arena) {
            let id = self.arena.id(clause);
            if repeating.binary_search(&id).is_ok() {
                let clean = self.proof.add_from(&self.vars, self.arena.lits(clause), &[id]);
                self.arena.set_id(clause, clean);
            }
        }
    }

    fn restore(&mut self) {
        while let Some(record) = self.pending.records.pop() {
            for (clause, id) in self.reconstruction.take(record) {
                let lits: Vec<Lit> =
                    clause.iter().map(|lit| self.import_slot(lit.slot()).lit(lit.is_positive())).collect();
                self.enqueue(&lits, id);
            }
        }
        self.reconstruction.collect(&mut self.vars);
    }
}
