//! One proof that the search begins and another method may finish.
//!
//! That method's steps follow from the input, so they stay valid among the search's clauses as long as the input is
//! there. While some method may still need it, deletions of input clauses are therefore held back. That cannot spoil
//! a step of the search that follows by unit propagation, or that is RAT on a variable of its own.
//!
//! Invariant: once another method has begun to write, no step of the search reaches the sink; and once the proof has
//! ended, no step at all.

use backjump_core::{ClauseId, Cnf, Hint, Lit, ProofSink, Random, Stop, Var};
use rustc_hash::FxHashSet;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// If more input may come, derived clauses are numbered from here, as the search's are.
const SPARSE_IDS: u64 = 1 << 40;
/// Variables from here on may be named one by one from the top of the range.
const UPPER_VARS: usize = Var::LIMIT / 2;

/// The driver's claim on a proof that the search would otherwise write.
pub struct Proof(Arc<Mutex<Shared>>);

pub(crate) struct Shared {
    pub sink: Box<dyn ProofSink>,
    needs_hints: bool,
    /// Whether the search has written a step.
    is_touched: bool,
    /// Whether another method has.
    is_taken: bool,
    inputs: u64,
    /// The highest number that a derived clause has.
    pub last_id: ClauseId,
    /// The variables in use: all below this index, and these upper ones.
    lower_vars: usize,
    upper_vars: FxHashSet<Var>,
    /// How the proof ended, if it has.
    end: Option<Result<(), Stop>>,
    is_protecting: bool,
    /// Without hints, input clauses are known by their fingerprints.
    protected: FxHashSet<u32>,
    /// The deletions that have been held back.
    held_ids: Vec<ClauseId>,
    held: Cnf,
    sorted: Vec<Lit>,
}

impl Proof {
    /// Splits `sink` into the claim for [`Driver::with_proof`](crate::Driver::with_proof) and the sink for the
    /// solver. If the solver writes a step before the driver starts, only the solver can refute the formula.
    pub fn share(sink: Box<dyn ProofSink>) -> (Self, Box<dyn ProofSink>) {
        let needs_hints = sink.needs_hints();
        let shared = Arc::new(Mutex::new(Shared {
            sink,
            needs_hints,
            is_touched: false,
            is_taken: false,
            inputs: 0,
            last_id: ClauseId::default(),
            lower_vars: 0,
            upper_vars: FxHashSet::default(),
            end: None,
            is_protecting: true,
            protected: FxHashSet::default(),
            held_ids: Vec::new(),
            held: Cnf::new(),
            sorted: Vec::new(),
        }));
        (Self(shared.clone()), Box::new(SearchSink { proof: Self(shared), needs_hints }))
    }

    /// Notes the next input clause, before the search gets it.
    #[doc(hidden)]
    pub fn note_input(&self, clause: &[Lit]) {
        let shared = &mut *self.lock();
        shared.inputs += 1;
        shared.note_vars(clause);
        if shared.is_protecting && !shared.needs_hints {
            shared.protected.insert(fingerprint(clause, &mut shared.sorted));
        }
    }

