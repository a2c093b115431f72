//! The backjump SAT solver behind the solver traits of [`rustsat`], and so with its encodings. It needs no C
//! compiler.
//!
//! ```
//! use backjump_rustsat::Backjump;
//! use rustsat::solvers::{Solve, SolveIncremental, SolverResult};
//! use rustsat::{lit, types::TernaryVal};
//!
//! let mut solver = Backjump::default();
//! solver.add_binary(lit![0], lit![1])?;
//! assert_eq!(solver.solve_assumps(&[!lit![0]])?, SolverResult::Sat);
//! assert_eq!(solver.lit_val(lit![1])?, TernaryVal::True);
//! # Ok::<(), anyhow::Error>(())
//! ```
//!
//! `Terminate` and `Learn` are left out, since their callbacks would keep the solver from being [`Send`]. Use
//! [`Interrupt`], and `on_learn` through [`Backjump::solver_mut`].

#![forbid(unsafe_code)]

pub use backjump_cdcl::{Configurable, Options};

use anyhow::{Result, ensure};
use backjump_cdcl::{self as cdcl, Limits, Model, Outcome, Stop};
use rustc_hash::FxHashSet;
use rustsat::solvers::{
    FlipLit, FreezeVar, GetInternalStats, Interrupt, InterruptSolver, LimitConflicts, LimitDecisions,
    LimitPropagations, PhaseLit, Propagate, PropagateResult, Solve, SolveIncremental, SolveStats,
    SolverResult, SolverState, SolverStats, StateError,
};
use rustsat::types::{Cl, Clause, Lit, TernaryVal, Var};
use rustsat::utils::Timer;
use std::fmt;

/// The manual's examples run as doctests here, where every crate that they use is at hand.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
#[doc = include_str!("../../../docs/proofs.md")]
struct Manual;

/// The backjump solver for rustsat. Its variable `n` is DIMACS variable `n + 1`.
///
/// A limit applies to each later call afresh, until it is removed. The solve time in the statistics is the
/// CPU time that the calling thread spent in those calls.
#[derive(Clone)]
pub struct Backjump {
    solver: backjump::Solver,
    limits: Limits,
    state: SolverState,
    /// The answer's model, in state `Sat`.
    model: Model,
    /// The answer's core, in state `Unsat`.
    core: Vec<Lit>,
    stats: SolverStats,
    total_length: usize,
    frozen: FxHashSet<Var>,
    /// Whether [`Extend`], which cannot fail, was given a clause that could not be added.
    clause_lost: bool,
}

impl Backjump {
    /// A solver with these options.
    pub fn with_options(options: Options) -> Self {
        Self {
            solver: backjump::Solver::with_options(options.into()),
            limits: Limits::new(),
            state: SolverState::Configuring,
            model: Model::default(),
            core: Vec::new(),
            stats: SolverStats::default(),
            total_length: 0,
            frozen: FxHashSet::default(),
            clause_lost: false,
        }
    }

    /// The solver itself, for what rustsat has no trait for: options, threads, proofs, clause groups. Limits set on it
    /// last until one is set through a trait.
    pub fn solver_mut(&mut self) -> &mut backjump::Solver {
        &mut self.solver
    }

    /// The CDCL search inside [`Backjump::solver_mut`]. Once it is given clauses, groups, hints or a proof in this way,
    /// it answers alone, without the detectors and engines.
    pub fn inner_mut(&mut self) -> &mut cdcl::Solver {
        self.solver.search_mut()
    }

    fn require(&self, required_state: SolverState) -> Result<()> {
        ensure!(self.state == required_state, StateError { required_state, actual_state: self.state });
        Ok(())
    }

    fn require_known_clauses(&mut self) -> Result<()> {
        ensure!(
            self.solver.knows_clauses(),
            "this needs all clauses, and the search was changed through `inner_mut`"
        );
        Ok(())
    }

