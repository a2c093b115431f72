//! Turns the solver's reasons for a clause into proof steps.
//!
//! A technique says only which clauses its conclusion follows from ([`Because`]). This module orders them into
//! LRAT hints, adds the units that they rely on, and finds the intermediate lemmas of a case split.
//!
//! Invariant: every literal at level 0 has a unit clause in the proof, which is never deleted. Nothing here
//! counts ticks or changes the formula, so the search is the same with a proof as without.

use super::arena::{Arena, ClauseRef};
use super::trail::Trail;
use super::variables::{Slot, Variables};
use crate::lit::{Lit, UserLit};
use crate::table::Table;
use backjump_core::{ClauseId, Hint, ProofSink};
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// Derived clauses are numbered from here if more input may come, so that input keeps its place in order.
const SPARSE_IDS: u64 = 1 << 40;

/// A clause that a step relies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    Clause(ClauseRef),
    /// A clause that only the proof has, from `Formula::lemma`.
    Lemma(u32),
}

/// Why a clause holds. Units at level 0 may always be used without being named.
#[derive(Clone, Copy)]
pub enum Because<'a> {
    /// With the clause's literals false, the reasons on the trail make this clause false.
    Conflict(ClauseRef),
    /// With the clause's literals false, unit propagation on these premises, in any order, gives a conflict.
    Propagation(&'a [Premise]),
    /// These few premises entail the clause, perhaps only after a split into cases.
    Cases(&'a [Premise]),
    /// The clause is RAT on its first literal: each pair is a clause with the negation of that literal, and a
    /// clause that subsumes the resolvent.
    Rat(&'a [(ClauseRef, ClauseRef)]),
}

/// How far unit propagation on some premises has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Conflict,
    Propagated,
    /// With a literal to split on, unless every premise is satisfied.
    Stalled(Option<Lit>),
}

/// What the proof reads of the formula.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub arena: &'a Arena,
    pub trail: &'a Trail,
    pub vars: &'a Variables,
}

/// The end of a proof, where all copies of a formula append.
struct Output {
    sink: Box<dyn ProofSink>,
    last_id: u64,
    /// The empty clause has been written, or writing has failed for this reason. Nothing may follow either.
    closed: Option<Result<(), String>>,
}

#[derive(Default)]
pub struct Proof {
    sink: Option<Arc<Mutex<Output>>>,
    error: Option<String>,
    needs_hints: bool,
    inputs: u64,
    unit_ids: Table<Slot, ClauseId>,
    lemmas: Vec<(Range<usize>, ClauseId)>,
    lemma_lits: Vec<Lit>,
    /// The literals that a checker has made false so far in the current step, listed in `falsified`.
    is_false: Table<Lit, bool>,
    falsified: Vec<Lit>,
    hints: Vec<Hint>,
    stack: Vec<(Lit, bool)>,
    names: Vec<UserLit>,
}

/// A clone has no sink: two solvers cannot write one proof.
impl Clone for Proof {
    fn clone(&self) -> Self {
        Self { inputs: self.inputs, ..Self::default() }
    }
}

impl Proof {
    pub fn start(&mut self, sink: Box<dyn ProofSink>) {
        self.needs_hints = sink.needs_hints();
        self.sink = Some(Arc::new(Mutex::new(Output { sink, last_id: 0, closed: None })));
    }

    /// The same proof, for a copy of the formula to continue.
    pub fn fork(&self) -> Self {
        let (sink, error, unit_ids) = (self.sink.clone(), self.error.clone(), self.unit_ids.clone());
        Self { sink, error, unit_ids, needs_hints: self.needs_hints, ..self.clone() }
    }

    /// Runs `write` on the output, unless that is closed. A failure there is a failure for every copy.
    #[inline]
    fn output(&mut self, write: impl FnOnce(&mut Output, &Self) -> io::Result<()>) {
        let Some(sink) = &self.sink else { return };
        let result =
            sink.lock().map_err(|_| "another thread failed while writing".into()).and_then(|mut output| {
                if output.closed.is_none()
                    && let Err(error) = write(&mut output, self)
                {
                    output.closed = Some(Err(error.to_string()));
                }
                output.closed.clone().unwrap_or(Ok(()))
            });
        result.unwrap_or_else(|cause| self.fail(cause));
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.sink.is_some()
    }

    pub fn needs_hints(&self) -> bool {
        self.needs_hints
    }

    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    #[cold]
    pub fn fail(&mut self, cause: String) {
        self.sink = None;
        self.error = Some(cause);
    }

    pub fn has_input(&self) -> bool {
        self.inputs > 0
    }

    #[inline]
    pub fn next_input_id(&mut self) -> ClauseId {
        self.inputs += 1;
        ClauseId::new(self.inputs)
    }

    /// No more input will come, so derived clauses can be numbered right after it.
    pub fn end_input(&mut self) {
        self.output(|output, proof| {
            output.last_id = output.last_id.max(proof.inputs);
            Ok(())
        });
    }

