//! What is to be counted, over densely numbered variables.
//!
//! The CDCL solver's simplification only adds implied clauses and projects variables away. So it keeps the count as long
//! as the variables that it may remove are not counted, or are defined by those that stay.
//!
//! Invariant: the answer is 2^`free` times the number of assignments to the counted variables that extend to a model.

use crate::meter::Meter;
use backjump_core::{Cnf, Configurable, Lit, Model, Numbering, Stop, Var};

pub struct Problem {
    /// Every variable is in some clause.
    pub cnf: Cnf,
    pub is_counted: Vec<bool>,
    /// How many counted variables were in no clause.
    pub free: usize,
    /// A model, as a guide to phases.
    pub model: Model,
}

impl Problem {
    pub fn new(cnf: &Cnf, projection: Option<&[Var]>, model: Option<&Model>) -> Self {
        let model = model.cloned().unwrap_or_default();
        let Some(projection) = projection else {
            return Self::renumbered(cnf, &model, |_| true, cnf.num_vars());
        };
        let mut shown = Numbering::new();
        projection.iter().for_each(|&var| _ = shown.insert(var));
        Self::renumbered(cnf, &model, |var| shown.get(var).is_some(), shown.vars().len())
    }

    /// `counted` variables are counted in all, whether they are in a clause or not.
    fn renumbered(input: &Cnf, model: &Model, is_counted: impl Fn(Var) -> bool, counted: usize) -> Self {
        let (mut numbering, mut cnf, mut lits) = (Numbering::new(), Cnf::new(), Vec::new());
        for clause in input.clauses() {
            clause.clone_into(&mut lits);
            lits.sort_unstable();
            lits.dedup();
            if lits.windows(2).all(|pair| pair[0].var() != pair[1].var()) {
                for lit in &mut lits {
                    *lit = Var::from_index(numbering.insert(lit.var())).lit(lit.is_positive());
                }
                cnf.push(&lits);
            }
        }
        let is_counted: Vec<bool> = numbering.vars().iter().map(|&var| is_counted(var)).collect();
        let free = counted - is_counted.iter().filter(|&&is_counted| is_counted).count();
        let mut dense = Model::new(is_counted.len());
        dense.extend(
            numbering.vars().iter().enumerate().map(|(new, &old)| Var::from_index(new).lit(model.value(old))),
        );
        Self { cnf, is_counted, free, model: dense }
    }

    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.is_counted.len()).map(Var::from_index)
    }

    pub fn counted(&self) -> Vec<Var> {
        self.vars().filter(|var| self.is_counted[var.index()]).collect()
    }

    /// Simplifies a satisfiable formula. `support` must define the other counted variables, and is by default all of them.
    pub fn simplify(
        &mut self,
        support: Option<&[Var]>,
        options: &backjump_cdcl::Options,
        meter: &mut Meter<'_>,
    ) -> Result<(), Stop> {
        let mut options = options.clone();
        // A variable that is added is not defined by the others, and one that is eliminated for more clauses ties its
        // neighbours together.
        for (name, value) in [("factor", "off"), ("eliminate_bound", "0")] {
            options.set(name, value).expect("the option exists");
        }
        let keep = support.map_or_else(|| self.counted(), <[Var]>::to_vec);
        let (simplified, _) =
            backjump_cdcl::preprocess(&self.cnf, &keep, options, &meter.remaining(), meter.observer)?;

        // A variable that has gone has one value for each model that is left, unless it was to be kept and is not fixed.
        let mut stays = vec![false; self.is_counted.len()];
        keep.iter().for_each(|var| stays[var.index()] = true);
        let mut cnf = Cnf::new();
        for clause in simplified.clauses() {
            clause.iter().for_each(|lit: &Lit| stays[lit.var().index()] = clause.len() > 1);
            if clause.len() != 1 {
                cnf.push(clause);
            }
        }
        let counted = self.vars().filter(|var| stays[var.index()] && self.is_counted[var.index()]).count();
        *self = Self::renumbered(&cnf, &self.model, |var| self.is_counted[var.index()], counted + self.free);
        log::debug!(
            "count: {} variables, {} clauses, {} ticks",
            self.cnf.num_vars(),
            cnf.num_clauses(),
            meter.work.ticks
        );
        Ok(())
    }
}
