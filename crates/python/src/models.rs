//! The iterator of `Solver.models`.
//!
//! Invariant: it gives a model only while the solver's clauses are those that it began with.

use crate::convert::numbers;
use crate::interrupt::exception;
use crate::solver::Solver;
use backjump::{Cursor, Limits, Lit, Var};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// The models of a solver, one at a time. After an exception there are no more.
#[pyclass(module = "backjump")]
pub struct Models {
    solver: Py<Solver>,
    /// `None` after the last model, and after an exception.
    cursor: Option<Cursor>,
    projection: Option<Vec<Var>>,
    limits: Limits,
    edition: u64,
    /// The variables of the first model, which an assumption of another call could add to.
    num_vars: Option<usize>,
}

impl Models {
    pub fn new(
        solver: Py<Solver>,
        projection: Option<Vec<Var>>,
        assumptions: &[Lit],
        limits: Limits,
    ) -> PyResult<Self> {
        let mut state = solver.get().lock()?;
        let (cursor, edition) = (state.solver()?.cursor(projection.as_deref(), assumptions), state.edition);
        drop(state);
        Ok(Self { solver, cursor: Some(cursor), projection, limits, edition, num_vars: None })
    }
}

#[pymethods]
impl Models {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Vec<i32>>> {
        // `list(solver.models())` never returns to the interpreter, and no single model takes long.
        py.check_signals()?;
        let mut state = self.solver.get().lock()?;
        if state.edition != self.edition {
            return Err(PyRuntimeError::new_err("the clauses have changed during the iteration"));
        }
        let solver = state.solver()?;
        if self.projection.is_none() && self.num_vars.is_some_and(|count| count != solver.num_vars()) {
            return Err(PyRuntimeError::new_err("the variables have changed during the iteration"));
        }
        let Some(mut cursor) = self.cursor.take() else { return Ok(None) };
        let (next, cursor) = state
            .slot
            .run(py, self.limits.clone(), |solver, observer| (cursor.next(solver, observer), cursor))?;
        let Some(model) = next.transpose().map_err(exception)? else { return Ok(None) };
        (self.cursor, self.num_vars) = (Some(cursor), Some(state.solver()?.num_vars()));
        Ok(Some(numbers(&match &self.projection {
            Some(vars) => vars.iter().map(|&var| var.lit(model.value(var))).collect::<Vec<_>>(),
            None => model.lits().collect(),
        })))
    }
}
