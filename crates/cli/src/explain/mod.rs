//! `backjump explain`: records solvers on one formula and writes their runs.

mod source;

use crate::destination::{Files, Force, Kind, OutputPath};
use crate::flags::Deadline;
use crate::output;
use crate::solvers::Spec;
use anyhow::{Context, Result, bail};
use backjump_explain::{Explanation, Procedure};
use clap::ValueHint;
use source::Source;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// A run that is cut goes on for this long, to reach its answer.
const TIME_AFTER_CUT: Duration = Duration::from_secs(5);
/// The length of a try of local search, unless the user gives one.
const FLIPS_PER_VARIABLE: usize = 5;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show a run of DPLL, CDCL, Davis-Putnam or local search step by step, as text, DOT or an HTML page
    Explain(Arguments),
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  backjump explain --formula '(a | b) & (!a | c) & (!a | !c)' --decide a
  backjump explain problem.cnf --solver dpll --solver cdcl --html run.html")]
pub struct Arguments {
    /// A DIMACS file, or - for standard input
    #[arg(required_unless_present = "formula", conflicts_with = "formula")]
    file: Option<PathBuf>,
    /// A formula with named atoms in place of FILE; @FILE reads it from a file
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    formula: Option<String>,
    /// cdcl, dpll, backtrack, dp, gsat, walksat or probsat, perhaps with options: dpll:pure=off. Repeat it to
    /// set runs side by side. cdcl starts from the textbook preset unless another is named: cdcl:default
    #[arg(long = "solver", value_name = "NAME", default_value = "cdcl", value_parser = stepping_solver)]
    solvers: Vec<(Spec, Procedure)>,
    /// The first decisions, by name or number: A,-B
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true)]
    decide: Vec<String>,
    /// Keep the literals of level 0 in learned clauses, as most lectures do
    #[arg(long = "keep-level-0")]
    keep_level_0: bool,
    /// Leave clause sets, candidate flips and DPLL's resolution proof out of the text
    #[arg(long)]
    brief: bool,
    /// Show at most this many steps of each run
    #[arg(long, value_name = "N", default_value_t = Explanation::DEFAULT_MAX_STEPS)]
    max_steps: usize,
    /// The seed of the solvers' random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write a page that steps forward and back; - is standard output
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath, help_heading = "Output")]
    html: Option<OutputPath>,
    /// Write the search tree or the implication graphs for Graphviz; - is standard output
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath, help_heading = "Output")]
    dot: Option<OutputPath>,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    deadline: Deadline,
}

pub fn run(Command::Explain(arguments): Command, mut files: Files) -> Result<ExitCode> {
    let formula_file = arguments.formula.as_deref().and_then(|text| text.strip_prefix('@')).map(Path::new);
    let html = files.claim_any(&arguments.html, Kind::Page, arguments.force)?;
    let dot = files.claim_any(&arguments.dot, Kind::Graph, arguments.force)?;
    arguments.deadline.start()?;
    let Source { title, cnf, names } = match (&arguments.file, formula_file) {
        (Some(path), _) => Source::dimacs(path)?,
        (_, Some(path)) => Source::formula_file(path)?,
        _ => Source::formula(arguments.formula.as_deref().unwrap_or_default())?,
    };

    let mut explanation = Explanation::new(&title, &cnf, names);
    explanation.set_max_steps(arguments.max_steps);
    explanation.set_time_after_cut(TIME_AFTER_CUT);
    explanation.set_advice_when_cut("A larger --max-steps shows more of the run.");
    explanation.set_keep_level_0(arguments.keep_level_0);
    explanation.set_brief(arguments.brief);
    let decisions = arguments.decide.join(",");
    explanation
        .set_decisions(&decisions)
        .or_else(|error| {
            source::respell(&decisions).map_or(Err(error), |list| explanation.set_decisions(&list))
        })
        .context("--decide")?;
    for (spec, procedure) in &arguments.solvers {
        // The usual 10,000 flips per variable would bury the tries.
        let is_endless = *procedure == Procedure::LocalSearch && !spec.to_string().contains("flips");
        let flips = is_endless.then(|| format!("flips={}", FLIPS_PER_VARIABLE * cnf.num_vars().max(1)));
        let spec = spec.with(flips.as_deref())?;
        explanation.record(&spec.to_string(), *procedure, &mut *spec.build(arguments.seed))?;
    }

    html.iter().try_for_each(|file| file.save(|out| explanation.write_html(out)))?;
    dot.iter().try_for_each(|file| file.save(|out| explanation.write_dot(out)))?;
    let mut out = output::stdout();
    if html.is_none() && dot.is_none() {
        explanation.write_text(&mut out)?;
    } else if !files.standard_output_is_taken() {
        explanation.write_summary(&mut out)?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// A solver that reports steps. Without a preset, `cdcl` gets `textbook`, in which every inference is a step,
/// and `gsat` gets no noise, as in the lectures.
fn stepping_solver(text: &str) -> Result<(Spec, Procedure)> {
    let spec: Spec = text.parse()?;
    let settings = text.split_once(':').map_or("", |(_, settings)| settings);
    let has_preset = settings.split(',').any(|setting| !setting.trim().is_empty() && !setting.contains('='));
    match spec.name() {
        "dpll" | "backtrack" => Ok((spec, Procedure::Dpll)),
        "cdcl" if has_preset => Ok((spec, Procedure::Cdcl)),
        "cdcl" => Ok((spec.with(["textbook"])?, Procedure::Cdcl)),
        "dp" => Ok((spec, Procedure::DavisPutnam)),
        "gsat" if !settings.contains("noise") => Ok((spec.with(["noise=0"])?, Procedure::LocalSearch)),
        "gsat" | "walksat" | "probsat" => Ok((spec, Procedure::LocalSearch)),
        other => {
            bail!("{other} has no steps to show; choose cdcl, dpll, backtrack, dp, gsat, walksat or probsat")
        }
    }
}
