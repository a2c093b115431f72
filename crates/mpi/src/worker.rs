//! The thread that solves and splits a rank's cubes.
//!
//! A cube is assumed, never added, so all that the solver learns follows from the formula alone. It can be kept
//! for the next cube, and its units can go to other ranks.
//!
//! Invariant: the thread ends soon after the sender of its orders is dropped.

use crate::Settings;
use crate::message::{Lits, Order, Record, Report, Work};
use backjump_cdcl::Solver;
use backjump_core::{Cnf, Limits, Lit, Observer, Outcome, Statistics, Stop};
use backjump_cube::{Cutoff, Splitter};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

/// The levels that one split adds: few, so that the work of splitting is spread over the ranks too.
const LEVELS: usize = 3;
/// The cubes that one split makes.
pub const FAN_OUT: usize = 1 << LEVELS;
/// Levels of the default depth beyond a cube for each rank.
const SPARE_LEVELS: usize = 5;

/// The worker's end of its channels, which the solver polls.
struct Mailbox {
    orders: Receiver<Order>,
    reports: Sender<Report>,
    learned: Receiver<Lit>,
    /// Clauses that the formula has yet to be given.
    added: Vec<Lits>,
    /// Units that the solver has yet to be given.
    news: Vec<Lit>,
    /// Units that the splitter has yet to be given.
    splitter_news: Vec<Lit>,
    divide: bool,
    cancel: bool,
}

impl Mailbox {
    fn send(&self, report: Report) {
        // Nobody listens once the job is over.
        let _ = self.reports.send(report);
    }

    /// Waits for a cube. `None` at the end of the job.
    fn next_cube(&mut self) -> Option<Lits> {
        (self.divide, self.cancel) = (false, false);
        loop {
            match self.orders.recv().ok()? {
                Order::Solve(cube) => return Some(cube),
                Order::Add(clauses) => self.added = clauses,
                Order::Units(units) => self.note(&units),
                _ => {}
            }
        }
    }

    fn note(&mut self, units: &[Lit]) {
        self.news.extend(units);
        self.splitter_news.extend(units);
    }

    /// Passes on learned units, and takes in orders.
    fn poll(&mut self) {
        let learned: Vec<Lit> = self.learned.try_iter().collect();
        if !learned.is_empty() {
            self.send(Report::Found(Record::Units { lits: Lits(learned) }));
        }
        while !self.cancel {
            match self.orders.try_recv() {
                Ok(Order::Units(units)) => self.note(&units),
                Ok(Order::Divide) => self.divide = true,
                Ok(_) | Err(TryRecvError::Disconnected) => self.cancel = true,
                Err(TryRecvError::Empty) => return,
            }
        }
    }
}

impl Observer for Mailbox {
    fn should_stop(&mut self) -> bool {
        self.poll();
        self.cancel || self.divide || !self.news.is_empty()
    }
}

struct Worker {
    cnf: Arc<Cnf>,
    settings: Settings,
    depth: usize,
    mailbox: Mailbox,
    learner: Sender<Lit>,
    solver: Solver,
    /// The solver before any cube, if each cube is to have a fresh one.
    pristine: Option<Solver>,
    /// Made when first needed: many ranks never split.
    splitter: Option<Splitter>,
    /// The work of the solvers that have been replaced.
    retired: Statistics,
}

/// Serves `orders` until their sender is dropped. Its last report is [`Report::Bye`].
pub fn work(
    cnf: Arc<Cnf>,
    settings: Settings,
    ranks: usize,
    orders: Receiver<Order>,
    reports: Sender<Report>,
) {
    let (learner, learned) = mpsc::channel();
    let (added, news, splitter_news) = Default::default();
    let mut solver = Solver::with_options(settings.options.clone());
    solver.add_cnf(&cnf);
    let mut worker = Worker {
        depth: settings.depth.unwrap_or(ranks.next_power_of_two().ilog2() as usize + SPARE_LEVELS),
        mailbox: Mailbox {
            orders,
            reports,
            learned,
            added,
            news,
            splitter_news,
            divide: false,
            cancel: false,
        },
        pristine: (!settings.reuse).then(|| solver.clone()),
        splitter: None,
        retired: Statistics::default(),
        cnf,
        settings,
        learner,
        solver,
    };
    worker.mailbox.send(Report::Idle);
    while let Some(cube) = worker.mailbox.next_cube() {
        let report = worker.attack(cube);
        worker.mailbox.poll();
        worker.mailbox.send(report);
    }
    worker.mailbox.send(Report::Bye(Work::of(&worker.spent())));
}

