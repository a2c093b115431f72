//! Enumerates models by blocking each one in a group of its own, which is closed at the end.
//!
//! A blocking clause leaves out the projected literals that propagation derives from its others. Any model that it
//! excludes therefore agrees with the last one on the whole projection.
//!
//! Invariant: the models so far differ on the projection, and are exactly what the group's clauses exclude.

use crate::{Seal, Solver};
use backjump_core::{Lit, Model, Outcome, Stop, Var};

/// The iterator of [`Solver::models`].
#[derive(Debug)]
pub struct Models<'a> {
    solver: &'a mut Solver,
    /// `None` stands for all variables.
    projection: Option<Vec<Var>>,
    /// The model that was returned last, and is not blocked yet.
    last: Option<Model>,
    finished: bool,
    /// The solver gets it back when it has its own clauses again.
    seal: Seal,
}

impl Solver {
    /// Lists one model for each assignment to `projection` that has one; with `None`, all models over the
    /// variables up to [`Solver::num_vars`]. Limits apply to each model, and the list ends after an error. Once
    /// the iterator is dropped, the solver has the same clauses as before.
    ///
    /// ```
    /// let mut solver = backjump_cdcl::Solver::new();
    /// solver.add_clause([1, 2])?;
    /// assert_eq!(solver.models(None).try_count()?, 3);
    /// assert_eq!(solver.models(Some(&[backjump_cdcl::Var::from_index(0)])).try_count()?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn models(&mut self, projection: Option<&[Var]>) -> Models<'_> {
        for var in projection.unwrap_or_default() {
            self.engine.formula.import_frozen(var.positive());
        }
        let seal = std::mem::take(&mut self.seal);
        self.push();
        Models {
            solver: self,
            projection: projection.map(<[Var]>::to_vec),
            last: None,
            finished: false,
            seal,
        }
    }
}

impl Models<'_> {
    /// Counts the models. Unlike [`Iterator::count`], this does not mistake a stop for the last of them.
    pub fn try_count(mut self) -> Result<u64, Stop> {
        self.try_fold(0, |count, model| model.map(|_| count + 1))
    }

    fn block(&mut self, model: &Model) {
        let lits: Vec<Lit> = match &self.projection {
            Some(vars) => vars.iter().map(|&var| var.lit(model.value(var))).collect(),
            None => model.lits().collect(),
        };
        let engine = &mut self.solver.engine;
        if !engine.formula.enter() {
            return;
        }
        let selectors = engine.formula.selectors();
        let internal: Vec<_> = lits.iter().map(|&lit| engine.formula.import_frozen(lit)).collect();
        engine.prepare();
        let formula = &mut engine.formula;
        // The model extends to one of the whole formula, so none of this propagation can fail.
        let mut is_needed = |lit| {
            formula.propagate();
            let open = formula.trail.value(lit) == 0;
            if open {
                formula.trail.decide(lit);
            }
            open
        };
        selectors.into_iter().for_each(|selector| _ = is_needed(selector));
        let clause: Vec<Lit> =
            lits.iter().zip(internal).filter(|&(_, lit)| is_needed(lit)).map(|(&lit, _)| !lit).collect();
        formula.trail.backtrack(0);
        formula.leave();
        if let Some(&selector) = formula.groups().last() {
            formula.add_to_group(&clause, selector);
        }
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        if let Some(model) = self.last.take() {
            self.block(&model);
        }
        let outcome = self.solver.solve();
        self.finished = !outcome.is_sat();
        match outcome {
            Outcome::Sat(model) => Some(Ok(self.last.insert(model).clone())),
            Outcome::Unsat => None,
            Outcome::Unknown(stop) => Some(Err(stop)),
        }
    }
}

impl std::iter::FusedIterator for Models<'_> {}

impl Drop for Models<'_> {
    fn drop(&mut self) {
        self.solver.pop();
        self.solver.seal = std::mem::take(&mut self.seal);
    }
}
