//! The cross-check and the API check, in small numbers.

use xtask::campaign::{self, Case};
use xtask::{Tally, api, count, cross};

/// Also checks that cases survive being saved, without which a failure could not be replayed.
fn pass<C: Case>(count: u64, draw: impl Fn(u64) -> C + Sync) -> Tally {
    for text in (0..50).map(|number| draw(number).to_string()) {
        assert_eq!(text.parse::<C>().unwrap().to_string(), text);
    }
    let (tally, failure) = campaign::run(count, 1, draw, |_, _| {});
    if let Some(failure) = failure {
        let shrunk = failure.shrink(|case| campaign::attempt(case, &mut Tally::default()));
        panic!(
            "{}\nsave this for `cargo xtask {} --replay FILE`:\n{}",
            shrunk.fault,
            C::COMMAND,
            shrunk.case
        );
    }
    tally
}

fn assert_happened(tally: &Tally, names: &[&str]) {
    for name in names {
        assert!(tally.count(name) > 0, "no {name}:\n{tally}");
    }
}

#[test]
fn all_solvers_agree_and_prove_it() {
    let cases = cross::Cases::new(1, None);
    let tally = pass(1500, |number| cases.draw(number));
    assert_happened(&tally, &["cdcl", "cdcl-once", "dpll", "backtrack", "dp", "walk", "brute"]);
    assert_happened(
        &tally,
        &["refutations checked, DRAT", "refutations checked, LRAT", "searches repeated unobserved"],
    );
    assert!(tally.count("formulas satisfiable") > 400, "{tally}");
    assert!(tally.count("formulas unsatisfiable, with a checked proof") > 400, "{tally}");
}

#[test]
fn every_structure_detector_fires_and_agrees() {
    let cases = cross::Cases::new(1, None).structured();
    let tally = pass(1000, |number| cases.draw(number));
    assert_happened(&tally, &["structure"]);
    let detectors = ["structure_", "parity_", "counting_", "symmetry_"];
    let idle = tally.never_fired().filter(|name| detectors.iter().any(|prefix| name.starts_with(prefix)));
    assert_eq!(idle.collect::<Vec<_>>(), [""; 0], "{tally}");
}

#[test]
fn call_sequences_agree_with_dpll() {
    let scripts = api::Scripts::new(1, None);
    let tally = pass(500, |number| scripts.draw(number));
    assert_happened(
        &tally,
        &[
            "models checked",
            "failed sets re-solved",
            "failed sets minimised",
            "enumerations completed",
            "learned clauses re-proved",
            "queries stopped on purpose",
            "derivations checked step by step",
            "propagations repeated",
            "flips made",
            "flips refused",
            "models by priority shown best",
            "models reconstructed",
        ],
    );
    assert!(tally.never_fired().all(|name| name != "kept_assumptions"), "{tally}");
    assert_eq!(tally.never_fired().find(|name| name.starts_with("collect")), None, "{tally}");
}

/// The proof is checked only where `veripb` is installed.
#[test]
fn a_proof_by_symmetry_holds_for_the_clauses_that_come_later() {
    for polls in 1..40 {
        let script = format!(
            "backjump api-check 1
veripb symmetry_stray=on structure_eager=on parity=off counting=off structure_advance=1000000
add 4 5\nadd 1 -3\nadd -3 2\nadd -1 -2\nadd 3 -1\nadd 3 -2\nadd 2 1
brake polls {polls}\nsolve\nadd -5\nsolve\nadd -4 1\nsolve\n"
        );
        assert_eq!(campaign::attempt(&script.parse::<api::Script>().unwrap(), &mut Tally::default()), Ok(()));
    }
}

#[test]
fn clauses_that_a_propagator_holds_back_count_as_much_as_any() {
    let scripts = api::Scripts::new(1, None).with_propagator();
    let tally = pass(300, |number| scripts.draw(number));
    assert_happened(
        &tally,
        &["models of a propagator checked", "refutations with a propagator re-solved", "bad reasons refused"],
    );
    let is_needed = |name: &&str| name.starts_with("propagator_") || *name == "restored_variables";
    assert_eq!(tally.never_fired().find(is_needed), None, "{tally}");
}

#[test]
fn counts_agree_with_brute_force_and_listing() {
    let mut tallies = Vec::new();
    for (size, cases) in [(None, 500), (Some(30), 150)] {
        let questions = count::Questions::new(1, size);
        tallies.push(pass(cases, |number| questions.draw(number)));
    }
    assert_happened(
        &tallies[0],
        &["counts equal to brute force", "counts equal to listing", "counts under a projection"],
    );
    let is_idle =
        |name: &&str| name.starts_with("count_") && tallies[1].never_fired().any(|other| other == *name);
    assert_eq!(tallies[0].never_fired().find(is_idle), None, "{}{}", tallies[0], tallies[1]);
}

#[test]
fn every_method_finishes_proofs() {
    let cases = cross::Cases::new(1, None).structured().with_every_proof();
    let tally = pass(500, |number| cases.draw(number));
    let clausal = ["parity", "counting", "cover search", "look-ahead"];
    let mut expected = vec![("DRAT", &clausal[..]), ("LRAT", &clausal)];
    if tally.count("VeriPB proofs not checked, for lack of veripb") == 0 {
        let removing =
            &["twins", "clausal fixing", "orbitopal fixing", "negation fixing", "lex-leader clauses"];
        expected.extend([("VeriPB", &clausal[..]), ("VeriPB", removing)]);
    }
    for (kind, methods) in expected {
        for method in methods {
            assert_happened(&tally, &[&format!("refutations checked, {kind}, by {method}")]);
        }
    }
}

#[test]
fn call_sequences_agree_with_every_method_forced_and_on_threads() {
    let scripts = api::Scripts::new(1, None).structured();
    let tally = pass(400, |number| scripts.draw(number));
    assert_happened(
        &tally,
        &["clauses added after symmetry was broken", "clauses added past the front door"],
    );
    let answers = ["_refutations", "_answers", "_fixed"];
    assert_eq!(
        tally.never_fired().find(|name| answers.iter().any(|end| name.ends_with(end))),
        None,
        "{tally}"
    );

    let scripts = api::Scripts::new(0, Some(40)).on_threads(3);
    let tally = pass(150, |number| scripts.draw(number));
    assert!(tally.never_fired().all(|name| !["imported_clauses", "adoptions"].contains(&name)), "{tally}");
}
