//! The way back from a model of a simplified formula.

use crate::convert::{self, value_error};
use crate::files;
use backjump::{Lit, Model};
use pyo3::prelude::*;
use std::path::PathBuf;

/// What `Solver.simplify` has taken out of a formula.
#[pyclass(frozen, module = "backjump")]
pub struct Reconstruction(pub backjump::Reconstruction);

#[pymethods]
impl Reconstruction {
    /// The model of the original formula that a model of the simplified one stands for.
    fn extend(&self, model: &Bound<'_, PyAny>) -> PyResult<Vec<i32>> {
        let model = Model::from_lits(convert::lits(Some(model))?).map_err(value_error)?;
        Ok(self.0.extend(&model).lits().map(Lit::to_dimacs).collect())
    }

    /// Writes the file that `backjump reconstruct` and `Reconstruction.load` read.
    fn save(&self, path: PathBuf) -> PyResult<()> {
        let mut bytes = Vec::new();
        self.0
            .write(&mut bytes)
            .and_then(|()| std::fs::write(&path, bytes))
            .map_err(|error| files::os_error(error, &path))
    }

    /// Reads such a file.
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        let read = backjump::Reconstruction::read(files::open(&path)?);
        read.map(Self).map_err(|error| value_error(format_args!("{}: {error}", path.display())))
    }
}
