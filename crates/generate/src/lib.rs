//! Seeded families of SAT instances. The same arguments give the same formula on every machine.
//!
//! | Kind | Functions |
//! |---|---|
//! | Random clauses | [`random_ksat`], [`planted`], [`horn`] |
//! | Hard without learning | [`chain`] |
//! | Counting | [`pigeonhole`], [`matching`], [`chessboard`], [`mutilated_chessboard`] |
//! | Parity | [`tseitin_parity`], [`xor_system`] |
//! | Puzzles | [`colouring`], [`queens`], [`sudoku`] |
//! | Circuits | [`adder_miter`], [`multiplier_miter`], [`random_circuit`], [`circuit_miter`] |
//! | Variations on a formula | [`shuffle`], [`remove_clause`], [`flip_sign`] |
//!
//! ```
//! use backjump_generate::{pigeonhole, planted, shuffle};
//!
//! let (cnf, model) = planted(50, 200, 3, 7)?;
//! assert!(model.satisfies(&cnf));
//!
//! let disguised = shuffle(&pigeonhole(4, 3)?, 1);
//! assert_eq!((disguised.num_vars(), disguised.num_clauses()), (12, 22));
//!
//! assert!(pigeonhole(1_000_000, 1_000_000).is_err());
//! # Ok::<(), backjump_generate::Error>(())
//! ```

#![forbid(unsafe_code)]

mod arithmetic;
mod chain;
mod circuit;
mod counting;
mod encode;
mod error;
mod ksat;
mod parity;
mod puzzles;
mod random_circuit;
mod sample;
mod vary;

pub use arithmetic::{adder_miter, multiplier_miter};
pub use backjump_core::{Cnf, Model};
pub use chain::{chain, chain_names};
pub use counting::{chessboard, matching, mutilated_chessboard, pigeonhole};
pub use error::{Error, MAX_SIZE};
pub use ksat::{horn, planted, random_ksat};
pub use parity::{tseitin_parity, xor_system};
pub use puzzles::{colouring, queens, sudoku};
pub use random_circuit::{circuit_miter, random_circuit};
pub use vary::{flip_sign, remove_clause, shuffle};

/// The answer that a generated formula is built to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// It has a model.
    Sat,
    /// It has none.
    Unsat,
}
