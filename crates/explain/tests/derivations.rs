//! Reads explanations of random formulas as a student would, from the text, and works each step out again.

use backjump_core::{Cnf, Configurable, Random, Solver, Var};
use backjump_dpll::{DavisPutnam, Dpll};
use backjump_explain::{Explanation, Names, Procedure};
use backjump_walk::LocalSearch;
use std::collections::{BTreeMap, BTreeSet};

type Clause = BTreeSet<i32>;

/// Mostly unsatisfiable, with a few units, repeated literals and tautologies.
fn formula(seed: u64) -> Cnf {
    let mut random = Random::new(seed);
    let (vars, mut cnf) = (3 + random.below(6), Cnf::new());
    for _ in 0..vars * 5 {
        let length = [1, 2, 2, 2, 2, 2, 2].get(random.below(30)).copied().unwrap_or(3);
        cnf.push(
            &(0..length).map(|_| Var::from_index(random.below(vars)).lit(random.coin())).collect::<Vec<_>>(),
        );
    }
    cnf
}

/// The lines of the run.
fn explain(cnf: &Cnf, procedure: Procedure, solver: &mut dyn Solver, keep_level_0: bool) -> Vec<String> {
    let (mut explanation, mut text) = (Explanation::new("", cnf, Names::new()), Vec::new());
    explanation.set_keep_level_0(keep_level_0);
    explanation.set_max_steps(if procedure == Procedure::LocalSearch { 40 } else { 100_000 });
    explanation.record("run", procedure, solver).unwrap();
    explanation.write_text(&mut text).unwrap();
    explanation.write_dot(std::io::sink()).unwrap();
    explanation.write_html(std::io::sink()).unwrap();
    let text = String::from_utf8(text).unwrap().replace(['│', '├', '└', '─'], " ");
    text.lines().skip_while(|line| !line.starts_with("==")).map(|line| line.trim().into()).collect()
}

/// The literals in a text, in their order.
fn lits(text: &str) -> Vec<i32> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '¬');
    words
        .filter(|word| word.contains('x'))
        .map(|word| word.replace('x', "").replace('¬', "-").parse().unwrap())
        .collect()
}

fn clause(text: &str) -> Clause {
    lits(text).into_iter().collect()
}

/// Each numbered line as its rule and the words after it.
fn step(line: &str) -> Option<(&str, Vec<&str>)> {
    let words: Vec<&str> = line.split_whitespace().collect();
    words.first()?.parse::<usize>().ok().map(|_| (words[1], words[2..].to_vec()))
}

fn inputs(cnf: &Cnf) -> BTreeMap<String, Clause> {
    let numbered = cnf.clauses().zip(1..);
    numbered
        .map(|(lits, number)| (format!("c{number}"), lits.iter().map(|lit| lit.to_dimacs()).collect()))
        .collect()
}

fn resolve(first: &Clause, second: &Clause, pivot: i32) -> Clause {
    let sign = if first.contains(&pivot) && second.contains(&-pivot) { pivot } else { -pivot };
    assert!(first.contains(&sign) && second.contains(&-sign), "{first:?} and {second:?} on {pivot}");
    first
        .iter()
        .filter(|&&lit| lit != sign)
        .chain(second.iter().filter(|&&lit| lit != -sign))
        .copied()
        .collect()
}

fn is_unsat(lines: &[String]) -> bool {
    lines.last().unwrap() == "Unsatisfiable."
}

/// The clauses of a printed set, which may go on over several lines.
fn clause_set(lines: &[String]) -> Vec<Clause> {
    let text: String =
        lines.iter().take_while(|line| line.starts_with(['{', '□'])).map(String::as_str).collect();
    let inner = text[1..text.len() - 1].replace('□', "{}");
    let mut clauses: Vec<Clause> = inner.split('{').skip(1).map(clause).collect();
    clauses.sort();
    clauses
}

