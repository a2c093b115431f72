//! `backjump simplify` and `backjump reconstruct`, as a user runs them.

mod common;

use common::*;
use std::fs;
use std::path::Path;

#[test]
fn a_model_of_the_simplified_formula_leads_back_to_one_of_the_original() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, input: &str| run_in(&folder, arguments, input);
    for seed in 0..6 {
        let cnf = backjump_generate::random_ksat(60, 150 + 40 * seed as usize, 3, seed).unwrap();
        fs::write(folder.path().join("f.cnf"), text(&cnf)).unwrap();
        assert_eq!(run("simplify f.cnf -o small.cnf -r stack", "").code, Some(0));
        let solved = run("--solver dpll small.cnf", "");
        assert_eq!(solved.code, run("f.cnf", "").code, "seed {seed}");
        let extended = run("reconstruct f.cnf stack", &solved.out);
        if solved.code == Some(10) {
            assert_eq!(run("check f.cnf -", &extended.out).answers(), ["VERIFIED"], "seed {seed}");
        } else {
            assert_eq!((extended.code, extended.answers()), (Some(1), vec![]), "seed {seed}");
        }
    }
}

#[test]
fn version_1_still_opens_and_other_files_are_refused() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
    let run = |arguments: &str, input: &str| run_in(&stored, &format!("reconstruct {arguments}"), input);
    let extended = run("reconstruction-1.cnf reconstruction-1.txt", "v 1 -2 0\n");
    assert_eq!((extended.code, &*extended.out), (Some(10), "s SATISFIABLE\nv 1 -2 3 4 -5 6 0\n"));

    run("reconstruction-1.cnf reconstruction-1.txt", "v -1 -2 0\n").assert_refused(1, "clause 1");
    run("- reconstruction-1.txt reconstruction-1.cnf", SAT).assert_refused(1, "not a model");
    let stack = fs::read_to_string(stored.join("reconstruction-1.txt")).unwrap();
    let later = stack.replace("reconstruction 1", "reconstruction 2");
    run("reconstruction-1.cnf - /dev/null", &later).assert_refused(1, "version");
    run("reconstruction-1.cnf - /dev/null", &stack.replace('\n', "\r")).assert_refused(1, "first line");
    run("reconstruction-1.cnf - /dev/null", &stack[..stack.len() - 4]).assert_refused(1, "clauses");
}
