//! The class `Solver`. Its doc comments are the docstrings.
//!
//! Invariant: arguments are converted before the solver is locked, since that may run any Python code.

use crate::convert::{self, natural, numbers, value_error};
use crate::files;
use crate::interrupt::{self, exception};
use crate::models::Models;
use crate::simplified::Reconstruction;
use crate::slot::Slot;
use backjump::{Configurable, Lit, Model, Options, Outcome, Statistics, Stop, Var};
use pyo3::exceptions::{PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyList, PyString};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, TryLockError};

/// More threads than any machine has, which would only use up its memory.
const MOST_THREADS: usize = 1024;

/// An incremental SAT solver. A literal is a non-zero integer, as in DIMACS, and a clause is any iterable of them.
///
/// `preset` and the other keywords are those that `backjump options` lists. With `proof`, a refutation is written to that
/// file as "drat", "drat-binary", "lrat", "lrat-binary" or "veripb"; `close` completes it.
#[pyclass(frozen, module = "backjump")]
pub struct Solver {
    state: Mutex<State>,
    handle: backjump::Interrupt,
}

#[derive(Clone)]
pub struct State {
    pub slot: Slot,
    /// Counts the changes to the clauses.
    pub edition: u64,
    /// The last call's answer, and the edition that it is about.
    outcome: Option<(Outcome, u64)>,
    failed: Vec<Lit>,
    /// The work until it was closed.
    statistics: Statistics,
}

impl State {
    pub fn solver(&mut self) -> PyResult<&mut backjump::Solver> {
        self.slot.get()
    }

    /// The solver, for a call that changes its clauses and adds so many.
    fn edit(&mut self, added: usize) -> PyResult<&mut backjump::Solver> {
        self.edition += 1;
        self.slot.clauses += added;
        self.solver()
    }

    fn conclude(&mut self, outcome: Outcome) -> PyResult<Option<bool>> {
        let answer = match &outcome {
            Outcome::Unknown(stop) if !interrupt::is_requested(stop) => return Err(exception(stop.clone())),
            Outcome::Unknown(_) => None,
            _ => Some(outcome.is_sat()),
        };
        self.outcome = Some((outcome, self.edition));
        Ok(answer)
    }

    fn model(&self) -> PyResult<&Model> {
        let model = self.outcome.as_ref().and_then(|(outcome, _)| outcome.model());
        model
            .ok_or_else(|| PyRuntimeError::new_err("there is no model: the last `solve` did not return True"))
    }

    fn failed(&self) -> PyResult<&[Lit]> {
        match self.outcome {
            Some((Outcome::Unsat, _)) => Ok(&self.failed),
            _ => Err(PyRuntimeError::new_err("there is no core: the last `solve` did not return False")),
        }
    }

    fn require_fresh_answer(&self) -> PyResult<()> {
        match self.outcome {
            Some((_, edition)) if edition != self.edition => {
                Err(PyRuntimeError::new_err("the clauses have changed since the last `solve`"))
            }
            _ => Ok(()),
        }
    }
}

/// An option's value as the command line spells it.
fn spelling(value: &Bound<'_, PyAny>) -> PyResult<String> {
    if let Ok(switch) = value.cast::<PyBool>() {
        Ok(if switch.is_true() { "on" } else { "off" }.into())
    } else if value.is_instance_of::<PyInt>() || value.is_instance_of::<PyString>() {
        Ok(value.str()?.to_string())
    } else {
        Err(PyTypeError::new_err(format!("an option is a bool, an integer or a string, not {value:?}")))
    }
}

fn settings(keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Vec<(String, String)>> {
    keywords.into_iter().flatten().map(|(name, value)| Ok((name.extract()?, spelling(&value)?))).collect()
}

impl Solver {
    fn of(state: State) -> Self {
        let handle = state.slot.peek().map(backjump::Solver::interrupt_handle).unwrap_or_default();
        Self { state: Mutex::new(state), handle }
    }

    /// Never waits for another holder, which may be this very thread, inside a signal handler.
    pub fn lock(&self) -> PyResult<MutexGuard<'_, State>> {
        let mut state = match self.state.try_lock() {
            Ok(state) => state,
            // The solver notices a panic by itself.
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => {
                return Err(PyRuntimeError::new_err(
                    "the solver is busy with another call; only `interrupt` works meanwhile",
                ));
            }
        };
        state.slot.settle();
        Ok(state)
    }
}

