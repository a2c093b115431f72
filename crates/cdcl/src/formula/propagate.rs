//! Unit propagation with two watched literals (Moskewicz et al., 2001) and blockers (Chu, Harwood and Stuckey,
//! 2009). Most of a run is spent here.
//!
//! A clause can only become unit when one of its two watched literals becomes false, so only those clauses are
//! visited, and backtracking needs no work.
//!
//! Invariant: if a watched literal is false and propagated, its clause is satisfied by a literal that will not
//! be unassigned without the watched one being unassigned or propagated again. A clause from another thread may
//! lose that literal sooner; it is then the other watch, so at worst a propagation is found as a conflict.

use super::lists::PER_LINE;
use super::{Arena, Because, ClauseRef, Formula, Lists, Trail, Watch};
use crate::lit::Lit;
use std::hint::select_unpredictable;
use std::ops::Range;

/// What one run of propagation found and cost.
#[derive(Default)]
pub(super) struct Run {
    pub conflict: Option<ClauseRef>,
    pub ticks: u64,
    assigned_at_root: bool,
}

impl Formula {
    /// Propagates the trail. Returns a clause that is false, if one is found.
    #[inline]
    pub fn propagate(&mut self) -> Option<ClauseRef> {
        self.propagate_ignoring(ClauseRef::NONE)
    }

    /// Propagates as if the long clause `ignored` were not there.
    #[inline]
    pub fn propagate_ignoring(&mut self, ignored: ClauseRef) -> Option<ClauseRef> {
        debug_assert!(self.attached);
        let assigned = self.trail.len();
        let propagated = self.trail.propagated();
        let run = propagate(&mut self.trail, &mut self.watches, &mut self.arena, ignored);
        self.counters.ticks += run.ticks;
        self.counters.propagations += (self.trail.propagated() - propagated) as u64;
        if run.assigned_at_root {
            self.prove_units(assigned);
        }
        run.conflict
    }

    /// Propagates at level 0. False if the formula is refuted.
    pub fn propagate_units(&mut self) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        if !self.refuted
            && let Some(conflict) = self.propagate()
        {
            self.derive_fact(&[], Because::Conflict(conflict));
        }
        !self.refuted
    }

    /// Assigns the first literal of a clause whose others are false, the second at the highest level.
    #[inline]
    pub fn assert_first(&mut self, clause: ClauseRef) {
        let (first, second) = (self.arena.lit(clause, 0), self.arena.lit(clause, 1));
        match self.trail.level_of(second) {
            0 => self.derive_fact(&[first], Because::Conflict(clause)),
            level => {
                self.trail.assign(first, level, Watch::new(second, clause, self.arena.size(clause) == 2))
            }
        }
    }

    /// Makes a false clause watch its two literals of the highest levels, the highest first.
    pub fn watch_highest(&mut self, clause: ClauseRef) {
        for target in 0..2 {
            let lits = self.arena.lits_mut(clause);
            let mut highest = target;
            for next in target + 1..lits.len() {
                if self.trail.level_of(lits[next]) > self.trail.level_of(lits[highest]) {
                    highest = next;
                }
            }
            lits.swap(target, highest);
            if highest >= 2 {
                self.watches.remove(lits[highest], clause);
                self.watches.push(lits[target], Watch::new(lits[1 - target], clause, false));
            }
        }
    }
}

/// How many watches are sifted at a time.
const BATCH: usize = 64;

/// Positions in the pool of watches. Indexing wraps round, which spares the check of bounds.
struct Positions([u32; BATCH]);

impl Positions {
    #[inline(always)]
    fn get(&self, index: usize) -> usize {
        self.0[index % BATCH] as usize
    }

    #[inline(always)]
    fn set(&mut self, index: usize, position: usize) {
        self.0[index % BATCH] = position as u32;
    }
}

/// What becomes of a watch whose clause is visited.
enum Visit {
    Stays,
    /// It is no longer wanted in its list.
    Leaves,
    /// Its clause is false.
    Conflict,
}

struct Propagator<'a> {
    trail: &'a mut Trail,
    watches: &'a mut Lists,
    arena: &'a mut Arena,
    ignored: ClauseRef,
    ticks: u64,
}

#[inline(never)]
pub(super) fn propagate(
    trail: &mut Trail,
    watches: &mut Lists,
    arena: &mut Arena,
    ignored: ClauseRef,
) -> Run {
    let mut propagator = Propagator { trail, watches, arena, ignored, ticks: 0 };
    let mut positions = Positions([0; BATCH]);
    let mut run = Run::default();
    while let Some(lit) = propagator.trail.next_to_propagate() {
        let level = propagator.trail.level_of(lit);
        run.assigned_at_root |= level == 0;
        if let Some(conflict) = propagator.visit_list(!lit, level, &mut positions) {
            run.conflict = Some(conflict);
            break;
        }
    }
    run.ticks = propagator.ticks;
    run
}

