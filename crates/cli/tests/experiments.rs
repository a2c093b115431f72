//! Runs the experiments of `docs/dpll-vs-cdcl.md`, and holds its figures and plots against the results.
//! `UPDATE_DOCS=1` rewrites the plots.

#![cfg(target_os = "linux")]

mod common;

use common::{BINARY, feed};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")
}

/// The section whose commands have been run.
struct Section {
    /// With each run of white space as one space.
    text: String,
    results: Value,
}

impl Section {
    fn run(heading: &str) -> Self {
        let page = fs::read_to_string(docs().join("dpll-vs-cdcl.md")).unwrap();
        let text = page
            .split("\n#")
            .find(|section| section.trim_start_matches(['#', ' ']).starts_with(heading))
            .unwrap();
        let commands = text.split_once("```sh\n").unwrap().1.split_once("```").unwrap().0;
        // An unoptimised build needs more time than the default limit gives.
        let script = format!(
            r#"set -e; backjump() {{ case $1 in generate) "$0" "$@";; *) "$0" "$@" --json --time 1000;; esac; }}
            {commands}"#
        );
        let (folder, mut shell) = (tempfile::tempdir().unwrap(), Command::new("sh"));
        shell.args(["-c", &script, BINARY]).current_dir(&folder).env("XDG_CACHE_HOME", folder.path());
        let run = feed(shell, "");
        assert_eq!(run.code, Some(0), "{}", run.err);

        for plot in text.split("](plots/").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let (drawn, shown) =
                (fs::read(folder.path().join(plot)).unwrap(), docs().join("plots").join(plot));
            if std::env::var_os("UPDATE_DOCS").is_some() {
                fs::write(&shown, &drawn).unwrap();
            }
            assert!(fs::read(shown).unwrap() == drawn, "{plot} is out of date");
        }
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        Self { text, results: serde_json::from_str(&run.out).unwrap() }
    }

    /// A solver's runs, in the order of the instances.
    fn runs(&self, solver: &str) -> Vec<&Value> {
        self.results["runs"].as_array().unwrap().iter().filter(|run| run["solver"] == solver).collect()
    }

    /// A count of each of a solver's runs on the instances whose path has `part`.
    fn counts(&self, solver: &str, part: &str, field: &str) -> Vec<u64> {
        let runs =
            self.runs(solver).into_iter().filter(|run| run["instance"].as_str().unwrap().contains(part));
        runs.map(|run| run[field].as_u64().unwrap()).collect()
    }

    #[track_caller]
    fn says(&self, words: &str) {
        assert!(self.text.contains(words), "the page should say: {words}");
    }

    /// The table has a row for each solver, with what it solved and its conflicts.
    #[track_caller]
    fn tabulates_every_solver(&self) {
        let row = |solver: &Value| {
            let name = solver["name"].as_str().unwrap();
            let total = grouped(self.counts(name, "", "conflicts").iter().sum());
            format!("| {name} | {} | {total} |", solver["solved"])
        };
        let rows: Vec<String> = self.results["solvers"].as_array().unwrap().iter().map(row).collect();
        self.says(&rows.join(" "));
        self.says(&format!("Solved of {}", self.results["runs"].as_array().unwrap().len() / rows.len()));
    }
}

fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

fn median(mut counts: Vec<u64>) -> String {
    counts.sort_unstable();
    grouped(counts[(counts.len() - 1) / 2])
}

#[test]
fn chain() {
    let section = Section::run("The chain");
    let count = |solver, field| median(section.counts(solver, "chain-22", field));
    section.says(&format!("{} decisions for 22 links", count("DPLL", "decisions")));
    section.says(&format!(
        "{} conflicts and {} decisions",
        count("CDCL", "conflicts"),
        count("CDCL", "decisions")
    ));
}

#[test]
fn pigeonhole() {
    let section = Section::run("Pigeonhole");
    let count = |solver, holes| median(section.counts(solver, &format!("pigeonhole-{holes}"), "conflicts"));
    let [dpll, cdcl, before] = [count("DPLL", 9), count("CDCL", 9), count("CDCL", 8)];
    section.says(&format!("{dpll} conflicts and CDCL {cdcl}, up from {before} with 8"));
}

#[test]
fn horn() {
    let section = Section::run("Horn");
    let count = |solver| median(section.counts(solver, "horn-10000-", "propagations"));
    section.says(&format!("DPLL makes {} propagations and CDCL {}", count("DPLL"), count("CDCL")));
}

#[test]
fn phase_transition() {
    let section = Section::run("Random 3-SAT");
    let [small, middle, large] =
        [0, 1, 2].map(|size| section.results["crossings"][size]["ratio"].as_f64().unwrap());
    section.says(&format!("{small:.2} with 50 variables, {middle:.2} with 100 and {large:.2} with 150"));
}

#[test]
fn where_dpll_wins() {
    let section = Section::run("Where DPLL wins");
    let [dpll, cdcl] = ["DPLL", "CDCL"].map(|solver| section.counts(solver, "", "conflicts"));
    assert!(dpll.iter().zip(&cdcl).all(|(dpll, cdcl)| dpll < cdcl));
    section.says(&format!("each of these {} formulas", dpll.len()));
    let [dpll, cdcl] =
        ["DPLL", "CDCL"].map(|solver| median(section.counts(solver, "random-250", "conflicts")));
    section.says(&format!("at 250 variables are {dpll} and {cdcl}"));
}

#[test]
fn adding_techniques() {
    Section::run("Adding").tabulates_every_solver();
}

#[test]
fn taking_techniques_away() {
    Section::run("Taking").tabulates_every_solver();
}

#[test]
fn restarts() {
    let section = Section::run("Where restarts pay");
    let solvers = ["without restarts", "with restarts"];
    let [without, with] = solvers.map(|solver| median(section.counts(solver, "", "conflicts")));
    section.says(&format!("from {without} conflicts to {with}"));
    let satisfiable = |solver| section.runs(solver).into_iter().filter(|run| run["status"] == "sat");
    let [without, with] = solvers
        .map(|solver| satisfiable(solver).filter(|run| run["conflicts"].as_u64() > Some(1000)).count());
    let all = satisfiable(solvers[0]).count();
    section.says(&format!("Of the {all} satisfiable graphs, {without} take over 1,000 conflicts without them and {with} with them"));
}
