//! A fast SAT solver whose every answer can be checked.
//!
//! ```
//! let mut solver = backjump::Solver::new();
//! solver.add_clause([1, 2])?;
//! solver.add_clause([-1])?;
//! let outcome = solver.solve();
//! assert!(outcome.model().is_some_and(|model| model.is_true(2)));
//! # Ok::<(), backjump::InvalidLit>(())
//! ```
//!
//! [`Solver`] is all of the `backjump` command: an incremental CDCL search, with detectors for parity, counting and
//! symmetry and other engines beside it, on any number of threads. [`dimacs`] reads files, and [`proof`] writes and
//! checks proofs:
//!
//! ```
//! use backjump::proof::{Buffer, Format, Writer, check};
//!
//! let cnf = backjump::dimacs::parse(b"p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n")?;
//! let (mut solver, buffer) = (backjump::Solver::new(), Buffer::new());
//! solver.set_proof(Box::new(Writer::new(buffer.clone(), Format::LratText)))?;
//! solver.add_cnf(&cnf);
//! assert!(solver.solve().is_unsat());
//! check(&cnf, &buffer.bytes()[..])?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//! - `cli`, the default, builds the command. Turn it off with `default-features = false` to embed the solver.
//! - `compression` lets [`dimacs`] read compressed files.

#![forbid(unsafe_code)]

mod balance;
mod clauses;
mod index;
mod options;
mod packed;
#[cfg(feature = "report")]
#[doc(hidden)]
pub mod report;
mod searches;
mod simplified;
mod solver;

pub use backjump_cdcl::{Actions, ProofTooLate, Propagator};
pub use backjump_core::{
    Cnf, Configurable, Interrupt, IntoLit, InvalidLit, Limits, Lit, Model, Observer, OptionError, Outcome,
    Progress, ProofSink, Statistics, Stop, Var,
};
pub use backjump_count::Count;
pub use backjump_dimacs as dimacs;
pub use backjump_proof as proof;
pub use backjump_structure::Note;
pub use index::Propagation;
pub use options::Options;
pub use simplified::{ReadError, Reconstruction, Simplified};
#[doc(hidden)]
pub use solver::Cursor;
pub use solver::{Models, Solver};
