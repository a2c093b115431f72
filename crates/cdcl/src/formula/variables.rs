//! The map between the user's variables and the solver's.
//!
//! Every variable in use has a [`Slot`], which says where it is now: in the solver, fixed and compacted away, or
//! eliminated. What must outlive a compaction names slots. They change only between calls, when `dead.rs` drops
//! those that nothing names.
//!
//! Invariant: `slots[slot_of[var]].home` is `Internal(var)` for every variable that is not eliminated.

use crate::lit::{Lit, Renaming, UserLit, UserVar, Var};
use crate::table::{Key, Table};
use backjump_core::Numbering;
use rustc_hash::FxHashSet;

/// How many names the upper half of the range has. A proof takes those of invented variables from there.
const UPPER_NAMES: usize = UserVar::LIMIT / 2;

/// The number of a variable that compaction does not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(u32);

impl Slot {
    pub fn lit(self, value: bool) -> SlotLit {
        SlotLit(self.0 << 1 | u32::from(!value))
    }
}

impl Key for Slot {
    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A literal of a [`Slot`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlotLit(pub(super) u32);

impl SlotLit {
    #[inline]
    pub fn slot(self) -> Slot {
        Slot(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// Not in use yet, or in no clause but those of eliminated variables. Any value will do.
    Nowhere,
    Internal(Var),
    Fixed(bool),
    /// Its clauses are in this record of the reconstruction stack.
    Eliminated(u32),
}

#[derive(Clone, Copy)]
struct Entry {
    /// The user's name, or the proof's for an invented variable.
    name: UserVar,
    home: Home,
}

/// One bit of what is known about a variable.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Flag {
    /// The user has no name for it.
    Invented = 1,
    /// It must stay: it has been assumed or hinted, or selects an open group.
    Frozen = 1 << 1,
    /// It is in no clause any more, and waits for compaction.
    Eliminated = 1 << 2,
    /// It lost a clause since elimination last tried it.
    ToEliminate = 1 << 3,
    /// It got a clause since subsumption last ran.
    ToSubsume = 1 << 4,
    /// It got a clause since variable addition last tried it.
    ToFactor = 1 << 5,
    /// Sweeping has not tried it in the current cycle.
    ToSweep = 1 << 6,
    /// Probing has not tried it in the current cycle.
    ToProbe = 1 << 7,
}

const GOT_CLAUSE: u8 = Flag::ToSubsume as u8 | Flag::ToFactor as u8;
const NEW: u8 = GOT_CLAUSE | Flag::ToEliminate as u8 | Flag::ToSweep as u8 | Flag::ToProbe as u8;

#[derive(Clone, Default)]
pub struct Variables {
    numbering: Numbering,
    /// By the number that `numbering` gives.
    user_slots: Table<usize, Slot>,
    slots: Table<Slot, Entry>,
    slot_of: Table<Var, Slot>,
    flags: Table<Var, u8>,
    /// The highest variable number that the user has used or declared.
    declared: usize,
    /// How many names from the top of the range have been given to invented variables or skipped.
    top_names: usize,
    /// How many names right after `declared` have been given to invented variables.
    next_names: usize,
    /// The user's upper names that have lost their slots, and that a proof still knows.
    proof_names: FxHashSet<UserVar>,
    name_clash: bool,
}

impl Variables {
    /// The number of internal variables.
    #[inline]
    pub fn len(&self) -> usize {
        self.slot_of.len()
    }

    pub fn slots(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn all_slots(&self) -> impl Iterator<Item = Slot> {
        (0..self.slots() as u32).map(Slot)
    }

    /// Where one of the user's variables is, unless it has not been used or has been freed since.
    pub fn user_home(&self, var: UserVar) -> Option<Home> {
        Some(self.home(self.user_slots[self.numbering.get(var)?]))
    }

    pub fn declared(&self) -> usize {
        self.declared
    }

    pub fn declare(&mut self, count: usize) {
        self.declared = self.declared.max(count.min(UserVar::LIMIT));
    }

    pub fn has_invented(&self) -> bool {
        self.top_names + self.next_names > 0
    }

    /// Whether the user has used a name that a proof knows as an invented variable.
    pub fn has_name_clash(&self) -> bool {
        self.name_clash
    }

    #[inline]
    pub(super) fn slot_for(&mut self, var: UserVar) -> Slot {
        let number = self.numbering.insert(var);
        if number == self.user_slots.len() {
            self.declare(var.index() + 1);
            let was_passed = var.index() + self.top_names >= UserVar::LIMIT;
            self.name_clash |= was_passed && !self.proof_names.contains(&var);
            let slot = self.new_slot(var);
            self.user_slots.push(slot);
        }
        self.user_slots[number]
    }

    fn new_slot(&mut self, name: UserVar) -> Slot {
        self.slots.push(Entry { name, home: Home::Nowhere });
        Slot(self.slots.len() as u32 - 1)
    }

    /// The internal literal of `lit`, if it has one now.
    pub fn find(&self, lit: UserLit) -> Option<Lit> {
        match self.user_home(lit.var())? {
            Home::Internal(var) => Some(var.lit(lit.is_positive())),
            _ => None,
        }
    }

    /// Makes a variable that the user cannot name. A proof calls it by the next unused number if no more input
    /// will come, and otherwise by one from the top of the range, which later input is least likely to use.
    pub(super) fn invent(&mut self, input_is_final: bool) -> Var {
        let next = self.declared + self.next_names;
        let name = if input_is_final && next < UserVar::LIMIT / 2 {
            self.next_names += 1;
            UserVar::from_index(next)
        } else {
            loop {
                let name = UserVar::from_index(UserVar::LIMIT - 1 - self.top_names % UPPER_NAMES);
                self.name_clash |= self.top_names == UPPER_NAMES;
                self.top_names += 1;
                if self.numbering.get(name).is_none() && !self.proof_names.contains(&name) {
                    break name;
                }
            }
        };
        let slot = self.new_slot(name);
        self.admit(slot)
    }

    /// Gives a slot that has no internal variable a new one.
    pub(super) fn admit(&mut self, slot: Slot) -> Var {
        let var = Var::new(self.len());
        self.slots[slot].home = Home::Internal(var);
        self.slot_of.push(slot);
        self.flags.push(if self.user_var(slot).is_some() { NEW } else { NEW | Flag::Invented as u8 });
        var
    }

    /// The user's name for a slot, unless it is invented.
    pub(super) fn user_var(&self, slot: Slot) -> Option<UserVar> {
        let name = self.slots[slot].name;
        self.numbering.get(name).filter(|&number| self.user_slots[number] == slot).map(|_| name)
    }

    #[inline]
    pub fn home(&self, slot: Slot) -> Home {
        self.slots[slot].home
    }

    pub(super) fn set_home(&mut self, slot: Slot, home: Home) {
        self.slots[slot].home = home;
    }

    /// Each of the user's variables with its slot.
    pub(super) fn of_user(&self) -> impl Iterator<Item = (UserVar, Slot)> + '_ {
        self.numbering.vars().iter().copied().zip(self.user_slots.all().iter().copied())
    }

    #[inline]
    pub fn slot(&self, var: Var) -> Slot {
        self.slot_of[var]
    }

    #[inline]
    pub fn slot_lit(&self, lit: Lit) -> SlotLit {
        self.slot(lit.var()).lit(lit.is_positive())
    }

    /// The literal as the user, or else a proof, knows it.
    #[inline]
    pub fn name(&self, lit: Lit) -> UserLit {
        self.slot_name(self.slot_lit(lit))
    }

    #[inline]
    pub(super) fn slot_name(&self, lit: SlotLit) -> UserLit {
        self.slots[lit.slot()].name.lit(lit.is_positive())
    }

    /// Puts the user's names of `lits` in `names`. False if one of them is invented.
    pub fn export(&self, lits: &[Lit], names: &mut Vec<UserLit>) -> bool {
        names.clear();
        names.extend(lits.iter().map(|&lit| self.name(lit)));
        !lits.iter().any(|lit| self.is(lit.var(), Flag::Invented))
    }

    #[inline]
    pub fn is(&self, var: Var, flag: Flag) -> bool {
        self.flags[var] & flag as u8 != 0
    }

    #[inline]
    pub fn set(&mut self, var: Var, flag: Flag, on: bool) {
        self.flags[var] = self.flags[var] & !(flag as u8) | if on { flag as u8 } else { 0 };
    }

    pub fn set_all(&mut self, flag: Flag, on: bool) {
        Var::all(self.len()).for_each(|var| self.set(var, flag, on));
    }

    /// Notes that these literals form a new irredundant clause.
    #[inline]
    pub(super) fn note_added(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.flags[lit.var()] |= GOT_CLAUSE);
    }

    /// Notes that these literals were in an irredundant clause.
    #[inline]
    pub(super) fn note_removed(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.flags[lit.var()] |= Flag::ToEliminate as u8);
    }

    /// The variables that are dropped must have been given another home.
    pub(super) fn rename(&mut self, renaming: &Renaming) {
        renaming.apply(&mut self.slot_of);
        renaming.apply(&mut self.flags);
        for var in Var::all(self.len()) {
            self.set_home(self.slot(var), Home::Internal(var));
        }
    }

    /// Drops the other slots, none of which may be internal. Returns the new number of each that is kept.
    pub(super) fn keep_slots(&mut self, keep: &Table<Slot, bool>, is_proving: bool) -> Table<Slot, Slot> {
        let (mut new, mut count) = (Table::default(), 0);
        for &is_kept in keep.all() {
            new.push(Slot(count));
            count += u32::from(is_kept);
        }
        let (mut numbering, mut user_slots) = (Numbering::new(), Table::default());
        for (&var, &slot) in self.numbering.vars().iter().zip(self.user_slots.all()) {
            if keep[slot] {
                numbering.insert(var);
                user_slots.push(new[slot]);
            } else if is_proving && var.index() >= UserVar::LIMIT - UPPER_NAMES {
                self.proof_names.insert(var);
            }
        }
        (self.numbering, self.user_slots) = (numbering, user_slots);
        self.slots.retain(keep);
        self.slot_of.all_mut().iter_mut().for_each(|slot| *slot = new[*slot]);
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn invented_names_avoid_the_users_and_a_later_clash_is_noticed() {
        let mut vars = Variables::default();
        vars.slot_for(UserVar::from_index(UserVar::LIMIT - 1));
        let invented = vars.invent(true);
        let name = vars.name(invented.positive());
        assert_eq!(name.to_dimacs(), i32::MAX - 1);
        assert!(vars.is(invented, Flag::Invented) && !vars.has_name_clash());
        assert_ne!(vars.slot_for(name.var()), vars.slot(invented));
        assert!(vars.has_name_clash());
    }

    #[test]
    fn invented_names_avoid_one_that_only_the_proof_remembers() {
        let mut vars = Variables::default();
        let last = UserVar::from_index(UserVar::LIMIT - 1);
        vars.slot_for(last);
        vars.keep_slots(&Table::filled(1, false), true);
        let invented = vars.invent(false);
        assert_eq!(vars.name(invented.positive()).to_dimacs(), i32::MAX - 1);
        vars.slot_for(last);
        assert!(!vars.has_name_clash());
    }
}
