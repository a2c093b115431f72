//! Simplification without search, for a formula that another solver is to get.
//!
//! The rounds are those of inprocessing. No search pays for them here, so each gets ticks by the size of the formula.
//!
//! Invariant: the variables to keep are frozen, so the result has exactly the input's models as far as they go.

use crate::control::{Control, Origin};
use crate::search::Call;
use crate::{Options, Solver};
use backjump_core::{Cnf, Interrupt, Limits, Observer, Stop, Var};

/// What a round is paid for each literal of the input, as if a search had run for that long.
const TICKS_PER_LIT: u64 = 500;
/// A small formula is worth this much too.
const LEAST_TICKS: u64 = 50_000_000;
const MOST_ROUNDS: u64 = 10;

/// The simplified clauses, and the stack of `Formula::export_stack`.
pub fn preprocess(
    cnf: &Cnf,
    keep: &[Var],
    mut options: Options,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<(Cnf, Cnf), Stop> {
    options.simplify_effort += LEAST_TICKS + TICKS_PER_LIT * cnf.num_lits() as u64;
    let mut solver = Solver::with_options(options.clone());
    solver.add_cnf(cnf);
    let engine = &mut solver.engine;
    keep.iter().for_each(|var| _ = engine.formula.import_frozen(var.positive()));
    engine.formula.make_one_shot();

    let (origin, interrupt) = (Origin::now(&engine.formula.counters), &Interrupt::new());
    let call = &mut Call::new(&options, Control::new(observer, limits, interrupt, &origin), Vec::new());
    engine.prepare();
    let mut size = (usize::MAX, usize::MAX);
    for round in (0..MOST_ROUNDS).take_while(|_| options.simplify) {
        engine.simplify(call);
        let before = size;
        size = (engine.formula.active_vars(), engine.formula.arena.irredundant());
        let is_settled = size == before && round > options.eliminate_delay;
        if is_settled || engine.formula.is_refuted() || call.control.stop().is_some() {
            break;
        }
    }
    engine.formula.propagate_units();
    if call.control.poll(&engine.formula) {
        return Err(call.control.stop().cloned().unwrap_or(Stop::Interrupted));
    }
    Ok((engine.formula.export_clauses(), engine.formula.export_stack()))
}
