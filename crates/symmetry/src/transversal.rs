//! Finds products of generators that map one literal to others of its orbit, along a Schreier tree (Sims, 1970).
//!
//! A checker's work grows with what a symmetry moves. So where a generator fixes the first literal, the product so far
//! is conjugated by it and not multiplied, which turns a chain of adjacent swaps into single swaps.
//!
//! Invariant: the product stored for a literal maps the root to it.

use crate::Budgeted;
use crate::formula::Formula;
use crate::symmetry::Symmetry;
use backjump_core::Lit;
use backjump_detect::Budget;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// For each of `targets`, which are in the orbit of `root`, a symmetry that maps `root` to it. `movers_of` gives the
/// generators that move a literal.
pub(crate) fn transversal<'a>(
    root: Lit,
    targets: &[Lit],
    movers_of: impl Fn(Lit) -> Vec<&'a Symmetry>,
    formula: &Formula,
    budget: &mut Budget,
) -> Budgeted<Vec<Symmetry>> {
    let mut parents: FxHashMap<Lit, (Lit, &Symmetry)> = FxHashMap::default();
    let mut queue = VecDeque::from([root]);
    while let Some(lit) = queue.pop_front() {
        for generator in movers_of(lit) {
            budget.pay(20)?;
            let image = generator.image(lit);
            if image != root && !parents.contains_key(&image) {
                parents.insert(image, (lit, generator));
                queue.push_back(image);
            }
        }
    }
    let mut products: FxHashMap<Lit, Symmetry> = FxHashMap::default();
    for &target in targets {
        let ancestors = std::iter::successors(Some(target), |lit| Some(parents.get(lit)?.0));
        let path: Vec<Lit> =
            ancestors.take_while(|lit| *lit != root && !products.contains_key(lit)).collect();
        for lit in path.into_iter().rev() {
            let (parent, generator) = parents[&lit];
            let product = match products.get(&parent) {
                None => Some(generator.clone()),
                Some(so_far) if generator.image(root) == root => {
                    Symmetry::verified(so_far.conjugate(generator), formula, budget)?
                }
                Some(so_far) => Symmetry::verified(so_far.then(generator), formula, budget)?,
            };
            products
                .insert(lit, product.expect("a product of symmetries is one, and this one moves the root"));
        }
    }
    Ok(targets.iter().map(|target| products[target].clone()).collect())
}
