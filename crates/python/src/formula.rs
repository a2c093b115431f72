//! The class `Formula`: propositional formulas with names. Its doc comments are the docstrings.
//!
//! Invariant: a model is evaluated against the formula itself before it is reported.

use crate::convert::{self, natural, value_error};
use crate::interrupt::{exception, interruptibly};
use backjump::{Cursor, Model, Outcome, Var};
use backjump_logic::{self as logic, Assignment, Clauses, Connective};
use pyo3::exceptions::{PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyString};
use std::collections::HashMap;
use std::sync::Mutex;

/// A propositional formula with names, such as `Formula("rain -> wet & !sunny")`.
///
/// `&`, `|`, `^` and `~` combine formulas. Wherever a formula is expected, its text will do.
#[pyclass(frozen, module = "backjump")]
pub struct Formula(logic::Formula);

fn operand(value: &Bound<'_, PyAny>) -> PyResult<logic::Formula> {
    if let Ok(formula) = value.cast::<Formula>() {
        Ok(formula.get().0.clone())
    } else if value.is_instance_of::<PyString>() {
        logic::Formula::parse(&value.extract::<String>()?).map_err(value_error)
    } else {
        Err(PyTypeError::new_err(format!("expected a Formula or its text, not {value:?}")))
    }
}

fn operands(values: &Bound<'_, PyAny>) -> PyResult<Vec<logic::Formula>> {
    let mut operands = Vec::new();
    convert::for_each(values, "formulas", |value| operand(value).map(|formula| operands.push(formula)))?;
    Ok(operands)
}

/// A formula with its clauses in a solver.
struct Encoded {
    formula: logic::Formula,
    clauses: Clauses,
    solver: backjump::Solver,
}

impl Encoded {
    fn new(formula: &logic::Formula, clauses: Clauses) -> Self {
        let mut solver = backjump::Solver::new();
        solver.add_cnf(clauses.cnf());
        Self { formula: formula.clone(), clauses, solver }
    }

    fn assignment(&self, model: &Model) -> PyResult<Assignment> {
        let assignment = self.clauses.assignment(model);
        if self.formula.evaluate(&assignment) != Some(true) {
            return Err(PyRuntimeError::new_err(
                "internal error, please report it: the model found is wrong",
            ));
        }
        Ok(assignment)
    }

    fn vars(&self, atoms: &Bound<'_, PyAny>) -> PyResult<Vec<Var>> {
        let mut vars = Vec::new();
        convert::for_each(atoms, "names", |atom| {
            let name: String = atom.extract()?;
            let unknown = || value_error(format_args!("`{name}` is not an atom of the formula"));
            vars.push(self.clauses.var(&name).ok_or_else(unknown)?);
            Ok(())
        })?;
        Ok(vars)
    }
}

fn find_model(py: Python<'_>, formula: &logic::Formula) -> PyResult<Option<Assignment>> {
    let mut encoded = py.detach(|| Encoded::new(formula, formula.encode()));
    match interruptibly(py, |signals| encoded.solver.solve_with(&[], signals))? {
        Outcome::Sat(model) => encoded.assignment(&model).map(Some),
        Outcome::Unsat => Ok(None),
        Outcome::Unknown(stop) => Err(exception(stop)),
    }
}

#[pymethods]
impl Formula {
    #[new]
    fn new(text: &Bound<'_, PyAny>) -> PyResult<Self> {
        operand(text).map(Self)
    }

    /// The atom with this name, whatever characters it has.
    #[staticmethod]
    fn atom(name: &str) -> Self {
        Self(logic::Formula::atom(name))
    }

