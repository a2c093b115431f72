//! Finds small groups of variables that act as fewer, and fixes the others.
//!
//! An encoder may write one bit as the XOR, OR or majority of several variables, which hides structure and can make
//! resolution exponentially longer (Ben-Sasson and Nordström, 2011). Such variables are *twins*: each shares a
//! clause with the same variables as the others do.
//!
//! Each assignment of a group leaves some of its clauses for the other variables to satisfy. One that leaves a
//! subset of what another leaves can replace it in any model (substitutability; Freuder, 1991). So a literal may be
//! fixed if every assignment can be replaced by one that has it. That holds whatever the other variables are, and
//! groups are disjoint, so all groups may be fixed at once.
//!
//! Invariant: each assignment of a group can be replaced by one of those that are still `open`.

use backjump_core::{ClauseId, Cnf, Lit, ProofSink, Random, Replacement, Stop, Var};
use backjump_detect::{Budget, Exhausted, Lists, Prover, Residual};
use std::collections::BTreeMap;

const MAX_GROUP: usize = 5;
/// The neighbours of a variable in a longer clause take too long to list.
const MAX_CLAUSE: usize = 40;
/// Fixing is worth a fresh start if it removes one variable in this many.
const STRONG_SHARE: usize = 10;

/// A group in the input's variables, and why its literals can be fixed. Bit `i` of an assignment is the value of member `i`.
struct Fixing {
    group: Vec<Var>,
    fixed: Vec<Lit>,
    /// Each assignment that lacks a fixed literal, with one that has them all and can replace it.
    substitutes: Vec<(u32, u32)>,
}

/// Literals that some model has, if there is any. Unless `eager`, none if they are too few to matter.
pub fn find(cnf: &Cnf, eager: bool, budget: &mut Budget) -> Result<Vec<Lit>, Exhausted> {
    Ok(fixings(cnf, eager, budget)?.into_iter().flat_map(|fixing| fixing.fixed).collect())
}

/// Derives the literals of [`find`] in a pseudo-Boolean proof that has the clauses of `cnf` and no others. Each
/// assignment that is given up is excluded by redundance, with its substitute as the witness.
pub fn prove(
    cnf: &Cnf,
    eager: bool,
    sink: &mut dyn ProofSink,
    should_stop: &mut dyn FnMut() -> bool,
) -> Result<Vec<(ClauseId, Lit)>, Stop> {
    let fixings =
        fixings(cnf, eager, &mut Budget::new(u64::MAX, should_stop)).map_err(|_| Stop::Interrupted)?;
    let mut no_fresh = std::iter::empty();
    let mut prover = Prover::new(cnf.num_clauses(), sink, &mut no_fresh, should_stop);
    let mut units = Vec::new();
    for Fixing { group, fixed, substitutes } in &fixings {
        let lits = |assignment: u32| {
            group.iter().zip(0..).map(move |(var, bit)| var.lit(assignment >> bit & 1 == 1))
        };
        for &(assignment, substitute) in substitutes {
            let excluded: Vec<Lit> = lits(assignment).map(|lit| !lit).collect();
            prover.add_redundant(&excluded, &lits(substitute).map(Replacement::True).collect::<Vec<_>>())?;
        }
        for &unit in fixed {
            let others: Vec<Lit> = lits(0).filter(|lit| lit.var() != unit.var()).collect();
            units.push((prover.add_by_cases(&[unit], &others)?, unit));
        }
    }
    Ok(units)
}

fn fixings(cnf: &Cnf, eager: bool, budget: &mut Budget) -> Result<Vec<Fixing>, Exhausted> {
    let Some(residual) = Residual::new(cnf, budget)? else { return Ok(Vec::new()) };
    let clauses = residual.clauses();
    budget.pay(2 * clauses.items().len())?;
    let occurrences = clauses.inverted(residual.num_vars(), |lit| lit.var().index());
    let open_vars = occurrences.iter().filter(|list| !list.is_empty()).count();
    let is_enough = |count: usize| eager || STRONG_SHARE * count >= open_vars;

    let groups = groups(clauses, &occurrences, budget)?;
    let mut fixings = Vec::new();
    if is_enough(groups.iter().map(|group| group.len() - 1).sum()) {
        for group in &groups {
            let leftovers = leftovers(group, clauses, &occurrences, budget)?;
            let names = group.iter().map(|var| residual.name(var.positive()).var()).collect();
            fixings.push(fix(names, &leftovers, budget)?);
        }
    }
    Ok(if is_enough(fixings.iter().map(|fixing| fixing.fixed.len()).sum()) { fixings } else { Vec::new() })
}

/// Variables whose neighbours have the same hash. A collision only wastes a little time.
fn groups(
    clauses: &Lists<Lit>,
    occurrences: &Lists<u32>,
    budget: &mut Budget,
) -> Result<Vec<Vec<Var>>, Exhausted> {
    let mut random = Random::new(0);
    let keys: Vec<u64> = (0..occurrences.len()).map(|_| random.bits()).collect();
    let mut seen_by = vec![usize::MAX; occurrences.len()];
    let mut hashes = Vec::new();
    for (var, list) in occurrences.iter().enumerate() {
        budget.pay(8 + 2 * list.len())?;
        let own_clauses = list.iter().map(|&clause| &clauses[clause as usize]);
        if list.is_empty() || own_clauses.clone().any(|lits| lits.len() > MAX_CLAUSE) {
            continue;
        }
        let mut hash = 0;
        for lits in own_clauses {
            budget.pay(lits.len() / 2)?;
            for neighbour in lits.iter().map(|lit| lit.var().index()) {
                if seen_by[neighbour] != var {
                    seen_by[neighbour] = var;
                    hash ^= keys[neighbour];
                }
            }
        }
        hashes.push((hash, Var::from_index(var)));
    }
    hashes.sort_unstable();
    let groups = hashes.chunk_by(|a, b| a.0 == b.0).filter(|group| (2..=MAX_GROUP).contains(&group.len()));
    Ok(groups.map(|group| group.iter().map(|&(_, var)| var).collect()).collect())
}

