//! Clauses for "between so many and so many of these literals are true".
//!
//! The usual encoding is a cardinality network (Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell, 2011):
//! Batcher's odd-even merge sort, cut off after the first `k` outputs. It has O(n log² k) gates and propagates
//! well. Where even that is too much, binary adders (Warners, 1998) count in O(n) gates but propagate poorly. A model
//! counter gets a sequential counter (Sinz, 2005) of O(n k) gates: after each input, only the count so far matters to the
//! rest, so the counter's cache meets O(n k) components.
//!
//! Invariant: every fresh variable is a function of the inputs, so the number of models is kept.

use crate::Connective::{And, Or, Xor};
use crate::{Bound, Clauses, subsets};
use backjump_core::Lit;
use std::collections::VecDeque;

/// A constraint that must hold is spelled out if that takes no more literals per input than a network would.
const DIRECT_LITERALS_PER_INPUT: usize = 16;

/// The largest n log² k for which a network is built, about a million gates.
const NETWORK_LIMIT: usize = 2_000_000;

/// A network with this few outputs is no larger than the adders.
const SHORT_NETWORK: usize = 4;

/// The largest n k for which a sequential counter is built.
const SEQUENCE_LIMIT: usize = 500_000;

/// What the clauses are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Solving,
    Counting,
}

/// Adds clauses that make `bound` hold.
pub(crate) fn demand(clauses: &mut Clauses, bound: Bound, inputs: &[Lit], purpose: Purpose) {
    let n = inputs.len();
    let Some((fewest, most)) = bound.range(n) else { return clauses.push(&[]) };
    let sides = [(inputs.to_vec(), n - fewest + 1), (negated(inputs), most + 1)];
    if sides.iter().all(|&(_, size)| subsets::total_length(n, size) <= DIRECT_LITERALS_PER_INPUT * n) {
        sides.iter().for_each(|(lits, size)| subsets::for_each(lits, *size, |clause| clauses.push(clause)));
    } else {
        conditions(clauses, fewest, most, inputs, purpose)
            .into_iter()
            .for_each(|condition| clauses.push(&[condition]));
    }
}

/// A literal that is true just when `bound` holds.
pub(crate) fn define(clauses: &mut Clauses, bound: Bound, inputs: &[Lit], purpose: Purpose) -> Lit {
    let Some((fewest, most)) = bound.range(inputs.len()) else { return clauses.gate(Or, &[]) };
    match conditions(clauses, fewest, most, inputs, purpose)[..] {
        [condition] => condition,
        ref conditions => clauses.gate(And, conditions),
    }
}

fn negated(lits: &[Lit]) -> Vec<Lit> {
    lits.iter().map(|&lit| !lit).collect()
}

/// Literals that are all true just when between `fewest` and `most` of the inputs are.
fn conditions(
    clauses: &mut Clauses,
    fewest: usize,
    most: usize,
    inputs: &[Lit],
    purpose: Purpose,
) -> Vec<Lit> {
    let n = inputs.len();
    if fewest + most > n {
        // Counting the false inputs takes fewer outputs.
        return conditions(clauses, n - most, n - fewest, &negated(inputs), purpose);
    }
    let (lower, upper) = ((fewest > 0).then_some(fewest), (most < n).then_some(most + 1));
    let Some(outputs) = upper.or(lower) else { return Vec::new() };
    let depth = outputs.ilog2() as usize + 1;
    let count = if purpose == Purpose::Counting && n.saturating_mul(outputs) <= SEQUENCE_LIMIT {
        Count::Unary(tally(clauses, inputs, outputs))
    } else if outputs <= SHORT_NETWORK || n.saturating_mul(depth * depth) <= NETWORK_LIMIT {
        Count::Unary(sort(clauses, inputs, outputs))
    } else {
        Count::Binary(add(clauses, inputs))
    };
    let enough = lower.map(|threshold| count.at_least(clauses, threshold));
    enough.into_iter().chain(upper.map(|threshold| !count.at_least(clauses, threshold))).collect()
}

/// The number of true inputs.
enum Count {
    /// Digit `i` says that there are more than `i`.
    Unary(Vec<Lit>),
    /// The least significant bit comes first.
    Binary(Vec<Lit>),
}

impl Count {
    /// `threshold` is between 1 and the number of inputs.
    fn at_least(&self, clauses: &mut Clauses, threshold: usize) -> Lit {
        match self {
            Self::Unary(digits) => digits[threshold - 1],
            Self::Binary(bits) => {
                let lowest = threshold.trailing_zeros() as usize;
                (lowest + 1..bits.len()).fold(bits[lowest], |low_bits_suffice, i| {
                    clauses.gate(if threshold >> i & 1 == 1 { And } else { Or }, &[bits[i], low_bits_suffice])
                })
            }
        }
    }
}

