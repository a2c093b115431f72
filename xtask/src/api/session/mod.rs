//! Making the calls of a script, and checking what comes back.

mod controls;

use super::oracle::{Oracle, expect_minimal, expect_unsat, is_satisfiable};
use super::text::FIRST_LINE;
use super::{Brake, Call, Script, Verb};
use crate::certify::{Recording, check_model};
use crate::fault::require;
use crate::{Fault, Tally, forced};
use backjump::{Note, Solver};
use backjump_cdcl::unsat_core;
use backjump_core::{Cnf, Interrupt, Limits, Lit, Model, Observer, Outcome, Stop, Var};
use std::sync::mpsc::{self, Receiver};

/// Conflicts per query, so that a hard formula under perverse options is no hang.
const BUDGET: u64 = 2000;
/// An enumeration is dropped after this many models.
const MOST_MODELS: usize = 20;
/// Of the clauses learned in a call, this many of the last are re-proved by DPLL.
const LEARNED_SAMPLE: usize = 2;

pub(super) fn run(script: &Script, tally: &mut Tally) -> Result<(), Fault> {
    let proof = script.proof.map(Recording::new);
    let (mut solver, notes) = forced::solver(&script.settings, &script.detection, proof.as_ref());
    solver.set_limits(usual_limits());
    let oracle = Oracle::default();
    let mut session = Session {
        solver,
        oracle,
        proof,
        notes,
        has_broken: false,
        brake: None,
        learned: None,
        held: Cnf::new(),
        knows_held: false,
        tally,
    };
    for (call, line) in script.calls.iter().zip(FIRST_LINE..) {
        let result = session.call(call).and_then(|()| session.check_learned());
        result.map_err(|fault| fault.at(format_args!("line {line}, `{call}`")))?;
        if !matches!(call, Call::With(Verb::Add | Verb::Hold, _)) {
            session.take_notes();
        }
    }
    session.tally.counters(&session.solver.statistics());
    let Session { solver, oracle, proof, tally, .. } = session;
    drop(solver);
    proof.map_or(Ok(()), |proof| proof.check_derivation(&oracle.ever, tally))
}

fn usual_limits() -> Limits {
    Limits::new().with_conflicts(BUDGET)
}

struct Session<'a> {
    solver: Solver,
    oracle: Oracle,
    proof: Option<Recording>,
    notes: Receiver<Note>,
    /// Whether a call has broken symmetry since the last clause was added.
    has_broken: bool,
    /// For the next query.
    brake: Option<(Brake, u64)>,
    /// The callback's longest clause, and what it has been told.
    learned: Option<(usize, Receiver<Vec<Lit>>)>,
    /// The clauses that only the propagator has, and whether the solver may have learned from them.
    held: Cnf,
    knows_held: bool,
    tally: &'a mut Tally,
}

/// Stops a call at a chosen poll.
struct Countdown {
    polls: Option<u64>,
    wants_steps: bool,
}

impl Observer for Countdown {
    fn wants_steps(&self) -> bool {
        self.wants_steps
    }

    fn should_stop(&mut self) -> bool {
        let stop = self.polls == Some(0);
        self.polls = self.polls.map(|polls| polls.saturating_sub(1));
        stop
    }
}

