//! Lists and counts the models of a solver's clauses.
//!
//! Invariant: either begins with an ordinary call, so a formula without a model gets all methods and its whole proof.

use super::Solver;
use crate::searches::Interruptible;
use backjump_cdcl::Listing;
use backjump_core::{Lit, Model, Observer, Outcome, Stop, Timer, Var};
use backjump_count::{Count, Counter};

/// The iterator of [`Solver::models`].
#[derive(Debug)]
pub struct Models<'a> {
    solver: &'a mut Solver,
    cursor: Cursor,
}

/// How far a list of models has come, for an owner who cannot keep the solver borrowed.
#[derive(Debug)]
pub struct Cursor {
    listing: Listing,
    /// Until the first call.
    assumptions: Option<Vec<Lit>>,
    has_model: bool,
    /// The solver's calls so far, by which others than the cursor's own are noticed.
    calls: u64,
}

impl Solver {
    /// Lists one model for each assignment to `projection` that has one; with `None`, all models over the
    /// variables up to [`Solver::num_vars`]. Limits apply to each model, and the list ends after an error. It adds no
    /// clause, so time is linear in the number of models and memory does not grow with it. After the first model, the
    /// search lists them alone, on one thread.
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
        Models { cursor: self.cursor(projection, assumptions), solver: self }
    }

    /// The solver must get no clause and no group while the cursor is in use.
    #[doc(hidden)]
    pub fn cursor(&mut self, projection: Option<&[Var]>, assumptions: &[Lit]) -> Cursor {
        self.end_loan();
        let listing = Listing::new(&mut self.search, projection, assumptions);
        Cursor { listing, assumptions: Some(assumptions.to_vec()), has_model: false, calls: 0 }
    }

    /// The number of models that [`Solver::models`] would list, found without listing them. Limits apply to the whole
    /// count, and one that is stopped gives no number.
    ///
    /// ```
    /// let mut solver = backjump::Solver::new();
    /// solver.add_clause(1..=100)?;
    /// assert_eq!(solver.count(None)?.to_string(), "1267650600228229401496703205375");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn count(&mut self, projection: Option<&[Var]>) -> Result<Count, Stop> {
        self.count_with(projection, &[], &mut ())
    }

    /// Like [`Solver::count`], for the models in which the assumptions hold, and with an observer that can stop it.
    pub fn count_with(
        &mut self,
        projection: Option<&[Var]>,
        assumptions: &[Lit],
        observer: &mut dyn Observer,
    ) -> Result<Count, Stop> {
        let (timer, before) = (Timer::start(), self.statistics());
        let mut cnf = self.known_clauses()?;
        let model = match self.solve_with(assumptions, observer) {
            Outcome::Sat(model) => model,
            Outcome::Unsat => return Ok(Count::from(0)),
            Outcome::Unknown(stop) => return Err(stop),
        };
        assumptions.iter().for_each(|&lit| cnf.push(&[lit]));
        let mut counter = Counter::with_options(self.options.count.clone(), self.options.search.clone());
        counter.set_limits(self.limits().remaining(&self.statistics().since(&before), timer.elapsed()));
        let observer = &mut Interruptible { observer, handle: self.interrupt_handle() };
        let result = counter.count_with(&cnf, projection, Some(&model), observer);
        self.other_work.include(&counter.statistics());
        result
    }
}

impl Cursor {
    /// The next model, or why there is none yet.
    pub fn next(&mut self, solver: &mut Solver, observer: &mut dyn Observer) -> Option<Result<Model, Stop>> {
        if self.calls != solver.calls {
            self.listing.forget_trail();
        }
        let next = match self.assumptions.take() {
            Some(assumptions) => self.first(solver, &assumptions, observer),
            None if self.has_model => self.listing.next_observed(&mut solver.search, observer),
            None => None,
        };
        solver.failed.clear();
        solver.calls += 1;
        self.calls = solver.calls;
        next
    }

    fn first(
        &mut self,
        solver: &mut Solver,
        assumptions: &[Lit],
        observer: &mut dyn Observer,
    ) -> Option<Result<Model, Stop>> {
        match solver.solve_with(assumptions, observer) {
            Outcome::Sat(model) => {
                self.has_model = true;
                self.listing.begin_with(model.clone());
                Some(Ok(model))
            }
            Outcome::Unsat => None,
            Outcome::Unknown(stop) => Some(Err(stop)),
        }
    }
}

impl Models<'_> {
    /// Counts the models one by one; [`Solver::count`] is faster. Unlike [`Iterator::count`], this does not mistake a stop
    /// for the last of them.
    pub fn try_count(mut self) -> Result<u64, Stop> {
        self.try_fold(0, |count, model| model.map(|_| count + 1))
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        self.cursor.next(self.solver, &mut ())
    }
}

impl std::iter::FusedIterator for Models<'_> {}
