//! Negation normal form: remove `<->`, `^`, `->` and cardinality, and push `!` inward by De Morgan's laws.
//!
//! Invariant: each subformula is rewritten at most once per sign and then shared, so nested equivalences take
//! linear room until they are printed.

use crate::dag::{Dag, Junction, Signed};
use crate::error::Budget;
use crate::{Bound, Error, Formula, subsets};

/// Whether a conjunction of disjunctions is wanted, or the reverse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Clauses,
    Terms,
}

impl Shape {
    pub fn outer(self, operands: impl IntoIterator<Item: Into<Formula>>) -> Formula {
        if self == Self::Clauses { Formula::all(operands) } else { Formula::any(operands) }
    }

    pub fn inner(self, operands: impl IntoIterator<Item: Into<Formula>>) -> Formula {
        if self == Self::Clauses { Formula::any(operands) } else { Formula::all(operands) }
    }
}

impl Formula {
    /// An equivalent formula of `&`, `|`, constants and literals.
    ///
    /// # Errors
    /// [`Error::TooLarge`] beyond 5,000,000 symbols, or four times the formula's own if that is more.
    pub fn nnf(&self) -> Result<Self, Error> {
        let dag = Dag::of(self);
        let mut budget = Budget::for_normal_form("NNF", dag.input_size(), "symbols");
        let nnf = Dag::of(&rewrite(&dag, None, &mut budget.clone())?);
        budget.spend(nnf.printed_sizes()[nnf.root()])?;
        // Going through the array joins nested chains, which saves their brackets.
        Ok(nnf.formulas().swap_remove(nnf.root()))
    }
}

/// The NNF of `dag`. Where there are two ways to remove a connective, it takes the one of this `shape`, which
/// spares distribution the work of turning it around.
pub(crate) fn rewrite(dag: &Dag, shape: Option<Shape>, budget: &mut Budget) -> Result<Formula, Error> {
    let needed = needed_signs(dag);
    let unneeded = Formula::constant(false);
    let mut done: Vec<[Formula; 2]> = Vec::with_capacity(needed.len());
    for id in dag.ids() {
        let mut forms = [unneeded.clone(), unneeded.clone()];
        let nnf = |(id, value): Signed| &done[id][usize::from(value)];
        let operands =
            |value| dag.operands(id).iter().map(|&operand| nnf((operand, value))).collect::<Vec<_>>();
        for value in [false, true].into_iter().filter(|&value| needed[id][usize::from(value)]) {
            forms[usize::from(value)] = match dag.junction((id, value)) {
                Junction::Atom(atom) => dag.atoms().formula(atom).signed(value),
                Junction::All => Formula::all(dag.parts((id, value)).map(nnf)),
                Junction::Any => Formula::any(dag.parts((id, value)).map(nnf)),
                Junction::Equal(equal) => {
                    let (yes, no) = (operands(true), operands(false));
                    match (equal, shape) {
                        (true, Some(Shape::Terms)) => yes[0] & yes[1] | no[0] & no[1],
                        (true, _) => (no[0] | yes[1]) & (no[1] | yes[0]),
                        (false, Some(Shape::Clauses)) => (yes[0] | yes[1]) & (no[0] | no[1]),
                        (false, _) => yes[0] & no[1] | yes[1] & no[0],
                    }
                }
                Junction::Count(bound) => {
                    cardinality(bound, value, &operands(true), &operands(false), shape, budget)?
                }
            };
        }
        done.push(forms);
    }
    Ok(done[dag.root()][1].clone())
}

/// For each node, whether its negation and whether it itself occurs in the result.
fn needed_signs(dag: &Dag) -> Vec<[bool; 2]> {
    let mut needed = vec![[false; 2]; dag.ids().len()];
    needed[dag.root()][1] = true;
    for (id, value) in dag.ids().rev().flat_map(|id| [(id, false), (id, true)]) {
        if !needed[id][usize::from(value)] {
            continue;
        }
        if matches!(dag.junction((id, value)), Junction::All | Junction::Any) {
            dag.parts((id, value)).for_each(|(operand, value)| needed[operand][usize::from(value)] = true);
        } else {
            dag.operands(id).iter().for_each(|&operand| needed[operand] = [true; 2]);
        }
    }
    needed
}

/// A cardinality constraint with this `value`, from its operands (`yes`) and their negations (`no`).
pub(crate) fn cardinality(
    bound: Bound,
    value: bool,
    yes: &[&Formula],
    no: &[&Formula],
    shape: Option<Shape>,
    budget: &mut Budget,
) -> Result<Formula, Error> {
    let n = yes.len();
    let Some((fewest, most)) = bound.range(n) else { return Ok(Formula::constant(!value)) };
    let mut sides = Vec::new();
    for (count, these, those) in [(fewest, yes, no), (n - most, no, yes)] {
        if count > 0 {
            let (count, operands) = if value { (count, these) } else { (n - count + 1, those) };
            sides.push(at_least(count, operands, shape, budget)?);
        }
    }
    Ok(if value { Formula::all(sides) } else { Formula::any(sides) })
}

fn at_least(
    count: usize,
    operands: &[&Formula],
    shape: Option<Shape>,
    budget: &mut Budget,
) -> Result<Formula, Error> {
    let size = |shape| if shape == Shape::Terms { count } else { operands.len() - count + 1 };
    let length = |shape| subsets::total_length(operands.len(), size(shape));
    let shorter = if length(Shape::Terms) < length(Shape::Clauses) { Shape::Terms } else { Shape::Clauses };
    let shape = shape.unwrap_or(shorter);
    // A literal comes with a connective.
    budget.spend(length(shape).saturating_mul(2))?;
    let mut groups = Vec::new();
    subsets::for_each(operands, size(shape), |subset| groups.push(shape.inner(subset.iter().copied())));
    Ok(shape.outer(groups))
}
