//! Recovers the XOR constraints of a formula and solves them by Gaussian elimination.
//!
//! Resolution needs exponentially many steps on some systems of XORs (Urquhart, 1987); elimination needs
//! cubically many at worst. [`analyze`] finds a contradiction, a model, or implied units and equivalences. A
//! contradiction can be written as a DRAT, LRAT or pseudo-Boolean proof.
//!
//! ```
//! use backjump_core::Cnf;
//! use backjump_parity::{Finding, Options, analyze};
//!
//! // Three variables cannot all differ.
//! let cnf = Cnf::from_clauses([[1, 2], [-1, -2], [2, 3], [-2, -3], [1, 3], [-1, -3]])?;
//! let analysis = analyze(&cnf, &Options::default(), 10_000, &mut || false);
//! assert!(matches!(analysis.finding, Finding::Refuted(_)));
//! # Ok::<(), backjump_core::InvalidLit>(())
//! ```
//!
//! # Why it is sound
//! An XOR is taken only if the clauses forbid every assignment of the wrong parity, so it follows from the
//! formula, and so does any sum of XORs. A contradiction is reported only after its XORs have been added up
//! afresh to 0 = 1, and a model only after every clause has been evaluated. A unit or an equivalence is reported
//! only if it holds in one solution of the XORs and no vector of a basis of the solution space disturbs it.

#![forbid(unsafe_code)]

mod adders;
mod chains;
mod dense;
mod recover;
mod refutation;
mod solutions;
mod sparse;

pub use refutation::Refutation;

use backjump_core::{Cnf, Model, declare_options};
use backjump_detect::{Budget, Exhausted, Residual};
use dense::Dense;
use solutions::Solutions;
use sparse::Sparse;

/// Facts are strong if they remove one variable in this many.
const STRONG_SHARE: usize = 10;

declare_options! {
    /// Which methods run. Set them by name through [`Configurable`](backjump_core::Configurable).
    pub struct Options {
        /// The most variables in a recovered XOR.
        width: usize = 12, [2, 16];
        /// Let shorter clauses stand in for the clauses of an XOR that they subsume.
        subsumed: bool = true;
        /// Eliminate on sparse rows for as long as they stay short.
        sparse: bool = true;
        /// Eliminate the rest on a matrix of bits.
        dense: bool = true;
        /// Try 64 solutions of the XORs as models of the formula.
        model: bool = true;
        /// Find the units and equivalences that the XORs imply.
        facts: bool = true;
        /// The multiple of the budget that may be spent if nine clauses in ten belong to XORs.
        effort: u64 = 100, [1, 1_000_000];
    }
}

/// What the XORs of a formula show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Finding<'a> {
    /// Nothing new.
    Nothing,
    /// The formula is unsatisfiable.
    Refuted(Box<Refutation<'a>>),
    /// This model satisfies the whole formula.
    Satisfied(Model),
    /// Units and equivalences that follow from the formula, though not by unit propagation or by a chain of
    /// its own equivalences.
    Facts {
        /// A clause for each unit and two for each equivalence.
        clauses: Cnf,
        /// Whether they remove a tenth of the variables, and so are worth a fresh search.
        strong: bool,
    },
}

/// The result of [`analyze`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis<'a> {
    /// What was found.
    pub finding: Finding<'a>,
    /// The work done, in ticks of 10 to 20 ns.
    pub ticks: u64,
    /// Whether the work was cut short, so that a larger budget might find more.
    pub exhausted: bool,
    /// How often each method applied.
    pub counters: Vec<(&'static str, u64)>,
}

#[derive(Default)]
struct Counters {
    xors: usize,
    completed: usize,
    sparse: usize,
    dense: usize,
    units: usize,
    equivalences: usize,
}

