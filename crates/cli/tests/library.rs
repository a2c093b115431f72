//! The package as a library: what `backjump::Solver` adds to the CDCL solver.

mod common;

use backjump::proof::{Buffer, Format, Writer, check};
use backjump::{Cnf, Limits, Lit, Note, Observer, Outcome, Progress, Solver, Stop, Var};
use backjump_generate::{Answer, mutilated_chessboard, pigeonhole, random_ksat, shuffle, tseitin_parity};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};

const AT_ONCE: (&str, &str) = ("structure_advance", "10000000");

fn solver(settings: &[(&str, &str)]) -> (Solver, Receiver<Note>) {
    let (mut solver, (sender, notes)) = (Solver::new(), mpsc::channel());
    settings.iter().for_each(|(name, value)| solver.configure(name, value).unwrap());
    solver.set_limits(Limits::new().with_conflicts(200_000));
    solver.on_note(move |note| _ = sender.send(note));
    (solver, notes)
}

fn lit(number: i32) -> Lit {
    Lit::from_dimacs(number).unwrap()
}

fn counter(solver: &Solver, name: &str) -> u64 {
    solver.statistics().counter(name).unwrap()
}

/// Adds `cnf` so that it holds only if 1001 and 1002 do, among clauses that give 1003 and 1004 a part too.
fn add_guarded(solver: &mut Solver, cnf: &Cnf) {
    for (clause, guard) in cnf.clauses().zip([-1001, -1002].into_iter().cycle()) {
        solver.add_lits(&[clause, &[lit(guard)]].concat());
    }
    solver.add_clause([-1003, 1005]).unwrap();
    solver.add_clause([-1004, -1005, 1006]).unwrap();
}

#[test]
fn the_library_and_the_command_give_the_same_statistics() {
    for cnf in [pigeonhole(13, 12), random_ksat(150, 650, 3, 1), tseitin_parity(60, 4, Answer::Unsat, 1)] {
        let cnf = cnf.unwrap();
        let (mut solver, _) = solver(&[("seed", "7")]);
        solver.add_cnf(&cnf);
        let (_, once) = solver.clone().solve_once(&mut ());
        assert!(!matches!(solver.solve(), Outcome::Unknown(_)));
        assert_eq!(solver.statistics(), once);
        let run = common::run("--json --seed 7", common::text(&cnf));
        let stats = &serde_json::from_str::<serde_json::Value>(&run.out).unwrap()["stats"];
        assert!(once.common().iter().all(|&(name, count)| stats[name] == count), "{run:?}");
        assert!(once.counters.iter().all(|&(name, count)| stats["counters"][name] == count), "{run:?}");
    }
}

#[test]
fn short_calls_add_up_on_one_query_and_cost_nothing_on_many() {
    let (mut same, _) = solver(&[]);
    same.add_cnf(&pigeonhole(14, 13).unwrap());
    same.set_limits(Limits::new().with_conflicts(50));
    assert!((0..2000).any(|_| same.solve().is_unsat()));

    let (mut many, _) = solver(&[]);
    many.add_cnf(&random_ksat(300, 1270, 3, 1).unwrap());
    many.set_limits(Limits::new().with_conflicts(50));
    (0..600).for_each(|call| _ = many.solve_assuming([1 + call % 300]).unwrap());
    assert_eq!(counter(&many, "engine_ticks"), 0);
    assert!(counter(&many, "structure_ticks") < many.statistics().ticks / 100);
}

#[test]
fn counting_saves_across_queries() {
    let (mut solver, _) = solver(&[]);
    solver.add_cnf(&pigeonhole(14, 13).unwrap());
    solver.set_limits(Limits::new().with_conflicts(50));
    assert!((1000..5000).any(|unrelated| solver.solve_assuming([unrelated]).unwrap().is_unsat()));
    assert_eq!(solver.failed_assumptions(), []);
}

#[test]
fn every_method_names_only_the_assumptions_that_it_needs() {
    let (pigeons, xors) = (pigeonhole(13, 12).unwrap(), tseitin_parity(80, 4, Answer::Unsat, 1).unwrap());
    for (cnf, settings, method) in [
        (&pigeons, [AT_ONCE, ("symmetry", "off")], "counting_refutations"),
        (&xors, [AT_ONCE, ("symmetry", "off")], "parity_refutations"),
        (&pigeons, [AT_ONCE, ("counting", "off")], "symmetry_clausal_fixes"),
    ] {
        let (mut solver, _) = solver(&settings);
        add_guarded(&mut solver, cnf);
        assert!(solver.solve_assuming([1003, 1002, 1004, 1001, 1007]).unwrap().is_unsat(), "{method}");
        assert_eq!(solver.failed_assumptions(), [lit(1002), lit(1001)], "{method}");
        assert!(counter(&solver, method) > 0);
        assert!(solver.solve_assuming([1001]).unwrap().is_sat());
    }
}

