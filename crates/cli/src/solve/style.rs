//! The flags that say what a run prints.

use crate::memory::{self, MB};
use crate::output;
use crate::watchdog::LastWords;
use backjump::report::{self, Report, Verdict};

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub struct Style {
    /// Print no `c` lines
    #[arg(short, long)]
    quiet: bool,
    /// Print no `v` lines
    #[arg(short = 'n', long)]
    no_model: bool,
    /// Print only the values that are needed to satisfy every clause
    #[arg(long)]
    partial: bool,
    /// Print every counter, also those that are zero
    #[arg(short, long)]
    statistics: bool,
    /// Print every progress line and counter
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Print one JSON object instead, with `result`, `model` and `stats`
    #[arg(long)]
    json: bool,
}

impl Style {
    /// A report whose times count from now.
    pub fn report(self) -> Report {
        let Self { quiet, no_model, json, .. } = self;
        let style =
            report::Style { quiet, no_model, json, all_counters: self.statistics, verbose: self.verbose > 0 };
        Report::new("backjump", style, || memory::peak().map(|bytes| bytes as f64 / MB as f64))
    }

    pub fn is_partial(self) -> bool {
        self.partial && !self.no_model
    }
}

/// `s UNKNOWN` for when the solver cannot be asked for its statistics.
pub fn last_words(report: Report) -> LastWords {
    Box::new(move |out, reason| {
        output::on_closed_pipe_exit_with(0);
        report.answer(out, &Verdict::Unknown(reason), None)?;
        report.statistics(out, None).map(|()| 0)
    })
}