/// Recovers and solves the XORs of `cnf` within `ticks`, or the option `effort` times that if it has little else.
///
/// `should_stop` is polled about every millisecond; unless it returns true, the result depends on the other
/// arguments alone. A formula that unit propagation refutes is left to the caller.
pub fn analyze<'a>(
    cnf: &'a Cnf,
    options: &Options,
    ticks: u64,
    should_stop: &mut dyn FnMut() -> bool,
) -> Analysis<'a> {
    let (mut budget, mut counters) = (Budget::new(ticks, should_stop), Counters::default());
    let result = find(cnf, options, &mut budget, &mut counters);
    let exhausted = result.is_err();
    let finding = result.unwrap_or(Finding::Nothing);
    let counters = [
        ("parity_xors", counters.xors),
        ("parity_subsumed_xors", counters.completed),
        ("parity_sparse_pivots", counters.sparse),
        ("parity_dense_pivots", counters.dense),
        ("parity_units", counters.units),
        ("parity_equivalences", counters.equivalences),
        ("parity_refutations", matches!(finding, Finding::Refuted(_)).into()),
        ("parity_models", matches!(finding, Finding::Satisfied(_)).into()),
    ];
    let counters = counters.map(|(name, count)| (name, count as u64)).into();
    Analysis { finding, ticks: budget.ticks(), exhausted, counters }
}

fn find<'a>(
    cnf: &'a Cnf,
    options: &Options,
    budget: &mut Budget,
    counters: &mut Counters,
) -> Result<Finding<'a>, Exhausted> {
    let Some(residual) = Residual::new(cnf, budget)? else { return Ok(Finding::Nothing) };
    let xors = recover::recover(&residual, options, budget)?;
    counters.xors = xors.len();
    counters.completed = xors.iter().filter(|xor| xor.subsumed).count();
    if xors.is_empty() {
        return Ok(Finding::Nothing);
    }
    if 10 * xors.iter().map(|xor| xor.clauses.len()).sum::<usize>() >= 9 * residual.clauses().len() {
        budget.multiply(options.effort);
    }

    let mut sparse = Sparse::new(&xors, residual.num_vars(), budget)?;
    let mut contradiction =
        if options.sparse { sparse.eliminate(budget)? } else { None }.map(|row| vec![row]);
    counters.sparse = sparse.pivots().len();
    let mut dense = Dense::default();
    if contradiction.is_none() && sparse.open_rows().next().is_some() {
        if !options.dense || !dense.load(&sparse, budget)? {
            return Ok(Finding::Nothing);
        }
        contradiction = dense.eliminate(budget)?;
        counters.dense = dense.pivots().count();
    }
    if let Some(rows) = contradiction {
        let summands = sparse.summands(&rows);
        let xors = xors.into_iter().zip(summands).filter_map(|(xor, used)| used.then_some(xor)).collect();
        let refutation = Refutation::checked(cnf, residual, xors);
        debug_assert!(refutation.is_some(), "the summands do not cancel");
        return Ok(refutation.map_or(Finding::Nothing, |refutation| Finding::Refuted(refutation.into())));
    }

    let solutions = Solutions::new(&residual, &sparse, &dense, budget)?;
    if options.model
        && let Some(model) = solutions.model(cnf, budget)?
    {
        return Ok(Finding::Satisfied(model));
    }
    let facts = if options.facts { solutions.facts(&xors, budget)? } else { Vec::new() };
    let mut clauses = Cnf::new();
    for &(lit, twin) in &facts {
        let lit = residual.name(lit);
        if let Some(twin) = twin.map(|twin| residual.name(twin)) {
            counters.equivalences += 1;
            clauses.push(&[lit, !twin]);
            clauses.push(&[!lit, twin]);
        } else {
            counters.units += 1;
            clauses.push(&[lit]);
        }
    }
    let strong = STRONG_SHARE * facts.len() >= residual.num_vars() - residual.units().len();
    Ok(if facts.is_empty() { Finding::Nothing } else { Finding::Facts { clauses, strong } })
}