#[test]
fn cdcl_ends_in_a_resolution_proof_of_the_empty_clause() {
    let mut refuted = 0;
    for (seed, keep_level_0) in (0..300).flat_map(|seed| [(seed, false), (seed, true)]) {
        let cnf = formula(seed);
        let mut solver =
            backjump_cdcl::Solver::with_options(backjump_cdcl::Options::preset("textbook").unwrap());
        let lines = explain(&cnf, Procedure::Cdcl, &mut solver, keep_level_0);
        let (mut known, mut conflict, mut learned) = (inputs(&cnf), Clause::new(), None);
        // The literals that have a unit clause by resolution.
        let mut units = Clause::new();
        for (rule, words) in lines.iter().filter_map(|line| step(line)) {
            let text = words.join(" ");
            let (shown, dropped) = text.split_once(';').unwrap_or((&text, ""));
            match rule {
                "Propagate" => {
                    let lit = lits(words[0])[0];
                    if known[words[2]].iter().all(|&other| other == lit || units.contains(&-other)) {
                        units.insert(lit);
                    }
                    continue;
                }
                "Conflict" => conflict = known[words[0]].clone(),
                "Explain" => conflict = resolve(&conflict, &known[words[2]], lits(words[0])[0]),
                "Learn" => {}
                _ => continue,
            }
            assert!(!keep_level_0 || dropped.is_empty(), "seed {seed}: {text}");
            for lit in lits(dropped) {
                assert!(units.contains(&-lit) && conflict.remove(&lit), "seed {seed}: {text}");
            }
            assert_eq!(clause(shown.split("gives").last().unwrap()), conflict, "seed {seed}: {text}");
            if rule == "Learn" {
                known.insert(words[0].into(), conflict.clone());
                learned = Some(conflict.clone());
            }
        }
        assert_eq!(learned == Some(Clause::new()), is_unsat(&lines), "seed {seed}");
        refuted += usize::from(is_unsat(&lines));
    }
    assert!(refuted > 200);
}

#[test]
fn an_unsatisfiable_tree_is_a_resolution_proof() {
    let (mut refuted, mut repeats) = (0, 0);
    for (seed, solver) in (0..300).flat_map(|seed| [(seed, Dpll::new()), (seed, Dpll::backtracking())]) {
        let cnf = formula(seed);
        let lines = explain(&cnf, Procedure::Dpll, &mut { solver }, false);
        let (mut known, mut last) = (inputs(&cnf), None);
        for line in lines.iter().filter(|line| line.starts_with('R')) {
            let (result, source) = line.split_once(" from ").unwrap();
            let words: Vec<&str> = source.split([' ', ';']).collect();
            let resolvent = resolve(&known[words[0]], &known[words[2]], lits(words[4])[0]);
            assert_eq!(clause(result), resolvent, "seed {seed}: {line}");
            if let Some(first) = words.get(6) {
                assert_eq!(known[*first], resolvent, "seed {seed}: {line}");
                repeats += 1;
            }
            known.insert(result.split(' ').next().unwrap().into(), resolvent.clone());
            last = Some(resolvent);
        }
        assert_eq!(last, is_unsat(&lines).then(Clause::new), "seed {seed}");
        refuted += usize::from(is_unsat(&lines));
    }
    assert!(refuted > 200 && repeats > 10);
}

#[test]
fn dpll_shows_what_is_left_and_which_variables_are_free() {
    let mut with_free = 0;
    for seed in 0..300 {
        let cnf = formula(seed);
        let lines = explain(&cnf, Procedure::Dpll, &mut Dpll::new(), false);
        let mut levels = vec![Vec::new()];
        for (position, line) in lines.iter().enumerate() {
            match step(line) {
                Some(("Back", words)) => levels.truncate(words[2].parse::<usize>().unwrap() + 1),
                Some((rule @ ("Decide" | "Flip" | "Pure" | "Propagate"), words)) => {
                    levels.extend(matches!(rule, "Decide" | "Flip").then(Vec::new));
                    levels.last_mut().unwrap().push(lits(words[0])[0]);
                    let trail = levels.concat();
                    let open = inputs(&cnf)
                        .into_values()
                        .filter(|clause| !trail.iter().any(|lit| clause.contains(lit)));
                    let mut left: Vec<Clause> = open
                        .map(|clause| clause.into_iter().filter(|lit| !trail.contains(&-lit)).collect())
                        .collect();
                    left.sort();
                    assert_eq!(clause_set(&lines[position + 1..]), left, "seed {seed}: {line}");
                }
                _ => {}
            }
        }
        if !is_unsat(&lines) {
            let verdict = lines.last().unwrap();
            let (assigned, free) = verdict.split_once("free").unwrap_or((verdict, ""));
            assert_eq!(clause(assigned), levels.concat().into_iter().collect(), "seed {seed}");
            with_free += usize::from(!free.is_empty());
        }
    }
    assert!(with_free > 5);
}

