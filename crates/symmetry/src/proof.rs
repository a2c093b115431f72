//! Derives the breaking clauses in a pseudo-Boolean proof (Bogaerts, Gocht, McCreesh and Nordström, *Certified Symmetry
//! and Dominance Breaking for Combinatorial Optimisation*, 2022).
//!
//! **Fixing** needs only redundance. A model in which a mate is true and its leader false is repaired by a symmetry that
//! maps the leader to the mate. That makes the leader true, and so keeps the same clause for all earlier mates. Each unit
//! then follows by propagation, or its negation is in no open clause.
//!
//! **Lex-leader** constraints need dominance, which gives one constraint for each symmetry: the sequence, read as a binary
//! number, is at least its image. Its leading terms are cancelled one by one under the variables that say that the
//! sequences agree so far, and each clause then follows by propagation, since no later terms can outweigh its own.
//!
//! Invariant: before each step, the proof has the input, the clauses so far, and only such others as units satisfy.

use crate::formula::Formula;
use crate::lex_leader::Comparison;
use crate::symmetry::Symmetry;
use backjump_core::Operation::{Add, Push, Shift};
use backjump_core::{ClauseId, Inference, Lit, Replacement, Stop, Var};
use backjump_detect::Prover;
use rustc_hash::FxHashMap;

/// A part of the argument, in the caller's variables.
pub(crate) enum Step {
    /// The first literal, a leader, can be made true if the second is, by this symmetry.
    Lead(Lit, Lit, Vec<Replacement>),
    Unit(Lit),
    /// Only more of these follow.
    LexLeader(Vec<Replacement>, Vec<Comparison>),
}

pub(crate) fn lead(leader: Lit, symmetry: &Symmetry, formula: &Formula) -> Step {
    Step::Lead(formula.external(leader), formula.external(symmetry.image(leader)), witness(symmetry, formula))
}

pub(crate) fn witness(symmetry: &Symmetry, formula: &Formula) -> Vec<Replacement> {
    symmetry
        .moves()
        .map(|(lit, image)| Replacement::Image(formula.external(lit), formula.external(image)))
        .collect()
}

type Proved = Vec<(ClauseId, Vec<Lit>)>;

/// Returns the breaking clauses with their numbers.
pub(crate) fn write(steps: &[Step], prover: &mut Prover) -> Result<Proved, Stop> {
    let (mut proved, mut constraints) = (Vec::new(), Vec::new());
    for step in steps {
        match step {
            &Step::Lead(leader, mate, ref symmetry) => {
                let clause = if mate == !leader { &[leader][..] } else { &[leader, !mate] };
                prover.add_redundant(clause, symmetry)?;
            }
            &Step::Unit(unit) => {
                proved.push((prover.add_redundant(&[unit], &[Replacement::True(unit)])?, vec![unit]));
            }
            Step::LexLeader(symmetry, comparisons) => constraints.push((&symmetry[..], &comparisons[..])),
        }
    }
    if !constraints.is_empty() {
        write_lex_leaders(&constraints, prover, &mut proved)?;
    }
    Ok(proved)
}

fn write_lex_leaders(
    constraints: &[(&[Replacement], &[Comparison])],
    prover: &mut Prover,
    proved: &mut Proved,
) -> Result<(), Stop> {
    // Weights double with each literal, so the order has only those that are compared.
    let compared = constraints.iter().flat_map(|(_, comparisons)| *comparisons);
    let mut ranked: Vec<(usize, Lit)> =
        compared.map(|comparison| (comparison.rank, comparison.lit)).collect();
    ranked.sort_unstable();
    ranked.dedup();
    let order: Vec<Lit> = ranked.into_iter().map(|(_, lit)| lit).collect();

    // While an order is loaded, the checker compares along it at every step.
    prover.infer(Inference::Order(&order))?;
    let mut dominances = Vec::new();
    for (symmetry, _) in constraints {
        prover.poll(symmetry.len() * order.len() / 64)?;
        dominances.push(prover.infer(Inference::Dominance(symmetry))?);
    }
    prover.infer(Inference::Order(&[]))?;

    let weighted: FxHashMap<Var, (u32, Lit)> =
        order.iter().rev().zip(0..).map(|(&lit, exponent)| (lit.var(), (exponent, lit))).collect();
    for (&(symmetry, comparisons), dominance) in constraints.iter().zip(dominances) {
        let term = |replacement: &Replacement| {
            let &Replacement::Image(moved, image) = replacement else { return None };
            let &(exponent, lit) = weighted.get(&moved.var())?;
            Some(Term { exponent, lit, image: if lit == moved { image } else { !image } })
        };
        let mut terms: Vec<Term> = symmetry.iter().filter_map(term).collect();
        terms.sort_unstable_by_key(|term| std::cmp::Reverse(term.exponent));
        write_clauses(dominance, &terms, comparisons, prover, proved)?;
    }
    Ok(())
}

/// A dominance constraint has 2 to the `exponent` times the difference of `lit` and `image`.
struct Term {
    exponent: u32,
    lit: Lit,
    image: Lit,
}

fn write_clauses(
    mut rest: ClauseId,
    terms: &[Term],
    comparisons: &[Comparison],
    prover: &mut Prover,
    proved: &mut Proved,
) -> Result<(), Stop> {
    let mut comparisons = comparisons.iter().peekable();
    for &Term { exponent, lit, image } in terms {
        let Some(&&Comparison { equal_before, .. }) = comparisons.peek() else { break };
        // The clause by which the term is not positive while the sequences agree.
        let tie = if let Some(comparison) = comparisons.next_if(|comparison| comparison.lit == lit) {
            let mut clauses = comparison.clauses().into_iter();
            if let Some(at_least) = clauses.next() {
                proved.push((prover.infer(Inference::Propagation(&at_least))?, at_least));
            }
            let Some(equal) = comparison.equal_after else { break };
            if let Some(before) = equal_before {
                prover.add_redundant(&[!equal, before], &[Replacement::True(!equal)])?;
            }
            let tie = prover.add_redundant(&[!equal, !lit, image], &[Replacement::True(!equal)])?;
            for clause in clauses {
                proved.push((prover.add_redundant(&clause, &[Replacement::True(equal)])?, clause));
            }
            tie
        } else {
            let unequal = equal_before.map(|equal| !equal);
            prover.infer(Inference::Propagation(&[&[!lit, image], unequal.as_slice()].concat()))?
        };
        let shorter =
            prover.infer(Inference::CuttingPlanes(&[Push(rest), Push(tie), Shift(exponent), Add]))?;
        prover.forget(rest)?;
        rest = shorter;
    }
    prover.forget(rest)
}
