//! Reads and writes DIMACS CNF, incremental traces (iCNF) and solver output.
//!
//! ```
//! let cnf = backjump_dimacs::parse(b"p cnf 3 2\n1 -2 0\n2 3 0\n")?;
//! assert_eq!((cnf.num_vars(), cnf.num_clauses()), (3, 2));
//!
//! let mut text = Vec::new();
//! backjump_dimacs::write_cnf(&mut text, &cnf)?;
//! assert_eq!(text, b"p cnf 3 2\n1 -2 0\n2 3 0\n");
//!
//! let error = backjump_dimacs::parse(b"p cnf 1 1\n1 x 0\n").unwrap_err();
//! assert_eq!(error.to_string(), "2:3: expected a literal, found `x`");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Reader`] streams clauses in constant memory and reports [`Warning`]s. It takes files as people have
//! them, as far as their meaning is certain: see [`Mode`]. Encoding (UTF-8, UTF-16, UTF-32) and compression
//! are told by content, never by name. Other formats, such as WCNF and OPB, are refused with their name.
//!
//! # Features
//! `compression` adds gzip, bzip2, xz, lzma and zstd, in pure Rust. Without it, compressed input is an error
//! that says so.
//!
//! # Limits
//! Variables go up to 2³¹ − 1 and clause counts to 2⁶⁴ − 2. Lines and clauses have any length. Nothing is
//! allocated on the word of a header.

#![forbid(unsafe_code)]

mod answer;
mod comments;
mod compression;
mod encoding;
mod error;
mod foreign;
mod reader;
mod scanner;
mod sniff;
#[cfg(feature = "compression")]
mod streams;
mod wraps;
mod writer;

pub use answer::{Answer, Status, read_answer, read_answers, write_model, write_outcome};
pub use compression::decompress;
pub use encoding::decode;
pub use error::{Error, ErrorKind, Warning};
pub use reader::{Header, Item, Mode, Reader};
pub use writer::{write_clause, write_cnf, write_header, write_item, write_names};

use backjump_core::Cnf;
use std::path::Path;

/// Reads the formula in a file. To see warnings, use a [`Reader`].
pub fn read_path(path: impl AsRef<Path>) -> Result<Cnf, Error> {
    Reader::open(path)?.read_cnf()
}

/// Reads the formula in `bytes`. To see warnings, use a [`Reader`].
pub fn parse(bytes: &[u8]) -> Result<Cnf, Error> {
    Reader::new(bytes).read_cnf()
}
