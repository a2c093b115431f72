//! Writes CNF and iCNF in the form that [`Mode::Strict`](crate::Mode::Strict) accepts.

use crate::{Header, Item};
use backjump_core::{Cnf, Lit};
use std::io::{self, BufWriter, Write};

/// A number in decimal, without the cost of the formatting machinery.
pub(crate) struct Decimal {
    bytes: [u8; 11],
    start: usize,
}

impl Decimal {
    #[inline]
    pub fn new(number: i32) -> Self {
        let (mut bytes, mut start) = ([b'-'; 11], 11);
        let mut rest = number.unsigned_abs();
        loop {
            start -= 1;
            bytes[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
            if rest == 0 {
                return Self { bytes, start: start - usize::from(number < 0) };
            }
        }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

/// Writes comments that name the variables 1, 2, ..., as `backjump explain` reads them. They go before the header.
/// A line break in a name becomes a space.
pub fn write_names(mut out: impl Write, names: impl IntoIterator<Item: AsRef<str>>) -> io::Result<()> {
    writeln!(out, "c names version 1")?;
    let line = |(name, var): (_, u64)| {
        writeln!(out, "c var {var} {}", AsRef::<str>::as_ref(&name).replace(['\n', '\r'], " "))
    };
    names.into_iter().zip(1..).try_for_each(line)
}

/// Writes a header and the clauses. It buffers and flushes.
pub fn write_cnf(out: impl Write, cnf: &Cnf) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    write_header(&mut out, Header::Cnf { vars: cnf.num_vars(), clauses: cnf.num_clauses() as u64 })?;
    cnf.clauses().try_for_each(|clause| write_clause(&mut out, clause))?;
    out.flush()
}

/// Writes the `p` line, or nothing for [`Header::Missing`].
pub fn write_header(mut out: impl Write, header: Header) -> io::Result<()> {
    match header {
        Header::Cnf { vars, clauses } => writeln!(out, "p cnf {vars} {clauses}"),
        Header::Incremental => writeln!(out, "p inccnf"),
        Header::Missing => Ok(()),
    }
}

/// Writes a clause as a line, in small pieces: give it a buffered writer.
pub fn write_clause(mut out: impl Write, clause: &[Lit]) -> io::Result<()> {
    for lit in clause {
        out.write_all(Decimal::new(lit.to_dimacs()).bytes())?;
        out.write_all(b" ")?;
    }
    out.write_all(b"0\n")
}

/// Writes a line of an incremental trace, in small pieces: give it a buffered writer.
pub fn write_item(mut out: impl Write, item: Item<'_>) -> io::Result<()> {
    match item {
        Item::Clause(clause) => write_clause(out, clause),
        Item::Query(assumptions) => out.write_all(b"a ").and_then(|()| write_clause(out, assumptions)),
    }
}
