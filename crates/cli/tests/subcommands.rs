//! `models`, `core`, `options` and `completions`.

mod common;

use backjump_core::Cnf;
use common::*;
use std::{env, fs};

fn listed(arguments: &str, formula: &str) -> Vec<String> {
    let run = run(&format!("models - {arguments}"), formula);
    assert_eq!(run.code, Some(0), "{run:?}");
    let mut models: Vec<String> =
        run.out.lines().filter_map(|line| line.strip_prefix("v ")).map(Into::into).collect();
    models.sort();
    models
}

#[test]
fn models_are_listed_projected_and_limited() {
    let formula = "p cnf 3 2\n1 2 0\n-3 0\n";
    assert_eq!(listed("", formula), ["-1 2 -3 0", "1 -2 -3 0", "1 2 -3 0"]);
    assert_eq!(listed("--project 3,2-3", formula), ["-2 -3 0", "2 -3 0"]);
    assert_eq!(listed("--limit 2", formula).len(), 2);
    assert_eq!(listed("", "p cnf 0 0\n"), ["0"]);
    assert!(listed("", UNSAT).is_empty());
    run("models - --project 4", formula).assert_refused(2, "variable 4");
    run("models - --project 0", formula).assert_refused(2, "neither");
}

#[test]
fn the_last_line_of_a_count_is_the_number() {
    let queens = text(&backjump_generate::queens(6).unwrap());
    for (arguments, formula, count) in [
        ("--project 1-36", queens.as_str(), "4"),
        ("", "p cnf 4 1\n-2 0\n", "8"),
        ("--project 2,4", "p cnf 4 1\n-2 0\n", "2"),
        ("--limit 5", "p cnf 4 1\n-2 0\n", "5"),
        ("--limit 0", SAT, "0"),
        ("", "p cnf 0 0\n", "1"),
        ("", "p cnf 100 1\n1 2 0\n", "950737950171172051122527404032"),
        ("--limit 9", "p cnf 100 2\n1 0\n-1 0\n", "0"),
    ] {
        assert_eq!(run(&format!("models - --count {arguments}"), formula).out.lines().last(), Some(count));
    }
}

#[test]
fn the_limit_on_conflicts_is_for_each_model_of_a_count() {
    let mut queens = backjump_generate::queens(8).unwrap();
    queens.declare_vars(66);
    assert_eq!(run("models - --count --conflicts 300", text(&queens)).out, "368\n");
    run("models - --count --conflicts 300", hard()).assert_refused(3, "conflict limit");
}

#[test]
fn an_unfinished_list_or_core_is_no_result() {
    run("models - --count --time 0.1", hard()).assert_refused(3, "time limit");
    run("core - --conflicts 10", hard()).assert_refused(3, "conflict limit");
}

#[test]
fn a_core_is_unsatisfiable_and_a_minimal_one_has_nothing_to_spare() {
    let formula = "p cnf 5 7\n4 5 0\n1 2 0\n1 -2 0\n-1 3 0\n-4 0\n-1 -3 0\n-5 -4 0\n";
    assert_eq!(run("--strict", run("core -", formula).out).code, Some(20));
    let minimal = run("core - --minimal", formula);
    assert!(minimal.code == Some(0) && minimal.out.contains("\nc 2 3 4 6\n"), "{minimal:?}");
    let mut expected = Cnf::from_clauses([[1, 2], [1, -2], [-1, 3], [-1, -3]]).unwrap();
    expected.declare_vars(5);
    assert_eq!(backjump_dimacs::parse(minimal.out.as_bytes()).unwrap(), expected);
    assert_eq!(run("core -", SAT).code, Some(10));
}

#[test]
fn every_listed_option_can_be_set() {
    for solver in ["cdcl", "dpll", "dp", "gsat"] {
        let list = run(&format!("options {solver}"), "").out;
        let settings =
            list.lines().filter(|line| !line.starts_with(' ')).filter_map(|line| line.split(' ').next());
        let flags: String = settings.map(|setting| format!(" --set {setting}")).collect();
        assert!(flags.contains('='));
        assert_eq!(run(&format!("--solver {solver}{flags}"), SAT).code, Some(10));
    }
}

#[test]
fn the_page_of_options_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/options.md");
    let page = run("options --markdown", "").out;
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, &page).unwrap();
    }
    let current = fs::read_to_string(path).unwrap().lines().eq(page.lines());
    assert!(current, "docs/options.md is stale: run this test with UPDATE_DOCS=1");
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(run(&format!("completions {shell}"), "").out.contains("no-binary"), "{shell}");
    }
    assert!(run("completions bash", "").out.contains("walksat"));
}

#[test]
fn a_count_may_be_far_too_large_to_list() {
    let triples: String =
        (0..100).map(|n| format!("{} {} {} 0\n", 3 * n + 1, 3 * n + 2, 3 * n + 3)).collect();
    let formula = format!("p cnf 300 100\n{triples}");
    let seven_to_the_100th =
        "3234476509624757991344647769100216810857203198904625400933895331391691459636928060001";
    assert_eq!(run("models - --count", &formula).out.lines().last(), Some(seven_to_the_100th));
    assert_eq!(
        run("models - --limit 5", &formula).out.lines().filter(|line| line.starts_with('v')).count(),
        5
    );
}
