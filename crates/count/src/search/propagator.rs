//! The counter's assignment, with unit propagation on two watched literals and clause learning.
//!
//! It is smaller than the CDCL solver's because the counter needs less: it never restarts or simplifies, and it asserts a
//! learned literal on whichever level it can afford to go back to.
//!
//! Invariant: the first literal of a reason is the one that it implies, and its others stand earlier on the trail.

use backjump_core::{Cnf, Lit, Statistics, Var};
use std::cmp::Reverse;

/// Learned clauses of at most this glue are kept for good.
const CORE_GLUE: u32 = 2;
const MAX_DEPTH: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ClauseRef(u32);

#[derive(Clone, Copy)]
struct Header {
    start: usize,
    len: u32,
    /// 0 for a clause of the formula.
    glue: u32,
    is_used: bool,
}

#[derive(Clone, Copy)]
struct Watch {
    blocker: Lit,
    clause: ClauseRef,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// It is in the resolvent, or follows from it.
    Seen,
    NotImplied,
}

/// A learned clause, and the level on which it would have been unit.
pub struct Lesson {
    pub clause: ClauseRef,
    pub level: usize,
}

pub struct Propagator {
    values: Vec<i8>,
    levels: Vec<u32>,
    reasons: Vec<Option<ClauseRef>>,
    /// The value that each variable last had.
    pub phases: Vec<bool>,
    trail: Vec<Lit>,
    propagated: usize,
    /// Where each level above 0 begins.
    starts: Vec<usize>,
    headers: Vec<Header>,
    lits: Vec<Lit>,
    watches: Vec<Vec<Watch>>,
    watches_learned: bool,
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// How many conflicts each variable was in lately.
    pub activities: Vec<f64>,
}