#[test]
fn davis_putnam_resolves_to_the_empty_clause_or_the_empty_set() {
    let mut refuted = 0;
    for seed in 0..300 {
        let cnf = formula(seed);
        let lines = explain(&cnf, Procedure::DavisPutnam, &mut DavisPutnam::new(), false);
        let is_tautology = |clause: &Clause| clause.iter().any(|lit| clause.contains(&-lit));
        let (mut set, mut pivot) = (inputs(&cnf), 0);
        set.retain(|_, clause| !is_tautology(clause));
        for (position, line) in lines.iter().enumerate() {
            let Some((rule, words)) = step(line) else { continue };
            match rule {
                "Eliminate" => pivot = lits(words[0])[0],
                "Resolve" => {
                    let resolvent = resolve(&set[words[0]], &set[words[2]], pivot);
                    assert_eq!(
                        line.ends_with("a tautology"),
                        is_tautology(&resolvent),
                        "seed {seed}: {line}"
                    );
                    if !is_tautology(&resolvent) {
                        assert_eq!(clause(line), resolvent, "seed {seed}: {line}");
                        set.insert(words[4].into(), resolvent);
                    }
                }
                _ => {
                    let dropped = set.remove(words[0]).unwrap();
                    assert!(set.values().any(|other| other.is_subset(&dropped)), "seed {seed}: {line}");
                }
            }
            if lines[position + 1].starts_with('{') {
                set.retain(|_, clause| !clause.contains(&pivot) && !clause.contains(&-pivot));
                let mut left: Vec<Clause> = set.values().cloned().collect();
                left.sort();
                assert_eq!(clause_set(&lines[position + 1..]), left, "seed {seed}: {line}");
            }
        }
        assert_eq!(set.values().any(Clause::is_empty), is_unsat(&lines), "seed {seed}");
        assert!(is_unsat(&lines) || set.is_empty(), "seed {seed}");
        refuted += usize::from(is_unsat(&lines));
    }
    assert!((100..300).contains(&refuted));
}

#[test]
fn local_search_lists_what_each_flip_leaves_false() {
    let mut candidates = 0;
    for (seed, method) in (0..90).zip(["gsat", "walksat", "probsat"].into_iter().cycle()) {
        let (cnf, mut options) = (formula(seed), backjump_walk::Options::default());
        for (name, value) in [("method", method), ("noise", "0"), ("flips", "12")] {
            options.set(name, value).unwrap();
        }
        let lines = explain(&cnf, Procedure::LocalSearch, &mut LocalSearch::with_options(options), false);
        let flip = |values: &Clause, lit: i32| {
            values.iter().map(|&old| if old == -lit { lit } else { old }).collect()
        };
        let (mut before, mut values, mut fewest) = (Clause::new(), Clause::new(), 0);
        for line in lines.iter().filter(|line| line.contains("leaves")) {
            let (flipped, leaves) = line.split_once("leaves").unwrap();
            let state = match step(line) {
                Some((rule, _)) => {
                    before = values;
                    values = if rule == "Try" { clause(flipped) } else { flip(&before, lits(flipped)[0]) };
                    values.clone()
                }
                None => flip(&before, lits(flipped)[0]),
            };
            let inputs = inputs(&cnf);
            let expected: Vec<&String> =
                inputs.keys().filter(|label| inputs[*label].is_disjoint(&state)).collect();
            let shown: Vec<&str> =
                leaves.split([' ', ',']).filter(|word| inputs.contains_key(*word)).collect();
            assert_eq!(shown.len(), expected.len().min(10), "seed {seed}: {line}");
            assert!(
                shown.iter().all(|label| expected.iter().any(|other| other == label)),
                "seed {seed}: {line}"
            );
            if step(line).is_some() {
                fewest = expected.len();
            } else {
                assert!(method != "gsat" || expected.len() >= fewest, "seed {seed}: {line}");
                candidates += 1;
            }
        }
    }
    assert!(candidates > 1000);
}
