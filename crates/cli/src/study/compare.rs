//! `backjump compare`.

use super::{INTERRUPTED, progress_bar, seconds, signals};
use crate::destination::{Destination, Files, Force, Kind, OutputPath};
use crate::output;
use crate::solvers::Spec;
use anyhow::{Context, Result, ensure};
use backjump_compare::{Chart, Comparison, Entrant, Error, Event, Instance, Measure, Results, Status};
use clap::ValueHint;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, fs};

/// Without `--verbose`, no more runs of one kind are listed.
const LISTED: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Exits with 1 on a wrong answer, a disagreement or an unreadable instance.")]
pub struct Arguments {
    /// DIMACS files, and folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// One of our solvers, such as cdcl:textbook,restart=off; repeatable [default: dpll and cdcl]
    #[arg(long, value_name = "[LABEL=]NAME[:OPTIONS]", value_parser = label_and_spec)]
    solver: Vec<(String, String)>,
    /// An outside solver; the instance replaces {} in the command, or is appended; repeatable
    #[arg(long, value_name = "NAME=COMMAND", value_parser = name_and_command)]
    external: Vec<(String, String)>,
    /// Run only the outside solvers
    #[arg(long, requires = "external", conflicts_with = "solver")]
    only_external: bool,
    /// The seed of our solvers
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Runs at once
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,

    /// CPU time per run
    #[arg(short, long, value_name = "SECONDS", default_value = "10", value_parser = seconds, help_heading = "Limits")]
    time: Duration,
    /// Resident memory per run
    #[arg(long, value_name = "MB", default_value = "4096", help_heading = "Limits")]
    memory: NonZeroU32,
    /// Conflicts per run of our solvers: a limit that is the same on every machine
    #[arg(long, value_name = "N", help_heading = "Limits")]
    conflicts: Option<u64>,

    #[command(flatten)]
    reports: Reports,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Reports {
    /// Write a page with plots and a sortable table
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<OutputPath>,
    /// Write one line per run
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    csv: Option<OutputPath>,
    /// Print the scores and runs as JSON instead of the table
    #[arg(long)]
    json: bool,
    /// Write a cactus plot as SVG
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    cactus: Option<OutputPath>,
    /// Write a scatter plot of the first two solvers as SVG
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    scatter: Option<OutputPath>,
    /// Write a plot of effort against the number of variables as SVG
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    scaling: Option<OutputPath>,
    /// What plots and medians show: time, memory, decisions, propagations or conflicts [default: time, but the
    /// page opens on decisions where the times are too small to tell]
    #[arg(long)]
    measure: Option<Measure>,
    /// The title of the page and the SVG plots
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Keep every run in this file, and reuse those already in it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    results: Option<OutputPath>,
    #[command(flatten)]
    force: Force,
    /// List every run on standard error as it ends
    #[arg(short, long)]
    verbose: bool,
}

/// A label has no colon, so its `=` comes before any of the options'.
fn label_and_spec(text: &str) -> Result<(String, String)> {
    let (label, spec) =
        text.split_once('=').filter(|(label, _)| !label.contains(':')).unwrap_or((text, text));
    ensure!(!label.trim().is_empty(), "expected a solver, such as dpll or fast=cdcl:restart=off");
    Ok((label.into(), spec.parse::<Spec>()?.to_string()))
}

fn name_and_command(text: &str) -> Result<(String, String)> {
    let parts = text.split_once('=').map(|(name, command)| (name.into(), command.into()));
    parts.context("expected NAME=COMMAND, such as kissat='kissat -q'")
}

pub fn run(arguments: &Arguments, mut files: Files) -> Result<ExitCode> {
    let reports = &arguments.reports;
    let program = env::current_exe().context("cannot find this program's file")?;
    let instances = Instance::find(&arguments.paths)?;
    let entrants = entrants(arguments, &program)?;
    let solvers = entrants.len();
    ensure!(reports.scatter.is_none() || solvers > 1, "a scatter plot needs two solvers");
    instances.iter().try_for_each(|instance| files.add_input(instance.path()))?;
    let outputs = reports.claim(&mut files)?;
    let kept = files.claim_any(&reports.results, Kind::Journal, reports.force)?;
    let kept = kept.map(|journal| journal.resume().map(Path::to_owned)).transpose()?;

    let bar = progress_bar(instances.len() * solvers)?;
    let mut journal = kept.or_else(|| scratch_journal(arguments));
    let comparison = Comparison::new(&program, instances, entrants)
        .with_time(arguments.time)
        .with_memory(u64::from(arguments.memory.get()) << 20)
        .with_jobs(arguments.jobs.get())
        .with_interrupt(signals::interrupt()?);
    let (mut ran, mut resumed) = (0, 0);
    let mut observe = |event: Event<'_>| {
        match event {
            Event::Ran(run) => {
                ran += 1;
                bar.set_message(run.to_string());
                if reports.verbose {
                    bar.suspend(|| output::complain(run));
                }
            }
            Event::Resumed(_) => resumed += 1,
            Event::Unreadable(message) => {
                bar.dec_length(solvers as u64);
                bar.suspend(|| output::complain(format_args!("left out {message}")));
            }
            _ => {}
        }
        bar.set_position(ran + resumed);
    };
    let results = match journal.as_ref().map(|path| comparison.clone().with_journal(path).run(&mut observe)) {
        // The user did not ask for this file, so it must not stand in the way.
        Some(Err(error @ Error::Journal(..))) if reports.results.is_none() => {
            bar.suspend(|| output::warn(format_args!("{error}, so this comparison cannot be resumed")));
            journal = None;
            comparison.run(observe)?
        }
        Some(results) => results?,
        None => comparison.run(observe)?,
    };
    bar.finish_and_clear();

