//! A short CDCL search that decides the variables in the order of their numbers, always with the same value.
//!
//! Encoders tend to number variables in the order in which a person would fill them in: row by row, or step by
//! step. Activity and saved phases soon lose that order. This is a complete solver on its own copy of the formula.
//!
//! Invariant: it holds that copy only between its first turn and its last.

use crate::Note;
use crate::engine::{Counters, Engine, Evidence, Finding, Report, SLICE, Turn};
use crate::input::Formula;
use backjump_cdcl::Solver;
use backjump_core::{Cnf, Limits, Observer, Outcome, Stop};

const NAME: &str = "ordered search";
/// The order leads to a model soon or hardly ever, so it gets this many ticks in all.
const TOTAL_TICKS: u64 = 20_000_000;
/// A formula of more clauses and literals than this gets one turn, so that its copy does not stay in memory.
const MAX_KEPT_SIZE: u64 = 1 << 16;
/// About the ticks of loading one clause or literal.
const LOAD_TICKS: u64 = 2;
/// About the most ticks of one propagation, by which a turn is cut into calls.
const PROPAGATION_TICKS: u64 = 20;

const SETTINGS: [(&str, &str); 8] = [
    ("decide", "first"),
    ("save_phases", "off"),
    ("target", "off"),
    ("rephase", "off"),
    ("mode", "stable"),
    ("restart", "off"),
    ("simplify", "off"),
    ("lucky", "off"),
];

pub struct Ordered {
    value: bool,
    solver: Option<Solver>,
    size: u64,
    ticks: u64,
    answers: u64,
}

impl Ordered {
    pub fn new(formula: &Formula, value: bool) -> Self {
        Self { value, solver: None, size: formula.size(), ticks: 0, answers: 0 }
    }

    fn load(&self, cnf: &Cnf) -> Solver {
        let mut solver = Solver::new();
        for (name, value) in SETTINGS.into_iter().chain([("phase", if self.value { "on" } else { "off" })]) {
            solver.configure(name, value).expect("the solver has these options");
        }
        solver.add_cnf(cnf);
        solver
    }
}

struct Poll<'a>(&'a mut dyn FnMut() -> bool);

impl Observer for Poll<'_> {
    fn should_stop(&mut self) -> bool {
        (self.0)()
    }
}

impl Engine for Ordered {
    fn least_turn(&self) -> Option<u64> {
        // Each call starts from the first variable again, so a turn must be several passes over the formula.
        let passes = if self.size <= MAX_KEPT_SIZE { 2 } else { 4 };
        let least = self.size.saturating_mul(passes * LOAD_TICKS).max(SLICE);
        (self.ticks.saturating_add(least) <= TOTAL_TICKS).then_some(least)
    }

    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report {
        let (mut solver, loading) = match self.solver.take() {
            Some(solver) => (solver, 0),
            None => (self.load(turn.formula.read()), LOAD_TICKS * self.size),
        };
        let allowed = turn.ticks.min(TOTAL_TICKS - self.ticks);
        let (before, mut ticks) = (solver.statistics().ticks, loading);
        let outcome = loop {
            let propagations =
                (allowed.saturating_sub(ticks) / PROPAGATION_TICKS).max(self.size / 4).max(1000);
            solver.set_limits(Limits::new().with_propagations(propagations));
            let outcome = solver.solve_with(&[], &mut Poll(turn.should_stop));
            ticks = loading + solver.statistics().ticks - before;
            if outcome != Outcome::Unknown(Stop::PropagationLimit) || ticks >= allowed {
                break outcome;
            }
        };
        self.ticks += ticks;
        let finding = match outcome {
            Outcome::Sat(model) => Some((Finding::Model(model), Note::Satisfied(NAME))),
            Outcome::Unsat => Some((Finding::Refuted(Evidence::None), Note::Refuted(NAME))),
            Outcome::Unknown(Stop::PropagationLimit)
                if self.size <= MAX_KEPT_SIZE && self.least_turn().is_some() =>
            {
                self.solver = Some(solver);
                return Report::nothing(ticks);
            }
            Outcome::Unknown(_) => None,
        };
        self.ticks = TOTAL_TICKS;
        self.answers = finding.is_some().into();
        Report { ticks, finding }
    }

    fn counters(&self) -> Counters {
        vec![("ordered_answers", self.answers)]
    }
}
