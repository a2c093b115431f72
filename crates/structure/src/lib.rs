//! Runs other kinds of reasoning beside a search. `backjump::Solver` does so in every call; [`Driver`] is for one
//! answer from a search of the caller's own.
//!
//! *Detectors* look for parity, counting, symmetry and twin variables. The other *engines* are exhaustive simulation,
//! local search, two searches without learning, and short searches in the order of the variables' numbers.
//!
//! The search starts at once. Whenever it reports progress, each engine that has saved up enough gets a turn, out
//! of a small share of the search's ticks. One that knows what deciding the formula would cost takes over when the
//! search has spent a fair part of that. A detector may also find clauses that are worth a fresh search. Since some
//! of those remove models, a [`Driver`] is not for enumeration, cores or incremental use.
//!
//! ```
//! use backjump_cdcl::Solver;
//! use backjump_core::Limits;
//! use backjump_structure::{Driver, Input, Options};
//!
//! let cnf = backjump_generate::pigeonhole(15, 14)?;
//! let mut solver = Solver::new();
//! solver.add_cnf(&cnf);
//! let (outcome, statistics) = Driver::new(Options::default(), Limits::new()).solve(
//!     Input::from(&cnf),
//!     &mut (),
//!     |observer| solver.solve_once(observer),
//!     |cnf, limits, observer| {
//!         let mut solver = Solver::new();
//!         solver.add_cnf(&cnf);
//!         solver.set_limits(limits);
//!         solver.solve_once(observer)
//!     },
//! );
//! assert!(outcome.is_unsat());
//! assert!(statistics.counter("structure_ticks") > Some(0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Why it is sound
//! The formula is the input and the units that fix twins, which keep one of its models. Every engine reads that
//! formula, never what another has added. A fresh search gets it with parity facts, which hold in all its models, and
//! the clauses of one call of symmetry breaking, which keep one. So what is searched is satisfiable exactly if the
//! input is, and its models satisfy the input. An engine's model is checked against the formula. With a [`Proof`]
//! a refutation counts only once its steps are written.
//!
//! Turns and budgets depend on ticks alone, so a search that repeats itself gives a run that does.

#![forbid(unsafe_code)]

mod account;
mod certificate;
mod driver;
mod engine;
mod engines;
mod incremental;
mod input;
mod note;
mod options;
mod proof;
mod roster;
mod run;
mod scheduler;
mod sequel;
mod shrink;
mod twins;

pub use driver::Driver;
#[doc(hidden)]
pub use incremental::{Answer, Call, IncrementalDriver, Searches};
pub use input::Input;
pub use note::Note;
pub use options::Options;
pub use proof::Proof;
