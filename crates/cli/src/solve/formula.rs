//! Reads a single formula into a solver, and prints and saves its one answer.
//!
//! Invariant: PROOF and the answer file are complete before the answer is printed.

use super::progress::ProgressLines;
use super::{Run, check_model};
use crate::{input, watchdog};
use anyhow::{Result, anyhow, bail};
use backjump::report::Verdict;
use backjump_core::{Cnf, Lit, Outcome, ProofSink, Solver, Statistics, Stop};
use backjump_dimacs::{Reader, Status};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use tracing::debug_span;

type Sink = Option<Box<dyn ProofSink>>;

pub fn solve(run: &Run, mut solver: backjump::Solver, mut reader: Reader, proof: Sink) -> Result<ExitCode> {
    if let Some(sink) = proof {
        solver.set_proof(sink)?;
    }
    load(run, &mut reader, &mut solver, |_| {})?;
    begin(run, reader, || solver.clauses().unwrap_or_default())?;
    let cnf = if run.is_partial { solver.clauses().unwrap_or_default() } else { Cnf::new() };
    let mut progress = ProgressLines::new(run.report, run.watchdog);
    let search = AssertUnwindSafe(|| debug_span!("solve").in_scope(|| solver.solve_once(&mut progress)));
    let (outcome, statistics) = catch_unwind(search).map_err(|_| anyhow!("the solver panicked"))?;
    progress.result()?;
    conclude(run, &outcome, &statistics, &cnf)
}

/// The same by a procedure other than CDCL.
pub fn solve_otherwise(run: &Run, mut reader: Reader, proof: Sink) -> Result<ExitCode> {
    let mut solver = match proof {
        Some(sink) => run.solver.build_proving(run.seed, sink)?,
        None => run.solver.build(run.seed),
    };
    solver.set_limits(run.limits.clone());
    let mut cnf = Cnf::new();
    load(run, &mut reader, &mut *solver, |clause| cnf.push(clause))?;
    cnf.declare_vars(reader.num_vars());
    begin(run, reader, || cnf.clone())?;
    let mut progress = ProgressLines::new(run.report, run.watchdog);
    let outcome = debug_span!("solve").in_scope(|| solver.solve_observed(&mut progress));
    progress.result()?;
    check_model(&outcome, &cnf, &[])?;
    let statistics = solver.statistics();
    // A proof without a refutation gets its closing lines when its writer is dropped.
    if run.proof.is_some() {
        drop(solver);
    }
    conclude(run, &outcome, &statistics, &cnf)
}

/// Streams the whole formula into `solver` and `keep`, unless the run is stopped first.
fn load(
    run: &Run,
    reader: &mut Reader,
    solver: &mut (impl Solver + ?Sized),
    mut keep: impl FnMut(&[Lit]),
) -> Result<()> {
    let _span = debug_span!("read").entered();
    solver.declare_vars(reader.num_vars());
    while let Some(clause) = reader.next_clause().map_err(input::advise)? {
        solver.add_lits(clause);
        keep(clause);
        if run.watchdog.interrupt().is_triggered() {
            run.finish(&Verdict::Unknown(&run.watchdog.explain(&Stop::Interrupted)), &solver.statistics());
        }
    }
    solver.declare_vars(reader.num_vars());
    input::report_warnings(reader);
    Ok(())
}

/// Opens the outputs, now that the formula has been read.
fn begin(run: &Run, reader: Reader, formula: impl FnOnce() -> Cnf) -> Result<()> {
    if let Some(proof) = &run.proof {
        proof.begin(formula)?;
    }
    // However the run ends from here, an earlier answer must not pass for this formula's.
    if let Some(file) = run.answer_file.as_ref().filter(|file| file.is_file()) {
        file.save(|out| writeln!(out, "s {}", Status::Unknown))?;
    }
    let (vars, clauses, seconds) = (reader.num_vars(), reader.num_clauses(), run.report.seconds());
    log::info!("read {vars} variables and {clauses} clauses");
    Ok(run.watchdog.say(|out| {
        run.report
            .comment(out, format_args!("read {vars} variables and {clauses} clauses in {seconds:.2} s"))?;
        out.flush()
    })?)
}

/// `cnf` is needed only for a partial model.
fn conclude(run: &Run, outcome: &Outcome, statistics: &Statistics, cnf: &Cnf) -> Result<ExitCode> {
    let (implicant, reason);
    let verdict = match outcome {
        Outcome::Sat(model) => {
            implicant = run.is_partial.then(|| model.prime_implicant(cnf, &[]));
            Verdict::Sat(model, implicant.as_deref())
        }
        Outcome::Unsat => Verdict::Unsat(None),
        Outcome::Unknown(stop @ (Stop::ProofFailed(_) | Stop::Failed(_))) => bail!("{stop}"),
        Outcome::Unknown(stop) => {
            reason = run.watchdog.explain(stop);
            Verdict::Unknown(&reason)
        }
    };
    // Completing the files may take a while, and the answer is known.
    watchdog::stand_down();
    run.proof.iter().try_for_each(|proof| proof.finish(outcome.is_unsat()))?;
    run.answer_file.iter().try_for_each(|file| file.save(|out| run.report.lines(out, &verdict)))?;
    run.finish(&verdict, statistics)
}
