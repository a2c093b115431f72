//! Questions that are put to the clauses as given, without a search.
//!
//! Invariant: no answer here depends on earlier calls.

use super::Solver;
use crate::index::{Index, Propagation};
use crate::searches::Interruptible;
use crate::simplified::{Reconstruction, Simplified};
use backjump_core::{Cnf, Lit, Model, Observer, Stop, Var};

impl Solver {
    /// Assigns the assumptions in order, and all that unit propagation on the clauses then implies. Learned clauses play
    /// no part. The first such call indexes the clauses, which takes about as much memory again as the search.
    ///
    /// ```
    /// use backjump::{Lit, Solver};
    ///
    /// let mut solver = Solver::new();
    /// solver.add_clause([-1, 2])?;
    /// let (one, two) = (Lit::from_dimacs(1)?, Lit::from_dimacs(2)?);
    /// assert_eq!(solver.propagate(&[one]).implied(), [one, two]);
    /// assert!(solver.propagate(&[one, !two]).is_conflict());
    /// # Ok::<(), backjump::InvalidLit>(())
    /// ```
    pub fn propagate(&mut self, assumptions: &[Lit]) -> Propagation<'_> {
        self.index().assume(assumptions)
    }

    /// Whether a model of the clauses is still one with the other value of `var`. Takes time in the clauses of that
    /// variable, and shares its index with [`Solver::propagate`]. Assumptions and propagators play no part.
    pub fn is_flippable(&mut self, model: &Model, var: Var) -> bool {
        self.knows_clauses() && self.index().is_flippable(model, var)
    }

    /// Gives `var` its other value in `model` if it [is flippable](Solver::is_flippable), and returns whether it was.
    pub fn flip(&mut self, model: &mut Model, var: Var) -> bool {
        let is_flippable = self.is_flippable(model, var);
        if is_flippable {
            model.set(var.lit(!model.value(var)));
        }
        is_flippable
    }

    /// Simplifies a copy of the clauses, within the solver's limits and by its options. Clauses and assumptions over the
    /// variables to `keep` mean the same to the result as to the original. Nothing is written to a proof.
    ///
    /// ```
    /// let mut solver = backjump::Solver::new();
    /// let cnf = backjump::Cnf::from_clauses([[1, 2], [-2, 3], [-1, -3]])?;
    /// solver.add_cnf(&cnf);
    /// let simplified = solver.simplify(&[])?;
    /// assert_eq!(simplified.cnf.num_clauses(), 0);
    /// assert!(simplified.reconstruction.extend(&backjump::Model::default()).satisfies(&cnf));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn simplify(&mut self, keep: &[Var]) -> Result<Simplified, Stop> {
        self.simplify_with(keep, &mut ())
    }

    /// Like [`Solver::simplify`], with an observer that hears of each round and can stop it.
    pub fn simplify_with(&mut self, keep: &[Var], observer: &mut dyn Observer) -> Result<Simplified, Stop> {
        let mut cnf = self.known_clauses()?;
        cnf.declare_vars(keep.iter().map(|var| var.index() + 1).max().unwrap_or(0));
        let options = self.options.search.clone();
        let observer = &mut Interruptible { observer, handle: self.interrupt_handle() };
        let (simplified, stack) = backjump_cdcl::preprocess(&cnf, keep, options, self.limits(), observer)?;
        Ok(Simplified { cnf: simplified, reconstruction: Reconstruction::new(cnf.num_vars(), stack) })
    }

    /// False once the search has been given clauses through [`Solver::search_mut`].
    #[doc(hidden)]
    pub fn knows_clauses(&mut self) -> bool {
        self.end_loan();
        self.clauses.is_some()
    }

    pub(super) fn known_clauses(&mut self) -> Result<Cnf, Stop> {
        self.end_loan();
        self.clauses()
            .ok_or_else(|| Stop::Failed("the search has clauses that the solver does not know".into()))
    }

    /// Has no clauses if they are not known.
    fn index(&mut self) -> &mut Index {
        self.end_loan();
        self.index.get_or_insert_with(|| {
            self.clauses.as_ref().map(|clauses| clauses.to_index()).unwrap_or_default()
        })
    }
}
