//! Python's values to the solver's, and back.
//!
//! Invariant: a value of the wrong type is a `TypeError`, and one out of range a `ValueError`; both name it.

use backjump::{Cnf, Count, Lit, Var};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyInt, PyList, PyString};
use std::fmt::Display;

/// Reading this many items takes about a millisecond.
const ITEMS_PER_POLL: usize = 1 << 12;

pub fn value_error(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// An integer, or anything with `__index__` but a `bool`.
#[inline]
fn integer(item: &Bound<'_, PyAny>, what: &str) -> PyResult<i64> {
    let wrong_type = || PyTypeError::new_err(format!("{what} must be an integer, not {item:?}"));
    if item.is_exact_instance_of::<PyBool>() {
        return Err(wrong_type());
    }
    item.extract().map_err(|error: PyErr| {
        if error.is_instance_of::<PyOverflowError>(item.py()) {
            value_error(format_args!("{what} is out of range"))
        } else if error.is_instance_of::<PyTypeError>(item.py()) {
            wrong_type()
        } else {
            error
        }
    })
}

#[inline]
pub fn lit(item: &Bound<'_, PyAny>) -> PyResult<Lit> {
    let number = integer(item, "a literal")?;
    let lit = i32::try_from(number).ok().and_then(|number| Lit::from_dimacs(number).ok());
    lit.ok_or_else(|| {
        value_error(format_args!("{number} is no literal: variables go from 1 to {}", i32::MAX))
    })
}

pub fn var(item: &Bound<'_, PyAny>) -> PyResult<Var> {
    let lit = lit(item)?;
    if lit.is_positive() {
        Ok(lit.var())
    } else {
        Err(value_error(format_args!("{lit} is no variable: it is negative")))
    }
}

/// A number that is not negative.
pub fn natural<T: TryFrom<i64>>(item: &Bound<'_, PyAny>, what: &str) -> PyResult<T> {
    let number = integer(item, what)?;
    T::try_from(number).map_err(|_| value_error(format_args!("{what} is out of range: {number}")))
}

/// Calls `visit` with each item of any iterable but text and bytes, whose items are never what was meant.
#[inline]
pub fn for_each<'py>(
    items: &Bound<'py, PyAny>,
    what: &str,
    mut visit: impl FnMut(&Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let mut count = 0;
    let mut visit = |item: Bound<'py, PyAny>| {
        count += 1;
        if count % ITEMS_PER_POLL == 0 {
            item.py().check_signals()?;
        }
        visit(&item)
    };
    if let Ok(list) = items.cast_exact::<PyList>() {
        return list.iter().try_for_each(visit);
    }
    let is_text = items.is_instance_of::<PyString>()
        || items.is_instance_of::<PyBytes>()
        || items.is_instance_of::<PyByteArray>();
    let wrong_type = || {
        let name = items.get_type().name().map_or_else(|_| "that".into(), |name| name.to_string());
        PyTypeError::new_err(format!("expected an iterable of {what}, not {name}"))
    };
    match items.try_iter() {
        Ok(mut iterator) if !is_text => iterator.try_for_each(|item| visit(item?)),
        Err(error) if !error.is_instance_of::<PyTypeError>(items.py()) => Err(error),
        _ => Err(wrong_type()),
    }
}

pub fn lits(items: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<Lit>> {
    let mut lits = Vec::new();
    if let Some(items) = items {
        for_each(items, "literals", |item| lit(item).map(|lit| lits.push(lit)))?;
    }
    Ok(lits)
}

pub fn vars(items: &Bound<'_, PyAny>) -> PyResult<Vec<Var>> {
    let mut vars = Vec::new();
    for_each(items, "variables", |item| var(item).map(|var| vars.push(var)))?;
    Ok(vars)
}

pub fn cnf(clauses: &Bound<'_, PyAny>) -> PyResult<Cnf> {
    let (mut cnf, mut lits) = (Cnf::new(), Vec::new());
    for_each(clauses, "clauses", |clause| {
        lits.clear();
        for_each(clause, "literals", |item| lit(item).map(|lit| lits.push(lit)))?;
        cnf.push(&lits);
        Ok(())
    })?;
    Ok(cnf)
}

pub fn numbers(lits: &[Lit]) -> Vec<i32> {
    lits.iter().map(|lit| lit.to_dimacs()).collect()
}

pub fn clause_lists(cnf: &Cnf) -> Vec<Vec<i32>> {
    cnf.clauses().map(numbers).collect()
}

/// Through bytes, since Python limits the digits that it reads.
pub fn big_integer<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    py.get_type::<PyInt>().call_method1("from_bytes", (PyBytes::new(py, &count.to_bytes_le()), "little"))
}