    /// Lets the search delete input clauses, so that only it can finish the proof. The deletions held back are written
    /// with its next one.
    #[doc(hidden)]
    pub fn release(&self) {
        let shared = &mut *self.lock();
        (shared.is_protecting, shared.protected) = (false, FxHashSet::default());
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn handle(&self) -> Self {
        Self(self.0.clone())
    }

    pub(crate) fn is_untouched(&self) -> bool {
        !self.lock().is_touched
    }

    /// Whether it still has every input clause.
    pub(crate) fn is_whole(&self) -> bool {
        self.lock().is_protecting
    }

    pub(crate) fn is_pseudo_boolean(&self) -> bool {
        self.lock().sink.is_pseudo_boolean()
    }

    /// How the proof ended, if it has.
    pub(crate) fn end(&self) -> Option<Result<(), Stop>> {
        self.lock().end.clone()
    }

    /// Takes the proof from the search for good. Returns variables that neither it nor the `declared` ones include: the
    /// next numbers if the input `is_final`, and otherwise the last ones, which later input is least likely to use.
    pub(crate) fn take_over(&self, declared: usize, is_final: bool) -> Box<dyn Iterator<Item = Var>> {
        let shared = &mut *self.lock();
        shared.is_taken = true;
        let before_first = if is_final { shared.inputs } else { SPARSE_IDS - 1 };
        shared.last_id = shared.last_id.max(ClauseId::new(before_first));
        let first = shared.lower_vars.max(if declared < UPPER_VARS { declared } else { 0 });
        let used = shared.upper_vars.clone();
        let unused = (first..Var::LIMIT).map(Var::from_index).filter(move |var| !used.contains(var));
        if is_final { Box::new(unused) } else { Box::new(unused.rev()) }
    }
}

/// The same for clauses with the same set of literals. If two others collide, a clause merely stays.
fn fingerprint(clause: &[Lit], sorted: &mut Vec<Lit>) -> u32 {
    clause.clone_into(sorted);
    sorted.sort_unstable();
    sorted.dedup();
    sorted.iter().fold(0, |hash, lit| Random::new(hash ^ lit.index() as u64).bits()) as u32
}

impl Shared {
    /// Runs `write` unless the proof has ended. A step that fails may be half written, so it ends the proof.
    pub fn write(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        if self.end.is_some() {
            return Ok(());
        }
        write(self).inspect_err(|error| self.end = Some(Err(Stop::ProofFailed(error.to_string()))))
    }

    pub fn add(&mut self, id: ClauseId, clause: &[Lit], hints: &[Hint]) -> io::Result<()> {
        self.last_id = self.last_id.max(id);
        self.note_vars(clause);
        self.sink.add(id, clause, hints)?;
        if clause.is_empty() {
            self.sink.flush()?;
            self.end = Some(Ok(()));
        }
        Ok(())
    }

    pub fn is_input(&self, id: ClauseId) -> bool {
        self.needs_hints && id.get() <= self.inputs
    }

    fn note_vars(&mut self, clause: &[Lit]) {
        for var in clause.iter().map(|lit| lit.var()) {
            if var.index() >= UPPER_VARS {
                self.upper_vars.insert(var);
            } else if var.index() >= self.lower_vars {
                self.lower_vars = var.index() + 1;
            }
        }
    }

    fn delete_for_search(&mut self, id: ClauseId, clause: &[Lit]) -> io::Result<()> {
        if !self.is_protecting {
            let (ids, clauses) = (std::mem::take(&mut self.held_ids), std::mem::take(&mut self.held));
            ids.into_iter()
                .zip(clauses.clauses())
                .try_for_each(|(id, clause)| self.sink.delete(id, clause))?;
        } else if self.is_input(id)
            || !self.needs_hints && self.protected.contains(&fingerprint(clause, &mut self.sorted))
        {
            self.held_ids.push(id);
            self.held.push(clause);
            return Ok(());
        }
        self.sink.delete(id, clause)
    }
}

struct SearchSink {
    proof: Proof,
    needs_hints: bool,
}

impl SearchSink {
    fn step(&mut self, write: impl FnOnce(&mut Shared) -> io::Result<()>) -> io::Result<()> {
        let shared = &mut *self.proof.lock();
        shared.is_touched = true;
        if shared.is_taken && shared.end.is_none() {
            return Err(io::Error::other("a call was stopped while it wrote the refutation"));
        }
        shared.write(write)
    }
}

impl ProofSink for SearchSink {
    fn needs_hints(&self) -> bool {
        self.needs_hints
    }

    fn add(&mut self, id: ClauseId, clause: &[Lit], hints: &[Hint]) -> io::Result<()> {
        self.step(|shared| shared.add(id, clause, hints))
    }

    fn delete(&mut self, id: ClauseId, clause: &[Lit]) -> io::Result<()> {
        self.step(|shared| shared.delete_for_search(id, clause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.proof.lock().write(|shared| shared.sink.flush())
    }
}
