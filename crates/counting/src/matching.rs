//! Refutes a matching of more pigeons than holes by a clausal proof with extension variables.
//!
//! Cook (1976) removes one pigeon p and one hole h at a time: whoever sat in h moves to the hole that p leaves. A new
//! variable says where each such pigeon sits afterwards, and the formula over the new variables follows from the old
//! one. Here that is done on any graph, and only the neighbours of p and h get new variables. Choosing both with
//! few neighbours keeps a sparse graph sparse, as in Gaussian elimination. At worst n pigeons take n⁴/4 clauses.
//!
//! Invariant: there are more pigeons than holes, and the proof has the clause of each pigeon and the exclusion of any
//! two seats in one hole.

use backjump_core::{Lit, Stop};
use backjump_detect::{Clause, Gate, Prover};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// For each hole or for each pigeon, the literal of the *seat*: the pigeon sits in the hole.
pub(crate) type Seats = BTreeMap<usize, Lit>;

/// The clause that says of two seats that at most one is taken.
#[derive(Default)]
pub(crate) struct Exclusions(FxHashMap<[Lit; 2], Clause>);

impl Exclusions {
    pub fn insert(&mut self, clause: Clause) {
        self.0.insert(sorted(!clause.lits[0], !clause.lits[1]), clause);
    }

    pub fn get(&self, one: Option<Lit>, other: Option<Lit>) -> Option<&Clause> {
        self.0.get(&sorted(one?, other?))
    }

    fn remove(&mut self, one: Lit, other: Lit) -> Option<Clause> {
        self.0.remove(&sorted(one, other))
    }
}

fn sorted(one: Lit, other: Lit) -> [Lit; 2] {
    [one.min(other), one.max(other)]
}

pub(crate) struct Pigeon {
    pub seats: Seats,
    /// One of its seats is taken.
    pub clause: Clause,
}

pub(crate) struct Matching {
    pub pigeons: BTreeMap<usize, Pigeon>,
    pub holes: Vec<Seats>,
    pub exclusions: Exclusions,
}

impl Matching {
    /// Removes pigeons and holes until some pigeon has no seat, and so the empty clause.
    pub fn refute(mut self, prover: &mut Prover) -> Result<(), Stop> {
        loop {
            prover.poll(self.pigeons.len())?;
            let fewest = self.pigeons.iter().min_by_key(|(_, pigeon)| pigeon.seats.len());
            let (&pigeon, Pigeon { seats, .. }) = fewest.expect("pigeons outnumber holes");
            let Some(&hole) = seats.keys().min_by_key(|&&hole| self.holes[hole].len()) else { return Ok(()) };
            self.remove(pigeon, hole, prover)?;
        }
    }

    fn remove(&mut self, pigeon: usize, hole: usize, prover: &mut Prover) -> Result<(), Stop> {
        let Pigeon { seats: mut vacated, clause } = self.pigeons.remove(&pigeon).expect("it was chosen");
        let own_seat = vacated.remove(&hole);
        let old_hole = std::mem::take(&mut self.holes[hole]);
        let mut movers = old_hole.clone();
        movers.remove(&pigeon);

        // The new seats of each pigeon that may move, in the order of `vacated`.
        let mut new_seats: BTreeMap<usize, Vec<Gate>> = BTreeMap::new();
        let mut obsolete = Vec::new();
        for (&target, &left) in &vacated {
            let old_seats = self.holes[target].clone();
            self.holes[target].remove(&pigeon);
            for (mover, gate) in self.refill(target, left, &movers, prover)? {
                new_seats.entry(mover).or_default().push(gate);
            }
            let is_gone = |sitter: &usize| *sitter == pigeon || movers.contains_key(sitter);
            self.take_exclusions(&old_seats, is_gone, &mut obsolete);
        }
        for (mover, &old_seat) in &movers {
            let gates = new_seats.remove(mover).unwrap_or_default();
            let moved = self.pigeons.get_mut(mover).expect("it has a seat");
            moved.seats.remove(&hole);
            moved.seats.extend(vacated.keys().copied().zip(gates.iter().map(|gate| gate.lit)));
            let mut premises: Vec<&Clause> = gates.iter().flat_map(|gate| &gate.clauses).collect();
            premises.push(&moved.clause);
            premises.extend(self.exclusions.get(Some(old_seat), own_seat));
            premises.push(&clause);
            let new_clause = prover.prove(moved.seats.values().copied().collect(), &premises)?;
            if new_clause.lits.is_empty() {
                return Ok(());
            }
            obsolete.push(std::mem::replace(&mut moved.clause, new_clause));
            obsolete.extend(gates.into_iter().flat_map(|gate| gate.clauses));
        }
        self.take_exclusions(&old_hole, |_| true, &mut obsolete);
        obsolete.push(clause);
        prover.delete(&obsolete)
    }

    /// Gives each of `movers` a new seat in `hole`: it sat there before, or it moves there because the seat `left` was
    /// taken. Proves that the new seats exclude each other and the rest.
    fn refill(
        &mut self,
        hole: usize,
        left: Lit,
        movers: &Seats,
        prover: &mut Prover,
    ) -> Result<BTreeMap<usize, Gate>, Stop> {
        let old_seats = self.holes[hole].clone();
        let mut gates: BTreeMap<usize, Gate> = BTreeMap::new();
        for (&mover, &origin) in movers {
            let before = old_seats.get(&mover).copied();
            let gate = match before {
                Some(before) => prover.define(&[&[before], &[origin, left]])?,
                None => prover.define(&[&[origin, left]])?,
            };
            for (other, &seat) in &self.holes[hole] {
                if movers.contains_key(other) && !gates.contains_key(other) {
                    continue;
                }
                let other_before = old_seats.get(other).copied();
                let mut premises: Vec<&Clause> = gate.clauses.iter().collect();
                premises.extend(gates.get(other).into_iter().flat_map(|gate| &gate.clauses));
                premises.extend(self.exclusions.get(before, other_before));
                premises.extend(self.exclusions.get(before, Some(left)));
                premises.extend(self.exclusions.get(other_before, Some(left)));
                premises.extend(self.exclusions.get(Some(origin), movers.get(other).copied()));
                let exclusion = prover.prove(vec![!gate.lit, !seat], &premises)?;
                self.exclusions.insert(exclusion);
            }
            self.holes[hole].insert(mover, gate.lit);
            gates.insert(mover, gate);
        }
        Ok(gates)
    }

    /// Moves to `obsolete` the exclusions among `seats` that concern a pigeon whose seat is gone.
    fn take_exclusions(
        &mut self,
        seats: &Seats,
        is_gone: impl Fn(&usize) -> bool,
        obsolete: &mut Vec<Clause>,
    ) {
        for (_, &gone) in seats.iter().filter(|(pigeon, _)| is_gone(pigeon)) {
            obsolete.extend(seats.values().filter_map(|&other| self.exclusions.remove(gone, other)));
        }
    }
}