    pub fn set_unit_id(&mut self, slot: Slot, id: ClauseId, vars: &Variables) {
        if self.needs_hints {
            self.unit_ids.resize(vars.slots(), ClauseId::default());
            self.unit_ids[slot] = id;
        }
    }

    pub fn unit_id(&self, slot: Slot) -> ClauseId {
        if self.needs_hints { self.unit_ids[slot] } else { ClauseId::default() }
    }

    /// Forgets the unit clauses of the slots that are dropped.
    pub fn keep_slots(&mut self, keep: &Table<Slot, bool>) {
        self.unit_ids.retain(keep);
    }

    pub fn flush(&mut self) {
        self.output(|output, _| output.sink.flush());
    }

    /// Adds a clause to the proof.
    #[inline]
    pub fn add(&mut self, view: View<'_>, lits: &[Lit], because: Because<'_>) -> ClauseId {
        if self.is_on() { self.justify(view, lits, because) } else { ClauseId::default() }
    }

    /// Adds a clause that follows by propagating these clauses of the proof, in this order.
    pub fn add_from(&mut self, vars: &Variables, lits: &[Lit], ids: &[ClauseId]) -> ClauseId {
        self.hints.clear();
        self.hints.extend(ids.iter().copied().map(Hint::unit));
        self.write(vars, lits)
    }

    #[inline]
    pub fn delete(&mut self, vars: &Variables, id: ClauseId, lits: &[Lit]) {
        self.delete_named(id, lits.iter().map(|&lit| vars.name(lit)));
    }

    #[inline]
    pub fn delete_named(&mut self, id: ClauseId, names: impl Iterator<Item = UserLit>) {
        if self.is_on() {
            self.names.clear();
            self.names.extend(names);
            self.output(|output, proof| output.sink.delete(id, &proof.names));
        }
    }

    pub fn add_lemma(&mut self, view: View<'_>, lits: &[Lit], because: Because<'_>) -> Premise {
        if !self.is_on() {
            return Premise::Lemma(0);
        }
        let id = self.justify(view, lits, because);
        self.lemmas.push((self.lemma_lits.len()..self.lemma_lits.len() + lits.len(), id));
        self.lemma_lits.extend_from_slice(lits);
        Premise::Lemma(self.lemmas.len() as u32 - 1)
    }

    /// Deletes all lemmas but the first `keep`.
    pub fn drop_lemmas(&mut self, vars: &Variables, keep: usize) {
        let mut lits = std::mem::take(&mut self.lemma_lits);
        while self.lemmas.len() > keep
            && let Some((range, id)) = self.lemmas.pop()
        {
            // Checkers disagree on what deleting a unit means.
            if range.len() > 1 {
                self.delete(vars, id, &lits[range.clone()]);
            }
            lits.truncate(range.start);
        }
        self.lemma_lits = lits;
    }

    fn justify(&mut self, view: View<'_>, lits: &[Lit], because: Because<'_>) -> ClauseId {
        self.hints.clear();
        match because {
            Because::Cases(premises) => return self.split_cases(view, lits, premises),
            _ if !self.needs_hints => {}
            Because::Conflict(conflict) => self.follow_reasons(view, lits, conflict),
            Because::Propagation(premises) => {
                if self.propagate(view, lits, premises) != Progress::Conflict {
                    self.unjustified();
                }
            }
            Because::Rat(pairs) => {
                for &(candidate, subsumer) in pairs {
                    self.hints.extend([
                        Hint::candidate(view.arena.id(candidate)),
                        Hint::unit(view.arena.id(subsumer)),
                    ]);
                }
            }
        }
        self.write(view.vars, lits)
    }

    fn unjustified(&mut self) {
        debug_assert!(false, "a derived clause does not follow from its premises");
        self.fail("a derived clause does not follow from its premises; this is a bug in backjump".into());
    }

    fn write(&mut self, vars: &Variables, lits: &[Lit]) -> ClauseId {
        let mut id = ClauseId::default();
        if !self.is_on() {
            return id;
        }
        self.names.clear();
        self.names.extend(lits.iter().map(|&lit| vars.name(lit)));
        self.output(|output, proof| {
            output.last_id = if output.last_id == 0 { SPARSE_IDS } else { output.last_id + 1 };
            id = ClauseId::new(output.last_id);
            output.sink.add(id, &proof.names, &proof.hints)?;
            if lits.is_empty() {
                output.sink.flush()?;
                output.closed = Some(Ok(()));
            }
            Ok(())
        });
        id
    }

    /// Begins a step as a checker does, with the clause's literals false.
    fn assume_false(&mut self, view: View<'_>, lits: &[Lit]) {
        self.falsified.drain(..).for_each(|lit| self.is_false[lit] = false);
        if self.is_false.len() < 2 * view.vars.len() {
            self.is_false.resize(2 * view.vars.len(), false);
        }
        lits.iter().for_each(|&lit| self.falsify(lit));
    }

    #[inline]
    fn falsify(&mut self, lit: Lit) {
        self.is_false[lit] = true;
        self.falsified.push(lit);
    }

