//! Lex-leader clauses: no symmetry may make an assignment lexicographically greater.
//!
//! Read an assignment as the sequence of its values on the [`Order`]. If the formula has models, one of them has
//! the greatest sequence. Each symmetry maps it to a model, which cannot be greater. So it meets the constraints
//! of all symmetries at once, provided that they use the same order, and also any prefix of each. A new variable
//! says that the sequences agree so far, and takes exactly that value in the extension of this model.

use crate::Budgeted;
use crate::formula::Formula;
use crate::order::Order;
use crate::symmetry::Symmetry;
use backjump_core::{Lit, Var};
use backjump_detect::Budget;

/// While the sequences agree, `lit` is at least its `image`. All are in the caller's variables.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    /// The place of `lit` in the order.
    pub(crate) rank: usize,
    pub(crate) lit: Lit,
    pub(crate) image: Lit,
    /// The sequences agree before this place, unless it is the first; and after it, unless it is the last.
    pub(crate) equal_before: Option<Lit>,
    pub(crate) equal_after: Option<Lit>,
}

impl Comparison {
    /// The comparison itself, and then the clauses that make `equal_after` true.
    pub(crate) fn clauses(&self) -> Vec<Vec<Lit>> {
        let Self { lit, image, .. } = *self;
        let mut clauses = vec![if image == !lit { vec![lit] } else { vec![lit, !image] }];
        if let Some(equal) = self.equal_after {
            clauses.extend([vec![lit, equal], vec![!image, equal]]);
        }
        clauses.iter_mut().for_each(|clause| clause.extend(self.equal_before.map(|equal| !equal)));
        clauses
    }
}

/// The first `length` comparisons of `symmetry`. New variables follow the `declared` ones.
pub(crate) fn compare(
    symmetry: &Symmetry,
    order: &Order,
    length: usize,
    formula: &Formula,
    declared: usize,
    budget: &mut Budget,
) -> Budgeted<Vec<Comparison>> {
    budget.pay_sort(2 * symmetry.len())?;
    let mut ranks: Vec<usize> = symmetry.moves().map(|(lit, _)| order.rank(lit)).collect();
    ranks.sort_unstable();
    let mut comparisons: Vec<Comparison> = Vec::new();
    let mut fresh = (declared..Var::LIMIT).map(|index| Var::from_index(index).positive());
    for rank in ranks {
        let lit = order.lits()[rank];
        let image = symmetry.image(lit);
        // The second half of a swap is equal if the first was.
        if order.rank(image) < rank && symmetry.image(image) == lit {
            continue;
        }
        let mut equal_before = None;
        if let Some(last) = comparisons.last_mut() {
            let Some(equal) = fresh.next() else { break };
            (last.equal_after, equal_before) = (Some(equal), Some(equal));
        }
        budget.pay(40)?;
        let (lit, image) = (formula.external(lit), formula.external(image));
        comparisons.push(Comparison { rank, lit, image, equal_before, equal_after: None });
        if image == !lit || comparisons.len() == length {
            break;
        }
    }
    Ok(comparisons)
}
