//! Copies of one solver that search side by side and pass each other clauses: the parts of a portfolio.
//!
//! Who runs them, on which threads, and when they exchange is up to the caller; `backjump-parallel` does that. A
//! worker's search depends only on its options and on what it receives before each slice.
//!
//! Invariant: all workers of a team hold formulas with the same answer, and any one's answer is the team's.

use crate::control::Origin;
use crate::team::{Message, Role, Team};
use crate::{Lit, Observer, OptionError, Options, Outcome, Solver, Statistics, Stop};
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

/// Until there is a follower, a slice is at least this many ticks per clause, which pays for making one.
const FOUNDER_TICKS_PER_CLAUSE: u64 = 4;

/// What one [`Worker`] has for the others of its team: clauses that it has learned, and from the leader now and then
/// the simplified formula. Clones are cheap.
#[derive(Clone)]
pub struct Shared(Arc<Message>);

impl Shared {
    /// If not 0, the sender is about to simplify, and expects its next slice to take this many more ticks. Workers
    /// that meet at a barrier after each slice do best to search as much longer.
    pub fn absence(&self) -> u64 {
        self.0.absence
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shared").field("clauses", &self.0.clauses.clauses().count()).finish_non_exhaustive()
    }
}

/// One solver of a team, from [`Solver::lead`], [`Solver::lead_call`] or [`Solver::fork`].
///
/// The first is the leader, which simplifies the formula for all. The others only search, and vivify what they learn.
#[derive(Debug)]
pub struct Worker {
    solver: Solver,
    origin: Origin,
    assumptions: Vec<Lit>,
    /// The leader's options before it led.
    options: Options,
}

impl Solver {
    /// Makes this solver the leader of a team that will [solve once](Solver::solve_once). Its limits count from now.
    pub fn lead(mut self) -> Worker {
        self.make_final();
        self.lead_call(&[])
    }

    /// Makes this solver the leader of a team for one call under `assumptions`. [`Worker::resign`] gives it back.
    pub fn lead_call(mut self, assumptions: &[Lit]) -> Worker {
        self.engine.team = Team::found();
        let (origin, options) = (Origin::now(&self.engine.formula.counters), self.options().clone());
        Worker { solver: self, origin, assumptions: assumptions.to_vec(), options }
    }

    /// [Leads](Solver::lead) a team, and makes it `count` workers, at least one, when the first elimination has shrunk
    /// the formula. The first is the leader, and keeps its callback and its interrupt handle. Breaks with the outcome
    /// if there is one before it is time to copy; with the option `learn` off there always is, since nothing could be
    /// shared.
    pub fn fork(
        self,
        count: usize,
        observer: &mut dyn Observer,
    ) -> ControlFlow<(Outcome, Statistics), Vec<Worker>> {
        let mut leader = self.lead();
        loop {
            if let Some(outcome) = leader.run(observer) {
                return ControlFlow::Break((outcome, leader.statistics()));
            }
            if leader.is_simplified() {
                break;
            }
        }
        match (1..count).map(|_| leader.recruit(observer)).collect::<Result<Vec<_>, _>>() {
            Ok(followers) => ControlFlow::Continue([leader].into_iter().chain(followers).collect()),
            Err(stop) => ControlFlow::Break((Outcome::Unknown(stop), leader.statistics())),
        }
    }
}

impl Worker {
    /// Sets one option of this worker.
    pub fn configure(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        self.solver.configure(name, value)
    }

    /// Searches for one slice, of about the option `share_interval` ticks. `None` if there is no outcome yet.
    pub fn run(&mut self, observer: &mut dyn Observer) -> Option<Outcome> {
        let (formula, is_founder) =
            (&self.solver.engine.formula, self.solver.engine.team.role == Role::Founder);
        let least =
            if is_founder { FOUNDER_TICKS_PER_CLAUSE * formula.arena.irredundant() as u64 } else { 0 };
        let until = formula.counters.ticks + self.solver.options().share_interval.max(least);
        self.solver.advance(&self.assumptions, &self.origin, until, observer)
    }

    /// Asked of the leader: whether its first elimination is over or will never come, so that waiting would not make
    /// copies much smaller.
    pub fn is_simplified(&self) -> bool {
        self.solver.engine.is_simplified(self.solver.options())
    }

    /// Makes a follower: a copy with this worker's options, limits and statistics, which writes to the same proof. Fails
    /// if a limit or the observer says to stop.
    pub fn recruit(&mut self, observer: &mut dyn Observer) -> Result<Worker, Stop> {
        if !self.solver.engine.formula.enter() {
            return Err(Stop::Poisoned);
        }
        self.solver.engine.settle();
        self.solver.engine.formula.leave();
        if let Some(stop) = self.solver.poll(&self.origin, observer) {
            return Err(stop);
        }
        let engine = &mut self.solver.engine;

        let (follower, own) = (engine.team.recruit(&mut engine.formula), std::mem::take(&mut engine.team));
        let mut solver = self.solver.clone();
        (solver.engine.team, self.solver.engine.team) = (follower, own);
        solver.engine.formula.join(&self.solver.engine.formula);
        let (assumptions, options) = (self.assumptions.clone(), self.options.clone());
        Ok(Worker { solver, origin: self.origin.clone(), assumptions, options })
    }

    /// Ends the call of a leader, and returns the solver with its own options and all that it has learned. If one of
    /// the `followers` has answered, `winner` is its position, and the solver gets its failed assumptions.
    pub fn resign(self, followers: Vec<Worker>, winner: Option<usize>) -> Solver {
        let mut solver = self.solver;
        for (position, follower) in followers.into_iter().enumerate() {
            if follower.solver.engine.team.is_with(&solver.engine.team) {
                if winner == Some(position) {
                    solver.set_failed(follower.solver.failed_assumptions().to_vec());
                }
                solver.engine.formula.dismiss(follower.solver.engine.formula);
            }
        }
        solver.engine.leave_team();
        if *solver.options() != self.options {
            solver.set_options(self.options);
        }
        solver
    }

    /// What is new since the last time: units, low-glue clauses, and perhaps the leader's formula.
    pub fn export(&mut self) -> Shared {
        let engine = &mut self.solver.engine;
        Shared(Arc::new(engine.team.send(&mut engine.formula)))
    }

    /// Has the next slice take in what another worker of the team has exported. That of another team is ignored.
    pub fn import(&mut self, shared: Shared) {
        self.solver.engine.team.receive(shared.0);
    }

    /// The work so far, that before it was recruited included.
    pub fn statistics(&self) -> Statistics {
        self.solver.statistics()
    }
}
