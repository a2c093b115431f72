//! Writes XORs that add up to 0 = 1 as a pseudo-Boolean proof (Gocht and Nordström, *Certifying Parity Reasoning
//! Efficiently Using Pseudo-Boolean Proofs*, 2021).
//!
//! A chain of adders turns an XOR into an equation: its variables add up to its parity plus twice the carries. In the
//! sum of all equations each variable has an even weight and the constant is odd. An equation is two inequalities, and
//! halving those with rounding makes them contradict each other. The proof is linear in the XORs' clauses.
//!
//! Invariant: `at_least` and `at_most` leave one constraint on the stack, the sum of all inequalities so far.

use crate::recover::Xor;
use backjump_core::Operation::{self, Add, Axiom, Divide, Multiply, Push};
use backjump_core::{ClauseId, Inference, Lit, Replacement, Stop};
use backjump_detect::{Prover, Residual};

/// Refutes the formula whose `residual` implies `xors`.
pub(crate) fn write(residual: &Residual, xors: &[Xor], prover: &mut Prover) -> Result<(), Stop> {
    // The inequalities that the variables add up to at least, and to at most, the other side.
    let (mut at_least, mut at_most) = (Vec::new(), Vec::new());
    for xor in xors {
        let lits: Vec<Lit> = xor.vars.iter().map(|var| residual.name(var.positive())).collect();
        let mut sum = lits[0];
        for more in lits[1..].chunks(2) {
            let adder = Adder::new(&[&[sum], more].concat(), prover)?;
            add_to(&mut at_least, Push(adder.at_least));
            add_to(&mut at_most, Push(adder.at_most));
            sum = adder.sum;
        }
        let parity = if xor.odd { sum } else { !sum };
        let unit = prover.add_by_cases(&[parity], &lits[1..])?;
        add_to(&mut at_least, if xor.odd { Push(unit) } else { Axiom(sum) });
        add_to(&mut at_most, if xor.odd { Axiom(!sum) } else { Push(unit) });
    }
    prover.contradict(&[&at_least[..], &[Divide(2)], &at_most, &[Divide(2), Add]].concat())
}

fn add_to(sum: &mut Vec<Operation>, summand: Operation) {
    sum.push(summand);
    if sum.len() > 1 {
        sum.push(Add);
    }
}

/// Two or three inputs add up to `sum` plus twice a carry.
struct Adder {
    sum: Lit,
    at_least: ClauseId,
    at_most: ClauseId,
}

impl Adder {
    fn new(inputs: &[Lit], prover: &mut Prover) -> Result<Self, Stop> {
        let mut terms: Vec<(u64, Lit)> = inputs.iter().map(|&lit| (1, lit)).collect();
        let carry = Threshold::new(&terms, 2, prover)?;
        terms.push((2, !carry.lit));
        let sum = Threshold::new(&terms, 3, prover)?;
        let mut combine = |of_sum, of_carry| {
            prover.infer(Inference::CuttingPlanes(&[
                Push(of_sum),
                Push(of_carry),
                Multiply(2),
                Add,
                Divide(3),
            ]))
        };
        let at_least = combine(sum.if_true, carry.if_true)?;
        let at_most = combine(sum.if_false, carry.if_false)?;
        Ok(Self { sum: sum.lit, at_least, at_most })
    }
}

/// A new literal that is true exactly if a weighted sum reaches a degree, with a constraint for each direction.
struct Threshold {
    lit: Lit,
    if_true: ClauseId,
    if_false: ClauseId,
}

impl Threshold {
    fn new(terms: &[(u64, Lit)], degree: u64, prover: &mut Prover) -> Result<Self, Stop> {
        let lit = prover.fresh_lit()?;
        let negated: Vec<(u64, Lit)> = terms.iter().map(|&(weight, term)| (weight, !term)).collect();
        let shortfall = terms.iter().map(|&(weight, _)| weight).sum::<u64>() + 1 - degree;
        let mut unless = |escape: Lit, terms: &[(u64, Lit)], least| {
            let terms = [&[(degree, escape)], terms].concat();
            prover.infer(Inference::Redundance(&terms, least, &[Replacement::True(escape)]))
        };
        let if_true = unless(!lit, terms, degree)?;
        let if_false = unless(lit, &negated, shortfall)?;
        Ok(Self { lit, if_true, if_false })
    }
}
