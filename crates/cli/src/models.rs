//! `backjump models FILE`: lists or counts models.
//!
//! A variable that is in no clause doubles the count, so counting leaves such variables out of the search.

use crate::flags::{Budget, Tuning, Variables};
use crate::input::{self, Strictness};
use crate::output;
use crate::watchdog::{self, Watchdog};
use anyhow::{Result, anyhow, bail};
use backjump_core::{Cnf, Lit, Numbering, Var};
use backjump_dimacs::write_clause;
use clap::ValueHint;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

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
    let mut solver = backjump_cdcl::Solver::with_options(arguments.tuning.cdcl_options()?);
    let watchdog = Watchdog::start(&arguments.budget, watchdog::unfinished())?;
    let (cnf, mut projection) = read(&arguments)?;
    let mut free = 0;
    if arguments.count {
        let used = used_vars(&cnf, projection.as_deref());
        free = projection.map_or(cnf.num_vars(), |vars| vars.len()) - used.len();
        projection = Some(used);
    }
    solver.set_limits(arguments.budget.limits(watchdog.interrupt()));
    solver.add_cnf(&cnf);

    let mut models = solver.models(projection.as_deref());
    let mut found = 0;
    let mut lits: Vec<Lit> = Vec::new();
    let reaches_limit =
        |found: u64| arguments.limit.filter(|&limit| u128::from(found) << free.min(64) >= limit.into());
    while reaches_limit(found).is_none() {
        let Some(model) = models.next() else { break };
        let model = model.unwrap_or_else(|stop| watchdog.give_up(&stop));
        if let Some(index) = model.first_falsified(&cnf) {
            bail!("internal error, please report it: a model found falsifies clause {}", index + 1);
        }
        found += 1;
        if !arguments.count {
            lits.clear();
            match &projection {
                Some(vars) => lits.extend(vars.iter().map(|&var| var.lit(model.value(var)))),
                None => lits.extend(model.lits()),
            }
            // The next model may take long.
            watchdog.say(|out| {
                out.write_all(b"v ").and_then(|()| write_clause(&mut *out, &lits)).and_then(|()| out.flush())
            })?;
        }
    }
    let summary = match (arguments.count, reaches_limit(found)) {
        (true, Some(limit)) => format!("c stopped at --limit: there may be more\n{limit}"),
        (true, None) => doubled(found, free),
        (false, limit) => {
            let (plural, more) =
                (if found == 1 { "" } else { "s" }, limit.map_or("", |_| ", and there may be more"));
            format!("c {found} model{plural}{more}")
        }
    };
    watchdog.conclude(0, |out| writeln!(out, "{summary}"))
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

/// `count` times two to the power `times`, in decimal.
fn doubled(count: u64, mut times: usize) -> String {
    const BASE: u128 = 10u128.pow(19);
    // Least significant first.
    let mut limbs = vec![u128::from(count) % BASE, u128::from(count) / BASE];
    while times > 0 && count > 0 {
        let shift = times.min(63);
        let mut carry = 0;
        for limb in &mut limbs {
            let product = (*limb << shift) + carry;
            (*limb, carry) = (product % BASE, product / BASE);
        }
        limbs.extend((carry > 0).then_some(carry));
        times -= shift;
    }
    let digits: String = limbs.iter().rev().map(|limb| format!("{limb:019}")).collect();
    if count == 0 { "0".into() } else { digits.trim_start_matches('0').into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubling_agrees_with_wide_integers() {
        for count in [0, 1, 12_345, u64::MAX] {
            for times in [0, 1, 62, 63, 64] {
                assert_eq!(doubled(count, times), (u128::from(count) << times).to_string());
            }
        }
        assert_eq!(doubled(1, 200), "1606938044258990275541962092341162602522202993782792835301376");
    }
}