    /// The conjunction of the formulas; true if there are none.
    #[staticmethod]
    fn all(formulas: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::all(operands(formulas)?)))
    }

    /// The disjunction of the formulas; false if there are none.
    #[staticmethod]
    fn any(formulas: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::any(operands(formulas)?)))
    }

    /// True if at most `count` of the formulas are.
    #[staticmethod]
    fn at_most(count: &Bound<'_, PyAny>, formulas: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::at_most(natural(count, "the count")?, operands(formulas)?)))
    }

    /// True if at least `count` of the formulas are.
    #[staticmethod]
    fn at_least(count: &Bound<'_, PyAny>, formulas: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::at_least(natural(count, "the count")?, operands(formulas)?)))
    }

    /// True if exactly `count` of the formulas are.
    #[staticmethod]
    fn exactly(count: &Bound<'_, PyAny>, formulas: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::exactly(natural(count, "the count")?, operands(formulas)?)))
    }

    /// The formula `self -> other`.
    fn implies(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.implies(operand(other)?)))
    }

    /// The formula `self <-> other`.
    fn iff(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.iff(operand(other)?)))
    }

    /// The names of its atoms, in order of first occurrence.
    fn atoms(&self) -> Vec<String> {
        self.0.atoms()
    }

    /// Its value where the atoms have these; `None` if that depends on others.
    fn evaluate(&self, values: HashMap<String, bool>) -> Option<bool> {
        self.0.evaluate(&values.into_iter().collect())
    }

    /// A model, as a value for each atom, or `None` if there is none.
    fn satisfy<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        find_model(py, &self.0)?.map(|model| model.iter().into_py_dict(py)).transpose()
    }

    /// Whether it is true under every assignment.
    fn is_valid(&self, py: Python<'_>) -> PyResult<bool> {
        Ok(find_model(py, &!&self.0)?.is_none())
    }

    /// Whether each of its models satisfies `conclusion`.
    fn entails(&self, py: Python<'_>, conclusion: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.implies(conclusion)?.is_valid(py)
    }

    /// Whether it has the same value as `other` under every assignment.
    fn is_equivalent(&self, py: Python<'_>, other: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.iff(other)?.is_valid(py)
    }

    /// Iterates over its models, or over the values of the atoms of `projection` that extend to one.
    #[pyo3(signature = (projection=None))]
    fn models(&self, projection: Option<&Bound<'_, PyAny>>) -> PyResult<Assignments> {
        let mut encoded = Encoded::new(&self.0, self.0.encode());
        let shown = match projection {
            Some(atoms) => encoded.vars(atoms)?,
            None => (0..encoded.clauses.num_atoms()).map(Var::from_index).collect(),
        };
        let cursor = encoded.solver.cursor(Some(&shown), &[]);
        Ok(Assignments { encoded: Mutex::new(encoded), cursor, shown })
    }

    /// The exact number of those, found without listing them.
    #[pyo3(signature = (projection=None))]
    fn count<'py>(
        &self,
        py: Python<'py>,
        projection: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut encoded = Encoded::new(&self.0, self.0.encode_for_counting());
        let shown = projection.map(|atoms| encoded.vars(atoms)).transpose()?;
        let count = interruptibly(py, |signals| encoded.solver.count_with(shown.as_deref(), &[], signals))?;
        convert::big_integer(py, &count.map_err(exception)?)
    }

    /// Clauses with as many models, and the variable of each atom. Higher variables stand for subformulas.
    fn encode<'py>(&self, py: Python<'py>) -> PyResult<(Vec<Vec<i32>>, Bound<'py, PyDict>)> {
        let numbers = self.0.atoms().into_iter().zip(1..).into_py_dict(py)?;
        Ok((convert::clause_lists(self.0.encode().cnf()), numbers))
    }

    fn __and__(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::binary(Connective::And, self.0.clone(), operand(other)?)))
    }

    fn __or__(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::binary(Connective::Or, self.0.clone(), operand(other)?)))
    }

    fn __xor__(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::binary(Connective::Xor, self.0.clone(), operand(other)?)))
    }

    fn __rand__(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::binary(Connective::And, operand(other)?, self.0.clone())))
    }

    fn __ror__(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::binary(Connective::Or, operand(other)?, self.0.clone())))
    }

    fn __rxor__(&self, other: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logic::Formula::binary(Connective::Xor, operand(other)?, self.0.clone())))
    }

    fn __invert__(&self) -> Self {
        Self(!&self.0)
    }

    /// Python's `and`, `or` and `not` would silently give one operand.
    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(
            "a formula has no truth value: combine with &, | and ~, or ask `satisfy` or `is_valid`",
        ))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("Formula({})", PyString::new(py, &self.0.to_string()).repr()?))
    }
}

/// The models of a formula, one at a time.
#[pyclass(module = "backjump")]
struct Assignments {
    /// Only because a class must be `Sync`; `&mut self` reaches it without locking.
    encoded: Mutex<Encoded>,
    cursor: Cursor,
    shown: Vec<Var>,
}

#[pymethods]
impl Assignments {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        py.check_signals()?;
        let encoded = self.encoded.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        let next = interruptibly(py, |signals| self.cursor.next(&mut encoded.solver, signals))?;
        let Some(model) = next.transpose().map_err(exception)? else { return Ok(None) };
        encoded.assignment(&model)?;
        self.shown.iter().map(|&var| (encoded.clauses.name(var), model.value(var))).into_py_dict(py).map(Some)
    }
}
