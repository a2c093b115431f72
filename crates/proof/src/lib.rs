//! Writes and checks the certificates of SAT solvers: DRAT and LRAT proofs, text or binary, and models. It also
//! writes pseudo-Boolean proofs.
//!
//! A [`Writer`] is the [`ProofSink`](backjump_core::ProofSink) to hand to a solver. [`check`] verifies a
//! refutation from any solver. The checker has only the formula's type in common with backjump's solvers, so
//! a fault in one of them cannot hide itself.
//!
//! ```
//! use backjump_core::Cnf;
//! use backjump_proof::{Format, check};
//!
//! let cnf = Cnf::from_clauses([[1, 2], [1, -2], [-1, 2], [-1, -2]])?;
//! let report = check(&cnf, "5 1 0 1 2 0\n6 0 5 3 4 0\n".as_bytes())?;
//! assert_eq!(report.format, Format::LratText);
//!
//! let error = check(&cnf, "5 1 0 1 0\n".as_bytes()).unwrap_err();
//! assert_eq!(error.step(), Some(1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod block;
mod buffer;
mod check;
mod clausal;
mod format;
mod veripb;
mod writer;

pub use buffer::Buffer;
pub use check::{CheckError, Flaw, Report, check, check_derivation, check_model};
pub use format::Format;
pub use writer::Writer;
