//! Formulas as lecture notes print them, in `logic` and in `explain`.

mod common;

use common::{Run, command, feed};

fn run(arguments: &[&str]) -> Run {
    let mut backjump = command("");
    backjump.args(arguments);
    feed(backjump, "")
}

/// What is typed, and what it means in the plain syntax.
fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    let file = include_str!("notation.tsv").lines().skip(1).map(|line| line.split_once('\t').unwrap());
    file.chain([
        ("{a, ¬b}, {c}", "(a | !b) & c"),
        (r"\{\{p, \bar{q}\}, \{q\}\}", "(p | !q) & q"),
        (r"$\alpha \wedge \lnot \beta \Rightarrow \bot$", "α & !β -> false"),
        (r"\overline{a \lor b}", "!(a | b)"),
        ("-a | b", "!a | b"),
        (r"\bar{x}_1 \lor \overline{\theta}_{2} \lor \mathit{x}_3", "!x_1 | !θ_2 | x_3"),
        (r"\varphi_1 := \ell \text{ if and only if } b", "ℓ <-> b"),
        ("φ = (a ∨ b) ∧ c", "(a | b) & c"),
        ("F = ¬A ∧ B", "!A & B"),
        ("B\u{305}\u{305} ∧ C", "B & C"),
        ("(or (at a -1) -b)", "at(a,-1) | !b"),
    ])
}

#[test]
fn logic_reads_every_row_as_what_it_means() {
    assert!(rows().count() > 15);
    for (typed, means) in rows() {
        let Run { code, out, err } = run(&["logic", "equiv", "--", typed, means]);
        assert_eq!((code, &*out, &*err), (Some(0), "yes\n", ""), "{typed}");
    }
}

#[test]
fn explain_reads_every_row_as_what_it_means() {
    let is_refuted = |formula: &str| {
        let run = run(&["explain", "--formula", formula]);
        assert_eq!((run.code, &*run.err), (Some(0), ""), "{formula}");
        run.out.ends_with("Unsatisfiable.\n")
    };
    for (typed, means) in rows() {
        assert!(is_refuted(&format!("{typed}\n!({means})")), "{typed}");
        assert_eq!(is_refuted(typed), means == "false", "{typed}");
    }
}

#[test]
fn eval_takes_an_interpretation_in_braces() {
    for (interpretation, code) in [
        ("{P ↦ 1, Q ↦ 0}", 0),
        ("{P=True, Q=False}", 0),
        ("{P ↦ true, Q ↦ true}", 1),
        ("[P ↦ 1; Q ↦ 0]", 0),
        ("{P/1, Q/0}", 0),
        (r"\{P \to 1, Q \mapsto \text{false}\}", 0),
        ("[P & !Q]", 0),
    ] {
        assert_eq!(run(&["logic", "eval", "P & !Q", interpretation]).code, Some(code), "{interpretation}");
    }
}

#[test]
fn decisions_are_typed_as_the_formula_is() {
    let decide = |literal| run(&["explain", "--formula", "(x_3 | x4) & (x4 | B)", "--decide", literal]);
    for (literal, shown) in [("B\u{305}", "¬B"), (r"\neg x_{3}", "¬x_3"), ("−x4", "¬x4"), ("-1", "¬x_3")]
    {
        assert!(decide(literal).out.contains(&format!(" {shown} (given)")), "{literal}");
    }
    assert!(decide("x1").err.contains("not an atom"));
}

#[test]
fn a_formula_in_the_place_of_a_file_gets_a_hint() {
    let lecture = concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/logic/lecture.txt");
    assert!(run(&["explain", lecture]).err.contains("--formula @"));
    assert!(run(&["explain", "{{a, b}}"]).err.contains("--formula"));
    assert!(!run(&["explain", "missing.cnf"]).err.contains("--formula"));
}

#[test]
fn what_is_refused_gets_a_hint_that_fits() {
    for (typed, hint) in [
        (r"\forall x p", "no quantifiers"),
        ("∀x p(x)", "no quantifiers"),
        (r"p \foo q", r"`\land`"),
        ("p ⊨ q", "`entails`"),
        ("p if q", "only if"),
        ("p, q", "`&` or `;`"),
        ("{}", "`□`"),
        ("(OR valve-open on)", "`_` inside a name"),
        ("(or (at a-b) on)", "`_` inside a name"),
        ("(at truck1 new-york)", "`_` inside a name"),
        ("at(new-york)", "`_` inside a name"),
        ("a b->c", "expected a connective"),
        ("(= p (not q))", "`(iff a b)`"),
        ("(= mode half-open)", "`_` for a hyphen"),
        ("(C1) p | q", "`C1:`"),
        ("[a] -p | q", "`C1:`"),
        ("(p) v (q)", "`∨` for or"),
        ("Clause 1: p | q", "a label is one word"),
        ("a\nFirst rule : p", "a label is one word"),
        ("(or (p -q) r)", "unexpected `-`"),
        ("p & q |- p", "`entails`"),
        ("p :- q", "`q & r -> p`"),
        (r"p_{1}^{t} \lor q", "superscript"),
        (r"a \land~b", "a space in LaTeX"),
        ("{p, q} {r}", "`,` between sets"),
        ("[[p, q], [r]]", "`{p, !q}`"),
        ("And (a, b)", "no space"),
        ("{{a, b}, {c}", "expected `}`"),
    ] {
        let run = run(&["logic", "sat", typed]);
        assert!(run.code == Some(2) && run.err.contains(hint), "{typed}: {run:?}");
    }
}
