//! The groups of flags that several commands share.

use crate::solvers::Spec;
use crate::watchdog::{self, Watchdog};
use anyhow::Result;
use backjump_core::{Cnf, Interrupt, Limits, Var};
use clap::builder::PossibleValuesParser;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

/// A command line that parses but makes no sense. It ends in exit code 2.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// How to search.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct Tuning {
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// A set of options for the CDCL solver
    #[arg(long, value_name = "NAME", group = "presets",
          value_parser = PossibleValuesParser::new(backjump_cdcl::Options::PRESETS))]
    preset: Option<String>,
    /// Short for --preset sat: aim at satisfiable formulas
    #[arg(long, group = "presets")]
    sat: bool,
    /// Short for --preset unsat: aim at unsatisfiable formulas
    #[arg(long, group = "presets")]
    unsat: bool,
    /// Short for --preset plain: no simplification
    #[arg(long, group = "presets")]
    plain: bool,
    /// Set one option; `backjump options` lists them
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<String>,
}

impl Tuning {
    /// `solver` with the preset and the settings.
    pub fn apply(&self, solver: &Spec) -> Result<Spec> {
        let short = [(self.sat, "sat"), (self.unsat, "unsat"), (self.plain, "plain")];
        let preset =
            self.preset.as_deref().or(short.into_iter().find_map(|(given, name)| given.then_some(name)));
        let parts = preset.into_iter().chain(self.set.iter().map(String::as_str));
        Ok(solver.with(parts).map_err(|error| Usage(error.to_string()))?)
    }

    /// The options of the CDCL solver, for the commands that need that one.
    pub fn cdcl_options(&self) -> Result<backjump::Options> {
        Ok(self.apply(&"cdcl".parse()?)?.cdcl_options(self.seed).expect("the solver is cdcl"))
    }
}

/// When to give up.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Limits")]
pub struct Budget {
    /// Give up after this much wall-clock time, reading included
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time: Option<Duration>,
    /// Give up after this many conflicts
    #[arg(long, short_alias = 'c', value_name = "N", value_parser = count)]
    conflicts: Option<u64>,
    /// Give up after this many decisions
    #[arg(long, short_alias = 'd', value_name = "N", value_parser = count)]
    decisions: Option<u64>,
    /// Give up when the process holds more memory than this
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    pub memory: Option<u64>,
}

impl Budget {
    /// No limit but this one.
    pub fn of_time(time: Option<Duration>) -> Self {
        Self { time, ..Self::default() }
    }

    /// The limits that a solver keeps itself. Time and memory reach it through `interrupt`.
    pub fn limits(&self, interrupt: &Interrupt) -> Limits {
        let mut limits = Limits::new().with_interrupt(interrupt.clone());
        (limits.conflicts, limits.decisions) = (self.conflicts, self.decisions);
        limits
    }
}

/// The time limit of a command that has no use for a part of its result.
#[derive(clap::Args, Clone, Copy)]
pub struct Deadline {
    /// Stop with exit code 3 after this much wall-clock time, reading included
    #[arg(short, long, global = true, value_name = "SECONDS", value_parser = seconds)]
    #[arg(allow_negative_numbers = true, help_heading = "Limits")]
    time: Option<Duration>,
}

impl Deadline {
    /// Starts the clock, if there is a limit.
    pub fn start(self) -> Result<()> {
        if self.time.is_some() {
            Watchdog::start(&Budget::of_time(self.time), watchdog::unfinished())?;
        }
        Ok(())
    }
}

/// Ranges of DIMACS variable numbers.
#[derive(Clone)]
pub struct Variables(Vec<RangeInclusive<usize>>);

impl FromStr for Variables {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let range = |word: &str| {
            let (first, last) = word.split_once("..").or(word.split_once('-')).unwrap_or((word, word));
            match (first.parse(), last.parse()) {
                (Ok(first), Ok(last)) if 0 < first && first <= last => Ok(first..=last),
                _ => Err(format!("`{word}` is neither a variable, such as 7, nor a range, such as 10-20")),
            }
        };
        let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
        words.map(range).collect::<Result<_, _>>().map(Self)
    }
}

impl Variables {
    /// The variables in order, each once. They were given with `flag`, and must be those of `cnf`.
    pub fn of(&self, cnf: &Cnf, flag: &str) -> Result<Vec<Var>, Usage> {
        if let Some(range) = self.0.iter().find(|range| *range.end() > cnf.num_vars()) {
            return Err(Usage(format!(
                "{flag} names variable {}, but the formula has {}",
                range.end(),
                cnf.num_vars()
            )));
        }
        let mut vars: Vec<Var> =
            self.0.iter().cloned().flatten().map(|number| Var::from_index(number - 1)).collect();
        vars.sort_unstable();
        vars.dedup();
        Ok(vars)
    }
}

/// A whole number, perhaps with an exponent: `1000` or `1e3`.
pub fn count(text: &str) -> Result<u64, &'static str> {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let number = || digits.parse::<u64>().ok()?.checked_mul(10u64.checked_pow(exponent.parse().ok()?)?);
    number().ok_or("expected a whole number, such as 1000 or 1e3")
}

fn setting(text: &str) -> Result<String, &'static str> {
    if text.contains('=') { Ok(text.into()) } else { Err("expected NAME=VALUE") }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 5 or 0.5"),
    }
}
