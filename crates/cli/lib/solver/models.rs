//! Lists the models of a solver's clauses.
//!
//! Invariant: under a proof, the list of an unsatisfiable formula ends only once the proof is complete.

use super::Solver;
use backjump_core::{Lit, Model, Outcome, Stop, Var};

/// The iterator of [`Solver::models`].
#[derive(Debug)]
pub struct Models<'a>(Source<'a>);

#[derive(Debug)]
enum Source<'a> {
    Search(backjump_cdcl::Models<'a>),
    /// There is no model, but the proof of that may be unfinished.
    Refuted(Option<&'a mut Solver>),
}

impl Solver {
    /// Lists one model for each assignment to `projection` that has one; with `None`, all models over the
    /// variables up to [`Solver::num_vars`]. Limits apply to each model, and the list ends after an error. It adds no
    /// clause, so time is linear in the number of models and memory does not grow with it. The search lists them alone, on
    /// one thread.
    ///
    /// ```
    /// let mut solver = backjump::Solver::new();
    /// solver.add_clause([1, 2])?;
    /// assert_eq!(solver.models(None).try_count()?, 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn models(&mut self, projection: Option<&[Var]>) -> Models<'_> {
        self.models_assuming(projection, &[])
    }

    /// Like [`Solver::models`], for the models in which the assumptions hold.
    pub fn models_assuming(&mut self, projection: Option<&[Var]>, assumptions: &[Lit]) -> Models<'_> {
        self.end_loan();
        self.failed.clear();
        if self.driver.owns_proof() && self.clauses.is_some() {
            return Models(Source::Refuted(Some(self)));
        }
        Models(Source::Search(self.search.models_assuming(projection, assumptions)))
    }
}

impl Models<'_> {
    /// Counts the models. Unlike [`Iterator::count`], this does not mistake a stop for the last of them.
    pub fn try_count(mut self) -> Result<u64, Stop> {
        self.try_fold(0, |count, model| model.map(|_| count + 1))
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Source::Search(models) => models.next(),
            Source::Refuted(solver) => match solver.take()?.solve() {
                Outcome::Unknown(stop) => Some(Err(stop)),
                _ => None,
            },
        }
    }
}

impl std::iter::FusedIterator for Models<'_> {}
