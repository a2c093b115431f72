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
use crate::engine::Engine;
use crate::formula::{Flag, Formula};
use backjump_core::{Lit, Model, Observer, Outcome, Stop, Var};

/// The iterator of [`Solver::models`].
#[derive(Debug)]
pub struct Models<'a> {
    solver: &'a mut Solver,
    listing: Listing,
}

/// How far a list of models has come. It serves one solver, which must get no other call meanwhile.
#[derive(Debug)]
pub struct Listing {
    /// Sorted. `None` stands for all variables.
    projection: Option<Vec<Var>>,
    /// The user's assumptions, and then the path.
    path: Vec<Lit>,
    /// The positions in `path` whose other value is still to be tried.
    unflipped: Vec<usize>,
    /// The model that was returned last.
    last: Option<Model>,
    /// Whether the solver's trail holds that model.
    is_on_trail: bool,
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
        Models { listing: Listing::new(self, projection, assumptions), solver: self }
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
        self.listing.next(self.solver)
    }
}

impl std::iter::FusedIterator for Models<'_> {}

impl Listing {
    /// A list that has not begun.
    pub fn new(solver: &mut Solver, projection: Option<&[Var]>, assumptions: &[Lit]) -> Self {
        let mut projection = projection.map(<[Var]>::to_vec);
        if let Some(vars) = &mut projection {
            vars.sort_unstable();
            vars.dedup();
            vars.iter().for_each(|var| _ = solver.engine.formula.import_frozen(var.positive()));
        }
        let (path, unflipped) = (assumptions.to_vec(), Vec::new());
        Self { projection, path, unflipped, last: None, is_on_trail: false, finished: false }
    }

    /// Takes a model that was found elsewhere for the first.
    pub fn begin_with(&mut self, model: Model) {
        self.last = Some(model);
    }

    /// Lets the solver have had other calls since the last model, if they added no clause.
    pub fn forget_trail(&mut self) {
        self.is_on_trail = false;
    }

    /// The next model, or why there is none yet.
    pub fn next(&mut self, solver: &mut Solver) -> Option<Result<Model, Stop>> {
        self.next_observed(solver, &mut ())
    }

    /// The same, with an observer that can stop it.
    pub fn next_observed(
        &mut self,
        solver: &mut Solver,
        observer: &mut dyn Observer,
    ) -> Option<Result<Model, Stop>> {
        if self.finished {
            return None;
        }
        let next = self.find_next(solver, observer);
        solver.set_failed(Vec::new());
        self.finished = !matches!(next, Some(Ok(_)));
        next
    }

    fn find_next(&mut self, solver: &mut Solver, observer: &mut dyn Observer) -> Option<Result<Model, Stop>> {
        if let Some(model) = self.last.take() {
            if !solver.engine.formula.enter() {
                return Some(Err(Stop::Poisoned));
            }
            self.descend(&mut solver.engine, &model);
            solver.engine.formula.leave();
            if !self.flip() {
                return None;
            }
        }
        let origin = Origin::now(&solver.engine.formula.counters);
        self.is_on_trail = true;
        loop {
            match solver.solve_from(&self.path, &origin, observer) {
                Outcome::Sat(model) => return Some(Ok(self.last.insert(model).clone())),
                Outcome::Unknown(stop) => return Some(Err(stop)),
                Outcome::Unsat if self.flip() => {}
                Outcome::Unsat => return None,
            }
        }
    }

    /// Turns the path to the next part of the search space. False if there is none.
    fn flip(&mut self) -> bool {
        let Some(position) = self.unflipped.pop() else { return false };
        self.path.truncate(position + 1);
        self.path[position] = !self.path[position];
        true
    }

    fn push(&mut self, lit: Lit) {
        self.unflipped.push(self.path.len());
        self.path.push(lit);
    }

    /// Extends the path until it implies the projection of `model`.
    fn descend(&mut self, engine: &mut Engine, model: &Model) {
        let count = self.projection.as_ref().map_or(model.num_vars(), Vec::len);
        let nth = |index| self.projection.as_ref().map_or(Var::from_index(index), |vars| vars[index]);
        let names = (0..count).map(nth).map(|var| var.lit(model.value(var)));
        let projected: Vec<_> = names.map(|lit| engine.formula.import_frozen(lit)).collect();
        // Only what a user propagator has taught the solver can make it disagree with a model.
        let mut agrees = if self.is_on_trail && !engine.formula.has_input() {
            self.adopt_decisions(engine)
        } else {
            self.replay_path(engine)
        };
        let formula = &mut engine.formula;
        for lit in projected {
            if !agrees || !formula.trail.is_true(lit) {
                self.push(formula.vars.name(lit));
                agrees = agrees && assume(formula, lit);
            }
        }
        if !agrees {
            engine.search.unwind(formula, 0);
        }
    }

    /// Puts the search's own decisions on the path for as long as they are projected, and undoes the rest.
    fn adopt_decisions(&mut self, Engine { formula, search, .. }: &mut Engine) -> bool {
        let mut level = (formula.groups().len() + self.path.len()) as u32;
        while level < formula.trail.level() {
            let decision = formula.trail.decision(level + 1);
            if decision == crate::lit::Lit::NONE || formula.vars.is(decision.var(), Flag::Invented) {
                break;
            }
            let name = formula.vars.name(decision);
            if self.projection.as_ref().is_some_and(|vars| vars.binary_search(&name.var()).is_err()) {
                break;
            }
            self.push(name);
            level += 1;
        }
        search.unwind(formula, level);
        !formula.is_refuted() && formula.propagate().is_none()
    }

    /// Takes in the variables that have come back, and assumes the path again. False on a conflict.
    fn replay_path(&self, engine: &mut Engine) -> bool {
        let mut lits = engine.formula.selectors();
        lits.extend(self.path.iter().map(|&lit| engine.formula.import_frozen(lit)));
        if engine.formula.is_refuted() {
            return false;
        }
        engine.prepare();
        engine.formula.propagate_units() && lits.into_iter().all(|lit| assume(&mut engine.formula, lit))
    }
}

/// Opens a level as the next call would, so that it can be kept. False on a conflict.
fn assume(formula: &mut Formula, lit: crate::lit::Lit) -> bool {
    if formula.trail.is_false(lit) {
        return false;
    }
    formula.trail.assume(lit);
    formula.propagate().is_none()
}
