//! Finds the symmetries of a formula and returns clauses that break them.
//!
//! A symmetry is a permutation of the literals that commutes with negation and maps the set of clauses to
//! itself. It maps models to models, so a solver need only look at one model of each family. The clauses from
//! [`break_symmetries`] keep a satisfiable formula satisfiable, but **remove models**: never use them to
//! enumerate, under assumptions, or when more clauses may follow. [`prove_breaking`] derives them in a
//! pseudo-Boolean proof; DRAT and LRAT cannot express that.
//!
//! ```
//! use backjump_core::Cnf;
//! use backjump_symmetry::{Options, break_symmetries};
//!
//! // Nine pigeons, eight holes.
//! let sits = |pigeon: i32, hole: i32| 8 * pigeon + hole + 1;
//! let mut cnf = Cnf::new();
//! for pigeon in 0..9 {
//!     cnf.add_clause((0..8).map(|hole| sits(pigeon, hole)))?;
//!     for other in 0..pigeon {
//!         (0..8).try_for_each(|hole| cnf.add_clause([-sits(pigeon, hole), -sits(other, hole)]))?;
//!     }
//! }
//! let breaking = break_symmetries(&cnf, &Options::default(), 1_000_000, &mut || false);
//! assert!(breaking.strong && !breaking.exhausted);
//! assert!(breaking.clauses.clauses().all(|clause| clause.len() == 1));
//! # Ok::<(), backjump_core::InvalidLit>(())
//! ```
//!
//! # Method
//! The work goes in rounds. Each simplifies the formula, finds generators of its symmetry group by colour
//! refinement with individualisation, and fixes literals: orbitopal, clausal and negation fixing, after Anders,
//! Codel and Heule, *Orbitopal Fixing in SAT* (2026). The first round that fixes nothing adds lex-leader clauses
//! and is the last. Interchangeable rows, the rows and columns of a matrix, and the vertices of a graph whose
//! edges are variables are all recognised as one thing: a chain of adjacent swaps.
//!
//! # Why the methods agree
//! Two sound ways to break one group can together remove every model. So no two are applied to the same
//! formula. Each step turns the current formula into the next by adding clauses, and uses only symmetries of the
//! *current* formula, which includes all that earlier steps added. Each step alone keeps a model, so the sequence
//! does, wherever it is cut short. A permutation counts as a symmetry only once it has been checked against the
//! clauses: hashes and heuristics decide what is found, never what is true.
//!
//! # What is broken, and at what cost
//! The *share* of a group is the fraction of the variables that lie in orbits of three or more literals or map to
//! their own negation, but at most twice the fraction in the largest cluster of overlapping generators. A group is
//! broken, and the result is [`strong`](Breaking::strong), if its share is half, it has at least 24 elements, and
//! half of the variables lie in large orbits or in large matrices of four or more interchangeable rows.
//! Otherwise no clauses are returned, unless the option `stray` is on.
//!
//! A tick is 10 to 20 ns. Work stays within `ticks` until verified symmetries have a share of a tenth. It may then
//! take 4 times `ticks`, and from a share of half, `effort` times `ticks`: 40 by default.

#![forbid(unsafe_code)]

mod assignment;
mod automorphism;
mod chain;
mod fixing;
mod formula;
mod graph;
mod group;
mod hash;
mod lex_leader;
mod orbits;
mod order;
mod partition;
mod payoff;
mod proof;
mod rounds;
mod screen;
mod symmetry;
mod transversal;

use backjump_core::{ClauseId, Cnf, Lit, ProofSink, Stop, declare_options};
use backjump_detect::{Exhausted, Prover};

/// After an error, whatever was being updated must not be used again.
type Budgeted<T> = Result<T, Exhausted>;

declare_options! {
    /// Which methods run. Set them by name through [`Configurable`](backjump_core::Configurable).
    pub struct Options {
        /// Give up early if a few rounds of hashing tell most variables apart.
        screen: bool = true;
        /// Assign pure literals, which uncovers more symmetry.
        pure: bool = true;
        /// Derive all swaps of interchangeable rows from one swap and one rotation.
        rows: bool = true;
        /// Link swaps into chains of adjacent ones, which lex-leader clauses break best.
        chains: bool = true;
        /// Make a literal true if a whole clause lies in its orbit.
        clausal: bool = true;
        /// Make false the literals of an orbit that its first literal excludes or makes needless.
        orbitopal: bool = true;
        /// Make a literal true if a symmetry maps it to its negation.
        negation: bool = true;
        /// Add lex-leader clauses for the symmetries that fixing leaves.
        lex: bool = true;
        /// The most pairs of literals that one lex-leader constraint compares.
        lex_length: usize = 64, [1, 1_000_000];
        /// Also break small and local symmetries, which seldom pays.
        stray: bool = false;
        /// The multiple of the budget that may be spent once symmetries move half of the variables.
        effort: u64 = 40, [1, 1_000_000];
    }
}

/// What [`break_symmetries`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breaking {
    /// The clauses to add. New variables follow those of the formula. Add the result of one call only: those of
    /// two calls may contradict each other.
    pub clauses: Cnf,
    /// The work done.
    pub ticks: u64,
    /// Whether the work was cut short, so that a larger budget might find more.
    pub exhausted: bool,
    /// Whether the clauses break a large group that moves most variables, and so are worth a fresh search.
    pub strong: bool,
    /// How often each method applied.
    pub counters: Vec<(&'static str, u64)>,
}

/// Returns clauses whose addition keeps `cnf` satisfiable if it is.
///
/// `ticks` limits the work as the [crate's documentation](crate#what-is-broken-and-at-what-cost) describes. If it is too little to index the
/// formula, the call returns at once. `should_stop` is polled about every millisecond; unless it returns true, the
/// result depends on the other arguments alone.
pub fn break_symmetries(
    cnf: &Cnf,
    options: &Options,
    ticks: u64,
    should_stop: &mut dyn FnMut() -> bool,
) -> Breaking {
    rounds::run(cnf, options, ticks, None, should_stop)
}

/// Derives in a pseudo-Boolean proof the clauses that [`break_symmetries`] gives for the same arguments, and returns
/// each with its number. The proof must have the clauses of `cnf` and no others.
///
/// The error is [`Stop::ProofFailed`], or [`Stop::Interrupted`] if `should_stop` returned true.
pub fn prove_breaking(
    cnf: &Cnf,
    options: &Options,
    ticks: u64,
    sink: &mut dyn ProofSink,
    should_stop: &mut dyn FnMut() -> bool,
) -> Result<Vec<(ClauseId, Vec<Lit>)>, Stop> {
    let (mut steps, mut is_stopped) = (Vec::new(), false);
    let breaking = rounds::run(cnf, options, ticks, Some(&mut steps), &mut || {
        is_stopped = is_stopped || should_stop();
        is_stopped
    });
    if is_stopped {
        return Err(Stop::Interrupted);
    }
    if breaking.clauses.num_clauses() == 0 {
        return Ok(Vec::new());
    }
    // Lex-leader constraints bring their own new variables.
    let mut no_fresh = std::iter::empty();
    let proved = proof::write(&steps, &mut Prover::new(cnf.num_clauses(), sink, &mut no_fresh, should_stop))?;
    debug_assert!(proved.iter().map(|(_, lits)| &lits[..]).eq(breaking.clauses.clauses()));
    Ok(proved)
}
