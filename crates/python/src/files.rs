//! DIMACS files and proofs.
//!
//! Invariant: a file that cannot be opened is an `OSError` with its name, and one that is malformed a `ValueError`.

use crate::convert::{self, value_error};
use crate::interrupt::{Signals, interruptibly};
use backjump::dimacs::Reader;
use backjump::proof::{Format, Writer};
use backjump::{Cnf, Observer};
use pyo3::exceptions::{PyOSError, PyUserWarning};
use pyo3::prelude::*;
use std::ffi::CString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const FORMATS: [(&str, Format); 5] = [
    ("drat", Format::DratText),
    ("drat-binary", Format::DratBinary),
    ("lrat", Format::LratText),
    ("lrat-binary", Format::LratBinary),
    ("veripb", Format::VeriPb),
];

/// With the number of the error, from which Python picks a subclass such as `FileNotFoundError`.
pub fn os_error(error: io::Error, path: &Path) -> PyErr {
    PyOSError::new_err((error.raw_os_error(), error.to_string(), path.as_os_str().to_owned()))
}

pub fn open(path: &Path) -> PyResult<File> {
    File::open(path).map_err(|error| os_error(error, path))
}

pub fn proof_format(name: &str) -> PyResult<Format> {
    let known = FORMATS.iter().find(|(known, _)| *known == name).map(|&(_, format)| format);
    known.ok_or_else(|| {
        value_error(format_args!(
            "`{name}` is no proof format; there are {}",
            FORMATS.map(|(name, _)| name).join(", ")
        ))
    })
}

pub fn proof_writer(path: &Path, format: Format) -> PyResult<Writer> {
    Ok(Writer::new(File::create(path).map_err(|error| os_error(error, path))?, format))
}

/// A file whose reading fails on Ctrl-C.
struct Watched<'a>(File, &'a mut Signals);

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.should_stop() { Err(io::Error::other("interrupted")) } else { self.0.read(buffer) }
    }
}

pub fn read_cnf(py: Python<'_>, path: &Path) -> PyResult<Cnf> {
    let file = open(path)?;
    let (cnf, warnings) = interruptibly(py, |signals| {
        let mut reader = Reader::new(Watched(file, signals)).with_name(path.display().to_string());
        (reader.read_cnf(), reader.take_warnings())
    })?;
    let cnf = cnf.map_err(value_error)?;
    for warning in warnings {
        let text = CString::new(warning.to_string().replace('\0', " "))?;
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &text, 1)?;
    }
    Ok(cnf)
}

/// The clauses of a DIMACS file, which may be compressed. `Solver.add_dimacs` is faster, if a solver is to get them.
#[pyfunction]
pub fn read_dimacs(py: Python<'_>, path: PathBuf) -> PyResult<Vec<Vec<i32>>> {
    Ok(convert::clause_lists(&read_cnf(py, &path)?))
}

/// Verifies that a DRAT or LRAT file refutes the clauses, and raises `ValueError` with the reason if it does not.
#[pyfunction]
pub fn check_proof(py: Python<'_>, clauses: &Bound<'_, PyAny>, proof: PathBuf) -> PyResult<()> {
    let (cnf, file) = (convert::cnf(clauses)?, open(&proof)?);
    let check = move || {
        let proof = backjump::dimacs::decode(file).map_err(|error| error.to_string())?;
        backjump::proof::check(&cnf, proof).map(drop).map_err(|error| error.to_string())
    };
    crate::interrupt::on_own_thread(py, check)?.map_err(value_error)
}
