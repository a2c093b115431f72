//! Decides whether breaking a substantial group is likely to pay.
//!
//! Breaking gains exponentially where the same argument would be repeated for each order of many interchangeable
//! things. A puzzle whose board turns and a few of whose pieces are alike also has a large group that moves every
//! variable, but there breaking mostly takes solutions away, and the search gets slower.

use crate::Budgeted;
use crate::formula::Formula;
use crate::group::Group;
use crate::orbits::{Orbits, Share};
use backjump_detect::Budget;

/// The swaps of four interchangeable things.
const MIN_CHAIN: usize = 3;

/// Whether half of the variables lie in large orbits or are moved by long and large chains. Large means a tenth
/// of the variables.
pub(crate) fn is_likely(group: &Group, formula: &Formula, budget: &mut Budget) -> Budgeted<bool> {
    let num_vars = formula.num_vars();
    let is_large = |count: usize| Share::of(count, num_vars) >= Share::Tenth;
    let orbits = Orbits::new(num_vars, group.generators(), budget)?;
    let mut covered: Vec<bool> = formula.lits().step_by(2).map(|lit| is_large(orbits.size(lit))).collect();
    for chain in group.chains.iter().filter(|chain| chain.len() >= MIN_CHAIN) {
        let mut moved: Vec<_> =
            chain.iter().flat_map(|swap| swap.moves()).map(|(lit, _)| lit.var()).collect();
        budget.pay_sort(moved.len())?;
        moved.sort_unstable();
        moved.dedup();
        if is_large(moved.len()) {
            moved.iter().for_each(|var| covered[var.index()] = true);
        }
    }
    Ok(Share::of(covered.iter().filter(|&&covered| covered).count(), num_vars) == Share::Half)
}
