//! `backjump explain`, run as a user would.

mod common;

use common::{Run, command, feed};
use std::fs;
use std::path::Path;

/// The decisions A, B, C lead to a conflict that does not depend on B.
const LECTURE: &str =
    "(!A | D) & (B | G) & (!B | !G) & (!C | E) & (!E | F) & (!D | !E | H) & (!F | !H) & (C | E | G)";

fn backjump(folder: &Path, arguments: &[&str], stdin: &str) -> (Option<i32>, String, String) {
    let mut backjump = command("");
    backjump.current_dir(folder).args(arguments);
    let Run { code, out, err } = feed(backjump, stdin);
    (code, out, err)
}

/// The output of a command that must succeed.
fn explain(folder: &Path, arguments: &[&str], stdin: &str) -> String {
    let (code, stdout, stderr) = backjump(folder, &[&["explain"], arguments].concat(), stdin);
    assert_eq!((code, stderr.as_str()), (Some(0), ""));
    stdout
}

fn formula(text: &str, arguments: &[&str]) -> String {
    explain(Path::new("."), &[&["--formula", text], arguments].concat(), "")
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    parts
        .iter()
        .fold(text, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("{part} in\n{text}")).1);
}

#[test]
fn cdcl_jumps_over_the_irrelevant_decision() {
    let text = formula(LECTURE, &["--decide", "A,B,C"]);
    let analysis = ["1-UIP E", "L1 (¬E ∨ ¬D), backjump level 1", "Back       to level 1", "¬E by L1"];
    assert_in_order(&text, &["== cdcl:textbook ==", "C (given)", "Conflict", "Explain", "Learn", "- cut -"]);
    assert_in_order(&text, &analysis);
}

#[test]
fn without_backjumping_an_implied_literal_keeps_its_own_level() {
    let text = formula(LECTURE, &["--solver", "cdcl:backjump=off", "--decide", "A,B,C"]);
    assert_in_order(
        &text,
        &["backjump level 1 (the solver goes back to level 2)", "¬G ¬E@1\n", "Nothing to learn"],
    );
    assert_eq!(text.matches("¬E by L1").count(), 1, "{text}");
}

#[test]
fn dpll_flips_the_latest_decision() {
    let text = formula(LECTURE, &["--solver", "dpll:pure=off", "--decide", "A,B", "--decide", "C"]);
    assert_in_order(
        &text,
        &["D by c1 (¬A ∨ D)", "├─ Decide     C", "to level 2", "└─ Flip       ¬C", "Satisfiable: A"],
    );
}

#[test]
fn a_cnf_keeps_its_clauses_and_other_formulas_get_defined_names() {
    let text = formula("(a | b) & (a | b | c) & (a | b) & !c", &[]);
    assert_in_order(&text, &["3 variables, 4 clauses", "c2   (a ∨ b ∨ c)", "c3   (a ∨ b)", "c4   (¬c)"]);
    let text = formula("a & b | c", &[]);
    assert!(text.contains("t1 stands for a & b") && !text.lines().last().unwrap().contains("t1"), "{text}");
}

#[test]
fn names_come_through_dimacs_and_formula_files() {
    let folder = tempfile::tempdir().unwrap();
    let text = "mode(E1)=ok & edge(a,b) | c";
    let (_, dimacs, _) = backjump(folder.path(), &["logic", "tseitin", "--dimacs", text], "");
    fs::write(folder.path().join("model.txt"), text).unwrap();
    for source in [&["-"][..], &["--formula", "@model.txt"]] {
        let arguments = [source, &["--decide", "-edge(a,b),c"]].concat();
        let text = explain(folder.path(), &arguments, &dimacs);
        assert_in_order(
            &text,
            &["t1 stands for mode(E1)=ok & edge(a,b)", "¬edge(a,b) (given)", "Satisfiable"],
        );
    }
}

#[test]
fn decisions_that_are_not_taken_and_cuts_are_reported() {
    let text = formula("a & (b | c) & (!b | !c)", &["--solver", "dpll", "--decide", "-a,b,c"]);
    assert_in_order(&text, &["skipped", ": ¬a.", "not reached: c."]);
    assert_in_order(
        &formula(LECTURE, &["--max-steps", "2"]),
        &["--max-steps", "Cut after 2 steps. Satisfiable: "],
    );
}

#[test]
fn options_are_laid_over_the_textbook_preset_unless_another_is_named() {
    let text = formula(LECTURE, &["--solver", "cdcl:restart=off", "--solver", "cdcl:default"]);
    assert_in_order(
        &text,
        &["== cdcl:textbook,restart=off ==", "Satisfiable", "== cdcl:default ==", "Satisfiable"],
    );
}

