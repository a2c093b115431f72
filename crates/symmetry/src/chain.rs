//! Links generators into chains of adjacent swaps: (1 2), (2 3), ..., (k-1 k).
//!
//! A chain generates all permutations of k interchangeable things, whatever they are: the rows of a matrix, its
//! columns, or the vertices of a graph with a variable for each edge (a Johnson action). Chains are the generators
//! to have. Without its first swap a chain generates the stabiliser of the first thing, so fixing goes on without a
//! new search; and lex-leader clauses for adjacent rows sort all rows.
//!
//! Swaps are recognised by algebra alone: two that share a thing satisfy `aba = bab`, and all others commute. A
//! mistake gives worse generators, but they are verified symmetries all the same.

use crate::Budgeted;
use crate::formula::Formula;
use crate::group::{Chain, Group};
use crate::symmetry::{IMAGE_STEPS, Symmetry};
use backjump_detect::Budget;

/// Moves the loose involutions of `group` into chains, old or new.
pub(crate) fn link(group: &mut Group, formula: &Formula, budget: &mut Budget) -> Budgeted<()> {
    budget.pay(IMAGE_STEPS * group.loose.iter().map(Symmetry::len).sum::<usize>())?;
    let (mut swaps, others): (Vec<_>, _) = group.loose.drain(..).rev().partition(Symmetry::is_involution);
    group.loose = others;
    for chain in &mut group.chains {
        grow(chain, &mut swaps, formula, budget)?;
    }
    while let Some(seed) = swaps.pop() {
        let mut chain = vec![seed];
        grow(&mut chain, &mut swaps, formula, budget)?;
        // A lone swap may exchange two whole matrices, and then says nothing about the order within them.
        if chain.len() == 1 { group.loose.append(&mut chain) } else { group.chains.push(chain) }
    }
    Ok(())
}

fn grow(
    chain: &mut Chain,
    swaps: &mut Vec<Symmetry>,
    formula: &Formula,
    budget: &mut Budget,
) -> Budgeted<()> {
    loop {
        let len = chain.len();
        budget.pay(swaps.len())?;
        for at in (0..swaps.len()).rev() {
            if swaps[at].len() == chain[0].len() && attach(chain, &swaps[at], formula, budget)? {
                swaps.remove(at);
            }
        }
        if chain.len() == len {
            return Ok(());
        }
    }
}

/// Lengthens `chain` if `swap` exchanges one of its things with a new one.
fn attach(chain: &mut Chain, swap: &Symmetry, formula: &Formula, budget: &mut Budget) -> Budgeted<bool> {
    budget.pay(3 * IMAGE_STEPS * swap.len() * chain.len())?;
    let met: Vec<usize> = (0..chain.len()).filter(|&at| !swap.commutes_with(&chain[at])).collect();
    if !met.iter().all(|&at| swap.braids_with(&chain[at])) {
        return Ok(false);
    }
    match met[..] {
        [only] if only + 1 == chain.len() => chain.push(swap.clone()),
        [0] => chain.insert(0, swap.clone()),
        [before, after] if before + 1 == after => {
            // The shared thing is inside the chain: the swaps after it carry it to the end.
            let mut carried = swap.clone();
            for step in &chain[after..] {
                match Symmetry::verified(carried.conjugate(step), formula, budget)? {
                    Some(next) if !chain.contains(&next) => carried = next,
                    _ => return Ok(false),
                }
            }
            chain.push(carried);
        }
        _ => return Ok(false),
    }
    Ok(true)
}
