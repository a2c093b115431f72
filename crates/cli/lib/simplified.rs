//! A simplified formula, and the way back from its models to those of the original.
//!
//! The way back is a stack of clauses. From the last to the first, each that is false gets its first literal made true
//! (Järvisalo, Biere and Heule, 2010). As a file it is the line `backjump reconstruction 1`, a line `variables N` for the
//! original formula, and the stack in DIMACS.
//!
//! Invariant: every later release reads version 1.

use backjump_core::{Cnf, Model, Var};
use backjump_dimacs::{Mode, Reader, write_cnf};
use std::fmt;
use std::io::{self, BufRead, BufReader, Read, Write};

const MAGIC: &str = "backjump reconstruction";
const VERSION: &str = "1";
/// No line of the opening is longer.
const LONGEST_LINE: u64 = 100;

/// The result of [`Solver::simplify`](crate::Solver::simplify).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simplified {
    /// Satisfiable exactly if the original is. Variables keep their numbers, and new ones get numbers that it does not use.
    pub cnf: Cnf,
    /// Turns a model of `cnf` into one of the original.
    pub reconstruction: Reconstruction,
}

/// What simplification has taken out of a formula.
#[derive(Clone, Debug)]
pub struct Reconstruction {
    num_vars: usize,
    /// No clause is empty.
    stack: Cnf,
}

/// A stored [`Reconstruction`] cannot be read.
#[derive(Debug)]
pub struct ReadError(String);

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ReadError {}

impl ReadError {
    fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl Reconstruction {
    pub(crate) fn new(num_vars: usize, stack: Cnf) -> Self {
        Self { num_vars, stack }
    }

    /// The model of the original formula that a model of the simplified one stands for.
    pub fn extend(&self, model: &Model) -> Model {
        let mut values = model.clone();
        for clause in self.stack.clauses().rev() {
            if !values.satisfies_clause(clause) {
                values.set(clause[0]);
            }
        }
        let mut original = Model::new(self.num_vars);
        original.extend(values.true_vars().filter(|var| var.index() < self.num_vars).map(Var::positive));
        original
    }

    /// Stores it as text.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        writeln!(out, "{MAGIC} {VERSION}\nvariables {}", self.num_vars)?;
        write_cnf(out, &self.stack)
    }

    /// Reads what [`Reconstruction::write`] has stored, in this release or an earlier one.
    pub fn read(input: impl Read) -> Result<Self, ReadError> {
        let mut input = BufReader::new(backjump_dimacs::decode(input).map_err(ReadError::new)?);
        let version = read_field(&mut input, MAGIC)?.ok_or_else(|| {
            ReadError(format!("this is no reconstruction: it does not begin with `{MAGIC}`"))
        })?;
        if version.parse::<u32>().is_err() {
            return Err(ReadError::new(
                "the reconstruction is damaged: its first line does not end in a version",
            ));
        }
        if version != VERSION {
            return Err(ReadError(format!(
                "this reconstruction has version {version}, and needs a newer backjump"
            )));
        }
        let num_vars = read_field(&mut input, "variables")?.and_then(|count| count.parse().ok());
        let num_vars = num_vars
            .filter(|&count| count <= Var::LIMIT)
            .ok_or_else(|| ReadError::new("the second line is not `variables` and their number"))?;
        // Two comments stand for the lines that were read, so that a message gives the right line.
        let mut reader = Reader::new(b"c\nc\n".chain(input)).with_mode(Mode::Normal);
        let stack = reader.read_cnf().map_err(ReadError::new)?;
        if let Some(warning) = reader.take_warnings().first() {
            return Err(ReadError(format!("the reconstruction is damaged: {warning}")));
        }
        if stack.clauses().any(<[_]>::is_empty) {
            return Err(ReadError::new("the reconstruction is damaged: it has an empty clause"));
        }
        Ok(Self { num_vars, stack })
    }
}

/// The rest of the next line, if that begins with `name`.
fn read_field(input: &mut impl BufRead, name: &str) -> Result<Option<String>, ReadError> {
    let mut line = Vec::new();
    input.take(LONGEST_LINE).read_until(b'\n', &mut line).map_err(ReadError::new)?;
    let line = String::from_utf8_lossy(&line);
    Ok(line.trim_start_matches('\u{feff}').strip_prefix(name).map(|rest| rest.trim().into()))
}