    /// Converts literals, and notes their variables if all are in range.
    fn import(&mut self, lits: &[Lit]) -> Result<Vec<cdcl::Lit>> {
        let imported = lits.iter().copied().map(from_rustsat).collect::<Result<_>>()?;
        self.stats.max_var = self.stats.max_var.max(lits.iter().map(|lit| lit.var()).max());
        Ok(imported)
    }

    fn change_limits(&mut self, change: impl FnOnce(&mut Limits)) -> Result<()> {
        change(&mut self.limits);
        self.solver.set_limits(self.limits.clone());
        Ok(())
    }
}

fn from_rustsat(lit: Lit) -> Result<cdcl::Lit> {
    ensure!(lit.vidx() < cdcl::Var::LIMIT, "variable {} is beyond the solver's last", lit.vidx());
    Ok(cdcl::Var::from_index(lit.vidx()).lit(lit.is_pos()))
}

fn to_rustsat(lit: cdcl::Lit) -> Lit {
    Lit::new(lit.var().index() as u32, !lit.is_positive())
}

impl Default for Backjump {
    fn default() -> Self {
        Self::with_options(Options::default())
    }
}

impl fmt::Debug for Backjump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Backjump")
            .field("state", &self.state)
            .field("stats", &self.stats)
            .finish_non_exhaustive()
    }
}

impl Extend<Clause> for Backjump {
    fn extend<T: IntoIterator<Item = Clause>>(&mut self, clauses: T) {
        clauses.into_iter().for_each(|clause| self.extend([&clause]));
    }
}

impl<'a> Extend<&'a Clause> for Backjump {
    fn extend<T: IntoIterator<Item = &'a Clause>>(&mut self, clauses: T) {
        for clause in clauses {
            self.clause_lost |= self.add_clause_ref(clause).is_err();
        }
    }
}

impl Solve for Backjump {
    fn signature(&self) -> &'static str {
        concat!("backjump-", env!("CARGO_PKG_VERSION"))
    }

    fn reserve(&mut self, max_var: Var) -> Result<()> {
        self.import(&[max_var.pos_lit()])?;
        self.solver.declare_vars(max_var.idx() + 1);
        Ok(())
    }

    fn solve(&mut self) -> Result<SolverResult> {
        self.solve_assumps(&[])
    }

    fn lit_val(&self, lit: Lit) -> Result<TernaryVal> {
        self.require(SolverState::Sat)?;
        Ok(self.model.is_true(from_rustsat(lit)?).into())
    }

    fn add_clause_ref<C: AsRef<Cl> + ?Sized>(&mut self, clause: &C) -> Result<()> {
        let lits = self.import(clause.as_ref().as_ref())?;
        self.solver.add_lits(&lits);
        self.state = SolverState::Input;
        self.stats.n_clauses += 1;
        self.total_length += lits.len();
        Ok(())
    }
}

impl SolveIncremental for Backjump {
    fn solve_assumps(&mut self, assumps: &[Lit]) -> Result<SolverResult> {
        ensure!(!self.clause_lost, "a clause given to `extend` had a variable beyond the solver's last");
        // The solver would have to copy a model that is still held.
        (self.state, self.model) = (SolverState::Unknown, Model::default());
        let assumptions = self.import(assumps)?;
        let start = Timer::now();
        let outcome = self.solver.solve_with(&assumptions, &mut ());
        self.stats.cpu_solve_time += start.elapsed();
        match outcome {
            Outcome::Sat(model) => {
                (self.state, self.model) = (SolverState::Sat, model);
                self.stats.n_sat += 1;
                Ok(SolverResult::Sat)
            }
            Outcome::Unsat => {
                self.state = SolverState::Unsat;
                self.core = self.solver.failed_assumptions().iter().map(|&lit| to_rustsat(!lit)).collect();
                self.stats.n_unsat += 1;
                Ok(SolverResult::Unsat)
            }
            Outcome::Unknown(stop @ (Stop::ArenaFull | Stop::ProofFailed(_) | Stop::Failed(_))) => {
                Err(stop.into())
            }
            Outcome::Unknown(_) => {
                self.stats.n_terminated += 1;
                Ok(SolverResult::Interrupted)
            }
        }
    }

