//! The solver as a WebAssembly module that imports nothing. `tests/web/wasm.mjs` runs it under Node.
//!
//! `cargo build --release -p backjump --no-default-features --example wasm --target wasm32-unknown-unknown`

use backjump::{Limits, Lit, Outcome, Solver};
use std::cell::RefCell;
use std::time::Duration;

thread_local! {
    /// The solver, and the clause that is being added.
    static STATE: RefCell<(Solver, Vec<Lit>)> = RefCell::default();
}

/// Starts over, with up to this many threads.
#[unsafe(no_mangle)]
pub extern "C" fn sat_reset(threads: u32) {
    let mut solver = Solver::new();
    solver.set_threads(threads as usize);
    STATE.set((solver, Vec::new()));
}

/// Adds a literal to the clause, or with 0 the clause to the solver.
#[unsafe(no_mangle)]
pub extern "C" fn sat_add(number: i32) {
    STATE.with_borrow_mut(|(solver, clause)| match Lit::from_dimacs(number) {
        Ok(lit) => clause.push(lit),
        Err(_) => solver.add_lits(&std::mem::take(clause)),
    });
}

/// 10 for satisfiable, 20 for unsatisfiable and 0 for unknown. 0 seconds are no limit.
#[unsafe(no_mangle)]
pub extern "C" fn sat_solve(seconds: u32) -> u32 {
    STATE.with_borrow_mut(|(solver, _)| {
        let limits = Limits::new();
        solver.set_limits(if seconds == 0 {
            limits
        } else {
            limits.with_time(Duration::from_secs(seconds.into()))
        });
        match solver.solve() {
            Outcome::Sat(_) => 10,
            Outcome::Unsat => 20,
            Outcome::Unknown(_) => 0,
        }
    })
}

/// The conflicts of all calls.
#[unsafe(no_mangle)]
pub extern "C" fn sat_conflicts() -> f64 {
    STATE.with_borrow(|(solver, _)| solver.statistics().conflicts as f64)
}

/// The number of models, rounded, or NaN if it was not found.
#[unsafe(no_mangle)]
pub extern "C" fn sat_count() -> f64 {
    let count = STATE.with_borrow_mut(|(solver, _)| solver.count(None));
    count.ok().and_then(|count| count.to_string().parse().ok()).unwrap_or(f64::NAN)
}

#[test]
fn it_solves_and_counts() {
    sat_reset(1);
    [1, 2, 0].into_iter().for_each(|number| sat_add(number));
    assert_eq!((sat_solve(0), sat_count()), (10, 3.0));
}
