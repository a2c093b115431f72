//! `backjump logic` as a user runs it.

mod common;

use common::{Run, command, feed};

/// The exit code, standard output and standard error.
fn run(arguments: &[&str], input: impl Into<Vec<u8>>) -> (i32, String, String) {
    let mut logic = command("logic");
    logic.args(arguments);
    let Run { code, out, err } = feed(logic, input.into());
    (code.unwrap(), out, err)
}

#[track_caller]
fn prints(arguments: &[&str], code: i32, expected: &str) {
    assert_eq!(run(arguments, ""), (code, expected.into(), String::new()), "{arguments:?}");
}

#[track_caller]
fn fails(arguments: &[&str], causes: &[&str]) {
    let (code, out, message) = run(arguments, "");
    assert_eq!((code, &*out), (2, ""), "{message}");
    assert!(causes.iter().all(|cause| message.contains(cause)), "{message}");
}

#[test]
fn every_method_answers_every_question() {
    for method in ["--method=cdcl", "--method=dpll", "--method=table", "--method=tableau"] {
        prints(&["sat", method, "p | q", "!p"], 0, "yes\n!p & q\n");
        prints(&["sat", method, "p & !p"], 1, "no\n");
        prints(&["sat", method, "true"], 0, "yes\ntrue\n");
        prints(&["valid", method, "p | !p"], 0, "yes\n");
        prints(&["valid", method, "p -> q"], 1, "no\np & !q\n");
        prints(&["entails", method, "p -> q", "p", "q"], 0, "yes\n");
        prints(&["entails", method, "p -> q", "q", "p"], 1, "no\n!p & q\n");
        prints(&["equiv", method, "p -> q", "!q -> !p"], 0, "yes\n");
        prints(&["equiv", method, "p | q", "p ^ q"], 1, "no\np & q\n");
        prints(&["models", method, "--count", "a | b | c"], 0, "yes\n7\n");
        prints(&["models", method, "--count", "--limit=4", "a | b | c"], 0, "yes\n4\n");
        prints(&["models", method, "--count", "false"], 1, "no\n0\n");
        prints(&["models", method, "--limit=0", "a"], 0, "yes\n");
        prints(&["models", method, "--project=b", "(a | c) & !b"], 0, "yes\n!b\n");
    }
}

#[test]
fn a_projection_takes_names_families_and_patterns() {
    let formula = "on(a,b) & !on(b,a) & m(x)=ok & m(y)=bad & more & \"p,q\"";
    for (list, shown) in [
        ("more, on(b, a)", "more & !on(b,a)"),
        ("more on(a,b)", "more & on(a,b)"),
        ("m(x) = ok,\"p,q\"", "m(x)=ok & \"p,q\""),
        ("m", "m(x)=ok & m(y)=bad"),
        ("m(y)", "m(y)=bad"),
        ("m(*)=ok,*re", "m(x)=ok & more"),
    ] {
        prints(&["models", formula, "--project", list], 0, &format!("yes\n{shown}\n"));
    }
    fails(&["models", "a | b", "--project", "c"], &["`c`", "a, b"]);
}

#[test]
fn eval_takes_literals_or_values_and_is_three_valued() {
    for assignment in
        [&["p", "!q"][..], &["p & !q"], &["p !q"], &["p=true,q=0"], &["p = T", "not q"], &["p=1 q=false"]]
    {
        prints(&[&["eval", "p -> q"], assignment].concat(), 1, "no\n");
    }
    prints(&["eval", "p -> q", "!p"], 0, "yes\n");
    prints(&["eval", "x=0 & !y=1", "x=0", "!y=1"], 0, "yes\n");
    let (code, out, message) = run(&["eval", "p -> q", "p"], "");
    assert!(code == 2 && out == "unknown\n" && message.contains("leaves out q"));
    fails(&["eval", "p", "p", "p=0"], &["both values"]);
    fails(&["eval", "p", "p | q"], &["literals"]);
}

#[test]
fn errors_exit_with_2() {
    fails(&["sat", "p & & q"], &["line 1, column 5", "\n  p & & q\n      ^"]);
    fails(&["sat", "@no-such-file"], &["no-such-file"]);
    fails(&["sat", "-"], &["no formula"]);
    fails(&["equiv", "p"], &["Usage"]);
    fails(&["sat", "src/main.rs"], &["@src/main.rs"]);
    assert!(run(&["sat", "Cargo.toml"], "").2.contains("@Cargo.toml"));
    assert!(run(&["sat", "-"], "p cnf 1 1\n1 0\n").2.contains("DIMACS"));
}

#[test]
fn a_refusal_gives_the_limit_and_the_command_to_use() {
    let atoms = (0..60).map(|i| format!("x{i}")).collect::<Vec<_>>().join(", ");
    let half = &format!("exactly(30, {atoms})");
    fails(&["table", half], &["16 atoms", "backjump logic models"]);
    fails(&["tableau", half], &["2000000 symbols", "backjump logic valid"]);
    fails(&["nnf", half], &["5000000", "backjump logic tseitin"]);
    fails(&["cnf", half], &["5000000", "backjump logic tseitin"]);
    fails(&["dnf", half], &["5000000", "backjump logic models"]);
    fails(&["sat", "--method=table", half], &["30 atoms", "--method cdcl"]);
    prints(&["models", "--count", "--limit=3", half], 0, "yes\n3\n");
}

#[test]
fn a_file_from_windows_reads_the_same() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let text = "\u{feff}дождь → 湿 # ü\r\nдождь\r\n";
    for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        std::fs::write(&file, &bytes).unwrap();
        prints(&["sat", &format!("@{}", file.path().display())], 0, "yes\nдождь & 湿\n");
        assert_eq!(run(&["sat", "@-"], bytes).1, "yes\nдождь & 湿\n");
    }
}

#[test]
fn dimacs_output_reads_back() {
    for (command, vars) in [("cnf", 3), ("tseitin", 6)] {
        let (_, out, _) = run(&[command, "--dimacs", "p | q -> p & !\"line\\u{a}break\""], "");
        assert_eq!(backjump_dimacs::parse(out.as_bytes()).unwrap().num_vars(), vars);
        assert_eq!(out.matches("\nc var ").count(), vars);
    }
}

#[test]
fn a_core_is_the_users_own_lines() {
    let file = "# facts\r\nC1:  a →  b   # why\r\nc | d\r\n(a &\r\n  true)\r\n";
    let expected =
        "yes\n<stdin>:2: C1:  a →  b   # why\n<stdin>:4: (a &\n<stdin>:5:   true)\n<argument 2>:1: ¬b\n";
    assert_eq!(run(&["core", "-", "¬b"], file), (0, expected.into(), String::new()));
    prints(&["core", "a -> b", "a"], 1, "no\n");
}

#[test]
fn a_count_needs_no_listing() {
    let atoms: Vec<String> = (1..=30).map(|number| format!("a{number}")).collect();
    prints(&["models", "--count", &format!("exactly(10, {})", atoms.join(", "))], 0, "yes\n30045015\n");
}