    #[inline]
    fn hint_unit(&mut self, view: View<'_>, lit: Lit) {
        self.hints.push(Hint::unit(self.unit_id(view.vars.slot(lit.var()))));
    }

    /// Lists the reasons between the clause and the conflict, each after those that it depends on.
    fn follow_reasons(&mut self, view: View<'_>, lits: &[Lit], conflict: ClauseRef) {
        self.assume_false(view, lits);
        self.stack.extend(view.arena.lits(conflict).iter().map(|&lit| (lit, false)));
        while let Some((lit, expanded)) = self.stack.pop() {
            let assignment = view.trail.assignment(lit.var());
            if expanded {
                self.hints.push(Hint::unit(view.arena.id(assignment.reason.clause())));
            } else if !self.is_false[lit] {
                self.falsify(lit);
                if assignment.level == 0 {
                    self.hint_unit(view, lit);
                } else if assignment.is_decision() {
                    self.stack.clear();
                    return self.unjustified();
                } else {
                    view.arena.prefetch(assignment.reason.clause());
                    self.stack.push((lit, true));
                    for &other in assignment.antecedents(view.arena) {
                        if !self.is_false[other] && other != !lit {
                            self.stack.push((other, false));
                        }
                    }
                }
            }
        }
        self.hints.push(Hint::unit(view.arena.id(conflict)));
    }

    /// Finds hints by unit propagation on the premises, with the literals of the clause false.
    fn propagate(&mut self, view: View<'_>, lits: &[Lit], premises: &[Premise]) -> Progress {
        self.hints.clear();
        self.assume_false(view, lits);
        if let Some(&lit) = lits.iter().find(|&&lit| view.trail.fixed_value(lit) > 0) {
            self.hint_unit(view, lit);
            return Progress::Conflict;
        }
        let lemma_lits = std::mem::take(&mut self.lemma_lits);
        // Passes alternate in direction, because premises tend to come in order or in reverse.
        let mut progress = Progress::Propagated;
        let mut is_forward = true;
        while progress == Progress::Propagated {
            progress = if is_forward {
                self.pass(view, premises.iter(), &lemma_lits)
            } else {
                self.pass(view, premises.iter().rev(), &lemma_lits)
            };
            is_forward = !is_forward;
        }
        self.lemma_lits = lemma_lits;
        progress
    }

    /// Looks at each premise once, and makes a hint of each that is unit or false.
    fn pass<'a>(
        &mut self,
        view: View<'_>,
        premises: impl Iterator<Item = &'a Premise>,
        lemma_lits: &[Lit],
    ) -> Progress {
        let hints_before = self.hints.len();
        let mut split = None;
        for &premise in premises {
            let (clause, id) = match premise {
                Premise::Clause(clause) => (view.arena.lits(clause), view.arena.id(clause)),
                Premise::Lemma(lemma) => {
                    let (range, id) = self.lemmas[lemma as usize].clone();
                    (&lemma_lits[range], id)
                }
            };
            let is_true = |&lit: &Lit| self.is_false[!lit] || view.trail.fixed_value(lit) > 0;
            if clause.iter().any(is_true) {
                continue;
            }
            let is_open = |&lit: &Lit| !self.is_false[lit] && view.trail.fixed_value(lit) == 0;
            let mut open = clause.iter().copied().filter(is_open);
            match (open.next(), open.next()) {
                (None, _) => {
                    self.hint_premise(view, clause, id);
                    return Progress::Conflict;
                }
                (Some(unit), None) => {
                    self.hint_premise(view, clause, id);
                    self.falsify(!unit);
                }
                (Some(first), Some(_)) => split = split.or(Some(first)),
            }
        }
        if self.hints.len() > hints_before { Progress::Propagated } else { Progress::Stalled(split) }
    }

    /// Hints at a premise, after the units that make literals of it false.
    fn hint_premise(&mut self, view: View<'_>, clause: &[Lit], id: ClauseId) {
        for &lit in clause {
            if !self.is_false[lit] && view.trail.fixed_value(lit) < 0 {
                self.falsify(lit);
                self.hint_unit(view, lit);
            }
        }
        self.hints.push(Hint::unit(id));
    }

    /// Proves the clause by DPLL on the premises: where propagation stalls, a lemma settles one value of a
    /// variable, and propagation goes on with the other.
    fn split_cases(&mut self, view: View<'_>, lits: &[Lit], premises: &[Premise]) -> ClauseId {
        let (keep, mut premises) = (self.lemmas.len(), premises.to_vec());
        while self.is_on()
            && let Progress::Stalled(split) = self.propagate(view, lits, &premises)
        {
            match split {
                Some(split) => {
                    let lemma = self.add_lemma(view, &[lits, &[split]].concat(), Because::Cases(&premises));
                    premises.push(lemma);
                }
                None => self.unjustified(),
            }
        }
        let id = self.write(view.vars, lits);
        self.drop_lemmas(view.vars, keep);
        id
    }
}
