//! Lists models by a depth-first search over assumptions, with no blocking clause (Gebser, Kaufmann and Schaub, 2009).
//!
//! The *path* is a list of projected literals from which propagation derives the last model's others. To move on, the
//! last literal that has not been flipped yet is flipped and those behind it are dropped; then the solver is called under
//! the path. It keeps its trail up to the flip, so a model costs about as much as writing it down.
//!
//! Invariant: the models so far are exactly those that agree with the path up to a flipped literal and differ from it
//! there, and the last one.

use crate::Solver;
use crate::control::Origin;
use crate::formula::Flag;
use backjump_core::{Lit, Model, Outcome, Stop, Var};

/// The iterator of [`Solver::models`].
#[derive(Debug)]
pub struct Models<'a> {
    solver: &'a mut Solver,
    /// Sorted. `None` stands for all variables.
    projection: Option<Vec<Var>>,
    /// The user's assumptions, and then the path.
    path: Vec<Lit>,
    /// The positions in `path` whose other value is still to be tried.
    unflipped: Vec<usize>,
    /// The model that was returned last.
    last: Option<Model>,
    finished: bool,
}

impl Solver {
    /// Lists one model for each assignment to `projection` that has one; with `None`, all models over the
    /// variables up to [`Solver::num_vars`]. Limits apply to each model, and the list ends after an error. It adds no
    /// clause, so time is linear in the number of models and memory does not grow with it.
    ///
    /// ```
    /// let mut solver = backjump_cdcl::Solver::new();
    /// solver.add_clause([1, 2])?;
    /// assert_eq!(solver.models(None).try_count()?, 3);
    /// assert_eq!(solver.models(Some(&[backjump_cdcl::Var::from_index(0)])).try_count()?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn models(&mut self, projection: Option<&[Var]>) -> Models<'_> {
        self.models_assuming(projection, &[])
    }

    /// Like [`Solver::models`], for the models in which the assumptions hold.
    pub fn models_assuming(&mut self, projection: Option<&[Var]>, assumptions: &[Lit]) -> Models<'_> {
        let mut projection = projection.map(<[Var]>::to_vec);
        if let Some(vars) = &mut projection {
            vars.sort_unstable();
            vars.iter().for_each(|var| _ = self.engine.formula.import_frozen(var.positive()));
        }
        let path = assumptions.to_vec();
        Models { solver: self, projection, path, unflipped: Vec::new(), last: None, finished: false }
    }
}

impl Models<'_> {
    /// Counts the models. Unlike [`Iterator::count`], this does not mistake a stop for the last of them.
    pub fn try_count(mut self) -> Result<u64, Stop> {
        self.try_fold(0, |count, model| model.map(|_| count + 1))
    }

    /// Extends the path until it implies the projection of `model`, which the trail holds.
    fn descend(&mut self, model: &Model) {
        let engine = &mut self.solver.engine;
        if !engine.formula.enter() {
            return;
        }
        let count = self.projection.as_ref().map_or(model.num_vars(), Vec::len);
        let nth = |index| self.projection.as_ref().map_or(Var::from_index(index), |vars| vars[index]);
        let names = (0..count).map(nth).map(|var| var.lit(model.value(var)));
        let projected: Vec<_> = names.map(|lit| engine.formula.import_frozen(lit)).collect();
        let mut level = (engine.formula.groups().len() + self.path.len()) as u32;
        if engine.formula.has_input() {
            engine.prepare();
            let selectors = engine.formula.selectors();
            let path: Vec<_> = self.path.iter().map(|&lit| engine.formula.import(lit)).collect();
            for lit in selectors.into_iter().chain(path) {
                engine.formula.propagate();
                engine.formula.trail.assume(lit);
            }
        }

        // The search's own decisions serve for as long as they are projected.
        let formula = &mut engine.formula;
        while level < formula.trail.level() {
            let decision = formula.trail.decision(level + 1);
            let name = formula.vars.name(decision);
            let is_listed =
                self.projection.as_ref().is_none_or(|vars| vars.binary_search(&name.var()).is_ok());
            if !is_listed || formula.vars.is(decision.var(), Flag::Invented) {
                break;
            }
            self.unflipped.push(self.path.len());
            self.path.push(name);
            level += 1;
        }
        engine.search.unwind(formula, level);

        // The model extends to one of the whole formula, so none of this propagation can fail.
        formula.propagate();
        for lit in projected {
            if formula.trail.value(lit) == 0 {
                self.unflipped.push(self.path.len());
                self.path.push(formula.vars.name(lit));
                formula.trail.decide(lit);
                formula.propagate();
            }
        }
        formula.leave();
    }

    /// Turns the path to the next part of the search space. False if there is none.
    fn flip(&mut self) -> bool {
        let Some(position) = self.unflipped.pop() else { return false };
        self.path.truncate(position + 1);
        self.path[position] = !self.path[position];
        true
    }

    fn find_next(&mut self) -> Option<Result<Model, Stop>> {
        if let Some(model) = self.last.take() {
            self.descend(&model);
            if !self.flip() {
                return None;
            }
        }
        let origin = Origin::now(&self.solver.engine.formula.counters);
        loop {
            match self.solver.solve_from(&self.path, &origin, &mut ()) {
                Outcome::Sat(model) => return Some(Ok(self.last.insert(model).clone())),
                Outcome::Unknown(stop) => return Some(Err(stop)),
                Outcome::Unsat if self.flip() => {}
                Outcome::Unsat => return None,
            }
        }
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        let next = self.find_next();
        self.finished = !matches!(next, Some(Ok(_)));
        next
    }
}

impl std::iter::FusedIterator for Models<'_> {}

impl Drop for Models<'_> {
    fn drop(&mut self) {
        self.solver.set_failed(Vec::new());
    }
}