#[pymethods]
impl Solver {
    #[new]
    #[pyo3(signature = (
        clauses=None, *, threads=None, deterministic=false, preset="default", proof=None, proof_format="drat", **options
    ))]
    fn new(
        clauses: Option<&Bound<'_, PyAny>>,
        threads: Option<&Bound<'_, PyAny>>,
        deterministic: bool,
        preset: &str,
        proof: Option<PathBuf>,
        proof_format: &str,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let unknown = || {
            value_error(format_args!("`{preset}` is no preset; there are {}", Options::PRESETS.join(", ")))
        };
        let mut all = Options::preset(preset).ok_or_else(unknown)?;
        settings(options)?.iter().try_for_each(|(name, value)| all.set(name, value)).map_err(value_error)?;
        let threads = threads.map_or(Ok(1), |threads| natural(threads, "the number of threads"))?;
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(value_error(format_args!("the number of threads must be from 1 to {MOST_THREADS}")));
        }
        let (format, cnf) = (files::proof_format(proof_format)?, clauses.map(convert::cnf).transpose()?);

        let mut solver = backjump::Solver::with_options(all);
        solver.set_threads(threads);
        solver.set_deterministic(deterministic);
        if let Some(path) = proof {
            solver.set_proof(Box::new(files::proof_writer(&path, format)?)).map_err(value_error)?;
        }
        cnf.iter().for_each(|cnf| solver.add_cnf(cnf));
        let statistics = Statistics::default();
        Ok(Self::of(State {
            slot: Slot::new(Some(solver), cnf.map_or(0, |cnf| cnf.num_clauses())),
            edition: 0,
            outcome: None,
            failed: Vec::new(),
            statistics,
        }))
    }

    /// Sets options for the calls to come. On an error none is set.
    #[pyo3(signature = (**options))]
    fn configure(&self, options: Option<&Bound<'_, PyDict>>) -> PyResult<()> {
        let (settings, mut state) = (settings(options)?, self.lock()?);
        let solver = state.solver()?;
        let mut trial = solver.options().clone();
        settings.iter().try_for_each(|(name, value)| trial.set(name, value)).map_err(value_error)?;
        settings.iter().try_for_each(|(name, value)| solver.configure(name, value)).map_err(value_error)
    }

    /// Adds a clause. On an error nothing is added.
    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        let lits = convert::lits(Some(clause))?;
        self.lock()?.edit(1)?.add_lits(&lits);
        Ok(())
    }

    /// Adds every clause of an iterable, and returns their number. On an error nothing is added.
    fn add_clauses(&self, clauses: &Bound<'_, PyAny>) -> PyResult<usize> {
        let cnf = convert::cnf(clauses)?;
        self.lock()?.edit(cnf.num_clauses())?.add_cnf(&cnf);
        Ok(cnf.num_clauses())
    }

    /// Adds the clauses and declared variables of a DIMACS file, which may be compressed. On an error nothing is added.
    fn add_dimacs(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let (cnf, mut state) = (files::read_cnf(py, &path)?, self.lock()?);
        let solver = state.edit(cnf.num_clauses())?;
        py.detach(|| solver.add_cnf(&cnf));
        Ok(())
    }

    /// The highest variable that has been used or declared.
    #[getter]
    fn num_vars(&self) -> PyResult<usize> {
        Ok(self.lock()?.solver()?.num_vars())
    }

    /// Declares the variable after all those in use, and returns it.
    fn new_var(&self) -> PyResult<i32> {
        self.lock()?
            .edit(0)?
            .new_var()
            .map(Var::to_dimacs)
            .ok_or_else(|| value_error("no variable number is left"))
    }

    /// Whether there is a model in which the assumptions hold; `None` if a limit or an interrupt came first.
    ///
    /// The limits are `time` in seconds, `conflicts`, `decisions`, `propagations`, `memory` in bytes, and an `interrupt`.
    /// Other threads run meanwhile, and Ctrl-C raises `KeyboardInterrupt`. The solver stays usable either way.
    #[pyo3(signature = (assumptions=None, **limits))]
    fn solve(
        &self,
        py: Python<'_>,
        assumptions: Option<&Bound<'_, PyAny>>,
        limits: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Option<bool>> {
        let (assumptions, limits) = (convert::lits(assumptions)?, interrupt::limits(limits)?);
        let mut state = self.lock()?;
        // The solver would have to copy a model that is still held.
        state.outcome = None;
        let outcome =
            state.slot.run(py, limits, move |solver, observer| solver.solve_with(&assumptions, observer))?;
        state.failed = state.solver()?.failed_assumptions().to_vec();
        state.conclude(outcome)
    }

    /// Solves and closes the solver, which keeps its model. Knowing that nothing follows, it numbers a proof's clauses and
    /// variables right after the input's, as outside checkers expect.
    #[pyo3(signature = (**limits))]
    fn solve_once(&self, py: Python<'_>, limits: Option<&Bound<'_, PyDict>>) -> PyResult<Option<bool>> {
        let (limits, mut state) = (interrupt::limits(limits)?, self.lock()?);
        // A closed solver keeps its last answer.
        state.solver()?;
        (state.outcome, state.failed) = (None, Vec::new());
        let (outcome, statistics) = state.slot.run_closing(py, limits, |solver, observer| {
            solver.take().expect("it is open").solve_once(observer)
        })?;
        state.statistics = statistics;
        state.conclude(outcome)
    }

    /// Why the last `solve` returned `None`, if it did.
    #[getter]
    fn stop_reason(&self) -> PyResult<Option<String>> {
        Ok(match &self.lock()?.outcome {
            Some((Outcome::Unknown(stop), _)) => Some(Stop::to_string(stop)),
            _ => None,
        })
    }

    /// After `solve` has returned True, the true literal of each variable, in order.
    fn model<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let model = self.lock()?.model()?.clone();
        PyList::new(py, model.lits().map(Lit::to_dimacs))
    }

    /// Whether a literal is true in that model.
    fn value(&self, lit: &Bound<'_, PyAny>) -> PyResult<bool> {
        let lit = convert::lit(lit)?;
        Ok(self.lock()?.model()?.is_true(lit))
    }

    /// Gives a variable its other value in that model if all clauses stay true, and returns whether they do.
    fn flip(&self, var: &Bound<'_, PyAny>) -> PyResult<bool> {
        let (var, mut state) = (convert::var(var)?, self.lock()?);
        state.require_fresh_answer()?;
        let mut model = state.model()?.clone();
        let is_flipped = state.solver()?.flip(&mut model, var);
        state.conclude(Outcome::Sat(model)).map(|_| is_flipped)
    }

    /// After `solve` has returned False, assumptions that cannot hold together; none if the clauses alone have no model.
    fn core(&self) -> PyResult<Vec<i32>> {
        Ok(numbers(self.lock()?.failed()?))
    }

    /// Shrinks that core until no assumption can be left out. The limits are for each call that this takes, and one that
    /// is reached raises `Stopped`.
    #[pyo3(signature = (**limits))]
    fn minimize_core(&self, py: Python<'_>, limits: Option<&Bound<'_, PyDict>>) -> PyResult<Vec<i32>> {
        let (limits, mut state) = (interrupt::limits(limits)?, self.lock()?);
        state.require_fresh_answer()?;
        let mut core = state.failed()?.to_vec();
        let minimal = state
            .slot
            .run(py, limits, |solver, observer| solver.minimize(&mut core, observer).map(|()| core))?;
        state.failed = minimal.map_err(exception)?;
        Ok(numbers(&state.failed))
    }

    /// Opens a group. Clauses added from now on hold until the matching `pop`.
    fn push(&self) -> PyResult<()> {
        self.lock()?.edit(0)?.push();
        Ok(())
    }

    /// Removes the clauses of the innermost group.
    fn pop(&self) -> PyResult<()> {
        if self.lock()?.edit(0)?.pop() { Ok(()) } else { Err(value_error("no group is open")) }
    }

    /// Iterates over the models in which the assumptions hold, in flat memory. With a `projection`, each model has only
    /// those variables, and no two are equal. The limits are for each model, and one that is reached raises `Stopped`.
    /// The solver's clauses must not change meanwhile.
    #[pyo3(signature = (projection=None, assumptions=None, **limits))]
    fn models(
        this: Py<Self>,
        projection: Option<&Bound<'_, PyAny>>,
        assumptions: Option<&Bound<'_, PyAny>>,
        limits: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Models> {
        let projection = projection.map(convert::vars).transpose()?;
        Models::new(this, projection, &convert::lits(assumptions)?, interrupt::limits(limits)?)
    }

    /// The exact number of those models, found without listing them. A limit that is reached raises `Stopped`.
    #[pyo3(signature = (projection=None, assumptions=None, **limits))]
    fn count<'py>(
        &self,
        py: Python<'py>,
        projection: Option<&Bound<'_, PyAny>>,
        assumptions: Option<&Bound<'_, PyAny>>,
        limits: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (projection, assumptions) =
            (projection.map(convert::vars).transpose()?, convert::lits(assumptions)?);
        let (limits, mut state) = (interrupt::limits(limits)?, self.lock()?);
        let count = state.slot.run(py, limits, move |solver, observer| {
            solver.count_with(projection.as_deref(), &assumptions, observer)
        })?;
        convert::big_integer(py, &count.map_err(exception)?)
    }

    /// The assumptions and all that unit propagation on the clauses then implies, or `None` if it finds a conflict.
    #[pyo3(signature = (assumptions=None))]
    fn propagate(&self, assumptions: Option<&Bound<'_, PyAny>>) -> PyResult<Option<Vec<i32>>> {
        let (assumptions, mut state) = (convert::lits(assumptions)?, self.lock()?);
        let propagation = state.solver()?.propagate(&assumptions);
        Ok((!propagation.is_conflict()).then(|| numbers(propagation.implied())))
    }

    /// Propagation as PySAT has it: whether it has no conflict, and the literals that the assumptions add.
    fn _propagate(&self, assumptions: &Bound<'_, PyAny>, saves_phases: bool) -> PyResult<(bool, Vec<i32>)> {
        let (assumptions, mut state) = (convert::lits(Some(assumptions))?, self.lock()?);
        let solver = state.solver()?;
        let propagation = solver.propagate(&assumptions);
        let (is_conflict, lits) = (propagation.is_conflict(), propagation.by_assumptions().to_vec());
        if saves_phases {
            solver.save_phases(&lits);
        }
        Ok((!is_conflict, numbers(&lits)))
    }

    /// Simplifies a copy of the clauses. Returns the result, and what turns a model of it into one of the original. Clauses
    /// over the variables to `keep` mean the same to both. A limit that is reached raises `Stopped`.
    #[pyo3(signature = (keep=None, **limits))]
    fn simplify(
        &self,
        py: Python<'_>,
        keep: Option<&Bound<'_, PyAny>>,
        limits: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<(Vec<Vec<i32>>, Reconstruction)> {
        let keep = keep.map(convert::vars).transpose()?.unwrap_or_default();
        let (limits, mut state) = (interrupt::limits(limits)?, self.lock()?);
        let simplified =
            state.slot.run(py, limits, move |solver, observer| solver.simplify_with(&keep, observer))?;
        let simplified = simplified.map_err(exception)?;
        Ok((convert::clause_lists(&simplified.cnf), Reconstruction(simplified.reconstruction)))
    }

    /// Makes every decision on the variables of these literals choose them, until `clear_phases`.
    fn set_phases(&self, lits: &Bound<'_, PyAny>) -> PyResult<()> {
        let (lits, mut state) = (convert::lits(Some(lits))?, self.lock()?);
        let solver = state.solver()?;
        lits.into_iter().for_each(|lit| solver.hint_phase(lit));
        Ok(())
    }

    /// Lets the solver choose the values of these variables again.
    fn clear_phases(&self, vars: &Bound<'_, PyAny>) -> PyResult<()> {
        let (vars, mut state) = (convert::vars(vars)?, self.lock()?);
        let solver = state.solver()?;
        vars.into_iter().for_each(|var| solver.clear_phase(var));
        Ok(())
    }

    /// Has a variable decided before all of a lower priority. Every variable starts with priority 0.
    fn set_priority(&self, var: &Bound<'_, PyAny>, priority: &Bound<'_, PyAny>) -> PyResult<()> {
        let (var, priority) = (convert::var(var)?, natural(priority, "a priority")?);
        self.lock()?.solver()?.set_priority(var, priority);
        Ok(())
    }

    /// Stops the running call, or else the next one. Any thread may call it.
    fn interrupt(&self) {
        self.handle.trigger();
    }

    /// The work of all calls so far: conflicts, decisions, and a counter for each technique.
    fn statistics<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let state = self.lock()?;
        let statistics =
            state.slot.peek().map_or_else(|| state.statistics.clone(), backjump::Solver::statistics);
        drop(state);
        pyo3::types::IntoPyDict::into_py_dict(statistics.common().into_iter().chain(statistics.counters), py)
    }

    /// An independent solver with the same clauses and all that this one has learned, but without its proof.
    fn copy(&self) -> PyResult<Self> {
        Ok(Self::of(self.lock()?.clone()))
    }

    fn __copy__(&self) -> PyResult<Self> {
        self.copy()
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> PyResult<Self> {
        self.copy()
    }

    /// Frees the solver and completes its proof file. The last model, core and statistics stay.
    fn close(&self) -> PyResult<()> {
        let mut state = self.lock()?;
        if let Some(solver) = state.slot.close() {
            state.statistics = solver.statistics();
        }
        Ok(())
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyAny>) -> PyResult<()> {
        self.close()
    }
}
