//! The command line. Flags that `backjump` also has keep their names and meanings.

use backjump::Options;
use backjump_core::Configurable;
use backjump_dimacs::Mode;
use backjump_mpi::Settings;
use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, value_parser};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

/// Solves a formula by cube-and-conquer on the ranks of an MPI job: mpirun -n 64 backjump-mpi FILE
#[derive(Parser)]
#[command(name = "backjump-mpi", version, args_override_self = true)]
#[command(
    after_help = "Exit codes of rank 0: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 failure, 2 bad usage."
)]
pub struct Arguments {
    /// The formula, which only rank 0 reads; `-` is standard input
    #[arg(required_unless_present = "project")]
    pub file: Option<PathBuf>,
    /// Record finished cubes here, and resume from those it has
    #[arg(long, value_name = "FILE")]
    pub journal: Option<PathBuf>,
    /// Solve nothing: project the journal's job to these numbers of workers
    #[arg(long, value_name = "N,...", value_delimiter = ',', requires = "journal", conflicts_with = "file")]
    pub project: Vec<NonZeroUsize>,
    /// Refuse any input that a competition would
    #[arg(long, conflicts_with = "relaxed")]
    strict: bool,
    /// Also accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,

    /// Split to this many literals before solving [default: enough for 32 cubes a rank]
    #[arg(long, value_name = "N", help_heading = "Cubes")]
    depth: Option<usize>,
    /// Split a cube again after this many conflicts, doubled for each such split above it
    #[arg(long, value_name = "N", help_heading = "Cubes", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Settings::default().split_conflicts)]
    split_conflicts: u64,
    /// Never split a cube once its solving has begun
    #[arg(long, help_heading = "Cubes")]
    no_resplit: bool,
    /// Share no units
    #[arg(long, help_heading = "Cubes")]
    no_share: bool,
    /// Close no other cubes by failed assumptions
    #[arg(long, help_heading = "Cubes")]
    no_prune: bool,
    /// Give each cube a fresh solver
    #[arg(long, help_heading = "Cubes")]
    no_reuse: bool,

    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    seed: u64,
    /// A set of options for the CDCL solver
    #[arg(long, value_name = "NAME", help_heading = "Search", value_parser = PossibleValuesParser::new(Options::PRESETS))]
    preset: Option<String>,
    /// Set one option; `backjump options` lists them
    #[arg(long, value_name = "NAME=VALUE", help_heading = "Search")]
    set: Vec<String>,

    /// Give up after this much wall-clock time, reading included
    #[arg(short, long, value_name = "SECONDS", help_heading = "Limits", value_parser = seconds)]
    pub time: Option<Duration>,
    /// Give up when a rank has had this many conflicts
    #[arg(long, value_name = "N", help_heading = "Limits")]
    conflicts: Option<u64>,
    /// Give up when a rank has made this many decisions
    #[arg(long, value_name = "N", help_heading = "Limits")]
    decisions: Option<u64>,
    /// Give up when a rank's solver holds more memory than this
    #[arg(long, value_name = "MB", help_heading = "Limits", value_parser = value_parser!(u32).range(1..))]
    memory: Option<u32>,

    #[command(flatten)]
    pub style: crate::output::Style,
}

impl Arguments {
    pub fn mode(&self) -> Mode {
        match (self.strict, self.relaxed) {
            (true, _) => Mode::Strict,
            (_, true) => Mode::Relaxed,
            _ => Mode::Normal,
        }
    }

    /// The settings, but for the time limit and the interrupt.
    pub fn settings(&self) -> Result<Settings, clap::Error> {
        let refuse = |cause: String| Self::command().error(ErrorKind::InvalidValue, cause);
        let mut settings = Settings::default();
        let mut options = self.preset.as_deref().and_then(Options::preset).unwrap_or_default();
        for setting in [format!("seed={}", self.seed)].iter().chain(&self.set) {
            let malformed = || refuse(format!("--set takes NAME=VALUE, not `{setting}`"));
            let (name, value) = setting.split_once('=').ok_or_else(malformed)?;
            options.set(name, value).map_err(|error| refuse(error.to_string()))?;
        }
        (settings.options, settings.detection) = (options.search().clone(), options.structure().cloned());
        (settings.depth, settings.split_conflicts) = (self.depth, self.split_conflicts);
        (settings.resplit, settings.share) = (!self.no_resplit, !self.no_share);
        (settings.prune, settings.reuse) = (!self.no_prune, !self.no_reuse);
        (settings.limits.conflicts, settings.limits.decisions) = (self.conflicts, self.decisions);
        settings.limits.memory = self.memory.map(|megabytes| (megabytes as usize).saturating_mul(1 << 20));
        settings.journal.clone_from(&self.journal);
        Ok(settings)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let time = seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    time.ok_or("expected a number of seconds, such as 5 or 0.5")
}
