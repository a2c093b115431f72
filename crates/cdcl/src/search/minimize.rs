//! Shortens a learned clause by recursive minimisation (Sörensson and Biere, 2009) and shrinking (Fleury and Biere,
//! 2021).
//!
//! A literal can go if the negations of the others imply its negation through the reasons on the trail. Shrinking
//! replaces all literals of one level by the single literal that implies them, if that needs no new level.
//!
//! Invariant: a variable marked `IMPLIED` follows from the final clause's literals that stand no later on the trail.

use crate::formula::{Arena, Formula, Lists, Trail};
use crate::lit::{Lit, Var};
use crate::options::Options;
use crate::table::Table;

const IMPLIED: u8 = 1;
const NOT_IMPLIED: u8 = 2;
const SHRINKING: u8 = 4;
const MAX_DEPTH: u32 = 200;
const MAX_EXCLUSIONS: usize = 64;
/// The start of a level that has no literal in the clause.
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Minimizer {
    marks: Table<Var, u8>,
    marked: Vec<Var>,
    /// For each level, the earliest trail position in the clause. Nothing before it can be implied.
    earliest: Table<u32, u32>,
    /// The clause's literals as level and trail position, sorted.
    keys: Vec<u64>,
    shrinking: Vec<Var>,
    ticks: u64,
}

fn level_of(key: u64) -> u32 {
    (key >> 32) as u32
}

fn position_of(key: u64) -> usize {
    key as u32 as usize
}

impl Minimizer {
    pub fn resize(&mut self, vars: usize) {
        self.marks.resize(vars, 0);
    }

    /// Shortens the clause after its first literal, orders that part from the highest level down, and returns the
    /// number of its levels.
    pub fn minimize(&mut self, formula: &mut Formula, clause: &mut Vec<Lit>, options: &Options) -> u32 {
        let (trail, arena) = (&formula.trail, &formula.arena);
        if self.earliest.len() <= trail.level() as usize {
            self.earliest.resize(trail.level() as usize + 1, ABSENT);
        }
        let mut keys = std::mem::take(&mut self.keys);
        for lit in clause.drain(1..) {
            let assignment = trail.assignment(lit.var());
            keys.push(u64::from(assignment.level) << 32 | u64::from(assignment.position));
            self.mark(lit.var(), IMPLIED);
        }
        keys.sort_unstable();
        let mut glue = 0;
        for block in keys.chunk_by(|&a, &b| level_of(a) == level_of(b)) {
            glue += 1;
            let level = level_of(block[0]);
            self.earliest[level] = position_of(block[0]) as u32;
            if block.len() > 1
                && options.shrink
                && let Some(position) = self.shrink(trail, arena, &formula.watches, block, options.minimize)
            {
                self.earliest[level] = position as u32;
                clause.push(!trail.at(position));
                formula.counters.shrunken_literals += block.len() as u64 - 1;
                continue;
            }
            clause.push(!trail.at(position_of(block[0])));
            for lit in block[1..].iter().map(|&key| trail.at(position_of(key))) {
                if options.minimize && self.reason_is_implied(trail, arena, lit.var(), 0) {
                    formula.counters.minimized_literals += 1;
                } else {
                    clause.push(!lit);
                }
            }
        }
        clause[1..].reverse();
        keys.drain(..).for_each(|key| self.earliest[level_of(key)] = ABSENT);
        self.marked.drain(..).for_each(|var| self.marks[var] = 0);
        self.keys = keys;
        formula.counters.ticks += std::mem::take(&mut self.ticks);
        glue
    }

    #[inline]
    fn mark(&mut self, var: Var, mark: u8) {
        self.marks[var] = mark;
        self.marked.push(var);
    }

    /// Whether the rest of the reason of `var` is implied.
    fn reason_is_implied(&mut self, trail: &Trail, arena: &Arena, var: Var, depth: u32) -> bool {
        let assignment = trail.assignment(var);
        // The reasons that a user propagator owes are not worth asking for.
        if assignment.is_decision() {
            return false;
        }
        self.ticks += u64::from(!assignment.reason.is_binary());
        let mut others = assignment.antecedents(arena).iter().map(|lit| lit.var());
        others.all(|other| other == var || self.is_implied(trail, arena, other, depth + 1))
    }

    #[inline(always)]
    fn is_implied(&mut self, trail: &Trail, arena: &Arena, var: Var, depth: u32) -> bool {
        let mark = self.marks[var];
        if mark & (IMPLIED | NOT_IMPLIED) != 0 {
            return mark & IMPLIED != 0;
        }
        let assignment = trail.assignment(var);
        if assignment.level == 0 {
            return true;
        }
        // A decision is the earliest literal of its level, so it fails here too.
        if assignment.position <= self.earliest[assignment.level] || depth > MAX_DEPTH {
            return false;
        }
        let implied = self.reason_is_implied(trail, arena, var, depth);
        self.mark(var, if implied { IMPLIED } else { NOT_IMPLIED });
        implied
    }

    /// Whether the block's last literal excludes another of them, as the members of an at-most-one constraint do. Such
    /// a block stands for every other member at once; shrinking it to the one that is true now would have the search
    /// learn the same again for each.
    fn is_exclusive(&mut self, trail: &Trail, watches: &Lists, block: &[u64]) -> bool {
        self.ticks += 1;
        let binaries = watches
            .of(trail.at(position_of(block[block.len() - 1])))
            .iter()
            .take_while(|watch| watch.is_binary());
        binaries.take(MAX_EXCLUSIONS).any(|watch| {
            self.marks[watch.blocker.var()] == IMPLIED | SHRINKING && trail.is_true(watch.blocker)
        })
    }

    /// The trail position of a literal that implies the block, together with the clause's lower levels.
    fn shrink(
        &mut self,
        trail: &Trail,
        arena: &Arena,
        watches: &Lists,
        block: &[u64],
        recursive: bool,
    ) -> Option<usize> {
        let level = level_of(block[0]);
        for &key in block {
            let var = trail.at(position_of(key)).var();
            self.marks[var] |= SHRINKING;
            self.shrinking.push(var);
        }
        let (mut open, mut position) = (block.len(), position_of(block[block.len() - 1]) + 1);
        let mut all_binary = true;
        let found = 'walk: loop {
            position -= 1;
            let var = trail.at(position).var();
            if self.marks[var] & SHRINKING == 0 {
                continue;
            }
            if open == 1 {
                let is_new = position != position_of(block[0]);
                break Some(position)
                    .filter(|_| !(is_new && all_binary && self.is_exclusive(trail, watches, block)));
            }
            open -= 1;
            let assignment = trail.assignment(var);
            if assignment.is_decision() {
                break None;
            }
            self.ticks += u64::from(!assignment.reason.is_binary());
            all_binary &= assignment.reason.is_binary();
            for other in assignment.antecedents(arena).iter().map(|lit| lit.var()) {
                if self.marks[other] & (SHRINKING | IMPLIED) != 0 {
                } else if trail.assignment(other).level == level {
                    self.marks[other] |= SHRINKING;
                    self.shrinking.push(other);
                    open += 1;
                } else if !self.is_implied(trail, arena, other, if recursive { 0 } else { u32::MAX }) {
                    break 'walk None;
                }
            }
        };
        while let Some(var) = self.shrinking.pop() {
            if found.is_some() { self.mark(var, IMPLIED) } else { self.marks[var] &= !SHRINKING }
        }
        found
    }
}
