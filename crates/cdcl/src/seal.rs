//! Lets an owner who lends a solver out see afterwards whether its clauses have been touched.
//!
//! Invariant: a solver keeps its seal only until a clause, a group, a hint or a proof is added or removed. A clone has
//! none.

use crate::Solver;
use std::sync::Arc;

/// The owner's half of a seal, from [`Solver::seal`].
#[derive(Debug, Default)]
pub struct Seal(Option<Arc<()>>);

impl Clone for Seal {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Seal {
    #[inline]
    pub(crate) fn break_open(&mut self) {
        self.0 = None;
    }
}

impl Solver {
    #[doc(hidden)]
    pub fn seal(&mut self) -> Seal {
        self.seal = Seal(Some(Arc::default()));
        Seal(self.seal.0.clone())
    }

    #[doc(hidden)]
    pub fn is_sealed_by(&self, seal: &Seal) -> bool {
        matches!((&self.seal.0, &seal.0), (Some(own), Some(other)) if Arc::ptr_eq(own, other))
    }
}
