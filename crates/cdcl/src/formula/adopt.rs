//! Copies of a formula for a team, and how a follower takes over what the leader has simplified.
//!
//! A follower swaps its irredundant clauses, variables and reconstruction stack for the leader's, which by themselves
//! are a formula with the input's answer. It then learns its own clauses again as it would another copy's, and that is
//! sound for the same reason.
//!
//! Invariant: a follower neither adds nor drops variables, so the leader's next formula has a subsequence of them,
//! followed by those invented since.

use super::Formula;
use super::share::Batch;
use super::variables::Home;
use crate::lit::{Lit, Renaming};
use rustc_hash::FxHashSet;

impl Formula {
    /// Makes this clone of `original` continue its proof, with a duplicate of each clause.
    pub fn join(&mut self, original: &Self) {
        self.outbox = Some(Batch::default());
        self.proof = original.proof.fork();
        let mut cursor = self.arena.cursor();
        while let Some(clause) = cursor.next(&self.arena) {
            self.arena.set_inherited(clause, !self.arena.is_redundant(clause));
            if self.proof.is_on() {
                let id = self.proof.add_from(&self.vars, self.arena.lits(clause), &[self.arena.id(clause)]);
                self.arena.set_id(clause, id);
            }
        }
    }

    /// A detached copy without the learned clauses, at level 0.
    pub fn snapshot(&mut self) -> Self {
        debug_assert!(self.trail.level() == 0 && self.eliminated == 0);
        let watches = std::mem::take(&mut self.watches);
        let mut copy = self.clone();
        self.watches = watches;
        copy.attached = false;
        let mut cursor = copy.arena.redundant_cursor();
        while let Some(clause) = cursor.next(&copy.arena) {
            if copy.arena.is_redundant(clause) {
                copy.arena.discard(clause);
            }
        }
        copy.join(self);
        self.counters.ticks += (self.arena.live() + self.vars.slots()) as u64 / 4;
        copy
    }

    /// Deletes this copy's clauses from the proof, where nothing else needs them.
    pub fn retire(mut self) {
        if self.proof.is_on() {
            for clause in self.arena.clauses() {
                self.proof.delete(&self.vars, self.arena.id(clause), self.arena.lits(clause));
            }
        }
    }

    /// Ends a follower's copy of this formula. If that is refuted, so is this one, and the proof is complete.
    pub fn dismiss(&mut self, follower: Self) {
        self.busy |= follower.busy;
        self.refuted |= follower.refuted;
        self.release(follower);
    }

    /// Retires a copy, unless the proof has no future.
    pub fn release(&self, copy: Self) {
        if !self.busy && !self.refuted && !self.one_shot {
            copy.retire();
        }
    }

    /// Becomes `snapshot`, at level 0, and keeps what it has learned about the variables that are left.
    pub fn adopt(&mut self, snapshot: Self) -> Renaming {
        let mut old = std::mem::replace(self, snapshot);
        (self.busy, self.arena_limit, self.outbox) = (old.busy, old.arena_limit, old.outbox.take());
        self.watches = old.take_lists();
        self.counters = old.counters.clone();
        self.counters.adoptions += 1;
        self.relearn(&old);
        self.counters.fixed_variables = old.counters.fixed_variables;
        let stays = |var| matches!(self.vars.home(old.vars.slot(var)), Home::Internal(_));
        let renaming = Renaming::keeping(old.vars.len(), stays);
        old.retire();
        renaming
    }

    fn relearn(&mut self, old: &Self) {
        let (arena, mut own, mut lits) = (&old.arena, Batch::default(), Vec::new());
        for lit in old.trail.lits() {
            own.push(&old.vars, &[*lit], 0, old.proof.unit_id(old.vars.slot(lit.var())));
        }
        let kept =
            || arena.clauses().filter(|&clause| !arena.is_inherited(clause) && !arena.is_ephemeral(clause));
        kept()
            .for_each(|clause| own.push(&old.vars, arena.lits(clause), arena.glue(clause), arena.id(clause)));
        let mut binaries = self.missing_binaries(&own);
        let sources = std::iter::repeat_n(None, old.trail.len()).chain(kept().map(Some));
        for (clause, source) in own.clauses().zip(sources) {
            if self.refuted || !self.localize(clause, &mut lits) {
                continue;
            }
            if (lits.len() != 2 || binaries.remove(&pair(&lits)))
                && let (Some(new), Some(source)) = (self.learn_foreign(clause, &lits), source)
            {
                self.arena.set_idle(new, arena.idle(source));
                self.arena.set_vivified(new, arena.is_vivified(source));
                // Binary clauses are never forgotten, so one that the leader does not take up must go next time.
                self.arena.set_inherited(new, lits.len() == 2);
            }
        }
        self.counters.ticks += (arena.live() + self.arena.live()) as u64 / 2;
    }

    /// The clauses of `batch` that are binary here, and that this formula lacks.
    fn missing_binaries(&self, batch: &Batch) -> FxHashSet<[Lit; 2]> {
        let (mut missing, mut lits) = (FxHashSet::default(), Vec::new());
        for clause in batch.clauses() {
            if self.localize(clause, &mut lits) && lits.len() == 2 {
                missing.insert(pair(&lits));
            }
        }
        for clause in self.arena.clauses().filter(|&clause| self.arena.size(clause) == 2) {
            missing.remove(&pair(self.arena.lits(clause)));
        }
        missing
    }
}

fn pair(lits: &[Lit]) -> [Lit; 2] {
    [lits[0].min(lits[1]), lits[0].max(lits[1])]
}
