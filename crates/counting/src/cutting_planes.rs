//! Writes a counting argument as a pseudo-Boolean proof: derives each demand and bin from its clauses, and adds them
//! all up (Cook, Coullard and Turán, 1987).
//!
//! Each literal is in one demand and its negation in one bin, so all cancel, and what is left says that 0 reaches the
//! shortage. The proof has a constant number of operations for each clause of a constraint.

use crate::refutation::{Cardinality, Refutation};
use backjump_core::Operation::{self, Add, Axiom, Divide, Multiply, Push};
use backjump_core::{Inference, Lit, Stop};
use backjump_detect::Prover;

pub(crate) fn write(refutation: &Refutation, prover: &mut Prover) -> Result<(), Stop> {
    let mut summands = Vec::new();
    for constraint in refutation.demands.iter().chain(&refutation.bins) {
        let Cardinality { lits, least } = constraint;
        if *least == 0 {
            summands.extend(lits.iter().map(|&lit| Axiom(lit)));
            continue;
        }
        let mut operations = Vec::new();
        derive(lits, constraint.slack() + 1, &mut Vec::new(), &mut operations, prover)?;
        summands.push(Push(prover.infer(Inference::CuttingPlanes(&operations))?));
    }
    let rest = summands[1..].iter().flat_map(|&summand| [summand, Add]);
    prover.contradict(&[summands[0]].into_iter().chain(rest).collect::<Vec<_>>())
}

/// Given that any `width` of `lits` form a clause with `extra`, pushes the constraint that at least d of `lits` are
/// true unless one of `extra` is, where d is `lits.len() - width + 1` and also the weight of each of `extra`.
///
/// It goes by induction on `lits`. Take d − 1 times the constraint without the last literal, and once the constraint
/// in which that literal is extra. Dividing their sum by d rounds the degree up to d.
fn derive(
    lits: &[Lit],
    width: usize,
    extra: &mut Vec<Lit>,
    operations: &mut Vec<Operation>,
    prover: &mut Prover,
) -> Result<(), Stop> {
    operations.push(Push(prover.infer(Inference::Propagation(&[&lits[..width], extra].concat()))?));
    for last in width..lits.len() {
        let degree = (last + 2 - width) as u64;
        extra.push(lits[last]);
        if width == 1 {
            operations.extend([Push(prover.infer(Inference::Propagation(extra))?), Add]);
        } else {
            operations.push(Multiply(degree - 1));
            derive(&lits[..last], width - 1, extra, operations, prover)?;
            operations.extend([Add, Divide(degree)]);
        }
        extra.pop();
    }
    Ok(())
}
