//! Clauses under a partial assignment, with unit propagation.
//!
//! Look-ahead must know every clause that an assignment shortens, which watched literals do not tell. So longer
//! clauses have full occurrence lists and a counter; binary ones are implications. Variables are numbered densely.
//!
//! Invariant: a clause's counter is its length less its false literals in `trail[..head]`.

use backjump_core::{Cnf, Lit, Numbering, Var};
use backjump_detect::Lists;

/// A clause with more literals left than this is too far from propagating to count.
const SHORT: u32 = 6;
const CLAUSES_PER_POLL: usize = 1 << 12;

#[derive(Clone, Debug, Default)]
struct Trail {
    is_true: Vec<bool>,
    lits: Vec<Lit>,
}

impl Trail {
    /// False if `lit` is false.
    fn push(&mut self, lit: Lit) -> bool {
        if self.is_true[(!lit).index()] {
            return false;
        }
        if !std::mem::replace(&mut self.is_true[lit.index()], true) {
            self.lits.push(lit);
        }
        true
    }
}

#[derive(Clone, Debug)]
pub struct Formula {
    numbering: Numbering,
    /// The other literal of each binary clause.
    partners: Lists<Lit>,
    long: Cnf,
    occurrences: Lists<usize>,
    left: Vec<u32>,
    trail: Trail,
    head: usize,
    /// The clauses that the last `assign` made short, each with its counter at that moment.
    shortened: Vec<(usize, u32)>,
    refuted: bool,
    ticks: u64,
}

impl Formula {
    /// `None` if it is stopped.
    pub fn new(cnf: &Cnf, should_stop: &mut dyn FnMut() -> bool) -> Option<Self> {
        let mut numbering = Numbering::new();
        let (mut units, mut binary, mut long, mut refuted) = (Vec::new(), Vec::new(), Cnf::new(), false);
        let mut lits = Vec::new();
        for (index, clause) in cnf.clauses().enumerate() {
            if index.is_multiple_of(CLAUSES_PER_POLL) && should_stop() {
                return None;
            }
            lits.clear();
            lits.extend(
                clause.iter().map(|lit| Var::from_index(numbering.insert(lit.var())).lit(lit.is_positive())),
            );
            lits.sort_unstable();
            lits.dedup();
            match lits[..] {
                _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => {}
                [] => refuted = true,
                [unit] => units.push(unit),
                [first, second] => binary.extend([(first.index(), second), (second.index(), first)]),
                _ => long.push(&lits),
            }
        }
        let num_vars = numbering.vars().len();
        let entries = long
            .clauses()
            .enumerate()
            .flat_map(|(id, clause)| clause.iter().map(move |lit| (lit.index(), id)));
        let mut formula = Self {
            numbering,
            partners: Lists::grouped(2 * num_vars, binary.iter().copied()),
            occurrences: Lists::grouped(2 * num_vars, entries),
            left: long.clauses().map(|clause| clause.len() as u32).collect(),
            long,
            trail: Trail { is_true: vec![false; 2 * num_vars], lits: Vec::new() },
            head: 0,
            shortened: Vec::new(),
            refuted,
            ticks: 0,
        };
        units.into_iter().for_each(|unit| formula.fix(unit));
        Some(formula)
    }

    pub fn num_vars(&self) -> usize {
        self.numbering.vars().len()
    }

    /// The internal literal, if the variable is in some clause.
    pub fn import(&self, lit: Lit) -> Option<Lit> {
        self.numbering.get(lit.var()).map(|number| Var::from_index(number).lit(lit.is_positive()))
    }

    pub fn export(&self, lit: Lit) -> Lit {
        self.numbering.vars()[lit.var().index()].lit(lit.is_positive())
    }

    pub fn is_refuted(&self) -> bool {
        self.refuted
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub fn trail(&self) -> &[Lit] {
        &self.trail.lits
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.trail.is_true[lit.index()]
    }

    pub fn is_free(&self, var: Var) -> bool {
        !self.is_true(var.positive()) && !self.is_true(var.negative())
    }

    /// Adds a unit clause. Nothing may be assumed at the time.
    pub fn fix(&mut self, unit: Lit) {
        self.refuted = self.refuted || !self.assign(unit);
    }

    /// Makes `lit` true and propagates. False on a conflict, which the caller must undo.
    #[must_use]
    pub fn assign(&mut self, lit: Lit) -> bool {
        self.shortened.clear();
        let mut consistent = self.trail.push(lit);
        while consistent && let Some(&lit) = self.trail.lits.get(self.head) {
            self.head += 1;
            let (partners, occurrences) = (&self.partners[(!lit).index()], &self.occurrences[(!lit).index()]);
            self.ticks += (1 + partners.len() + occurrences.len()) as u64;
            consistent = partners.iter().all(|&other| self.trail.push(other));
            // The counters are all lowered even after a conflict, to keep the invariant.
            for &id in occurrences {
                self.left[id] -= 1;
                match self.left[id] {
                    1 if consistent => {
                        let is_true = &self.trail.is_true;
                        let last = self.long.clause(id).iter().find(|&&lit| !is_true[(!lit).index()]);
                        consistent = last.is_some_and(|&last| self.trail.push(last));
                    }
                    left @ 2..=SHORT => self.shortened.push((id, left)),
                    _ => {}
                }
            }
        }
        consistent
    }

    /// Cuts the trail back to `length` literals.
    pub fn undo(&mut self, length: usize) {
        for &lit in self.trail.lits.get(length..self.head).unwrap_or_default() {
            self.occurrences[(!lit).index()].iter().for_each(|&id| self.left[id] += 1);
        }
        self.head = self.head.min(length);
        self.trail.lits.drain(length..).for_each(|lit| self.trail.is_true[lit.index()] = false);
    }

    fn is_open(&self, id: usize) -> bool {
        !self.long.clause(id).iter().any(|&lit| self.is_true(lit))
    }

    /// The free literals of each open clause that the last successful `assign` made short.
    pub fn shortened(&self) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        // Only a clause's last entry has its present counter, so each clause comes once.
        let latest = self.shortened.iter().filter(|&&(id, left)| self.left[id] == left && self.is_open(id));
        latest.map(|&(id, _)| self.long.clause(id).iter().copied().filter(|&lit| !self.is_true(!lit)))
    }

    /// How much making the free literal `lit` false would constrain the rest: 1 for each open binary clause
    /// with it, and a fifth of that for each further literal. Zero only if no open clause has it.
    pub fn weight(&self, lit: Lit) -> f32 {
        const BY_LENGTH: [f32; SHORT as usize + 1] = [1.0, 1.0, 1.0, 0.2, 0.04, 0.008, 0.0016];
        const LONG: f32 = 0.0003;
        let binary = self.partners[lit.index()].iter().filter(|&&other| !self.is_true(other)).count();
        // A long clause is taken to be open, since reading it for each of its literals is quadratic.
        let longer =
            self.occurrences[lit.index()].iter().map(|&id| match BY_LENGTH.get(self.left[id] as usize) {
                Some(&weight) if self.is_open(id) => weight,
                Some(_) => 0.0,
                None => LONG,
            });
        binary as f32 + longer.sum::<f32>()
    }
}
