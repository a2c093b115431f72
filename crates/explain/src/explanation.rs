//! One formula with the runs recorded on it.
//!
//! Invariant: every model that is shown satisfies the formula.

use crate::names::{printable, split_list};
use crate::record::{Recorder, Settings};
use crate::run::Run;
use crate::{Names, dot, elimination, html, refutation, replay, text, walk};
use backjump_core::{Cnf, Outcome, Solver};
use std::io::{self, Write};
use std::time::Duration;

/// Davis-Putnam and local search are replayed on the whole formula, which may have at most this many literals.
const MOST_LITERALS: usize = 100_000;

/// What kind of solver a run comes from, which decides how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Procedure {
    /// DPLL or plain backtracking: a search tree, and the resolution proof that it amounts to.
    Dpll,
    /// CDCL: the rules with the trail, and an implication graph per conflict.
    Cdcl,
    /// Davis-Putnam: each eliminated variable with its resolvents.
    DavisPutnam,
    /// GSAT, WalkSAT or probSAT: each flip with the candidates for it.
    LocalSearch,
}

/// Why names, decisions or a run were refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// This decision names no variable of the formula.
    #[error("`{0}` is not an atom of the formula")]
    UnknownAtom(String),
    /// The name map has this version, which is not known.
    #[error("the name map has version {0}, and only version 1 is known")]
    NameMapVersion(String),
    /// The solver's model falsifies the clause with this one-based number.
    #[error("the solver's model falsifies clause {0}")]
    WrongModel(usize),
    /// The formula has this many literals, which is too many for the procedure.
    #[error(
        "the formula has {0} literals, and Davis-Putnam and local search are shown for at most {MOST_LITERALS}"
    )]
    TooLarge(usize),
}

/// A formula and the runs of solvers on it, to be written as text, DOT or HTML.
#[derive(Debug)]
pub struct Explanation<'a> {
    pub(crate) title: String,
    pub(crate) cnf: &'a Cnf,
    pub(crate) names: Names,
    pub(crate) runs: Vec<Run>,
    pub(crate) brief: bool,
    pub(crate) advice_when_cut: Option<String>,
    settings: Settings,
}

impl<'a> Explanation<'a> {
    /// The number of steps after which a run is cut, unless [`Explanation::set_max_steps`] says otherwise.
    pub const DEFAULT_MAX_STEPS: usize = 2000;

    /// An explanation of `cnf` with no run yet. The title is any text, such as a file's name.
    pub fn new(title: &str, cnf: &'a Cnf, names: Names) -> Self {
        let max_steps = Self::DEFAULT_MAX_STEPS;
        let settings = Settings {
            decisions: Vec::new(),
            max_steps,
            time_after_cut: Duration::ZERO,
            keep_level_0: false,
        };
        Self {
            title: printable(title),
            cnf,
            names,
            runs: Vec::new(),
            brief: false,
            advice_when_cut: None,
            settings,
        }
    }

    /// Fixes the first decisions of later runs, given as names or DIMACS numbers: `A,-B` or `1,-2`.
    ///
    /// Each is used once, in order, and skipped if its atom has a value by then. After the last, the solver
    /// chooses.
    pub fn set_decisions(&mut self, list: &str) -> Result<(), Error> {
        let find = |item| {
            let lit = self.names.find(item).filter(|lit| lit.var().index() < self.cnf.num_vars());
            lit.ok_or_else(|| Error::UnknownAtom(printable(item)))
        };
        self.settings.decisions = split_list(list).map(find).collect::<Result<_, _>>()?;
        Ok(())
    }

    /// Cuts later runs after this many steps.
    pub fn set_max_steps(&mut self, max_steps: usize) {
        self.settings.max_steps = max_steps;
    }

    /// Lets later runs go on for this long after they are cut, unrecorded, to reach their answer. The default is
    /// no time. In WebAssembly, which has no clock, any other lets them finish.
    pub fn set_time_after_cut(&mut self, time: Duration) {
        self.settings.time_after_cut = time;
    }

    /// A sentence for the reader of a run that is cut, such as how to see more.
    pub fn set_advice_when_cut(&mut self, advice: &str) {
        self.advice_when_cut = Some(printable(advice));
    }

    /// Whether the learned clauses of later runs keep their literals of level 0, as in most lectures. Solvers
    /// drop them, since they are false for good. The search is the same either way.
    pub fn set_keep_level_0(&mut self, keep: bool) {
        self.settings.keep_level_0 = keep;
    }

    /// Whether the text leaves out clause sets, candidate flips and DPLL's resolution proof.
    pub fn set_brief(&mut self, brief: bool) {
        self.brief = brief;
    }

    /// Gives the formula to `solver`, which should be new, and records its run under the heading `name`.
    /// The outcome of a run that is cut is unknown, unless [`Explanation::set_time_after_cut`] lets it finish.
    pub fn record(
        &mut self,
        name: &str,
        procedure: Procedure,
        solver: &mut dyn Solver,
    ) -> Result<Outcome, Error> {
        let replays_all_clauses = matches!(procedure, Procedure::DavisPutnam | Procedure::LocalSearch);
        if replays_all_clauses && self.cnf.num_lits() > MOST_LITERALS {
            return Err(Error::TooLarge(self.cnf.num_lits()));
        }
        let mut recorder = Recorder::new(&self.settings);
        solver.add_cnf(self.cnf);
        let outcome = solver.solve_observed(&mut recorder);
        if let Some(position) = outcome.model().and_then(|model| model.first_falsified(self.cnf)) {
            return Err(Error::WrongModel(position + 1));
        }
        let mut run = Run::new(printable(name), procedure, &recorder, outcome.clone());
        let (cnf, names, reports) = (self.cnf, &self.names, recorder.reports);
        match procedure {
            Procedure::Dpll | Procedure::Cdcl => {
                replay::replay(&mut run, cnf, names, reports, &self.settings)
            }
            Procedure::DavisPutnam => elimination::replay(&mut run, cnf, names, reports),
            Procedure::LocalSearch => walk::replay(&mut run, cnf, names, reports),
        }
        if procedure == Procedure::Dpll && outcome.is_unsat() && !run.cut {
            run.refutation = refutation::of_tree(&run);
        }
        self.runs.push(run);
        Ok(outcome)
    }

    /// Writes the clauses, then each run.
    pub fn write_text(&self, mut out: impl Write) -> io::Result<()> {
        text::write(self, &mut out)
    }

    /// Writes each run's totals and answer, without its steps.
    pub fn write_summary(&self, mut out: impl Write) -> io::Result<()> {
        self.narrators().try_for_each(|narrator| text::summary(narrator, &mut out))
    }

    /// Writes one Graphviz graph with the search tree of each DPLL run and the implication graph of each
    /// CDCL conflict. Any other run is drawn as a tree.
    pub fn write_dot(&self, mut out: impl Write) -> io::Result<()> {
        dot::write(self, &mut out)
    }

    /// Writes a page that steps through the runs side by side and loads nothing.
    pub fn write_html(&self, mut out: impl Write) -> io::Result<()> {
        html::write(self, &mut out)
    }
}
