//! What the commands `backjump` and `backjump-mpi` print: comments, answers and statistics, as lines of the competition format or as JSON.
//!
//! Invariant: answers are written without allocating, so running out of memory cannot cut one short.

use backjump_core::{Lit, Model, Statistics, Stop};
use backjump_dimacs::{Status, write_model};
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::fmt::Display;
use std::io::{self, Write};
use std::time::Instant;

/// Raised when a JSON field changes its meaning.
const JSON_VERSION: u32 = 1;

/// What to print.
#[derive(Clone, Copy, Default)]
pub struct Style {
    /// No `c` lines.
    pub quiet: bool,
    /// No `v` lines.
    pub no_model: bool,
    /// Every counter, also those that are zero.
    pub all_counters: bool,
    /// Every progress line and counter.
    pub verbose: bool,
    /// One JSON object instead of lines.
    pub json: bool,
}

/// Why there is no answer.
pub trait Cause: Display {
    /// Whether the run lacked room, which the user should hear of even when asking for quiet.
    fn is_lack_of_room(&self) -> bool;
}

impl Cause for Stop {
    fn is_lack_of_room(&self) -> bool {
        matches!(self, Self::MemoryLimit | Self::ArenaFull | Self::TooManyResolvents)
    }
}

/// An answer, ready to print.
pub enum Verdict<'a> {
    /// With the literals to print, if not all.
    Sat(&'a Model, Option<&'a [Lit]>),
    /// With the assumptions that failed, if it answers a query.
    Unsat(Option<&'a [Lit]>),
    Unknown(&'a dyn Cause),
}

impl Verdict<'_> {
    pub fn status(&self) -> Status {
        match self {
            Self::Sat(..) => Status::Satisfiable,
            Self::Unsat(_) => Status::Unsatisfiable,
            Self::Unknown(_) => Status::Unknown,
        }
    }

    fn lits(&self) -> impl Iterator<Item = Lit> {
        let (all, some) = match self {
            Self::Sat(model, None) => (Some(model.lits()), &[][..]),
            Self::Sat(_, Some(lits)) => (None, *lits),
            _ => (None, &[][..]),
        };
        all.into_iter().flatten().chain(some.iter().copied())
    }
}

/// Prints in one style, with times counted from its making.
#[derive(Clone, Copy)]
pub struct Report {
    program: &'static str,
    style: Style,
    start: Instant,
    /// The most megabytes that the process has held, if it can tell.
    peak_memory: fn() -> Option<f64>,
}

impl Report {
    pub fn new(program: &'static str, style: Style, peak_memory: fn() -> Option<f64>) -> Self {
        Self { program, style, start: Instant::now(), peak_memory }
    }

    pub fn has_comments(&self) -> bool {
        !self.style.quiet && !self.style.json
    }

    pub fn is_verbose(&self) -> bool {
        self.has_comments() && self.style.verbose
    }

    pub fn has_models(&self) -> bool {
        !self.style.no_model
    }

    pub fn is_json(&self) -> bool {
        self.style.json
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// A `c` line, if there are any. `text` has no line end.
    pub fn comment(&self, out: &mut impl Write, text: impl Display) -> io::Result<()> {
        if self.has_comments() { writeln!(out, "c {text}") } else { Ok(()) }
    }

    /// One answer. Only JSON has the statistics in it.
    pub fn answer(
        &self,
        out: &mut impl Write,
        verdict: &Verdict,
        statistics: Option<&Statistics>,
    ) -> io::Result<()> {
        if self.style.json {
            serde_json::to_writer(&mut *out, &Json { report: self, verdict, statistics })?;
            return writeln!(out);
        }
        match verdict {
            Verdict::Unknown(reason) if self.style.quiet && reason.is_lack_of_room() => {
                // There is nowhere left to report a failure.
                let _ = writeln!(io::stderr(), "{}: {reason}", self.program);
            }
            Verdict::Unknown(reason) => self.comment(out, reason)?,
            _ => {}
        }
        self.lines(out, verdict)?;
        match verdict {
            Verdict::Unsat(Some(failed)) if self.is_verbose() => {
                write!(out, "c failed assumptions: ")?;
                backjump_dimacs::write_clause(out, failed)
            }
            _ => Ok(()),
        }
    }

    /// The `s` line and the `v` lines.
    pub fn lines(&self, out: &mut impl Write, verdict: &Verdict) -> io::Result<()> {
        writeln!(out, "s {}", verdict.status())?;
        match verdict {
            Verdict::Sat(..) if self.has_models() => write_model(out, verdict.lits()),
            _ => Ok(()),
        }
    }

    /// The closing `c` lines. The solver's own counters appear if they are not zero, or with `-s` or `-v`.
    pub fn statistics(&self, out: &mut impl Write, statistics: Option<&Statistics>) -> io::Result<()> {
        if !self.has_comments() {
            return Ok(());
        }
        let seconds = self.seconds();
        if let Some(statistics) = statistics {
            for (name, count) in statistics.common() {
                writeln!(
                    out,
                    "c {name:<28} {count:>14} {:>14.0} per second",
                    count as f64 / seconds.max(1e-6)
                )?;
            }
            let shows_all = self.style.all_counters || self.is_verbose();
            for (name, count) in statistics.counters.iter().filter(|(_, count)| *count > 0 || shows_all) {
                writeln!(out, "c {name:<28} {count:>14}")?;
            }
        }
        if let Some(megabytes) = (self.peak_memory)() {
            writeln!(out, "c {:<28} {megabytes:>14.1} MB", "peak memory")?;
        }
        writeln!(out, "c {:<28} {seconds:>14.2} s", "time")
    }
}

struct Json<'a> {
    report: &'a Report,
    verdict: &'a Verdict<'a>,
    statistics: Option<&'a Statistics>,
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let model = match self.verdict {
            Verdict::Sat(..) if self.report.has_models() => Some(Lits(|| self.verdict.lits())),
            _ => None,
        };
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("version", &JSON_VERSION)?;
        object.serialize_entry("result", &format_args!("{}", self.verdict.status()))?;
        object.serialize_entry("model", &model)?;
        match self.verdict {
            Verdict::Unknown(reason) => object.serialize_entry("reason", &format_args!("{reason}"))?,
            Verdict::Unsat(Some(failed)) => {
                object.serialize_entry("failed", &Lits(|| failed.iter().copied()))?
            }
            _ => {}
        }
        object.serialize_entry("stats", &Stats(self))?;
        object.end()
    }
}

/// An array of DIMACS numbers, streamed from the iterator that a function makes.
struct Lits<F>(F);

impl<I: Iterator<Item = Lit>, F: Fn() -> I> Serialize for Lits<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0().map(Lit::to_dimacs))
    }
}

struct Stats<'a>(&'a Json<'a>);

impl Serialize for Stats<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Json { report, statistics, .. } = self.0;
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("seconds", &report.seconds())?;
        object.serialize_entry("peak_memory_mb", &(report.peak_memory)())?;
        for (name, count) in statistics.unwrap_or(&Statistics::default()).common() {
            object.serialize_entry(name, &statistics.map(|_| count))?;
        }
        object.serialize_entry(
            "counters",
            &Counters(statistics.map_or(&[], |statistics| &statistics.counters)),
        )?;
        object.end()
    }
}

struct Counters<'a>(&'a [(&'static str, u64)]);

impl Serialize for Counters<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}
