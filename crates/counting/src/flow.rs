//! Tries to meet all demands within the capacities of the bins, by augmenting paths.
//!
//! Each literal is an edge from its demand to its bin that carries one unit. If a demand has no augmenting path,
//! the demands that the search reached need more than their bins can give (Hall, 1935).
//!
//! Invariant: the literals in use are those listed in `contents`, and no bin lists more than its capacity.

use crate::bins::Bins;
use crate::demands::Demand;
use backjump_core::Lit;
use backjump_detect::{Budget, Exhausted};

/// How the search came to a demand: `entering`, of an earlier demand, would take the place of its `leaving`.
#[derive(Clone, Copy)]
struct Swap {
    entering: Lit,
    leaving: Lit,
}

struct Flow<'a> {
    demands: &'a [Demand<'a>],
    bins: &'a Bins,
    in_use: Vec<bool>,
    contents: Vec<Vec<Lit>>,
    /// The number of the search that last reached each demand and each bin.
    demand_stamps: Vec<usize>,
    bin_stamps: Vec<usize>,
    stamp: usize,
    swaps: Vec<Option<Swap>>,
    reached: Vec<usize>,
}

/// Some of `demands` that cannot all be met, if there are any.
pub fn unmet<'a>(
    demands: &[Demand<'a>],
    bins: &Bins,
    budget: &mut Budget,
) -> Result<Option<Vec<Demand<'a>>>, Exhausted> {
    budget.pay(4 * bins.capacities.len() + 12 * demands.len() + bins.num_lits() / 8)?;
    let mut flow = Flow {
        demands,
        bins,
        in_use: vec![false; bins.num_lits()],
        contents: vec![Vec::new(); bins.capacities.len()],
        demand_stamps: vec![0; demands.len()],
        bin_stamps: vec![0; bins.capacities.len()],
        stamp: 0,
        swaps: vec![None; demands.len()],
        reached: Vec::new(),
    };
    for (index, demand) in demands.iter().enumerate() {
        for _ in 0..demand.least {
            if !flow.augment(index, budget)? {
                return Ok(Some(flow.reached.iter().map(|&index| demands[index]).collect()));
            }
        }
    }
    Ok(None)
}

impl Flow<'_> {
    /// Puts one more literal of the demand `root` to use, if others can make room.
    fn augment(&mut self, root: usize, budget: &mut Budget) -> Result<bool, Exhausted> {
        self.stamp += 1;
        self.reached.clear();
        self.reach(root, None);
        let mut next = 0;
        while let Some(&demand) = self.reached.get(next) {
            next += 1;
            budget.pay(4 + 3 * self.demands[demand].lits.len())?;
            for &entering in self.demands[demand].lits {
                let bin = self.bins.of(entering);
                if self.in_use[entering.index()] || self.bin_stamps[bin] == self.stamp {
                    continue;
                }
                self.bin_stamps[bin] = self.stamp;
                if self.contents[bin].len() < self.bins.capacities[bin] {
                    self.shift(entering);
                    return Ok(true);
                }
                for position in 0..self.contents[bin].len() {
                    let leaving = self.contents[bin][position];
                    self.reach(self.bins.owner(leaving), Some(Swap { entering, leaving }));
                }
            }
        }
        Ok(false)
    }

    fn reach(&mut self, demand: usize, swap: Option<Swap>) {
        if std::mem::replace(&mut self.demand_stamps[demand], self.stamp) != self.stamp {
            self.swaps[demand] = swap;
            self.reached.push(demand);
        }
    }

    /// Uses `lit`, whose bin has room, and makes the swaps that lead back to the root.
    fn shift(&mut self, mut lit: Lit) {
        loop {
            self.in_use[lit.index()] = true;
            self.contents[self.bins.of(lit)].push(lit);
            let Some(Swap { entering, leaving }) = self.swaps[self.bins.owner(lit)] else { return };
            self.in_use[leaving.index()] = false;
            self.contents[self.bins.of(leaving)].retain(|&other| other != leaving);
            lit = entering;
        }
    }
}
