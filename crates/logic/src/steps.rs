//! The conversion to CNF as a lecture does it: one rule at a time, on the whole formula.
//!
//! [`Formula::cnf`] does all at once and simplifies as it goes. Here nothing is simplified before the last
//! step, so that each formula is what a student would write down.
//!
//! Invariant: every step is equivalent to the one before, and short enough to be walked as a tree.

use crate::dag::Dag;
use crate::error::Budget;
use crate::nnf::{self, Shape};
use crate::{Connective, Error, Formula, Kind};

/// The most symbols in the formula of a step.
const MOST_SYMBOLS: usize = 10_000;

/// A step of [`Formula::cnf_steps`].
#[derive(Clone, Debug)]
pub struct Rewrite {
    rule: &'static str,
    formula: Formula,
}

impl Rewrite {
    /// What is done, such as `remove ->`.
    pub fn rule(&self) -> &'static str {
        self.rule
    }

    /// The formula afterwards.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }
}

type Rule = fn(&Formula) -> Result<Formula, Error>;

impl Formula {
    /// The steps to a CNF: remove `<->`, remove `->`, push `!` inward, distribute, simplify. Counting and `^` are
    /// removed first, if the formula has them.
    ///
    /// ```
    /// let steps = backjump_logic::Formula::parse("!(p -> q) | r")?.cnf_steps()?;
    /// assert_eq!((steps[2].rule(), steps[2].formula().to_string()), ("push ! inward", "p & !q | r".into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::TooLarge`] if a step has more than 10,000 symbols.
    pub fn cnf_steps(&self) -> Result<Vec<Rewrite>, Error> {
        let rare: [(_, Rule); 2] = [("remove counting", remove_counting), ("remove ^", remove_xor)];
        let usual: [(_, Rule); 5] = [
            ("remove <->", remove_iff),
            ("remove ->", remove_implies),
            ("push ! inward", Self::nnf),
            ("distribute", distribute),
            ("simplify", |formula| Ok(formula.cnf()?.to_shape(Shape::Clauses))),
        ];
        let (mut steps, mut latest) = (Vec::new(), checked(self.clone())?);
        for (position, (rule, apply)) in rare.into_iter().chain(usual).enumerate() {
            let formula = checked(apply(&latest)?)?;
            if position >= rare.len() || formula != latest {
                steps.push(Rewrite { rule, formula: formula.clone() });
            }
            latest = formula;
        }
        Ok(steps)
    }
}

fn budget() -> Budget {
    Budget::new("a step", MOST_SYMBOLS, "symbols")
}

fn checked(formula: Formula) -> Result<Formula, Error> {
    let dag = Dag::of(&formula);
    budget().spend(dag.printed_sizes()[dag.root()])?;
    Ok(formula)
}

/// Combines the results of each subformula's operands, from the atoms up.
fn fold<T>(
    formula: &Formula,
    mut combine: impl FnMut(&Formula, Vec<T>) -> Result<T, Error>,
) -> Result<T, Error> {
    let (mut open, mut done) = (vec![(formula, false)], Vec::new());
    while let Some((part, is_ready)) = open.pop() {
        if is_ready {
            let operands = done.split_off(done.len() - part.operands().len());
            done.push(combine(part, operands)?);
        } else {
            open.push((part, true));
            open.extend(part.operands().iter().rev().map(|operand| (operand, false)));
        }
    }
    Ok(done.swap_remove(0))
}

/// The outermost symbol of `part` over other operands.
fn rebuild(part: &Formula, operands: Vec<Formula>) -> Formula {
    match (part.kind(), &operands[..]) {
        (Kind::Not(_), [operand]) => !operand,
        (Kind::Binary(connective, _), [left, right]) => {
            Formula::binary(*connective, left.clone(), right.clone())
        }
        (Kind::Cardinality(bound, _), _) => Formula::cardinality(*bound, operands),
        _ => part.clone(),
    }
}

fn remove(
    formula: &Formula,
    removed: Connective,
    by: fn(&Formula, &Formula) -> Formula,
) -> Result<Formula, Error> {
    fold(formula, |part, operands| match part.kind() {
        Kind::Binary(connective, _) if *connective == removed => Ok(by(&operands[0], &operands[1])),
        _ => Ok(rebuild(part, operands)),
    })
}

fn remove_xor(formula: &Formula) -> Result<Formula, Error> {
    remove(formula, Connective::Xor, |a, b| (a | b) & (!a | !b))
}

fn remove_iff(formula: &Formula) -> Result<Formula, Error> {
    remove(formula, Connective::Iff, |a, b| a.implies(b) & b.implies(a))
}

fn remove_implies(formula: &Formula) -> Result<Formula, Error> {
    remove(formula, Connective::Implies, |a, b| !a | b)
}

fn remove_counting(formula: &Formula) -> Result<Formula, Error> {
    let mut budget = budget();
    fold(formula, |part, operands: Vec<Formula>| {
        let Kind::Cardinality(bound, _) = part.kind() else { return Ok(rebuild(part, operands)) };
        let negations: Vec<Formula> = operands.iter().map(|operand| !operand).collect();
        let [yes, no] = [&operands, &negations].map(Vec::from_iter);
        nnf::cardinality(*bound, true, &yes, &no, Some(Shape::Clauses), &mut budget)
    })
}

/// Distributes `|` over `&` in an NNF, and keeps every repeat, tautology and constant.
fn distribute(formula: &Formula) -> Result<Formula, Error> {
    let size = |clauses: &[Vec<Formula>]| clauses.iter().map(Vec::len).sum::<usize>();
    let clauses =
        fold(formula, |part, operands: Vec<Vec<Vec<Formula>>>| match (part.kind(), &operands[..]) {
            (Kind::Binary(Connective::And, _), _) => {
                budget().spend(operands.iter().map(|clauses| size(clauses)).sum())?;
                Ok(operands.into_iter().flatten().collect())
            }
            (Kind::Binary(Connective::Or, _), [left, right]) => {
                budget().spend(size(left) * right.len() + size(right) * left.len())?;
                Ok(left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], b].concat())).collect())
            }
            _ => Ok(vec![vec![part.clone()]]),
        })?;
    Ok(Formula::all(clauses.into_iter().map(Formula::any)))
}
