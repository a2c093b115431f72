//! `backjump core FILE`: writes an unsatisfiable subset of the clauses.

use crate::flags::{Budget, Tuning};
use crate::input::{self, Strictness};
use crate::output;
use crate::watchdog::{self, Watchdog};
use anyhow::Result;
use backjump_dimacs::{Header, Status, write_clause, write_header};
use clap::ValueHint;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

const NUMBERS_PER_LINE: usize = 8;

#[derive(clap::Args)]
pub struct Arguments {
    /// The formula; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Leave no clause that could be removed
    #[arg(long)]
    minimal: bool,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    strictness: Strictness,
}

/// Returns only with an error: an answer ends the process.
pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let options = arguments.tuning.cdcl_options()?.search().clone();
    let watchdog = Watchdog::start(&arguments.budget, watchdog::unfinished())?;
    let cnf = arguments.strictness.read_cnf(&arguments.file)?;
    let limits = arguments.budget.limits(watchdog.interrupt());
    let core = backjump_cdcl::unsat_core(&cnf, arguments.minimal, options, limits);
    let Some(mut core) = core.unwrap_or_else(|stop| watchdog.give_up(&stop)) else {
        output::complain(format_args!("{} is satisfiable, so it has no core", input::name(&arguments.file)));
        watchdog.conclude(Status::Satisfiable.exit_code(), |out| writeln!(out, "s {}", Status::Satisfiable));
    };
    core.sort_unstable();
    watchdog.conclude(0, |out| {
        let kind = if arguments.minimal { "a minimal" } else { "an" };
        write!(
            out,
            "c {kind} unsatisfiable core: {} of {} clauses, numbered",
            core.len(),
            cnf.num_clauses()
        )?;
        for line in core.chunks(NUMBERS_PER_LINE) {
            write!(out, "\nc")?;
            line.iter().try_for_each(|index| write!(out, " {}", index + 1))?;
        }
        writeln!(out)?;
        write_header(&mut *out, Header::Cnf { vars: cnf.num_vars(), clauses: core.len() as u64 })?;
        core.iter().try_for_each(|&index| write_clause(&mut *out, cnf.clause(index)))
    })
}