impl Propagator {
    /// No clause may be shorter than two literals, or have a variable twice.
    pub fn new(cnf: &Cnf, phases: Vec<bool>, watches_learned: bool) -> Self {
        let vars = cnf.num_vars();
        let mut this = Self {
            values: vec![0; 2 * vars],
            levels: vec![0; vars],
            reasons: vec![None; vars],
            phases,
            trail: Vec::new(),
            propagated: 0,
            starts: Vec::new(),
            headers: Vec::new(),
            lits: Vec::new(),
            watches: vec![Vec::new(); 2 * vars],
            watches_learned,
            marks: vec![Mark::Unseen; vars],
            marked: Vec::new(),
            activities: vec![0.0; vars],
        };
        cnf.clauses().for_each(|clause| _ = this.store(clause, 0));
        this
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.lits[..]) + self.headers.len() * (size_of::<Header>() + 2 * size_of::<Watch>())
    }

    #[inline(always)]
    pub fn value(&self, lit: Lit) -> i8 {
        self.values[lit.index()]
    }

    pub fn assigned(&self) -> usize {
        self.trail.len()
    }

    fn level_of(&self, lit: Lit) -> u32 {
        self.levels[lit.var().index()]
    }

    fn range(&self, clause: ClauseRef) -> std::ops::Range<usize> {
        let Header { start, len, .. } = self.headers[clause.0 as usize];
        start..start + len as usize
    }

    fn store(&mut self, lits: &[Lit], glue: u32) -> ClauseRef {
        let clause = ClauseRef(self.headers.len() as u32);
        self.headers.push(Header { start: self.lits.len(), len: lits.len() as u32, glue, is_used: true });
        self.lits.extend_from_slice(lits);
        if let [a, b, ..] = *lits
            && (glue == 0 || self.watches_learned)
        {
            self.watches[a.index()].push(Watch { blocker: b, clause });
            self.watches[b.index()].push(Watch { blocker: a, clause });
        }
        clause
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Option<ClauseRef>) {
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.levels[lit.var().index()] = self.starts.len() as u32;
        self.reasons[lit.var().index()] = reason;
        self.trail.push(lit);
    }

    pub fn decide(&mut self, lit: Lit) {
        self.starts.push(self.trail.len());
        self.assign(lit, None);
    }

    /// Assigns the first literal of a learned clause on the current level.
    pub fn assert(&mut self, clause: ClauseRef) {
        self.assign(self.lits[self.range(clause).start], Some(clause));
    }

    pub fn undo_level(&mut self) {
        let start = self.starts.pop().expect("level 0 is never undone");
        for lit in self.trail.drain(start..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            self.phases[lit.var().index()] = lit.is_positive();
        }
        self.propagated = start;
    }

    /// Returns a clause that is false, if one is found.
    pub fn propagate(&mut self, work: &mut Statistics) -> Option<ClauseRef> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
            work.propagations += 1;
            work.ticks += 1 + watches.len() as u64 / 4;
            let mut conflict = None;
            watches.retain_mut(|watch| {
                self.value(watch.blocker) > 0 || conflict.is_some() || self.visit(watch, !lit, &mut conflict)
            });
            self.watches[(!lit).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Looks at a clause whose watched literal has become false. Returns whether that watch stays.
    #[inline]
    fn visit(&mut self, watch: &mut Watch, falsified: Lit, conflict: &mut Option<ClauseRef>) -> bool {
        let range = self.range(watch.clause);
        let lits = &mut self.lits[range];
        if lits[0] == falsified {
            lits.swap(0, 1);
        }
        let other = lits[0];
        watch.blocker = other;
        if self.values[other.index()] > 0 {
            return true;
        }
        if let Some(place) = (2..lits.len()).find(|&place| self.values[lits[place].index()] >= 0) {
            lits.swap(1, place);
            self.watches[lits[1].index()].push(*watch);
            return false;
        }
        if self.value(other) < 0 {
            *conflict = Some(watch.clause);
        } else {
            self.assign(other, Some(watch.clause));
        }
        true
    }

    /// Resolves a conflict above level 0 up to the first unique implication point, and stores the clause.
    pub fn learn(&mut self, conflict: ClauseRef, work: &mut Statistics) -> Lesson {
        let (level, mut position) = (self.starts.len() as u32, self.trail.len());
        let (mut learned, mut open, mut reason) = (Vec::new(), 0, conflict);
        let point = loop {
            self.headers[reason.0 as usize].is_used = true;
            for place in self.range(reason) {
                let lit = self.lits[place];
                if self.marks[lit.var().index()] == Mark::Unseen && self.level_of(lit) > 0 {
                    self.mark(lit.var(), Mark::Seen);
                    self.activities[lit.var().index()] += 1.0;
                    if self.level_of(lit) == level { open += 1 } else { learned.push(lit) }
                }
            }
            let is_seen = |lit: &Lit| self.marks[lit.var().index()] == Mark::Seen;
            position =
                self.trail[..position].iter().rposition(is_seen).expect("a literal of this level is open");
            let lit = self.trail[position];
            open -= 1;
            match self.reasons[lit.var().index()] {
                Some(next) if open > 0 => reason = next,
                _ => break lit,
            }
        };
        learned.retain(|&lit| !self.reason_is_implied(lit.var(), 0));
        work.ticks += 3 * self.marked.len() as u64;
        self.marked.drain(..).for_each(|var| self.marks[var.index()] = Mark::Unseen);

        learned.sort_unstable_by_key(|&lit| Reverse(self.level_of(lit)));
        let level = learned.first().map_or(0, |&lit| self.level_of(lit)) as usize;
        let glue = 1 + learned.chunk_by(|&a, &b| self.level_of(a) == self.level_of(b)).count() as u32;
        learned.insert(0, !point);
        Lesson { clause: self.store(&learned, glue), level }
    }

    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    /// Whether the learned clause's other literals imply the reason of `var` (Sörensson and Biere, 2009).
    fn reason_is_implied(&mut self, var: Var, depth: u32) -> bool {
        let Some(reason) = self.reasons[var.index()].filter(|_| depth < MAX_DEPTH) else { return false };
        self.range(reason).skip(1).all(|place| {
            let other = self.lits[place].var();
            if self.marks[other.index()] == Mark::Unseen && self.levels[other.index()] > 0 {
                let is_implied = self.reason_is_implied(other, depth + 1);
                self.mark(other, if is_implied { Mark::Seen } else { Mark::NotImplied });
            }
            self.marks[other.index()] != Mark::NotImplied
        })
    }

    /// Forgets the worse half of the learned clauses that no conflict has used since the last time.
    pub fn reduce(&mut self) {
        let mut stays = vec![false; self.headers.len()];
        for reason in self.trail.iter().filter_map(|lit| self.reasons[lit.var().index()]) {
            stays[reason.0 as usize] = true;
        }
        let mut idle = Vec::new();
        for (number, header) in self.headers.iter().enumerate() {
            let is_watched = header.len > 1 && self.watches_learned;
            if header.glue == 0 || is_watched && (header.glue <= CORE_GLUE || header.is_used) {
                stays[number] = true;
            } else if is_watched {
                idle.push((header.glue, header.len, number));
            }
        }
        idle.sort_unstable();
        idle[..idle.len() / 4].iter().for_each(|&(.., number)| stays[number] = true);

        let (headers, lits) = (std::mem::take(&mut self.headers), std::mem::take(&mut self.lits));
        self.watches.iter_mut().for_each(Vec::clear);
        let mut moved = vec![None; headers.len()];
        for (number, header) in headers.iter().enumerate().filter(|&(number, _)| stays[number]) {
            moved[number] = Some(self.store(&lits[header.start..][..header.len as usize], header.glue));
        }
        self.headers.iter_mut().for_each(|header| header.is_used = false);
        for lit in &self.trail {
            let reason = &mut self.reasons[lit.var().index()];
            *reason = reason.and_then(|old| moved[old.0 as usize]);
        }
    }
}