impl Session<'_> {
    fn call(&mut self, call: &Call) -> Result<(), Fault> {
        let needs_oracle = match call {
            Call::With(verb, _) => !matches!(
                verb,
                Verb::Add | Verb::Hold | Verb::Consult | Verb::ConsultAside | Verb::Hint | Verb::Prioritize
            ),
            _ => !matches!(call, Call::Brake(..) | Call::Configure(..)),
        };
        if needs_oracle {
            self.release_held();
        }
        match call {
            Call::With(verb, lits) => return self.call_with(*verb, lits),
            Call::Declare(count) => {
                self.solver.declare_vars(*count);
                self.oracle.declare(*count);
            }
            Call::Push => {
                self.solver.push();
                self.oracle.push();
            }
            Call::Pop => {
                let popped = self.solver.pop();
                require!(popped == self.oracle.pop(), "wrong pop", "it returned {popped}");
            }
            Call::Clone => {
                self.solver = self.solver.clone();
                (self.learned, self.notes) = (None, forced::listen(&mut self.solver));
                if let Some(proof) = self.proof.take() {
                    proof.check_derivation(&self.oracle.ever, self.tally)?;
                }
            }
            Call::Once => return self.check_aside(&self.solver.clone().solve_once(&mut ()).0, None),
            Call::Core(minimal) => return self.core(*minimal),
            Call::Brake(brake, count) => self.brake = Some((*brake, *count)),
            Call::Learn(0) => {
                self.solver.clear_on_learn();
                self.learned = None;
            }
            Call::Learn(longest) => {
                let (sender, receiver) = mpsc::channel();
                self.solver.on_learn(*longest, move |clause| {
                    sender
                        .send(clause.to_vec())
                        .expect("a callback that was cleared or cloned is not called");
                });
                self.learned = Some((*longest, receiver));
            }
            Call::Threads(count, lockstep) => {
                self.solver.set_threads(*count);
                self.solver.set_deterministic(*lockstep);
            }
            Call::Configure(name, value) => {
                self.solver.configure(name, value).map_err(|error| Fault::new("option refused", error))?;
            }
        }
        Ok(())
    }

    fn take_notes(&mut self) {
        for note in self.notes.try_iter() {
            self.has_broken |= matches!(note, Note::SymmetryBroken(_));
        }
    }

    fn call_with(&mut self, verb: Verb, lits: &[Lit]) -> Result<(), Fault> {
        self.oracle.mention(lits);
        let vars = |lits: &[Lit]| lits.iter().map(|lit| lit.var()).collect::<Vec<_>>();
        match verb {
            Verb::Add => {
                self.solver.add_lits(lits);
                self.oracle.add(lits);
                if std::mem::take(&mut self.has_broken) {
                    self.tally.event("clauses added after symmetry was broken");
                }
            }
            Verb::Bypass => {
                // The search cannot take over a proof that a stopped call has left half written.
                if self.proof.is_some() {
                    self.brake = None;
                    self.solve(&[])?;
                    self.take_notes();
                }
                self.solver.search_mut().add_lits(lits);
                self.oracle.add(lits);
                self.tally.event("clauses added past the front door");
            }
            Verb::Solve => drop(self.solve(lits)?),
            Verb::Minimize => {
                let brake = self.brake.take();
                let failed = self.solve(lits)?;
                self.brake = brake;
                failed.map_or(Ok(()), |failed| self.minimize(&failed))?;
            }
            Verb::Fork => {
                let mut fork = self.solver.clone();
                fork.add_lits(lits);
                self.check_aside(&fork.solve(), Some(lits))?;
            }
            Verb::Hint => lits.iter().for_each(|&lit| self.solver.hint_phase(lit)),
            Verb::Unhint => lits.iter().for_each(|lit| self.solver.clear_phase(lit.var())),
            Verb::Project => self.enumerate(Some(&vars(lits)), &[])?,
            Verb::Models => self.enumerate(None, &[])?,
            Verb::Restrict => {
                let (assumptions, rest) = lits.split_at(lits.len().min(2));
                self.enumerate(Some(&vars(rest)), assumptions)?;
            }
            Verb::Hold => self.held.push(lits),
            Verb::Consult | Verb::ConsultAside => self.consult(lits, verb == Verb::Consult)?,
            Verb::Prioritize => {
                lits.iter()
                    .zip(1..)
                    .for_each(|(lit, position)| self.solver.set_priority(lit.var(), position % 3));
            }
            Verb::Optimize => self.optimize(lits)?,
            Verb::Propagate | Verb::Flip | Verb::Simplify if !self.solver.knows_clauses() => {}
            Verb::Propagate => self.propagate(lits)?,
            Verb::Flip => self.flip(&vars(lits))?,
            Verb::Simplify => self.simplify(lits)?,
        }
        Ok(())
    }

    /// Runs `query` under the pending brake, and also returns the stop that the brake justifies.
    fn braked<T>(&mut self, query: impl FnOnce(&mut Solver, &mut Countdown) -> T) -> (T, Option<Stop>) {
        let mut observer = Countdown { polls: None, wants_steps: false };
        let mut limits = usual_limits();
        let stop = self.brake.take().map(|(brake, count)| {
            match brake {
                Brake::Handle => self.solver.interrupt_handle().trigger(),
                Brake::Shared => limits.interrupt.insert(Interrupt::new()).trigger(),
                Brake::Conflicts => limits.conflicts = Some(count),
                Brake::Decisions => limits.decisions = Some(count),
                Brake::Propagations => limits.propagations = Some(count),
                Brake::Polls | Brake::Steps => {
                    observer = Countdown { polls: Some(count), wants_steps: brake == Brake::Steps }
                }
            }
            match brake {
                Brake::Conflicts => Stop::ConflictLimit,
                Brake::Decisions => Stop::DecisionLimit,
                Brake::Propagations => Stop::PropagationLimit,
                _ => Stop::Interrupted,
            }
        });
        self.solver.set_limits(limits);
        let result = query(&mut self.solver, &mut observer);
        self.solver.set_limits(usual_limits());
        (result, stop)
    }

    fn check_stop(&mut self, stop: &Stop, justified: Option<Stop>) -> Result<(), Fault> {
        let braked = justified.as_ref() == Some(stop);
        require!(braked || *stop == Stop::ConflictLimit, "unfounded stop", "{stop}");
        self.tally.event(if braked { "queries stopped on purpose" } else { "queries out of budget" });
        Ok(())
    }

    /// Checks a model of the live clauses and `assumptions`.
    fn check_model(&mut self, model: &Model, assumptions: &[Lit]) -> Result<(), Fault> {
        check_model(&self.oracle.live, model, self.tally)?;
        let ignored =
            assumptions.iter().find(|lit| !model.is_true(*lit) || lit.var().index() >= model.num_vars());
        require!(ignored.is_none(), "wrong model", "the assumption {ignored:?} does not hold");
        let (listed, known) = (model.num_vars(), self.oracle.highest);
        require!(listed <= known, "long model", "it lists {listed} of {known} variables");
        Ok(())
    }

    /// Returns the failed assumptions if the answer is unsatisfiable.
    fn solve(&mut self, assumptions: &[Lit]) -> Result<Option<Vec<Lit>>, Fault> {
        let interrupted = matches!(self.brake, Some((Brake::Handle | Brake::Shared, _)));
        let (outcome, justified) = self.braked(|solver, observer| solver.solve_with(assumptions, observer));
        self.tally.run("cdcl", !matches!(outcome, Outcome::Unknown(_)));
        match outcome {
            Outcome::Sat(model) => {
                require!(!interrupted, "interrupt ignored", "a model was searched for and found");
                self.check_model(&model, assumptions).map(|()| None)
            }
            Outcome::Unknown(stop) => self.check_stop(&stop, justified).map(|()| None),
            Outcome::Unsat => {
                let failed = self.solver.failed_assumptions().to_vec();
                self.check_failed(&failed, assumptions)?;
                self.tally.event("failed sets re-solved");
                if assumptions.is_empty()
                    && !self.oracle.has_groups()
                    && let Some(proof) = &self.proof
                {
                    proof.check_refutation(&self.oracle.ever, self.tally)?;
                }
                Ok(Some(failed))
            }
        }
    }

    fn check_failed(&mut self, failed: &[Lit], among: &[Lit]) -> Result<(), Fault> {
        require!(
            failed.iter().all(|lit| among.contains(lit)),
            "wrong failed set",
            "{failed:?} is not within {among:?}"
        );
        expect_unsat(self.oracle.assuming(failed), format_args!("no model has {failed:?}"), self.tally)
    }

    fn minimize(&mut self, failed: &[Lit]) -> Result<(), Fault> {
        let (result, justified) = self.braked(|solver, _| solver.minimize_failed());
        // With nothing to minimise, no call was there to use up an interrupt.
        self.solver.interrupt_handle().clear();
        match result {
            Err(stop) => self.check_stop(&stop, justified),
            Ok(minimal) => {
                self.check_failed(&minimal, failed)?;
                self.tally.event("failed sets minimised");
                expect_minimal(&self.oracle.live, &minimal.chunks(1).collect::<Vec<_>>(), self.tally)
            }
        }
    }

    /// Checks the answer of a clone that may have been given one more clause.
    fn check_aside(&mut self, outcome: &Outcome, extra: Option<&[Lit]>) -> Result<(), Fault> {
        self.tally.event("clones solved");
        match outcome {
            Outcome::Sat(model) => {
                require!(
                    extra.is_none_or(|clause| model.satisfies_clause(clause)),
                    "wrong model",
                    "{extra:?} is false"
                );
                self.check_model(model, &[])
            }
            Outcome::Unsat => expect_unsat(
                self.oracle.live.clauses().chain(extra),
                format_args!("the clone has no model"),
                self.tally,
            ),
            Outcome::Unknown(stop) => self.check_stop(stop, None),
        }
    }

    fn enumerate(&mut self, projection: Option<&[Var]>, assumptions: &[Lit]) -> Result<(), Fault> {
        let (found, justified) = self.braked(|solver, _| {
            let mut found = Vec::new();
            for result in solver.models_assuming(projection, assumptions).take(MOST_MODELS) {
                found.push(result);
                if found.last().is_some_and(Result::is_err) {
                    break;
                }
            }
            found
        });
        let mut blocking: Vec<Vec<Lit>> = Vec::new();
        for result in &found {
            let model = match result {
                Ok(model) => model,
                Err(stop) => return self.check_stop(stop, justified),
            };
            self.check_model(model, assumptions)?;
            let other: Vec<Lit> = match projection {
                Some(vars) => vars.iter().map(|&var| var.lit(!model.value(var))).collect(),
                None => model.lits().map(|lit| !lit).collect(),
            };
            require!(
                !blocking.contains(&other),
                "repeated model",
                "model {} came before",
                blocking.len() + 1
            );
            blocking.push(other);
        }
        if found.len() == MOST_MODELS {
            self.tally.event("enumerations dropped halfway");
            return Ok(());
        }
        self.tally.event("enumerations completed");
        let clauses = self.oracle.assuming(assumptions).chain(blocking.iter().map(Vec::as_slice));
        expect_unsat(clauses, format_args!("there are only {} models", found.len()), self.tally)
    }

    fn core(&mut self, minimal: bool) -> Result<(), Fault> {
        let live = &self.oracle.live;
        match unsat_core(live, minimal, self.solver.options().search().clone(), usual_limits()) {
            Err(stop) => self.check_stop(&stop, None),
            Ok(None) => {
                require!(
                    is_satisfiable(live.clauses(), self.tally) != Some(false),
                    "refuted by DPLL",
                    "there is no core"
                );
                Ok(())
            }
            Ok(Some(positions)) => {
                let core: Vec<&[Lit]> = positions.iter().map(|&position| live.clause(position)).collect();
                self.tally.event("cores re-solved");
                expect_unsat(core.iter().copied(), format_args!("{positions:?} is a core"), self.tally)?;
                if minimal { expect_minimal(&Cnf::new(), &core, self.tally) } else { Ok(()) }
            }
        }
    }

    fn check_learned(&mut self) -> Result<(), Fault> {
        let Some((longest, receiver)) = &self.learned else { return Ok(()) };
        for (age, clause) in receiver.try_iter().collect::<Vec<_>>().iter().rev().enumerate() {
            require!(clause.len() <= *longest, "wrong callback", "{clause:?} is longer than {longest}");
            let known = clause.iter().all(|lit| lit.var().index() < self.oracle.highest);
            require!(known, "wrong callback", "{clause:?} has an internal variable");
            if age < LEARNED_SAMPLE {
                let negation: Vec<Lit> = clause.iter().map(|&lit| !lit).collect();
                expect_unsat(
                    self.oracle.assuming(&negation),
                    format_args!("{clause:?} follows"),
                    self.tally,
                )?;
                self.tally.event("learned clauses re-proved");
            }
        }
        Ok(())
    }
}