/// For each clause over the other variables, the assignments of `group` that leave it to be satisfied. Bit `a` stands
/// for the assignment in which member `i` has the value of bit `i` of `a`.
type Leftovers = BTreeMap<Vec<Lit>, u32>;

fn leftovers(
    group: &[Var],
    clauses: &Lists<Lit>,
    occurrences: &Lists<u32>,
    budget: &mut Budget,
) -> Result<Leftovers, Exhausted> {
    let mut leftovers = Leftovers::new();
    for &clause in group.iter().flat_map(|var| &occurrences[var.index()]) {
        let lits = &clauses[clause as usize];
        budget.pay(30 + 4 * lits.len())?;
        let (mut rest, mut unsatisfied) = (Vec::new(), all_assignments(group));
        for &lit in lits {
            match group.iter().position(|&member| member == lit.var()) {
                Some(member) => unsatisfied &= !assignments_with(member, lit.is_positive()),
                None => rest.push(lit),
            }
        }
        *leftovers.entry(rest).or_default() |= unsatisfied;
    }
    Ok(leftovers)
}

fn all_assignments(group: &[Var]) -> u32 {
    u32::MAX >> (32 - (1 << group.len()))
}

fn assignments_with(member: usize, value: bool) -> u32 {
    const TRUE: [u32; MAX_GROUP] = [0xaaaa_aaaa, 0xcccc_cccc, 0xf0f0_f0f0, 0xff00_ff00, 0xffff_0000];
    if value { TRUE[member] } else { !TRUE[member] }
}

/// Fixes the members of `group` that can be, one after another.
fn fix(group: Vec<Var>, leftovers: &Leftovers, budget: &mut Budget) -> Result<Fixing, Exhausted> {
    budget.pay(leftovers.len() << group.len())?;
    let impossible = leftovers.get(&Vec::new()).copied().unwrap_or(0);
    let mut open = all_assignments(&group) & !impossible;
    // For each possible assignment, those that leave nothing but what it leaves.
    let mut candidates = Vec::new();
    for assignment in (0..32).filter(|assignment| open >> assignment & 1 == 1) {
        let spared = leftovers.values().filter(|&&left_by| left_by >> assignment & 1 == 0);
        candidates.push((assignment, spared.fold(open, |others, left_by| others & !left_by)));
    }
    let mut fixed = Vec::new();
    for (member, var) in group.iter().enumerate() {
        for value in [false, true] {
            let kept = open & assignments_with(member, value);
            if candidates.iter().all(|(_, others)| others & kept != 0) {
                open = kept;
                fixed.push(var.lit(value));
                break;
            }
        }
    }
    let given_up = candidates.into_iter().filter(|(assignment, _)| open >> assignment & 1 == 0);
    let substitutes =
        given_up.map(|(assignment, others)| (assignment, (others & open).trailing_zeros())).collect();
    Ok(Fixing { group, fixed, substitutes })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixed(cnf: &Cnf) -> Vec<Lit> {
        find(cnf, true, &mut Budget::new(u64::MAX, &mut || false)).unwrap()
    }

    fn is_satisfiable(cnf: &Cnf, vars: usize) -> bool {
        let holds = |bits: u32, lit: &Lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive();
        (0..1 << vars).any(|bits| cnf.clauses().all(|clause| clause.iter().any(|lit| holds(bits, lit))))
    }

    #[test]
    fn one_of_two_variables_that_act_through_their_xor_is_fixed() {
        // (1 xor 2) = 3, and a ring that keeps 3, 4 and 5 from being twins.
        let gate = [[1, 2, -3], [-1, -2, -3], [1, -2, 3], [-1, 2, 3]].map(Vec::from);
        let ring = [[3, 4], [-4, 5], [-5, 6], [-6, -3]].map(Vec::from);
        let found = fixed(&Cnf::from_clauses(gate.into_iter().chain(ring)).unwrap());
        assert_eq!(found.iter().map(|lit| lit.to_dimacs()).collect::<Vec<_>>(), [-1]);
    }

    #[test]
    fn fixing_keeps_a_model() {
        let (mut random, mut fired) = (Random::new(1), 0);
        for _ in 0..20_000 {
            let (vars, mut cnf) = (2 + random.below(6), Cnf::new());
            for _ in 0..1 + random.below(3 * vars) {
                let width = 2 + random.below(2);
                let lits: Vec<Lit> =
                    (0..width).map(|_| Var::from_index(random.below(vars)).lit(random.coin())).collect();
                cnf.push(&lits);
            }
            let (before, lits) = (is_satisfiable(&cnf, vars), fixed(&cnf));
            fired += usize::from(before && !lits.is_empty());
            lits.iter().for_each(|&lit| cnf.push(&[lit]));
            assert_eq!(is_satisfiable(&cnf, vars), before, "{cnf:?}");
        }
        assert!(fired > 5000, "{fired}");
    }
}
