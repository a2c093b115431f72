//! Writes a detector's proof: numbers the steps, defines new variables, and proves a clause from a few others by
//! case splits, with the hints that LRAT needs.
//!
//! To prove C, assume its negation and propagate. If that gives no conflict, prove C ∨ x for some x first; that
//! lemma then propagates x. Every lemma thus follows by unit propagation.
//!
//! Invariant: `hints` lists, in order, the reasons of the literals in `trail` that were not assumed.

use backjump_core::{ClauseId, Hint, Inference, Lit, Operation, ProofSink, Replacement, Stop, Var};
use rustc_hash::FxHashSet;
use std::io;

/// The literals that are written or read between two polls, roughly.
const WORK_PER_POLL: usize = 1 << 14;

/// A clause that the proof has at present.
#[derive(Clone, Debug)]
pub struct Clause {
    /// Its number.
    pub id: ClauseId,
    /// Its literals, each once.
    pub lits: Vec<Lit>,
}

/// A literal, and the clauses that define it if it is new.
#[derive(Clone, Debug)]
pub struct Gate {
    /// The output.
    pub lit: Lit,
    /// Those with the output come before those with its negation.
    pub clauses: Vec<Clause>,
}

/// A proof that is being written. Its errors are [`Stop::ProofFailed`] and [`Stop::Interrupted`].
pub struct Prover<'a> {
    sink: &'a mut dyn ProofSink,
    fresh: &'a mut dyn Iterator<Item = Var>,
    should_stop: &'a mut dyn FnMut() -> bool,
    needs_hints: bool,
    inputs: u64,
    last_id: u64,
    unpolled: usize,
    trail: Vec<Lit>,
    is_true: FxHashSet<Lit>,
    hints: Vec<Hint>,
}

impl<'a> Prover<'a> {
    /// Begins the proof of a formula of `inputs` clauses. Neither has a variable of `fresh`.
    pub fn new(
        inputs: usize,
        sink: &'a mut dyn ProofSink,
        fresh: &'a mut dyn Iterator<Item = Var>,
        should_stop: &'a mut dyn FnMut() -> bool,
    ) -> Self {
        Self {
            needs_hints: sink.needs_hints(),
            sink,
            fresh,
            should_stop,
            inputs: inputs as u64,
            last_id: inputs as u64,
            unpolled: 0,
            trail: Vec::new(),
            is_true: FxHashSet::default(),
            hints: Vec::new(),
        }
    }

    /// Whether the steps that add constraints may be used.
    pub fn is_pseudo_boolean(&self) -> bool {
        self.sink.is_pseudo_boolean()
    }

    /// The positive literal of a variable that nothing has used.
    pub fn fresh_lit(&mut self) -> Result<Lit, Stop> {
        let var = self.fresh.next().ok_or_else(|| Stop::ProofFailed("no variable number is left".into()))?;
        Ok(var.positive())
    }

    /// Notes work, and fails if the caller asks to stop.
    pub fn poll(&mut self, work: usize) -> Result<(), Stop> {
        self.unpolled += work;
        if self.unpolled >= WORK_PER_POLL {
            self.unpolled = 0;
            if (self.should_stop)() {
                return Err(Stop::Interrupted);
            }
        }
        Ok(())
    }

    fn next_id(&mut self, work: usize) -> Result<ClauseId, Stop> {
        self.poll(work)?;
        self.last_id += 1;
        Ok(ClauseId::new(self.last_id))
    }

    /// Adds a clause that is RUP, or RAT on its first literal.
    pub fn add(&mut self, lits: Vec<Lit>, hints: &[Hint]) -> Result<Clause, Stop> {
        let id = self.next_id(8 + lits.len() + hints.len())?;
        self.sink.add(id, &lits, if self.needs_hints { hints } else { &[] }).map_err(failed)?;
        Ok(Clause { id, lits })
    }

    /// Takes a pseudo-Boolean step.
    pub fn infer(&mut self, inference: Inference<'_>) -> Result<ClauseId, Stop> {
        let id = self.next_id(64)?;
        self.sink.infer(id, inference).map_err(failed)?;
        Ok(id)
    }

    /// Adds a clause by redundance.
    pub fn add_redundant(&mut self, lits: &[Lit], witness: &[Replacement]) -> Result<ClauseId, Stop> {
        let terms: Vec<(u64, Lit)> = lits.iter().map(|&lit| (1, lit)).collect();
        self.poll(witness.len())?;
        self.infer(Inference::Redundance(&terms, 1, witness))
    }

    /// Adds to a pseudo-Boolean proof a clause that follows by propagation once the literals of `open` have values.
    pub fn add_by_cases(&mut self, clause: &[Lit], open: &[Lit]) -> Result<ClauseId, Stop> {
        let mut cases = Vec::new();
        if let Some((&first, rest)) = open.split_first() {
            for case in [first, !first] {
                cases.push(self.add_by_cases(&[clause, &[case]].concat(), rest)?);
            }
        }
        let id = self.infer(Inference::Propagation(clause))?;
        cases.into_iter().try_for_each(|case| self.forget(case))?;
        Ok(id)
    }

