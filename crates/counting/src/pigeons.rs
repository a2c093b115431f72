//! Turns a counting argument into a [`Matching`] of pigeons and holes, within a clausal proof.
//!
//! A demand for k literals becomes k pigeons, and a bin with room for k becomes k holes: the first true literal belongs
//! to the first of them, the second to the second, and so on. A pigeon sits in a hole if some literal belongs to both.
//! For a clause and an at-most-one constraint, that seat is the literal itself.
//!
//! Invariant: each new variable is a function of the input's, and each lemma is proved by cases from few premises.

use crate::matching::{Exclusions, Matching, Pigeon};
use crate::reasons::Reasons;
use crate::refutation::{Cardinality, Refutation};
use backjump_core::{Cnf, Lit, Stop};
use backjump_detect::{Clause, Gate, Premises, Prover, Residual};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub(crate) fn write(
    refutation: &Refutation,
    cnf: &Cnf,
    residual: &Residual,
    prover: &mut Prover,
) -> Result<(), Stop> {
    let mut formula =
        Formula { premises: Premises::new(cnf, residual, prover)?, reasons: Reasons::new(residual) };
    let mut holes = Holes::default();
    for bin in &refutation.bins {
        holes.add_bin(bin, &mut formula, prover)?;
    }
    let mut demands = Vec::new();
    for demand in &refutation.demands {
        demands.push((Ranks::new(&demand.lits, demand.least, prover)?, formula.clauses_of(demand, prover)?));
    }
    let mut pigeons = BTreeMap::new();
    let mut columns: Vec<Vec<Seat>> = (0..holes.count).map(|_| Vec::new()).collect();
    for (ranks, clauses) in &demands {
        for ranked in &ranks.ranked {
            let seats = holes.seats(pigeons.len(), ranks, ranked, prover)?;
            let premises: Vec<&Clause> = clauses.iter().chain(&ranks.definition).collect();
            let served = obtain(ranked.clone(), &premises, prover)?;
            let mut premises = vec![&served];
            premises.extend(seats.values().flat_map(Seat::definition));
            premises
                .extend(ranks.lits.iter().filter_map(|lit| holes.covers.get(lit)).chain(&ranks.definition));
            let clause = obtain(seats.values().map(|seat| seat.any.lit).collect(), &premises, prover)?;
            if clause.lits.is_empty() {
                return Ok(());
            }
            let lits = seats.iter().map(|(&hole, seat)| (hole, seat.any.lit)).collect();
            pigeons.insert(pigeons.len(), Pigeon { seats: lits, clause });
            seats.into_iter().for_each(|(hole, seat)| columns[hole].push(seat));
        }
    }
    let mut exclusions = Exclusions::default();
    for column in &columns {
        for (position, seat) in column.iter().enumerate() {
            for other in &column[..position] {
                exclusions.insert(holes.exclude(seat, other, prover)?);
            }
        }
    }
    let holes = columns.iter().map(|column| column.iter().map(|seat| (seat.pigeon, seat.any.lit)).collect());
    Matching { pigeons, holes: holes.collect(), exclusions }.refute(prover)
}

/// The clause `goal`, which `premises` imply: a new one, unless the only premise is that clause.
fn obtain(goal: Vec<Lit>, premises: &[&Clause], prover: &mut Prover) -> Result<Clause, Stop> {
    match premises {
        [only] if only.lits.len() == goal.len() => Ok((*only).clone()),
        _ => prover.prove(goal, premises),
    }
}

struct Formula<'a> {
    premises: Premises<'a>,
    reasons: Reasons<'a>,
}

impl Formula<'_> {
    fn clauses_of(&mut self, constraint: &Cardinality, prover: &mut Prover) -> Result<Vec<Clause>, Stop> {
        let mut clauses = Vec::new();
        constraint.for_each_clause(|clause| {
            let mut reasons = Vec::new();
            for number in self.reasons.of(clause)? {
                reasons.push(self.premises.clause(number, prover)?);
            }
            prover.poll(constraint.lits.len())?;
            clauses.push(obtain(clause.to_vec(), &reasons.iter().collect::<Vec<_>>(), prover)?);
            Ok(())
        })?;
        Ok(clauses)
    }
}

/// Tells for each of some literals whether it is the first true one, the second, and so on.
struct Ranks {
    lits: Vec<Lit>,
    /// By rank and position. If one rank is all there is, every true literal has it.
    ranked: Vec<Vec<Lit>>,
    definition: Vec<Clause>,
}

impl Ranks {
    fn new(lits: &[Lit], count: usize, prover: &mut Prover) -> Result<Self, Stop> {
        if count == 1 {
            return Ok(Self { lits: lits.to_vec(), ranked: vec![lits.to_vec()], definition: Vec::new() });
        }
        let (mut ranked, mut definition) = (Vec::new(), Vec::new());
        let mut define = |terms: &[&[Lit]]| {
            let gate = prover.define(terms)?;
            definition.extend(gate.clauses);
            Ok::<Lit, Stop>(gate.lit)
        };
        // Each pass takes the first of the literals that are true and have no rank yet.
        let mut unranked = lits.to_vec();
        for _ in 0..count {
            let (mut firsts, mut any_before) = (Vec::new(), define(&[])?);
            for lit in &mut unranked {
                firsts.push(define(&[&[*lit, !any_before]])?);
                (*lit, any_before) = (define(&[&[*lit, any_before]])?, define(&[&[*lit], &[any_before]])?);
            }
            ranked.push(firsts);
        }
        Ok(Self { lits: lits.to_vec(), ranked, definition })
    }
}

