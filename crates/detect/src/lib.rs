//! What backjump's structure detectors share: a [`Budget`] of work, flat [`Lists`], the [`Residual`] of a formula
//! under unit propagation, and the means to write their proofs.
//!
//! ```
//! use backjump_core::Cnf;
//! use backjump_detect::{Budget, Residual};
//!
//! let cnf = Cnf::from_clauses([vec![7], vec![-7, 900, 5, 900], vec![7, 5]])?;
//! let mut never = || false;
//! let residual = Residual::new(&cnf, &mut Budget::new(1000, &mut never)).unwrap().unwrap();
//! assert_eq!(residual.clauses().len(), 1);
//! assert_eq!(residual.clauses()[0].len(), 2);
//! # Ok::<(), backjump_core::InvalidLit>(())
//! ```

#![forbid(unsafe_code)]

mod budget;
mod lists;
mod premises;
mod prover;
mod residual;

pub use budget::{Budget, Exhausted};
pub use lists::Lists;
#[doc(hidden)]
pub use premises::Premises;
#[doc(hidden)]
pub use prover::{Clause, Gate, Prover};
pub use residual::Residual;
