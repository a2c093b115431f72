//! Refutes formulas by counting: more literals must be true than can be.
//!
//! Pigeonhole formulas, mutilated chessboards and their kin take resolution exponentially many steps (Haken,
//! 1985). [`refute`] recovers their cardinality constraints and finds the shortage by a maximum flow. The
//! [`Refutation`] can be written as a DRAT, LRAT or pseudo-Boolean proof.
//!
//! ```
//! use backjump_core::Cnf;
//! use backjump_counting::{Options, refute};
//!
//! // Four pigeons, three holes.
//! let mut cnf = Cnf::new();
//! for pigeon in 0..4 {
//!     cnf.add_clause((1..=3).map(|hole| 3 * pigeon + hole))?;
//!     for other in 0..pigeon {
//!         (1..=3).try_for_each(|hole| cnf.add_clause([-(3 * pigeon + hole), -(3 * other + hole)]))?;
//!     }
//! }
//! let shortage = refute(&cnf, &Options::default(), 10_000, &mut || false).shortage.unwrap();
//! assert_eq!((shortage.needed, shortage.possible), (4, 3));
//! # Ok::<(), backjump_core::InvalidLit>(())
//! ```
//!
//! # Why it is sound
//! A *demand* says that at least so many of its literals are true; a clause is a demand for one. A *bin* says that
//! at most so many of its literals are true. Each follows from the formula. Take demands that share no literal, and
//! put each of their literals into one bin. In a model the true literals among them number at least the sum of the
//! demands, and at most the sum of the capacities of the bins. If the first sum is larger, there is no model.
//! Heuristics choose the demands and the bins, and the flow chooses among them, but the two sums are then counted
//! afresh: a poor choice can only miss a refutation.

#![forbid(unsafe_code)]

mod bins;
mod cutting_planes;
mod demands;
mod flow;
mod groups;
mod matching;
mod pigeons;
mod probe;
mod reasons;
mod refutation;

pub use refutation::Refutation;

use backjump_core::{Cnf, declare_options};
use backjump_detect::{Budget, Exhausted, Residual};
use bins::Bins;
use demands::{Candidates, Strategy};
use probe::Prober;

declare_options! {
    /// Which methods run. Set them by name through [`Configurable`](backjump_core::Configurable).
    pub struct Options {
        /// Find at-most-one constraints behind auxiliary variables, by unit propagation.
        hidden: bool = true;
        /// Find at-most-k constraints that forbid every choice of k + 1 literals.
        groups: bool = true;
        /// The largest such k.
        bound: usize = 4, [2, 16];
    }
}

/// A set of literals of which more must be true than can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortage {
    /// At least this many are true.
    pub needed: usize,
    /// At most this many are true.
    pub possible: usize,
}

/// The result of [`refute`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// If there is one, the formula is unsatisfiable.
    pub shortage: Option<Shortage>,
    /// The argument behind the shortage.
    pub refutation: Option<Refutation>,
    /// The work done, in ticks of 10 to 20 ns.
    pub ticks: u64,
    /// Whether the work was cut short, so that a larger budget might find more.
    pub exhausted: bool,
    /// How often each method applied.
    pub counters: Vec<(&'static str, u64)>,
}

#[derive(Default)]
struct Counters {
    cliques: u64,
    hidden: u64,
    groups: u64,
}

/// Looks for a counting argument against `cnf`, within `ticks`.
///
/// `should_stop` is polled about every millisecond; unless it returns true, the result depends on the other
/// arguments alone. A formula that unit propagation refutes is left to the caller.
pub fn refute(cnf: &Cnf, options: &Options, ticks: u64, should_stop: &mut dyn FnMut() -> bool) -> Count {
    let (mut budget, mut counters) = (Budget::new(ticks, should_stop), Counters::default());
    let result = find(cnf, options, &mut budget, &mut counters);
    let exhausted = result.is_err();
    let refutation = result.unwrap_or(None);
    let shortage = refutation.as_ref().map(Refutation::shortage);
    let counters = vec![
        ("counting_at_most_ones", counters.cliques),
        ("counting_hidden", counters.hidden),
        ("counting_groups", counters.groups),
        ("counting_refutations", shortage.is_some().into()),
    ];
    Count { shortage, refutation, ticks: budget.ticks(), exhausted, counters }
}

fn find(
    cnf: &Cnf,
    options: &Options,
    budget: &mut Budget,
    counters: &mut Counters,
) -> Result<Option<Refutation>, Exhausted> {
    let Some(residual) = Residual::new(cnf, budget)? else { return Ok(None) };
    budget.pay(2 * residual.clauses().items().len() + 2 * residual.num_vars())?;
    let occurrences = residual.occurrences();
    let widest = if options.groups { options.bound + 1 } else { 0 };
    let groups = groups::recover(&residual, &occurrences, widest, budget)?;
    counters.groups = groups.demands.len() as u64;
    let candidates = Candidates::new(&residual, &groups, budget)?;
    let mut prober = Prober::new(&residual, &occurrences, &candidates, options.hidden, budget)?;
    let mut tried = Vec::new();
    for strategy in Strategy::ALL {
        let chosen = candidates.choose(strategy, budget)?;
        if tried.contains(&chosen) {
            continue;
        }
        let demands: Vec<_> = chosen.iter().map(|&index| candidates.get(index)).collect();
        let bins = Bins::new(&demands, &candidates, &mut prober, budget, counters)?;
        if let Some(unmet) = flow::unmet(&demands, &bins, budget)? {
            let refutation = Refutation::checked(&unmet, &bins, &residual);
            debug_assert!(refutation.is_some(), "the flow is stuck without a shortage");
            return Ok(refutation);
        }
        tried.push(chosen);
    }
    Ok(None)
}
