//! The `backjump-mpi` command: arguments, signals, MPI and printing.
//!
//! Invariant: only rank 0 reads, prints, and exits with a code other than 0, so the launcher's code is its code.

#![forbid(unsafe_code)]

mod arguments;
mod output;
mod world;

use anyhow::{Context, Result, anyhow, ensure};
use arguments::Arguments;
use backjump_core::{Cnf, Interrupt, Limits, Outcome, Statistics, Stop};
use backjump_dimacs::{ErrorKind, Mode, Reader, Status};
use backjump_mpi::{Network, Settings, Timings};
use clap::Parser;
use mpi::Threading;
use output::Printer;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, io, thread};
use world::World;

const READING_POLL: Duration = Duration::from_millis(20);

fn main() -> ExitCode {
    let start = Instant::now();
    let (arguments, settings) = match Arguments::try_parse().and_then(|line| Ok((line.settings()?, line))) {
        Ok((settings, arguments)) => (arguments, settings),
        Err(error) if is_first_rank() => error.exit(),
        Err(_) => return ExitCode::SUCCESS,
    };
    let code = match (&arguments.file, &arguments.journal) {
        (Some(file), _) => solve(file, &arguments, settings, start),
        (None, Some(journal)) if is_first_rank() => project(journal, &arguments),
        (None, _) => Ok(0),
    };
    ExitCode::from(code.unwrap_or_else(|error| {
        output::complain(format_args!("{error:#}"));
        1
    }))
}

/// Asks the launcher's variables, so that help, bad usage and projections print once without starting MPI.
fn is_first_rank() -> bool {
    let names = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"];
    names.into_iter().find_map(env::var_os).is_none_or(|rank| rank == "0")
}

fn project(journal: &Path, arguments: &Arguments) -> Result<u8> {
    written(output::projection(&Timings::read(journal)?, &arguments.project)).map(|()| 0)
}

fn solve(file: &Path, arguments: &Arguments, mut settings: Settings, start: Instant) -> Result<u8> {
    let printer = Printer::new(arguments.style);
    settings.limits.interrupt = Some(catch_signals().context("cannot install the signal handlers")?);
    let (universe, threading) =
        mpi::initialize_with_threading(Threading::Funneled).context("cannot start MPI")?;
    ensure!(threading >= Threading::Funneled, "this MPI library does not allow threads");
    let mut world = World::new(universe.world());
    if world.rank() != 0 {
        if let Some(cnf) = world.formula() {
            backjump_mpi::run(Arc::new(cnf), &settings, &mut world, &mut |_| {})?;
        }
        return Ok(0);
    }

    settings.limits.time = arguments.time;
    let read = read_within(file.into(), arguments.mode(), &settings.limits, start);
    world.publish(read.as_ref().ok().and_then(|cnf| cnf.as_ref().ok()));
    let (outcome, statistics) = match read? {
        Err(stop) => (Outcome::Unknown(stop), Statistics::default()),
        Ok(cnf) => {
            let (vars, clauses, ranks) = (cnf.num_vars(), cnf.num_clauses(), world.size());
            printer.comment(format_args!("variables: {vars}, clauses: {clauses}, ranks: {ranks}"));
            settings.limits = settings.limits.remaining(&Statistics::default(), start.elapsed());
            let summary =
                backjump_mpi::run(Arc::new(cnf), &settings, &mut world, &mut |event| printer.event(event))?;
            let summary = summary.expect("rank 0 gets the summary");
            (summary.outcome, summary.statistics)
        }
    };
    written(printer.answer(&outcome, &statistics)).map(|()| Status::from(&outcome).exit_code())
}

/// A closed pipe means that the reader has all it wants.
fn written(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        _ => result.context("cannot write to standard output"),
    }
}

/// SIGUSR1 is among them because `mpirun` and Slurm pass it on without ending the job themselves.
fn catch_signals() -> io::Result<Interrupt> {
    // A journal past the file size limit is then a failed write, not a sudden death.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGUSR1, SIGXCPU])?;
    let interrupt = Interrupt::new();
    let raised = interrupt.clone();
    thread::Builder::new().spawn(move || signals.forever().for_each(|_| raised.trigger()))?;
    Ok(interrupt)
}

/// Reads on another thread, so that the limits hold even if the input never ends.
fn read_within(file: PathBuf, mode: Mode, limits: &Limits, start: Instant) -> Result<Result<Cnf, Stop>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new()
        .spawn(move || drop(sender.send(read(&file, mode))))
        .context("cannot start a thread")?;
    loop {
        match receiver.recv_timeout(READING_POLL) {
            Err(RecvTimeoutError::Timeout) => {}
            result => return result.context("the reader crashed")?.map(Ok),
        }
        if let Some(stop) = limits.poll(start) {
            return Ok(Err(stop));
        }
    }
}

fn read(file: &Path, mode: Mode) -> Result<Cnf> {
    let reader = if file == Path::new("-") {
        Reader::new(io::stdin()).with_name("<stdin>")
    } else {
        Reader::open(file)?
    };
    let mut reader = reader.with_mode(mode);
    let cnf = reader.read_cnf().map_err(|error| match error.kind() {
        ErrorKind::CutOff => anyhow!("{error}; --relaxed accepts it"),
        _ => anyhow!("{error}"),
    })?;
    reader.take_warnings().iter().for_each(|warning| output::complain(format_args!("warning: {warning}")));
    Ok(cnf)
}
