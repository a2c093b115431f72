//! `backjump [OPTIONS] [FILE] [PROOF]`: solves a formula or an incremental trace.
//!
//! Invariant: no answer is printed before the input that it concerns has been read without error, and no
//! model before it has been checked against that input.

mod formula;
mod progress;
mod proof_file;
mod style;
mod trace;

use crate::destination::{Destination, Files, Force, Kind, OutputPath};
use crate::flags::{Budget, Tuning, Usage};
use crate::input::{self, Strictness};
use crate::output::{self, OneLine};
use crate::solvers::Spec;
use crate::watchdog::Watchdog;
use anyhow::{Result, bail};
use backjump::Note;
use backjump::report::{Report, Verdict};
use backjump_core::{Cnf, Limits, Lit, Model, Outcome, Statistics};
use backjump_dimacs::Header;
use backjump_proof::Format;
use clap::ValueHint;
use proof_file::ProofFile;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use style::Style;

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// A DIMACS formula or an iCNF trace, plain or compressed; `-` is standard input
    #[arg(default_value = "-", value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Where to write a proof of unsatisfiability, as binary DRAT; `-` is standard output
    #[arg(value_hint = ValueHint::FilePath)]
    proof: Option<OutputPath>,
    /// The procedure, with its options if you like: `dpll:branch=moms`
    #[arg(long, value_name = "NAME", default_value = "cdcl", help_heading = "Search")]
    solver: Spec,
    /// Search on this many threads, which share what they learn
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Search",
          value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: u16,
    /// Make several threads give the same answer and model on every run
    #[arg(long, help_heading = "Search")]
    deterministic: bool,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    style: Style,
    /// Also write the `s` and `v` lines to this file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    write_answer: Option<OutputPath>,
    #[command(flatten)]
    force: Force,
    /// Write PROOF as LRAT, which is quicker to check
    #[arg(long, help_heading = "Proof")]
    lrat: bool,
    /// Write PROOF as a pseudo-Boolean proof for the checker `veripb`, which lets symmetry breaking run
    #[arg(long, help_heading = "Proof", conflicts_with = "lrat")]
    veripb: bool,
    /// Write PROOF as text
    #[arg(long, help_heading = "Proof")]
    no_binary: bool,
    #[command(flatten)]
    strictness: Strictness,
}

impl Arguments {
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// Claims PROOF. If that is standard output, the answer moves to standard error.
    fn claim_proof(&self, files: &mut Files) -> Result<Option<ProofFile>> {
        let mut format = self.proof_format(self.no_binary);
        let Some(destination) = files.claim_any(&self.proof, Kind::Proof(format), self.force)? else {
            return Ok(None);
        };
        if destination.is_file_of_both_streams() {
            bail!(
                "will not write a proof to standard output: the answer on standard error goes to the same file"
            );
        }
        if destination.is_standard_output() {
            output::divert();
            format = self.proof_format(self.no_binary || io::stdout().is_terminal());
        }
        Ok(Some(ProofFile::new(destination, format)))
    }

    fn proof_format(&self, is_text: bool) -> Format {
        match (self.lrat, is_text) {
            _ if self.veripb => Format::VeriPb,
            (false, false) => Format::DratBinary,
            (false, true) => Format::DratText,
            (true, false) => Format::LratBinary,
            (true, true) => Format::LratText,
        }
    }
}

/// What solving a formula and solving a trace both need.
struct Run {
    solver: Spec,
    seed: u64,
    threads: usize,
    deterministic: bool,
    is_partial: bool,
    limits: Limits,
    report: Report,
    watchdog: &'static Watchdog,
    proof: Option<ProofFile>,
    answer_file: Option<Destination>,
}

