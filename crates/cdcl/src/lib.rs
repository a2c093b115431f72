//! A fast incremental SAT solver by conflict-driven clause learning, with DRAT and LRAT proofs.
//!
//! ```
//! let mut solver = backjump_cdcl::Solver::new();
//! solver.add_clause([1, 2])?;
//! solver.add_clause([-1])?;
//! let outcome = solver.solve();
//! assert!(outcome.model().is_some_and(|model| model.is_true(2)));
//! # Ok::<(), backjump_cdcl::InvalidLit>(())
//! ```
//!
//! [`Solver`] also has assumptions, clause groups, limits, interrupts, phase hints, priorities, user propagators, model
//! enumeration and cores. Simplification stays on through all of them, and no variable needs freezing. The same clauses, options and
//! calls give the same search on every machine.
//!
//! This is the search alone. The package `backjump` has the same interface, and adds structure detection and threads.

#![deny(unsafe_code)]

mod collector;
mod control;
mod cores;
mod counters;
mod engine;
mod formula;
mod heap;
mod lit;
mod models;
mod options;
mod preprocess;
mod propagator;
mod rotation;
mod schedule;
mod seal;
mod search;
mod simplify;
mod solver;
#[expect(unsafe_code)]
mod table;
mod team;
mod worker;

pub use backjump_core::{
    ClauseId, Cnf, Configurable, Domain, Hint, Interrupt, IntoLit, InvalidLit, Limits, Lit, Model, Observer,
    OptionError, OptionInfo, Outcome, Progress, ProofSink, Statistics, Step, Stop, Var,
};
#[doc(hidden)]
pub use cores::minimize;
pub use cores::unsat_core;
#[doc(hidden)]
pub use models::Listing;
pub use models::Models;
pub use options::Options;
#[doc(hidden)]
pub use preprocess::preprocess;
pub use propagator::{Actions, Propagator};
#[doc(hidden)]
pub use seal::Seal;
pub use solver::{ProofTooLate, Solver};
pub use worker::{Shared, Worker};