#[test]
fn the_models_that_symmetry_breaking_removes_are_there_afterwards() {
    let (mut solver, notes) = solver(&[AT_ONCE]);
    let (sender, learned) = mpsc::channel();
    solver.on_learn(100, move |clause| sender.send(clause.to_vec()).unwrap());
    solver.add_cnf(&pigeonhole(5, 5).unwrap());
    assert!(solver.solve().is_sat());
    assert!(notes.try_iter().any(|note| matches!(note, Note::SymmetryBroken(_))));
    assert_eq!(learned.try_iter().count(), 0);
    assert_eq!(solver.models(None).try_count(), Ok(120));
    for seat in 1..=25 {
        solver.push();
        solver.add_clause([seat]).unwrap();
        assert!(solver.solve().model().is_some_and(|model| model.is_true(seat)));
        solver.pop();
    }
}

#[test]
fn a_refutation_ends_with_its_group() {
    let (mut solver, _) = solver(&[]);
    solver.push();
    solver.add_cnf(&pigeonhole(14, 13).unwrap());
    assert!(solver.solve().is_unsat());
    solver.pop();
    assert!(solver.solve().is_sat());
}

#[test]
fn hints_decide_the_model_even_if_an_engine_has_one() {
    let (mut solver, _) = solver(&[AT_ONCE, ("engine_advance", "1000000")]);
    solver.add_cnf(&pigeonhole(6, 6).unwrap());
    let seats = [6, 11, 16, 21, 26, 31];
    seats.into_iter().for_each(|seat| solver.hint_phase(lit(seat)));
    assert!(solver.solve().model().is_some_and(|model| seats.into_iter().all(|seat| model.is_true(seat))));
}

fn proving(settings: &[(&str, &str)], format: Format, cnf: &Cnf) -> (Solver, Receiver<Note>, Buffer) {
    let ((mut solver, notes), buffer) = (solver(settings), Buffer::new());
    solver.set_proof(Box::new(Writer::new(buffer.clone(), format))).unwrap();
    solver.add_cnf(cnf);
    (solver, notes, buffer)
}

#[test]
fn counting_and_parity_finish_a_proof_that_the_search_has_begun() {
    for cnf in [pigeonhole(13, 12), mutilated_chessboard(12), tseitin_parity(80, 4, Answer::Unsat, 1)] {
        let cnf = shuffle(&cnf.unwrap(), 1);
        for (format, is_final) in
            [(Format::DratBinary, true), (Format::DratText, false), (Format::LratBinary, false)]
        {
            let (mut solver, _, buffer) = proving(&[("structure_proof", "0")], format, &cnf);
            let (outcome, statistics) =
                if is_final { solver.solve_once(&mut ()) } else { (solver.solve(), solver.statistics()) };
            assert!(outcome.is_unsat() && statistics.conflicts > 0);
            assert!(check(&cnf, &buffer.bytes()[..]).unwrap().rat_steps > 0);
        }
    }
}

#[test]
fn a_large_system_of_xors_needs_no_search() {
    let mut cnf = shuffle(&tseitin_parity(4000, 4, Answer::Unsat, 1).unwrap(), 1);
    cnf.add_clause([1, 2, 3]).unwrap();
    let call = |cnf: &Cnf, ticks| {
        let mut solver = Solver::new();
        solver.configure("structure_balanced", ticks).unwrap();
        solver.set_limits(Limits::new().with_conflicts(1));
        solver.add_cnf(cnf);
        (solver.solve().is_unsat(), solver.statistics().counter("structure_turns"))
    };
    assert_eq!(call(&cnf, "8"), (true, Some(1)));
    assert_eq!(call(&cnf, "0"), (false, Some(0)));
    assert_eq!(call(&backjump_generate::random_ksat(3000, 12_000, 3, 1).unwrap(), "8"), (false, Some(0)));

    let (mut solver, _, _) = proving(&[], Format::VeriPb, &cnf);
    assert!(solver.solve().is_unsat() && solver.statistics().conflicts == 0);
}

/// Stops a call at this poll.
struct Countdown(u64);

impl Observer for Countdown {
    fn should_stop(&mut self) -> bool {
        self.0 = self.0.wrapping_sub(1);
        self.0 == 0
    }
}