impl Propagator<'_> {
    /// Visits the clauses that watch `falsified`, which became false on `level`, until one of them is false.
    #[inline(always)]
    fn visit_list(&mut self, falsified: Lit, level: u32, positions: &mut Positions) -> Option<ClauseRef> {
        let mut rest = self.watches.range(falsified);
        self.ticks += 1 + ((rest.end - rest.start) / PER_LINE) as u64;
        while rest.start < rest.end {
            let batch = rest.start..rest.end.min(rest.start + BATCH);
            rest.start = batch.end;
            let unblocked = self.sift(batch, positions);

            let mut conflict = None;
            let mut holes = 0;
            for index in 0..unblocked {
                let position = positions.get(index);
                let watch = self.watches.at(position);
                let visit = if watch.is_binary() {
                    self.visit_binary(watch, falsified, level)
                } else {
                    self.visit_long(watch.clause(), position, falsified, level)
                };
                match visit {
                    Visit::Stays => {}
                    Visit::Leaves => {
                        positions.set(holes, position);
                        holes += 1;
                    }
                    Visit::Conflict => {
                        conflict = Some(watch.clause());
                        break;
                    }
                }
            }
            self.close_holes(positions, holes, &mut rest);
            self.watches.set_end(falsified, rest.end);
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Lists the watches of `batch` whose blockers are not true, prefetches their clauses, and returns their number.
    /// Whether a blocker is true cannot be predicted, so this has no branch.
    #[inline(always)]
    fn sift(&self, batch: Range<usize>, unblocked: &mut Positions) -> usize {
        let mut count = 0;
        for position in batch {
            let watch = self.watches.at(position);
            let is_unblocked = !self.trail.is_true(watch.blocker);
            // A blocked watch is overwritten by the next.
            unblocked.set(count, position);
            count += usize::from(is_unblocked);
            let will_be_read = is_unblocked & !watch.is_binary();
            self.arena.prefetch(select_unpredictable(will_be_read, watch.clause(), ClauseRef::from_bits(0)));
        }
        count
    }

    /// The blocker of a binary clause is its other literal, so the clause itself is never read.
    #[inline(always)]
    fn visit_binary(&mut self, watch: Watch, falsified: Lit, level: u32) -> Visit {
        let value = self.trail.value(watch.blocker);
        if value == 0 {
            self.assign(watch.blocker, level, Watch::new(falsified, watch.clause(), true));
        } else if value < 0 {
            return Visit::Conflict;
        }
        Visit::Stays
    }

    /// Visits a clause of three or more literals, whose first two are watched. Its watch is at `position`.
    #[inline(always)]
    fn visit_long(&mut self, clause: ClauseRef, position: usize, falsified: Lit, level: u32) -> Visit {
        self.ticks += 1;
        let other = falsified.other(self.arena.lit(clause, 0), self.arena.lit(clause, 1));
        let other_value = self.trail.value(other);
        if other_value > 0 {
            self.watches.set(position, Watch::new(other, clause, false));
            return Visit::Stays;
        }
        if self.arena.is_garbage(clause) {
            return Visit::Leaves;
        }

        if let Some((place, replacement)) = find_replacement(self.trail, self.arena, clause) {
            self.arena.set_position(clause, place);
            if self.trail.is_true(replacement) {
                self.watches.set(position, Watch::new(replacement, clause, false));
                return Visit::Stays;
            }
            self.arena.set_lit(clause, 0, other);
            self.arena.set_lit(clause, 1, replacement);
            self.arena.set_lit(clause, place, falsified);
            self.watches.push(replacement, Watch::new(other, clause, false));
            self.ticks += 1;
            return Visit::Leaves;
        }

        // Every literal but `other` is false.
        if clause == self.ignored {
            return Visit::Stays;
        }
        if other_value < 0 {
            return Visit::Conflict;
        }
        // After chronological backtracking, the rest of the clause may have become false on different lower levels.
        let is_current = level == self.trail.level();
        let level =
            if is_current { level } else { highest_level(self.trail, self.arena.lits(clause), other) };
        self.assign(other, level, Watch::new(falsified, clause, false));
        self.ticks += self.arena.size(clause) as u64 / 64;
        Visit::Stays
    }

    #[inline(always)]
    fn assign(&mut self, lit: Lit, level: u32, reason: Watch) {
        self.trail.assign(lit, level, reason);
        self.watches.prefetch(!lit);
        self.ticks += 1;
    }

    /// Fills each hole with the last watch of the batch, and the place of that with the last watch of the list. `rest`
    /// is the part of the list that has not been visited.
    #[inline(always)]
    fn close_holes(&mut self, holes: &Positions, count: usize, rest: &mut Range<usize>) {
        for index in (0..count).rev() {
            rest.start -= 1;
            rest.end -= 1;
            self.watches.set(holes.get(index), self.watches.at(rest.start));
            self.watches.set(rest.start, self.watches.at(rest.end));
        }
    }
}

/// An unwatched literal that is not false. The search goes round from where the last one ended, which keeps
/// a long clause from costing quadratic time along a branch.
#[inline(always)]
fn find_replacement(trail: &Trail, arena: &Arena, clause: ClauseRef) -> Option<(usize, Lit)> {
    let (size, start) = (arena.size(clause), arena.position(clause));
    let mut index = start;
    loop {
        let lit = arena.lit(clause, index);
        if !trail.is_false(lit) {
            return Some((index, lit));
        }
        index = select_unpredictable(index + 1 == size, 2, index + 1);
        if index == start {
            return None;
        }
    }
}

/// Inlined, its loop would take registers that [`propagate`] needs, which costs 1% of a run.
#[cold]
#[inline(never)]
fn highest_level(trail: &Trail, lits: &[Lit], implied: Lit) -> u32 {
    let others = lits.iter().filter(|&&lit| lit != implied);
    others.map(|&lit| trail.level_of(lit)).max().unwrap_or(0)
}