    /// Ends the proof by operations whose result no assignment satisfies.
    pub fn contradict(&mut self, operations: &[Operation]) -> Result<(), Stop> {
        let contradiction = self.infer(Inference::CuttingPlanes(operations))?;
        self.add(Vec::new(), &[Hint::unit(contradiction)]).map(drop)
    }

    /// Input clauses stay. So do units, because DRAT checkers differ on what deleting one means.
    pub fn delete(&mut self, clauses: &[Clause]) -> Result<(), Stop> {
        let mut own = clauses.iter().filter(|clause| clause.lits.len() > 1 && clause.id.get() > self.inputs);
        own.try_for_each(|clause| self.sink.delete(clause.id, &clause.lits)).map_err(failed)
    }

    /// Deletes a constraint of a pseudo-Boolean proof.
    pub fn forget(&mut self, id: ClauseId) -> Result<(), Stop> {
        self.sink.delete(id, &[]).map_err(failed)
    }

    /// Writes out what is buffered.
    pub fn flush(&mut self) -> Result<(), Stop> {
        self.sink.flush().map_err(failed)
    }

    /// Defines a new literal as the disjunction of these conjunctions, which must not share a variable. It takes a
    /// clause for each, and one for each way to pick a literal from all.
    pub fn define(&mut self, terms: &[&[Lit]]) -> Result<Gate, Stop> {
        let lit = self.fresh_lit()?;
        let (mut clauses, mut picks) = (Vec::new(), vec![vec![!lit]]);
        for term in terms {
            clauses.push(self.add([lit].into_iter().chain(term.iter().map(|&part| !part)).collect(), &[])?);
            picks = picks
                .iter()
                .flat_map(|pick| term.iter().map(|&part| [&pick[..], &[part]].concat()))
                .collect();
        }
        // Each resolvent on the new variable is a tautology, which needs no hints of its own.
        let candidates: Vec<Hint> = clauses.iter().map(|clause| Hint::candidate(clause.id)).collect();
        for pick in picks {
            clauses.push(self.add(pick, &candidates)?);
        }
        Ok(Gate { lit, clauses })
    }

    /// Adds `goal`, which `premises` must imply. Cases are split on the literals of the first premises first.
    pub fn prove(&mut self, goal: Vec<Lit>, premises: &[&Clause]) -> Result<Clause, Stop> {
        self.hints.clear();
        self.backtrack(0);
        goal.iter().for_each(|&lit| self.assign(!lit));
        self.refute(goal, premises.to_vec())
    }

    fn assign(&mut self, lit: Lit) {
        self.trail.push(lit);
        self.is_true.insert(lit);
    }

    fn backtrack(&mut self, length: usize) {
        for lit in self.trail.drain(length..) {
            self.is_true.remove(&lit);
        }
    }

    /// Adds `goal`, whose negation is all that is assumed.
    fn refute(&mut self, goal: Vec<Lit>, mut premises: Vec<&Clause>) -> Result<Clause, Stop> {
        let mut lemmas = Vec::new();
        while let Some(split) = self.propagate(&mut premises)? {
            let (assigned, hints) = (self.trail.len(), self.hints.len());
            self.assign(!split);
            let lemma = self.refute([&goal[..], &[split]].concat(), premises.clone())?;
            self.backtrack(assigned);
            self.hints.truncate(hints);
            self.assign(split);
            self.hints.push(Hint::unit(lemma.id));
            lemmas.push(lemma);
        }
        let hints = std::mem::take(&mut self.hints);
        let clause = self.add(goal, &hints)?;
        self.hints = hints;
        if !clause.lits.is_empty() {
            self.delete(&lemmas)?;
        }
        Ok(clause)
    }

    /// Propagates and drops the satisfied premises. Returns a literal to split on, or `None` after a conflict.
    fn propagate(&mut self, premises: &mut Vec<&Clause>) -> Result<Option<Lit>, Stop> {
        loop {
            self.poll(premises.len())?;
            let (before, mut split, mut kept) = (self.trail.len(), None, 0);
            for index in 0..premises.len() {
                let clause = premises[index];
                if clause.lits.iter().any(|lit| self.is_true.contains(lit)) {
                    continue;
                }
                let mut open = clause.lits.iter().copied().filter(|&lit| !self.is_true.contains(&!lit));
                match (open.next(), open.next()) {
                    (Some(lit), Some(_)) => {
                        split.get_or_insert(lit);
                        premises[kept] = clause;
                        kept += 1;
                    }
                    (unit, _) => {
                        self.hints.push(Hint::unit(clause.id));
                        let Some(unit) = unit else { return Ok(None) };
                        self.assign(unit);
                    }
                }
            }
            premises.truncate(kept);
            if self.trail.len() == before {
                let does_not_follow =
                    || Stop::ProofFailed("a lemma does not follow from its premises".into());
                return split.map(Some).ok_or_else(does_not_follow);
            }
        }
    }
}

fn failed(error: io::Error) -> Stop {
    Stop::ProofFailed(error.to_string())
}
