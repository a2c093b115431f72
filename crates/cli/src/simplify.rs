//! `backjump simplify` writes a simplified formula, and `backjump reconstruct` turns a model of that into one of the
//! original.
//!
//! Invariant: a reconstructed model is printed only after it has been checked against the original.

use crate::certificate;
use crate::destination::{Files, Force, Kind, OutputPath};
use crate::flags::{Budget, Deadline, Tuning, Usage, Variables};
use crate::input::{self, Strictness};
use crate::output;
use crate::watchdog::{self, Watchdog};
use anyhow::{Context, Result, bail};
use backjump::{Model, Reconstruction, Solver};
use backjump_dimacs::{Status, write_cnf, write_model};
use clap::ValueHint;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// The formula; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Write the simplified formula to this file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    output: Option<OutputPath>,
    /// Write what `backjump reconstruct` needs to this file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    reconstruction: Option<OutputPath>,
    /// Keep the meaning of these variables, such as `1,4,10-20`, so that clauses over them can be added later
    #[arg(long, value_name = "VARS")]
    keep: Option<Variables>,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    strictness: Strictness,
}

pub fn run(arguments: Arguments, mut files: Files) -> Result<ExitCode> {
    let mut solver = Solver::with_options(arguments.tuning.cdcl_options()?);
    let path = arguments.output.unwrap_or_else(OutputPath::standard_output);
    let formula = files.claim(&path, Kind::Simplified, arguments.force)?;
    let reconstruction = files.claim_any(&arguments.reconstruction, Kind::Reconstruction, arguments.force)?;
    let watchdog = Watchdog::start(&arguments.budget, watchdog::unfinished())?;
    let cnf = arguments.strictness.read_cnf(&arguments.file)?;
    let keep = arguments.keep.map(|keep| keep.of(&cnf, "--keep")).transpose()?.unwrap_or_default();
    let clauses = cnf.num_clauses();
    solver.set_limits(arguments.budget.limits(watchdog.interrupt()));
    solver.add_cnf(&cnf);
    drop(cnf);
    let simplified = solver.simplify(&keep).unwrap_or_else(|stop| watchdog.give_up(&stop));
    watchdog::stand_down();

    if let Some(destination) = reconstruction {
        destination.save(|out| simplified.reconstruction.write(out))?;
    }
    formula.save(|out| {
        writeln!(
            out,
            "c backjump simplify: the number of clauses went from {clauses} to {}",
            simplified.cnf.num_clauses()
        )?;
        write_cnf(out, &simplified.cnf)
    })?;
    Ok(ExitCode::SUCCESS)
}

#[derive(clap::Args)]
pub struct Reconstruct {
    /// The original formula
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// What `backjump simplify --reconstruction` has written for it
    #[arg(value_hint = ValueHint::FilePath)]
    reconstruction: PathBuf,
    /// A model of the simplified formula, alone or in any solver's output; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath, default_value = "-")]
    model: PathBuf,
    #[command(flatten)]
    strictness: Strictness,
    #[command(flatten)]
    deadline: Deadline,
}

pub fn reconstruct(arguments: Reconstruct) -> Result<ExitCode> {
    let Reconstruct { file, reconstruction, model, strictness, deadline } = arguments;
    if [&file, &reconstruction, &model].into_iter().filter(|path| input::is_dash(path)).count() > 1 {
        return Err(Usage("only one of FILE, RECONSTRUCTION and MODEL can be standard input".into()).into());
    }
    deadline.start()?;
    let cnf = strictness.read_cnf(&file)?;
    let stack =
        Reconstruction::read(input::open(&reconstruction)?).with_context(|| input::name(&reconstruction))?;
    let extended = stack.extend(&read_model(&model).with_context(|| input::name(&model))?);
    if extended.num_vars() != cnf.num_vars() {
        let (name, theirs, ours) = (input::name(&reconstruction), extended.num_vars(), cnf.num_vars());
        bail!("{name} belongs to a formula with {theirs} variables, and {} has {ours}", input::name(&file));
    }
    if let Some(index) = extended.first_falsified(&cnf) {
        bail!(
            "clause {} of {} is false: the model is not one of the simplified formula, or the files do not belong together",
            index + 1,
            input::name(&file)
        );
    }
    watchdog::stand_down();
    let (status, mut out) = (Status::Satisfiable, output::stdout());
    output::on_closed_pipe_exit_with(status.exit_code());
    writeln!(out, "s {status}")?;
    write_model(&mut out, extended.lits())?;
    out.flush()?;
    Ok(status.exit_code().into())
}

fn read_model(path: &Path) -> Result<Model> {
    let (kind, text) = certificate::recognise(backjump_dimacs::decode(input::open(path)?)?)?;
    match kind {
        certificate::Kind::Empty => bail!("this is empty"),
        certificate::Kind::Formula => bail!("this is a formula, not a model"),
        certificate::Kind::Proof => bail!("this is a proof, not a model"),
        _ => Ok(Model::from_lits(certificate::model(kind, text)?)?),
    }
}
