//! `backjump models FILE`: lists or counts models.
//!
//! Invariant: a count is printed only when it is complete, or has reached `--limit`.

use crate::flags::{Budget, Tuning, Variables};
use crate::input::{self, Strictness};
use crate::memory::MB;
use crate::output;
use crate::watchdog::{self, Watchdog};
use anyhow::{Result, anyhow, bail};
use backjump::{Count, Solver};
use backjump_core::{Cnf, Numbering, Stop, Var};
use backjump_dimacs::write_clause;
use clap::ValueHint;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

/// Up to this `--limit`, a count is made by listing, which can stop early where the counter cannot.
pub const MOST_LISTED: u64 = 100_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The formula; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Tell models apart by these variables only, such as `1,4,10-20` [default: those of FILE's `c p show`
    /// and `c ind` lines, or else all]
    #[arg(long, value_name = "VARS")]
    project: Option<Variables>,
    /// Stop after this many models
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Print only the number of models
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    strictness: Strictness,
}

/// Returns only with an error: the end of the list ends the process.
pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let mut solver = Solver::with_options(arguments.tuning.cdcl_options()?);
    let watchdog = Watchdog::start(&arguments.budget, watchdog::unfinished())?;
    let (cnf, projection) = read(&arguments)?;
    let mut limits = arguments.budget.limits(watchdog.interrupt());
    // The watchdog keeps the limit itself, and the counter sizes its cache by it.
    limits.memory = arguments
        .budget
        .memory
        .map(|megabytes| usize::try_from(megabytes.saturating_mul(MB)).unwrap_or(usize::MAX));
    solver.set_limits(limits);
    solver.add_cnf(&cnf);
    let job = Job { solver, cnf, projection, watchdog };
    let summary = if arguments.count { job.count(arguments.limit) } else { job.list(arguments.limit)? };
    watchdog.conclude(0, |out| writeln!(out, "{summary}"))
}

struct Job {
    solver: Solver,
    cnf: Cnf,
    projection: Option<Vec<Var>>,
    watchdog: &'static Watchdog,
}

impl Job {
    /// Prints the models, and returns the last line.
    fn list(mut self, limit: Option<u64>) -> Result<String> {
        let models = self.solver.models(self.projection.as_deref());
        let (mut found, mut lits) = (0, Vec::new());
        for model in models.take(limit.map_or(usize::MAX, |limit| limit.try_into().unwrap_or(usize::MAX))) {
            let model = model.unwrap_or_else(|stop| self.watchdog.give_up(&stop));
            if let Some(index) = model.first_falsified(&self.cnf) {
                bail!("internal error, please report it: a model found falsifies clause {}", index + 1);
            }
            found += 1;
            lits.clear();
            match &self.projection {
                Some(vars) => lits.extend(vars.iter().map(|&var| var.lit(model.value(var)))),
                None => lits.extend(model.lits()),
            }
            self.watchdog.say_soon(|out| out.write_all(b"v ").and_then(|()| write_clause(out, &lits)))?;
        }
        let plural = if found == 1 { "" } else { "s" };
        let more = if limit == Some(found) { ", and there may be more" } else { "" };
        Ok(format!("c {found} model{plural}{more}"))
    }

    fn count(mut self, limit: Option<u64>) -> String {
        let count = match limit {
            Some(limit) if limit <= MOST_LISTED => self.count_by_listing(limit).map(Count::from),
            _ => self.count_by_components(),
        };
        let count = count.unwrap_or_else(|stop| self.watchdog.give_up(&stop));
        match limit.filter(|&limit| count >= limit.into()) {
            Some(limit) => format!("c stopped at --limit: there may be more\n{limit}"),
            None => count.to_string(),
        }
    }

    /// `--conflicts` and `--decisions` are for each call of the solver. The counter is one call, so a short list may still
    /// keep within them where it does not.
    fn count_by_components(&mut self) -> Result<Count, Stop> {
        match self.solver.count(self.projection.as_deref()) {
            Err(stop @ (Stop::ConflictLimit | Stop::DecisionLimit)) => {
                let (used, free) = self.used_and_free();
                let listed = self.list_up_to(&used, MOST_LISTED)?;
                if listed == MOST_LISTED {
                    return Err(stop);
                }
                let mut count = Count::from(listed);
                count.double(free);
                Ok(count)
            }
            result => result,
        }
    }

    /// The count, or some number from `limit` on.
    fn count_by_listing(&mut self, limit: u64) -> Result<u64, Stop> {
        let (used, free) = self.used_and_free();
        let weight = 1 << free.min(32);
        Ok(weight * self.list_up_to(&used, limit.div_ceil(weight))?)
    }

    /// The counted variables that are in some clause, and how many are in none. Each of those doubles the count.
    fn used_and_free(&self) -> (Vec<Var>, usize) {
        let used = used_vars(&self.cnf, self.projection.as_deref());
        let free = self.projection.as_ref().map_or(self.cnf.num_vars(), Vec::len) - used.len();
        (used, free)
    }

    /// How many assignments to `vars` have a model, up to `limit`.
    fn list_up_to(&mut self, vars: &[Var], limit: u64) -> Result<u64, Stop> {
        let mut models = self.solver.models(Some(vars)).take(limit as usize);
        models.try_fold(0, |count, model| model.map(|_| count + 1))
    }
}

/// The formula, and the variables that tell its models apart unless all do.
fn read(arguments: &Arguments) -> Result<(Cnf, Option<Vec<Var>>)> {
    let file = &arguments.file;
    let mut reader = arguments.strictness.reader(input::open(file)?, file).with_counting_comments();
    let cnf = reader.read_cnf().map_err(input::advise)?;
    input::report_warnings(&mut reader);
    let projection = match &arguments.project {
        Some(projection) => Some(projection.of(&cnf, "--project")?),
        None => reader.projection().map_err(|error| anyhow!("{error}; --project replaces it"))?,
    };
    if reader.has_weights() {
        output::warn(format_args!("{}: the weights are ignored: each model counts as 1", input::name(file)));
    }
    Ok((cnf, projection))
}

/// The variables of `projection`, or else of the formula, that are in some clause.
fn used_vars(cnf: &Cnf, projection: Option<&[Var]>) -> Vec<Var> {
    let mut used = Numbering::new();
    for lit in cnf.clauses().flatten() {
        used.insert(lit.var());
    }
    projection.unwrap_or(used.vars()).iter().copied().filter(|&var| used.get(var).is_some()).collect()
}