impl Worker {
    fn attack(&mut self, cube: Lits) -> Report {
        let start = Instant::now();
        let seconds = || start.elapsed().as_micros() as f64 / 1e6;
        self.prepare_solver();
        let mut levels = self.depth.saturating_sub(cube.len()).min(LEVELS);
        let mut split_at = self.spent().conflicts.saturating_add(self.allowance(&cube));
        loop {
            if levels > 0 {
                if let Some(branches) = self.split(&cube, levels) {
                    return Report::Found(Record::Split { cube, branches, seconds: seconds() });
                }
                // Look-ahead has refuted or satisfied the cube. Only the solver's word counts.
                (levels, split_at) = (0, self.spent().conflicts.saturating_add(self.allowance(&cube)));
            }
            if self.mailbox.cancel {
                return Report::Idle;
            }
            self.add_news();
            self.solver.set_limits(self.limits(split_at));
            match self.solver.solve_with(&cube, &mut self.mailbox) {
                Outcome::Sat(model) => {
                    let lits = Lits::of_model(&model);
                    return Report::Found(Record::Model { cube, lits, seconds: seconds() });
                }
                Outcome::Unsat => {
                    let failed = self.solver.failed_assumptions();
                    let failed =
                        Lits(if self.settings.prune || failed.is_empty() { failed } else { &cube }.to_vec());
                    if let [lit] = failed[..]
                        && self.settings.share
                    {
                        let _ = self.learner.send(!lit);
                    }
                    return Report::Found(Record::Refuted { cube, failed, seconds: seconds() });
                }
                Outcome::Unknown(Stop::Interrupted) if !std::mem::take(&mut self.mailbox.divide) => {}
                Outcome::Unknown(Stop::Interrupted) => levels = LEVELS,
                Outcome::Unknown(Stop::ConflictLimit) if self.limits(u64::MAX).conflicts != Some(0) => {
                    levels = LEVELS
                }
                Outcome::Unknown(stop) => return Report::Halted(stop.into()),
            }
        }
    }

    fn prepare_solver(&mut self) {
        for clause in std::mem::take(&mut self.mailbox.added) {
            Arc::make_mut(&mut self.cnf).push(&clause);
            self.pristine.iter_mut().chain([&mut self.solver]).for_each(|solver| solver.add_lits(&clause));
        }
        if let Some(pristine) = &self.pristine {
            self.retired = self.spent();
            self.solver = pristine.clone();
        }
        if self.settings.share {
            let learner = self.learner.clone();
            self.solver.on_learn(1, move |clause| {
                if let &[unit] = clause {
                    let _ = learner.send(unit);
                }
            });
        }
    }

    fn add_news(&mut self) {
        for unit in self.mailbox.news.drain(..) {
            self.pristine.iter_mut().chain([&mut self.solver]).for_each(|solver| solver.add_lits(&[unit]));
        }
    }

    /// The conflicts after which `cube` is split. Their growth lets cubes finish even where splitting is no help.
    fn allowance(&self, cube: &[Lit]) -> u64 {
        if !self.settings.resplit {
            return u64::MAX;
        }
        let resplits = cube.len().saturating_sub(self.depth) / LEVELS;
        self.settings.split_conflicts.max(1).saturating_mul(2u64.saturating_pow(resplits as u32))
    }

    fn spent(&self) -> Statistics {
        let mut spent = self.retired.clone();
        spent.include(&self.solver.statistics());
        spent
    }

    /// What is left of the rank's limits, with no conflict beyond number `split_at`. The rank's other thread
    /// keeps the clock and the interrupt.
    fn limits(&self, split_at: u64) -> Limits {
        let mut given = self.settings.limits.clone();
        (given.time, given.interrupt) = (None, None);
        given.conflicts = Some(given.conflicts.map_or(split_at, |most| most.min(split_at)));
        given.remaining(&self.spent(), Duration::ZERO)
    }

    /// The branches below `cube`, if there are several.
    fn split(&mut self, cube: &[Lit], levels: usize) -> Option<Vec<Lits>> {
        let splitter = self.splitter.get_or_insert_with(|| Splitter::new(&self.cnf));
        self.mailbox.splitter_news.drain(..).for_each(|unit| splitter.add_unit(unit));
        let cubes = splitter.split(cube, Cutoff::cubes(FAN_OUT).with_depth(levels), &mut || {
            self.mailbox.poll();
            self.mailbox.cancel
        });
        (cubes.len() > 1).then(|| cubes.iter().map(|part| Lits(part.lits()[cube.len()..].to_vec())).collect())
    }
}