/// Returns only with an error: an answer ends the process.
pub fn run(arguments: Arguments, mut files: Files) -> Result<ExitCode> {
    let report = arguments.style.report();
    let solver = arguments.tuning.apply(&arguments.solver)?;
    match &arguments.proof {
        Some(_) if !solver.can_prove() => {
            let name = solver.name();
            return Err(Usage(format!(
                "{name} writes no proofs: local search never finds a formula unsatisfiable"
            ))
            .into());
        }
        None if arguments.lrat => output::warn("--lrat has no effect without a PROOF argument"),
        None if arguments.veripb => output::warn("--veripb has no effect without a PROOF argument"),
        _ => {}
    }
    if arguments.threads > 1 && solver.cdcl_options(0).is_none() {
        return Err(Usage(format!("--threads is for cdcl; {} runs on one thread", solver.name())).into());
    }
    let proof = arguments.claim_proof(&mut files)?;
    let answer_file = files.claim_any(&arguments.write_answer, Kind::Answer, arguments.force)?;
    // It is printed there anyway.
    let answer_file = answer_file.filter(|file| !file.is_standard_output());
    let watchdog = Watchdog::start(&arguments.budget, style::last_words(report))?;
    let limits = arguments.budget.limits(watchdog.interrupt());
    let run = Run {
        solver,
        seed: arguments.tuning.seed,
        threads: arguments.threads.into(),
        deterministic: arguments.deterministic,
        is_partial: arguments.style.is_partial(),
        limits,
        report,
        watchdog,
        proof,
        answer_file,
    };

    let source = FlushFirst { source: input::open(&arguments.file)?, watchdog };
    let mut reader = arguments.strictness.reader(source, &arguments.file);
    let header = reader.header().map_err(input::advise)?;
    watchdog.say(|out| {
        let version = env!("CARGO_PKG_VERSION");
        report.comment(
            out,
            format_args!("backjump {version}, solver {}, seed {}", OneLine(&run.solver), run.seed),
        )?;
        report.comment(out, format_args!("reading {}", OneLine(input::name(&arguments.file))))
    })?;
    if header == Header::Incremental {
        if arguments.proof.is_some() {
            return Err(
                Usage("PROOF is for a single formula, and this is an incremental trace".into()).into()
            );
        }
        if run.answer_file.is_some() {
            bail!(Usage("--write-answer is for a single formula, and this is an incremental trace".into()));
        }
        return trace::solve(&run, reader);
    }
    let proof = run.proof.as_ref().map(ProofFile::sink).transpose()?;
    match run.front_door() {
        Some(solver) => formula::solve(&run, solver, reader, proof),
        None => formula::solve_otherwise(&run, reader, proof),
    }
}

impl Run {
    /// The solver, unless another procedure than CDCL is asked for.
    fn front_door(&self) -> Option<backjump::Solver> {
        let mut solver = backjump::Solver::with_options(self.solver.cdcl_options(self.seed)?);
        solver.set_limits(self.limits.clone());
        solver.set_threads(self.threads);
        solver.set_deterministic(self.deterministic);
        let (report, watchdog) = (self.report, self.watchdog);
        solver.on_note(move |note| {
            log::info!("{note}");
            let advice = if matches!(note, Note::NeedsVeriPb(_)) { " (--veripb)" } else { "" };
            // If output fails, so will the answer, which reports it.
            let _ = watchdog.say(|out| report.comment(out, format_args!("{note}{advice}")));
        });
        Some(solver)
    }

    /// Prints the last answer and the statistics, and exits.
    fn finish(&self, verdict: &Verdict, statistics: &Statistics) -> ! {
        log::info!("{} after {} conflicts", verdict.status(), statistics.conflicts);
        self.watchdog.conclude(verdict.status().exit_code(), |out| {
            self.report.answer(out, verdict, Some(statistics))?;
            self.report.statistics(out, Some(statistics))
        })
    }
}

/// Checks the model of a procedure other than CDCL, which checks its own.
fn check_model(outcome: &Outcome, cnf: &Cnf, assumptions: &[Lit]) -> Result<()> {
    let is_wrong =
        |model: &Model| !model.satisfies(cnf) || assumptions.iter().any(|&lit| !model.is_true(lit));
    if outcome.model().is_some_and(is_wrong) {
        bail!("internal error, please report it: the model found is wrong");
    }
    Ok(())
}

/// Flushes standard output before each read, so that a program that feeds a trace through a pipe has every
/// answer before it is asked for more.
struct FlushFirst {
    source: Box<dyn Read>,
    watchdog: &'static Watchdog,
}

impl Read for FlushFirst {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.watchdog.say(Write::flush)?;
        self.source.read(buffer)
    }
}
