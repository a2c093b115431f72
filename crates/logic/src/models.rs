//! Listing models, whole or projected on some atoms.
//!
//! Invariant: each model is evaluated against the formula before it is reported, and no projection comes twice.

use crate::assignment::Atoms;
use crate::cardinality::Purpose;
use crate::dag::Dag;
use crate::evaluate::evaluate;
use crate::table::Rows;
use crate::{Assignment, Error, Formula, Method, tableau, tseitin};
use backjump_core::{ModelIter, Var};
use bitvec::vec::BitVec;
use rustc_hash::FxHashSet;
use std::iter::FusedIterator;
use std::sync::Arc;

/// The models of a formula, found one at a time. An error is the last item.
pub struct Models<'a> {
    dag: Dag,
    /// The atoms to project on, by their number in the formula and by name.
    shown: Vec<usize>,
    names: Arc<Atoms>,
    source: Option<Source<'a>>,
}

enum Source<'a> {
    Solver(ModelIter<'a>),
    Table(Rows),
    Tableau(Box<Branches>),
}

impl Formula {
    /// Every model.
    pub fn models<'a>(&self, method: impl Into<Method<'a>>) -> Result<Models<'a>, Error> {
        let dag = Dag::of(self);
        let names = dag.atoms().clone();
        Models::new(dag, (0..names.len()).collect(), names, method.into())
    }

    /// Every assignment to `atoms` that extends to a model.
    pub fn projected_models<'a>(
        &self,
        atoms: impl IntoIterator<Item: AsRef<str>>,
        method: impl Into<Method<'a>>,
    ) -> Result<Models<'a>, Error> {
        let dag = Dag::of(self);
        let (mut shown, mut names) = (Vec::new(), Atoms::default());
        for name in atoms {
            let atom =
                dag.atoms().find(name.as_ref()).ok_or_else(|| Error::UnknownAtom(name.as_ref().into()))?;
            if names.insert(dag.atoms().name(atom)) == shown.len() {
                shown.push(atom);
            }
        }
        Models::new(dag, shown, Arc::new(names), method.into())
    }
}

impl<'a> Models<'a> {
    fn new(dag: Dag, shown: Vec<usize>, names: Arc<Atoms>, method: Method<'a>) -> Result<Self, Error> {
        let source = match method {
            Method::Solver(mut solver) => {
                solver.add_cnf(tseitin::compact(&dag, Purpose::Solving).cnf());
                Source::Solver(
                    solver.into_models(&shown.iter().map(|&atom| Var::from_index(atom)).collect::<Vec<_>>()),
                )
            }
            Method::Table => Source::Table(Rows::new(&dag, &shown)?),
            Method::Tableau => Source::Tableau(Box::new(Branches::new(&dag))),
        };
        Ok(Self { dag, shown, names, source: Some(source) })
    }

    fn advance(&mut self) -> Result<Option<Assignment>, Error> {
        let found = match &mut self.source {
            None => None,
            Some(Source::Table(rows)) => rows.next_true(&self.dag),
            Some(Source::Tableau(branches)) => branches.next_model(&self.dag, &self.shown)?,
            Some(Source::Solver(models)) => {
                let model = models.next().transpose().map_err(Error::Stopped)?;
                let atoms = (0..self.dag.atoms().len()).map(Var::from_index);
                model.map(|model| atoms.map(|var| model.value(var)).collect())
            }
        };
        let Some(values) = found else { return Ok(None) };
        if evaluate(&self.dag, |atom| Some(values[atom])) != Some(true) {
            return Err(Error::WrongModel);
        }
        Ok(Some(Assignment::new(&self.names, project(&values, &self.shown))))
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Assignment, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.advance().transpose();
        if !matches!(item, Some(Ok(_))) {
            self.source = None;
        }
        item
    }
}

impl FusedIterator for Models<'_> {}

fn project(values: &BitVec, shown: &[usize]) -> BitVec {
    shown.iter().map(|&atom| values[atom]).collect()
}

/// The models of a tableau: each open branch, with every choice for the shown atoms that it leaves free.
struct Branches {
    search: tableau::Search,
    values: BitVec,
    free: Vec<usize>,
    /// Branches overlap.
    reported: FxHashSet<BitVec>,
}

impl Branches {
    /// The steps that trying a model counts for, besides one for each of its atoms.
    const STEPS_PER_MODEL: usize = 16;

    fn new(dag: &Dag) -> Self {
        let search = tableau::Search::new(dag, true);
        Self { search, values: BitVec::new(), free: Vec::new(), reported: FxHashSet::default() }
    }

    /// Adds one to the free atoms, read as a binary number. `false` once every choice has been made.
    fn next_choice(&mut self) -> bool {
        let Some(lowest_false) = self.free.iter().position(|&atom| !self.values[atom]) else { return false };
        self.free[..lowest_false].iter().for_each(|&atom| self.values.set(atom, false));
        self.values.set(self.free[lowest_false], true);
        true
    }

    fn next_model(&mut self, dag: &Dag, shown: &[usize]) -> Result<Option<BitVec>, Error> {
        self.search.renew_budget();
        loop {
            self.search.spend(Self::STEPS_PER_MODEL + dag.atoms().len())?;
            if !self.next_choice() {
                let Some(literals) = self.search.next_open(dag, &mut |_, _| Ok(()))? else { return Ok(None) };
                let mut known = vec![None; dag.atoms().len()];
                literals.into_iter().for_each(|(atom, value)| known[atom] = Some(value));
                self.values = known.iter().map(|&value| value == Some(true)).collect();
                self.free = shown.iter().copied().filter(|&atom| known[atom].is_none()).collect();
            }
            if self.reported.insert(project(&self.values, shown)) {
                return Ok(Some(self.values.clone()));
            }
        }
    }
}
