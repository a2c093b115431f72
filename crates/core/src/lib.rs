//! The vocabulary that every backjump crate shares: literals, formulas, models, outcomes and limits, and the
//! traits that connect solvers to observers and proofs. It does no I/O.
//!
//! ```
//! use backjump_core::{Cnf, Model};
//!
//! let cnf = Cnf::from_clauses([[1, 2], [-1, 2]])?;
//! assert!(Model::from_lits([-1, 2])?.satisfies(&cnf));
//! assert_eq!(Model::from_lits([1, -2])?.first_falsified(&cnf), Some(1));
//! # Ok::<(), backjump_core::InvalidLit>(())
//! ```

#![forbid(unsafe_code)]

mod clock;
mod cnf;
mod implicant;
mod inference;
mod limits;
mod lit;
mod model;
mod numbering;
mod observer;
mod options;
mod proof;
mod random;
mod solver;
mod statistics;

#[doc(hidden)]
pub use clock::Timer;
pub use cnf::Cnf;
pub use inference::{Inference, Operation, Replacement};
pub use limits::{Interrupt, Limits};
pub use lit::{IntoLit, InvalidLit, Lit, Var};
pub use model::Model;
pub use numbering::Numbering;
pub use observer::{Observer, Progress, Step};
#[doc(hidden)]
pub use options::Checked;
pub use options::{Configurable, Domain, OptionError, OptionInfo};
pub use proof::{ClauseId, Hint, ProofSink};
pub use random::Random;
pub use solver::{ModelIter, Outcome, Solver, Stop};
pub use statistics::Statistics;