    if resumed > 0 {
        output::complain(format_args!("reused {resumed} saved runs"));
    }
    if !results.is_complete() {
        list_troubles(&results, reports.verbose);
        let advice = if journal.is_some() { "; the same command resumes" } else { "" };
        output::complain(format_args!("interrupted after {} runs{advice}", ran + resumed));
        return Ok(INTERRUPTED.into());
    }
    let code = u8::from(!results.is_sound() || !results.unreadable().is_empty());
    output::on_closed_pipe_exit_with(code);
    reports.write(&results, &outputs, &files)?;
    list_troubles(&results, reports.verbose);
    if let Some(scratch) = journal.filter(|_| reports.results.is_none()) {
        fs::remove_file(&scratch).with_context(|| format!("cannot remove {}", scratch.display()))?;
    }
    Ok(code.into())
}

fn entrants(arguments: &Arguments, program: &Path) -> Result<Vec<Entrant>> {
    let mut specs = arguments.solver.clone();
    if specs.is_empty() && !arguments.only_external {
        specs.extend(["dpll", "cdcl"].map(|name| (name.into(), name.into())));
    }
    let ours = specs.iter().map(|(label, spec)| {
        // Without a flag, a seed among the solver's options stands.
        let seed = (arguments.seed != 0).then(|| format!("--seed={}", arguments.seed));
        let conflicts = arguments.conflicts.map(|limit| format!("--conflicts={limit}"));
        let options = [format!("--solver={spec}")].into_iter().chain(seed).chain(conflicts);
        Ok(Entrant::backjump(label, program, options))
    });
    let others = arguments.external.iter().map(|(name, command)| Ok(Entrant::external(name, command)?));
    ours.chain(others).collect()
}

/// Where a comparison without `--results` keeps its runs until it ends: a file in the user's cache that the
/// same command finds again.
fn scratch_journal(arguments: &Arguments) -> Option<PathBuf> {
    let folder = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")));
    let Arguments { paths, solver, external, only_external, seed, time, memory, conflicts, .. } = arguments;
    let mut hasher = DefaultHasher::new();
    (env::current_dir().ok(), paths, solver, external, only_external, seed, time, memory, conflicts)
        .hash(&mut hasher);
    let journal = cache.and_then(|cache| {
        let path = cache.join(format!("backjump/compare-{:016x}.jsonl", hasher.finish()));
        fs::create_dir_all(path.parent()?).ok()?;
        fs::File::options().append(true).create(true).open(&path).ok().map(|_| path)
    });
    if journal.is_none() {
        output::warn(
            "the cache folder cannot be written, so only --results would let this comparison resume",
        );
    }
    journal
}

/// What a file shows of the results.
#[derive(Clone, Copy)]
enum View {
    Page,
    Table,
    Plot(Chart),
    Json,
}

impl Reports {
    fn claim(&self, files: &mut Files) -> Result<Vec<(View, Destination)>> {
        let mut outputs = Vec::new();
        for (path, view, kind) in [
            (&self.html, View::Page, Kind::Page),
            (&self.csv, View::Table, Kind::Table),
            (&self.cactus, View::Plot(Chart::Cactus), Kind::Plot),
            (&self.scatter, View::Plot(Chart::Scatter), Kind::Plot),
            (&self.scaling, View::Plot(Chart::Scaling), Kind::Plot),
            (&self.json.then(OutputPath::standard_output), View::Json, Kind::Json),
        ] {
            outputs.extend(files.claim_any(path, kind, self.force)?.map(|destination| (view, destination)));
        }
        Ok(outputs)
    }

    fn write(&self, results: &Results, outputs: &[(View, Destination)], files: &Files) -> Result<()> {
        let (title, measure) = (self.title.as_deref(), self.measure.unwrap_or(Measure::Time));
        for (view, destination) in outputs {
            let text = match *view {
                View::Page => results.html(self.measure.unwrap_or_else(|| results.telling_measure()), title),
                View::Table => results.csv(),
                View::Plot(chart) => results.svg(chart, measure, title),
                View::Json => results.json(),
            };
            destination.save(|out| out.write_all(text.as_bytes()))?;
        }
        if !files.standard_output_is_taken() {
            output::print(results.table(measure))?;
        }
        Ok(())
    }
}

fn list_troubles(results: &Results, verbose: bool) {
    for status in [Status::Crash, Status::Disputed, Status::Wrong] {
        let mut runs = results.runs().filter(|run| run.status == status);
        runs.by_ref().take(if verbose { usize::MAX } else { LISTED }).for_each(output::complain);
        if let more @ 1.. = runs.count() {
            output::complain(format_args!("{status}: {more} more, which --verbose lists"));
        }
    }
}
