//! What rank 0 prints, in the formats of `backjump`.

use backjump::report::{self, Report, Verdict};
use backjump_core::{Lit, Outcome, Statistics};
use backjump_dimacs::write_clause;
use backjump_mpi::{Event, Timings};
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::time::Duration;

/// What a projection charges for getting a cube, as measured with two ranks on one machine.
const LATENCY: Duration = Duration::from_micros(200);

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub struct Style {
    /// Print no `c` lines
    #[arg(short, long)]
    quiet: bool,
    /// Print no `v` lines
    #[arg(short = 'n', long)]
    no_model: bool,
    /// Print each cube as it starts and ends, with its time
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Print one JSON object instead, with `result`, `model` and `stats`
    #[arg(long)]
    json: bool,
}

pub struct Printer(Report);

impl Printer {
    /// A printer whose times count from now.
    pub fn new(Style { quiet, no_model, verbose, json }: Style) -> Self {
        let style = report::Style { quiet, no_model, json, all_counters: true, verbose: verbose > 0 };
        Self(Report::new("backjump-mpi", style, || None))
    }

    pub fn comment(&self, text: impl Display) {
        // If output fails, so will the answer, which reports it.
        let _ = self.0.comment(&mut io::stdout(), text);
    }

    pub fn event(&self, event: Event<'_>) {
        let seconds = self.0.seconds();
        match event {
            Event::Torn => complain("warning: the journal's last line was incomplete, and is dropped"),
            Event::Resumed(refuted, open) => {
                self.comment(format!("resumed: {refuted} cubes refuted, {open} open"))
            }
            Event::Progress(open, covered) => {
                self.comment(format!("{seconds:.0} s: {open} cubes open, {:.3}% ruled out", 100.0 * covered));
            }
            Event::Detected(note) => self.comment(note),
            _ if !self.0.is_verbose() => {}
            Event::Started(rank, cube) => self.cube(format!("rank {rank} starts"), cube),
            Event::Refuted(rank, cube, time) => {
                self.cube(format!("rank {rank} refuted in {time:.6} s"), cube)
            }
            Event::Split(rank, cube, time) => self.cube(format!("rank {rank} split in {time:.6} s"), cube),
            _ => {}
        }
    }

    fn cube(&self, what: String, cube: &[Lit]) {
        let mut lits = Vec::new();
        write_clause(&mut lits, cube).expect("writing to memory succeeds");
        self.comment(format_args!("{what}: {}", String::from_utf8_lossy(&lits).trim_end()));
    }

    pub fn answer(&self, outcome: &Outcome, statistics: &Statistics) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout());
        let verdict = match outcome {
            Outcome::Sat(model) => Verdict::Sat(model, None),
            Outcome::Unsat => Verdict::Unsat(None),
            Outcome::Unknown(stop) => Verdict::Unknown(stop),
        };
        self.0.answer(&mut out, &verdict, Some(statistics))?;
        self.0.statistics(&mut out, Some(statistics))?;
        out.flush()
    }
}

pub fn projection(timings: &Timings, workers: &[NonZeroUsize]) -> io::Result<()> {
    let mut out = io::stdout();
    let total: f64 = timings.times().map(|time| time.as_secs_f64()).sum();
    let longest = timings.times().max().unwrap_or_default().as_secs_f64();
    writeln!(
        out,
        "measured: {} cubes in {total:.3} s, the longest in {longest:.3} s",
        timings.times().count()
    )?;
    writeln!(out, "not counted: {} cubes that were pruned or are still open", timings.untimed())?;
    writeln!(out, "projected, with {LATENCY:?} to get each cube:\n workers    seconds  speed-up")?;
    for &count in workers {
        let seconds = timings.project(count, LATENCY).as_secs_f64();
        writeln!(out, "{count:>8} {seconds:>10.3} {:>9.1}", total / seconds.max(f64::MIN_POSITIVE))?;
    }
    Ok(())
}

pub fn complain(message: impl Display) {
    // There is nowhere left to report a failure.
    let _ = writeln!(io::stderr(), "backjump-mpi: {message}");
}
