//! Exhaustive simulation as an engine. It plans in attempts, and then knows its cost.
//!
//! Invariant: the ticks that it expects and reports are those of one thread, as the search's are.

use crate::Note;
use crate::engine::{Attempts, Counters, Engine, Evidence, Finding, Report, SLICE, Turn};
use crate::input::Formula;
use backjump_detect::{Budget, Exhausted, Residual};
use backjump_simulate as simulate;

const NAME: &str = "simulation";
/// It goes on earning for so many ticks after planning: they improve the plan, and meet models with small inputs.
const OPENING_TICKS: u64 = 30_000_000;
/// After that, a plan that would take more ticks than this, which is hours, is not worth its memory.
const MAX_KEPT_TICKS: u64 = 1 << 39;

pub struct Simulation {
    attempts: Attempts,
    plan: Option<simulate::Simulation>,
    threads: u64,
    enumerated: u64,
    counters: Counters,
}

impl Simulation {
    pub fn new(formula: &Formula) -> Self {
        let attempts = Attempts::new(formula.size().saturating_mul(20));
        Self {
            attempts,
            plan: None,
            threads: 1,
            enumerated: 0,
            counters: simulate::Simulation::no_counters(),
        }
    }

    fn make_plan(&mut self, turn: Turn<'_, '_>) -> Report {
        let mut budget = Budget::new(turn.ticks, turn.should_stop);
        let plan = Residual::new(turn.formula.read(), &mut budget).and_then(|residual| match residual {
            Some(residual) => {
                simulate::Simulation::plan(&residual, &turn.setting.options.simulate, &mut budget)
            }
            None => Ok(None),
        });
        self.attempts.record(turn.ticks, matches!(plan, Err(Exhausted)));
        self.plan = plan.ok().flatten();
        self.threads = turn.setting.threads as u64;
        if let Some(plan) = &self.plan {
            self.counters = plan.counters();
        }
        Report::nothing(budget.ticks())
    }
}

impl Engine for Simulation {
    fn least_turn(&self) -> Option<u64> {
        match self.plan {
            None => self.attempts.next(),
            Some(_) => (self.enumerated < OPENING_TICKS).then_some(SLICE),
        }
    }

    fn expected_ticks(&self) -> Option<u64> {
        self.plan.as_ref().map(|plan| plan.expected_ticks() / self.threads)
    }

    fn take_turn(&mut self, turn: Turn<'_, '_>) -> Report {
        let Some(plan) = &mut self.plan else { return self.make_plan(turn) };
        let run = plan.run(turn.ticks.saturating_mul(self.threads), turn.setting.threads, turn.should_stop);
        let ticks = run.ticks / self.threads;
        self.enumerated += ticks;
        self.counters = plan.counters();
        let finding = match run.finding {
            simulate::Finding::Refuted => (Finding::Refuted(Evidence::None), Note::Refuted(NAME)),
            simulate::Finding::Satisfied(model) => (Finding::Model(model), Note::Satisfied(NAME)),
            _ => {
                let is_hopeless = self.enumerated >= OPENING_TICKS && plan.expected_ticks() > MAX_KEPT_TICKS;
                self.plan.take_if(|_| is_hopeless);
                return Report::nothing(ticks);
            }
        };
        self.plan = None;
        Report { ticks, finding: Some(finding) }
    }

    fn counters(&self) -> Counters {
        self.counters.clone()
    }
}
