//! Encodes steps as DRAT or LRAT.
//!
//! Invariant: LRAT deletions are gathered into one step, which is written before the next addition, since a RAT
//! step may depend on a clause being gone.

use crate::Format;
use crate::block::{Block, binary, decimal};
use backjump_core::{ClauseId, Hint, Lit};
use std::io;

const DELETIONS_PER_STEP: usize = 1 << 12;

pub(crate) struct Clausal {
    format: Format,
    deleted: Vec<ClauseId>,
    /// The number that opens a deletion in text LRAT: the highest identifier known to be in use.
    latest: u64,
}

impl Clausal {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, deleted: Vec::new(), latest: 0 }
    }

    pub(crate) fn add(
        &mut self,
        out: &mut Block,
        id: ClauseId,
        clause: &[Lit],
        hints: &[Hint],
    ) -> io::Result<()> {
        if self.latest < id.get() {
            self.latest = id.get() - 1;
        }
        self.write_deleted(out)?;
        if self.format.is_binary() {
            out.word(b"a")?;
        }
        if self.format.is_lrat() {
            self.latest = id.get();
            self.numbers(out, [id.get() as i64])?;
            self.lits(out, clause)?;
            self.numbers(out, [0])?;
            self.numbers(out, hints.iter().map(|hint| hint.to_lrat()))?;
        } else {
            self.lits(out, clause)?;
        }
        self.end_step(out)
    }

    pub(crate) fn delete(&mut self, out: &mut Block, id: ClauseId, clause: &[Lit]) -> io::Result<()> {
        if self.format.is_lrat() {
            self.latest = self.latest.max(id.get());
            self.deleted.push(id);
            return if self.deleted.len() < DELETIONS_PER_STEP { Ok(()) } else { self.write_deleted(out) };
        }
        self.begin_deletion(out)?;
        self.lits(out, clause)?;
        self.end_step(out)
    }

    pub(crate) fn write_deleted(&mut self, out: &mut Block) -> io::Result<()> {
        if self.deleted.is_empty() {
            return Ok(());
        }
        if !self.format.is_binary() {
            self.numbers(out, [self.latest as i64])?;
        }
        self.begin_deletion(out)?;
        self.numbers(out, self.deleted.iter().map(|id| id.get() as i64))?;
        self.deleted.clear();
        self.end_step(out)
    }

    #[inline]
    fn numbers(&self, out: &mut Block, numbers: impl IntoIterator<Item = i64>) -> io::Result<()> {
        if self.format.is_binary() { out.numbers(numbers, binary) } else { out.numbers(numbers, decimal) }
    }

    fn lits(&self, out: &mut Block, clause: &[Lit]) -> io::Result<()> {
        self.numbers(out, clause.iter().map(|lit| lit.to_dimacs().into()))
    }

    fn begin_deletion(&self, out: &mut Block) -> io::Result<()> {
        if self.format.is_binary() { out.word(b"d") } else { out.word(b"d ") }
    }

    fn end_step(&self, out: &mut Block) -> io::Result<()> {
        if self.format.is_binary() { out.word(&[0]) } else { out.word(b"0\n") }
    }
}
