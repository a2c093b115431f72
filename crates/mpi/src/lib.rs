//! Cube-and-conquer over a network of processes: the scheduler, the workers and the journal of `backjump-mpi`.
//!
//! Every rank calls [`run`] with the same formula and settings. Each solves cubes with an incremental CDCL
//! solver, and rank 0 also hands them out. Ranks talk through a [`Network`], so nothing here needs MPI; the
//! binary, behind the feature `mpi`, supplies it.
//!
//! ```
//! use backjump_core::Cnf;
//! use backjump_mpi::{Network, Settings, run};
//!
//! struct Alone;
//! impl Network for Alone {
//!     fn rank(&self) -> usize { 0 }
//!     fn size(&self) -> usize { 1 }
//!     fn send(&mut self, _rank: usize, _message: &[u8]) {}
//!     fn receive(&mut self) -> Option<(usize, Vec<u8>)> { None }
//! }
//!
//! let cnf = Cnf::from_clauses([[1, 2], [1, -2], [-1, 2], [-1, -2]])?;
//! let summary = run(cnf.into(), &Settings::default(), &mut Alone, &mut |_event| {})?;
//! assert!(summary.is_some_and(|summary| summary.outcome.is_unsat()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod detect;
mod error;
mod job;
mod journal;
mod ledger;
mod message;
mod projection;
mod rank;
mod scheduler;
mod worker;

pub use error::Error;
pub use job::{Event, Network, Settings, Summary};
pub use projection::Timings;
pub use rank::run;
