//! Counts that are known from mathematics, and limits. `cargo xtask count-check` has the random formulas.

use backjump_core::{Cnf, Configurable, Interrupt, Limits, Stop, Var};
use backjump_count::{Counter, Options};

fn count(cnf: &Cnf, projection: Option<&[Var]>) -> String {
    Counter::new().count(cnf, projection).unwrap().to_string()
}

fn path(vertices: i32) -> Cnf {
    Cnf::from_clauses((1..vertices).map(|vertex| [-vertex, -vertex - 1])).unwrap()
}

fn fibonacci(n: usize) -> u128 {
    (0..n).fold((0, 1), |(a, b), _| (b, a + b)).0
}

#[test]
fn a_path_has_a_fibonacci_number_of_independent_sets() {
    assert_eq!(count(&path(180), None), fibonacci(182).to_string());
    let middle: Vec<Var> = (100..250).map(Var::from_index).collect();
    assert_eq!(count(&path(500), Some(&middle)), fibonacci(152).to_string());
    let apart: Vec<Var> = (0..500).step_by(5).map(Var::from_index).collect();
    assert_eq!(count(&path(500), Some(&apart)), (1_u128 << 100).to_string());
}

#[test]
fn a_long_chain_takes_little_memory() {
    let mut options = Options::default();
    options.set("count_effort", "5").unwrap();
    let mut counter = Counter::with_options(options, Default::default());
    counter.set_limits(Limits::new().with_memory(10 << 20));
    let chain = Cnf::from_clauses((1..10_000).map(|var| [-var, var + 1])).unwrap();
    assert_eq!(counter.count(&chain, None), Ok(10_001.into()));
}

#[test]
fn clauses_that_share_no_variable_multiply() {
    let cnf = Cnf::from_clauses((0..20).map(|n| [3 * n + 1, -3 * n - 2, 3 * n + 3])).unwrap();
    assert_eq!(count(&cnf, None), 7_u64.pow(20).to_string());
    assert_eq!(count(&Cnf::from_clauses([1..=100]).unwrap(), None), ((1_u128 << 100) - 1).to_string());
}

#[test]
fn queens_are_counted_with_any_cache() {
    for kilobytes in ["0", "1", "100000"] {
        let mut options = Options::default();
        options.set("count_cache", kilobytes).unwrap();
        let mut counter = Counter::with_options(options, Default::default());
        assert_eq!(counter.count(&backjump_generate::queens(8).unwrap(), None), Ok(92.into()));
    }
}

#[test]
fn edges_of_the_input() {
    let cnf = |clauses: &[&[i32]]| Cnf::from_clauses(clauses.iter().copied()).unwrap();
    let vars =
        |numbers: &[usize]| numbers.iter().map(|number| Var::from_index(number - 1)).collect::<Vec<_>>();
    assert_eq!(count(&cnf(&[]), None), "1");
    assert_eq!(count(&cnf(&[&[]]), Some(&[])), "0");
    assert_eq!(count(&cnf(&[&[3, -3], &[1, 1]]), None), "4");
    assert_eq!(count(&cnf(&[&[1, 2]]), Some(&[])), "1");
    assert_eq!(count(&cnf(&[&[1, i32::MAX]]), Some(&vars(&[1, 1, 7, i32::MAX as usize]))), "6");
}

#[test]
fn a_stopped_count_gives_no_number() {
    let (cnf, interrupt) = (backjump_generate::random_ksat(200, 400, 3, 1).unwrap(), Interrupt::new());
    interrupt.trigger();
    for (limits, stop) in [
        (Limits::new().with_decisions(20_000), Stop::DecisionLimit),
        (Limits::new().with_conflicts(0), Stop::ConflictLimit),
        (Limits::new().with_memory(1000), Stop::MemoryLimit),
        (Limits::new().with_interrupt(interrupt), Stop::Interrupted),
    ] {
        let mut counter = Counter::new();
        counter.set_limits(limits);
        assert_eq!(counter.count(&cnf, None), Err(stop));
    }
}