#[test]
fn a_call_that_is_stopped_while_it_writes_the_refutation_is_completed_by_the_next() {
    let cnf = pigeonhole(15, 14).unwrap();
    let (mut solver, notes, buffer) = proving(&[AT_ONCE], Format::LratText, &cnf);
    assert_eq!(solver.solve_with(&[], &mut Countdown(10)), Outcome::Unknown(Stop::Interrupted));
    assert!(notes.try_iter().any(|note| matches!(note, Note::CountingRefuted(..))));
    assert!(check(&cnf, &buffer.bytes()[..]).is_err());
    assert_eq!(solver.models(None).try_count(), Ok(0));
    assert!(solver.solve().is_unsat() && solver.solve_assuming([1]).unwrap().is_unsat());
    backjump::proof::check_derivation(&cnf, &buffer.bytes()[..]).unwrap();
    check(&cnf, &buffer.bytes()[..]).unwrap();
}

#[test]
fn symmetry_runs_under_a_pseudo_boolean_proof_only() {
    let (cnf, settings) = (pigeonhole(7, 6).unwrap(), [AT_ONCE, ("counting", "off")]);
    for (format, is_broken) in [(Format::LratText, false), (Format::VeriPb, true)] {
        let (mut solver, notes, buffer) = proving(&settings, format, &cnf);
        assert!(solver.solve().is_unsat());
        let notes: Vec<Note> = notes.try_iter().collect();
        assert_eq!(notes.contains(&Note::NeedsVeriPb("symmetry")), !is_broken);
        assert_eq!(notes.iter().any(|note| matches!(note, Note::SymmetryBroken(_))), is_broken);
        assert_eq!(
            buffer.bytes().ends_with(b"conclusion UNSAT : -1;\nend pseudo-Boolean proof;\n"),
            is_broken
        );
    }
}

#[test]
fn threads_work_under_assumptions_and_across_calls() {
    let cnf = random_ksat(150, 700, 3, 1).unwrap();
    let run = || {
        let (mut solver, _, buffer) =
            proving(&[("share_interval", "20000"), ("structure", "off")], Format::LratBinary, &Cnf::new());
        solver.set_threads(3);
        solver.set_deterministic(true);
        add_guarded(&mut solver, &cnf);
        assert!(solver.solve_assuming([1001, 1003, 1002]).unwrap().is_unsat());
        assert_eq!(solver.failed_assumptions(), [lit(1001), lit(1002)]);
        assert!(counter(&solver, "imported_clauses") > 0);
        assert!(solver.solve_assuming([1001, 1004]).unwrap().is_sat());
        [1001, 1002].into_iter().for_each(|guard| solver.add_clause([guard]).unwrap());
        assert!(solver.solve().is_unsat());
        check(&solver.clauses().unwrap(), &buffer.bytes()[..]).unwrap();
        solver.statistics()
    };
    assert_eq!(run(), run());
}

#[test]
fn the_handle_stops_a_detector_and_is_cleared() {
    let (mut solver, _) = solver(&[AT_ONCE]);
    solver.add_cnf(&pigeonhole(13, 12).unwrap());
    solver.interrupt_handle().trigger();
    assert_eq!(solver.solve(), Outcome::Unknown(Stop::Interrupted));
    assert!(solver.solve().is_unsat());
}

#[test]
fn a_panic_of_the_users_code_poisons_it() {
    struct Faulty;
    impl Observer for Faulty {
        fn progress(&mut self, _: &Progress) {
            panic!("a fault");
        }
    }
    let (mut solver, _) = solver(&[]);
    solver.add_cnf(&pigeonhole(13, 12).unwrap());
    assert!(catch_unwind(AssertUnwindSafe(|| solver.solve_with(&[], &mut Faulty))).is_err());
    solver.configure(AT_ONCE.0, AT_ONCE.1).unwrap();
    assert_eq!(solver.solve(), Outcome::Unknown(Stop::Poisoned));
}

#[test]
fn an_engines_model_has_the_assumed_variables_and_the_solver_can_be_sent() {
    let (mut solver, notes) = solver(&[("engine_advance", "1000000")]);
    solver.add_cnf(&random_ksat(24, 70, 3, 1).unwrap());
    let outcome = std::thread::spawn(move || solver.solve_assuming([40]).unwrap()).join().unwrap();
    assert!(matches!(notes.recv(), Ok(Note::Satisfied(_))));
    assert!(outcome.model().is_some_and(|model| model.value(Var::from_index(39)) && model.num_vars() == 40));
}

#[test]
fn random_phases_give_each_seed_its_own_model() {
    let model = |seed: u64, random_phases| {
        let (mut solver, _) = solver(&[("seed", &seed.to_string()), ("random_phases", random_phases)]);
        solver.add_cnf(&random_ksat(60, 100, 3, 1).unwrap());
        solver.solve().model().unwrap().lits().collect::<Vec<_>>()
    };
    let distinct = |on| (0..10).map(|seed| model(seed, on)).collect::<std::collections::HashSet<_>>().len();
    assert_eq!((distinct("off"), distinct("on")), (1, 10));
    assert_eq!(model(3, "on"), model(3, "on"));
}