#[derive(Default)]
struct Holes {
    count: usize,
    /// For each literal of a demand, its holes, each with the literal which says that it belongs there.
    places: FxHashMap<Lit, Vec<(usize, Lit)>>,
    /// For a literal of a bin that is not its own hole, the clause that it belongs to some hole if it is true.
    covers: FxHashMap<Lit, Clause>,
    /// Among the literals of `places`.
    exclusions: Exclusions,
}

/// A pigeon sits in a hole.
struct Seat<'a> {
    pigeon: usize,
    ranks: &'a Ranks,
    /// The disjunction of `ways`.
    any: Gate,
    /// A literal belongs to both the pigeon and the hole; and the literal for the latter alone.
    ways: Vec<(Gate, Lit)>,
}

impl Seat<'_> {
    fn definition(&self) -> impl Iterator<Item = &Clause> {
        self.any.clauses.iter().chain(self.ways.iter().flat_map(|(way, _)| &way.clauses))
    }
}

fn existing(lit: Lit) -> Gate {
    Gate { lit, clauses: Vec::new() }
}

impl Holes {
    fn add_bin(&mut self, bin: &Cardinality, formula: &mut Formula, prover: &mut Prover) -> Result<(), Stop> {
        let lits: Vec<Lit> = bin.lits.iter().map(|&lit| !lit).collect();
        if bin.least == 0 {
            lits.iter().for_each(|&lit| self.add_hole(&[lit], &[lit]));
            return Ok(());
        }
        let clauses = formula.clauses_of(bin, prover)?;
        if bin.slack() == 1 {
            self.add_hole(&lits, &lits);
            clauses.into_iter().for_each(|clause| self.exclusions.insert(clause));
            return Ok(());
        }
        let ranks = Ranks::new(&lits, bin.slack(), prover)?;
        let definition: Vec<&Clause> = ranks.definition.iter().collect();
        for ranked in &ranks.ranked {
            self.add_hole(&lits, ranked);
            for (position, &one) in ranked.iter().enumerate() {
                for &other in &ranked[..position] {
                    self.exclusions.insert(prover.prove(vec![!one, !other], &definition)?);
                }
            }
        }
        let premises: Vec<&Clause> = clauses.iter().chain(&ranks.definition).collect();
        for (position, &lit) in lits.iter().enumerate() {
            let cover = [!lit].into_iter().chain(ranks.ranked.iter().map(|ranked| ranked[position]));
            self.covers.insert(lit, prover.prove(cover.collect(), &premises)?);
        }
        Ok(())
    }

    fn add_hole(&mut self, lits: &[Lit], belongs: &[Lit]) {
        for (&lit, &belongs) in lits.iter().zip(belongs) {
            self.places.entry(lit).or_default().push((self.count, belongs));
        }
        self.count += 1;
    }

    /// The seats by hole of a pigeon, to which a literal of `ranks` belongs if that of `ranked` is true.
    fn seats<'a>(
        &self,
        pigeon: usize,
        ranks: &'a Ranks,
        ranked: &[Lit],
        prover: &mut Prover,
    ) -> Result<BTreeMap<usize, Seat<'a>>, Stop> {
        let mut ways: BTreeMap<usize, Vec<(Gate, Lit)>> = BTreeMap::new();
        for (lit, &of_pigeon) in ranks.lits.iter().zip(ranked) {
            for &(hole, of_hole) in self.places.get(lit).into_iter().flatten() {
                let way = match (of_pigeon == *lit, of_hole == *lit) {
                    (true, _) => existing(of_hole),
                    (false, true) => existing(of_pigeon),
                    (false, false) => prover.define(&[&[of_pigeon, of_hole]])?,
                };
                ways.entry(hole).or_default().push((way, of_hole));
            }
        }
        let mut seats = BTreeMap::new();
        for (hole, ways) in ways {
            let terms: Vec<&[Lit]> = ways.iter().map(|(way, _)| std::slice::from_ref(&way.lit)).collect();
            let any = if let [&[only]] = terms[..] { existing(only) } else { prover.define(&terms)? };
            seats.insert(hole, Seat { pigeon, ranks, any, ways });
        }
        Ok(seats)
    }

    /// Two literals cannot belong to one hole, nor one literal to two pigeons.
    fn exclude(&self, one: &Seat, other: &Seat, prover: &mut Prover) -> Result<Clause, Stop> {
        let mut premises: Vec<&Clause> = one.any.clauses.iter().chain(&other.any.clauses).collect();
        for seat in [one, other] {
            premises.extend(seat.ways.iter().flat_map(|(way, _)| &way.clauses).chain(&seat.ranks.definition));
        }
        for &(_, of_hole) in &one.ways {
            premises
                .extend(other.ways.iter().filter_map(|way| self.exclusions.get(Some(of_hole), Some(way.1))));
        }
        obtain(vec![!one.any.lit, !other.any.lit], &premises, prover)
    }
}
