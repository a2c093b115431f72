//! `cargo xtask`: the cross-check, the API check, the count check and the sample instances.

#![forbid(unsafe_code)]

mod supervise;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use supervise::Flags;
use xtask::{api, count, cross, instances};

/// Development tasks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Set all solvers against each other on files and drawn formulas, checking every model and proof
    CrossCheck {
        /// DIMACS files, or folders of them [default: instances/]
        paths: Vec<PathBuf>,
        /// Draw only symmetric, parity, matching and miter formulas, each for the structure detectors too
        #[arg(long)]
        structured: bool,
        /// Give every formula to each engine that runs beside the search: simulation, local search and the rest
        #[arg(long)]
        engines: bool,
        /// Solve every formula with a DRAT, an LRAT and a pseudo-Boolean proof, by the methods that can write each
        #[arg(long)]
        proofs: bool,
        /// Run every one-shot CDCL search on this many threads, in lockstep or free by turns
        #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
        threads: u8,
        #[command(flatten)]
        flags: Flags,
    },
    /// Set drawn sequences of calls of the incremental solver against DPLL
    ApiCheck {
        /// Force detectors or engines in every sequence, and draw mostly formulas that they can answer
        #[arg(long)]
        structured: bool,
        /// Give part of every formula to a user propagator, and make simplification run at once
        #[arg(long)]
        propagator: bool,
        /// Run the calls on this many threads, in lockstep or free by turns
        #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
        threads: u8,
        #[command(flatten)]
        flags: Flags,
    },
    /// Set the model counter against brute force and listing, on drawn formulas
    CountCheck {
        #[command(flatten)]
        flags: Flags,
    },
    /// Rewrite the formulas of instances/
    Instances,
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::CrossCheck { paths, structured, engines, proofs, threads, flags } => {
            let cases = cross::Cases::new(flags.seed, flags.size.map(usize::from)).on_threads(threads.into());
            let cases = if structured { cases.structured() } else { cases };
            let cases = if engines { cases.with_every_engine() } else { cases };
            let cases = if proofs { cases.with_every_proof() } else { cases };
            cross_check(paths, &cases, &flags)
        }
        Task::ApiCheck { structured, propagator, threads, flags } => {
            let scripts =
                api::Scripts::new(flags.seed, flags.size.map(usize::from)).on_threads(threads.into());
            let scripts = if structured { scripts.structured() } else { scripts };
            let scripts = if propagator { scripts.with_propagator() } else { scripts };
            supervise::run(&flags, flags.count, |number| scripts.draw(number))
        }
        Task::CountCheck { flags } => {
            let questions = count::Questions::new(flags.seed, flags.size.map(usize::from));
            supervise::run(&flags, flags.count, |number| questions.draw(number))
        }
        Task::Instances => write_instances(),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn cross_check(mut paths: Vec<PathBuf>, cases: &cross::Cases, flags: &Flags) -> Result<ExitCode> {
    if paths.is_empty() && flags.is_campaign() {
        paths.push(instances::folder());
    }
    let mut files = Vec::new();
    for path in &paths {
        let before = files.len();
        collect(path, &mut files).with_context(|| format!("cannot read {}", path.display()))?;
        ensure!(files.len() > before, "{} has no .cnf file", path.display());
    }
    let formulas = files.iter().map(backjump_dimacs::read_path).collect::<Result<Vec<_>, _>>()?;
    // Files come last, so that a drawn case has the same number whichever files are given.
    supervise::run(flags, flags.count.saturating_add(files.len() as u64), |number| {
        match number.checked_sub(flags.count).map(|position| position as usize) {
            Some(file) => cases.on_file(&files[file], formulas[file].clone(), file as u64, flags.timeout()),
            None => cases.draw(number),
        }
    })
}

/// Adds `path`, or the formulas below it, compressed ones included, in the order of their names.
fn collect(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !fs::metadata(path)?.is_dir() {
        files.push(path.into());
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<Result<Vec<_>, _>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_formula = name.split('.').skip(1).any(|extension| matches!(extension, "cnf" | "dimacs"));
        if !name.starts_with('.') && (is_formula || entry.file_type()?.is_dir()) {
            collect(&entry.path(), files)?;
        }
    }
    Ok(())
}

fn write_instances() -> Result<ExitCode> {
    for instance in instances::all() {
        let path = instances::folder().join(instance.file_name());
        fs::write(&path, instance.text()).with_context(|| format!("cannot write {}", path.display()))?;
        println!("{}", instance.file_name());
    }
    Ok(ExitCode::SUCCESS)
}
