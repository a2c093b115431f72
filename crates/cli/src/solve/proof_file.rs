//! Streams the proof to PROOF.
//!
//! Invariant: a regular file is not touched until the formula has been read without error. The few steps that
//! arise while reading wait in memory.

use crate::destination::{self, Destination, Encoder};
use anyhow::{Context, Result};
use backjump_core::{Cnf, ProofSink};
use backjump_proof::{Format, Writer};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Lines of an old file that are checked to tell a proof from a formula.
const SAMPLE: usize = 100;

pub struct ProofFile {
    destination: Destination,
    format: Format,
    shared: Shared,
}

/// The end of the pipe that the solver's [`Writer`] fills, a block at a time.
#[derive(Clone, Default)]
struct Shared(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    waiting: Vec<u8>,
    file: Option<Encoder<File>>,
    has_steps: bool,
    has_deletions: bool,
}

impl ProofFile {
    pub fn new(destination: Destination, format: Format) -> Self {
        Self { destination, format, shared: Shared::default() }
    }

    /// The sink for the solver. A pipe is opened now, so that its reader sees an end whatever happens.
    pub fn sink(&self) -> Result<Box<dyn ProofSink>> {
        if !self.destination.is_file() {
            self.open()?;
        }
        Ok(Box::new(Writer::new(self.shared.clone(), self.format)))
    }

    /// Replaces the old file, now that the formula has been read.
    pub fn begin(&self, formula: impl FnOnce() -> Cnf) -> Result<()> {
        if self.destination.holds_bare_clauses() && !self.old_clauses_derive_from(&formula()) {
            return Err(self.destination.refusal("it may hold a formula"));
        }
        if self.destination.is_file() { self.open() } else { Ok(()) }
    }

    /// Completes the file, after the solver has flushed its sink.
    pub fn finish(&self, is_refutation: bool) -> Result<()> {
        let mut state = self.shared.lock();
        let Some(mut file) = state.file.take() else { return Ok(()) };
        // Without a mark, a later run on another formula could not tell that it may replace this file.
        let passes_for_formula = self.format == Format::DratText
            && state.has_steps
            && !state.has_deletions
            && !is_refutation
            && self.destination.is_file()
            && !destination::is_named_as_proof(self.destination.path());
        let mark = if passes_for_formula { destination::NO_REFUTATION } else { &[] };
        file.write_all(mark).and_then(|()| file.finish()).with_context(|| self.destination.failure())
    }

    fn open(&self) -> Result<()> {
        let mut file = self.destination.stream()?;
        let mut state = self.shared.lock();
        file.write_all(&std::mem::take(&mut state.waiting)).with_context(|| self.destination.failure())?;
        state.file = Some(file);
        Ok(())
    }

    /// Whether the old file starts like a proof about `formula`, and not like a copy of it or another formula.
    fn old_clauses_derive_from(&self, formula: &Cnf) -> bool {
        let Ok(old) = File::open(self.destination.path()).and_then(backjump_dimacs::decompress) else {
            return false;
        };
        let lines = BufReader::new(old).lines().take(SAMPLE).map_while(Result::ok);
        let text: String = lines.map(|line| line + "\n").collect();
        backjump_dimacs::parse(text.as_bytes()).is_ok_and(|old| {
            old.num_vars() <= formula.num_vars()
                && !old.clauses().eq(formula.clauses().take(SAMPLE))
                && backjump_proof::check_derivation(formula, text.as_bytes()).is_ok()
        })
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let state = &mut *self.lock();
        state.has_steps |= !bytes.is_empty();
        state.has_deletions = state.has_deletions || bytes.contains(&b'd');
        match &mut state.file {
            Some(file) => file.write(bytes),
            None => state.waiting.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.lock().file.as_mut().map_or(Ok(()), Write::flush)
    }
}
