//! Finds necessary clauses of an unsatisfiable set without a solver: an assignment that makes only one clause false shows
//! that the set has a model without it.
//!
//! Recursive model rotation (Belov and Marques-Silva, 2011) goes from one such assignment to another by single flips. Where
//! that ends, a random walk (Selman, Kautz and Cohen, 1994) may also pass through assignments with more false clauses.
//!
//! Invariant: `support` counts the true literals of each clause that is not dropped, and `falsified` lists those with none.

use backjump_core::{Cnf, Lit, Model, Random};

/// Rotation only saves calls, so it may stop anywhere; this keeps it within a few passes over the formula.
const ROTATION_PASSES: usize = 8;
/// How often the walk flips a random literal of a clause when each would make another clause false.
const NOISE: f64 = 0.4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Untested,
    Necessary,
    Dropped,
}

pub struct Rotator<'a> {
    cnf: &'a Cnf,
    /// The clauses of each literal.
    occurrences: &'a [Vec<usize>],
    status: &'a mut [Status],
    support: Vec<u32>,
    falsified: Vec<usize>,
    /// The clauses that it has made necessary.
    pub found: Vec<usize>,
    /// The occurrences that it has read.
    steps: usize,
}

impl<'a> Rotator<'a> {
    /// Starts from a model of all clauses but one. No clause may have a literal twice.
    pub fn new(cnf: &'a Cnf, occurrences: &'a [Vec<usize>], status: &'a mut [Status], model: &Model) -> Self {
        let true_lits = |clause: &[Lit]| clause.iter().filter(|&&lit| model.is_true(lit)).count() as u32;
        let support: Vec<u32> = cnf.clauses().map(true_lits).collect();
        let is_false = |&clause: &usize| support[clause] == 0 && status[clause] != Status::Dropped;
        let falsified = (0..support.len()).filter(is_false).collect();
        Self { cnf, occurrences, status, support, falsified, found: Vec::new(), steps: 0 }
    }

    /// The one false clause, if it has just turned out to be necessary.
    fn discover(&mut self) -> Option<usize> {
        let &[clause] = &self.falsified[..] else { return None };
        (self.status[clause] == Status::Untested).then(|| {
            self.status[clause] = Status::Necessary;
            self.found.push(clause);
            clause
        })
    }

    /// Makes a false literal true.
    fn flip(&mut self, lit: Lit) {
        let (gainers, losers) = (&self.occurrences[lit.index()], &self.occurrences[(!lit).index()]);
        self.steps += gainers.len() + losers.len() + self.falsified.len();
        gainers.iter().for_each(|&clause| self.support[clause] += 1);
        self.falsified.retain(|&clause| self.support[clause] == 0);
        for &clause in losers {
            self.support[clause] -= 1;
            if self.support[clause] == 0 && self.status[clause] != Status::Dropped {
                self.falsified.push(clause);
            }
        }
    }

    /// Tries each literal of the false clause, and goes on from every new necessary one.
    pub fn rotate(&mut self) {
        let Some(first) = self.discover() else { return };
        let end = self.steps + ROTATION_PASSES * self.cnf.num_lits();
        // Each entry is a clause, how many of its literals have been flipped, and the flip that led to it.
        let mut path: Vec<(usize, usize, Option<Lit>)> = vec![(first, 0, None)];
        while let Some((clause, tried, entry)) = path.last_mut() {
            let Some(&lit) = self.cnf.clause(*clause).get(*tried).filter(|_| self.steps < end) else {
                entry.iter().for_each(|&flip| self.flip(!flip));
                path.pop();
                continue;
            };
            *tried += 1;
            self.flip(lit);
            match self.discover() {
                Some(other) => path.push((other, 0, Some(lit))),
                None => self.flip(!lit),
            }
        }
    }

    /// Walks until it has gone `patience` steps without a discovery.
    pub fn walk(&mut self, patience: usize, random: &mut Random) {
        let mut end = self.steps + patience;
        while self.steps < end && !self.falsified.is_empty() {
            let clause = self.cnf.clause(self.falsified[random.below(self.falsified.len())]);
            let Some(lit) = self.choose(clause, random) else { return };
            self.flip(lit);
            if self.falsified.len() == 1 && self.status[self.falsified[0]] == Status::Untested {
                self.rotate();
                end = self.steps + patience;
            }
        }
    }

    fn choose(&mut self, clause: &[Lit], random: &mut Random) -> Option<Lit> {
        let offset = random.below(clause.len().max(1));
        let mut best: Option<(usize, Lit)> = None;
        for &lit in clause[offset..].iter().chain(&clause[..offset]) {
            let losers = &self.occurrences[(!lit).index()];
            self.steps += 1 + losers.len();
            let breaks = losers
                .iter()
                .filter(|&&other| self.support[other] == 1 && self.status[other] != Status::Dropped)
                .count();
            if best.is_none_or(|(fewest, _)| breaks < fewest) {
                best = Some((breaks, lit));
            }
        }
        best.map(|(breaks, lit)| if breaks > 0 && random.fraction() < NOISE { clause[offset] } else { lit })
    }
}
