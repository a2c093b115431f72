//! Counts the models of a formula exactly, without listing them.
//!
//! ```
//! use backjump_core::{Cnf, Var};
//! use backjump_count::Counter;
//!
//! let cnf = Cnf::from_clauses([1..=100])?;
//! assert_eq!(Counter::new().count(&cnf, None)?.to_string(), "1267650600228229401496703205375");
//! assert_eq!(Counter::new().count(&cnf, Some(&[Var::from_index(0)]))?.to_u64(), Some(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The formula is first simplified in ways that keep its count. Then DPLL splits it into components that share no variable,
//! multiplies their counts, and caches each (Sang, Bacchus, Beame, Kautz and Pitassi, 2004; Thurley, 2006). A tree
//! decomposition says where to branch so that it falls apart soon (Korhonen and Järvisalo, 2021).

#![forbid(unsafe_code)]

mod backbone;
mod count;
mod decomposition;
mod meter;
mod problem;
mod search;
mod support;
mod tree;

pub use count::Count;

use backjump_core::{Cnf, Limits, Lit, Model, Observer, Outcome, Statistics, Stop, Var, declare_options};
use meter::{Effort, Meter};
use problem::Problem;

declare_options! {
    /// The counter's options. Set them by name through [`Configurable`](backjump_core::Configurable).
    pub struct Options {
        /// Kilobytes that the model counter's cache may take. Half of a memory limit counts instead if that is less.
        count_cache: u64 = 2_000_000, [0, 1 << 32];
        /// Let the model counter propagate the clauses that it learns.
        count_learn: bool = true;
        /// Conflicts before the model counter first forgets learned clauses; later times are further apart.
        count_reduce_interval: u64 = 5000, [1, 1_000_000_000];
        /// Let the model counter branch by a tree decomposition.
        count_decompose: bool = true;
        /// Before counting, fix the literals that all models share.
        count_backbone: bool = true;
        /// Before counting, find the variables that others define, and eliminate those that are cheap to.
        count_define: bool = true;
        /// Millions of ticks that each of those three may take.
        count_effort: u64 = 200, [0, 1_000_000];
    }
}

/// An exact model counter. Each call stands alone.
#[derive(Clone, Debug, Default)]
pub struct Counter {
    options: Options,
    search: backjump_cdcl::Options,
    limits: Limits,
    statistics: Statistics,
}

impl Counter {
    /// A counter with the default options and no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// A counter with these options of its own, and these for the CDCL solver that simplifies for it.
    pub fn with_options(options: Options, search: backjump_cdcl::Options) -> Self {
        Self { options, search, ..Self::default() }
    }

    /// Sets the limits of each later call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// The number of assignments to `projection` that extend to a model; with `None`, of all models over the variables up
    /// to [`Cnf::num_vars`]. A call that is stopped gives no number.
    pub fn count(&mut self, cnf: &Cnf, projection: Option<&[Var]>) -> Result<Count, Stop> {
        self.count_with(cnf, projection, None, &mut ())
    }

    /// The same, from a model if one is known, and with an observer whose [`Observer::should_stop`] is obeyed.
    pub fn count_with(
        &mut self,
        cnf: &Cnf,
        projection: Option<&[Var]>,
        model: Option<&Model>,
        observer: &mut dyn Observer,
    ) -> Result<Count, Stop> {
        let mut meter = Meter::new(&self.limits, observer);
        let result = self.run(cnf, projection, model, &mut meter);
        self.statistics.include(&meter.into_statistics());
        result
    }

    /// The work of all calls so far.
    pub fn statistics(&self) -> Statistics {
        self.statistics.clone()
    }

    fn run(
        &self,
        cnf: &Cnf,
        projection: Option<&[Var]>,
        model: Option<&Model>,
        meter: &mut Meter<'_>,
    ) -> Result<Count, Stop> {
        let mut problem = Problem::new(cnf, projection, model);
        let mut solver = backjump_cdcl::Solver::with_options(self.search.clone());
        solver.add_cnf(&problem.cnf);
        if model.is_some() {
            solver.save_lits(&problem.model.lits().collect::<Vec<Lit>>());
        }
        match meter.solve(&mut solver, &[], Effort::Conflicts(u64::MAX))? {
            Outcome::Sat(model) => problem.model = model,
            _ => return Ok(Count::from(0)),
        }
        let ticks = self.options.count_effort * 1_000_000;
        if self.options.count_backbone {
            backbone::fix(&mut problem, solver, ticks, meter)?;
        }
        problem.simplify(None, &self.search, meter)?;
        if self.options.count_define {
            let support = support::find(&mut problem, ticks, meter)?;
            problem.simplify(Some(&support), &self.search, meter)?;
        }
        let mut scores = vec![0.0; problem.cnf.num_vars()];
        if self.options.count_decompose {
            scores = decomposition::scores(&problem.cnf, ticks, meter)?;
        }
        let mut count = search::count(&problem, scores, &self.options, meter)?;
        log::debug!(
            "count: {} decisions, {} conflicts, {} ticks",
            meter.work.decisions,
            meter.work.conflicts,
            meter.work.ticks
        );
        count.double(problem.free);
        Ok(count)
    }
}