    fn core(&mut self) -> Result<Vec<Lit>> {
        self.require(SolverState::Unsat)?;
        Ok(self.core.clone())
    }
}

/// Stops the running call of a [`Backjump`], or else its next one.
#[derive(Clone, Debug)]
pub struct Interrupter(cdcl::Interrupt);

impl InterruptSolver for Interrupter {
    fn interrupt(&self) {
        self.0.trigger();
    }
}

impl Interrupt for Backjump {
    type Interrupter = Interrupter;

    fn interrupter(&mut self) -> Interrupter {
        Interrupter(self.solver.interrupt_handle())
    }
}

impl PhaseLit for Backjump {
    fn phase_lit(&mut self, lit: Lit) -> Result<()> {
        from_rustsat(lit).map(|lit| self.solver.hint_phase(lit))
    }

    fn unphase_var(&mut self, var: Var) -> Result<()> {
        from_rustsat(var.pos_lit()).map(|lit| self.solver.clear_phase(lit.var()))
    }
}

/// Exactly what unit propagation on the clauses implies. The literals that need no assumption are left out.
impl Propagate for Backjump {
    fn propagate(&mut self, assumps: &[Lit], phase_saving: bool) -> Result<PropagateResult> {
        self.require_known_clauses()?;
        let assumptions = self.import(assumps)?;
        let propagation = self.solver.propagate(&assumptions);
        let (lits, conflict) = (propagation.by_assumptions().to_vec(), propagation.is_conflict());
        if phase_saving {
            self.solver.save_phases(&lits);
        }
        Ok(PropagateResult { propagated: lits.into_iter().map(to_rustsat).collect(), conflict })
    }
}

impl FlipLit for Backjump {
    fn flip_lit(&mut self, lit: Lit) -> Result<bool> {
        self.require(SolverState::Sat)?;
        self.require_known_clauses()?;
        Ok(self.solver.flip(&mut self.model, from_rustsat(lit)?.var()))
    }

    fn is_flippable(&mut self, lit: Lit) -> Result<bool> {
        self.require(SolverState::Sat)?;
        self.require_known_clauses()?;
        Ok(self.solver.is_flippable(&self.model, from_rustsat(lit)?.var()))
    }
}

/// Freezing is only recorded: the solver restores an eliminated variable when it is used again.
impl FreezeVar for Backjump {
    fn freeze_var(&mut self, var: Var) -> Result<()> {
        self.frozen.insert(var);
        Ok(())
    }

    fn melt_var(&mut self, var: Var) -> Result<()> {
        self.frozen.remove(&var);
        Ok(())
    }

    fn is_frozen(&mut self, var: Var) -> Result<bool> {
        Ok(self.frozen.contains(&var))
    }
}

impl LimitConflicts for Backjump {
    fn limit_conflicts(&mut self, limit: Option<u32>) -> Result<()> {
        self.change_limits(|limits| limits.conflicts = limit.map(u64::from))
    }
}

impl LimitDecisions for Backjump {
    fn limit_decisions(&mut self, limit: Option<u32>) -> Result<()> {
        self.change_limits(|limits| limits.decisions = limit.map(u64::from))
    }
}

impl LimitPropagations for Backjump {
    fn limit_propagations(&mut self, limit: Option<u32>) -> Result<()> {
        self.change_limits(|limits| limits.propagations = limit.map(u64::from))
    }
}

impl SolveStats for Backjump {
    fn stats(&self) -> SolverStats {
        let avg_clause_len = self.total_length as f32 / self.stats.n_clauses.max(1) as f32;
        SolverStats { avg_clause_len, ..self.stats.clone() }
    }
}

impl GetInternalStats for Backjump {
    fn propagations(&self) -> usize {
        self.solver.statistics().propagations.try_into().unwrap_or(usize::MAX)
    }

    fn decisions(&self) -> usize {
        self.solver.statistics().decisions.try_into().unwrap_or(usize::MAX)
    }

    fn conflicts(&self) -> usize {
        self.solver.statistics().conflicts.try_into().unwrap_or(usize::MAX)
    }
}
