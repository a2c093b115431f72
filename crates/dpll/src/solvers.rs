//! The public solvers: what each keeps between calls, around a procedure that starts afresh every time.
//!
//! Invariant: no answer is given before its proof is flushed.

use crate::formula::Formula;
use crate::monitor::Monitor;
use crate::proof::Proof;
use crate::{DavisPutnamOptions, Options, resolution, search};
use backjump_core::{Limits, Lit, Observer, Outcome, ProofSink, Solver, Statistics, Stop};

/// What a solver keeps between calls.
#[derive(Debug, Default)]
struct Shell {
    formula: Formula,
    limits: Limits,
    work: Statistics,
    proof: Option<Proof>,
}

impl Shell {
    fn new(counters: &[&'static str]) -> Self {
        let mut shell = Self::default();
        shell.work.counters = counters.iter().map(|&name| (name, 0)).collect();
        shell
    }

    fn solve(
        &mut self,
        observer: &mut dyn Observer,
        procedure: impl FnOnce(&Formula, Monitor<'_>, Option<&mut Proof>) -> Result<Outcome, Stop>,
    ) -> Result<Outcome, Stop> {
        self.formula.check_size()?;
        let mut monitor = Monitor::new(&mut self.work, &self.limits, observer);
        monitor.poll()?;
        let proof = self.proof.as_mut().map_or(Ok(None), |proof| proof.resume(&self.formula))?;
        let outcome = procedure(&self.formula, monitor, proof);
        self.proof.as_mut().map_or(Ok(()), Proof::flush)?;
        outcome
    }
}

impl Clone for Shell {
    fn clone(&self) -> Self {
        Self {
            formula: self.formula.clone(),
            limits: self.limits.clone(),
            work: self.work.clone(),
            proof: None,
        }
    }
}

/// The procedure of Davis, Logemann and Loveland (1962): unit propagation, pure literals and splitting, with
/// chronological backtracking.
///
/// Each call searches afresh, and stops once every clause is satisfied; variables left open are false in the
/// model. Trying a decision's other value is no new decision. The counters are `backtracks`, `pure_literals`
/// and `max_depth`. A clone has no proof.
#[derive(Clone, Debug)]
pub struct Dpll {
    options: Options,
    shell: Shell,
}

impl Dpll {
    /// Plain backtracking: a solver with [`Options::backtracking`].
    pub fn backtracking() -> Self {
        Self::with_options(Options::backtracking())
    }
}

/// The procedure of Davis and Putnam (1960): eliminates one variable after another by exhaustive resolution,
/// and rebuilds a model backward.
///
/// Each call starts afresh. It makes no decisions, so only the limits on time and memory and the interrupt apply.
/// An observer sees the steps `Eliminate`, `Resolve` and `Subsume`, or `Conflict` for an empty input clause. The
/// counters are `eliminated`, `resolvents`, `subsumed` and `max_clauses`. A clone has no proof.
///
/// ```
/// use backjump_core::{Cnf, Solver};
/// use backjump_dpll::DavisPutnam;
///
/// let mut solver = DavisPutnam::new();
/// solver.add_cnf(&Cnf::from_clauses([[1, 2], [-1, 2], [1, -2], [-1, -2]])?);
/// assert!(solver.solve().is_unsat());
/// assert_eq!(solver.statistics().counter("resolvents"), Some(3));
/// # Ok::<(), backjump_core::InvalidLit>(())
/// ```
#[derive(Clone, Debug)]
pub struct DavisPutnam {
    options: DavisPutnamOptions,
    shell: Shell,
}

macro_rules! implement_solver {
    ($solver:ident, $options:ident, $procedure:ident) => {
        impl $solver {
            /// A solver without clauses, with the default options.
            pub fn new() -> Self {
                Self::with_options($options::default())
            }

            /// A solver without clauses.
            pub fn with_options(options: $options) -> Self {
                Self { options, shell: Shell::new($procedure::COUNTERS) }
            }

            /// Sends the proof of later calls to `sink`, in place of any earlier one.
            ///
            /// Lemmas are numbered right after the clauses given so far. So if `sink` needs hints (LRAT), set
            /// a new one after adding clauses between calls, or the next may end in [`Stop::ProofFailed`].
            pub fn set_proof(&mut self, sink: Box<dyn ProofSink>) {
                self.shell.proof = Some(Proof::new(sink));
            }
        }

        impl Default for $solver {
            fn default() -> Self {
                Self::new()
            }
        }

        impl Solver for $solver {
            fn add_lits(&mut self, clause: &[Lit]) {
                self.shell.formula.add(clause);
            }

            fn declare_vars(&mut self, count: usize) {
                self.shell.formula.declare_vars(count);
            }

            fn set_limits(&mut self, limits: Limits) {
                self.shell.limits = limits;
            }

            fn solve_observed(&mut self, observer: &mut dyn Observer) -> Outcome {
                let options = &self.options;
                self.shell
                    .solve(observer, |formula, monitor, proof| {
                        $procedure::solve(formula, options, monitor, proof)
                    })
                    .unwrap_or_else(Outcome::Unknown)
            }

            fn statistics(&self) -> Statistics {
                self.shell.work.clone()
            }
        }
    };
}
implement_solver!(Dpll, Options, search);
implement_solver!(DavisPutnam, DavisPutnamOptions, resolution);
