//! A trial as a DIMACS file: a version line, the origin, and per run a comment
//! `c run SOLVER BUDGET PROOF quick|thorough [threads=N|lockstep=N] NAME=VALUE...`.

use super::Trial;
use super::run::{Engine, Run};
use crate::certify::{format_name, parse_format};
use crate::instances::dimacs_text;
use crate::settings::{Settings, split_words};
use anyhow::{Context, Result, bail, ensure};
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

const VERSION: &str = "c backjump cross-check 1";

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{VERSION}\nc from {}", self.origin.replace(char::is_control, " "))?;
        if let Some(time) = self.time {
            writeln!(f, "c milliseconds {}", time.as_millis())?;
        }
        for run in &self.runs {
            let depth = if run.thorough { "thorough" } else { "quick" };
            write!(f, "c run {} {} {} {depth}", run.engine.name(), run.budget, format_name(run.proof))?;
            if run.threads > 1 {
                write!(f, " {}={}", if run.lockstep { "lockstep" } else { "threads" }, run.threads)?;
            }
            match &run.engine {
                Engine::CdclOnce(settings) | Engine::Cdcl(settings) => writeln!(f, "{settings}")?,
                Engine::Structure(search, detection) => writeln!(f, "{search}{detection}")?,
                Engine::Dpll(settings) => writeln!(f, "{settings}")?,
                Engine::DavisPutnam(settings) => writeln!(f, "{settings}")?,
                Engine::Walk(settings) => writeln!(f, "{settings}")?,
                Engine::Backtrack | Engine::Brute => writeln!(f)?,
            }
        }
        f.write_str(&dimacs_text(&self.cnf))
    }
}

impl FromStr for Trial {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        ensure!(text.lines().next() == Some(VERSION), "the first line is not `{VERSION}`");
        let after = |prefix| text.lines().filter_map(move |line| line.strip_prefix(prefix));
        let runs =
            after("c run ").map(|line| parse_run(line).with_context(|| format!("in the run `{line}`")));
        Ok(Self {
            origin: after("c from ").collect(),
            cnf: backjump_dimacs::parse(text.as_bytes())?,
            runs: runs.collect::<Result<_>>()?,
            time: after("c milliseconds ").next().map(str::parse).transpose()?.map(Duration::from_millis),
        })
    }
}

fn parse_run(line: &str) -> Result<Run> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let [name, budget, proof, depth @ ("quick" | "thorough"), ref settings @ ..] = words[..] else {
        bail!("expected SOLVER BUDGET PROOF quick|thorough");
    };
    let (threads, lockstep, settings) = match settings.first().and_then(|word| word.split_once('=')) {
        Some((how @ ("threads" | "lockstep"), count)) => (count.parse()?, how == "lockstep", &settings[1..]),
        _ => (1, false, settings),
    };
    let settings = settings.iter().copied();
    let engine = match name {
        "cdcl-once" => Engine::CdclOnce(Arc::new(Settings::parse(settings)?)),
        "cdcl" => Engine::Cdcl(Arc::new(Settings::parse(settings)?)),
        "structure" => {
            let (search, detection) = split_words(settings);
            Engine::Structure(Arc::new(Settings::parse(search)?), Arc::new(Settings::parse(detection)?))
        }
        "dpll" => Engine::Dpll(Arc::new(Settings::parse(settings)?)),
        "backtrack" => Engine::Backtrack,
        "dp" => Engine::DavisPutnam(Arc::new(Settings::parse(settings)?)),
        "walk" => Engine::Walk(Arc::new(Settings::parse(settings)?)),
        "brute" => Engine::Brute,
        _ => bail!("there is no solver `{name}`"),
    };
    let proof = parse_format(proof)?;
    ensure!(proof.is_none() || engine.writes_proofs(), "{name} writes no proof");
    Ok(Run { engine, budget: budget.parse()?, proof, thorough: depth == "thorough", threads, lockstep })
}