/// The first `outputs` of the inputs when the true ones come first. Recurses to logarithmic depth.
fn sort(clauses: &mut Clauses, inputs: &[Lit], outputs: usize) -> Vec<Lit> {
    if inputs.len() <= 1 {
        return inputs.to_vec();
    } else if outputs == 1 {
        return vec![clauses.gate(Or, inputs)];
    }
    let (left, right) = inputs.split_at(inputs.len() / 2);
    let (left, right) = (sort(clauses, left, outputs), sort(clauses, right, outputs));
    merge(clauses, &left, &right, outputs)
}

/// The same as [`sort`], by taking in one input after the other.
fn tally(clauses: &mut Clauses, inputs: &[Lit], outputs: usize) -> Vec<Lit> {
    let mut digits: Vec<Lit> = Vec::new();
    for &input in inputs {
        let before = std::mem::take(&mut digits);
        for place in 0..outputs.min(before.len() + 1) {
            let reached = if place == 0 { input } else { clauses.gate(And, &[before[place - 1], input]) };
            digits.push(before.get(place).map_or(reached, |&already| clauses.gate(Or, &[already, reached])));
        }
    }
    digits
}

/// The first `outputs` of two sorted lists together.
fn merge(clauses: &mut Clauses, left: &[Lit], right: &[Lit], outputs: usize) -> Vec<Lit> {
    let (left, right) = (&left[..outputs.min(left.len())], &right[..outputs.min(right.len())]);
    let mut merged = Vec::new();
    // Sorted but for the order within each pair.
    let pairs = if left.is_empty() || right.is_empty() {
        return [left, right].concat();
    } else if left.len() + right.len() == 2 {
        vec![left[0], right[0]]
    } else {
        let alternate = |lits: &[Lit], first| lits.iter().copied().skip(first).step_by(2).collect::<Vec<_>>();
        let even = merge(clauses, &alternate(left, 0), &alternate(right, 0), outputs / 2 + 1);
        let odd = merge(clauses, &alternate(left, 1), &alternate(right, 1), outputs / 2);
        merged.push(even[0]);
        (0..even.len()).flat_map(|i| [odd.get(i), even.get(i + 1)]).flatten().copied().collect()
    };
    for pair in pairs.chunks(2) {
        for connective in [Or, And].into_iter().take(pair.len().min(outputs - merged.len())) {
            merged.push(if let [single] = pair { *single } else { clauses.gate(connective, pair) });
        }
    }
    merged
}

/// The number of true inputs in binary. Full and half adders shrink each column to one bit.
fn add(clauses: &mut Clauses, inputs: &[Lit]) -> Vec<Lit> {
    let (mut bits, mut column) = (Vec::new(), VecDeque::from(inputs.to_vec()));
    let mut carries = VecDeque::new();
    while let Some(first) = column.pop_front() {
        let Some(second) = column.pop_front() else {
            bits.push(first);
            std::mem::swap(&mut column, &mut carries);
            continue;
        };
        let (mut sum, mut carry) = (clauses.gate(Xor, &[first, second]), clauses.gate(And, &[first, second]));
        if let Some(third) = column.pop_front() {
            let second_carry = clauses.gate(And, &[sum, third]);
            (sum, carry) = (clauses.gate(Xor, &[sum, third]), clauses.gate(Or, &[carry, second_carry]));
        }
        column.push_back(sum);
        carries.push_back(carry);
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Formula;
    use backjump_core::{Model, Var};

    /// Gives each gate the value that its clauses force. They come in order, the output first in each.
    fn simulate(clauses: &Clauses, inputs: &[Lit], row: usize) -> Model {
        let mut model = Model::new(clauses.cnf().num_vars());
        inputs.iter().enumerate().for_each(|(i, input)| model.set(input.var().lit(row >> i & 1 == 1)));
        for clause in clauses.cnf().clauses() {
            if !model.satisfies_clause(&clause[1..]) {
                model.set(clause[0]);
            }
        }
        assert!(model.satisfies(clauses.cnf()));
        model
    }

    #[test]
    fn networks_counters_and_adders_count_every_input_correctly() {
        for n in 1..=10 {
            let inputs: Vec<Lit> = (0..n).map(|i| Var::from_index(i).positive()).collect();
            let mut clauses =
                Formula::any((0..n).map(|i| Formula::atom(format!("x{i}")) | true)).cnf().unwrap();
            let binary = Count::Binary(add(&mut clauses, &inputs));
            let mut thresholds: Vec<_> = (1..=n).map(|k| (k, binary.at_least(&mut clauses, k))).collect();
            for outputs in 1..=n {
                for digits in [sort(&mut clauses, &inputs, outputs), tally(&mut clauses, &inputs, outputs)] {
                    assert_eq!(digits.len(), outputs);
                    thresholds.extend((1..).zip(digits));
                }
            }
            for row in 0..1_usize << n {
                let model = simulate(&clauses, &inputs, row);
                assert!(
                    thresholds.iter().all(|&(k, lit)| model.is_true(lit) == (row.count_ones() as usize >= k))
                );
            }
        }
    }
}