#[test]
#[cfg(unix)]
fn a_file_name_stays_text_in_the_page_and_in_dot() {
    let folder = tempfile::tempdir().unwrap();
    let name = "<img src=x>\".cnf";
    fs::write(folder.path().join(name), "p cnf 1 2\n1 0\n-1 0\n").unwrap();
    let arguments = [name, "--solver", "dpll", "--solver", "cdcl", "--html", "a.html", "--dot", "a.dot"];
    assert_eq!(explain(folder.path(), &arguments, "").matches("Unsatisfiable.").count(), 2);
    let [html, dot] = ["a.html", "a.dot"].map(|file| fs::read_to_string(folder.path().join(file)).unwrap());
    assert!(!html.contains("<img") && html.contains(r#"\u003cimg src=x>\".cnf"#));
    assert!(dot.contains(r#"label="<img src=x>\".cnf""#));
    assert_eq!(explain(folder.path(), &[&arguments[..5], &["--dot", "-"]].concat(), ""), dot);
}

#[test]
fn mistakes_are_named_and_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let dimacs = "p cnf 2 1\n1 2 0\n";
    fs::write(folder.path().join("a.cnf"), dimacs).unwrap();
    for (arguments, code, message) in [
        (&["a.cnf", "--decide", "3"][..], 1, "`3` is not an atom"),
        (&["a.cnf", "--solver", "ddfw"], 2, "choose cdcl, dpll, backtrack, dp, gsat, walksat or probsat"),
        (&["a.cnf", "--html", "./a.cnf"], 1, "would be overwritten"),
        (&["a.cnf", "--html", "b", "--dot", "b"], 1, "another output"),
        (&["a.cnf", "--dot", "missing/b"], 1, "cannot write missing/b"),
        (&["--formula", "a &"], 1, "--formula"),
        (&["--formula", "@missing"], 1, "cannot open missing"),
        (&[], 2, "required"),
    ] {
        let (found, stdout, stderr) = backjump(folder.path(), &[&["explain"], arguments].concat(), "");
        assert!(
            found == Some(code) && stdout.is_empty() && stderr.contains(message),
            "{arguments:?}: {stderr}"
        );
    }
    assert_eq!(fs::read_to_string(folder.path().join("a.cnf")).unwrap(), dimacs);
}

#[test]
fn a_lecture_keeps_level_0_and_explains_down_to_the_empty_clause() {
    let lecture = "P1 & (!P2|P3) & (!P4|P3) & (P2|P4) & (!P1|!P4|!P3) & (P4|!P3)";
    let text = formula(lecture, &["--decide=-P2", "--keep-level-0"]);
    let (start, end) = text.rsplit_once("Conflict").unwrap();
    assert!(start.contains("Learn      L1 (¬P1 ∨ ¬P4)\n"), "{text}");
    assert_eq!(end.matches("Explain").count(), 4, "{text}");
    assert_in_order(end, &["gives ⊥", "Learn      L2 ⊥", "Unsatisfiable."]);
    assert!(formula(lecture, &["--decide=-P2"]).contains("L1 (¬P4)"));
}

#[test]
fn a_label_names_its_clauses() {
    let text = formula("C2: Not C or A\nRule: A -> B\nF: C & !B\nA | B", &[]);
    assert_in_order(
        &text,
        &["C2   (¬C ∨ A)", "Rule (¬A ∨ B)", "F.1  (C)", "F.2  (¬B)", "c5   (A ∨ B)", "C by F.1"],
    );
    let (_, _, warning) = backjump(Path::new("."), &["explain", "--formula", "F: a; F: b"], "");
    assert!(warning.contains("`F` is used twice"), "{warning}");
}

#[test]
fn the_chain_has_its_names_and_reaches_its_answer() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let text = explain(&root, &["instances/chain-20-unsat.cnf"], "");
    assert_in_order(&text, &["(¬P0 ∨ ¬A1 ∨ P1)", "Learn      L20 ⊥", "\nUnsatisfiable."]);
    let chain = backjump(&root, &["generate", "chain", "8"], "").1;
    let text = explain(&root, &["-", "--solver", "dpll", "--max-steps", "10"], &chain);
    assert_in_order(
        &text,
        &["(A8 ∨ B8)", "127 decisions and 128 conflicts", "--max-steps", "10 steps. Unsatisfiable."],
    );
}

#[test]
fn the_other_procedures_show_their_choices_unless_brief() {
    for (solver, step, below) in [
        ("dp", "Eliminate", "{□}"),
        ("dpll", "Flip", "as a proof"),
        ("gsat", "Flip", "◀"),
        ("walksat", "Flip", "breaks"),
    ] {
        let text = |more: &[&str]| {
            formula("{{a, b}, {a, -b}, {-a, b}, {-a, -b}}", &[&["--solver", solver], more].concat())
        };
        assert_in_order(&text(&[]), &[step, below]);
        assert!(text(&["--brief"]).contains(step) && !text(&["--brief"]).contains(below), "{solver}");
    }
}
