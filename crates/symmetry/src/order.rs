//! The one order of variables, each with a sign, that fixing and all lex-leader constraints of a round share.
//!
//! Any order is sound. This one follows the chains, so it does not depend on how the input is numbered or signed:
//! an orbit starts at the variable of the first things of each chain and goes on by the latest swap that leads
//! somewhere new. A matrix comes out row by row, and so does the upper triangle of a graph's adjacency matrix.

use crate::Budgeted;
use crate::formula::Formula;
use crate::group::Group;
use crate::orbits::Orbits;
use crate::symmetry::{IMAGE_STEPS, Symmetry};
use backjump_core::Lit;
use backjump_detect::{Budget, Lists};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const UNRANKED: u32 = u32::MAX;

pub(crate) struct Order {
    lits: Vec<Lit>,
    ranks: Vec<u32>,
}

/// For each variable, the positions of the generators that move it.
pub(crate) fn movers(
    generators: &[&Symmetry],
    formula: &Formula,
    budget: &mut Budget,
) -> Budgeted<Lists<u32>> {
    budget.pay(formula.num_vars() + 3 * generators.iter().map(|symmetry| symmetry.len()).sum::<usize>())?;
    let numbered = generators.iter().enumerate().rev();
    let pairs = numbered
        .flat_map(|(at, symmetry)| symmetry.moves().map(move |(lit, _)| (lit.var().index(), at as u32)));
    Ok(Lists::grouped(formula.num_vars(), pairs))
}

impl Order {
    pub(crate) fn new(group: &Group, formula: &Formula, budget: &mut Budget) -> Budgeted<Self> {
        let swaps: Vec<&Symmetry> = group.chains.iter().flatten().collect();
        let movers = movers(&swaps, formula, budget)?;
        let mut order = Self { lits: Vec::new(), ranks: vec![UNRANKED; formula.num_vars()] };
        let mut frontier = BinaryHeap::new();
        for start in starts(group, formula, budget)? {
            let mut next = Some(start);
            while let Some(lit) = next {
                budget.pay(IMAGE_STEPS + 8)?;
                let (var, rank) = (lit.var().index(), order.lits.len());
                if order.ranks[var] == UNRANKED {
                    order.ranks[var] = rank as u32;
                    order.lits.push(lit);
                    frontier.extend(movers[var].iter().map(|&swap| (swap, Reverse(rank))));
                }
                next =
                    frontier.pop().map(|(swap, Reverse(rank))| swaps[swap as usize].image(order.lits[rank]));
            }
        }
        Ok(order)
    }

    /// A literal of each variable that moves, the most significant first.
    pub(crate) fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The position in [`Order::lits`] of a moved literal's variable.
    pub(crate) fn rank(&self, lit: Lit) -> usize {
        self.ranks[lit.var().index()] as usize
    }
}

/// The moved variables, by orbit and within it by how far down the chains they lie. Each has its rarer sign, which
/// in most encodings is the one that makes a choice.
fn starts(group: &Group, formula: &Formula, budget: &mut Budget) -> Budgeted<Vec<Lit>> {
    let orbits = Orbits::new(formula.num_vars(), group.generators(), budget)?;
    let mut depths = vec![0; formula.num_vars()];
    let mut last_chain = vec![usize::MAX; formula.num_vars()];
    for (number, chain) in group.chains.iter().enumerate() {
        for (depth, swap) in chain.iter().enumerate().rev() {
            for var in swap.moves().map(|(lit, _)| lit.var().index()) {
                if std::mem::replace(&mut last_chain[var], number) != number {
                    depths[var] += depth + 1;
                }
            }
        }
    }
    let uses = |lit: Lit| formula.occurrences(lit).len();
    let rarity = |lit: Lit| (uses(lit), orbits.root(lit), lit);
    let mut starts: Vec<Lit> =
        formula.lits().filter(|&lit| orbits.size(lit) > 1 && rarity(lit) < rarity(!lit)).collect();
    budget.pay_sort(2 * starts.len())?;
    starts.sort_by_cached_key(|&lit| {
        (Reverse((orbits.size(lit), uses(lit) + uses(!lit))), orbits.root(lit), depths[lit.var().index()])
    });
    Ok(starts)
}
