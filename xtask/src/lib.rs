//! The randomised checks behind `cargo xtask`, which the tests also run in small numbers.
//!
//! [`cross`] sets all solvers against each other on one formula, [`api`] sets sequences of calls of the incremental solver
//! against DPLL, and [`count`] the model counter against brute force. A [`campaign`] runs many cases of any and shrinks a failure.
//!
//! ```
//! use xtask::{campaign, cross};
//!
//! let cases = cross::Cases::new(7, None);
//! let (tally, failure) = campaign::run(20, 1, |number| cases.draw(number), |_, _| {});
//! assert!(failure.is_none());
//! assert!(tally.count("models checked") > 0);
//! ```

#![forbid(unsafe_code)]

pub mod api;
pub mod brute;
pub mod campaign;
mod certify;
mod circuits;
pub mod count;
pub mod cross;
mod fault;
mod forced;
pub mod formulas;
pub mod instances;
pub mod settings;
mod shrink;
mod structured;
mod tally;
mod veripb;

pub use fault::{Fault, silence_caught_panics};
pub use shrink::Verdict;
pub use tally::Tally;
