//! Structure detection on the command line.

mod common;

use common::{command, feed, run, text};

fn pigeons(pigeons: usize, holes: usize) -> String {
    text(&backjump_generate::pigeonhole(pigeons, holes).unwrap())
}

const AT_ONCE: &str = "--set structure_advance=10000000";

#[test]
fn what_is_found_is_named_and_can_be_switched_off() {
    for (flags, line) in
        [("", "c counting: 13 literals"), ("--set counting=off", "c symmetry: searching again")]
    {
        let run = run(&format!("{AT_ONCE} {flags}"), pigeons(13, 12));
        assert!(run.answers() == ["UNSATISFIABLE"] && run.out.contains(line), "{run:?}");
    }
    for flags in ["--plain", "--preset textbook", "--set structure=off", "--set counting=off,symmetry=off"] {
        run(&format!("{AT_ONCE} --conflicts 100 {flags}"), pigeons(13, 12)).assert_unknown("conflict limit");
    }
}

#[test]
fn enumeration_keeps_symmetric_models() {
    let run = run(&format!("models - --count {AT_ONCE}"), pigeons(4, 4));
    assert_eq!(run.out.lines().last(), Some("24"));
}

#[test]
fn a_parity_refutation_is_proved_and_symmetry_stays_off() {
    let cnf = backjump_generate::tseitin_parity(60, 4, backjump_generate::Answer::Unsat, 1).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    for flags in ["-", "--lrat -"] {
        let mut command = command(&format!("--conflicts 100 {flags}"));
        command.arg(&path);
        let run = feed(command, text(&cnf));
        assert_eq!(run.answers(), ["UNSATISFIABLE"]);
        assert!(run.out.contains("c parity: 60 XORs") && run.out.contains("c symmetry: off"), "{run:?}");
        assert!(run.out.contains("(--veripb)"), "{run:?}");
        backjump_proof::check(&cnf, std::fs::File::open(&path).unwrap()).unwrap();
    }
}

#[test]
fn a_pseudo_boolean_proof_is_whole_replaces_its_kind_and_is_left_to_veripb() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    for (flags, formula, conclusion) in [
        ("", pigeons(13, 12), "UNSAT : -1"),
        ("", pigeons(5, 5), "NONE"),
        ("--solver dpll", pigeons(4, 3), "UNSAT : -1"),
        ("--solver dpll", pigeons(4, 4), "NONE"),
    ] {
        let mut solve = command(&format!("--veripb {flags} -"));
        solve.arg(&path);
        let solved = feed(solve, formula.clone());
        let proof = std::fs::read_to_string(&path).unwrap();
        assert!(proof.starts_with("pseudo-Boolean proof version 3.0\n"), "{solved:?}");
        assert!(
            proof.ends_with(&format!("conclusion {conclusion};\nend pseudo-Boolean proof;\n")),
            "{solved:?}"
        );
        let mut check = command("check -");
        check.arg(&path);
        let checked = feed(check, formula);
        assert!(
            checked.out.contains("s NOT VERIFIED") && checked.out.contains("`veripb --cnf"),
            "{checked:?}"
        );
    }
}

#[test]
fn a_trace_gets_detection_and_threads() {
    let trace = pigeons(14, 13).replacen("p cnf", "p inccnf\nc", 1) + "a 1 0\na 0\n";
    let run = run("--threads 2 --conflicts 200000", trace);
    assert!(run.answers() == ["UNSATISFIABLE"; 2] && run.out.contains("c counting: "), "{run:?}");
}
