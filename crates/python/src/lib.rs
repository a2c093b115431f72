//! The extension module of the Python package `backjump`. Its types are declared in `python/backjump/_backjump.pyi`.
//!
//! Invariant: whatever may take long runs without the GIL, and looks for Ctrl-C many times a second.

#![cfg(feature = "python")]

mod convert;
mod files;
mod formula;
mod interrupt;
mod models;
mod simplified;
mod slot;
mod solver;

use pyo3::prelude::*;

#[pymodule]
fn _backjump(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Stopped", module.py().get_type::<interrupt::Stopped>())?;
    module.add_class::<formula::Formula>()?;
    module.add_class::<interrupt::Interrupt>()?;
    module.add_class::<models::Models>()?;
    module.add_class::<simplified::Reconstruction>()?;
    module.add_class::<solver::Solver>()?;
    module.add_function(wrap_pyfunction!(files::check_proof, module)?)?;
    module.add_function(wrap_pyfunction!(files::read_dimacs, module)?)
}
