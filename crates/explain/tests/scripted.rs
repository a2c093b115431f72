//! Steps that a well-behaved textbook solver never reports, and names that are not harmless.

use backjump_core::{Cnf, Limits, Lit, Model, Observer, Outcome, Solver, Statistics, Step, Var};
use backjump_explain::{Error, Explanation, Names, Procedure};

/// Reports these steps and this outcome, whatever the formula.
struct Scripted<'a>(&'a [Step<'a>], Outcome);

impl Solver for Scripted<'_> {
    fn add_lits(&mut self, _: &[Lit]) {}

    fn declare_vars(&mut self, _: usize) {}

    fn set_limits(&mut self, _: Limits) {}

    fn solve_observed(&mut self, observer: &mut dyn Observer) -> Outcome {
        self.0.iter().for_each(|&step| observer.step(step));
        self.1.clone()
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number).unwrap()
}

/// Text, DOT and HTML.
fn outputs(title: &str, cnf: &Cnf, names: Names, steps: &[Step]) -> [String; 3] {
    let mut explanation = Explanation::new(title, cnf, names);
    for procedure in [Procedure::Dpll, Procedure::Cdcl, Procedure::DavisPutnam, Procedure::LocalSearch] {
        explanation.record(title, procedure, &mut Scripted(steps, Outcome::Unsat)).unwrap();
    }
    let [mut text, mut dot, mut html] = Default::default();
    explanation.write_text(&mut text).unwrap();
    explanation.write_dot(&mut dot).unwrap();
    explanation.write_html(&mut html).unwrap();
    [text, dot, html].map(|bytes: Vec<u8>| String::from_utf8(bytes).unwrap())
}

#[test]
fn a_wrong_model_is_refused() {
    let cnf = Cnf::from_clauses([[-1], [2]]).unwrap();
    let mut liar = Scripted(&[], Outcome::Sat(Model::new(2)));
    let recorded = Explanation::new("", &cnf, Names::new()).record("liar", Procedure::Dpll, &mut liar);
    assert_eq!(recorded, Err(Error::WrongModel(2)));
}

#[test]
fn shortened_clauses_keep_their_label_and_hidden_work_is_declared() {
    let cnf = Cnf::from_clauses([vec![1], vec![-1, 2, 3]]).unwrap();
    let steps = [
        Step::Propagate(lit(1), &[lit(1)]),
        Step::Decide(lit(-2)),
        Step::Propagate(lit(3), &[lit(3), lit(2)]),
        Step::Propagate(lit(5), &[lit(5), lit(4)]),
        Step::Back(0),
    ];
    let [text, ..] = outputs("", &cnf, Names::new(), &steps);
    for part in [
        "x3 by c2 (¬x1 ∨ x2 ∨ x3)",
        "x5 by S1",
        " x1 ¬x4? x5\n",
        "Clauses S1",
        "marked ?",
        "outside the search",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
}

#[test]
fn no_order_of_steps_panics() {
    let cnf = Cnf::from_clauses([vec![1, -1], vec![], vec![2, 1]]).unwrap();
    let mut random = backjump_core::Random::new(0);
    for _ in 0..500 {
        let lits: Vec<Lit> = (0..100).map(|_| Var::from_index(random.below(4)).lit(random.coin())).collect();
        let step = |lits| random_step(lits, &mut random);
        let steps: Vec<Step> = lits.chunks(4).map(step).collect();
        let [text, ..] = outputs("", &cnf, Names::new(), &steps);
        let decisions = steps.iter().filter(|step| matches!(step, Step::Decide(_))).count();
        assert_eq!(text.matches("Decide").count(), 2 * decisions);
    }
}

fn random_step<'a>(lits: &'a [Lit], random: &mut backjump_core::Random) -> Step<'a> {
    let (lit, clause) = (lits[0], &lits[..random.below(4)]);
    let steps = [
        Step::Decide(lit),
        Step::Flip(lit),
        Step::Pure(lit),
        Step::Propagate(lit, clause),
        Step::Conflict(clause),
        Step::Explain(lit, clause),
        Step::Learn(clause),
        Step::Back(clause.len()),
        Step::Restart,
        Step::Forget(1),
        Step::Try(clause),
        Step::Take(clause),
        Step::Move(lit),
        Step::Eliminate(lit.var()),
        Step::Resolve(clause, &lits[2..]),
        Step::Subsume(clause),
    ];
    steps[random.below(steps.len())]
}

#[test]
fn names_stay_text() {
    let name = "</script><img src=x>\"];a->b[\\N&lt;/*SCRIPT*/\x1b\n\\";
    let cnf = Cnf::from_clauses([[1], [-1]]).unwrap();
    let mut names = Names::new();
    names.insert(Var::from_index(0), name);
    names.define(Var::from_index(0), name);
    let steps = [Step::Propagate(lit(1), &[lit(1)]), Step::Conflict(&[lit(-1)])];
    let [text, dot, html] = outputs(name, &cnf, names, &steps);

    assert!(!text.contains('\x1b') && text.contains(r"\u{1b}\n"));
    assert!(!html.contains("<img") && html.contains(r"\u003cimg src=x>"));
    assert_eq!((html.matches("</script>").count(), html.matches("class Pane").count()), (2, 1));
    assert!(dot.contains(r#"<img src=x>\"];a->b[\\N&amp;lt;"#));
    let unescaped = dot.replace(r"\\", "").replace(r#"\""#, "");
    let syntax: String = unescaped.split('"').step_by(2).collect();
    assert!(!syntax.contains("img") && !syntax.contains("a->b") && syntax.ends_with("}\n"), "{syntax}");
}

#[test]
fn a_huge_formula_is_refused_where_every_clause_would_be_replayed() {
    let cnf = Cnf::from_clauses([1..=100_001]).unwrap();
    let record = |procedure| {
        Explanation::new("", &cnf, Names::new()).record("", procedure, &mut Scripted(&[], Outcome::Unsat))
    };
    assert_eq!(record(Procedure::LocalSearch), Err(Error::TooLarge(100_001)));
    assert_eq!(record(Procedure::Cdcl), Ok(Outcome::Unsat));
}
